"""The time that interpolation takes. Pricing it must not load Numba."""

TRANSFORM_SECONDS = 4e-8  # For each value.


def remaindering_seconds(primes: int) -> float:
    """For each coefficient."""
    return 5e-7 + 1e-10 * primes * min(primes, 500)
