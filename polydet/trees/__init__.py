"""Counts and distributions of spanning trees."""
