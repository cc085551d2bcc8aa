"""Graphs as networks of resistors."""
