"""The backend, through NetworkX's own calls and its own tests."""

import math
import os
import random
import re
from collections import Counter
from importlib.metadata import entry_points
from pathlib import Path

import networkx as nx
import pytest
from scipy.stats import chisquare

pytestmark = pytest.mark.skipif(
    not entry_points(group="networkx.backends", name="polydet"), reason="polydet is not installed"
)

OURS = {"backend": "polydet"}

# NetworkX's tests that cannot apply to any backend with a sampler of its own.
_SEEDED = "it expects the very tree that NetworkX's algorithm draws from one seed"
INAPPLICABLE = {
    "test_random_spanning_tree_multiplicative_small": _SEEDED,
    "test_random_spanning_tree_additive_small": _SEEDED,
}

# In its test mode NetworkX also draws a tree itself, and asserts that both are the same.
_PLUGIN = """
import networkx as nx, pytest
from polydet.backend import _networkx

@pytest.fixture(autouse=True)
def through_the_backend(monkeypatch):
    monkeypatch.setattr(nx.config.backend_priority, "algos", ["polydet"])
    monkeypatch.setattr(nx.config.backend_priority, "generators", ["polydet"])
    read = _networkx._read
    monkeypatch.setattr(_networkx, "_read", lambda *given: print("ours") or read(*given))
"""


def test_networkxs_own_tests(python, tmp_path):
    (tmp_path / "through.py").write_text(_PLUGIN)
    names = "tree/tests/test_mst.py", "tests/test_distance_measures.py"
    wanted = "random_spanning_tree or NumberSpanningTrees or Resistance"
    chosen = " and not ".join([f"({wanted})", *INAPPLICABLE])
    words = (
        "-p",
        "through",
        "-p",
        "no:cacheprovider",
        "-c",
        os.devnull,
        "-s",
        "--runslow",
        "--rootdir",
        Path(nx.__file__).parent,
    )
    paths = [Path(nx.__file__).parent / "algorithms" / name for name in names]
    out = python(
        "-m", "pytest", *words, "-k", chosen, *paths,
        PYTHONPATH=str(tmp_path),
    )  # fmt: skip
    assert int(re.search(r"(\d+) passed", out)[1]) > 40
    assert "skipped" not in out
    assert out.count("ours") > 1000


def test_counts_are_exact():
    assert nx.number_of_spanning_trees(nx.complete_graph(200), **OURS) == 200**198


@pytest.mark.parametrize("kind", [nx.Graph, nx.MultiGraph, nx.DiGraph, nx.MultiDiGraph])
@pytest.mark.parametrize("least", [1, -3])
def test_the_meanings_are_networkxs(kind, least):
    for seed in range(12):
        rng, graph = random.Random(seed), kind(nx.path_graph("abcde"))
        for _ in range(9):
            ohms = rng.choice((rng.randint(1, 4), rng.uniform(least, 4)))
            graph.add_edge(*rng.choices("abcde", k=2), ohms=ohms)
        nx.set_edge_attributes(
            graph, {e: 2 for e in graph.edges if "ohms" not in graph.edges[e]}, "ohms"
        )
        calls = [(nx.number_of_spanning_trees, {"root": "c"})]
        if not graph.is_directed():
            calls += [(nx.resistance_distance, {"nodeA": "a", "nodeB": "d"})]
            calls += [(nx.resistance_distance, {"nodeB": "b", "invert_weight": False})]
            calls += [(nx.effective_graph_resistance, {})] * (least > 0)
        for function, given in calls:
            for weight in (None, "ohms"):
                expected = function(graph, weight=weight, **given)
                assert function(graph, weight=weight, **given, **OURS) == pytest.approx(expected)


@pytest.mark.parametrize("combine", [math.prod, sum])
def test_random_trees_have_networkxs_chances(combine):
    graph = nx.Graph([(0, 1, {"w": 1}), (1, 2, {"w": 2}), (2, 3, {"w": 9}), (3, 0, {"w": 3})])
    graph.add_edge(0, 2, w=0.5)

    def key(tree):
        return frozenset(map(frozenset, tree.edges))

    chances = {
        key(tree): combine(graph.edges[edge]["w"] for edge in tree.edges)
        for tree in nx.SpanningTreeIterator(graph)
    }
    rng, way = random.Random(0), {"multiplicative": combine is not sum, **OURS}
    drawn = Counter(key(nx.random_spanning_tree(graph, "w", seed=rng, **way)) for _ in range(800))
    expected = [800 * chance / sum(chances.values()) for chance in chances.values()]
    assert chisquare([drawn[tree] for tree in chances], expected).pvalue > 1e-3


def test_errors_are_networkxs():
    with pytest.raises(nx.NetworkXError, match="2 components"):
        nx.random_spanning_tree(nx.Graph([(0, 1), (2, 3)]), **OURS)
    with pytest.raises(NotImplementedError):
        nx.random_spanning_tree(nx.DiGraph([(0, 1)]), **OURS)


def test_importing_networkx_does_not_import_polydet(python):
    assert python("-c", "import sys, networkx; print('polydet' in sys.modules)") == "False\n"
