"""One module for each method that applies to any matrix."""
