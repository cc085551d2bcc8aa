"""Algorithms on plain arrays of edges: blocks, reductions and minimum spanning trees."""
