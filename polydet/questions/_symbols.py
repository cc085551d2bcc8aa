"""Telling symbols from numbers, among the values that a user gives for the edges."""

from typing import Any

import numpy as np

from polydet.base._arrays import is_list


def is_symbolic(value: Any) -> bool:
    """Tell whether a value is an expression: text, a polynomial, or one of SymPy or SymEngine."""
    if isinstance(value, str):
        return True
    library = type(value).__module__.partition(".")[0]
    if library in ("sympy", "symengine"):
        return not (value.is_Rational or value.is_Float)
    return library == "polydet" and not isinstance(value, float)


def symbols_of(graph: Any, given: Any) -> list[Any] | None:
    """Return the values for the edges if any is a symbol, and otherwise None.

    They are a sequence, or the name of an attribute in a graph of NetworkX.
    """
    if isinstance(given, str):
        if not hasattr(graph, "is_multigraph") or not hasattr(graph, "adj"):
            return None
        given = [value for *_, value in graph.edges(data=given)]
    elif hasattr(given, "tolist") and np.asarray(given).dtype.kind in "OU":
        given = given.tolist()
    if isinstance(given, np.ndarray) or not is_list(given):
        return None
    examples = {type(value): value for value in given}
    if any(map(is_symbolic, examples.values())):
        return list(given)
    return None


def has_symbols(graph: Any, given: Any) -> bool:
    return given is not None and symbols_of(graph, given) is not None
