"""Interpolation in floating point."""
