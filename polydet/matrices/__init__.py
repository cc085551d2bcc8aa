"""Polynomial matrices as users hold them, and the functions on them. Private."""
