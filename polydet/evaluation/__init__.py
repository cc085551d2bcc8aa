"""From a matrix to the values of its determinant at points. Private."""
