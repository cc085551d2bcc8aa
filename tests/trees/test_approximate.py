import random
import shutil
from fractions import Fraction
from math import log
from pathlib import Path

import numpy as np
import pytest

from polydet import Graph, wst_polynomial
from polydet.runtime._workers import Workers
from polydet.trees.approximate._tilted import Tilted
from tests.instances import PAPER, both_ways, complete, grid, small_multigraph, sparse

FIXTURES = Path(__file__).parents[1] / "fixtures"


def compare(edges, **options):
    """Asserts that resolved counts are within their estimates, and returns their share."""
    exact, found = (wst_polynomial(edges, approximate=flag, **options) for flag in (False, True))
    assert (found.minimum, found.maximum) == (exact.minimum, exact.maximum)
    assert set(exact) <= set(found.weights)
    truth = np.array([log(exact[w]) if exact[w] else -np.inf for w in found.weights])
    known = found.resolved
    assert np.isclose(found.logs[known], truth[known], rtol=1e-15, atol=found.errors[known]).all()
    assert (found.errors[known] <= 1e-6).all()
    assert np.isinf(found.errors[~known]).all()
    assert found.log_total == pytest.approx(log(exact.total) if exact else -np.inf, abs=1e-10)
    return known.mean() if exact else 1


@pytest.mark.lanes
@pytest.mark.parametrize(
    "edges", [PAPER, complete(30, 40), complete(50, 2), grid(12, 10), sparse(150, 260, 20)]
)
def test_ordinary_graphs_resolve_fully(edges):
    assert compare(edges) == 1


def test_directed():
    assert compare(sparse(40, 200, 12), root=0) == 1


def test_small_multigraphs():
    for seed in range(80):
        edges = small_multigraph(seed, [range(-3, 7), [0, 1], [0, 2, 4, 100, 301]][seed % 3])
        assert compare(edges, root=edges[0][0] if seed % 2 else None) > 0.5


def test_counts_in_a_deep_dip_are_marked():
    """Nearly all weights are multiples of 10, so the others are 10^-20 of their neighbours."""
    edges = [(u, v, 10 * w) for u, v, w in complete(12, 3)]
    edges += [(0, "a", 0)] * 30_000 + [(0, "a", 1)] + [("a", "b", 0)] * 30_000 + [("a", "b", 1)]
    assert 0.05 < compare(edges) < 0.95


def test_tails_beyond_the_range_of_doubles_are_marked_or_right():
    assert compare([(u, v, w * w) for u, v, w in sparse(25, 45, 70)]) > 0.5


def test_units_and_degenerate_graphs():
    found = wst_polynomial([(u, v, w / 2) for u, v, w in PAPER], approximate=True)
    assert (found.exact, found.step, found.weights[:2]) == (
        False,
        Fraction(1, 2),
        (Fraction(5, 2), 3),
    )
    assert found.log_terms()[3] == pytest.approx(log(6))
    assert wst_polynomial(Graph(vertices=[0]), approximate=True).log_terms() == {0: 0}
    assert wst_polynomial(Graph(vertices=[0, 1]), approximate=True).log_terms() == {}


@pytest.fixture
def values(monkeypatch):
    """Counts the values of the polynomial that are taken on circles."""
    taken, honest = [], Tilted.on_circle

    def counted(self, slope, level, length, odd):
        taken.append(len(odd))
        return honest(self, slope, level, length, odd)

    monkeypatch.setattr(Tilted, "on_circle", counted)
    return taken


def test_the_values_do_not_follow_the_range(values):
    edges = complete(70, 600)
    assert compare(edges) == 1
    assert 0 < sum(values) < 69 * 600 / 5


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("kind", ["a few odd weights", "pairs", "potentials"])
def test_weights_near_a_lattice_keep_their_peaks(kind, directed):
    """Each has large values far from the angle 0, which must not be left out."""
    rng = random.Random(0)
    edges = [(u, v, 16 * w) for u, v, w in complete(64, 12)]
    if kind == "pairs":  # No vertex has a choice by itself, but each pair has.
        edges = [(u, v, -900 - rng.randrange(9) if u // 2 == v // 2 else w) for u, v, w in edges]
    if directed:
        edges += [(v, u, w) for u, v, w in edges]
    if kind == "potentials":
        edges = [(u, v, w + (v % 7 if directed else v == 9)) for u, v, w in edges]
    edges = [(u, v, w + (rng.random() < 0.02)) for u, v, w in edges]
    assert compare(edges, root=0 if directed else None) > 0.2


@pytest.mark.parametrize("options", [{"any_root": True}, {"root": 0, "single_root": True}])
def test_a_limit_on_the_arcs_from_the_root(options):
    assert compare(both_ways(complete(25, 30)), **options) == 1


def test_a_stored_circle_is_used_beside_new_ones(tmp_path, monkeypatch):
    folder = shutil.copytree(FIXTURES / "checkpoints-1" / "approximate", tmp_path / "kept")
    asked, honest = [], Workers.has_begun

    def only_the_first(self, subject):
        asked.append(honest(self, subject))
        return len(asked) == 1

    monkeypatch.setattr(Workers, "has_begun", only_the_first)
    found = wst_polynomial(complete(8, 9), approximate=True, checkpoint=folder)
    assert len(asked) > 1
    assert all(asked)
    assert found.logs == pytest.approx(wst_polynomial(complete(8, 9), approximate=True).logs)
