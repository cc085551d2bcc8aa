"""Evaluation in floating point."""
