"""What exact counting can do for a search: trees of a given total, and a branching."""

from collections.abc import Hashable
from fractions import Fraction
from typing import Any

from polydet.base._errors import LimitError, NoTreesError
from polydet.base._limits import Limits
from polydet.search._node import SearchNode
from polydet.search._task import Task
from polydet.selection._densities import edge_densities
from polydet.selection._sampling import sample_trees

# The branching `exact` counts the trees within this share of a node's minimum.
_EPSILON = Fraction(1, 20)

# Exact counting may help the search only while it is this quick.
_QUICK = Limits(seconds=2)

_SAMPLES = 50


def trees_of_total(task: Task, rooting: dict[str, Hashable]) -> list[list[int]] | None:
    """Draw trees of the wanted total. Return None if exact counting shows that there are none."""
    count = task.graph.edge_count
    given: dict[str, Any] = {"include": task.included[task.included < count], **rooting}
    total = Fraction(task.total or 0, task.scale)
    try:
        trees = sample_trees(
            task.graph, _SAMPLES, total=total, exclude=task.excluded, rng=0, limits=_QUICK, **given
        )
    except NoTreesError:
        return None
    except LimitError:
        return []
    return [[*tree, *task.whole.ids[count:].tolist()] for tree in trees]


def by_exact_density(options: dict[str, Any], node: SearchNode) -> tuple[int, bool] | None:
    """Branch as maxSD* does, on exact densities. Where those are out of reach, leave the choice."""
    given: dict[str, Any] = {"include": node.required, "exclude": node.forbidden, **options}
    try:
        found = edge_densities(
            node.graph, epsilon=_EPSILON, limits=_QUICK, workers=1, progress=False, **given
        )
    except (LimitError, NoTreesError):
        return None
    return max(node.free, key=found.densities.__getitem__), True
