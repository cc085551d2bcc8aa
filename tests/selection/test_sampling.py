from collections import Counter
from itertools import combinations

import networkx as nx
import numpy as np
import pytest
from scipy.stats import chisquare

from polydet import Graph, InputError, LimitError, NoTreesError, sample_trees, wst_polynomial
from polydet.base._limits import Limits
from polydet.io.graphs._read import read_graph
from polydet.selection._densities import edge_densities
from tests.instances import PAPER, both_ways, complete, grid, sparse
from tests.oracles import selected

CHORD = [(0, 1, 1), (1, 2, 1), (2, 3, 1), (3, 0, 1), (0, 2, 1)]
BLOCKS = [*PAPER, (5, 6, 1), (6, 7, 2), (7, 5, 3), (7, 8, 4), (5, 6, 2), (8, 8, 0)]
SPREAD = [(u, v, 10**7 * (u // 2 != v // 2) + (u + v) % 2) for u, v in combinations(range(5), 2)]

PROBLEMS = {
    "all": (CHORD, {}),
    "total": (complete(5, 3), {"total": 8}),
    "heavy total": (BLOCKS, {"total": 16}),
    "within": (BLOCKS, {"within": 2}),
    "epsilon": (PAPER, {"epsilon": 0.4}),
    "minimum": (complete(5, 2), {"within": 0}),
    "damped": (BLOCKS, {"damping": 0.8}),
    "favouring heavy trees": (PAPER, {"damping": 1.5}),
    "spread, damped": (SPREAD, {"damping": 0.7}),
    "spread, within": (SPREAD, {"within": 10**7}),
    "huge": ([(u, v, w * 10**25) for u, v, w in PAPER], {"within": 2 * 10**25}),
    "conditioned": (complete(5, 3), {"within": 3, "include": [0], "exclude": [4]}),
    "directed": (both_ways(PAPER), {"root": 1, "within": 2}),
    "directed, damped": (both_ways(CHORD), {"root": 1, "damping": 0.5}),
}


def p_value(samples, edges, damping=1, **question):
    trees, seen = selected(edges, **question), Counter(samples)
    assert set(seen) <= set(trees)
    chances = np.array([float(damping) ** (w - min(trees.values())) for w in trees.values()])
    counts, possible = np.array([seen[tree] for tree in trees]), chances > 1e-9
    return chisquare(
        counts[possible], chances[possible] / chances[possible].sum() * len(samples)
    ).pvalue


@pytest.mark.parametrize("route", ["as priced", "without walks"])
@pytest.mark.parametrize("name", PROBLEMS)
def test_chi_square(name, route, tune):
    edges, question = PROBLEMS[name]
    if route == "without walks":
        tune(WALK_STEP=1e9)
    size = 20_000 if route == "as priced" else 400 if "directed, " in name else 1500
    samples = sample_trees(edges, size, rng=1, **question)
    assert p_value(samples, edges, **question) > 1e-3
    if route == "as priced":  # No position in the list favours any tree.
        assert p_value(samples[:2000], edges, **question) > 1e-3


def test_the_test_fails_kruskal_on_random_weights():
    rng, samples = np.random.default_rng(0), []
    for _ in range(20_000):
        sets = nx.utils.UnionFind()
        order = rng.permutation(5).tolist()
        tree = [
            e
            for e in order
            if sets[CHORD[e][0]] != sets[CHORD[e][1]] and not sets.union(*CHORD[e][:2])
        ]
        samples.append(tuple(sorted(tree)))
    assert p_value(samples, CHORD) < 1e-6
    assert np.mean([4 in tree for tree in sample_trees(CHORD, 20_000, rng=0)]) == pytest.approx(
        0.5, abs=0.012
    )


def is_tree(edges, tree):
    graph = nx.MultiGraph([edges[e][:2] for e in tree])
    return nx.is_tree(graph) and len(graph) == len(Graph(edges).vertices)


def test_every_weight_can_be_drawn_however_rare():
    edges = [(u, v, 10 * w) for u, v, w in complete(14, 9)]
    edges[40] = (*edges[40][:2], 3001)  # Trees through it are lost among the others at any x.
    edges[3] = (*edges[3][:2], 3000)
    whole = wst_polynomial(edges)
    for total in (
        *list(whole)[:3],
        whole.quantile(0.5),
        next(w for w in whole if w % 10),
        whole.maximum,
    ):
        for tree in sample_trees(edges, 5, total=total, rng=total):
            assert is_tree(edges, tree)
            assert sum(edges[e][2] for e in tree) == total


@pytest.mark.parametrize("x", [1e-6, 0.9, 0.9999])
def test_widely_spread_weights_do_not_stall(x):
    for edges in (complete(30, 10**6), sparse(120, 300, 2000)):
        assert all(is_tree(edges, tree) for tree in sample_trees(edges, 10, damping=x, rng=0))


def test_a_seed_fixes_the_result_whatever_the_workers():
    edges = complete(25, 60)
    draws = [
        sample_trees(edges, 300, total=700, rng=rng, workers=w)
        for rng, w in ((5, 1), (np.random.default_rng(5), 3))
    ]
    assert draws[0] == draws[1] != sample_trees(edges, 300, total=700, rng=6)
    assert len(set(draws[0])) == 300


def test_one_vertex_has_the_empty_tree():
    for question in ({}, {"total": 0}, {"damping": 0.5}):
        assert (
            sample_trees([(0, 0, 4)], 2, **question)
            == sample_trees(Graph(vertices=[0]), 2, **question)
            == [(), ()]
        )
    assert sample_trees(PAPER, 0, total=7) == sample_trees(PAPER, 0) == []


def test_refusals():
    with pytest.raises(NoTreesError, match="nearest with trees: 9"):
        sample_trees(PAPER, 1, total=10)
    with pytest.raises(LimitError):
        sample_trees(PAPER, 10**12)
    for size, rng in ((-1, 0), (1.5, 0), (1, -1), (1, "x")):
        with pytest.raises(InputError):
            sample_trees(PAPER, size, rng=rng)


@pytest.mark.parametrize("root", [None, 0])
@pytest.mark.parametrize("top", [3, 30, 3000])
def test_restored_trees_have_the_damped_densities(top, root, tune):
    tune(WALK_STEP=1e9)
    edges = grid(6, top) + grid(6, top, seed=1)[::3]
    edges = edges if root is None else both_ways(edges)
    samples = sample_trees(edges, 4000, damping=0.8, root=root, rng=0)
    assert all(is_tree(edges, tree) for tree in samples[:200])
    expected = edge_densities(edges, damping=0.8, root=root).to_numpy()
    seen = np.bincount(np.ravel(samples), minlength=len(edges)) / len(samples)
    assert np.all(abs(seen - expected) < 4.5 * np.sqrt(expected * (1 - expected) / 4000) + 1e-3)


def test_a_road_network_is_sampled_within_small_limits(data):
    graph = read_graph(next(data.rglob("rome99-main.gr")))
    (tree,) = sample_trees(graph, 1, damping=0.9, limits=Limits(seconds=2))
    assert is_tree(graph.edges, tree)
