import json
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest

from polydet import InputError, check_samples, det, sample_trees, verify, verify_det, wst_polynomial
from tests.instances import PAPER, PAPER_COUNTS, complete, grid, small_problem
from tests.oracles import enumerated

CHORD = [(0, 1, 1), (1, 2, 1), (2, 3, 1), (3, 0, 1), (0, 2, 1)]


@pytest.mark.parametrize("quick", [False, True])
@pytest.mark.parametrize(
    "claim",
    [
        21,
        "21\n",
        PAPER_COUNTS,
        np.array([0, 0, 0, 0, 0, 3, 6, 7, 3, 2.0]),
        "2*x**9 + 3x^8 + 7x^7 + 6x^6 + 3x^5",
        "# ours\n5 3\n6\t6\n7: 7\n8 3.0\n9 2\n10 0\n",
        "weight,count\n5,3\n6,6\n7,7\n8,3\n9,2\n",
        json.dumps({"total": "1", "counts": {k: str(c) for k, c in PAPER_COUNTS.items()}}),
        '{"total": 21}',
    ],
)
def test_forms_of_a_claim(claim, quick):
    verdict = verify(PAPER, claim, quick=quick)
    assert verdict.ok
    assert (0 < verdict.error_probability < 1e-19) == quick
    assert not verify([*PAPER, (1, 3, 2)], claim, quick=quick)


@pytest.mark.parametrize("directed", [False, True])
def test_quick_mode_matches_enumeration(directed):
    for seed in range(40):
        edges, root = small_problem(seed, [-2, 0, Fraction(1, 2), 10**30], directed)
        truth = enumerated(edges, root=root)
        assert verify(edges, truth, root=root, quick=True)
        assert not verify(edges, truth | {7: 1}, root=root, quick=True)


def test_quick_mode_on_a_large_graph():
    truth = wst_polynomial(grid(9, 9)).terms()
    assert verify(grid(9, 9), truth, quick=True).error_probability < 1e-19
    assert not verify(grid(9, 9), truth | {400: truth[400] + 1}, quick=True)


@pytest.mark.parametrize(
    ("edges", "fault", "cause"),
    [
        (complete(20, 3), lambda t: {k: float(c) for k, c in t.items()}, "rounding past 2^53"),
        (
            complete(22, 3),
            lambda t: {k: (c + 2**63) % 2**64 - 2**63 for k, c in t.items()},
            "64-bit",
        ),
        (PAPER, lambda t: {k - 5: c for k, c in t.items()}, "off by -5"),
        ([*PAPER, (2, 1, 2)], lambda _: PAPER_COUNTS, "merged parallel"),
        ([*PAPER, (1, 3, 0)], lambda _: PAPER_COUNTS, "dropped zero"),
    ],
)
def test_likely_causes(edges, fault, cause):
    verdict = verify(edges, fault(wst_polynomial(edges).terms()))
    assert verdict.differences
    assert [found for found in verdict.causes if cause in found] == list(verdict.causes) != []


def test_modulus_tolerance_and_window():
    edges = complete(20, 3)
    truth = wst_polynomial(edges)
    assert verify(edges, {k: c % 97 for k, c in truth.terms().items()}, modulus=97)
    assert verify(edges, float(truth.total) * (1 + 1e-12), tolerance=1e-11)
    assert not verify(edges, float(truth.total) * (1 + 1e-10), tolerance=1e-11)
    assert all(
        verify(edges, wst_polynomial(edges, within=2, heaviest=end)) for end in (False, True)
    )
    assert verify(PAPER, 20).differences == ((None, 20, 21),)


def test_determinants():
    matrix = "[x, 1/2; 2, 3/x + 1]"
    assert verify_det(matrix, "x + 2") and verify_det(matrix, [2, 1], quick=True)
    assert verify_det(matrix, "x + 3").differences == ((0, 3, 2),)
    assert not verify_det(matrix, "x + 3", quick=True)
    assert verify_det(matrix, "x", modulus=None, tolerance=1) and verify_det(
        "[x + 7]", "x", modulus=7
    )
    doubles = np.random.default_rng(0).standard_normal((4, 4, 3))
    assert verify_det(doubles, det(doubles), tolerance=1e-10)
    with pytest.raises(InputError, match="tolerance"):
        verify_det(doubles, det(doubles))


@pytest.mark.parametrize(
    "claim", ["5 3\n5 3", "5 3\n6", "5 nan", "{", "x +", {"a": 1}, None, '{"counts": 3}']
)
def test_unreadable_claims(claim):
    with pytest.raises(InputError):
        verify(PAPER, claim)


def test_kruskal_on_random_weights_is_not_uniform():
    rng, graph, samples = np.random.default_rng(0), nx.Graph(), []
    for _ in range(6000):
        graph.add_edges_from(
            (u, v, {"weight": rng.random(), "id": e}) for e, (u, v, _) in enumerate(CHORD)
        )
        samples.append([data["id"] for *_, data in nx.minimum_spanning_edges(graph)])
    found = check_samples(CHORD, samples)
    assert (found.ok, found.edge, found.expected, found.invalid) == (False, 4, 0.5, ())
    assert check_samples(CHORD, sample_trees(CHORD, 6000, rng=0))


def test_samples_must_be_selected_trees():
    samples = [*sample_trees(PAPER, 500, within=1, rng=0), (1, 2, 3, 6), (0, 1, 2), (1, 2, 4, 5)]
    assert check_samples(PAPER, samples[:500], within=1)
    assert check_samples(PAPER, samples, within=1).invalid == (500, 501, 502)
