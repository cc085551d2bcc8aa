"""The exact polynomial whose roots are a matrix's eigenvalues."""

from dataclasses import replace
from fractions import Fraction
from math import prod
from typing import Any

from polydet.base._errors import InputError
from polydet.linalg._determinant import plan_determinant
from polydet.linalg.several._determinant import plan_several
from polydet.linalg.several._trial import Latitude
from polydet.matrices._domain import Domain
from polydet.matrices._operand import Operand
from polydet.matrices._symbolic import Symbolic, matrix_of
from polydet.matrices.eigen._divisor import with_the_same_divisor
from polydet.rings._flint import Element, Ring
from polydet.rings._gaussian import Gaussian
from polydet.rings._gcd import coprime
from polydet.rings._matrix import Matrix
from polydet.rings._scalars import Precision, scalar
from polydet.rings._terms import Terms, sorted_terms
from polydet.rings._variable import is_constant_symbol, names_in
from polydet.runtime._plan import run_within_limits
from polydet.runtime._workers import Workers

EXACTLY = Domain(Precision.EXACT, "x", None, None)
# A root of multiplicity k moves by the k-th root of an error, so constants get these bits for each.
_BITS_PER_ROOT = 64


def singular_error() -> InputError:
    return InputError("the matrix is singular for every x, or within rounding of such a matrix")


def divisor_of(matrix: Matrix, shape: tuple[int, int], workers: Workers) -> tuple[Terms, int]:
    """Return the gcd of the largest minors up to a constant, and their order.

    The coefficients are integers. A square matrix must not be singular.
    """
    if shape[0] != shape[1]:
        matrix = with_the_same_divisor(matrix, shape)
    terms = run_within_limits(plan_determinant(matrix), workers)
    if not terms:
        raise singular_error()
    return terms, matrix.size


class Cleared:
    """A matrix in one variable with fractions or constants, as D⁻¹·N with a diagonal D."""

    def __init__(self, operand: Operand) -> None:
        self._symbolic = symbolic = Symbolic(operand, EXACTLY)
        names = [name for name in symbolic.variables if not is_constant_symbol(name)]
        if operand.context and len(operand.context.names_in_use() | set(names)) > 1:
            raise InputError(
                "eigenvalues need one variable; put in numbers for the others, or use det"
            )
        for name in filter(is_constant_symbol, symbolic.variables):
            if names_in(name):
                raise InputError(
                    f"eigenvalues need polynomials or fractions, and {name} is neither"
                )
        self.shape = operand.shape
        self._has_variable = bool(names)
        self._ring = symbolic.ring
        pairs = list(zip(symbolic.matrix.rows, symbolic.multipliers, strict=True))
        self._rows = [{j: entry * below for j, entry in row.items()} for row, (_, below) in pairs]
        self._denominators = [above for above, _ in symbolic.multipliers]

    @property
    def numerators(self) -> Matrix:
        """N, with any constants as close fractions."""
        width = self.shape[1]
        rows = [
            [self._numbers(row[j], 128) if j in row else {} for j in range(width)]
            for row in self._rows
        ]
        return matrix_of(rows, max(self.shape))

    def polynomial(self, workers: Workers) -> tuple[Terms, int]:
        """Return the polynomial of the zeros, and the normal rank."""
        if self._symbolic.has_constants:
            return self._with_constants(workers), self.shape[0]
        ring = self._ring
        terms, rank = divisor_of(EXACTLY.to_integers(self.numerators)[0], self.shape, workers)
        zeros = ring.from_univariate(terms)
        poles = prod(self._denominators, start=ring.constant(1))
        apart = _without_roots_of(ring, zeros, ring.reduced(poles))
        if rank < self.shape[0] or _degree(ring, apart) == _degree(ring, zeros):
            return ring.univariate(apart), rank
        # The zeros of Smith and McMillan are those of N, once D and N share no left factor.
        height, width = self.shape
        rows = [
            [ring.univariate(row[j]) if j in row else {} for j in range(width)]
            + [ring.univariate(ring.reduced(below)) if j == i else {} for j in range(height)]
            for i, (row, below) in enumerate(zip(self._rows, self._denominators, strict=True))
        ]
        shared, _ = divisor_of(matrix_of(rows, height + width), (height, height + width), workers)
        return ring.univariate(coprime(ring, [ring.from_univariate(shared), zeros])[1]), rank

    def _with_constants(self, workers: Workers) -> Terms:
        symbolic = self._symbolic
        if self.shape[0] != self.shape[1] or symbolic.has_fractions:
            raise InputError(
                "with constants such as √2, eigenvalues need a square matrix of polynomials; "
                "write the constants as decimals"
            )
        plan = plan_several(symbolic.matrix, "auto", Latitude.of(workers.limits))
        above, below = symbolic.multiplier(range(self.shape[0]))
        determinant = symbolic.simplified(run_within_limits(plan, workers) * below)
        lowest = next(iter(self._by_power(above)))
        coefficients = self._by_power(determinant)
        kept = {k: c for k, c in coefficients.items() if not symbolic.zeros.is_zero(c)}
        if not kept:
            raise singular_error()
        bits = _BITS_PER_ROOT * (max(kept) - min(kept) + 2)
        return {k - min(lowest, min(kept)): self._value(c, bits) for k, c in kept.items()}

    def _by_power(self, element: Element) -> dict[int, Element]:
        """Split a polynomial in the variable and the constants by the powers of the variable."""
        groups: dict[int, dict[tuple[int, ...], Any]] = {}
        for powers, c in self._ring.terms(element).items():
            rest = (0, *powers[1:]) if self._has_variable else powers
            groups.setdefault(powers[0] if self._has_variable else 0, {})[rest] = c
        return {k: self._ring.element(terms) for k, terms in groups.items()}

    def _numbers(self, element: Element, bits: int) -> Terms:
        if not self._symbolic.has_constants:
            return self._ring.univariate(element)
        return sorted_terms({k: self._value(c, bits) for k, c in self._by_power(element).items()})

    def _value(self, constant: Element, bits: int) -> Any:
        """Return a close fraction, which may be complex, for a polynomial in the constants."""
        import sympy

        (number,) = self._symbolic.results([(constant, self._ring.constant(1))], as_quotients=False)
        digits = bits // 3
        parts = number.to_sympy().evalf(digits, maxn=100 * digits).as_real_imag()
        return scalar(
            Gaussian(
                *(Fraction(*map(int, sympy.Rational(part).as_numer_denom())) for part in parts)
            )
        )


def _degree(ring: Ring, element: Element) -> int:
    return max(ring.univariate(element))


def _without_roots_of(ring: Ring, element: Element, other: Element) -> Element:
    while True:
        smaller = coprime(ring, [other, element])[1]
        if _degree(ring, smaller) == _degree(ring, element):
            return smaller
        element = smaller


def transposed(operand: Operand) -> Operand:
    return replace(operand, matrix=operand.matrix.transposed(), shape=operand.shape[::-1])
