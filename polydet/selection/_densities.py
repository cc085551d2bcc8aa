"""`edge_densities`, `filter_edges` and `edge_polynomials`."""

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from polydet._arrays import Floats, Indices
from polydet._display import data_frame, html_table
from polydet._limits import Limits, in_sequence
from polydet._methods.plan import Plan, Terms, execute, together
from polydet._methods.product import plan_product
from polydet._products import multiply
from polydet._running.watch import Folder, Settings, Watcher
from polydet._running.workers import Workers
from polydet._wide import UNIT_ROUNDOFF
from polydet.selection._damping import Decay, plan_damped, plan_damped_exactly
from polydet.selection._selection import Selection
from polydet.selection._structure import possible_and_certain
from polydet.selection._tally import plan_edge_counts, running_products
from polydet.selection._through import check_polynomials, plan_polynomials
from polydet.trees._distribution import WeightDistribution, distribution_of
from polydet.trees._export import edge_cells, edge_columns, plot_graph, to_networkx
from polydet.trees._graph import Graph
from polydet.trees._narrowing import narrow
from polydet.trees._pieces import pieces_of
from polydet.trees._plans import plan_block
from polydet.trees._problem import Problem, pose
from polydet.trees._spanning import why_no_trees

ADVICE = "--damping X works with any weights, and --round STEP coarsens them"


class Filtered(NamedTuple):
    """The edges in no selected tree, and those in every one, by position."""

    never: tuple[int, ...]
    always: tuple[int, ...]


@dataclass(frozen=True, eq=False, repr=False)
class EdgeDensities:
    """The share of the selected trees that has each edge. `edge_densities` returns one.

    Attributes:
        graph: The graph, whose `edges` give the order of everything here.
        densities: `Fraction`s, or floats if the damping was a float. They add up to n - 1.
            A density is 0 or 1 only if that is exactly so.
        counts: The number of selected trees through each edge; None with damping.
        trees: The number of selected trees; None with damping.
        error: 0 if the densities are exact, and else an estimate of their absolute error.
        directed: Whether the edges were taken as arcs.
    """

    graph: Graph
    densities: tuple[Any, ...]
    counts: tuple[int, ...] | None = None
    trees: int | None = None
    error: float = 0
    directed: bool = False

    @property
    def exact(self) -> bool:
        return not self.error

    @property
    def never(self) -> tuple[int, ...]:
        """The edges in no selected tree."""
        return tuple(edge for edge, density in enumerate(self.densities) if density == 0)

    @property
    def always(self) -> tuple[int, ...]:
        """The edges in every selected tree."""
        return tuple(edge for edge, density in enumerate(self.densities) if density == 1)

    def to_networkx(self) -> Any:
        """As `polydet.to_networkx`, with the attribute `density`, and `count` if there is one."""
        result = to_networkx(self.graph, directed=self.directed)
        for _, _, edge, data in result.edges(keys=True, data=True):
            data["density"] = self.densities[edge]
            if self.counts is not None:
                data["count"] = self.counts[edge]
        return result

    def to_numpy(self) -> Floats:
        """The densities as doubles."""
        return np.array(list(map(float, self.densities)))

    def to_pandas(self) -> Any:
        """A data frame by edge: `u`, `v`, `weight`, `density` as a double, and any `count`."""
        columns = edge_columns(self.graph, range(len(self.densities))) | {
            "density": self.to_numpy().tolist()
        }
        return data_frame(
            columns | ({} if self.counts is None else {"count": list(self.counts)}), "edge"
        )

    def plot(self, *, ax: Any = None) -> Any:
        """Draw the graph, at its own coordinates if it has any, and return Matplotlib's axes."""
        return plot_graph(self.graph, self.to_numpy().tolist(), "edge densities", "density", ax)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, EdgeDensities):
            return NotImplemented
        return self._key() == other._key()

    def __hash__(self) -> int:
        return hash(self.densities)

    def _key(self) -> tuple[Any, ...]:
        graph = self.graph.vertices, self.graph.edges, self.directed
        return *graph, self.densities, self.counts, self.trees, self.error

    def _repr_html_(self) -> str:
        return html_table(
            f"Densities of {len(self.densities):,} edges" + ", approximate" * (not self.exact),
            ("edge", "u", "v", "weight", "density"),
            range(len(self.densities)),
            lambda edge: [*edge_cells(self.graph, edge), f"{float(self.densities[edge]):.6g}"],
        )

    def __repr__(self) -> str:
        shown = ", ".join(f"{float(density):.4g}" for density in self.densities[:8])
        more, kind = ", …" * (len(self.densities) > 8), "exact" if self.exact else "approximate"
        return f"<EdgeDensities of {len(self.densities):,} edges, {kind}: {shown}{more}>"


