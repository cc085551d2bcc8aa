"""Conversion of any supported object to a matrix of polynomials."""

import os
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import chain
from typing import Any

import numpy as np

from polydet.base import _tuning as tuning
from polydet.base._arrays import Array, Indices, integers, is_list
from polydet.base._errors import InputError, LimitError, PolydetError
from polydet.base._words import plural
from polydet.matrices._context import Context
from polydet.matrices._entries import library_of, terms_of
from polydet.matrices.text._parsing import parse_matrix
from polydet.rings._matrix import Matrix
from polydet.rings._multiple import require_dps
from polydet.rings._numbers import quoted
from polydet.rings._scalars import Precision, fits_double
from polydet.rings._variable import is_constant_symbol


@dataclass(frozen=True, eq=False)
class Operand:
    """A matrix, padded with zeros to a square, and what its entries were like.

    Decimals from text and mpmath numbers are exact in `matrix`, whatever `precision` says.
    """

    matrix: Matrix
    shape: tuple[int, int]
    precision: Precision
    variable: str = "x"
    modulus: int | None = None
    dps: int | None = None  # Of its longest mpmath number.
    noise: Fraction = Fraction(0)  # The relative error of constants such as `mpmath.pi`.
    context: Context | None = None  # That named its variables, if any did.

    @property
    def is_symbolic(self) -> bool:
        """Whether its exponents are monomials, and not powers of one variable."""
        variables = self.context.variables if self.context else []
        return len(variables) > 1 or any(map(is_constant_symbol, variables))

    def require_square(self) -> None:
        if self.shape[0] != self.shape[1]:
            raise InputError("the matrix must be square, not {}×{}".format(*self.shape))


# More rows than this would take gigabytes, even with no entries.
_MAX_ROWS = 2**25


def as_operand(source: Any, dps: int | None = None, context: Context | None = None) -> Operand:
    """Convert a user's matrix. Only with a symbolic `context` may the result be symbolic."""
    if isinstance(source, Operand):
        return source
    if tiny := _from_small_integers(source):
        return tiny
    context = context or Context(require_dps(dps))
    library = library_of(source)

    if isinstance(source, str):
        return _from_rows(parse_matrix(source, context), context, named=True)
    if hasattr(source, "tocoo"):  # SciPy's sparse matrices.
        stored = source.tocoo()
        if stored.dtype.char not in "gG":
            return _from_terms(stored.shape, stored.row, stored.col, 0 * stored.row, stored.data)
        source = stored.toarray()
    if hasattr(source, "to_numpy") and hasattr(source, "columns"):  # A data frame.
        source = source.astype(object).to_numpy() if hasattr(source, "astype") else source.rows()
    if library == "galois" and isinstance(source, np.ndarray):
        context.note_field(type(source).order)  # type: ignore[attr-defined]
        return replace(_from_array(np.asarray(source)), modulus=context.modulus)
    if np.ma.is_masked(source):
        raise InputError("the array has masked entries; say what they are with filled()")
    if isinstance(source, np.ndarray) and source.dtype != object:
        return _from_array(np.asarray(source))
    if library == "sympy" and hasattr(source, "to_Matrix") and hasattr(source, "domain"):
        from polydet.matrices._sympy import rows_of

        source = rows_of(source, context)
    if library == "sympy" and hasattr(source, "as_explicit") and not hasattr(source, "tolist"):
        if not all(length.is_Integer for length in source.shape):
            raise InputError(f"the size of {quoted(source)} is not a number")
        source = source.as_explicit()
    rows = source.tolist() if hasattr(source, "tolist") else source
    if not is_list(rows) or not all(map(is_list, rows)):
        hint = "; read a file with read_matrix" if isinstance(source, os.PathLike) else ""
        raise InputError(
            f"a matrix is a list of rows, an array or text, not {quoted(source)}{hint}"
        )
    for i, row in enumerate(rows):
        if len(row) != len(rows[0]):
            raise InputError(
                f"row {i} has {plural(len(row), 'entry')}, but row 0 has {len(rows[0])}"
            )
    array = _as_regular_array(rows)
    return _from_rows(rows, context) if array is None else _from_array(array)


def as_symbolic(source: Any, dps: int | None = None, variables: Any = None) -> Operand:
    """Convert a matrix that may have several variables, constants and fractions."""
    if variables is None and (tiny := _from_small_integers(source)):
        return tiny
    operand = as_operand(source, dps, context := Context(require_dps(dps), True, variables))
    if operand.context is None and context.names:
        return replace(operand, variable=context.names[0], context=context)
    return operand


