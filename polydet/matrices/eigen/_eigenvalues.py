"""`eigenvalues` and `polyeig`."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import Any, Literal, TypeAlias, Unpack, overload

import numpy as np
from numpy.typing import NDArray

from polydet.base import _costs as costs
from polydet.base._errors import InputError, LimitError, PolydetError
from polydet.base._limits import Estimate, capped
from polydet.base._notices import notify
from polydet.base._options import public
from polydet.base._words import plural
from polydet.matrices._description import variables_in
from polydet.matrices._domain import Domain
from polydet.matrices._operand import Operand, as_operand, as_symbolic
from polydet.matrices._rank import plan_rank
from polydet.matrices._vocabulary import MatrixLike
from polydet.matrices.eigen import _floats
from polydet.matrices.eigen._exact import EXACTLY, Cleared, divisor_of, transposed
from polydet.matrices.eigen._floats import Found
from polydet.matrices.eigen._scaled import Scaled, null_vectors
from polydet.rings._matrix import Matrix
from polydet.rings._roots import MAX_DEGREE, roots
from polydet.rings._scalars import Precision
from polydet.runtime._plan import Plan
from polydet.runtime._settings import Settings, Work
from polydet.runtime._watch import execute
from polydet.runtime._workers import Workers

Complexes: TypeAlias = NDArray[np.complex128]

# A variable with another name may be meant as a parameter.
_USUAL_NAMES = ("x", "s", "z", "w", "l", "lam", "lamda", "lambda", "Lambda", "λ", "omega", "ω", "E")
# From this degree on, the QZ algorithm gives the first guesses for the roots.
_GUESSED_DEGREE = 40


@overload
def eigenvalues(
    matrix: Any, vectors: Literal[False] = False, **options: Unpack[Work]
) -> Complexes: ...
@overload
def eigenvalues(
    matrix: Any, vectors: Literal[True], **options: Unpack[Work]
) -> tuple[Complexes, Complexes]: ...
@overload
def eigenvalues(
    matrix: Any, vectors: bool, **options: Unpack[Work]
) -> Complexes | tuple[Complexes, Complexes]: ...
@public
def eigenvalues(
    matrix: MatrixLike, vectors: bool = False, **options: Unpack[Work]
) -> Complexes | tuple[Complexes, Complexes]:
    """Find the finite x at which a matrix in one variable loses rank, with their multiplicity.

    The matrix may be rectangular, and may have fractions. For exact input each value is right to
    the last digit. For floats each has a small backward error, and a notice tells if rounding the
    coefficients could move some by a millionth. For the eigenvalues of a constant matrix A, pass
    A - x·I, or take the roots of `charpoly(A)`.

    Args:
        vectors: Also return a null vector of the matrix at each value.

    Returns:
        The sorted values, as complex doubles. With `vectors`, those and an array with a column of
        length 1 for each.

    Raises:
        InputError: A square matrix is singular for every x, or within rounding of such a matrix.
        LimitError: The work would pass `limits`, or a value the range of doubles.

    Examples:
        >>> eigenvalues("[x^2 - 4, 1; 0, 1]").real.tolist()
        [-2.0, 2.0]
    """
    _notify_of_coefficients(matrix)
    operand = as_symbolic(matrix)
    names = variables_in(operand)
    if not names and operand.shape[0] == operand.shape[1] > 0:
        notify(
            "a constant matrix is singular for no x or for all; for its usual eigenvalues, take "
            "charpoly(A).roots(), or subtract x from its diagonal"
        )
    elif len(names) == 1 and names[0].isidentifier() and names[0] not in (*_USUAL_NAMES, "pi"):
        notify(
            f"found the {names[0]} at which the matrix loses rank; if {names[0]} is a parameter, "
            "charpoly gives the polynomial of the usual eigenvalues"
        )
    return _solve(operand, bool(vectors), options)


@overload
def polyeig(
    *coefficients: Any, vectors: Literal[False] = False, **options: Unpack[Work]
) -> Complexes: ...
@overload
def polyeig(
    *coefficients: Any, vectors: Literal[True], **options: Unpack[Work]
) -> tuple[Complexes, Complexes]: ...
@overload
def polyeig(
    *coefficients: Any, vectors: bool, **options: Unpack[Work]
) -> Complexes | tuple[Complexes, Complexes]: ...
@public
def polyeig(
    *coefficients: Any, vectors: bool = False, **options: Unpack[Work]
) -> Complexes | tuple[Complexes, Complexes]:
    """Find the eigenvalues of a0 + a1·x + a2·x² + …, as `eigenvalues` does.

    Args:
        coefficients: The constant matrices a0, a1, …, all of one shape.
        vectors: Also return a null vector of the matrix at each value.

    Returns:
        The sorted finite values, as complex doubles. With `vectors`, those and an array with a
        column of length 1 for each.

    Raises:
        InputError: The matrices differ in shape or are not constant, or the sum is singular.
        LimitError: The work would pass `limits`, or a value the range of doubles.

    Examples:
        >>> polyeig([[2]], [[-3]], [[1]]).real.tolist()
        [1.0, 2.0]
    """
    if len(coefficients) < 2:
        raise InputError("polyeig needs at least two matrices, each as an argument of its own")
    operands = [_constant(given, power) for power, given in enumerate(coefficients)]
    for power, operand in enumerate(operands):
        if operand.shape != operands[0].shape:
            sizes = ("{}×{}".format(*own.shape) for own in (operand, operands[0]))
            raise InputError("a{} is {}, but a0 is {}".format(power, *sizes))
    parts = [
        replace(own.matrix, exponents=own.matrix.exponents + k) for k, own in enumerate(operands)
    ]
    rows, columns, exponents, numbers = zip(*(part.identity[1:] for part in parts), strict=True)
    if len({own.dtype for own in numbers if len(own)}) > 1:
        numbers = tuple(own.astype(object) for own in numbers)
    terms = map(
        np.concatenate, (rows, columns, exponents, [own for own in numbers if len(own)] or numbers)
    )
    roughest = max(operands, key=lambda operand: operand.precision)
    whole = replace(roughest, matrix=Matrix.from_terms(parts[0].size, *terms), context=None)
    return _solve(whole, bool(vectors), options)


def _constant(given: Any, power: int) -> Operand:
    try:
        operand = as_operand(
            [[given]] if np.isscalar(given) and not isinstance(given, str) else given
        )
    except PolydetError as error:
        raise type(error)(f"a{power}: {error}") from None
    if operand.matrix.exponents.any():
        raise InputError(f"a{power} is not a constant matrix")
    return operand


def _notify_of_coefficients(matrix: Any) -> None:
    """Say if the rows could be meant as the matrices that multiply the powers of x."""
    if isinstance(matrix, list | tuple) and all(hasattr(row, "shape") for row in matrix):
        shapes = {row.shape for row in matrix}
    elif isinstance(matrix, np.ndarray) and matrix.ndim == 3 and matrix.shape[0] != matrix.shape[1]:
        shapes = {matrix.shape[1:]}
    else:
        return
    if len(shapes) == 1 and len(shape := shapes.pop()) == 2 and shape[0] == shape[1]:
        advice = "if they multiply the powers of x, use polyeig(a0, a1, …)"
        if len(matrix) != shape[0] and not isinstance(matrix, np.ndarray):
            raise InputError(f"the matrix is a list of square arrays; {advice}")
        notify(f"took each square array as a row, whose entries are its rows; {advice}")


def _solve(operand: Operand, has_vectors: bool, options: Mapping[str, Any]) -> Any:
    if operand.modulus:
        raise InputError("eigenvalues are complex numbers, and so take no modulus")
    degree = (
        1 if operand.is_symbolic else max(1, int(np.ptp(np.append(operand.matrix.exponents, 0))))
    )
    size = capped(operand.matrix.size * degree)
    estimate = Estimate(method="qz", seconds=costs.qz(size), memory=160 * size**2)
    plan = Plan(estimate, partial(_eigenpairs, operand, has_vectors))
    found = execute(plan, Settings.of(options), ("eigenvalues", operand.matrix.identity))
    if found.doubtful:
        notify(
            f"{found.doubtful:,} of {plural(len(found.values), 'eigenvalue')} are ill-determined: "
            "rounding the coefficients could move them by over a millionth of their size"
        )
    return (found.values, found.vectors) if has_vectors else found.values


def _eigenpairs(operand: Operand, has_vectors: bool, workers: Workers) -> Found:
    matrix, shape = operand.matrix, operand.shape
    is_exact = operand.precision is not Precision.DOUBLE
    if operand.is_symbolic or matrix.exponents.min(initial=0) < 0:
        terms, rank = Cleared(transposed(operand) if shape[0] > shape[1] else operand).polynomial(
            workers
        )
        matrix = Cleared(operand).numerators
        found = Found(roots(terms, None), None, 0)
        if not is_exact and shape[0] == shape[1] and len(matrix.rows):
            suspects = found.values[found.values != 0]
            found = found._replace(
                doubtful=_floats.count_doubtful(Scaled.of(matrix, shape), suspects)
            )
    elif is_exact:
        found, rank = _exactly(matrix, shape, workers)
    elif shape[0] == shape[1]:
        found = _floats.of_square(matrix, workers)
        rank = shape[0]
    else:
        rank = plan_rank(
            operand, Domain.of(operand, "auto", None, None), "auto", workers.limits
        ).run(workers)
        found = _floats.of_rectangle(matrix, shape, rank, workers)
    if not np.isfinite(found.values).all():
        raise LimitError("an eigenvalue is beyond the range of doubles")

    order = np.argsort(found.values, kind="stable")
    values = found.values[order]
    if not has_vectors or not len(values):
        return Found(values, np.empty((shape[1], 0), complex), found.doubtful)
    if found.vectors is not None:
        return Found(values, found.vectors[:, order], found.doubtful)
    return Found(values, null_vectors(Scaled.of(matrix, shape), values, rank), found.doubtful)


def _exactly(matrix: Matrix, shape: tuple[int, int], workers: Workers) -> tuple[Found, int]:
    size = matrix.size * int(matrix.exponents.max(initial=0))
    guesses = None
    if shape[0] == shape[1] and size > MAX_DEGREE:
        degree = _floats.degree_of(matrix, workers)
        if degree > MAX_DEGREE:
            notify(f"exact roots are limited to degree {MAX_DEGREE:,}, so these are from doubles")
            return _floats.of_square(matrix, workers), shape[0]
    terms, rank = divisor_of(EXACTLY.to_integers(matrix)[0], shape, workers)
    if (
        shape[0] == shape[1]
        and max(terms) - min(terms) >= _GUESSED_DEGREE
        and size <= 2 * max(terms)
    ):
        guesses = _floats.guesses(matrix, min(terms), max(terms))
    return Found(roots(terms, None, guesses), None, 0), rank
