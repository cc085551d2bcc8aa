"""Doubles with an exponent that cannot overflow."""

from typing import Any, NamedTuple

import numpy as np

from polydet.base._arrays import Array, Floats, Indices
from polydet.rings._scalars import exactly, is_complex

UNIT_ROUNDOFF = 2.0**-53


class Extended(NamedTuple):
    """An array of the numbers mantissa·2^power. Mantissas are real or complex, and about 1."""

    mantissas: Array
    powers: Indices

    @staticmethod
    def of(numbers: Array) -> "Extended":
        """Convert doubles, or to within a rounding exact numbers of any size."""
        if numbers.dtype != object:
            doubles = numbers.astype(complex if numbers.dtype.kind == "c" else float, copy=False)
            return Extended(doubles, np.zeros(numbers.shape, dtype=np.int64)).normalised()
        mantissas, powers = zip(*map(_split, numbers), strict=True)
        return Extended(np.array(mantissas), np.array(powers)).normalised()

    def normalised(self) -> "Extended":
        sizes = abs(self.mantissas.real)
        if self.mantissas.dtype.kind == "c":
            sizes = np.maximum(sizes, abs(self.mantissas.imag))
        shifts = np.frexp(sizes)[1]
        return Extended(ldexp(self.mantissas, -shifts), self.powers + shifts)

    def times(self, other: "Extended") -> "Extended":
        return Extended(self.mantissas * other.mantissas, self.powers + other.powers).normalised()

    def at_radius(self, slope: float, exponents: Indices) -> "Extended":
        """Coefficients after the substitution x → 2^slope·x: each times 2^(slope·exponent).

        The fractional part of `slope` must have few bits, so that its products are exact.
        """
        whole, fraction = divmod(slope, 1)
        powers = self.powers + int(whole) * exponents
        if not fraction:
            return Extended(self.mantissas, powers)
        tilts = fraction * exponents
        carries = tilts.astype(np.int64)
        return Extended(self.mantissas * np.exp2(tilts - carries), powers + carries)

    def log2(self) -> Floats:
        """The logarithms of the absolute values; -inf for zero."""
        with np.errstate(divide="ignore"):
            return np.log2(abs(self.mantissas)) + self.powers


def ldexp(mantissas: Array, powers: Any) -> Array:
    """mantissas·2^powers, also for complex numbers. Overflow and underflow give no warning."""
    powers = np.minimum(np.maximum(powers, -4000), 4000).astype(np.int32)
    with np.errstate(over="ignore", under="ignore"):
        if mantissas.dtype.kind != "c":
            return np.ldexp(mantissas, powers)
        result = np.empty_like(mantissas)
        result.real = np.ldexp(mantissas.real, powers)
        result.imag = np.ldexp(mantissas.imag, powers)
    return result


def _split(number: Any) -> tuple[float | complex, int]:
    value = exactly(number)
    parts = (value.real, value.imag) if is_complex(number) else (value,)
    power = max(p.numerator.bit_length() - p.denominator.bit_length() for p in parts if p)
    scaled = [(p.numerator << max(0, -power)) / (p.denominator << max(0, power)) for p in parts]
    return complex(*scaled) if is_complex(number) else scaled[0], power
