"""`stationary_distribution`, by the Markov chain tree theorem."""

from collections.abc import Hashable
from dataclasses import replace
from typing import TYPE_CHECKING, Any, Unpack

import numpy as np

from polydet.base._errors import InputError, LimitError, NoTreesError
from polydet.base._options import public
from polydet.base._words import plural
from polydet.graphs._graph import Graph, column_of, graph_of, parts_of
from polydet.graphs._objects import from_object
from polydet.networks._network import Network
from polydet.questions._problem import problem_of
from polydet.questions._question import Question
from polydet.questions._selection import Band, Selection
from polydet.questions._symbols import symbols_of
from polydet.questions._vocabulary import EdgeValues, GraphLike
from polydet.rings._approximate import Approximate
from polydet.rings._extended import UNIT_ROUNDOFF, Extended, ldexp
from polydet.rings._numbers import Exact, quoted, ratio
from polydet.runtime._plan import Plan
from polydet.runtime._settings import Settings, Work
from polydet.runtime._workers import Workers
from polydet.selection._block_counts import plan_edge_counts
from polydet.selection._probabilities import Probabilities
from polydet.trees._elimination import EliminationOrder

if TYPE_CHECKING:
    from polydet.rings._rational import RationalFunction


@public
def stationary_distribution(
    graph: GraphLike, rates: EdgeValues = "weight", **options: Unpack[Work]
) -> "dict[Hashable, Exact | Approximate | RationalFunction]":
    """Find the long-run share of time that a Markov chain spends in each state.

    Each arc is a transition, and an undirected edge is one in each direction. A state's
    probability is in proportion to the trees that lead to it, each counted as the product of its
    rates. On floats nothing is subtracted (Grassmann, Taksar and Heyman), so even the tiniest
    probability keeps nearly all its digits.

    Args:
        rates: The name of an attribute or a column, or a rate for each arc. Transition
            probabilities serve too, since loops do not matter. They may be symbols.

    Returns:
        Each vertex's probability. It is exact for exact rates, an `Approximate` for floats, and a
        rational function for symbols.

    Raises:
        InputError: A rate is negative, or the chain is reducible.
        LimitError: The work would pass `limits`, or a probability the range of floats.

    Examples:
        >>> stationary_distribution([("on", "off"), ("off", "on")], [1, 3])
        {'on': Fraction(3, 4), 'off': Fraction(1, 4)}
    """
    symbols = symbols_of(graph, rates)
    source = graph if isinstance(graph, Graph) else graph_of(from_object(graph, None, rooted=True))
    values: Any = symbols or _rates(source, rates)
    chain, values = _as_arcs(source, values)
    if symbols:
        return Probabilities(
            zip(chain.vertices, _symbolically(chain, values, Settings.of(options)), strict=True)
        )
    question = _question(chain, values, Settings.of(options))
    found = _in_doubles(question) if question.problem.has_floats else _exactly(question)
    return Probabilities(zip(chain.vertices, found, strict=True))


def _question(chain: Graph, rates: Any, settings: Settings) -> Question:
    """Ask for the trees that lead to any state, in a chain that must be irreducible."""
    options = {"any_root": True, "towards": True, "weight": None, "multiplicity": rates}
    problem = problem_of(chain, options)
    _require_irreducible(problem.shape, chain)
    return Question(problem, Selection(), settings, "auto")


def _symbolically(chain: Graph, rates: list[Any], settings: Settings) -> "list[RationalFunction]":
    from polydet.selection._symbolic_chain import latitude_for_rates, symbolic_shares
    from polydet.trees._edge_symbols import EdgeSymbols

    latitude = latitude_for_rates(_question(chain, None, settings), rates)
    symbols = EdgeSymbols(rates, "rate")
    return symbolic_shares(_question(chain, symbols.presence, settings), symbols, latitude)


def _rates(graph: Graph, given: Any) -> Any:
    column = column_of(graph, given, "rate")
    parts = parts_of(graph)
    is_loop = parts.tails == parts.heads  # The diagonal of a generator is negative.
    negative = np.flatnonzero((column.signs < 0) & ~is_loop)
    if len(negative):
        raise InputError(f"edge {negative[0]} has a negative rate")
    return column


def _as_arcs(graph: Graph, values: Any) -> tuple[Graph, Any]:
    """Return the transitions, without loops, and the rate of each."""
    parts = parts_of(graph)
    if isinstance(values, list) and len(values) != graph.edge_count:
        raise InputError(
            f"there are {plural(len(values), 'rate')} for {plural(graph.edge_count, 'edge')}"
        )
    edges = np.flatnonzero(parts.tails != parts.heads)
    tails, heads = parts.tails[edges], parts.heads[edges]
    if graph.directed is False:
        tails, heads = np.append(tails, heads), np.append(heads, tails)
        edges = np.tile(edges, 2)
    arcs = replace(parts.select(edges), tails=tails, heads=heads, directed=True)
    own = (
        [values[edge] for edge in edges.tolist()]
        if isinstance(values, list)
        else values.select(edges)
    )
    return graph_of(arcs), own


def _require_irreducible(shape: Network, chain: Graph) -> None:
    """The new root has an arc to each state that all others lead to, if there are such."""
    reached = shape.heads[shape.tails == shape.root]
    if len(reached) == len(chain.vertices):
        return
    if not len(reached):
        raise NoTreesError(
            "the chain is reducible: no state can be reached from all others, so it has many "
            "stationary distributions"
        )
    transient = chain.vertices[np.delete(np.arange(len(chain.vertices)), reached)[0]]
    raise InputError(
        f"the chain is reducible: {quoted(transient)} cannot be reached from "
        f"{quoted(chain.vertices[reached[0]])}; keep only the states that it can reach"
    )


def _exactly(question: Question) -> list[Exact]:
    """Count the trees through each arc from the new root."""
    problem = question.problem
    plan = plan_edge_counts(Band.everything(problem.network, True))
    trees, counts = question.run(plan, "stationary")
    first = problem.graph.edge_count
    return [ratio(counts[first + k], trees) for k in range(len(problem.graph.vertices))]


def _in_doubles(question: Question) -> list[Approximate]:
    problem = question.problem
    assert problem.multiplicity is not None
    size = len(problem.graph.vertices)
    if size == 1:
        return [Approximate(1)]
    arcs = replace(problem.shape.keep(problem.shape.tails < size), size=size, root=0)
    leaving = arcs.keep(arcs.heads == 0)  # The transitions out of state 0, since arcs are reversed.
    network = arcs.usable()
    order = EliminationOrder(network)
    estimate = order.estimate()
    rates = problem.multiplicity.doubles

    def run(_: Workers) -> Extended:
        from polydet.kernels.floating._densities import eliminated
        from polydet.kernels.floating._stationary import occupations

        mesh = eliminated(*order.arrays, Extended.of(rates[network.ids]), estimate.seconds)
        return occupations(mesh, order.positions[leaving.tails], Extended.of(rates[leaving.ids]))

    mantissas, powers = question.run(Plan(estimate, run), "stationary")
    shares = ldexp(mantissas, powers - powers.max())[order.positions]
    shares /= shares.sum()
    if shares.min() < np.finfo(float).tiny:
        raise LimitError("a probability is below the range of floats; give the rates as fractions")
    error = 2 * order.error + UNIT_ROUNDOFF * (2 * len(rates) + 8 * size)
    return [Approximate(share, share * error) for share in shares.tolist()]
