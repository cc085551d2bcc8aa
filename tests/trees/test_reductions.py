"""Reduced, sparse, truncated and dense routes agree with each other and with enumeration."""

import random
from fractions import Fraction
from itertools import pairwise
from math import comb

import networkx as nx
import numpy as np
import pytest

from polydet import (
    InputError,
    Limits,
    count_minimum_trees,
    count_trees,
    det,
    estimate,
    weight_moments,
    wst_polynomial,
)
from polydet.linalg._schedule import schedule
from polydet.matrices._operand import as_operand
from polydet.networks._blocks import decompose
from polydet.networks._spanning import weight_range
from polydet.questions._problem import problem_of
from tests.instances import PAPER, both_ways, complete, grid, integer_matrix, small_problem, sparse
from tests.oracles import enumerated, flint_det, laplacian

WEIGHTS = [range(-2, 4), range(40), [0, 1, 2, 10**9, 10**9 + 1, 10**30]]


def near_the_end(terms, within, heaviest=False):
    end = (max if heaviest else min)(terms, default=0)
    return {k: c for k, c in terms.items() if abs(k - end) <= within}


@pytest.fixture(params=["as priced", "series"])
def route(request, tune):
    """Also forces the series kernel on every block, however small."""
    if request.param == "series":
        tune(PREFERRED_METHODS=("series",), REDUCTION_PRODUCTS=0, REDUCTION_PRODUCTS_PER_EDGE=0)


@pytest.fixture
def eagerly_sparse(tune):
    tune(ORDERING_SECONDS=0)


@pytest.mark.parametrize("weights", WEIGHTS)
@pytest.mark.parametrize("directed", [False, True])
def test_ends_and_moments_match_enumeration(route, weights, directed):
    for seed in range(60):
        edges, root = small_problem(seed, weights, directed)
        truth = enumerated(edges, root=root)
        for within, heaviest in ((0, False), (2, False), (9, False), (3, True)):
            found = wst_polynomial(edges, within=within, heaviest=heaviest, root=root)
            assert list(found.terms().items()) == list(
                near_the_end(truth, within, heaviest).items()
            )
            assert found.truncated == (found.terms() != truth)
        assert count_minimum_trees(edges, root=root) == next(iter(truth.items()), (None, 0))
        if total := sum(truth.values()):
            mean, square = (
                Fraction(sum(c * k**p for k, c in truth.items()), total) for p in (1, 2)
            )
            assert weight_moments(edges, root=root) == (mean, square - mean**2)
        else:
            assert weight_moments(edges, root=root) == (None, None)


@pytest.mark.lanes
@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize(
    "edges", [complete(14, 9), grid(6, 12), sparse(70, 100, 7), sparse(40, 160, 30)]
)
def test_larger_graphs_agree_on_every_route(route, edges, directed):
    edges, root = (both_ways(edges), 0) if directed else (edges, None)
    whole = wst_polynomial(edges, root=root, method="modular")
    assert wst_polynomial(edges, root=root) == whole
    assert weight_moments(edges, root=root) == (whole.mean, whole.variance)
    for within, heaviest in ((0, False), (1, True), (6, False), (25, False)):
        found = wst_polynomial(edges, within=within, heaviest=heaviest, root=root)
        assert found.terms() == near_the_end(whole.terms(), within, heaviest)


@pytest.mark.parametrize("route", ["series"], indirect=True)
def test_series_replaces_unlucky_primes(route, tune):
    tune(MAX_PRIME=250)
    for seed in range(5):
        edges = sparse(30, 90, 3, seed)
        assert wst_polynomial(edges, within=4).terms() == near_the_end(
            flint_det(laplacian(edges)), 4
        )


@pytest.mark.lanes
@pytest.mark.parametrize("tiny", [False, True])
def test_sparse_kernel_matches_flint(eagerly_sparse, tiny, request):
    if tiny:
        request.getfixturevalue("tiny_primes")
    band = integer_matrix(45, 2, 0 if tiny else 30, density=0.05)
    for k in range(45):
        band[k][(k + 1) % 45], band[k][(k + 2) % 45] = [1, 1], [0, 0, 2]
    for matrix in (laplacian(grid(7, 2)), laplacian(sparse(50, 80, 2)), band):
        assert schedule(as_operand(matrix).matrix, 1).head > 10
        assert det(matrix, method="modular").terms() == flint_det(matrix)


def test_sparse_matrix_with_a_vanishing_pivot(eagerly_sparse):
    """Tridiagonal, with x everywhere: every third leading minor is identically zero."""
    n = 61
    matrix = [[[0, 1, 1] if abs(i - j) < 2 else [0] for j in range(n)] for i in range(n)]
    assert det(matrix, method="modular").terms() == {n + k: comb(n, k) for k in range(n + 1)}


