"""`IncrementalDensities`."""

from fractions import Fraction
from typing import Unpack

import numpy as np

from polydet.base._arrays import Floats
from polydet.base._errors import InputError, NoTreesError
from polydet.base._isolation import isolated
from polydet.base._options import public
from polydet.questions._problem import problem_of
from polydet.questions._selection import Selection
from polydet.questions._vocabulary import Edge, GraphLike, Number, Trees, WithMultiplicity
from polydet.runtime._settings import LimitsOption, Settings
from polydet.trees._damping import Damped

# Those of the two branchings of Delaite and Pesant.
DAMPINGS = {"maxSD*": Fraction(9, 10), "maxSD": Fraction(1)}


class _Options(Trees, WithMultiplicity, total=False):
    """A selection by weight cannot be updated, so it is not among these."""

    limits: LimitsOption


class IncrementalDensities:
    """Damped edge densities, in doubles, that follow the decisions of a search.

    Requiring or forbidding an edge takes O(n²), and undoing takes no time. The object watches its
    rounding error, and starts afresh in O(n³) before that reaches 1e-12. So does a decision that
    leaves almost none of the trees' mass, and any decision in a directed graph or with
    multiplicities.
    """

    @public
    def __init__(self, graph: GraphLike, damping: Number = 1, **options: Unpack[_Options]) -> None:
        """Start with no decisions but `include` and `exclude`, which cannot be undone.

        Args:
            damping: Count each tree x^weight times, for this positive x.

        Raises:
            InputError: The graph is malformed, or the options contradict each other.
            NoTreesError: There is no tree. The message says why.
            LimitError: The work would pass `limits`.

        Examples:
            >>> search = IncrementalDensities([(0, 1, 1), (1, 2, 1), (2, 0, 2)], 0.5)
            >>> search.require(0)
            >>> search.densities.round(3).tolist()
            [1.0, 0.667, 0.333]
        """
        from polydet.selection._tracker import Tracker

        selection = Selection.of({"damping": damping})
        self._problem = problem_of(graph, {**options, "damping": damping})
        self._problem.require_trees()
        damped = Damped.of(self._problem, selection.damping or 1, -1)
        self._tracker = Tracker(damped, self._problem, Settings.of(options).limits)

    @property
    @isolated
    def densities(self) -> Floats:
        """Each edge's density among the trees that obey the decisions. 0 and 1 are exact."""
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
    def require(self, edge: Edge) -> None:
        """Keep the trees with `edge`. If none has it, raise `NoTreesError` instead."""
        if not self._tracker.decide(self._problem.position(edge), True):
            raise NoTreesError(f"no remaining tree has edge {edge}")

    @isolated
    def forbid(self, edge: Edge) -> None:
        """Keep the trees without `edge`. If all have it, raise `NoTreesError` instead."""
        if not self._tracker.decide(self._problem.position(edge), False):
            raise NoTreesError(f"every remaining tree has edge {edge}")

    def undo(self) -> None:
        """Take back the latest decision."""
        if not self._tracker.decisions:
            raise InputError("there is no decision to undo")
        self._tracker.undo()
