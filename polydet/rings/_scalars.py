"""The kinds of number that a coefficient can be, and conversions among them."""

import cmath
import sys
from decimal import Decimal
from enum import IntEnum
from fractions import Fraction
from math import gcd
from numbers import Integral, Rational
from typing import Any

import gmpy2
import numpy as np

from polydet.base._errors import InputError, LimitError
from polydet.rings._gaussian import Gaussian
from polydet.rings._numbers import exact, quoted, ratio

# An mpmath number such as 1e1000000000 is short, but as an exact number it would not be.
_MAX_BINARY_EXPONENT = 2**24


class Precision(IntEnum):
    """How a number is represented. A mixture has the highest precision among its members."""

    EXACT = 0
    DOUBLE = 1
    MULTIPLE = 2


def scalar(value: Any) -> Any:
    """An int, Fraction, Gaussian, float, complex, mpf or mpc with this finite value."""
    if type(value) is int:
        return value
    if isinstance(value, Integral | Rational | Decimal | np.bool_):
        return exact(value)
    if type(value).__name__ in ("fmpz", "fmpq"):  # python-flint's.
        return ratio(int(value.numerator), int(value.denominator))
    if isinstance(value, Gaussian):
        return Gaussian(value.real, value.imag) if value.imag else exact(value.real)
    if isinstance(value, np.inexact) and np.isfinite(value) and not fits_double(value):
        return _from_binary(value)
    if isinstance(value, float | complex | np.inexact):
        if cmath.isfinite(value):
            return float(value) if isinstance(value, float | np.floating) else complex(value)
    elif isinstance(value, gmpy2.mpfr | gmpy2.mpc):
        if gmpy2.is_finite(value):
            return _from_binary(value)
    elif hasattr(value, "_mpf_") or hasattr(value, "_mpc_"):
        import mpmath

        if mpmath.isfinite(number := value if is_constant(value) else mpmath.mpmathify(value)):
            return number
    else:
        raise InputError(f"{quoted(value)} is not a number")
    raise InputError(f"{'NaN' if value != value else value} is not a finite number")


def fits_double(values: Any) -> bool:
    """Whether NumPy's finite floats, which may be long doubles, lose no digit as doubles."""
    with np.errstate(all="ignore"):
        return bool(np.all(values.astype(complex) == values))


def _from_binary(value: Any) -> Any:
    """Convert a float of NumPy or gmpy2 to mpmath."""
    import mpmath

    if isinstance(value, np.complexfloating | gmpy2.mpc):
        return mpmath.mp.make_mpc(tuple(_from_binary(x)._mpf_ for x in (value.real, value.imag)))
    if isinstance(value, gmpy2.mpfr):
        mantissa, exponent = value.as_mantissa_exp()
    else:
        mantissa, below = value.as_integer_ratio()
        exponent = 1 - below.bit_length()
    return mpmath.mp.make_mpf(mpmath.libmp.from_man_exp(int(mantissa), int(exponent)))


def is_constant(number: Any) -> bool:
    """Whether this is one of mpmath's constants, such as `pi`, which have no last digit."""
    return hasattr(number, "_mpf_") and callable(getattr(number, "func", None)) and callable(number)


def precision_of(number: Any) -> Precision:
    if isinstance(number, int | Fraction | Gaussian):
        return Precision.EXACT
    return Precision.DOUBLE if isinstance(number, float | complex) else Precision.MULTIPLE


def is_complex(number: Any) -> bool:
    return isinstance(number, complex | Gaussian | gmpy2.mpc) or hasattr(number, "_mpc_")


def exactly(number: Any) -> Any:
    """The exact value of a scalar, binary floats included, as an int, Fraction or Gaussian."""
    if isinstance(number, int | Fraction | Gaussian):
        return number
    if isinstance(number, float):
        return ratio(*number.as_integer_ratio())
    if is_complex(number):
        return scalar(Gaussian(exactly(number.real), exactly(number.imag)))
    negative, mantissa, exponent, _ = number._mpf_  # gmpy2's floats have it too.
    if abs(exponent) > _MAX_BINARY_EXPONENT:
        raise LimitError(f"{quoted(number)} is beyond 2^±{_MAX_BINARY_EXPONENT}")
    signed = -int(mantissa) if negative else int(mantissa)
    return signed << exponent if exponent >= 0 else Fraction(signed, 1 << -exponent)


def to_double(number: Any) -> float | complex:
    """The nearest double. Raises rather than overflow."""
    try:
        rounded = complex(number) if is_complex(number) else float(number)
    except OverflowError:
        rounded = float("inf")
    if not cmath.isfinite(rounded):
        raise LimitError(
            f"a coefficient exceeds the largest double, {sys.float_info.max:.1e}; "
            "multiple precision (method='mp', to_mpmath) has no such limit"
        )
    return rounded


def require_modulus(modulus: Any) -> int:
    if not isinstance(modulus, Integral) or modulus < 2:
        raise InputError(f"the modulus must be an integer from 2 up, not {quoted(modulus)}")
    return int(modulus)


def require_prime(modulus: Any, purpose: str = "this") -> int:
    if not gmpy2.is_prime(number := require_modulus(modulus)):
        raise InputError(
            f"{purpose} needs a field, in which every number but 0 has an inverse; so the modulus "
            f"must be a prime, and {quoted(modulus)} is not"
        )
    return number


def residue(number: Any, modulus: int) -> int:
    """An integer or a fraction modulo `modulus`."""
    if not isinstance(number, int | Fraction):
        raise InputError(f"a modulus needs integers or fractions, not {quoted(number)}")
    if gcd(number.denominator, modulus) > 1:
        raise InputError(f"{quoted(number)} has no value modulo {quoted(modulus)}")
    return number.numerator * pow(number.denominator, -1, modulus) % modulus
