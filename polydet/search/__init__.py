"""Minimum spanning trees under side constraints, by branch and bound."""