def edge_densities(
    graph: Any,
    *,
    total: Any = None,
    within: Any = None,
    epsilon: Any = None,
    damping: Any = None,
    root: Hashable | None = None,
    include: Iterable[int] = (),
    exclude: Iterable[int] = (),
    workers: int | None = None,
    weight: Hashable | None = "weight",
    limits: Limits | None = None,
    progress: Watcher = True,
    checkpoint: Folder = None,
    executor: Any = None,
) -> EdgeDensities:
    """The share of the selected spanning trees that has each edge (Delaite and Pesant).

    All edges together cost about five wst-polynomials, or O(n³) with damping. At most one of the
    four ways to select may be given; with none, all trees count equally. The minimum is that of
    the trees that obey `include` and `exclude`. Other arguments are those of `wst_polynomial`.

    Args:
        total: Select the trees of exactly this weight.
        within: Select those that weigh at most this much more than the minimum.
        epsilon: The same, as a share of the minimum's absolute value.
        damping: Count each tree x^weight times, for this positive x. A `Fraction` gives exact
            densities, and a float gives floats.

    Raises:
        NoTreesError: The selection is empty.

    >>> edge_densities([(0, 1, 1), (0, 1, 1), (0, 1, 2)], within=0).counts
    (1, 1, 0)
    """
    selection, problem = (
        Selection.of(total, within, epsilon, damping),
        pose(graph, weight, root, include, exclude),
    )
    problem.require_trees()
    result = EdgeDensities(problem.graph, (), directed=problem.network.root is not None)
    edges = range(problem.graph.edge_count)
    settings = Settings(workers, limits, progress, checkpoint, executor)
    question = "densities", problem.identity, selection.identity
    if selection.damping is None:
        plan = plan_edge_counts(selection.band(problem))
        trees, found = execute(plan, settings, question, ADVICE)
        if not trees:
            selection.refuse(problem)
        found |= dict.fromkeys(problem.included.tolist(), trees)
        counts = tuple(found.get(edge, 0) for edge in edges)
        return replace(result, densities=shares_of(counts, trees), counts=counts, trees=trees)
    if selection.exact:
        exactly = plan_damped_exactly(problem.network, selection.damping, problem.scale)
        shares = execute(exactly, settings, question)
        shares |= dict.fromkeys(problem.included.tolist(), Fraction(1))
        return replace(result, densities=tuple(shares.get(edge, Fraction(0)) for edge in edges))
    decay = Decay.of(selection.damping, problem.scale)
    floats = execute(
        plan_damped(decay.oriented(problem.network), decay, len(edges)), settings, question
    )
    possible, certain = possible_and_certain(problem.network)
    densities = _settled(floats, possible, np.append(certain, problem.included))
    error = 8 * UNIT_ROUNDOFF * (problem.network.size + 8)
    return replace(result, densities=tuple(densities.tolist()), error=error)


def shares_of(counts: tuple[int, ...], trees: int) -> tuple[Fraction, ...]:
    """Each distinct count is reduced once, since a gcd of such numbers is slow."""
    shares = {count: Fraction(count, trees) for count in set(counts)}
    return tuple(shares[count] for count in counts)


def _settled(densities: Floats, possible: Indices, certain: Indices) -> Floats:
    """Exactly 0 and 1 where the graph says so, and strictly between them everywhere else."""
    result = np.zeros_like(densities)
    result[possible] = densities[possible].clip(1e-300, 1 - UNIT_ROUNDOFF)
    result[certain] = 1
    return result


