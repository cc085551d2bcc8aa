"""From values at points to coefficients. Private."""
