"""`resistance_matrix` and `kirchhoff_index`."""

from collections.abc import Iterator
from dataclasses import replace
from math import inf
from typing import TYPE_CHECKING, Any, Unpack

import numpy as np

from polydet.base._arrays import Array, Indices, distinct
from polydet.base._options import public
from polydet.circuits._circuit import (
    Circuit,
    Conductance,
    Resistance,
    Wiring,
    circuit_of,
    symbolic_circuit,
)
from polydet.circuits._doubles import plan_in_doubles, relative_error
from polydet.circuits._exact import plan_exactly
from polydet.networks._network import Network
from polydet.questions._vocabulary import GraphLike
from polydet.rings._approximate import Approximate, ApproximateArray
from polydet.rings._numbers import Exact, ratio
from polydet.runtime._plan import Plan, together

if TYPE_CHECKING:
    from polydet.rings._rational import RationalFunction

# The bytes of an entry of the result: a double, or a fraction beyond its digits.
_DOUBLE, _FRACTION = 8, 160


@public
def resistance_matrix(
    graph: GraphLike,
    resistance: Resistance = None,
    multiplicity: Conductance = None,
    **options: Unpack[Wiring],
) -> Array:
    """Find the effective resistance between every two vertices.

    Returns:
        A square array in the order of the vertices, with `math.inf` where no path joins two. It
        holds ints and fractions for exact input, and rational functions for symbols. For floats it
        holds doubles, and its attribute `error` bounds the relative error of each.

    Raises:
        InputError: The graph is directed, or a resistance is negative.
        LimitError: The work would pass `limits`.

    Examples:
        >>> resistance_matrix([("a", "b", 2), ("b", "c", 3)], "weight").tolist()
        [[0, 2, 5], [2, 0, 3], [5, 3, 0]]
    """
    if symbolic := symbolic_circuit(graph, resistance, multiplicity, options):
        from polydet.circuits._symbolic import SymbolicCircuit

        return SymbolicCircuit(*symbolic).matrix()
    circuit = circuit_of(graph, resistance, multiplicity, options)
    has_floats = circuit.problem.has_floats
    parts = list(_components(circuit))
    plan = together([_plan(circuit, network) for _, network in parts])
    size = len(circuit.nodes)
    memory = plan.estimate.memory + size**2 * (2 * _DOUBLE if has_floats else _FRACTION)
    results = circuit.question.run(
        Plan(replace(plan.estimate, memory=memory), plan.run), "resistances"
    )
    matrix = np.full((len(circuit.parts),) * 2, inf, dtype=float if has_floats else object)
    for (nodes, _), (values, below) in zip(parts, results, strict=True):
        own = values if has_floats else _quotients(values, below)
        if len(parts) == 1:
            matrix = own
        else:
            matrix[np.ix_(nodes, nodes)] = own
    if len(matrix) < size:
        matrix = matrix[np.ix_(circuit.nodes, circuit.nodes)]
    return (
        ApproximateArray.of(matrix, relative_error(circuit.problem.shape)) if has_floats else matrix
    )


@public
def kirchhoff_index(
    graph: GraphLike,
    resistance: Resistance = None,
    multiplicity: Conductance = None,
    **options: Unpack[Wiring],
) -> "Exact | float | RationalFunction":
    """Add up the effective resistances of all pairs of vertices, each pair once.

    Returns:
        An exact number for ints and fractions, an `Approximate` for floats, and a rational function
        for symbols. It is `math.inf` if the graph is not connected.

    Raises:
        InputError: The graph is directed, or a resistance is negative.
        LimitError: The work would pass `limits`.

    Examples:
        >>> kirchhoff_index([("a", "b"), ("b", "c"), ("c", "a")])
        2
    """
    if symbolic := symbolic_circuit(graph, resistance, multiplicity, options):
        from polydet.circuits._symbolic import SymbolicCircuit

        return SymbolicCircuit(*symbolic).index()
    circuit = circuit_of(graph, resistance, multiplicity, options)
    if circuit.parts.any():
        return inf
    values, below = circuit.question.run(_plan(circuit, circuit.problem.shape), "resistances")
    sizes = np.bincount(circuit.nodes).astype(values.dtype)
    total = sizes @ values @ sizes
    if circuit.problem.has_floats:
        return Approximate(total / 2, total * relative_error(circuit.problem.shape))
    return ratio(int(total), 2 * below)


def _components(circuit: Circuit) -> Iterator[tuple[Indices, Network]]:
    """Yield the nodes of each component, and its network on those alone."""
    shape = circuit.problem.shape
    labels = circuit.parts[shape.tails]
    order = np.argsort(labels, kind="stable")
    count = int(circuit.parts.max()) + 1
    edges = np.split(order, np.searchsorted(labels[order], np.arange(1, count)))
    by_part = np.argsort(circuit.parts, kind="stable")
    nodes = np.split(by_part, np.cumsum(np.bincount(circuit.parts))[:-1])
    numbers = np.empty_like(by_part)
    for own_nodes, own_edges in zip(nodes, edges, strict=True):
        numbers[own_nodes] = np.arange(len(own_nodes))
        yield own_nodes, shape.keep(own_edges).relabelled(len(own_nodes), numbers)


def _plan(circuit: Circuit, network: Network) -> Plan[tuple[Array, int]]:
    """Plan the resistances of a connected network, as an array over a common denominator."""
    column = circuit.problem.multiplicity
    if column is not None and column.has_floats:
        return plan_in_doubles(network, column.doubles[network.ids]).then(lambda found: (found, 1))
    if column is None:
        return plan_exactly(network, 1)
    whole, scale = column.exact
    return plan_exactly(replace(network, factors=whole[network.ids]), scale)


def _quotients(numerators: Array, below: int) -> Array:
    """Divide a symmetric array. Equal entries are reduced once, since a gcd is slow."""
    values, which = distinct(numerators.ravel())
    quotients: Any = np.empty(len(values), dtype=object)
    quotients[:] = [ratio(int(value), below) for value in values.tolist()]
    return quotients[which].reshape(numerators.shape)
