"""Exact numbers: reading them from Python and from text, and writing them at any length."""

import re
from decimal import Decimal
from fractions import Fraction
from numbers import Integral, Rational
from typing import Any, TypeAlias

import gmpy2
import numpy as np

from polydet.base._errors import InputError, LimitError

Exact: TypeAlias = int | Fraction

# A few characters such as 1e999999999 must not ask for gigabytes. Doubles end at 1e308.
MAX_DECIMAL_EXPONENT = 1000

_DECIMAL = re.compile(r"([+-]?)(?=\.?\d)(\d*)(?:\.(\d*))?(?:[eE]([+-]?\d+))?", re.ASCII)
_RATIO = re.compile(r"([+-]?\d+)/(\d+)", re.ASCII)


def exact(value: Any) -> Exact:
    """`value` as an exact number. A float means the decimal that it prints as: 0.1 is 1/10."""
    if isinstance(value, Integral | np.bool_):
        return int(value)
    if isinstance(value, Rational):
        return ratio(int(value.numerator), int(value.denominator))
    if isinstance(value, float | np.floating | Decimal):
        return parse_number(str(value))
    raise InputError(f"{quoted(value)} is not an int, float, Fraction or Decimal")


def ratio(numerator: int, denominator: int) -> Exact:
    """The quotient, as an int where it is one."""
    whole, rest = divmod(numerator, denominator)
    return Fraction(numerator, denominator) if rest else whole


def parse_number(text: str) -> Exact:
    """Read `12`, `-0.5`, `1e3` or `2/3` exactly."""
    if match := _DECIMAL.fullmatch(text):
        sign, whole, decimals, exponent = match.groups("")
        shift = parse_integer(exponent or "0")
        if abs(shift) > MAX_DECIMAL_EXPONENT:
            raise LimitError(f"{quoted(text)} has an exponent past ±{MAX_DECIMAL_EXPONENT}")
        digits = parse_integer(sign + whole + decimals)
        shift = shift - len(decimals)
        return digits * 10**shift if shift >= 0 else ratio(digits, 10**-shift)
    if (match := _RATIO.fullmatch(text)) and (denominator := parse_integer(match[2])):
        return ratio(parse_integer(match[1]), denominator)
    raise InputError(f"{quoted(text)} is not a finite number")


def parse_integer(digits: str) -> int:
    """`int`, without its limit of 4,300 digits."""
    return int(digits) if len(digits) < 600 else int(gmpy2.mpz(digits, 10))


def to_fraction_text(number: Exact) -> str:
    """Every digit, as an integer or as `p/q`."""
    return str(gmpy2.mpq(number.numerator, number.denominator))


def to_text(number: Exact) -> str:
    """Every digit: as an integer or a finite decimal if possible, and otherwise as `p/q`."""
    numerator, denominator = gmpy2.mpz(number.numerator), gmpy2.mpz(number.denominator)
    if denominator == 1:
        return str(numerator)
    rest, twos = gmpy2.remove(denominator, 2)
    rest, fives = gmpy2.remove(rest, 5)
    if rest != 1:
        return to_fraction_text(number)
    places = max(twos, fives)
    digits = str(abs(numerator) * gmpy2.mpz(10) ** places // denominator).zfill(places + 1)
    sign = "-" if numerator < 0 else ""
    return f"{sign}{digits[:-places]}.{digits[-places:]}"


def abridged(text: str, width: int = 40) -> str:
    """The text of a number in about `width` characters, with its middle left out if need be."""
    if len(text) <= width:
        return text
    length = f" ({sum(map(str.isdigit, text)):,} digits)"
    kept = max(4, (width - len(length) - 1) // 2)
    return f"{text[:kept]}…{text[-kept:]}{length}"


def rounded(number: Exact, digits: int = 6) -> str:
    """A few significant digits, also beyond the range of a double; `≈` marks any rounding."""
    text = to_text(number)
    if "/" not in text and len(text) <= digits + 6:
        return text
    with gmpy2.context():
        return f"≈{gmpy2.mpfr(gmpy2.mpq(number.numerator, number.denominator)):.{digits}g}"


def quoted(value: Any) -> str:
    """A user's value in an error message: short, and with control characters escaped."""
    text = abridged(to_text(value)) if type(value) in (int, Fraction) else repr(value)
    return text if len(text) <= 60 else text[:59] + "…"
