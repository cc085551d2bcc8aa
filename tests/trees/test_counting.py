from fractions import Fraction
from itertools import combinations
from math import comb

import networkx as nx
import pytest

import polydet
from polydet import Graph, InputError, LimitError, Limits, count_trees, wst_polynomial
from polydet.questions._problem import problem_of
from polydet.trees._laplacian import close_tree_bound, tree_bound
from tests.instances import PAPER, PAPER_COUNTS, complete, grid, small_multigraph, sparse
from tests.oracles import enumerated, flint_det, laplacian

METHODS = ["auto", "modular", "bareiss", "mp", "fft"]
K4 = list(combinations(range(4), 2))


def triangle(a, b, c):
    return [(0, 1, a), (1, 2, b), (2, 0, c)]


CASES = {
    "paper": (PAPER, PAPER_COUNTS),
    "zero weight": (triangle(0, 1, 1), {1: 2, 2: 1}),
    "negative weight": (triangle(-1, 0, 1), {-1: 1, 0: 1, 1: 1}),
    "tiny weights": (triangle(1e-8, 1e-8, 1e-8), {Fraction(2, 10**8): 3}),
    "decimals": (triangle(0.1, 0.2, 0.3), {Fraction(k, 10): 1 for k in (3, 4, 5)}),
    "parallel edges and a loop": (
        [("a", "b", 2), ("b", "a", 2), ("b", "c", 5), ("c", "b", 1), ("c", "a", 1), ("c", "c", 9)],
        {2: 1, 3: 4, 6: 1, 7: 2},
    ),
    "one vertex": (Graph(vertices=["a"]), {0: 1}),
    "one vertex with loops": ([(0, 0, 3), (0, 0, 4)], {0: 1}),
    "disconnected": ([(0, 1, 1), (1, 0, 1), (2, 3, 1)], {}),
    "lone vertex": (Graph(triangle(1, 1, 1), vertices=range(4)), {}),
    "one heavy edge": ([(u, v, 10**9 if v == 1 else 1) for u, v in K4], {3: 8, 10**9 + 2: 8}),
    "Hamiltonian path": ([(u, v, int(v == u + 1)) for u, v in K4], {0: 1, 1: 7, 2: 7, 3: 1}),
}


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("case", CASES)
def test_known_distributions(case, method):
    graph, expected = CASES[case]
    terms = wst_polynomial(graph, method=method).terms()
    assert list(terms.items()) == list(expected.items())
    assert all(type(count) is int for count in terms.values())
    assert count_trees(graph, method=method) == sum(expected.values())


@pytest.mark.parametrize("n", [2, 17, 145])
def test_cayleys_formula(n):
    assert wst_polynomial(complete(n, 1)).terms() == {n - 1: n ** (n - 2)}
    assert count_trees(complete(n, 10**9)) == n ** (n - 2)


@pytest.mark.parametrize("n", [3, 9, 70])
def test_degree_of_one_vertex(n):
    edges = [(u, v, int(u == 0)) for u, v in combinations(range(n), 2)]
    expected = {k: comb(n - 2, k - 1) * (n - 1) ** (n - k - 1) for k in range(1, n)}
    assert wst_polynomial(edges).terms() == expected


def test_published_counts():
    assert count_trees(grid(6, 1)) == 32565539635200
    assert count_trees(nx.hypercube_graph(4)) == 42467328


@pytest.mark.parametrize("method", METHODS)
def test_random_multigraphs_match_enumeration(method):
    for seed in range(120):
        edges = small_multigraph(seed)
        assert wst_polynomial(edges, method=method).terms() == enumerated(edges)
        root = edges[0][0]
        assert wst_polynomial(edges, root=root, method=method).terms() == enumerated(
            edges, root=root
        )


@pytest.mark.parametrize(
    "weights",
    [
        [1, 2, 3, 10**9, 7 * 10**8 + 13],
        [10**6 * a + b for a in range(1, 6) for b in (0, 1)],
        [Fraction(1, 3), Fraction(2, 7), -(10**40), 1],
        range(10**12),
    ],
    ids=["outliers", "noisy multiples", "fractions", "unrelated"],
)
def test_huge_weights_match_enumeration(weights):
    for seed in range(40):
        edges = small_multigraph(seed, weights)
        assert wst_polynomial(edges).terms() == enumerated(edges)


def test_a_heavy_edge_in_a_large_graph_costs_little():
    edges = complete(30, 5)[1:]
    light, without = wst_polynomial([*edges, (0, 1, 0)]), wst_polynomial(edges)
    through = {k + 10**9: light[k] - without[k] for k in light if light[k] > without[k]}
    heavy = wst_polynomial([*edges, (0, 1, 10**9)], limits=Limits(seconds=1))
    assert heavy.terms() == without.terms() | through


@pytest.mark.lanes
@pytest.mark.parametrize("edges", [complete(13, 60), grid(5, 9), sparse(30, 70, 6)])
def test_larger_graphs_match_flint(edges):
    assert wst_polynomial(edges, method="modular").terms() == flint_det(laplacian(edges))


@pytest.mark.lanes
def test_tiny_primes(tiny_primes):
    for seed in range(6):
        edges = sparse(14, 40, 4, seed)
        assert wst_polynomial(edges, method="modular").terms() == flint_det(laplacian(edges))


def test_arcs_lead_away_from_the_root():
    arcs = [(1, 2, 1), (1, 3, 5), (2, 3, 1)]
    assert wst_polynomial(arcs, root=1).terms() == {2: 1, 6: 1}
    assert wst_polynomial(arcs, root=3).terms() == {}
    assert count_trees(arcs, root=1) == 2
    assert count_trees(Graph(arcs, directed=False), root=3) == 3


def test_work_past_the_limits_is_refused():
    with pytest.raises(LimitError, match="out of reach"):
        wst_polynomial(complete(100, 10**9))
    with pytest.raises(LimitError, match="--max-seconds"):
        wst_polynomial(complete(40, 100), limits=Limits(seconds=1e-3))
    with pytest.raises(LimitError, match="--max-memory"):
        wst_polynomial(complete(40, 100), limits=Limits(memory=1000))


def test_unknown_method():
    with pytest.raises(InputError, match="unknown method 'fast'"):
        wst_polynomial(PAPER, method="fast")


def test_the_incomplete_factorisation_bounds_the_count():
    for edges in (
        grid(12, 1),
        sparse(150, 170, 1),
        sparse(120, 900, 1),
        complete(101, 1),
        grid(11, 1) * 3,
    ):
        network = problem_of(edges, {"weight": None}).network
        assert (
            polydet.count_trees(edges, method="bareiss")
            <= close_tree_bound(network)
            <= 4 * tree_bound(network)
        )
