"""Kernels that evaluate a determinant at points."""
