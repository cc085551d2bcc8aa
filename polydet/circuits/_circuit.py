"""A graph with a conductance on each edge."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from math import lcm
from typing import TYPE_CHECKING, Annotated, Any, TypeAlias

import numpy as np

from polydet.base._arrays import Indices, distinct, integers
from polydet.base._errors import InputError, LimitError
from polydet.base._options import Flag, Option
from polydet.graphs._column import Column
from polydet.graphs._convert import as_graph, notify_of_unused_weights
from polydet.graphs._direction import why_directed
from polydet.graphs._graph import Graph, column_of, parts_of, positions_of
from polydet.graphs._names import USUAL
from polydet.networks._forest import components
from polydet.questions._problem import Problem, problem_of
from polydet.questions._question import Question
from polydet.questions._selection import Selection
from polydet.questions._symbols import symbols_of
from polydet.questions._vocabulary import EdgeChoices, EdgeValues, WithDamping
from polydet.runtime._settings import Settings, Work

if TYPE_CHECKING:
    from polydet.trees._edge_symbols import EdgeSymbols

Resistance: TypeAlias = Annotated[
    EdgeValues | None,
    Option(
        None,
        "The resistance of each edge. By default it is 1, whatever the weights.",
        "Give the name of an attribute or a column, or a number for each edge. Zero is a short "
        "circuit.",
        Flag("COLUMN", str),
    ),
]
Conductance: TypeAlias = Annotated[
    EdgeValues | None,
    Option(
        None,
        "The conductance of each edge, in place of its resistance.",
        "Zero is an open circuit.",
        Flag("COLUMN", str),
    ),
]


class Wiring(EdgeChoices, WithDamping, Work, total=False):
    """An included edge is a short circuit, an excluded one is cut, and one conducts x^weight."""


@dataclass(frozen=True, eq=False)
class Circuit:
    """The question's shape has a node for each set of vertices that short circuits join.

    Attributes:
        question: Its multiplicities are the conductances.
        nodes: The node of each vertex.
        parts: The component of each node.
    """

    question: Question
    nodes: Indices
    parts: Indices

    @property
    def problem(self) -> Problem:
        return self.question.problem


def symbolic_circuit(
    source: Any, resistance: Any, multiplicity: Any, options: Mapping[str, Any]
) -> "tuple[Circuit, EdgeSymbols] | None":
    """Return the circuit and its conductances if those have symbols, and otherwise None."""
    values = symbols_of(source, multiplicity if resistance is None else resistance)
    if values is None:
        return None
    if options.get("damping") is not None:
        raise InputError("a damping does not go with symbols; multiply them by it first")

    from polydet.trees._edge_symbols import EdgeSymbols

    if resistance is None:
        symbols = EdgeSymbols(values, "multiplicity")
        return circuit_of(source, None, symbols.presence, options), symbols
    symbols = EdgeSymbols(values, "resistance")
    circuit = circuit_of(source, symbols.presence, multiplicity, options)
    symbols.terms = [symbols.context.reciprocal(terms or {0: 1}) for terms in symbols.terms]
    return circuit, symbols


def circuit_of(
    source: Any, resistance: Any, multiplicity: Any, options: Mapping[str, Any]
) -> Circuit:
    if resistance is not None and multiplicity is not None:
        raise InputError("choose resistance or multiplicity, not both")
    selection = Selection.of(options)
    has_values = resistance is not None or multiplicity is not None
    uses_weights = selection.damping is not None
    weight = options.get("weight", USUAL)
    graph = as_graph(source, weight) if uses_weights else _unweighted(source, weight, has_values)
    if graph.directed:
        raise InputError(f"a resistance needs an undirected graph; {why_directed(parts_of(graph))}")
    shorted = positions_of(graph).of_all(options.get("include", ()), False)
    excluded = positions_of(graph).of_all(options.get("exclude", ()), False)
    if len(both := np.intersect1d(shorted, excluded)):
        raise InputError(f"edge {both[0]} is both included and excluded")
    if resistance is not None:
        multiplicity, zeros = _conductances(column_of(graph, resistance, "resistance"))
        shorted = np.union1d(shorted, np.setdiff1d(zeros, excluded))
    problem = problem_of(graph, {"multiplicity": multiplicity, "exclude": excluded})
    parts = parts_of(graph)
    count, nodes = components(len(parts.labels), parts.tails[shorted], parts.heads[shorted])
    if len(shorted):
        problem = replace(problem, shape=problem.shape.merged(count, nodes))
    question = Question(problem, selection, Settings.of(options), "auto").undamped()
    question = replace(question, problem=question.problem.unweighted() if uses_weights else problem)
    shape = problem.shape
    return Circuit(question, nodes, components(shape.size, shape.tails, shape.heads)[1])


def _unweighted(source: Any, weight: Any, has_values: bool) -> Graph:
    """Convert a graph whose weights play no part, and say so if the user has given nothing else."""
    graph = as_graph(source, None)
    if weight is not None and not has_values:
        notify_of_unused_weights(
            source if isinstance(source, Graph) else graph,
            "each edge has resistance 1; --resistance {0} (resistance={0!r}) uses them, and "
            "--multiplicity {0} takes them as conductances",
        )
    return graph


def _conductances(resistances: Column) -> tuple[Column, Indices]:
    """Return the reciprocals, and the edges of resistance zero. Those get the conductance 1."""
    signs = resistances.signs
    if len(negative := np.flatnonzero(signs < 0)):
        raise InputError(f"edge {negative[0]} has a negative resistance")
    zeros = np.flatnonzero(signs == 0)
    if resistances.has_floats:
        conductances = 1 / np.where(signs == 0, 1, resistances.doubles)
        if not np.isfinite(conductances).all():
            raise LimitError("a resistance is too small for floats")
        return Column(conductances), zeros
    whole, scale = resistances.exact
    values, which = distinct(np.where(signs == 0, scale, whole))
    reciprocals = [Fraction(scale, value) for value in values.tolist()]
    below = lcm(*(number.denominator for number in reciprocals))
    return Column(integers([int(number * below) for number in reciprocals])[which], below), zeros


def grounded(circuit: Circuit, nodes: list[int]) -> Problem:
    """Merge these nodes into one, together with all that no current from them reaches."""
    is_merged = circuit.parts != circuit.parts[nodes[0]]
    is_merged[nodes] = True
    numbers = np.cumsum(~is_merged) * ~is_merged
    problem = circuit.problem
    return replace(problem, shape=problem.shape.merged(int(numbers.max()) + 1, numbers))
