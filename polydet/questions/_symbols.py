"""Telling symbols from numbers, among the values that a user gives for the edges."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from polydet.base._arrays import is_list, package_of
from polydet.graphs._graph import Graph, parts_of
from polydet.tables._frames import values_of
from polydet.tables._numerals import is_numeric


def symbols_of(graph: Any, given: Any) -> list[Any] | None:
    """Return the values for the edges if any is a symbol, and otherwise None.

    They are a sequence, or the name of a column or an attribute.
    """
    if isinstance(given, str):
        given = _named(graph, given)
    if hasattr(given, "to_numpy") or isinstance(given, np.ndarray):
        given = values_of(given) if np.asarray(given).dtype.kind in "OUT" else None
    if not is_list(given):
        return None
    examples = {type(value): value for value in given if not _is_plain_number(value)}
    return list(given) if any(map(_is_symbolic, examples.values())) else None


def _named(graph: Any, name: str) -> Any:
    if isinstance(graph, Graph):
        return parts_of(graph).expressions.get(name)
    if hasattr(graph, "is_multigraph") and hasattr(graph, "adj"):
        return [value for *_, value in graph.edges(data=name)]
    if isinstance(graph, Mapping):
        return graph.get(name)
    return graph[name] if name in getattr(graph, "columns", ()) else None


def _is_plain_number(value: Any) -> bool:
    if isinstance(value, str):
        return is_numeric(value)
    return package_of(value) in ("sympy", "symengine") and bool(value.is_Rational or value.is_Float)


def _is_symbolic(value: Any) -> bool:
    """Tell whether a value is an expression: text, a polynomial, or one of SymPy or SymEngine."""
    if package_of(value) == "polydet":
        return not isinstance(value, float)
    return isinstance(value, str) or hasattr(value, "free_symbols")
