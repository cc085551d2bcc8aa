from fractions import Fraction

import networkx as nx
import numpy as np
import pytest
import scipy.sparse

from polydet import Graph, InputError, PolydetError, count_trees, wst_polynomial
from tests.instances import PAPER, PAPER_COUNTS


def paper(kind=nx.Graph, weight="weight"):
    graph = kind()
    graph.add_weighted_edges_from(PAPER, weight=weight)
    return graph


@pytest.mark.parametrize(
    "graph",
    [
        [list(edge) for edge in PAPER],
        [((u, "x"), (v, "x"), np.int8(w)) for u, v, w in PAPER],
        Graph(iter(PAPER)),
        paper(),
        paper(nx.MultiGraph),
        paper().edges(data=True),
        nx.to_numpy_array(paper()),
        nx.to_numpy_array(paper(), dtype=np.uint8),
        nx.to_scipy_sparse_array(paper()),
        scipy.sparse.lil_matrix(nx.to_numpy_array(paper())),
    ],
)
def test_every_form_of_one_graph(graph):
    assert wst_polynomial(graph).terms() == PAPER_COUNTS


def test_weight_names_an_attribute():
    assert wst_polynomial(paper(weight="cost"), weight="cost").terms() == PAPER_COUNTS
    for graph in (paper(), PAPER, paper().edges):
        assert wst_polynomial(graph, weight=None).terms() == {4: 21}
    assert wst_polynomial([edge[:2] for edge in PAPER]).terms() == {4: 21}


def test_networkx_keeps_parallel_edges_and_lone_vertices():
    graph = nx.MultiGraph([(0, 1), (0, 1)])
    assert count_trees(graph) == 2
    graph.add_node(2)
    assert count_trees(graph) == 0


@pytest.mark.parametrize("convert", [nx.DiGraph, nx.MultiDiGraph, nx.to_numpy_array])
def test_directed_forms_need_a_root(convert):
    graph = convert(
        nx.DiGraph([(0, 1, {"weight": 1}), (0, 2, {"weight": 5}), (1, 2, {"weight": 1})])
    )
    assert wst_polynomial(graph, root=0).terms() == {2: 1, 6: 1}
    with pytest.raises(InputError, match="needs a root"):
        wst_polynomial(graph)
    with pytest.raises(InputError, match="root 7 is not a vertex"):
        wst_polynomial(graph, root=7)


def test_a_zero_is_an_edge_only_where_it_is_stored():
    stored = scipy.sparse.coo_array(([0, 0], ([0, 1], [1, 0])))
    assert wst_polynomial(stored).terms() == {0: 1}
    assert wst_polynomial(stored.toarray()).terms() == {}
    assert wst_polynomial(np.ma.masked_equal([[9, 0], [0, 9]], 9)).terms() == {0: 1}


def test_single_precision_keeps_its_decimals():
    matrix = np.array([[0, 0.1], [0.1, 0]], dtype=np.float32)
    assert wst_polynomial(matrix).terms() == {Fraction(1, 10): 1}


@pytest.mark.parametrize(
    ("graph", "message"),
    [
        ([], "no vertices"),
        ([(0, 1, 1), (1, 2)], "edge 1 has no weight"),
        ([(0, 1, 1), (1, 2, 3, 4)], "edge 1: expected"),
        (["ab"], "edge 0: expected"),
        ([(0, 1, "3")], "edge 0: the weight '3'"),
        ([(0, 1, float("nan"))], "not a finite number"),
        ([(0, 1, 1j)], "the weight 1j"),
        ([([0], 1, 1)], "not hashable"),
        ([(float("nan"), 1, 1)], "NaN"),
        ("graph.txt", "read_graph"),
        ({0: 3}, "not to its neighbours"),
        (7, "a graph is a list of edges"),
        (np.ones((5, 4)), "must be square"),
        (np.array([[0, np.nan], [np.nan, 0]]), r"entry \(0, 1\)"),
        (np.triu(np.ones((4, 4)), 1), "Graph.from_matrix"),
        (np.array([[0, 0.3, 0.3], [0.1 + 0.2, 0, 0.3], [0.3, 0.1 + 0.2, 0]]), "but for rounding"),
        (np.random.default_rng(0).random((5, 2)), "from_points"),
        (nx.path_graph(3).nodes, "lists vertices"),
        (nx.Graph([(0, 1, {"weight": 2}), (1, 2)]), r"edge \(1, 2\) has no attribute"),
    ],
)
def test_bad_graphs(graph, message):
    with pytest.raises(PolydetError, match=message) as caught:
        wst_polynomial(graph)
    assert isinstance(caught.value, ValueError)
