"""The points at which a polynomial matrix loses rank, and its null vectors there."""
