import random
from fractions import Fraction
from itertools import combinations
from math import dist

import numpy as np
import pytest

from polydet import IncrementalDensities, InputError, NoTreesError, edge_densities
from tests.instances import PAPER, both_ways, complete, grid, sparse
from tests.oracles import damped_densities


def clusters():
    rng = random.Random(0)
    points = [(500 * (k % 3) + rng.uniform(0, 30), rng.uniform(0, 30)) for k in range(24)]
    return [(u, v, round(dist(points[u], points[v]))) for u, v in combinations(range(24), 2)]


def layered(n, m):
    """Weights up to 10^6, in groups that lie close enough to compete."""
    rng = random.Random(1)
    return [(u, v, 249_990 * rng.randrange(5) + w) for u, v, w in sparse(n, m, 9)]


def test_three_clusters():
    found = edge_densities(clusters(), damping=0.9)
    assert all(0 < density < 1 for density in found.densities)
    assert sum(found.densities) == pytest.approx(23, abs=1e-12)


@pytest.mark.parametrize("x", [1e-6, 0.01, 0.5, 0.9, 0.99999, 1.0, 1.5])
@pytest.mark.parametrize(
    "edges", [clusters(), complete(25, 4), layered(14, 40), sparse(8, 16, 10**6), grid(5, 30)]
)
def test_within_1e_12_of_400_digits(edges, x):
    found, truth = edge_densities(edges, damping=x), damped_densities(edges, x)
    assert found.error < 1e-12
    assert found.densities == pytest.approx(truth, abs=found.error, rel=0)
    assert IncrementalDensities(edges, x).densities == pytest.approx(truth, abs=1e-13, rel=0)


def wander(search, edges, steps):
    """Random decisions and undos. Yields the required and the forbidden edges after each."""
    rng = random.Random(steps)
    for _ in range(steps):
        free = np.flatnonzero((search.densities > 0) & (search.densities < 1))
        if not len(free) or (search.decisions and rng.random() < 0.42):
            for _ in range(rng.randint(1, len(search.decisions)) if rng.random() < 0.1 else 1):
                search.undo()
        else:
            likely = free[search.densities[free].argmax()]
            (search.require if rng.random() < 0.4 else search.forbid)(
                rng.choice([*free[:: 1 + len(free) // 5], likely])
            )
        yield [[e for e, kind in search.decisions if kind == wanted] for wanted in (True, False)]


@pytest.mark.parametrize(
    ("edges", "x"),
    [
        (clusters(), 0.9),
        (complete(16, 30), 0.7),
        (complete(12, 3), 1e-6),
        (layered(12, 40), 0.3),
        (grid(5, 1), 1.0),
    ],
)
def test_thousands_of_updates_and_undos(edges, x):
    search = IncrementalDensities(edges, x)
    for step, (required, forbidden) in enumerate(wander(search, edges, 2500)):
        if step % 20 == 0:
            fresh = edge_densities(edges, damping=x, include=required, exclude=forbidden)
            assert search.densities == pytest.approx(fresh.densities, abs=1e-12, rel=0)
            assert (search.never, search.always) == (fresh.never, fresh.always)
        if step % 500 == 499:
            assert search.densities == pytest.approx(
                damped_densities(edges, x, required, forbidden), abs=1e-12, rel=0
            )
    assert search._tracker.refreshes < 500


def test_a_long_run_of_decisions_with_little_history(tune):
    tune(HISTORY_BYTES=0)
    edges = complete(40, 20)
    search = IncrementalDensities(edges, 0.9)
    for edge in random.Random(0).sample(range(780), 780):
        if edge not in search.always:
            search.forbid(edge)
    for _ in range(30):
        search.undo()
    fresh = edge_densities(edges, damping=0.9, exclude=[edge for edge, _ in search.decisions])
    assert search.densities == pytest.approx(fresh.densities, abs=1e-12, rel=0)


@pytest.mark.parametrize(
    ("edges", "root", "largest"), [(both_ways(grid(3, 9)), 0, 99), (grid(4, 9), None, 1)]
)
def test_without_a_projection(edges, root, largest, tune):
    tune(UPDATE_VERTICES=largest)
    search = IncrementalDensities(edges, 0.5, root=root)
    for required, forbidden in wander(search, edges, 60):
        fresh = edge_densities(edges, damping=0.5, root=root, include=required, exclude=forbidden)
        assert search.densities == pytest.approx(fresh.densities, abs=1e-13, rel=0)


def test_impossible_decisions_change_nothing():
    search = IncrementalDensities([*PAPER, (1, 1, 0)], 0.9)
    search.require(1)
    search.require(2)
    for call, edge in ((search.require, 3), (search.require, 7), (search.forbid, 1)):
        with pytest.raises(NoTreesError):
            call(edge)
    assert (search.decisions, search.never, search.always) == (
        ((1, True), (2, True)),
        (3, 7),
        (1, 2),
    )
    with pytest.raises(InputError, match="undo"):
        IncrementalDensities(PAPER).undo()


def test_arcs_into_different_vertices_may_differ_by_any_weight():
    arcs = [(0, 1, 0), (0, 2, 10**30), (1, 2, 10**30 + 1), (2, 3, 7), (3, 2, -(10**20))]
    found = edge_densities(arcs, root=0, damping=Fraction(3))
    assert found.densities == (1, Fraction(1, 4), Fraction(3, 4), 1, 0)
