"""Compiled loops that eliminate, reduce or lift a matrix, by the arithmetic that they use."""
