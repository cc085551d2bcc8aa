"""Graphs as other libraries hold them."""

import math
from fractions import Fraction
from itertools import combinations

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pytest
import rustworkx

from polydet import Graph, InputError, count_minimum_trees, count_trees, wst_polynomial

E = [(0, 1, 2), (1, 2, 3), (0, 2, 4), (2, 3, 1), (1, 3, 5)]
R = {6: 1, 7: 1, 8: 2, 10: 2, 11: 1, 12: 1}
G = nx.Graph([(u, v, {"weight": w}) for u, v, w in E])
A = nx.to_numpy_array(G)


def in_rustworkx(payload):
    graph = rustworkx.PyGraph()
    graph.extend_from_weighted_edge_list([(u, v, payload(w)) for u, v, w in E])
    return graph


OBJECTS = {
    "adj": G.adj,
    "adjacency()": list(G.adjacency()),
    "edges with data": G.edges(data=True),
    "multigraph's adj": nx.MultiGraph(G).adj,
    "multigraph's keys and data": nx.MultiGraph(G).edges(keys=True, data="weight"),
    "multigraph's attributes": nx.get_edge_attributes(nx.MultiGraph(G), "weight"),
    "subgraph": G.subgraph(range(4)),
    "mapping": {(u, v): w for u, v, w in E},
    "items": {(u, v): w for u, v, w in E}.items(),
    "dict of dicts": nx.to_dict_of_dicts(G),
    "dict of weights": {0: {1: 2, 2: 4}, 1: {2: 3, 3: 5}, 2: {3: 1}},
    "dict of pairs": {u: [(v, d["weight"]) for v, d in G[u].items()] for u in G},
    "dict of columns": dict(zip(["source", "target", "weight"], zip(*E, strict=True), strict=True)),
    "records": [{"from": u, "to": v, "cost": w} for u, v, w in E],
    "frame": nx.to_pandas_edgelist(G),
    "frame as a dict": nx.to_pandas_edgelist(G).to_dict(),
    "unnamed frame": pd.DataFrame(E),
    "frame with an index": pd.DataFrame(E, columns=["u", "v", "weight"]).set_index(["u", "v"]),
    "series": pd.DataFrame(E).set_index([0, 1])[2],
    "polars": pl.DataFrame(E, schema=["bus0", "bus1", "length"], orient="row"),
    "adjacency frame": nx.to_pandas_adjacency(G),
    "shuffled adjacency frame": nx.to_pandas_adjacency(G)[[3, 1, 0, 2]],
    "igraph": igraph.Graph.TupleList(E, weights=True),
    "rustworkx": in_rustworkx(float),
    "rustworkx with dicts": in_rustworkx(lambda w: {"weight": w}),
    "array": np.array(E),
    "array of floats": np.array(E, dtype=float),
    "transposed array": np.array(E).T,
    "array of text": np.array(E).astype(str),
    "structured array": np.array(E, dtype=[("u", int), ("v", int), ("weight", float)]),
    "rows of a matrix": A.tolist(),
    "inf": nx.to_numpy_array(G, nonedge=np.inf),
    "NaN on the diagonal": A + np.diag([np.nan] * 4),
    "upper triangle": Graph.from_matrix(np.triu(A)),
    "lower triangle": Graph.from_matrix([[], [2], [4, 3], [None, 5, 1]]),
    "condensed": Graph.from_matrix(np.array([2, 4, 0, 3, 5, 1])),
    "named columns": Graph.from_frame(pd.DataFrame(E, columns=[*"pqr"]), "q", "p", "r"),
}


@pytest.mark.parametrize("name", OBJECTS)
def test_one_graph_in_many_forms(name, caplog):
    assert wst_polynomial(OBJECTS[name]).terms() == R
    has_zeros = "adjacency frame" in name or name in ("rows of a matrix", "NaN on the diagonal")
    assert ["zero in row" in message for message in caplog.messages] == [True] * has_zeros


def test_labels_that_are_pairs(caplog):
    grid = nx.grid_2d_graph(3, 3)
    forms = (
        grid.adj,
        nx.to_pandas_adjacency(grid),
        nx.to_dict_of_lists(grid),
        grid.edges,
        list(grid.edges),
    )
    assert ([count_trees(form) for form in forms], caplog.text) == ([192] * 5, "")


