"""The polynomial solution N of A·N = D·B modulo one prime, term by term. A(0) must be invertible.

Multiplied by the inverse of A(0), the system gives each term of N from the earlier ones and from D.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from polydet.base._arrays import Array, Indices, Integers
from polydet.kernels.modular._residues import Residues
from polydet.rings._primes import Grid
from polydet.runtime._progress import call_cancellable
from polydet.simd._jit import kernel
from polydet.simd._rows import (
    Word,
    copy_reduced,
    depth_of,
    difference,
    reciprocal,
    residue,
    subtract_multiple,
    times,
    word_of,
)


@dataclass(frozen=True, eq=False)
class SeriesSolver:
    """Threads may share one.

    Attributes:
        square: The coefficients of A, by row, power and column.
        sides: Those of B, by row, column and power.
        determinant: Those of D, as many as N has.
    """

    square: Integers
    sides: Integers
    determinant: Integers

    @cached_property
    def _numbers(self) -> Integers:
        """The rows of A and B together, and then D."""
        n = len(self.square)
        rows = np.hstack((self.square.reshape(n, -1), self.sides.reshape(n, -1)))
        return np.append(rows, self.determinant)

    @cached_property
    def _residues(self) -> Residues:
        return Residues([self._numbers])

    def solutions(self, grid: Grid, span: range) -> Array:
        """Return for each of these primes a row with N, by column, power and row."""
        circles = grid.circles[span.start : span.stop]
        return np.array(
            [self._solve(self._residues.table([c])[0].copy(), c.prime) for c in circles]
        )

    def modulo(self, prime: int) -> Indices:
        """Return the same row for one prime of up to 62 bits."""
        residues = (self._numbers % prime).astype(np.int64)
        return self._solve(residues if word_of(prime) else residues.astype(float), prime)

    def _solve(self, residues: Array, prime: int) -> Indices:
        n, powers, _ = self.square.shape
        terms = len(self.determinant)
        field = depth_of(prime), prime, word_of(prime)
        rows, determinant = residues[:-terms], residues[-terms:]
        order = np.empty(n, dtype=np.int64)
        call_cancellable(_gauss_jordan, rows, order, np.zeros(n, np.bool_), *field)
        columns = np.ascontiguousarray(rows.reshape(n, -1)[order, n:].T)
        recurrence = columns[: n * (powers - 1)].ravel()
        found = np.zeros((self.sides.shape[1], terms * n), residues.dtype)
        for side, own in zip(np.split(columns[n * (powers - 1) :], len(found)), found, strict=True):
            call_cancellable(_recur, recurrence, side.ravel(), determinant, own, n, *field)
        return found.ravel().astype(np.int64) % prime


@kernel
def _gauss_jordan(
    rows: Array,
    order: Indices,
    used: Array,
    depth: int,
    prime: int,
    word: Word | None,
    cancelled: Array,
) -> None:
    """Make the first columns those of the identity, once the rows are taken in `order`."""
    n = len(order)
    width = len(rows) // n
    copy_reduced(rows, 0, rows, 0, len(rows), prime, word)
    for k in range(n):
        if cancelled[0]:
            return
        top = 0
        while top < n - 1 and (used[top] or not residue(rows[top * width + k], prime, word)):
            top += 1
        order[k] = top
        used[top] = True
        start = top * width + k
        inverse = reciprocal(residue(rows[start], prime, word), prime, word)
        for at in range(start, (top + 1) * width):
            rows[at] = times(residue(rows[at], prime, word), inverse, prime, word)
        for i in range(n):
            factor = residue(rows[i * width + k], prime, word)
            if i != top and factor:
                subtract_multiple(rows, i * width + k, rows, start, width - k, factor, prime, word)
        if k % depth == depth - 1 or k == n - 1:
            copy_reduced(rows, 0, rows, 0, len(rows), prime, word)


@kernel
def _recur(
    recurrence: Array,
    side: Array,
    determinant: Array,
    found: Array,
    n: int,
    depth: int,
    prime: int,
    word: Word | None,
    cancelled: Array,
) -> None:
    """Fill `found`. `recurrence` and `side` hold columns of n entries, from the lowest power up."""
    for t in range(len(determinant)):
        if cancelled[0]:
            return
        earlier = min(t * n, len(recurrence) // n)
        for k in range(earlier + min(t + 1, len(side) // n)):
            if k < earlier:
                factor = found[(t - 1 - k // n) * n + k % n]
                subtract_multiple(found, t * n, recurrence, k * n, n, factor, prime, word)
            else:
                factor = difference(
                    0, residue(determinant[t - k + earlier], prime, word), prime, word
                )
                subtract_multiple(found, t * n, side, (k - earlier) * n, n, factor, prime, word)
            if k % depth == depth - 1:
                copy_reduced(found, t * n, found, t * n, n, prime, word)
        copy_reduced(found, t * n, found, t * n, n, prime, word)
