from fractions import Fraction
from math import log

import numpy as np
import pytest

from polydet import Graph, wst_polynomial
from tests.instances import PAPER, complete, grid, small_multigraph, sparse


def compare(edges, root=None):
    """Asserts that resolved counts are within their estimates, and returns their share."""
    exact, found = (wst_polynomial(edges, root=root, approximate=flag) for flag in (False, True))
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
