"""Branch and bound for a limit on the diameter or the depth, with any further constraints."""