def filter_edges(
    graph: Any,
    *,
    total: Any = None,
    within: Any = None,
    epsilon: Any = None,
    root: Hashable | None = None,
    include: Iterable[int] = (),
    exclude: Iterable[int] = (),
    workers: int | None = None,
    weight: Hashable | None = "weight",
    limits: Limits | None = None,
    progress: Watcher = True,
    checkpoint: Folder = None,
    executor: Any = None,
) -> Filtered:
    """The edges in no selected tree, and those in every one, decided exactly.

    The arguments are those of `edge_densities`. It counts trees only for `total`, and for a
    distance from the minimum in a directed graph. Otherwise it takes near-linear time.

    >>> filter_edges([(0, 1, 1), (1, 2, 1), (2, 0, 9)], within=3)
    Filtered(never=(2,), always=(0, 1))
    """
    selection, problem = (
        Selection.of(total, within, epsilon),
        pose(graph, weight, root, include, exclude),
    )
    problem.require_trees()
    settings = Settings(workers, limits, progress, checkpoint, executor)
    possible, certain = _possible_and_certain(problem, selection, settings)
    never = np.delete(np.arange(problem.graph.edge_count), [*possible, *problem.included])
    return Filtered(tuple(never.tolist()), tuple(sorted(map(int, (*certain, *problem.included)))))


def _possible_and_certain(
    problem: Problem, selection: Selection, settings: Settings
) -> tuple[Sequence[int] | Indices, Sequence[int] | Indices]:
    network, reach = problem.network, selection.reach(problem)
    if selection.total is None and reach is None:
        return possible_and_certain(network)
    if (
        reach is not None and network.root is None
    ):  # One exchange reaches the best tree with or without an edge.
        forced, blocks = narrow(network, reach)[1]
        return np.concatenate([part.ids for part in (forced, *blocks)]), forced.ids
    question = "densities", problem.identity, selection.identity
    trees, counts = execute(plan_edge_counts(selection.band(problem)), settings, question)
    if not trees:
        selection.refuse(problem)
    return list(counts), [edge for edge, count in counts.items() if count == trees]


def edge_polynomials(
    graph: Any,
    *,
    root: Hashable | None = None,
    include: Iterable[int] = (),
    exclude: Iterable[int] = (),
    workers: int | None = None,
    weight: Hashable | None = "weight",
    limits: Limits | None = None,
    progress: Watcher = True,
    checkpoint: Folder = None,
    executor: Any = None,
) -> list[WeightDistribution]:
    """For every edge, the number of spanning trees of each weight that have it.

    The arguments are those of `wst_polynomial`. For one edge e, `wst_polynomial(graph,
    include=[e])` is quicker.

    >>> print(edge_polynomials([(0, 1, 0), (1, 2, 1), (2, 0, 1)])[1])
    x + x^2
    """
    problem = pose(graph, weight, root, include, exclude)
    plan = Plan.known({}) if why_no_trees(problem.network) else _plan_polynomials(problem)
    settings = Settings(workers, limits, progress, checkpoint, executor)
    found: dict[int, Terms] = execute(plan, settings, ("edge polynomials", problem.identity))
    edges = range(problem.graph.edge_count)
    return [distribution_of(found.get(edge, {}), problem.scale, problem.offset) for edge in edges]


def _plan_polynomials(problem: Problem) -> Plan[dict[int, Terms]]:
    forced, blocks = pieces_of(problem.network)
    factors, each = (
        [plan_block(block, "auto") for block in blocks],
        list(map(plan_polynomials, blocks)),
    )

    def run(workers: Workers) -> dict[int, Terms]:
        wholes = [{int(forced.weights.sum()): 1}, *together([f.plan for f in factors]).run(workers)]
        prefixes, suffixes = (
            running_products(wholes, None),
            running_products(wholes[::-1], None)[::-1],
        )
        found = dict.fromkeys([*forced.ids.tolist(), *problem.included.tolist()], prefixes[-1])
        for k, (block, plan) in enumerate(zip(blocks, each, strict=True), 1):
            through, others = plan.run(workers), multiply(prefixes[k], suffixes[k + 1])
            check_polynomials(block, wholes[k], through)
            if others != {0: 1}:
                through = [multiply(terms, others) for terms in through]
            found |= zip(block.ids.tolist(), through, strict=True)
        return found

    product, edges = plan_product(factors).estimate, len(problem.network.tails)
    outline = sum(factor.outline.terms for factor in factors) * (
        100 + sum(f.outline.bits for f in factors) / 8
    )
    estimate = in_sequence([product, *(plan.estimate for plan in each)])
    return Plan(replace(estimate, memory=estimate.memory + edges * outline), run)