def test_a_laplacian_is_noticed(caplog):
    wst_polynomial(A + np.eye(4))
    wst_polynomial(-A)
    assert "Laplacian" not in caplog.text
    wst_polynomial(nx.laplacian_matrix(G))
    assert "Laplacian" in caplog.text


def test_keys_are_not_weights(caplog):
    graph = nx.MultiGraph([(0, 1), (0, 1), (1, 2)])
    for form in (graph.edges, Graph(graph.edges), graph.edges([0, 1], keys=True)):
        assert wst_polynomial(form).terms() == {2: 2}
    wst_polynomial(list(graph.edges))
    assert "keys of a NetworkX multigraph" in caplog.text


def test_another_attribute_is_named_and_can_be_chosen(caplog):
    edges = [(u, v, {"length": w}) for u, v, w in E]
    for form in (nx.Graph(edges), edges, igraph.Graph.TupleList(E, edge_attrs=["length"])):
        caplog.clear()
        assert wst_polynomial(form).terms() == {3: 8}
        assert 'weight="length"' in caplog.text
        assert wst_polynomial(form, weight="length").terms() == R


@pytest.mark.parametrize(
    ("call", "released", "hint", "followed", "meant"),
    [
        (
            lambda: count_trees([[0, 1, 1], [1, 0, 1], [1, 1, 0]]),
            2,
            "Graph.from_matrix",
            lambda: count_trees(Graph.from_matrix([[0, 1, 1], [1, 0, 1], [1, 1, 0]])),
            3,
        ),
        (
            lambda: count_trees(np.array(E[:3]), root=0),
            3,
            "tolist()",
            lambda: count_trees(np.array(E[:3]).tolist(), root=0),
            2,
        ),
        (
            lambda: count_trees([(1, 2), (2, 3), (3, 4), (1, 4)], root=1),
            2,
            "directed=False",
            lambda: count_trees(Graph([(1, 2), (2, 3), (3, 4), (1, 4)], directed=False), root=1),
            4,
        ),
        (
            lambda: count_trees([(0, 1), (1, 0), (1, 2), (2, 1)]),
            4,
            "merged()",
            lambda: count_trees(Graph([(0, 1), (1, 0), (1, 2), (2, 1)]).merged()),
            1,
        ),
    ],
)
def test_the_released_reading_stands_with_a_hint(call, released, hint, followed, meant, caplog):
    assert call() == released
    assert hint in caplog.text
    assert followed() == meant


def test_equal_samples(caplog):
    distances = np.array([[0, 0, 2, 3], [0, 0, 2, 3], [2, 2, 0, 1], [3, 3, 1, 0]])
    assert count_minimum_trees(distances)[0] == 5
    assert 'zeros="edge"' in caplog.text
    for form in (distances, np.tril(distances), pd.DataFrame(distances)):
        assert count_minimum_trees(Graph.from_matrix(form, zeros="edge")) == (3, 2)


def test_distances_that_differ_by_rounding(caplog):
    points = [(i * 0.1, j * 0.1) for i in range(4) for j in range(4)]
    graph = Graph([(p, q, math.dist(p, q)) for p, q in combinations(points, 2)])
    assert count_minimum_trees(graph)[1] < 100_352
    assert "rounded(1e-9)" in caplog.text
    caplog.clear()
    decimals = Graph.from_points([(i / 10, j / 10) for i in range(4) for j in range(4)])
    for exact in (graph.rounded(1e-9), Graph.from_points(points, round=1e-9), decimals):
        assert count_minimum_trees(exact) == (Fraction(3, 2), 100_352)
    assert not caplog.text


def test_metrics():
    assert [w for *_, w in Graph.from_points(["ACGT", "ACGA", "TTGA"], "hamming").edges] == [
        1,
        3,
        2,
    ]
    assert Graph.from_points({"a": (0.1, 0), "b": (0.3, 1)}, "manhattan").edges == (
        ("a", "b", Fraction(6, 5)),
    )
    for points, metric in (
        ([(0, 1), (2,)], "euclidean"),
        ([(0,), (1,)], "nonesuch"),
        ([("a",), (1,)], "cosine"),
    ):
        with pytest.raises(InputError):
            Graph.from_points(points, metric)
