"""A matrix of integer polynomials in several variables."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import accumulate, pairwise, repeat
from math import factorial, prod
from operator import mul

import numpy as np

from polydet.base._arrays import Array, Integers, integers, scaled
from polydet.linalg._check import evaluated
from polydet.linalg._determinant import plan_determinant
from polydet.linalg._minors import Expansion, Row
from polydet.rings._bounds import line_maxima, product
from polydet.rings._flint import Element, Powers, Ring, monomials_within
from polydet.rings._matrix import Matrix
from polydet.rings._terms import Terms
from polydet.runtime._plan import Plan


@dataclass(frozen=True, eq=False)
class Several:
    """A matrix that may be rectangular, in any number of variables.

    Attributes:
        terms: It is padded with zeros to a square. Each exponent is the number of a monomial.
        monomials: A row of powers for each monomial. None is negative.
        ring: That of the entries. Its modulus, if it has one, is a prime.
    """

    terms: Matrix
    monomials: Integers
    shape: tuple[int, int]
    ring: Ring

    def part(self, rows: Sequence[int], columns: Sequence[int]) -> "Several":
        shape = len(rows), len(columns)
        if shape == self.shape and all(list(own) == sorted(own) for own in (rows, columns)):
            return self
        return replace(self, terms=self.terms.submatrix(rows, columns), shape=shape)

    @cached_property
    def square(self) -> "Several":
        """The first columns, as many as there are rows."""
        return self.part(range(self.shape[0]), range(self.shape[0]))

    @property
    def is_filled(self) -> bool:
        """Whether the entries have most of the monomials. Bounds on the terms are then tight."""
        return 2 * len(self.terms.rows) > prod(self.shape) * len(self.monomials)

    def transposed(self) -> "Several":
        return replace(self, terms=self.terms.transposed(), shape=self.shape[::-1])

    def with_identity(self) -> "Several":
        """Put an identity matrix to the right of this one."""
        height, width = self.shape
        monomials = self.monomials
        is_one = ~(monomials != 0).any(axis=1)
        if not is_one.any():
            monomials = np.vstack((monomials, np.zeros((1, self.ring.count), monomials.dtype)))
        one = int(is_one.argmax()) if is_one.any() else len(self.monomials)
        diagonal = np.arange(height)
        terms = self.terms.plus(diagonal, width + diagonal, one, 1)
        return Several(terms, monomials, (height, width + height), self.ring)

    # --- In FLINT

    @cached_property
    def _powers(self) -> list[Powers]:
        return list(map(tuple, self.monomials.tolist()))

    @cached_property
    def rows(self) -> list[Row]:
        """The entries that are not zero, by their columns."""
        terms = self.terms
        powers = [self._powers[k] for k in terms.exponents.tolist()]
        coefficients = terms.coefficients.tolist()
        rows: list[Row] = [{} for _ in range(self.shape[0])]
        spans = pairwise([*terms.entry_starts.tolist(), len(powers)])
        for i, j, (start, stop) in zip(
            *(own.tolist() for own in terms.pattern), spans, strict=False
        ):
            own = dict(zip(powers[start:stop], coefficients[start:stop], strict=True))
            rows[i][j] = self.ring.element(own)
        return rows

    def expansion(self) -> Expansion:
        height = self.terms.height if len(self.terms.rows) else 1
        return Expansion(self.ring, self.rows, 0 if self.ring.modulus else height.bit_length() - 1)

    def at(self, values: Sequence[int], unit: int, prime: int) -> Array:
        """Evaluate the matrix modulo a prime, in which `unit` stands for i."""
        monomials = [
            prod(map(pow, values, powers, repeat(prime))) % prime for powers in self._powers
        ]
        entries = evaluated(self.terms, monomials, self.terms.exponents, unit, prime)
        return entries[: self.shape[0], : self.shape[1]]

    # --- In one variable, by Kronecker's substitution

    def _most(self, powers: Integers) -> int:
        """Bound a minor's degree, given that of each monomial."""
        terms = self.terms
        return int(line_maxima(terms.size, terms.rows, powers[terms.exponents]).sum())

    @cached_property
    def radices(self) -> tuple[int, ...]:
        """A number for each variable that exceeds its degree in any minor."""
        return tuple(1 + self._most(powers) for powers in self.monomials.T)

    @cached_property
    def packed(self) -> Matrix:
        """The matrix in one variable, whose exponents have the powers as digits."""
        return self.terms.with_exponents(self.pack(self.monomials)[self.terms.exponents])

    def pack(self, powers: Integers) -> Integers:
        strides = accumulate(self.radices, mul, initial=1)
        return integers(sum(map(scaled, powers.T, strides)) + np.zeros(len(powers), np.int64))

    def unpack(self, exponents: Integers) -> Integers:
        """Return a row of powers for each exponent."""
        rest = exponents.astype(object) if prod(self.radices) >= 2**62 else exponents
        digits = []
        for radix in self.radices:
            digits.append(rest % radix)
            rest = rest // radix
        return integers(np.stack(digits, axis=1))

    def element(self, terms: Terms) -> Element:
        """Convert a result for the `packed` matrix."""
        if self.ring.count == 1:
            return self.ring.from_univariate(terms)
        powers = map(tuple, self.unpack(integers(list(terms))).tolist())
        return self.ring.element(dict(zip(powers, terms.values(), strict=True)))

    def plan_packed(self, method: str = "auto") -> Plan[Element]:
        """Plan the determinant by the methods for one variable."""
        return plan_determinant(self.packed, method, self.ring.modulus).then(self.element)

    def most_terms(self) -> int:
        """Bound the number of terms in the determinant of a square matrix."""
        terms = self.terms
        degrees = [radix - 1 for radix in self.radices if radix > 1]
        by_degree = monomials_within(degrees, self._most(self.monomials.sum(axis=1)))
        by_rows = product(np.bincount(terms.rows, minlength=terms.size))
        longest = int(np.bincount(terms.entry_of_term).max(initial=1))
        return min(by_degree, by_rows, factorial(terms.size) * longest**terms.size)

    def components(self) -> Iterator[tuple[list[int], list[int]]]:
        """Yield the rows and columns of each set that shares no entry with the others."""
        height, width = self.shape
        labels = list(range(height + width))

        def find(line: int) -> int:
            while labels[line] != line:
                labels[line] = labels[labels[line]]
                line = labels[line]
            return line

        for i, j in zip(*(lines.tolist() for lines in self.terms.pattern), strict=True):
            labels[find(i)] = find(height + j)
        sets: dict[int, tuple[list[int], list[int]]] = {}
        for line in range(height + width):
            rows, columns = sets.setdefault(find(line), ([], []))
            if line < height:
                rows.append(line)
            else:
                columns.append(line - height)
        yield from sets.values()
