"""Checks of what other programs compute."""
