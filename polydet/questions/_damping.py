"""The damping x^weight as a number, and as multiplicities."""

from dataclasses import replace
from fractions import Fraction
from math import lcm, log2

import gmpy2
import numpy as np

from polydet.base._arrays import distinct, integers
from polydet.base._errors import InputError, LimitError
from polydet.base._limits import capped
from polydet.base._words import bytes_text
from polydet.graphs._column import Column
from polydet.graphs._graph import parts_of
from polydet.questions._problem import Problem
from polydet.rings._numbers import Exact, exact

# The powers for one question may be this long, all together.
_MAX_BITS = 2**28
# A power of a float is rounded to so many bits, which adds nothing to the error of a double.
_ROUNDED_BITS = 100


def powers(damping: Exact, weights: list[Exact], is_exact: bool) -> list[Exact]:
    """Return damping^weight for each weight: exactly, or rounded if the damping was a float."""
    above, below = damping.as_integer_ratio()
    each = max(above, below).bit_length() if is_exact else abs(log2(above) - log2(below))
    bits = Fraction(0 if damping == 1 else each) * sum(max(w, -w) for w in weights)
    if bits > _MAX_BITS:
        size = bytes_text(capped(int(bits)) / 8)
        advice = "; give the damping as a float" if is_exact else ""
        raise LimitError(f"the powers of the damping would take {size}{advice}")
    power = _exact_power if is_exact else _rounded_power
    return [power(Fraction(damping), Fraction(weight)) for weight in weights]


def _exact_power(damping: Fraction, weight: Fraction) -> Exact:
    degree = min(weight.denominator, 2**30)  # No higher root of an integer above 1 is whole.
    roots = [gmpy2.iroot(part, degree) for part in damping.as_integer_ratio()]
    if not all(is_whole for _, is_whole in roots):
        raise InputError(
            "with these weights x^weight is not a fraction; give the damping as a float"
        )
    root = gmpy2.mpq(roots[0][0], roots[1][0])
    return exact(root**weight.numerator if root != 1 else root)


def _rounded_power(damping: Fraction, weight: Fraction) -> Exact:
    with gmpy2.context(precision=2 * _ROUNDED_BITS):
        logarithm = gmpy2.log(gmpy2.mpq(damping)) * gmpy2.mpq(weight)
    with gmpy2.context(precision=_ROUNDED_BITS):
        return exact(gmpy2.mpq(gmpy2.exp(logarithm)))


def with_damping(problem: Problem, damping: Exact, is_exact: bool) -> Problem:
    """Multiply each edge's multiplicity by damping^weight."""
    whole, scale = parts_of(problem.graph).weight.exact
    weights, which = distinct(whole)
    factors = powers(damping, [Fraction(w, scale) for w in weights.tolist()], is_exact)
    below = lcm(*(factor.denominator for factor in factors))
    values = np.array([int(factor * below) for factor in factors], dtype=object)[which]
    if problem.multiplicity:
        own, own_scale = problem.multiplicity.exact
        values *= own
        below *= own_scale
    column = Column(integers(values), below, problem.has_floats or not is_exact)
    return replace(problem, multiplicity=column)
