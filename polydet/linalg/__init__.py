"""The planner, which bounds a determinant and chooses the cheapest method for it."""
