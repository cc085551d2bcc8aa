"""One module for each method that applies only to the Laplacian of a graph."""
