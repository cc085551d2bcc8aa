"""A user's question about trees, reduced to one about all trees of a smaller network."""

from collections.abc import Hashable, Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from numbers import Integral
from typing import Any, NamedTuple

import numpy as np

from polydet.base._arrays import Array, Indices, Integers, integers, is_list, scaled
from polydet.base._errors import InputError, NoTreesError
from polydet.graphs._any_root import penalised, with_new_arcs
from polydet.graphs._column import Column
from polydet.graphs._convert import as_graph
from polydet.graphs._forest import components
from polydet.graphs._graph import Graph, column_of, graph_of, parts_of, root_numbers, shape_of
from polydet.graphs._network import Network
from polydet.graphs._packing import Digit
from polydet.graphs._spanning import least_weight, weight_range, why_no_trees
from polydet.rings._approximate import to_float
from polydet.rings._bounds import product
from polydet.rings._numbers import Exact, quoted, ratio


class _Exact(NamedTuple):
    network: Network
    scale: int
    offset: int
    digits: tuple[Digit, ...] = ()


@dataclass(frozen=True, eq=False)
class Problem:
    """The user's trees are the `included` edges together with a tree of `shape`.

    With `any_root`, that tree must have just one arc from the root, and the user never sees it.
    """

    graph: Graph
    shape: Network  # It is `usable`, and has no weights yet.
    included: Indices
    conflict: bool  # Whether no tree could have them all. The network then has no tree.
    roots: list[int]
    any_root: bool = False
    heaviest: bool = False  # If so, the weights of `network` are negated, and so is `scale`.
    multiplicity: Column | None = None
    weights: tuple[Column, ...] = ()  # If there are several.

    @property
    def identity(self) -> tuple[Any, ...]:
        """The data that determine the user's trees, for a checkpoint's fingerprint. Not labels."""
        parts, edges = parts_of(self.graph), (self.shape.ids, self.included)
        graph = len(parts.labels), parts.tails, parts.heads, *parts.weight.exact
        rarer: list[Any] = [("weight", *column.exact) for column in self.weights]
        rarer += [("multiplicity", *self.multiplicity.exact)] if self.multiplicity else []
        rarer += [("roots", *self.roots)] if len(self.roots) > 1 else []
        return *graph, self.shape.root, *edges, *rarer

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
    def digits(self) -> tuple[Digit, ...]:
        """How several weights make up the network's."""
        return self._exact.digits

    @property
    def has_floats(self) -> bool:
        """Whether counts are to be given as floats."""
        return self.multiplicity is not None and self.multiplicity.has_floats

    @cached_property
    def _exact(self) -> _Exact:
        network, digits = self.shape, None
        if self.weights:
            (weights, digits), scale, offset = self._packed(), 1, 0
        else:
            column, sign = parts_of(self.graph).weight, -1 if self.heaviest else 1
            column.notify_of_near_ties()
            whole, scale = (
                -column.exact[0] if self.heaviest else column.exact[0],
                sign * column.exact[1],
            )
            weights, offset = self.on_shape(whole, 0), sum(whole[self.included].tolist())
        factors = self.on_shape(self.multiplicity.exact[0], 1) if self.multiplicity else None
        network = Network(
            network.size, network.tails, network.heads, weights, network.ids, network.root, factors
        )
        if self.any_root:
            network, penalty = penalised(network)
            offset -= penalty
        return _Exact(network, scale, offset, digits or ())

    def _packed(self) -> tuple[Integers, tuple[Digit, ...]]:
        weights, stride, digits = 0 * self.shape.weights, 1, []
        for column in self.weights:
            whole, scale = column.exact
            own = whole[self.shape.ids[self.shape.ids < len(whole)]]
            least = int(own.min()) if len(own) else 0
            step = int(np.gcd.reduce(own - least)) or 1 if len(own) else 1
            small = integers(self.on_shape((whole - least) // step, 0))
            offset = sum(whole[self.included].tolist()) + least * (
                self.shape.size - 1 - self.any_root
            )
            digits.append(Digit(offset, step, scale, *self._ends(small)))
            weights, stride = (
                weights + scaled(small, stride),
                stride * (digits[-1].high - digits[-1].low + 1),
            )
        return integers(weights), tuple(digits)

    def on_shape(self, values: Array, new: Any) -> Array:
        """From a value for each of the user's edges. Any arc from a new root gets `new`."""
        ids = self.shape.ids
        return (
            np.append(values, np.full(self.shape.size, new))[ids] if self.any_root else values[ids]
        )

    def _ends(self, weights: Integers) -> tuple[int, int]:
        """The least and the greatest sum of these over a tree, without any arc from a new root."""
        if self.obstacle or not self.any_root:
            return (0, 0) if self.obstacle else weight_range(self.shape, weights)
        sides = (penalised(self.shape.weighted(sign * weights)) for sign in (1, -1))
        low, high = (least_weight(network, network.weights) - penalty for network, penalty in sides)
        return low, -high

    @cached_property
    def ends(self) -> tuple[int, int]:
        """The least and the greatest weight in `network` of one of the user's trees."""
        low, high = self._ends(weights := self.network.weights)
        penalty = int(weights[-1]) if self.any_root else 0
        return low + penalty, high + penalty

    def limited(self, reach: int) -> int:
        """An excess over the least weight, short of any tree that is not the user's."""
        return min(reach, self.ends[1] - self.ends[0]) if self.any_root else reach

    def in_units(self, weight: int) -> Exact:
        """The user's weight for a tree of the network."""
        return ratio(weight + self.offset, self.scale)

    def counted(self, count: int) -> Any:
        """The user's count for one in the network. It is a float if the multiplicities are."""
        if self.multiplicity is None:
            return count
        value = ratio(count * self._unit[0], self._unit[1])
        return to_float(value) if self.has_floats else value

    @cached_property
    def _unit(self) -> tuple[int, int]:
        assert self.multiplicity is not None
        (whole, scale), edges = (
            self.multiplicity.exact,
            len(self.graph.vertices) - max(1, len(self.roots)),
        )
        return product(whole[self.included]), scale**edges

    def tree(self, ids: Iterable[int]) -> tuple[int, ...]:
        """The user's tree for one of the network."""
        edges = self.graph.edge_count
        return tuple(sorted([*(edge for edge in ids if edge < edges), *self.included.tolist()]))

    @cached_property
    def obstacle(self) -> str | None:
        """The reason that there is no tree, or None."""
        if self.conflict:
            return "no tree has all the included edges"
        reason = why_no_trees(self.shape)
        return "no vertex reaches all the others" if reason and self.any_root else reason

    def require_trees(self) -> None:
        if reason := self.obstacle:
            raise NoTreesError(f"there is no spanning tree: {reason}")


def problem_of(
    source: Any,
    weight: Hashable | None,
    root: Any,
    include: Iterable[int],
    exclude: Iterable[int],
    any_root: bool = False,
    heaviest: bool = False,
    multiplicity: Any = None,
    weights: Any = None,
) -> Problem:
    if isinstance(source, Problem):
        return source
    if any_root and root is not None:
        raise InputError("choose root or any_root, not both")
    graph = as_graph(
        source, weight if weights is None else None, rooted=any_root or root is not None
    )
    roots, any_root = root_numbers(graph, root), bool(any_root) and graph.directed is not False
    shape = shape_of(graph, [0] if any_root else roots)
    if any_root:
        shape = replace(shape, size=shape.size + 1, root=shape.size)
    included, excluded = edge_numbers(include, graph), edge_numbers(exclude, graph)
    if len(excluded) and len(both := np.intersect1d(included, excluded)):
        raise InputError(f"edge {both[0]} is both included and excluded")
    column = None if multiplicity is None else column_of(graph, multiplicity, "multiplicity")
    if column:
        if len(negative := np.flatnonzero(column.signs < 0)):
            raise InputError(f"edge {negative[0]} has a negative multiplicity")
        excluded = np.union1d(excluded, np.flatnonzero(column.signs == 0))
    possible = not (column and (column.signs[included] == 0).any())
    rest, none = conditioned(shape, included, excluded) if possible else None, included[:0]
    if rest and any_root:
        rest = with_new_arcs(rest, graph.edge_count)
    shape = rest or Network(2, none, none, none, none)
    if several := _several_weights(graph, weights, heaviest):
        graph = graph_of(replace(parts_of(graph), weight=several[0]))  # Results show that one.
    return Problem(
        graph, shape, included, not rest, roots, any_root, bool(heaviest), column, several
    )


def _several_weights(graph: Graph, weights: Any, heaviest: bool) -> tuple[Column, ...]:
    if weights is None:
        return ()
    if not is_list(weights) or not len(weights):
        raise InputError(f"weights must be a list of names or sequences, not {quoted(weights)}")
    if heaviest:
        raise InputError("with several weights, no tree is the heaviest")
    return tuple(column_of(graph, given, "weight") for given in weights)


def edge_numbers(edges: Iterable[int], graph: Graph) -> Indices:
    if not isinstance(edges, Iterable):
        raise InputError(f"expected a list of edges' positions, not {quoted(edges)}")
    return np.array(sorted({edge_number(edge, graph) for edge in edges}), dtype=np.int64)


def edge_number(edge: Any, graph: Graph) -> int:
    if (
        not isinstance(edge, Integral)
        or isinstance(edge, bool)
        or not 0 <= int(edge) < graph.edge_count
    ):
        raise InputError(
            f"an edge is a position from 0 to {graph.edge_count - 1}, not {quoted(edge)}"
        )
    return int(edge)


def conditioned(network: Network, included: Any, excluded: Any) -> Network | None:
    """Contract some edges and delete others. None if no tree could have all of the former."""
    if not len(included) and not len(excluded):
        return network.usable()
    kept, chosen = np.ones(len(network.tails), dtype=bool), network.keep(included)
    kept[excluded] = False
    size, labels = components(network.size, chosen.tails, chosen.heads)
    if size != network.size - len(included):
        return None
    if network.root is not None:
        parents = np.bincount(np.append(chosen.heads, network.root), minlength=network.size)
        if parents.max() > 1:
            return None
        kept &= parents[network.heads] == 0
    return network.keep(kept).merged(size, labels)
