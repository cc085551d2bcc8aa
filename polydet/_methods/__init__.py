"""One module for each way to compute a determinant, each with its own cost estimate."""
