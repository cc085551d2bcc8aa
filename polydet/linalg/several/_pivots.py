"""The pivots of a matrix at a random point. Their minor is not zero there, and so is not zero."""

from itertools import repeat
from math import ceil, log2
from typing import Any, NamedTuple

import numpy as np

from polydet.base._arrays import Array
from polydet.linalg._check import RANDOM, flint_matrix
from polydet.linalg.several._matrix import Several
from polydet.linalg.several._points import Point
from polydet.rings._flint import DenseRing
from polydet.runtime._progress import check_cancelled

# In a field with fewer bits, a random point would often be a root, so a larger field is taken.
_FIELD_BITS = 15


class Pivots(NamedTuple):
    """Rows and columns, ascending. As a rule they are the first columns that span all others."""

    rows: list[int]
    columns: list[int]


def find_pivots(several: Several, attempt: int) -> Pivots:
    """Choose a new point for each attempt, and modulo a prime an ever larger field for it."""
    prime = several.ring.modulus
    if prime and several.monomials.any():
        degree = ceil(_FIELD_BITS / log2(prime)) + attempt
        if degree > 1:
            return _in_extension(several, prime, degree)
    point = Point.random(several.ring)
    entries = several.at(*point)
    columns = _independent_columns(entries, point.prime)
    if len(columns) == len(entries):
        return Pivots(list(range(len(entries))), columns)
    return Pivots(_independent_columns(entries[:, columns].T, point.prime), columns)


def _independent_columns(entries: Array, prime: int) -> list[int]:
    if not entries.size:
        return []
    matrix = flint_matrix(entries, prime)
    if matrix.nrows() >= matrix.ncols() == matrix.rank():  # Far quicker than the echelon form.
        return list(range(matrix.ncols()))
    echelon, rank = matrix.rref()
    columns: list[int] = []
    for column in range(entries.shape[1]):
        if len(columns) < rank and echelon[len(columns), column] != 0:
            columns.append(column)
    return columns


def _in_extension(several: Several, prime: int, degree: int) -> Pivots:
    """Eliminate in the field with prime^degree elements. Each is a vector of coefficients."""
    ring = DenseRing(prime)

    def random_element(*leading: int) -> Any:
        return ring.from_coefficients([*map(RANDOM.randrange, repeat(prime, degree)), *leading])

    def vector(element: Any) -> list[int]:
        coefficients = list(map(int, (element % modulus).coeffs()))
        return coefficients + [0] * (degree - len(coefficients))

    modulus = random_element(1)
    while [(factor.degree(), k) for factor, k in modulus.factor()[1]] != [(degree, 1)]:
        modulus = random_element(1)
    values = [random_element() for _ in range(several.ring.count)]
    monomials = []
    for powers in several.monomials.tolist():
        monomial = ring.constant(1)
        for value, power in zip(values, powers, strict=True):
            monomial = monomial * value.pow_mod(power, modulus) % modulus if power else monomial
        monomials.append(vector(monomial))

    terms = several.terms
    kind = np.int64 if 2 * degree * prime**2 < 2**63 else object
    entries = np.zeros((*several.shape, degree), dtype=kind)
    residues = (terms.coefficients % prime).astype(kind)[:, None] * np.array(monomials, kind)[
        terms.exponents
    ]
    np.add.at(entries, (terms.rows, terms.columns), residues % prime)
    overflow = np.array(vector(ring.from_univariate({degree: 1})), kind)
    return _eliminate(entries % prime, overflow, prime)


def _eliminate(entries: Array, overflow: Array, prime: int) -> Pivots:
    """Eliminate without division. `overflow` is the generator to the power of the degree."""

    def multiples(vectors: Array) -> Array:
        """Multiply by each power of the generator, along a new first axis."""
        found = [vectors]
        for _ in overflow[1:]:
            shifted = found[-1][..., -1:] * overflow
            shifted[..., 1:] += found[-1][..., :-1]
            found.append(shifted % prime)
        return np.array(found)

    waiting = list(range(len(entries)))
    rows, columns = [], []
    for column in range(entries.shape[1]):
        check_cancelled()
        present = np.flatnonzero((entries[:, column] != 0).any(axis=1))
        present = present[np.isin(present, waiting)]
        if not len(present):
            continue
        top, others = entries[present[0], column:], entries[present[1:], column:]
        scaled = others @ multiples(top[0])
        entries[present[1:], column:] = (
            scaled - np.tensordot(others[:, 0], multiples(top), 1)
        ) % prime
        waiting.remove(present[0])
        rows.append(int(present[0]))
        columns.append(column)
    return Pivots(sorted(rows), columns)
