"""Branch and bound for a limit on the diameter alone, over all centres at once."""
