"""Counts in double precision: for each weight, or for each bin of a histogram."""
