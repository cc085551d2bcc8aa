"""Many doubles at once as the decimals that they print as."""

from math import gcd

import numpy as np

from polydet.base._arrays import Floats, Integers, integers

# Two decimals of up to 15 digits never round to the same double.
_SAFE = 10**15


def as_decimals(doubles: Floats) -> tuple[Integers, int]:
    """Return integers and their least common denominator, for finite doubles."""
    whole, places = _with_few_digits(doubles) or _with_all_digits(doubles)
    common = 10**places
    for number in whole[:64].tolist():
        common = gcd(common, number)
    if common > 1:
        common = gcd(common, int(np.gcd.reduce(whole)))
    return integers(whole // common if common > 1 else whole), 10**places // common


def _with_few_digits(doubles: Floats) -> tuple[Integers, int] | None:
    """Find the decimal places that write every double in 15 digits, if there are such."""
    top = float(abs(doubles).max(initial=0))
    sample = doubles[:: len(doubles) // 64 + 1]
    for places in range(23):  # Up to 10^22, a power of ten is a double.
        unit = 10.0**places
        if top * unit >= _SAFE:
            break
        if np.array_equal(np.rint(sample * unit) / unit, sample):
            whole = np.rint(doubles * unit)
            if np.array_equal(whole / unit, doubles):
                return whole.astype(np.int64), places
    return None


def _with_all_digits(doubles: Floats) -> tuple[Integers, int]:
    digits = np.empty(len(doubles), dtype=np.int64)
    places = np.empty(len(doubles), dtype=np.int64)
    for k, text in enumerate(map(float.__repr__, doubles.tolist())):
        mantissa, _, exponent = text.partition("e")
        before, _, after = mantissa.partition(".")
        digits[k] = int(before + after)
        places[k] = len(after) - int(exponent or 0)
    most = max(int(places.max()), 0)
    powers = np.array([10**k for k in range(most - int(places.min()) + 1)], dtype=object)
    return digits.astype(object) * powers[most - places], most
