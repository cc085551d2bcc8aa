"""Graphs and their spanning trees. Private: import the public names from `polydet`."""
