"""Seeded graphs: standard families, and a sequence of the kinds on which programs fail."""

import random
from collections.abc import Callable, Collection, Iterator
from itertools import combinations
from numbers import Integral
from typing import TypeAlias

from polydet.base._errors import InputError, LimitError
from polydet.base._limits import Limits
from polydet.base._notices import held_notices
from polydet.base._options import public
from polydet.graphs._graph import Graph
from polydet.rings._numbers import quoted
from polydet.trees._counting import count_trees

Pairs: TypeAlias = list[tuple[int, int]]
Triples: TypeAlias = list[tuple[int, int, int]]

FEATURES = ("parallel", "loops", "zero", "disconnected", "past-53", "past-64")


def _sparse(n: int, rng: random.Random) -> Pairs:
    tree = [(rng.randrange(v), v) for v in range(1, n)]
    extra = [(u, v) for u, v in (sorted(rng.sample(range(n), 2)) for _ in range(n))]
    return list(dict.fromkeys(tree + extra))


def _multigraph(n: int, rng: random.Random) -> Pairs:
    pairs = _sparse(n, rng)
    return pairs + rng.choices(pairs, k=1 + n // 2) + [(v, v) for v in rng.choices(range(n), k=2)]


_FAMILIES: dict[str, Callable[[int, random.Random], Pairs]] = {
    "complete": lambda n, _: list(combinations(range(n), 2)),
    "cycle": lambda n, _: [(v, (v + 1) % n) for v in range(n)],
    "grid": lambda n, _: (
        [(v, v + 1) for v in range(n * n) if (v + 1) % n] + [(v, v + n) for v in range(n * n - n)]
    ),
    "sparse": _sparse,
    "multigraph": _multigraph,
}

FAMILIES = tuple(_FAMILIES)


@public
def generate(family: str, size: int, *, max_weight: int = 10, seed: int = 0) -> Graph:
    """Make a connected graph on the vertices 1, 2, …, with random weights.

    Args:
        family: `complete`, `cycle`, `grid`, `sparse` (about two edges a vertex), or `multigraph`
            (sparse, with parallel edges and loops, and weights from 0).
        size: The number of vertices; for a grid, of those along a side.
        max_weight: The weights are whole numbers from 1 to this.
        seed: The same seed gives the same graph.

    Returns:
        The graph.

    Raises:
        InputError: The family is unknown, or a number is out of range.
        LimitError: The graph would have more than a few million edges.

    Examples:
        >>> generate("cycle", 3, max_weight=1).edges
        ((1, 2, 1), (2, 3, 1), (3, 1, 1))
    """
    if family not in _FAMILIES:
        raise InputError(f"unknown family {family!r}; use one of {', '.join(FAMILIES)}")
    for name, value, least in (("size", size, 2), ("max_weight", max_weight, 1), ("seed", seed, 0)):
        if not isinstance(value, Integral) or value < least:
            raise InputError(f"{name} must be a whole number from {least} up, not {quoted(value)}")
    if 2 * size ** (1 + (family in ("complete", "grid"))) > Limits().edges:
        raise LimitError("a generated graph is limited to a few million edges")
    rng = random.Random(int(seed))
    pairs = _FAMILIES[family](size, rng)
    lightest = int(family != "multigraph")
    return Graph([(u + 1, v + 1, rng.randint(lightest, max_weight)) for u, v in pairs])


def features_of(edges: Triples) -> set[str]:
    with held_notices():
        count = count_trees(edges)
    pairs = [frozenset(edge[:2]) for edge in edges]
    present = (
        len(set(pairs)) < len(pairs),
        any(len(pair) == 1 for pair in pairs),
        any(w == 0 for _, _, w in edges),
        count == 0,
        count > 2**53,
        count >= 2**63,
    )
    return {feature for feature, there in zip(FEATURES, present, strict=True) if there}


def renumbered(edges: Triples, base: int) -> Triples:
    """Number the vertices from `base`, in order of appearance."""
    numbers: dict[int, int] = {}
    ends = [numbers.setdefault(v, base + len(numbers)) for edge in edges for v in edge[:2]]
    return [(u, v, edge[2]) for u, v, edge in zip(ends[::2], ends[1::2], edges, strict=True)]


def hard_graphs(seed: int, without: Collection[str]) -> Iterator[Triples]:
    """An endless sequence of rounds, each from the simplest graph to the hardest."""
    rng = random.Random(seed)

    def weighted(pairs: Pairs, low: int = 1, high: int = 5) -> Triples:
        return [(u, v, rng.randint(low, high)) for u, v in rng.sample(pairs, len(pairs))]

    while True:
        n = rng.randint(3, 8)
        simple = _sparse(n, rng)
        dense = _FAMILIES["complete"]
        candidates = [
            weighted(simple),
            weighted(dense(n, rng), high=30),
            weighted(simple + [(v, u) for u, v in rng.choices(simple, k=3)] + simple[:1]),
            weighted([*simple, (0, 0), (n - 1, n - 1)]),
            weighted(simple, 0, 2),
            weighted(simple + [(n + u, n + v) for u, v in _sparse(3, rng)]),
            weighted(_multigraph(n + 4, rng), 0),
            weighted(dense(17, rng), high=rng.randint(1, 2)),  # 17^15 lies between 2^53 and 2^63.
            weighted(dense(rng.randint(21, 24), rng), high=rng.randint(1, 3)),
        ]
        yield from (edges for edges in candidates if features_of(edges).isdisjoint(without))
