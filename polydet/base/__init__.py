"""Errors, limits, notices, files and arrays, and the constants that tune every layer."""
