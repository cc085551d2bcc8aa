"""Kernels that turn values at points into coefficients."""
