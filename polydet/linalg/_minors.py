"""Laplace expansion with memoised minors (Gentleman and Johnson), on FLINT's polynomials.

Row after row, it keeps each minor of the rows so far that is not zero. Its cost follows the terms
that really occur, whatever their degree and however many variables they have. But that cost is not
known beforehand, so the expansion stops at an allowance, and can go on under a larger one.

The matrix may have right-hand sides beside it. The minors that take one of those in place of a
column are the numerators of Cramer's rule.
"""

from collections.abc import Sequence
from math import comb, log2
from typing import NamedTuple, TypeAlias

import numpy as np

from polydet.base import _costs as costs
from polydet.base._arrays import permutation_sign
from polydet.base._limits import capped
from polydet.rings._flint import Element, Ring, SparseRing
from polydet.runtime._progress import advance

Row: TypeAlias = dict[int, Element]

# What a minor takes beyond its terms, in bytes.
_MINOR_BYTES = 400
# A product of more pairs of terms is taken in parts, so that it can be stopped.
_PART_PAIRS = 2 * 10**6


class Allowance(NamedTuple):
    seconds: float  # As estimated.
    memory: float


class Exhausted(Exception):
    """The allowance does not suffice. The argument is the most terms that were held at once."""


class Products:
    """Multiplies polynomials, and counts the time and the memory that they take."""

    def __init__(self, ring: Ring) -> None:
        self.ring = ring
        self.seconds = 0.0
        self.held = 0  # The terms that the caller keeps meanwhile.
        self.bits = 0.0  # Of a coefficient.

    def cost(self, products: int, pairs: int) -> float:
        """Estimate the seconds for so many products, with so many pairs of terms in all."""
        return costs.sparse_products(products, capped(pairs), self.ring.count, self.bits)

    def require_room(self, terms: float, allowance: Allowance) -> None:
        # FLINT doubles an array as it grows, and a sum copies it.
        if (self.held + 3 * terms) * self.ring.term_bytes(self.bits) > allowance.memory:
            raise Exhausted(self.held)

    def multiply(self, a: Element, b: Element, allowance: Allowance) -> Element:
        pairs = len(a) * len(b)
        if pairs <= _PART_PAIRS:
            return a * b
        most = self.ring.most_terms(a, b)
        if most <= _PART_PAIRS or not isinstance(self.ring, SparseRing):
            return a * b
        shorter, longer = sorted((a, b), key=len)
        total = longer * 0
        for part in self.ring.slices(shorter, max(1, _PART_PAIRS // len(longer))):
            self.require_room(max(len(total), len(longer)), allowance)
            total += longer * part
            advance(0)
        return total

    def multiply_all(self, factors: Sequence[Element], allowance: Allowance) -> Element:
        total = self.ring.constant(1)
        for factor in sorted(factors, key=len):
            pairs = min(len(total) * len(factor), 50 * self.ring.most_terms(total, factor))
            self.seconds += self.cost(1, pairs)
            if self.seconds > allowance.seconds:
                raise Exhausted(len(total))
            self.held = len(total)
            self.require_room(len(total), allowance)
            total = self.ring.reduced(self.multiply(total, factor, allowance))
        return total


class Expansion:
    """The expansion of n rows, whose columns from n on are right-hand sides.

    A minor is filed under the set of its columns, as the bits of an int.
    """

    def __init__(self, ring: Ring, rows: Sequence[Row], bits: float = 0) -> None:
        """`bits` is what one row adds to the length of a coefficient."""
        self._size = len(rows)
        self._bits = bits
        self._spare = int(any(column >= len(rows) for row in rows for column in row))
        order, self._rows = _cheapest_order(rows, may_transpose=not self._spare)
        self._sign = permutation_sign(np.array(order, dtype=np.int64))
        self._closed = _closed_columns(self._rows)
        self._products = Products(ring)
        self._minors: dict[int, Element] = {0: ring.constant(1)}
        self._done = 0
        self._is_growing_freely = False  # Whether no two terms have met in the last row.

    def run(self, allowance: Allowance) -> None:
        """Go on to the last row, or raise `Exhausted` as soon as that looks out of reach."""
        products = self._products
        while self._done < self._size and self._minors:
            steps = self._next_steps()
            pairs = sum(len(minor) * len(entry) for own in steps.values() for minor, entry in own)
            products.bits = self._bits * (self._done + 1)
            seconds = products.cost(sum(map(len, steps.values())), pairs)
            products.held = sum(map(len, self._minors.values()))
            # While the minors grow in number, the later rows cost at least as much.
            rows_left = self._size - self._done if len(steps) > 2 * len(self._minors) else 1
            if products.seconds + seconds * rows_left > allowance.seconds:
                raise Exhausted(products.held)
            if self._is_growing_freely:
                products.require_room(pairs / 3, allowance)
            self._minors = self._add_up(steps, seconds, allowance)
            self._is_growing_freely = (
                sum(map(len, self._minors.values())) == pairs > _PART_PAIRS // 100
            )
            products.seconds += seconds
            self._done += 1

    def _next_steps(self) -> dict[int, list[tuple[Element, Element]]]:
        """List for each minor with one more row the pairs whose products add up to it."""
        row = [(1 << column, entry, -entry) for column, entry in self._rows[self._done].items()]
        closed = self._closed[self._done]
        steps: dict[int, list[tuple[Element, Element]]] = {}
        for used, minor in self._minors.items():
            for bit, entry, negated in row:
                wider = used | bit
                if wider == used or (closed & ~wider).bit_count() > self._spare:
                    continue
                if (wider >> self._size).bit_count() <= 1:
                    is_odd = (used & -bit).bit_count() & 1
                    steps.setdefault(wider, []).append((minor, negated if is_odd else entry))
        return steps

    def _add_up(
        self, steps: dict[int, list[tuple[Element, Element]]], seconds: float, allowance: Allowance
    ) -> dict[int, Element]:
        products = self._products
        overhead = int(_MINOR_BYTES / products.ring.term_bytes(0))
        minors = {}
        for columns, pairs in steps.items():
            total = products.multiply(*pairs[0], allowance)
            for minor, entry in pairs[1:]:
                if len(total) > _PART_PAIRS // 100:
                    products.require_room(len(total), allowance)
                total += products.multiply(minor, entry, allowance)
            total = products.ring.reduced(total)
            if not total.is_zero():
                minors[columns] = total
                products.held += len(total) + overhead
                products.require_room(0, allowance)
            advance(seconds / len(steps))
        return minors

    def _minor(self, columns: int, sign: int) -> Element:
        minor = self._minors.get(columns)
        if minor is None:
            return self._products.ring.constant(0)
        return minor if sign == self._sign else -minor

    @property
    def determinant(self) -> Element:
        return self._minor((1 << self._size) - 1, 1)

    def numerators(self, sides: int) -> list[list[Element]]:
        """Return the adjugate times the right-hand sides, of which there are so many."""
        n = self._size
        everything = (1 << n) - 1
        return [
            [
                self._minor(everything ^ 1 << j | 1 << n + k, (-1) ** (n - 1 - j))
                for k in range(sides)
            ]
            for j in range(n)
        ]


def _closed_columns(rows: Sequence[Row]) -> list[int]:
    """Return for each row the columns of the square part that no later row has."""
    closed = [(1 << len(rows)) - 1]
    for row in reversed(rows[1:]):
        closed.append(closed[-1] & ~_bits(row))
    return closed[::-1]


def _bits(row: Row) -> int:
    return sum(1 << column for column in row)


def _cheapest_order(rows: Sequence[Row], may_transpose: bool) -> tuple[list[int], list[Row]]:
    """Order the rows, or the columns if that looks cheaper. Return the order, and those lines."""
    choices = [list(rows)]
    if may_transpose:
        columns: list[Row] = [{} for _ in rows]
        for i, row in enumerate(rows):
            for j, entry in row.items():
                columns[j][i] = entry
        choices.append(columns)
    orders = [(order := _greedy_order(lines), [lines[k] for k in order]) for lines in choices]
    return min(orders, key=lambda pair: _guessed_cost(pair[1]))


def _greedy_order(rows: Sequence[Row]) -> list[int]:
    """Take next the row that leaves the fewest columns undecided, and then the shortest."""
    n = len(rows)
    patterns = [_bits(row) & (1 << n) - 1 for row in rows]
    lengths = [sum(map(len, row.values())) for row in rows]
    counts = np.bincount([j for row in rows for j in row], minlength=n).tolist()
    opened = 0
    last = sum(1 << j for j in range(n) if counts[j] == 1)  # The columns with one row left.
    left = set(range(n))
    order = []

    def rank(i: int) -> tuple[int, int, int]:
        return (patterns[i] & ~opened).bit_count() - (patterns[i] & last).bit_count(), lengths[i], i

    while left:
        best = min(left, key=rank)
        left.remove(best)
        order.append(best)
        opened |= patterns[best]
        for j in rows[best]:
            counts[j] -= 1
            if counts[j] == 1:
                last |= 1 << j
    return order


def _guessed_cost(rows: Sequence[Row]) -> float:
    """Guess the base-2 logarithm of the pairs of terms, from the number and the size of minors."""
    opened = 0
    size = 0.0
    logarithms = [0.0]
    for k, (row, closed) in enumerate(zip(rows, _closed_columns(rows), strict=True), 1):
        size += log2(max(1, sum(map(len, row.values())))) / 2
        opened |= _bits(row)
        undecided = (opened & ~closed).bit_count()
        logarithms.append(size + log2(1 + comb(undecided, max(0, k - closed.bit_count()))))
    return float(np.logaddexp2.reduce(logarithms))
