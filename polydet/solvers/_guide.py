"""The merits of the edges for a solver's branching, which follow its decisions."""

from typing import Any

from polydet.base._arrays import Floats
from polydet.base._errors import NoTreesError
from polydet.base._limits import Limits
from polydet.base._notices import held_notices
from polydet.graphs._graph import parts_of
from polydet.questions._problem import Problem
from polydet.selection._incremental import DAMPINGS, IncrementalDensities

BRANCHINGS = (*DAMPINGS, "weight")

_SHAPING = "root", "any_root", "towards", "single_root", "forest", "include", "exclude"


class Guide:
    """The merits of the edges, for a problem that has trees."""

    def __init__(self, problem: Problem, branching: str, limits: Limits) -> None:
        self._by_weight = -parts_of(problem.graph).weight.ranks().astype(float)
        self._densities = None
        if branching in DAMPINGS:
            options: dict[str, Any] = {k: x for k, x in problem.options.items() if k in _SHAPING}
            with held_notices():
                self._densities = IncrementalDensities(
                    problem.graph, DAMPINGS[branching], limits=limits, **options
                )

    def merits(self, decisions: dict[int, bool]) -> Floats | None:
        """Return a number for each edge, the higher the better, or None if no tree is left."""
        densities = self._densities
        if densities is None:
            return self._by_weight
        made = densities.decisions
        kept = next(
            (k for k, (e, taken) in enumerate(made) if decisions.get(e) != taken), len(made)
        )
        for _ in made[kept:]:
            densities.undo()
        try:
            for edge, taken in sorted(decisions.items() - made[:kept], key=lambda own: not own[1]):
                (densities.require if taken else densities.forbid)(edge)
        except NoTreesError:
            return None
        return densities.densities
