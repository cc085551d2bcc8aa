"""The ways to read a table as a graph: as edges, as a matrix or as points."""
