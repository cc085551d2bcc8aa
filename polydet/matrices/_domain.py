"""Scaling the user's coefficients to integers, and scaling integer results back."""

from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import pairwise
from math import ceil, gcd, lcm, prod
from typing import Any

import numpy as np

from polydet.base._arrays import group_starts, integers
from polydet.base._errors import InputError, LimitError
from polydet.base._methods import require_method
from polydet.matrices._operand import Operand
from polydet.rings._gaussian import Gaussian
from polydet.rings._matrix import Matrix
from polydet.rings._multiple import digits_for, require_dps
from polydet.rings._numbers import Exact
from polydet.rings._polynomial import Polynomial, polynomial_of, rounded_polynomial
from polydet.rings._scalars import Precision, exactly, require_modulus, residue, scalar
from polydet.rings._terms import Terms, add, sorted_terms


@dataclass(frozen=True)
class Domain:
    """The kind of coefficient that a result has."""

    precision: Precision
    variable: str
    modulus: int | None
    dps: int | None  # Set just when the precision is multiple.
    noise: Exact = 0  # What the errors of the entries can add to a coefficient of any minor.

    @staticmethod
    def of(operand: Operand, method: str, modulus: int | None, dps: int | None) -> "Domain":
        require_method(method)
        dps = require_dps(dps)
        if dps is not None and method == "fft":
            raise InputError("the method 'fft' works in doubles; dps= needs 'mp' or 'auto'")
        modulus = operand.modulus if modulus is None else require_modulus(modulus)
        if operand.modulus not in (None, modulus):
            raise InputError("the entries have another modulus")
        precision = operand.precision
        if modulus and precision is not Precision.EXACT:
            raise InputError("a modulus needs integers or fractions, but the matrix has floats")
        if method == "fft" and not modulus:
            precision = Precision.DOUBLE
        elif precision is Precision.DOUBLE and (dps or method == "mp"):
            precision = Precision.MULTIPLE
        digits = (dps or operand.dps or digits_for()) if precision is Precision.MULTIPLE else None
        return Domain(precision, operand.variable, modulus, digits, _effect_of_noise(operand))

    def to_integers(self, matrix: Matrix) -> tuple[Matrix, list[Exact]]:
        """A matrix of integers or Gaussian integers, and what each row was multiplied by."""
        values = matrix.coefficients
        if modulus := self.modulus:
            if values.dtype != np.int64 and set(map(type, values)) != {int}:
                values = np.array([residue(c, modulus) for c in values.tolist()], dtype=object)
            with suppress(OverflowError):  # Machine integers are quicker.
                values = values.astype(np.int64 if modulus < 2**62 else object)
            values = values % modulus
            return matrix.with_coefficients(
                integers(np.where(values > modulus // 2, values - modulus, values))
            ), [1] * matrix.size
        if values.dtype == np.int64 or set(map(type, values)) == {int}:
            narrow = integers(values)
            return matrix if narrow is values else replace(matrix, coefficients=narrow), [
                1
            ] * matrix.size
        numbers = list(map(exactly, values.tolist()))
        whole = []
        factors = []
        for start, stop in pairwise(group_starts(matrix.rows, matrix.size).tolist()):
            parts = [part for c in numbers[start:stop] for part in (c.real, c.imag)]
            below = lcm(*(p.denominator for p in parts))
            above = gcd(*(p.numerator for p in parts)) or 1
            whole += [p.numerator // above * (below // p.denominator) for p in parts]
            factors.append(scalar(Fraction(below, above)))
        if any(whole[1::2]):
            values = np.array(list(map(Gaussian, whole[::2], whole[1::2])), dtype=object)
        else:
            values = integers(whole[::2])
        return replace(matrix, coefficients=values), factors

    def from_integers(
        self, terms: Terms, scale: Exact, radii: dict[int, Any] | None = None
    ) -> Polynomial:
        """The polynomial `terms / scale`, where each term may be off by its radius."""
        if modulus := self.modulus:
            terms = sorted_terms({k: c % modulus for k, c in terms.items()})
            return polynomial_of(terms, self.variable, modulus=modulus)
        factor = 1 if scale == 1 else scalar(1 / Fraction(scale))
        if factor != 1 or Gaussian in set(map(type, terms.values())):
            terms = {k: scalar(c * factor) for k, c in terms.items()}
        if self.precision is Precision.EXACT:
            return polynomial_of(terms, self.variable)
        radii = {k: radius * abs(factor) for k, radius in (radii or {}).items()}
        radii = add(radii, dict.fromkeys(terms or [0], self.noise))
        result = rounded_polynomial(terms, radii, self.variable, self.dps)
        if terms and not result:
            raise LimitError("the coefficients are too small for doubles; use the method 'mp'")
        return result


def _effect_of_noise(operand: Operand) -> Exact:
    """A minor is a sum of products of n coefficients, whose sizes the rows' sums bound."""
    if not operand.noise:
        return 0
    sums = [1] * operand.matrix.size
    for row, c in zip(operand.matrix.rows, map(exactly, operand.matrix.coefficients), strict=True):
        sums[row] += ceil(abs(c.real) + abs(c.imag))
    return 2 * len(sums) * operand.noise * prod(sums)
