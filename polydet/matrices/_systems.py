"""`inverse`, `linsolve` and `nullspace`."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, Unpack

import numpy as np

from polydet.base._arrays import is_list
from polydet.base._errors import InputError
from polydet.base._options import public
from polydet.base._words import plural
from polydet.linalg.several._elimination import Component, Elimination, rank_of
from polydet.linalg.several._trial import Latitude
from polydet.matrices._context import Context
from polydet.matrices._domain import Domain
from polydet.matrices._operand import Operand, as_operand, as_symbolic
from polydet.matrices._symbolic import Symbolic, require_exact_method
from polydet.matrices._vocabulary import MatrixLike, Precise, Ringed, Variables
from polydet.rings._entries import Entries
from polydet.rings._gcd import coprime
from polydet.rings._matrix import Matrix
from polydet.rings._multivariate import MultivariatePolynomial
from polydet.rings._polynomial import Polynomial
from polydet.rings._rational import RationalFunction
from polydet.rings._scalars import Precision, require_prime
from polydet.runtime._settings import Settings
from polydet.runtime._watch import execute


@public
def inverse(
    matrix: MatrixLike, variables: Variables = None, **options: Unpack[Precise]
) -> Entries[list[RationalFunction]]:
    """Invert a square matrix exactly.

    Returns:
        A list of rows, whose entries are each a `RationalFunction`.

    Raises:
        InputError: The matrix is singular, the modulus is not a prime, or the answer depends on an
            identity that cannot be decided.
        LimitError: The work would pass `limits`.

    Examples:
        >>> print(inverse("[s, -1; 2, s+3]")[0][1])
        1/(2 + 3s + s^2)
    """
    operand = as_symbolic(matrix, options.get("dps"), variables)
    operand.require_square()
    n = operand.shape[0]
    diagonal = np.arange(n)
    augmented = replace(
        operand, matrix=operand.matrix.plus(diagonal, n + diagonal, 0, 1), shape=(n, 2 * n)
    )
    symbolic, components = _eliminate(augmented, n, "an inverse", options)
    if rank_of(components) < n:
        raise InputError(f"the matrix is singular: its rank is {rank_of(components)} of {n}")
    return _solution(symbolic, components, n)


@public
def linsolve(
    matrix: MatrixLike, b: Any, variables: Variables = None, **options: Unpack[Precise]
) -> Entries[RationalFunction] | Entries[list[RationalFunction]]:
    """Solve matrix·x = b exactly. The matrix may have more rows than columns.

    Args:
        b: A vector or a matrix, whose entries are given as those of `matrix`.

    Returns:
        Rational functions: a list of them if b is a vector, and otherwise a list of rows.

    Raises:
        InputError: The system is inconsistent, or singular with many solutions, or the answer
            depends on an identity that cannot be decided. The message says which.
        LimitError: The work would pass `limits`.

    Examples:
        >>> print(*linsolve("[s, 1; 0, s]", [1, "s"]))
        0 1
    """
    left = as_symbolic(matrix, options.get("dps"), variables)
    context = left.context or Context(None, True)
    height, width = left.shape
    is_vector = is_list(b) and not any(map(is_list, b))
    right = as_operand([[entry] for entry in b] if is_vector else b, None, context)
    if isinstance(b, str | Operand) and height > 1 and right.shape == (1, height):
        right = replace(right, matrix=right.matrix.transposed(), shape=(height, 1))
        is_vector = True
    symbolic, components = _eliminate(
        _side_by_side(left, right, context), width, "a solution", options
    )
    broken = [j for own in components for j, found in own.combinations.items() if found is None]
    if broken:
        raise InputError(
            f"the system is inconsistent: column {min(broken) - width} of b has no solution"
        )
    if rank_of(components) < width:
        raise InputError(
            f"the system is singular, of rank {rank_of(components)} for {width} unknowns"
        )
    solution = _solution(symbolic, components, width)
    return Entries(row[0] for row in solution) if is_vector else solution


@public
def nullspace(
    matrix: MatrixLike, variables: Variables = None, **options: Unpack[Ringed]
) -> Entries[list[Polynomial | MultivariatePolynomial]]:
    """Find a basis, over the rational functions, of the vectors v with matrix·v = 0.

    The matrix may be rectangular, and must be exact.

    Returns:
        A list of vectors. Each is a list of polynomials without a common factor.

    Raises:
        InputError: The matrix has floats, the modulus is not a prime, or the answer depends on an
            identity that cannot be decided.
        LimitError: The work would pass `limits`.

    Examples:
        >>> print(*nullspace("[1, x, x^2; x, x^2+1, x^3+x]")[0])
        0 -x 1
    """
    operand = as_symbolic(matrix, None, variables)
    if operand.precision is not Precision.EXACT:
        raise InputError(
            "rounding can change a nullspace entirely; give fractions instead of floats"
        )
    width = operand.shape[1]
    symbolic, components = _eliminate(operand, width, "a nullspace", options)
    zero, one = symbolic.ring.constant(0), symbolic.ring.constant(1)
    vectors = {}
    for pivots, denominator, combinations in components:
        for column, multiples in combinations.items():
            vector = [*(-multiple for multiple in multiples or ()), denominator]
            vector = coprime(symbolic.ring, list(map(symbolic.simplified, vector)))
            vectors[column] = dict(zip((*pivots, column), vector, strict=True))
    fractions = [
        (vectors[free].get(j, zero), one) for free in sorted(vectors) for j in range(width)
    ]
    return Entries.of_rows(symbolic.results(fractions, as_quotients=False), len(vectors))


def _side_by_side(left: Operand, right: Operand, context: Context) -> Operand:
    height, width = left.shape
    if right.shape[0] != height:
        raise InputError(f"the matrix has {plural(height, 'row')}, but b has {right.shape[0]}")
    if len({left.modulus, right.modulus} - {None}) > 1:
        raise InputError("the matrix and b have different moduli")
    for side in (left, right):
        context.has_unnamed |= side.context is None and bool(side.matrix.exponents.any())
    shape = height, width + right.shape[1]
    a, b = left.matrix, right.matrix
    numbers = [a.coefficients, b.coefficients]
    if a.coefficients.dtype != b.coefficients.dtype:
        numbers = [own.astype(object) for own in numbers]
    terms = (
        np.append(a.rows, b.rows),
        np.append(a.columns, b.columns + width),
        np.append(a.exponents, b.exponents),
    )
    return replace(
        max(left, right, key=lambda side: side.precision),
        matrix=Matrix.from_terms(max(shape), *terms, np.concatenate(numbers)),
        shape=shape,
        modulus=left.modulus or right.modulus,
        context=context,
    )


def _eliminate(
    operand: Operand, width: int, purpose: str, options: Mapping[str, Any]
) -> tuple[Symbolic, list[Component]]:
    method = require_exact_method(options.get("method", "auto"))
    domain = Domain.of(operand, method, options.get("modulus"), options.get("dps"))
    if domain.modulus:
        require_prime(domain.modulus, purpose)
    settings = Settings.of(options)
    symbolic = Symbolic(operand, domain)
    plan = Elimination(
        symbolic.matrix, width, symbolic.zeros, method, Latitude.of(settings.limits)
    ).plan()
    question: tuple[Any, ...] = ()
    if settings.checkpoint is not None:
        question = "system", symbolic.matrix.packed.identity, width, options.get("modulus")
    return symbolic, execute(plan, settings, question)


def _solution(
    symbolic: Symbolic, components: list[Component], width: int
) -> Entries[list[RationalFunction]]:
    """Return the one solution, with a column for each right-hand side."""
    sides = symbolic.matrix.shape[1] - width
    fractions = [(symbolic.ring.constant(0), symbolic.ring.constant(1))] * (width * sides)
    for pivots, denominator, combinations in components:
        for column, multiples in combinations.items():
            for unknown, numerator in zip(pivots, multiples or (), strict=True):
                fractions[unknown * sides + column - width] = numerator, denominator
    return Entries.of_rows(symbolic.results(fractions, as_quotients=True), width)
