"""A user's question about trees, reduced to one about all trees of a smaller network."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from polydet.base._arrays import Array, Indices, Integers, integers, is_list, scaled
from polydet.base._errors import InputError, NoTreesError, PolydetError
from polydet.base._notices import held_notices, notify
from polydet.graphs._column import Column
from polydet.graphs._convert import as_graph
from polydet.graphs._graph import Graph, column_of, graph_of, parts_of, positions_of
from polydet.graphs._names import USUAL
from polydet.networks._network import Network
from polydet.networks._root_arcs import are_root_arcs, penalised
from polydet.networks._spanning import least_weight, weight_range, why_no_trees
from polydet.questions._packing import Digit
from polydet.questions._rooting import Rooting, is_rooted, rooting_of
from polydet.rings._approximate import to_float
from polydet.rings._bounds import product
from polydet.rings._numbers import Exact, quoted, ratio

# The changes of options that may give a graph trees, with the words that advise each.
_REMEDIES: dict[str, dict[str, Any]] = {
    "towards=True (--towards) takes the trees that lead to the root": {"towards": True},
    "without towards, there are trees that lead away from the root": {"towards": False},
    "without single_root, there are trees": {"single_root": False},
    "forest=True (--forest) takes one tree in each component": {"forest": True},
    "any_root=True (--any-root), in place of the root, takes the trees from other vertices": {
        "root": None,
        "any_root": True,
    },
    "any_root=True with forest=True (--any-root --forest) takes one tree in each component": {
        "root": None,
        "any_root": True,
        "forest": True,
    },
}


class _Exact(NamedTuple):
    network: Network
    scale: int
    offset: int
    penalty: int = 0
    digits: tuple[Digit, ...] = ()


@dataclass(frozen=True, eq=False)
class Problem:
    """The user's trees are the `included` edges together with a tree of `shape`.

    Attributes:
        shape: It is `usable`, and has no weights yet. Arcs from a new root have the highest ids.
        conflict: Whether the choices of edges and roots leave no tree. Nor has `shape` one then.
        quota: The arcs from its root that a tree of `shape` must have, or 0 if any number may.
        heaviest: If so, the weights of `network` are negated, and so is `scale`.
        weights: If there are several, the network's weight has each as a digit.
        options: Those that the user gave.
    """

    graph: Graph
    rooting: Rooting
    shape: Network
    included: Indices
    excluded: Indices
    conflict: bool = False
    quota: int = 0
    heaviest: bool = False
    multiplicity: Column | None = None
    weights: tuple[Column, ...] = ()
    options: Mapping[str, Any] = field(default_factory=dict)

    @property
    def identity(self) -> tuple[Any, ...]:
        """The data that determine the user's trees, for a checkpoint's fingerprint. Not labels."""
        parts = parts_of(self.graph)
        rooting = self.rooting
        graph = len(parts.labels), parts.tails, parts.heads, *parts.weight.exact
        rarer: list[Any] = [("weight", *column.exact) for column in self.weights]
        if self.multiplicity:
            rarer.append(("multiplicity", *self.multiplicity.exact))
        if len(rooting.roots) > 1:
            rarer.append(("roots", *rooting.roots))
        if rooting.towards:
            rarer.append("towards")
        if rooting.single_root:
            rarer.append(("single root", *rooting.roots))
        return *graph, self.shape.root, self.shape.ids, self.included, *rarer

    @property
    def network(self) -> Network:
        """The shape with integers as weights and multiplicities."""
        return self._exact.network

    @property
    def scale(self) -> int:
        return self._exact.scale

    @property
    def offset(self) -> int:
        """What the user's tree weighs more than the network's, times the scale."""
        return self._exact.offset

    @property
    def penalty(self) -> int:
        """What each arc from the root weighs more in `network`, to keep to the quota."""
        return self._exact.penalty

    @property
    def digits(self) -> tuple[Digit, ...]:
        """How several weights make up the network's."""
        return self._exact.digits

    @property
    def has_floats(self) -> bool:
        """Whether counts are to be given as floats."""
        return self.multiplicity is not None and self.multiplicity.has_floats

    @cached_property
    def _exact(self) -> _Exact:
        digits: tuple[Digit, ...] = ()
        if self.weights:
            weights, digits = self._packed()
            scale, offset = 1, 0
        else:
            column = parts_of(self.graph).weight
            column.notify_of_near_ties()
            whole, scale = column.exact
            if self.heaviest:
                whole, scale = -whole, -scale
            weights = self.on_shape(whole, 0)
            offset = sum(whole[self.included].tolist())
        shape = self.shape
        factors = self.on_shape(self.multiplicity.exact[0], 1) if self.multiplicity else None
        network = Network(
            shape.size, shape.tails, shape.heads, weights, shape.ids, shape.root, factors
        )
        if not self.quota:
            return _Exact(network, scale, offset, 0, digits)
        network, penalty = penalised(network)
        return _Exact(network, scale, offset - self.quota * penalty, penalty, digits)

    def _packed(self) -> tuple[Integers, tuple[Digit, ...]]:
        weights = np.zeros_like(self.shape.weights)
        stride = 1
        digits = []
        free_edges = self.edges_in_a_tree - len(self.included)
        for column in self.weights:
            whole, scale = column.exact
            own = whole[self.shape.ids[self.shape.ids < len(whole)]]
            least = int(own.min()) if len(own) else 0
            step = (int(np.gcd.reduce(own - least)) if len(own) else 0) or 1
            small = integers(self.on_shape((whole - least) // step, 0))
            low, high = self.range_of(small)
            offset = sum(whole[self.included].tolist()) + least * free_edges
            digits.append(Digit(offset, step, scale, low, high))
            weights = weights + scaled(small, stride)
            stride *= high - low + 1
        return integers(weights), tuple(digits)

    @property
    def edges_in_a_tree(self) -> int:
        return len(self.graph.vertices) - self.rooting.trees

    def on_shape(self, values: Array, new: Any) -> Array:
        """Take a value for each of the user's edges to the shape. Any new arc gets `new`."""
        if self.rooting.any_root:
            values = np.append(values, np.full(self.shape.size, new))
        return values[self.shape.ids]

    def range_of(self, weights: Integers) -> tuple[int, int]:
        """Return the least and the greatest sum of these over a tree that keeps to the quota."""
        if self.obstacle:
            return 0, 0
        if not self.quota:
            return weight_range(self.shape, weights)

        def least(signed: Integers) -> int:
            network, penalty = penalised(self.shape.weighted(signed))
            return least_weight(network, network.weights) - self.quota * penalty

        return least(weights), -least(-weights)

    @cached_property
    def plain_weights(self) -> Integers:
        """The weights of `network`, without the penalty."""
        weights = self.network.weights
        if not self.quota:
            return weights
        return integers(weights - are_root_arcs(self.shape) * np.array(self.penalty, dtype=object))

    @cached_property
    def ends(self) -> tuple[int, int]:
        """The least and the greatest weight in `network` of one of the user's trees."""
        low, high = self.range_of(self.plain_weights)
        return low + self.quota * self.penalty, high + self.quota * self.penalty

    def limited(self, reach: int) -> int:
        """Cut an excess over the least weight short of any tree that is not the user's."""
        return min(reach, self.ends[1] - self.ends[0]) if self.quota else reach

    def in_units(self, weight: int) -> Exact:
        """Return the user's weight for a tree of the network."""
        return ratio(weight + self.offset, self.scale)

    def counted(self, count: int) -> Any:
        """Return the user's count for one in the network: a float if the multiplicities are."""
        value = self.counted_exactly(count)
        return to_float(value) if self.has_floats else value

    def counted_exactly(self, count: int) -> Exact:
        if self.multiplicity is None:
            return count
        above, below = self._unit
        return ratio(count * above, below)

    @cached_property
    def _unit(self) -> tuple[int, int]:
        assert self.multiplicity is not None
        whole, scale = self.multiplicity.exact
        return product(whole[self.included]), scale**self.edges_in_a_tree

    def tree(self, ids: Iterable[int]) -> tuple[int, ...]:
        """Return the user's tree for one of the network."""
        edges = self.graph.edge_count
        return tuple(sorted([*(edge for edge in ids if edge < edges), *self.included.tolist()]))

    def position(self, edge: Any) -> int:
        """Return the position of an edge that the user has given."""
        return positions_of(self.graph).of(edge, self.rooting.directed)

    def unweighted(self) -> "Problem":
        return replace(self, graph=graph_of(parts_of(self.graph).unweighted()))

    def by_first_weight(self) -> "Problem":
        """Return the same trees with only the first of several weights."""
        return replace(self, weights=())

    @cached_property
    def obstacle(self) -> str | None:
        """The reason that there is no tree, or None."""
        if self.conflict and len(self.included):
            return "no tree has all the included edges"
        if self.conflict:
            return "the root has no child"
        reason = why_no_trees(self.shape)
        if reason and self.rooting.any_root:
            return "no vertex reaches all the others" + (
                " in its component" if self.rooting.trees > 1 else ""
            )
        if reason and self.rooting.single_root:
            return "no child of the root is joined to all the other vertices without it"
        if reason and self.rooting.towards:
            return reason.replace("the root cannot reach", "no path leads to the root from")
        return reason

    def why_no_trees(self) -> str:
        """Say why there is no tree, and which option would give one."""
        if len(self.included) or len(self.excluded):
            unconditioned = replace(self, options={**self.options, "include": (), "exclude": ()})
            if unconditioned._has_trees_with({}):
                return f"{self.obstacle}, once edges are included or excluded"
        for advice, changes in _REMEDIES.items():
            is_apt = self.rooting.directed or not changes.get("any_root")
            if is_apt and self._has_trees_with(changes):
                return f"{self.obstacle}; {advice}"
        return str(self.obstacle)

    def _has_trees_with(self, changes: Mapping[str, Any]) -> bool:
        options = {**self.options, **changes, "weights": None, "weight": USUAL}
        options["multiplicity"] = self.multiplicity
        try:
            with held_notices():
                return not problem_of(self.graph, options).obstacle
        except PolydetError:
            return False

    def require_trees(self) -> None:
        if self.obstacle:
            raise NoTreesError(f"there is no spanning tree: {self.why_no_trees()}")

    def notify_if_no_trees(self) -> None:
        if self.obstacle:
            notify(f"no spanning tree: {self.why_no_trees()}")


def problem_of(source: Any, options: Mapping[str, Any]) -> Problem:
    """Apply the options that define the trees."""
    if isinstance(options.get("root"), Iterator):
        options = {**options, "root": list(options["root"])}
    weights = options.get("weights")
    weight = options.get("weight", USUAL) if weights is None else None
    damping = options.get("damping")
    graph = as_graph(source, weight, is_rooted(options), damping)
    rooting = rooting_of(graph, options)
    included, excluded = (
        positions_of(graph).of_all(options.get(name, ()), rooting.directed)
        for name in ("include", "exclude")
    )
    if len(excluded) and len(both := np.intersect1d(included, excluded)):
        raise InputError(f"edge {both[0]} is both included and excluded")
    options = {**options, "include": included, "exclude": excluded}
    multiplicity = _multiplicities(graph, options.get("multiplicity"))
    absent = parts_of(graph).forbidden
    if multiplicity:
        absent = np.union1d(absent, np.flatnonzero(multiplicity.signs == 0))
    shape, quota = None, 0
    if not (len(absent) and np.isin(included, absent).any()):
        excluded = np.union1d(excluded, absent) if len(absent) else excluded
        shape, quota = rooting.shape(included, excluded)
    several = _several_weights(graph, weights)
    if several:
        graph = graph_of(replace(parts_of(graph), weight=several[0]))  # Results show that one.
    none = included[:0]
    return Problem(
        graph,
        rooting,
        shape or Network(2, none, none, none, none),
        included,
        excluded,
        conflict=shape is None,
        quota=quota,
        heaviest=bool(options.get("heaviest")),
        multiplicity=multiplicity,
        weights=several,
        options=options,
    )


def _multiplicities(graph: Graph, given: Any) -> Column | None:
    if given is None:
        return None
    column = column_of(graph, given, "multiplicity")
    negative = np.flatnonzero(column.signs < 0)
    if len(negative):
        raise InputError(f"edge {negative[0]} has a negative multiplicity")
    return column


def _several_weights(graph: Graph, weights: Any) -> tuple[Column, ...]:
    if weights is None:
        return ()
    if not is_list(weights) or not len(weights):
        raise InputError(f"weights must be a list of names or sequences, not {quoted(weights)}")
    return tuple(column_of(graph, given, "weight") for given in weights)
