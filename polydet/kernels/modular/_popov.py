"""The determinant modulo one prime by Mulders and Storjohann's row reduction, with no points.

Set the last column aside. Row operations bring the others to weak Popov form, in which the rows'
leading terms lie in distinct columns. There is one row too many for that, so one becomes zero, and
its entry in the last column is a factor of the determinant. Repeat with the other rows. For a
generic matrix they are constant by then. This takes n³d² multiplications, whatever the matrix.

A row is one array, degree after degree, so its last entry that is not zero is its leading term.
The column that is set aside follows that as the row's *tail*.
"""

from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from polydet.base._arrays import Array, Indices, permutation_sign
from polydet.kernels.modular._residues import Residues
from polydet.rings._bounds import along_shorter_lines
from polydet.rings._matrix import Matrix
from polydet.rings._primes import Grid
from polydet.runtime._progress import advance
from polydet.simd._jit import inline, kernel, routine
from polydet.simd._rows import (
    Word,
    copy_reduced,
    depth_of,
    difference,
    reciprocal,
    residue,
    subtract_multiple,
    subtract_multiples,
    times,
    word_of,
)

# The multiplications between two returns from the kernel, which take a few milliseconds.
_SLICE = 2**25


class Reducer:
    """An integer matrix with exponents from 0 up. Threads may share one."""

    def __init__(self, matrix: Matrix, length: int) -> None:
        """`length` exceeds the degree of the determinant."""
        self._matrix = matrix
        self._length = length
        n = matrix.size
        rows, columns, degrees = along_shorter_lines(matrix)
        self._main = n * (int(degrees.max()) + 1)
        # A row operation raises no tail by more than the rows have lost in degree so far.
        self._width = self._main + int(degrees.sum() + 2 * degrees.max()) + 1
        self._places = rows * self._width + matrix.exponents * n + columns
        self._tops = n * degrees + n - 1
        self._slices = max(1, n * int(degrees.sum() + n) ** 2 // _SLICE)

    def __reduce__(self) -> tuple[Any, ...]:
        return Reducer, (self._matrix, self._length)

    @cached_property
    def _residues(self) -> Residues:
        return Residues(self._matrix.parts)

    def determinants(self, grid: Grid, span: range) -> Indices:
        """A row of coefficients for each of these primes."""
        circles = grid.circles[span.start : span.stop]
        return np.array([self.determinant(self._residues.table([c])[0], c.prime) for c in circles])

    def determinant(self, residues: Array, prime: int, seconds: float = 0) -> Indices:
        """Reduce the matrix with one residue for each term, and report `seconds` as progress."""
        n = self._matrix.size
        word = word_of(prime)
        kept, working = (np.float32, np.float64) if word is None else (np.int64, np.int64)
        rows, row = np.zeros(n * self._width, kept), np.zeros(self._width, working)
        rows[self._places] = residues if word is None else residues % prime
        product, inverses = np.zeros(self._width, kept), np.zeros(n + 4, working)
        state = _State(
            self._tops.copy(),
            np.zeros(n, np.int64),
            np.full(n, -1),
            np.array([n, n, 1]),
            np.zeros(4, np.int64),
        )
        product[0], left, status = 1, seconds, _UNFINISHED
        arrays = rows, row, product, inverses, state, self._main
        while status == _UNFINISHED:
            status = _reduce_rows(*arrays, depth_of(prime), prime, word)
            advance(done := min(left, seconds / self._slices))
            left -= done
        coefficients = np.zeros(self._length, np.int64)
        if status == _FINISHED:
            coefficients[: state.cursor[2]] = product[: state.cursor[2]]
            coefficients *= permutation_sign(state.owners)
        return coefficients % prime


class _State(NamedTuple):
    tops: Indices  # Nothing follows this place in a row. It is -1 once the row has become zero.
    tails: Indices  # The length of each row's tail.
    owners: Indices  # For each column, the row that leads in it or that became zero for it, or -1.
    cursor: Indices  # The column that is set aside, the next row to look at, the product's length.
    origins: Indices  # Of the rows whose multiples wait to be subtracted.


_SINGULAR, _UNFINISHED, _FINISHED = range(3)


@kernel
def _reduce_rows(
    rows: Array,
    row: Array,
    product: Array,
    inverses: Array,
    state: _State,
    main: int,
    depth: int,
    prime: int,
    word: Word | None,
) -> int:
    """Go on for one slice. `product` gathers the factors, and `row` is the working row.

    `inverses` has that of the leading coefficient in each column, and four spare places.
    """
    tops, tails, owners, cursor, _ = state
    width = len(row)
    work = 0
    n = len(tops)
    while work < _SLICE:
        aside, i = cursor[0], cursor[1]
        if i == n:  # Every row has its place.
            constant = aside < n
            for column in range(aside if constant else 0):
                constant &= tops[owners[column]] < n
            for column in range(aside if constant else 0):
                i = owners[column]
                _multiply(product, cursor, rows, i * width + tops[i], 1, row, depth, prime, word)
            if constant:
                return _FINISHED
            _set_aside(rows, state, aside - 1, main, width)
        elif tops[i] < 0 or owners[tops[i] % n] == i:
            cursor[1] += 1
        else:
            work += _lower(rows, row, i, inverses, state, main, depth, prime, word)
            if tops[i] >= 0:  # It takes the column, and the row that had it comes next.
                other, owners[tops[i] % n] = owners[tops[i] % n], i
                cursor[1] = other if 0 <= other < i else i
            elif owners[aside] >= 0 or tails[i] == 0:
                return _SINGULAR
            else:
                owners[aside] = i
                _multiply(
                    product, cursor, rows, i * width + main, tails[i], row, depth, prime, word
                )
    return _UNFINISHED


@routine
def _set_aside(rows: Array, state: _State, column: int, main: int, width: int) -> None:
    """Move one column into the tails."""
    tops, tails, owners, cursor, _ = state
    n, cursor[0], cursor[1], owners[column] = len(tops), column, 0, -1
    for i in range(n):
        for k in range(tails[i]):
            rows[i * width + main + k] = 0
        tails[i] = tops[i] // n + 1
        for k in range(tails[i]):
            at = i * width + k * n + column
            rows[i * width + main + k], rows[at] = rows[at], 0


@routine
def _lower(
    rows: Array,
    row: Array,
    i: int,
    inverses: Array,
    state: _State,
    main: int,
    depth: int,
    prime: int,
    word: Word | None,
) -> int:
    """Cancel the leading terms of row i for as long as other rows can. Returns the work done.

    Up to four multiples of rows wait to be subtracted together, if they have the same power of x.
    """
    tops, tails, owners, _, origins = state
    n = len(tops)
    width = len(row)
    top = tops[i]
    tail = tails[i]
    _copy(row, 0, rows, i * width, top + 1)
    _copy(row, main, rows, i * width + main, width - main)
    factors = inverses[n:]
    column = top % n
    work = gathered = waiting = shift = reach = longest = 0
    while True:
        lead = residue(row[top], prime, word) * (top >= 0)
        for k in range(waiting if top >= shift * n else 0):
            term = times(factors[k], rows[origins[k] + top - shift * n], prime, word)
            lead = difference(lead, term, prime, word)
        if top >= 0 and not lead:
            top, column = top - 1, (column if column else n) - 1
            continue
        j = owners[column]
        stuck = top < 0 or j < 0 or tops[j] > top
        if waiting == 4 or (waiting and (stuck or top - tops[j] != shift * n)):
            subtract_multiples(
                row, shift * n, rows, origins, 0, reach, factors, waiting, prime, word
            )
            subtract_multiples(
                row, main + shift, rows, origins, main, longest, factors, waiting, prime, word
            )
            work = work + waiting * (reach + longest)
            gathered = gathered + waiting
            waiting = 0
            if gathered + 4 > depth:
                copy_reduced(row, 0, row, 0, main + tail, prime, word)
                gathered = 0
        if stuck:
            break
        if not waiting:
            shift = (top - tops[j]) // n
            reach = tops[j]
            longest = 0
        origins[waiting], factors[waiting] = j * width, times(lead, inverses[column], prime, word)
        waiting = waiting + 1
        longest = max(longest, tails[j])
        tail = max(tail, shift + tails[j])
        top, column = top - 1, (column if column else n) - 1
    if top >= 0:
        inverses[column] = reciprocal(lead, prime, word)
    copy_reduced(rows, i * width, row, 0, top + 1, prime, word)
    copy_reduced(rows, i * width + main, row, main, tail, prime, word)
    for k in range(top + 1, tops[i] + 1):
        rows[i * width + k] = 0
    while tail and not rows[i * width + main + tail - 1]:
        tail -= 1
    tops[i], tails[i] = top, tail
    return work + width


@inline
def _copy(target: Array, start: int, source: Array, origin: int, count: int) -> None:
    for k in range(np.uint64(count)):
        target[np.uint64(start) + k] = source[np.uint64(origin) + k]


@routine
def _multiply(
    product: Array,
    cursor: Indices,
    rows: Array,
    start: int,
    length: int,
    sums: Array,
    depth: int,
    prime: int,
    word: Word | None,
) -> None:
    """Multiply the product by the polynomial at rows[start]."""
    total = cursor[2] + length - 1
    for k in range(total):
        sums[k] = 0
    for k in range(length):
        if k % depth == depth - 1:
            copy_reduced(sums, 0, sums, 0, total, prime, word)
        negated = residue(prime - rows[start + k], prime, word)
        subtract_multiple(sums, k, product, 0, cursor[2], negated, prime, word)
    copy_reduced(product, 0, sums, 0, total, prime, word)
    cursor[2] = total
