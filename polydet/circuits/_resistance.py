"""`effective_resistance`."""

from collections.abc import Hashable
from math import inf
from typing import TYPE_CHECKING, Unpack

from polydet.base._methods import MethodOption, require_method
from polydet.base._options import public
from polydet.circuits._circuit import (
    Conductance,
    Resistance,
    Wiring,
    circuit_of,
    grounded,
    symbolic_circuit,
)
from polydet.graphs._graph import positions_of
from polydet.questions._vocabulary import GraphLike
from polydet.rings._approximate import Approximate
from polydet.rings._numbers import Exact, ratio
from polydet.runtime._plan import together
from polydet.trees._partition import exponential, plan_partition
from polydet.trees._plans import plan_whole

if TYPE_CHECKING:
    from polydet.rings._rational import RationalFunction


class _Options(Wiring, MethodOption, total=False):
    """Those of a circuit, and the method for its two determinants."""


@public
def effective_resistance(
    graph: GraphLike,
    u: Hashable,
    v: Hashable,
    multiplicity: Conductance = None,
    *,
    resistance: Resistance = None,
    **options: Unpack[_Options],
) -> "Exact | float | RationalFunction":
    """Find the resistance between two vertices.

    It is the number of forests that separate them over the number of trees (Kirchhoff). So an edge
    in `include` is a short circuit, and one in `exclude` is cut.

    Args:
        u: One vertex.
        v: The other.

    Returns:
        An exact number for ints and fractions, an `Approximate` for floats, and a rational function
        for symbols. It is `math.inf` if no path joins the vertices.

    Raises:
        InputError: The graph is directed, a vertex is unknown, or a resistance is negative.
        LimitError: The work would pass `limits`.

    Examples:
        >>> effective_resistance([(0, 1, 2), (1, 2, 3), (2, 0, 4)], 0, 1, resistance="weight")
        Fraction(14, 9)
    """
    method = require_method(options.get("method", "auto"))
    symbolic = symbolic_circuit(graph, resistance, multiplicity, options)
    circuit = symbolic[0] if symbolic else circuit_of(graph, resistance, multiplicity, options)
    problem, question = circuit.problem, circuit.question
    ends = [int(circuit.nodes[positions_of(problem.graph).vertex(end)]) for end in (u, v)]
    if circuit.parts[ends[0]] != circuit.parts[ends[1]]:
        return inf
    if ends[0] == ends[1]:
        return Approximate(0) if problem.has_floats else 0
    if symbolic:
        from polydet.circuits._symbolic import SymbolicCircuit

        return SymbolicCircuit(*symbolic).between([(ends[0], ends[1])])[0]
    problems = grounded(circuit, ends), grounded(circuit, ends[:1])
    if problem.has_floats:
        plan = together(list(map(plan_partition, problems)))
        (forests, error), (trees, other_error) = question.run(plan, "resistance", *ends)
        return exponential(forests - trees, error + other_error)
    plans = [plan_whole(own.network, method) for own in problems]
    above, below = question.run(together(plans), "resistance", *ends)
    scale = problem.multiplicity.exact[1] if problem.multiplicity else 1
    return ratio(sum(above.values()) * scale, sum(below.values()))
