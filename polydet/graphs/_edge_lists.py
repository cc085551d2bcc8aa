"""Graphs from lists of edges, whose third item is a weight or a mapping of attributes."""

from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from decimal import Decimal
from math import nan
from numbers import Real
from types import NoneType
from typing import Any

import numpy as np

from polydet.base._arrays import is_list
from polydet.base._errors import InputError
from polydet.base._notices import notify
from polydet.graphs._column import Column
from polydet.graphs._names import USUAL, is_weight_name
from polydet.graphs._parts import Parts
from polydet.rings._numbers import quoted

_FORBIDDING: ContextVar[float] = ContextVar("forbidding weight", default=nan)


def from_edges(
    edges: Iterable[Any],
    vertices: Iterable[Hashable] = (),
    directed: bool | None = None,
    weight: Hashable | None = USUAL,
) -> Parts:
    """`weight` names the attribute with the weights."""
    if type(edges).__module__ == "networkx.classes.reportviews":
        edges = _without_keys(edges)
    numbers = {label: k for k, label in enumerate(dict.fromkeys(vertices))}
    ends: list[int] = []
    thirds: list[Any] = []
    for edge in edges:
        try:
            u, v, third = edge if type(edge) is tuple and len(edge) == 3 else _as_triple(edge)
            ends += numbers.setdefault(u, len(numbers)), numbers.setdefault(v, len(numbers))
        except InputError as error:
            raise InputError(f"edge {len(thirds)}: {error}") from None
        except TypeError:
            raise InputError(f"edge {len(thirds)}: a label is not hashable") from None
        thirds.append(third)
    if any(label != label for label in numbers if isinstance(label, float | np.floating)):
        raise InputError("NaN cannot label a vertex")
    labels = tuple(numbers)
    tails, heads = np.array(ends, dtype=np.int64).reshape(-1, 2).T.copy()
    kinds = set(map(type, thirds))
    columns = {}
    if any(issubclass(kind, Mapping) for kind in kinds):
        records = [third if isinstance(third, Mapping) else {weight: third} for third in thirds]
        columns = {name: Column.of(values) for name, values in numeric_attributes(records).items()}
        thirds = [None if weight is None else record.get(weight) for record in records]
        kinds = set(map(type, thirds))
        if NoneType in kinds and weight is not None and (weight != USUAL or len(kinds) > 1):
            at = next(k for k, third in enumerate(thirds) if third is None)
            raise InputError(
                f"the edge ({quoted(labels[tails[at]])}, {quoted(labels[heads[at]])}) has no "
                f"attribute {weight!r}; give it one, or pass weight=None to give every edge weight "
                "1"
            )
        if kinds == {NoneType} and weight is not None and columns:
            name = next(filter(is_weight_name, columns), next(iter(columns)))
            notify(
                f'no edge has the attribute "weight", so each weighs 1; weight="{name}" uses that'
            )
    column = Column(np.ones_like(tails)) if kinds <= {NoneType} else Column.of(thirds)
    try:
        column.validate()
    except InputError:
        forbidden = np.flatnonzero([third == _FORBIDDING.get() for third in thirds])
        for edge in forbidden.tolist():
            thirds[edge] = 0.0
        column = Column.of(thirds)
        column.validate()
        return Parts(labels, tails, heads, column, directed, columns, forbidden=forbidden)
    return Parts(labels, tails, heads, column, directed, columns)


@contextmanager
def forbidding(weight: float) -> Iterator[None]:
    """Let an edge with this infinite weight be forbidden inside the block, and not an error."""
    token = _FORBIDDING.set(weight)
    try:
        yield
    finally:
        _FORBIDDING.reset(token)


def _without_keys(view: Any) -> Iterable[Any]:
    """A NetworkX view of edges. In a multigraph's, the third item may be a key and not a weight."""
    if "Edge" not in type(view).__name__:
        raise InputError("this view lists vertices, and not edges; pass the graph itself")
    if isinstance(view, Mapping):
        return (edge[:2] for edge in view)
    return (edge[:2] + edge[3:] for edge in view) if getattr(view, "keys", False) else view


def numeric_attributes(records: Sequence[Mapping[Any, Any]]) -> dict[str, list[Any]]:
    """List each attribute that holds a number somewhere: its value in each record, or None."""
    examples = {name: x for record in records for name, x in record.items() if x is not None}
    names = [k for k, x in examples.items() if isinstance(k, str) and isinstance(x, Real | Decimal)]
    return {name: [record.get(name) for record in records] for name in names}


def _as_triple(edge: Any) -> tuple[Any, ...]:
    if is_list(edge):
        if len(edge) == 2:
            return (*edge, None)
        if len(edge) == 3:
            return tuple(edge)
        if len(edge) == 4 and isinstance(edge[3], Mapping):  # A multigraph's (u, v, key, data).
            return edge[0], edge[1], edge[3]
    raise InputError(f"expected (u, v) or (u, v, weight), not {quoted(edge)}")