def test_count_of_a_large_grid():
    """The product of the Laplacian's eigenvalues, which are known."""
    side = 40
    path = 2 - 2 * np.cos(np.pi * np.arange(side) / side)
    expected = np.log((path[:, None] + path).ravel()[1:]).sum() - 2 * np.log(side)
    count = count_trees(grid(side, 1), limits=Limits(seconds=2))
    assert np.isclose(np.log(float(count >> 2000)) + 2000 * np.log(2), expected, rtol=1e-13)


def test_blocks_match_networkx():
    for seed in range(30):
        edges = sparse(40, 39 + seed, 5, seed)
        forced, blocks = decompose(problem_of(edges, {}).network)
        ours = [block.ids.tolist() for block in blocks] + [[e] for e in forced.ids.tolist()]
        theirs = nx.biconnected_components(nx.Graph(edge[:2] for edge in edges))
        expected = [[e for e, (u, v, _) in enumerate(edges) if {u, v} <= block] for block in theirs]
        assert sorted(map(sorted, ours)) == sorted(expected)


def test_range_of_arborescences_matches_networkx():
    for seed in range(10):
        arcs = [arc for arc in both_ways(sparse(40, 90, 99, seed)) if arc[1] != 0]
        graph, network = nx.MultiDiGraph(), problem_of(arcs, {"root": 0}).network
        graph.add_weighted_edges_from(arcs)
        trees = nx.minimum_spanning_arborescence(graph), nx.maximum_spanning_arborescence(graph)
        assert weight_range(network, network.weights) == tuple(t.size("weight") for t in trees)


def test_a_long_cycle_with_unrelated_weights():
    weights = random.Random(0).sample(range(10**15), 3000)
    cycle = [(k, (k + 1) % 3000, w) for k, w in enumerate(weights)]
    total = sum(weights)
    assert wst_polynomial(cycle).terms() == {total - w: 1 for w in weights}


@pytest.mark.parametrize("budget", [0, 60, 10**6])
def test_subdivided_graphs(budget, tune):
    """Chains collapse, and what the budget leaves over goes into the determinant."""
    tune(REDUCTION_PRODUCTS=budget)
    tune(REDUCTION_PRODUCTS_PER_EDGE=5 * bool(budget))
    rng = random.Random(1)
    for core in (complete(5, 1), [(0, 1, 1)] * 4, sparse(6, 12, 1)):
        edges = []
        for k, (u, v, _) in enumerate(core):
            path = [u, *((k, j) for j in range(rng.choice([0, 6, 9]))), v]
            edges += [(a, b, rng.randint(-3, 9)) for a, b in pairwise(path)]
        assert wst_polynomial(edges) == wst_polynomial(edges, method="modular")


def test_many_blocks_with_noisy_huge_weights():
    triangles = [
        (2 * k + a, 2 * k + b, w)
        for k in range(60)
        for a, b, w in ((0, 1, 0), (1, 2, 1), (0, 2, 10**9))
    ]
    found = wst_polynomial(triangles)
    assert len(found) == comb(62, 2)
    assert found[20 + 40 * 10**9 + 15] == comb(60, 20) * comb(40, 15)


def test_within_does_not_depend_on_the_size_of_the_weights():
    rng, edges = random.Random(0), complete(30, 6)
    noise = [rng.randint(0, 1) for _ in edges]

    def scaled(factor):
        return [(u, v, factor * w + e) for (u, v, w), e in zip(edges, noise, strict=True)]

    small, huge = (wst_polynomial(scaled(factor), within=3) for factor in (40, 10**40))
    assert list(huge.terms().values()) == list(
        near_the_end(wst_polynomial(scaled(40)).terms(), 3).values()
    )
    assert list(huge.terms().values()) == list(small.terms().values())
    assert estimate(scaled(10**40), within=3) == estimate(scaled(40), within=3)


def test_a_truncated_result_never_poses_as_the_whole():
    light = wst_polynomial([(u, v, w / 10) for u, v, w in PAPER], within=0.15)
    assert (light.counted, light.minimum, light.window) == (
        9,
        Fraction(1, 2),
        (None, Fraction(13, 20)),
    )
    assert (light[0.6], light.at_most(0.65)) == (6, 9)
    assert str(light).endswith("(truncated: only trees of weight at most 0.65)")
    heavy = wst_polynomial(PAPER, within=1, heaviest=True)
    assert (heavy.terms(), heavy.maximum, heavy.window) == ({8: 3, 9: 2}, 9, (8, None))
    for question in ("total", "mean", "variance", "maximum"):
        with pytest.raises(InputError, match="unknown"):
            getattr(light, question)
    for call in (
        lambda: light[0.7],
        lambda: light.quantile(0.5),
        heavy.cumulative,
        lambda: heavy.minimum,
    ):
        with pytest.raises(InputError, match="unknown"):
            call()


@pytest.mark.parametrize(
    "options",
    [{"within": -1}, {"within": "3"}, {"heaviest": True}, {"approximate": True, "within": 1}],
)
def test_bad_questions(options):
    with pytest.raises(InputError):
        wst_polynomial(PAPER, **options)
