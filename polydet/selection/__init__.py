"""Densities, samples and lists of the trees that a user selects."""