def _from_small_integers(rows: Any) -> Operand | None:
    """The quick way for a tiny square matrix of ints, or of short lists of ints."""
    if type(rows) is np.ndarray and rows.dtype.kind == "i" and rows.size <= 4 * tuning.TINY_ROWS**2:
        rows = rows.tolist()
    if type(rows) is not list or (n := len(rows)) > tuning.TINY_ROWS:
        return None
    terms: list[int] = []
    for i, row in enumerate(rows):
        if type(row) is not list or len(row) != n:
            return None
        for j, entry in enumerate(row):
            for k, c in enumerate(entry if type(entry) is list and len(entry) < 16 else (entry,)):
                if type(c) is not int or not -(2**31) < c < 2**31:
                    return None
                terms += (i, j, k, c) if c else ()
    arrays = np.array(terms, dtype=np.int64).reshape(-1, 4).T.copy()
    return Operand(Matrix(n, *arrays), (n, n), Precision.EXACT)


def machine_integers(source: Any) -> Indices | None:
    """Return a square matrix as an array of shape (n, n, degree + 1), if it is just that."""
    if type(source) is list and all(
        type(row) is list and len(row) == len(source) for row in source
    ):
        source = _as_regular_array(source)
    if type(source) is not np.ndarray or source.ndim not in (2, 3) or not source.size:
        return None
    if source.shape[0] != source.shape[1] or not np.can_cast(source.dtype, np.int64):
        return None
    return source.astype(np.int64, copy=False).reshape(len(source), len(source), -1)


def _as_regular_array(rows: Any) -> Array | None:
    """The quick way, for machine integers or floats, or equally long lists of those."""
    numbers = entries = list(chain.from_iterable(rows))
    if (kinds := set(map(type, entries))) == {list} and len(set(map(len, entries))) == 1:
        kinds = set(map(type, numbers := list(chain.from_iterable(entries))))
    if kinds not in ({int}, {float}):
        return None
    try:
        flat = np.array(numbers, dtype=np.int64 if kinds == {int} else float)
    except OverflowError:
        flat = np.array(numbers, dtype=object)
    return flat.reshape(len(rows), len(rows[0]), -1)


def _from_array(array: Array) -> Operand:
    if array.ndim not in (2, 3):
        raise InputError(f"an array must have the shape (n, n, degree + 1), not {array.shape}")
    if array.dtype.kind in "fc" and np.isfinite(array).all() and not fits_double(array):
        return _from_rows(array.tolist(), Context())
    if array.dtype.kind in "US":
        return _from_rows(array.astype(str).tolist(), Context())
    layers = array if array.ndim == 3 else array[:, :, None]
    present = layers != 0 if layers.dtype.kind in "biufcO" else np.ones(layers.shape, dtype=bool)
    return _from_terms(array.shape[:2], *np.nonzero(present), layers[present])


def _from_terms(shape: Any, *terms: Array) -> Operand:
    """Build a matrix from arrays of rows, columns, exponents, and machine numbers or ints."""
    *places, values = terms
    if max(shape) > _MAX_ROWS:
        raise LimitError(f"a matrix is limited to {_MAX_ROWS:,} rows and columns")
    if values.dtype.kind in "biuO":
        values = integers(values * 1)
        precision = Precision.EXACT
    elif values.dtype.kind in "fc":
        values = values.astype(complex if values.dtype.kind == "c" else float)
        precision = Precision.DOUBLE
        if not (finite := np.isfinite(values)).all():
            at = finite.argmin()
            what = "NaN" if np.isnan(values[at]) else values[at]
            raise InputError(
                f"entry ({places[0][at]}, {places[1][at]}): {what} is not a finite number"
            )
    else:
        raise InputError(f"an array of {values.dtype} does not hold numbers")
    rows, columns, exponents = (np.ascontiguousarray(place, dtype=np.int64) for place in places)
    matrix = Matrix.from_terms(max(shape), rows, columns, exponents, values)
    return Operand(matrix, (shape[0], shape[1]), precision)


def _from_rows(rows: Any, context: Context, named: bool = False) -> Operand:
    """Build a matrix from entries of any kind, one by one."""
    places: list[tuple[int, int]] = []
    exponents: list[int] = []
    coefficients: list[Any] = []
    for i, row in enumerate(rows):
        for j, entry in enumerate(row):
            try:
                terms = terms_of(entry, context, named)
            except PolydetError as error:
                raise type(error)(f"entry ({i}, {j}): {error}") from None
            places += [(i, j)] * len(terms)
            exponents += terms
            coefficients += terms.values()
    context.notify_of_imaginary_names()
    kinds = set(map(type, coefficients))
    if kinds <= {int}:
        values = integers(coefficients)
    else:
        values = np.array(
            coefficients, dtype=kinds.pop() if kinds in ({float}, {complex}) else object
        )
    shape = len(rows), len(rows[0]) if len(rows) else 0
    at = np.array(places, dtype=np.int64).reshape(-1, 2).T
    matrix = Matrix.from_terms(max(shape), at[0], at[1], integers(exponents), values)
    variable = next(iter(context.variables), "x")
    return Operand(
        matrix,
        shape,
        context.precision,
        variable,
        context.modulus,
        context.dps,
        context.noise,
        context,
    )
