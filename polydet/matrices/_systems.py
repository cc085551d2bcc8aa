"""`inverse`, `linsolve` and `nullspace`: Cramer's rule on a largest invertible submatrix."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, Unpack

import numpy as np

from polydet.base._arrays import is_list
from polydet.base._errors import InputError, SelfCheckError
from polydet.base._options import public
from polydet.base._words import plural
from polydet.linalg._several import fresh_point, value_at
from polydet.matrices._adjugate import plan_adjugate
from polydet.matrices._context import Context
from polydet.matrices._det import plan_det
from polydet.matrices._operand import Operand, as_operand, as_symbolic
from polydet.matrices._rings import Ring
from polydet.matrices._symbolic import Symbolic, entries_of, matrix_of
from polydet.matrices._vocabulary import MatrixLike, Ringed, Variables
from polydet.rings._entries import Entries
from polydet.rings._gcd import without_common_factor
from polydet.rings._matrix import Matrix
from polydet.rings._rational import RationalFunction
from polydet.rings._scalars import Precision
from polydet.rings._terms import Terms, dot, multiply, sorted_terms
from polydet.runtime._plan import Plan, run_within_limits, together
from polydet.runtime._progress import check_cancelled
from polydet.runtime._settings import Settings
from polydet.runtime._watch import execute
from polydet.runtime._workers import Workers


class _System:
    """The first `width` columns of a matrix are a system's, and any others its right-hand sides.

    Exponents here are those of `Several`, and coefficients are integers.
    """

    def __init__(self, symbolic: Symbolic, width: int) -> None:
        self.symbolic, self.width, self.modulus = symbolic, width, symbolic.ring.modulus
        self.entries = entries_of(symbolic.polynomials.matrix)[: symbolic.shape[0]]
        if symbolic.polynomials.matrix.is_gaussian:
            raise InputError("rational functions with complex coefficients are not supported")
        self.rows, self.columns = self._pivots()

    def _pivots(self) -> tuple[list[int], list[int]]:
        """Of a submatrix that is invertible at a random point, and so is invertible."""
        import flint

        def independent(lines: list[list[int]]) -> list[int]:
            """The first columns that span the others."""
            if not lines or not lines[0]:
                return []
            echelon, rank = flint.fmpz_mod_mat(lines, flint.fmpz_mod_ctx(prime)).rref()
            return [next(j for j, c in enumerate(row) if c != 0) for row in echelon.tolist()[:rank]]

        prime, x = fresh_point(self.modulus)
        values = _values_at([row[: self.width] for row in self.entries], x, prime)
        columns = independent(values)
        return independent([[row[j] for row in values] for j in columns]), columns

    def plan(self) -> Plan[tuple[Terms, list[list[Terms]]]]:
        """For the determinant and the adjugate of the submatrix."""
        square = [[self.entries[i][j] for j in self.columns] for i in self.rows]
        matrix, ring = (
            matrix_of(square, len(square)),
            Ring(Precision.EXACT, "x", self.modulus, None),
        )
        plans: list[Plan[Any]] = [
            plan_det(matrix, ring, "auto"),
            plan_adjugate(matrix, ring, "auto"),
        ]

        return together(plans).then(
            lambda found: (found[0].terms(), [[p.terms() for p in row] for row in found[1]])
        )

    def solve(self, workers: Workers) -> dict[int, list[Terms] | None]:
        """For each column outside the submatrix, a vector that the matrix takes to zero, or None.

        It has the submatrix's columns and then that one. If one of the system's own has none, the
        point was unlucky, and the submatrix grows.
        """
        determinant, adjugate = self.plan().run(workers)
        vectors: dict[int, list[Terms] | None] = {}
        prime, x = fresh_point(self.modulus)
        values = _values_at([self.entries[i] for i in self.rows], x, prime)
        for j in sorted(set(range(self.symbolic.shape[1])) - set(self.columns)):
            column = [multiply(self.entries[i][j], {0: -1}) for i in self.rows]
            vector = [*(self._dot(row, column) for row in adjugate), determinant]
            point = list(zip((*self.columns, j), *_values_at([vector], x, prime), strict=True))
            if any(sum(line[k] * value for k, value in point) % prime for line in values):
                raise SelfCheckError(
                    f"the solution is wrong at x = {x} modulo {prime}; please report this"
                )
            others = sorted(set(range(len(self.entries))) - set(self.rows))
            broken = (
                i
                for i in others
                if self._dot([self.entries[i][k] for k in (*self.columns, j)], vector)
            )
            if (row := next(broken, None)) is not None and j < self.width:
                self.rows, self.columns = sorted([*self.rows, row]), sorted([*self.columns, j])
                return run_within_limits(Plan(self.plan().estimate, self.solve), workers)
            vectors[j] = (
                list(map(self.symbolic.polynomials.unpacked, vector)) if row is None else None
            )
        return vectors

    def _dot(self, a: Sequence[Terms], b: Sequence[Terms]) -> Terms:
        check_cancelled()
        total = dot(a, b)
        return (
            sorted_terms({k: c % self.modulus for k, c in total.items()}) if self.modulus else total
        )


def _values_at(rows: list[list[Terms]], x: int, prime: int) -> list[list[int]]:
    return [[value_at(entry, x, prime) for entry in row] for row in rows]


def _solved(
    operand: Operand, width: int, what: str, modulus: int | None, settings: Settings
) -> tuple[_System, dict[int, list[Terms] | None]]:
    symbolic = Symbolic(operand, Ring.of(operand, "auto", modulus, None))
    symbolic.require_field(what)
    system, question = (
        _System(symbolic, width),
        ("system", symbolic.polynomials.matrix.identity, width, modulus),
    )
    return system, execute(
        Plan(system.plan().estimate, system.solve),
        settings,
        question,
        symbolic.polynomials.size_text(),
    )


def _quotients(system: _System, vectors: dict[int, list[Terms] | None]) -> Entries:
    """The unique solution, with a column for each right-hand side."""
    columns = [vector for j, vector in vectors.items() if j >= system.width]
    if None in columns:
        raise InputError(
            f"the system is inconsistent: column {columns.index(None)} of b has no solution"
        )
    if (rank := len(system.columns)) < system.width:
        raise InputError(f"the system is singular, of rank {rank} for {system.width} unknowns")
    pairs = [(vector, multiply(vector[-1], {0: -1})) for vector in columns if vector]
    return Entries(
        [system.symbolic.quotient(vector[k], below) for vector, below in pairs] for k in range(rank)
    )


@public
def inverse(
    matrix: MatrixLike, variables: Variables = None, **options: Unpack[Ringed]
) -> list[list[RationalFunction]]:
    """The exact inverse, as rows of rational functions. The arguments are those of `det`.

    Raises:
        InputError: The matrix is singular, or the modulus is not a prime.

    Returns:
        The result.

    Examples:
        >>> print(inverse("[s, -1; 2, s+3]")[0][1])
        1/(2 + 3s + s^2)
    """
    modulus = options.get("modulus")
    operand = as_symbolic(matrix, None, variables)
    operand.require_square()
    n, diagonal = operand.shape[0], np.arange(operand.shape[0])
    augmented = replace(
        operand, matrix=operand.matrix.plus(diagonal, n + diagonal, 0, 1), shape=(n, 2 * n)
    )
    system, vectors = _solved(augmented, n, "an inverse", modulus, Settings.of(options))
    if len(system.columns) < n:
        raise InputError(f"the matrix is singular: its rank is {len(system.columns)} of {n}")
    return _quotients(system, vectors)


@public
def linsolve(
    matrix: MatrixLike, b: Any, variables: Variables = None, **options: Unpack[Ringed]
) -> list[Any]:
    """The exact solution of matrix·x = b, in rational functions.

    The matrix may have more rows than columns. `b` is a vector or a matrix, and so is x. The other
    arguments are those of `det`.

    Raises:
        InputError: The system is inconsistent, or singular with many solutions. It says which.

    Returns:
        The result.

    Examples:
        >>> print(*linsolve("[s, 1; 0, s]", [1, "s"]))
        0 1
    """
    modulus = options.get("modulus")
    left = as_symbolic(matrix, None, variables)
    context = left.context or Context(None, True)
    flat = is_list(b) and not any(map(is_list, b))
    right = as_operand([[entry] for entry in b] if flat else b, None, context)
    (height, width), own = left.shape, right.matrix
    if across := isinstance(b, str | Operand) and right.shape == (1, height) != (1, 1):
        own, right = (
            replace(own, rows=own.columns, columns=own.rows),
            replace(right, shape=(height, 1)),
        )
    if right.shape[0] != height:
        raise InputError(f"the matrix has {plural(height, 'row')}, but b has {right.shape[0]}")
    if len({left.modulus, right.modulus} - {None}) > 1:
        raise InputError("the matrix and b have different moduli")
    context.has_unnamed |= any(
        side.context is None and side.matrix.exponents.any() for side in (left, right)
    )
    shape, parts = (
        (height, width + right.shape[1]),
        (left.matrix, replace(own, columns=own.columns + width)),
    )
    rows, columns, exponents = map(np.append, *(part.identity[1:4] for part in parts))
    coefficients = np.concatenate([part.coefficients.astype(object) for part in parts])
    augmented = replace(
        max(left, right, key=lambda side: side.precision),
        matrix=Matrix.from_terms(max(shape), rows, columns, exponents, coefficients),
        shape=shape,
        modulus=left.modulus or right.modulus,
        context=context,
    )
    solution = _quotients(*_solved(augmented, width, "a solution", modulus, Settings.of(options)))
    return Entries(row[0] for row in solution) if flat or across else solution


@public
def nullspace(
    matrix: MatrixLike, variables: Variables = None, **options: Unpack[Ringed]
) -> list[list[Any]]:
    """A basis, over the rational functions, of the vectors v with matrix·v = 0.

    Each is a list of polynomials without a common factor. The matrix may be rectangular, and must
    be exact. The arguments are those of `det`.

    Returns:
        The result.

    Examples:
        >>> print(*nullspace("[1, x, x^2; x, x^2+1, x^3+x]")[0])
        0 -x 1
    """
    modulus = options.get("modulus")
    operand = as_symbolic(matrix, None, variables)
    if operand.precision is not Precision.EXACT:
        raise InputError(
            "rounding can change a nullspace entirely; give fractions instead of floats"
        )
    settings, width, basis = (Settings.of(options), operand.shape[1], Entries())
    system, vectors = _solved(operand, width, "a nullspace", modulus, settings)
    for j, vector in vectors.items():
        coprime = without_common_factor(
            vector or [], len(system.symbolic.variables), system.modulus
        )
        placed = dict(zip((*system.columns, j), coprime, strict=True))
        basis.append([system.symbolic.polynomial(placed.get(k, {})) for k in range(width)])
    return basis
