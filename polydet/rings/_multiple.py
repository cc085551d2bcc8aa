"""Numbers in mpmath, made without changing its precision, which all threads share."""

from collections.abc import Iterable
from fractions import Fraction
from functools import lru_cache
from numbers import Integral
from typing import Any

from polydet.base._errors import InputError
from polydet.rings._numbers import quoted
from polydet.rings._scalars import Precision, exactly, is_complex, is_constant, precision_of

MAX_DPS = 10**6


def require_dps(dps: Any) -> int | None:
    if dps is not None and not (isinstance(dps, Integral) and 1 <= int(dps) <= MAX_DPS):
        raise InputError(f"dps must be an integer from 1 to {MAX_DPS:,}, not {quoted(dps)}")
    return None if dps is None else int(dps)


def digits_for(numbers: Iterable[Any] = ()) -> int:
    """The precision where the caller gives no `dps`: that of the longest of these mpmath numbers.

    It is at least that of a double, and that at which the caller's own mpmath works.
    """
    import mpmath

    parts = (
        part
        for number in numbers
        if precision_of(number) is Precision.MULTIPLE and not is_constant(number)
        for part in getattr(number, "_mpc_", None) or [number._mpf_]
    )
    bits = max((int(mantissa).bit_length() for _, mantissa, *_ in parts), default=0)
    digits = mpmath.libmp.prec_to_dps(bits)
    return max(15, mpmath.mp.dps, digits + (mpmath.libmp.dps_to_prec(digits) < bits))


def to_multiple(number: Any, dps: int, context: Any = None) -> Any:
    """The nearest mpmath number with `dps` digits. It belongs to `context`, or else to `mp`."""
    import mpmath

    context = context or mpmath.mp
    bits = mpmath.libmp.dps_to_prec(dps)
    if is_constant(number):
        return context.make_mpf(number.func(bits, "n"))
    value = exactly(number)
    parts = [
        mpmath.libmp.from_rational(part.numerator, part.denominator, bits, "n")
        for part in (value.real, value.imag)
    ]
    return context.make_mpc(tuple(parts)) if is_complex(number) else context.make_mpf(parts[0])


@lru_cache(8)
def mpmath_context(dps: int) -> Any:
    """A private context for arithmetic at one precision. Threads may share it."""
    import mpmath

    context = mpmath.MPContext()
    context.dps = dps
    return context


def approximant(number: Any, dps: int) -> tuple[Any, Fraction]:
    """The exact value of a scalar, and 0. For a constant, a close value and its relative error."""
    if not is_constant(number):
        return exactly(number), Fraction(0)
    return exactly(to_multiple(number, 2 * dps + 30)), Fraction(1, 10 ** (2 * dps + 29))


def to_sympy(number: Any, dps: int | None) -> Any:
    """Convert a number to SymPy. An mpmath number keeps `dps` digits."""
    import sympy

    if is_complex(number):
        return to_sympy(number.real, dps) + sympy.I * to_sympy(number.imag, dps)
    return sympy.Float(number, dps) if hasattr(number, "_mpf_") else sympy.sympify(number)
