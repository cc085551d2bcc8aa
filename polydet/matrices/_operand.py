"""Conversion of any supported object to a matrix of polynomials."""

import os
import sys
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import chain
from typing import Any

import numpy as np

from polydet.base._arrays import Array, integers
from polydet.base._errors import InputError, PolydetError
from polydet.matrices.text._rows import Parsed, parse_matrix, parse_polynomial
from polydet.rings._matrix import Matrix
from polydet.rings._numbers import quoted
from polydet.rings._polynomial import Polynomial
from polydet.rings._scalars import Precision, precision_of, scalar


@dataclass(frozen=True, eq=False)
class Operand:
    """A matrix, padded with zeros to a square, and what its entries were like.

    Decimals from text stay exact in `matrix`, although `precision` counts them as doubles.
    """

    matrix: Matrix
    shape: tuple[int, int]
    precision: Precision
    variable: str = "x"
    modulus: int | None = None

    def require_square(self) -> None:
        if self.shape[0] != self.shape[1]:
            raise InputError("the matrix must be square, not {}×{}".format(*self.shape))


def as_operand(source: Any) -> Operand:
    if isinstance(source, Operand):
        return source
    if isinstance(source, str):
        entries = _Entries()
        return entries.gather(entries.note(parse_matrix(source)))
    if hasattr(source, "toarray"):  # SciPy's sparse matrices.
        stored = source.tocoo()
        return _from_terms(stored.shape, stored.row, stored.col, 0 * stored.row, stored.data)
    if isinstance(source, np.ndarray) and source.dtype != object:
        return _from_array(np.asarray(source))
    if hasattr(source, "to_Matrix"):  # SymPy's DomainMatrix.
        source = source.to_Matrix()
    rows = source.tolist() if hasattr(source, "tolist") else source
    if not _is_list(rows) or not all(map(_is_list, rows)):
        hint = "; read a file with read_matrix" if isinstance(source, os.PathLike) else ""
        raise InputError(
            f"a matrix is a list of rows, an array or text, not {quoted(source)}{hint}"
        )
    for i, row in enumerate(rows):
        if len(row) != len(rows[0]):
            raise InputError(f"row {i} has {len(row)} entries, but row 0 has {len(rows[0])}")
    array = _as_regular_array(rows)
    return _Entries().gather(rows) if array is None else _from_array(array)


def _is_list(value: Any) -> bool:
    if isinstance(value, np.ndarray):
        return value.ndim > 0
    return isinstance(value, Sequence) and not isinstance(value, str | bytes)


def _as_regular_array(rows: Any) -> Array | None:
    """The quick way, for equally long lists of machine integers or of floats."""
    entries = list(chain.from_iterable(rows))
    if set(map(type, entries)) != {list} or len(set(map(len, entries))) > 1:
        return None
    numbers = list(chain.from_iterable(entries))
    if (kinds := set(map(type, numbers))) not in ({int}, {float}):
        return None
    try:
        flat = np.array(numbers, dtype=np.int64 if kinds == {int} else float)
    except OverflowError:
        flat = np.array(numbers, dtype=object)
    return flat.reshape(len(rows), len(rows[0]), -1)


def _from_array(array: Array) -> Operand:
    if array.ndim not in (2, 3):
        raise InputError(f"an array must have the shape (n, n, degree + 1), not {array.shape}")
    if array.dtype.kind in "US":
        return _Entries().gather(array.astype(str).tolist())
    layers = array if array.ndim == 3 else array[:, :, None]
    present = layers != 0 if layers.dtype.kind in "biufcO" else np.ones(layers.shape, dtype=bool)
    return _from_terms(array.shape[:2], *np.nonzero(present), layers[present])


def _from_terms(shape: Any, *terms: Array) -> Operand:
    """From arrays of rows, columns, exponents, and machine numbers or ints."""
    *places, values = terms
    if values.dtype.kind in "biuO":
        values, precision = integers(values * 1), Precision.EXACT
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


class _Entries:
    """Converts entries of any kind one by one, and notes what they have in common."""

    def __init__(self) -> None:
        self.variables: dict[str, None] = {}
        self.moduli: set[int] = set()
        self.precision = Precision.EXACT

    def gather(self, rows: Any) -> Operand:
        places: list[tuple[int, int]] = []
        exponents: list[int] = []
        coefficients: list[Any] = []
        for i, row in enumerate(rows):
            for j, entry in enumerate(row):
                try:
                    terms = self._terms(entry)
                except PolydetError as error:
                    raise type(error)(f"entry ({i}, {j}): {error}") from None
                places += [(i, j)] * len(terms)
                exponents += terms
                coefficients += terms.values()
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
        variable, modulus = next(iter(self.variables), "x"), next(iter(self.moduli), None)
        return Operand(matrix, shape, self.precision, variable, modulus)

    def note(self, parsed: Parsed) -> Any:
        self._note_variable(parsed.variable)
        self.precision = max(self.precision, Precision(parsed.has_decimals))
        return parsed.rows

    def _note_variable(self, name: str | None) -> None:
        if name is not None:
            self.variables[name] = None
        if len(self.variables) > 1:
            raise InputError("{1!r} is a second variable, after {0!r}".format(*self.variables))

    def _terms(self, entry: Any) -> dict[int, Any]:
        sympy = sys.modules.get("sympy")
        if isinstance(entry, str):
            entry = self.note(parse_polynomial(entry))[0][0]
        elif isinstance(entry, Polynomial):
            entry = self._of_polynomial(entry)
        elif sympy and isinstance(entry, sympy.Basic):
            from polydet.matrices._symbolic import terms_of

            variable, entry = terms_of(entry)
            self._note_variable(variable)
        elif isinstance(entry, np.poly1d):
            entry = entry.coeffs[::-1]
        elif hasattr(entry, "window"):  # NumPy's series, in any basis and on any domain.
            plain = type(entry) is np.polynomial.Polynomial and entry.mapparms() == (0, 1)
            self._note_variable(entry.symbol if entry.symbol != "x" else None)
            entry = (entry if plain else entry.convert(kind=np.polynomial.Polynomial)).coef
        if not isinstance(entry, Mapping):
            entry = dict(enumerate(entry)) if _is_list(entry) else {0: entry}
        if not all(isinstance(k, int | np.integer) for k in entry):
            raise InputError("an exponent must be an integer")
        terms = {int(k): scalar(c) for k, c in entry.items()}
        self.precision = max([self.precision, *map(precision_of, terms.values())])
        return terms

    def _of_polynomial(self, entry: Polynomial) -> dict[int, Any]:
        terms = entry.terms()
        self._note_variable(entry.variable if any(terms) else None)
        self.precision = max(self.precision, Precision(not entry.exact))
        if entry.modulus:
            self.moduli.add(entry.modulus)
        if len(self.moduli) > 1:
            raise InputError("the entries have different moduli")
        return terms
