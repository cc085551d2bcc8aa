"""The position of an edge, which a user gives as a number or by its two ends."""

from collections.abc import Hashable, Iterable
from functools import cached_property
from numbers import Integral
from typing import Any

import numpy as np

from polydet.base._arrays import Indices, is_list
from polydet.base._errors import InputError
from polydet.graphs._parts import Parts
from polydet.rings._numbers import quoted


class Positions:
    """Finds the edges of one graph. Its tables are built when ends are first given."""

    def __init__(self, parts: Parts) -> None:
        self._parts = parts

    @cached_property
    def _vertices(self) -> dict[Hashable, int]:
        return {label: k for k, label in enumerate(self._parts.labels)}

    @cached_property
    def _sorted(self) -> tuple[Indices, Indices]:
        """A number for each edge's two ends, ascending, and the edges in that order."""
        keys = self._parts.tails * len(self._parts.labels) + self._parts.heads
        order = np.argsort(keys, kind="stable")
        return keys[order], order

    def vertex(self, label: Any, role: str = "") -> int:
        try:
            return self._vertices[label]
        except (KeyError, TypeError):
            raise InputError(f"{role}{quoted(label)} is not a vertex") from None

    def is_vertex(self, label: Any) -> bool:
        try:
            return label in self._vertices
        except TypeError:
            return False

    def _arcs(self, tail: int, head: int) -> list[int]:
        keys, order = self._sorted
        key = tail * len(self._parts.labels) + head
        return order[np.searchsorted(keys, key) : np.searchsorted(keys, key, "right")].tolist()

    def between(self, u: Any, v: Any, directed: bool) -> int:
        tail, head = self.vertex(u), self.vertex(v)
        forward, backward = self._arcs(tail, head), self._arcs(head, tail)
        found = forward if directed else sorted({*forward, *backward})
        if len(found) == 1:
            return found[0]
        if directed:
            noun = "arc"
            ends = f"from {quoted(u)} to {quoted(v)}"
        else:
            noun = "edge"
            ends = f"between {quoted(u)} and {quoted(v)}"
        if not found:
            remark = f", but arc {backward[0]} leads the other way" if backward else ""
            raise InputError(f"there is no {noun} {ends}{remark}")
        shown = ", ".join(map(str, found[:20])) + (", …" if len(found) > 20 else "")
        raise InputError(f"there are {len(found):,} {noun}s {ends}; give one position of {shown}")

    def of(self, edge: Any, directed: bool) -> int:
        """Return the position of an edge. Its ends are in order if the graph is `directed`."""
        count = len(self._parts.tails)
        if isinstance(edge, Integral) and not isinstance(edge, bool) and 0 <= int(edge) < count:
            return int(edge)
        if is_list(edge) and len(edge) == 2:
            return self.between(edge[0], edge[1], directed)
        raise InputError(
            f"an edge is a position from 0 to {count - 1}, or a pair of its ends, "
            f"not {quoted(edge)}"
        )

    def of_all(self, edges: Any, directed: bool) -> Indices:
        """Return the distinct positions of some edges, ascending."""
        if not isinstance(edges, Iterable) or isinstance(edges, str):
            raise InputError(f"expected a list of edges, not {quoted(edges)}")
        return np.array(sorted({self.of(edge, directed) for edge in edges}), dtype=np.int64)
