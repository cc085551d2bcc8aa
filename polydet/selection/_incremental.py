"""`IncrementalDensities`."""

from collections.abc import Hashable
from typing import Any

import numpy as np

from polydet.base._arrays import Floats
from polydet.base._errors import InputError, NoTreesError
from polydet.base._isolation import isolated
from polydet.base._limits import Limits
from polydet.graphs._problem import edge_number, problem_of
from polydet.selection._selection import Selection
from polydet.trees._damping import Damped


class IncrementalDensities:
    """Damped edge densities, in doubles, that follow the decisions of a search.

    Requiring or forbidding an edge takes O(n²), and undoing takes no time. The object watches its
    rounding error, and starts afresh in O(n³) before that reaches 1e-12. So does a decision that
    leaves almost none of the trees' mass, and any decision in a directed graph or with
    multiplicities.

    Args:
        graph: As for `wst_polynomial`, like the arguments after `damping`.
        damping: Each tree counts x^weight times, for this positive x.

    >>> search = IncrementalDensities([(0, 1, 1), (1, 2, 1), (2, 0, 2)], 0.5)
    >>> search.require(0)
    >>> search.densities.round(3).tolist()
    [1.0, 0.667, 0.333]
    """

    @isolated
    def __init__(
        self,
        graph: Any,
        damping: Any = 1,
        *,
        multiplicity: Any = None,
        root: Any = None,
        any_root: bool = False,
        weight: Hashable | None = "weight",
        limits: Limits | None = None,
    ) -> None:
        from polydet.selection._tracker import Tracker

        problem = problem_of(graph, weight, root, (), (), any_root, False, multiplicity)
        problem.require_trees()
        damped = Damped.of(problem, Selection.of(None, None, None, damping).damping or 1, -1)
        self._graph = problem.graph
        self._tracker = Tracker(damped, problem.graph.edge_count, problem.any_root, limits)

    @property
    @isolated
    def densities(self) -> Floats:
        """In edge order, among the trees that obey the decisions. 0 and 1 are exact."""
        return self._tracker.densities

    @property
    def never(self) -> tuple[int, ...]:
        """The edges that are forbidden, or that the decisions leave in no tree."""
        return tuple(np.flatnonzero(self.densities == 0).tolist())

    @property
    def always(self) -> tuple[int, ...]:
        """The edges that are required, or that the decisions leave in every tree."""
        return tuple(np.flatnonzero(self.densities == 1).tolist())

    @property
    def decisions(self) -> tuple[tuple[int, bool], ...]:
        """Each decided edge and whether it was required, oldest first."""
        return tuple(self._tracker.decisions)

    @isolated
    def require(self, edge: int) -> None:
        """Keep the trees with this edge. If none has it, raise `NoTreesError` instead."""
        if not self._tracker.decide(edge_number(edge, self._graph), True):
            raise NoTreesError(f"no remaining tree has edge {edge}")

    @isolated
    def forbid(self, edge: int) -> None:
        """Keep the trees without this edge. If all have it, raise `NoTreesError` instead."""
        if not self._tracker.decide(edge_number(edge, self._graph), False):
            raise NoTreesError(f"every remaining tree has edge {edge}")

    def undo(self) -> None:
        """Take back the latest decision."""
        if not self._tracker.decisions:
            raise InputError("there is no decision to undo")
        self._tracker.undo()
