"""Determinants and linear systems in any number of variables."""
