"""Results with a value for each vertex or each pair: probabilities and resistances."""

from collections.abc import Hashable, Sequence
from math import inf
from typing import Any

import numpy as np

from polydet.base._arrays import Array
from polydet.base._errors import InputError
from polydet.rings._approximate import Approximate, ApproximateArray
from polydet.rings._numbers import parse_number, to_fraction_text
from polydet.rings._rational import RationalFunction
from polydet.selection._probabilities import Probabilities
from polydet.storage._json import Fields, heading
from polydet.storage._labels import label_of, plain_label
from polydet.storage._symbolic import nested, read_nested


def value_text(value: Any) -> str:
    """Write a number or a rational function in full."""
    if isinstance(value, float):
        return repr(float(value))
    return str(value) if isinstance(value, RationalFunction) else to_fraction_text(value)


def probabilities_fields(shares: dict[Hashable, Any]) -> dict[str, Any]:
    values = list(shares.values())
    is_exact = not any(isinstance(value, float) for value in values)
    fields = heading("probabilities") | {
        "exact": is_exact,
        "states": list(map(plain_label, shares)),
    }
    if any(isinstance(value, RationalFunction) for value in values):
        return fields | {"probabilities": nested(values)}
    fields["probabilities"] = list(map(value_text, values))
    if not is_exact:
        fields["errors"] = [value.error for value in values]
    return fields


def read_probabilities(fields: Fields) -> Probabilities:
    def read(items: list[Any]) -> Probabilities:
        values: list[Any]
        if not fields.take("exact", bool):
            errors = fields.take("errors", list)
            values = [Approximate(float(x), error) for x, error in zip(items, errors, strict=True)]
        else:
            values = list(map(_read_exact, items))
        states = fields.take("states", lambda labels: list(map(label_of, labels)))
        return Probabilities(zip(states, values, strict=True))

    return fields.take("probabilities", read)


def resistances_fields(matrix: Array, labels: Sequence[Hashable] | None = None) -> dict[str, Any]:
    """Return the fields of a resistance matrix. Its labels are written, but never read back."""
    fields = heading("resistances") | {"exact": matrix.dtype == object}
    if labels is not None:
        fields["labels"] = list(map(plain_label, labels))
    if matrix.dtype != object:
        fields["error"] = getattr(matrix, "error", 0.0)
    return fields | {"resistances": [list(map(_written, row)) for row in matrix.tolist()]}


def _written(value: Any) -> Any:
    return nested(value) if isinstance(value, RationalFunction) else value_text(value)


def _read_exact(item: Any) -> Any:
    if not isinstance(item, str):
        return read_nested(item)
    return inf if item == "inf" else parse_number(item)


def read_resistances(fields: Fields) -> Array:
    def read(rows: list[list[str]]) -> Array:
        if any(len(row) != len(rows) for row in rows):
            raise InputError("the matrix is not square")
        if not fields.take("exact", bool):
            return ApproximateArray.of(np.array(rows, dtype=float), fields.take("error", float))
        return np.array([list(map(_read_exact, row)) for row in rows], dtype=object)

    return fields.take("resistances", read)
