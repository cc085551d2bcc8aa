"""Densities, samples and incremental updates."""

import random

import networkx as nx

import polydet
from benchmarks.harness import best_of, heading, warm
from benchmarks.sparse import report
from tests.instances import complete


def densities_and_samples() -> None:
    edges = complete(40, 100)
    theirs, whole = warm(lambda: polydet.wst_polynomial(edges))
    middle = whole.quantile(0.5)
    ours, found = warm(lambda: polydet.edge_densities(edges, total=middle))
    assert found.counts[0] == whole[middle] - polydet.wst_polynomial(edges, exclude=[0])[middle]
    report("all 780 densities, K40/100", "our polynomial", theirs, ours)

    graph = nx.complete_graph(40)
    theirs, _ = best_of(lambda: nx.random_spanning_tree(graph, seed=0), 5)
    ours, trees = warm(lambda: polydet.sample_trees(edges, 1000, total=middle, rng=0))
    assert {sum(edges[e][2] for e in tree) for tree in trees} == {middle}
    report("1,000 trees of the median weight", "one tree in NetworkX", theirs, ours)


def updates() -> None:
    """A dive of 200 random decisions, reading the densities after each; refreshes included."""
    graph, count = polydet.Graph(complete(200, 100)), 200
    search = polydet.IncrementalDensities(graph, 0.9)

    def dive() -> None:
        rng = random.Random(0)
        while search.decisions:
            search.undo()
        while len(search.decisions) < count:
            if 0 < search.densities[edge := rng.randrange(graph.edge_count)] < 1:
                (search.require if len(search.decisions) % 4 == 0 else search.forbid)(edge)

    ours, _ = warm(dive)
    include, exclude = ([e for e, kind in search.decisions if kind == k] for k in (True, False))
    fresh = polydet.edge_densities(graph, damping=0.9, include=include, exclude=exclude)
    assert abs(search.densities - fresh.densities).max() < 1e-12
    theirs, _ = warm(lambda: polydet.edge_densities(graph, damping=0.9))
    report("one update, K200/100", "our `edge_densities`", theirs, ours / count)


def main() -> None:
    heading("problem", "peer", "its time", "polydet", "ratio")
    densities_and_samples()
    updates()
