"""Seeded random graphs, written by the programs that users have, and read back."""

import io
import json
import random
import re
from fractions import Fraction
from functools import partial

import igraph
import networkx as nx
import numpy as np
import openpyxl
import pandas as pd
import pytest
import scipy.io
from scipy.spatial.distance import pdist

from polydet import LimitError, read_graph, wst_polynomial
from tests.instances import sparse

LABELS = {
    "numbers": lambda v: v + 1,
    "names": lambda v: f"nöde_{v}",
    "tuples": lambda v: (v // 3, v % 3),
}

# NetworkX 3.4 renamed the argument that names the list of edges.
LINKS = "link" if nx.__version__.startswith("3.3") else "edges"


def random_graph(seed, labels="numbers"):
    """Connected, with at least six vertices, and with whole or decimal weights."""
    rng, graph = random.Random(seed), nx.Graph()
    n = rng.randint(6, 9)
    graph.add_nodes_from(map(LABELS[labels], range(n)))
    for u, v, w in sparse(n, 2 * n, 40, seed):
        graph.add_edge(LABELS[labels](u), LABELS[labels](v), weight=w / 4 if seed % 2 else w)
    return graph


def frame(graph):
    return nx.to_pandas_edgelist(graph)


def unnamed(graph):
    return pd.DataFrame([(f"v{u}", f"v{v}", w) for u, v, w in graph.edges(data="weight")])


def as_json(convert):
    return lambda graph, path: path.write_text(json.dumps(convert(graph)))


def as_workbook(convert, **options):
    def write(graph, path):
        with open(path, "wb") as file:
            convert(graph).to_excel(file, engine="openpyxl", **options)

    return write


def write_market(graph, path):
    with open(path, "wb") as file:
        scipy.io.mmwrite(file, nx.to_scipy_sparse_array(graph))


WRITERS = {
    "edgelist": nx.write_edgelist,
    "weighted edgelist": nx.write_weighted_edgelist,
    "edgelist with commas": partial(nx.write_edgelist, delimiter=","),
    "weighted edgelist with commas": partial(nx.write_weighted_edgelist, delimiter=","),
    "multiline adjlist": nx.write_multiline_adjlist,
    "gexf": nx.write_gexf,
    "graphml": nx.write_graphml,
    "gml": partial(nx.write_gml, stringizer=str),
    "pajek": lambda g, path: nx.write_pajek(nx.relabel_nodes(g, str), path),
    "node-link": as_json(partial(nx.node_link_data, **{LINKS: "links"})),
    "node-link with edges": as_json(partial(nx.node_link_data, **{LINKS: "edges"})),
    "adjacency": as_json(nx.adjacency_data),
    "cytoscape": as_json(nx.cytoscape_data),
    "triples": as_json(lambda g: list(g.edges(data="weight"))),
    "triples with data": as_json(lambda g: list(g.edges(data=True))),
    "dict of dicts": as_json(lambda g: nx.to_dict_of_dicts(nx.relabel_nodes(g, str))),
    "pandas": lambda g, path: frame(g).to_csv(path),
    "pandas without index": lambda g, path: frame(g).to_csv(path, index=False),
    "pandas in German": lambda g, path: frame(g).to_csv(path, sep=";", decimal=","),
    "pandas unnamed": lambda g, path: unnamed(g).to_csv(path),
    "pandas unnamed without index": lambda g, path: unnamed(g).to_csv(path, index=False),
    "pandas as R": lambda g, path: frame(g).to_csv(path, index_label=False),
    "pandas records": lambda g, path: frame(g).to_json(path, orient="records"),
    "pandas matrix": lambda g, path: nx.to_pandas_adjacency(nx.relabel_nodes(g, str)).to_csv(path),
    "pandas matrix without index": lambda g, path: pd.DataFrame(nx.to_numpy_array(g)).to_csv(
        path, index=False
    ),
    "numpy matrix": lambda g, path: np.savetxt(path, nx.to_numpy_array(g)),
    "numpy with inf": lambda g, path: np.savetxt(
        path, nx.to_numpy_array(g, nonedge=np.inf), "%g", ","
    ),
    "scipy": write_market,
    "workbook": as_workbook(frame),
    "workbook below a gap": as_workbook(frame, index=False, startrow=2, startcol=1),
    "workbook matrix": as_workbook(lambda g: nx.to_pandas_adjacency(nx.relabel_nodes(g, str))),
    "igraph ncol": lambda g, path: igraph.Graph.from_networkx(
        nx.relabel_nodes(g, lambda v: re.sub(r"\W", "", str(v), flags=re.A)), "name"
    ).write_ncol(str(path)),
}


@pytest.mark.parametrize("labels", LABELS)
@pytest.mark.parametrize("name", WRITERS)
def test_weighted(name, labels, tmp_path, caplog):
    for seed in range(6):
        WRITERS[name](graph := random_graph(seed, labels), path := tmp_path / "graph")
        found = read_graph(path, zeros="none" if "matrix" in name else None)
        assert (len(found.vertices), found.edge_count) == (len(graph), graph.size())
        assert (wst_polynomial(found), caplog.text) == (wst_polynomial(graph), "")


@pytest.mark.parametrize("method", ["write_graphml", "write_gml", "write_pajek"])
def test_igraph(method, tmp_path, caplog):
    for seed in range(4):
        graph = random_graph(seed)
        edges = [(u - 1, v - 1) for u, v in graph.edges]
        weights = [w for *_, w in graph.edges(data="weight")]
        getattr(igraph.Graph(edges, edge_attrs={"weight": weights}), method)(str(tmp_path / "g"))
        assert (wst_polynomial(read_graph(tmp_path / "g")), caplog.text) == (
            wst_polynomial(graph),
            "",
        )


@pytest.mark.parametrize("labels", LABELS)
@pytest.mark.parametrize("write", [nx.write_adjlist, partial(nx.write_edgelist, data=False)])
def test_unweighted(write, labels, tmp_path, caplog):
    for seed in range(8):
        write(graph := random_graph(seed, labels), path := tmp_path / "graph")
        assert wst_polynomial(read_graph(path)) == wst_polynomial(graph, weight=None)
        assert not caplog.text


def test_the_graph_atlas_in_graph6_and_sparse6():
    large = [nx.gnp_random_graph(n, 0.1, seed=n) for n in (16, 28, 32, 60, 62, 63, 64, 200)]
    for graph in nx.graph_atlas_g()[2:] + large:
        for write in (nx.to_graph6_bytes, nx.to_sparse6_bytes):
            found = read_graph(io.BytesIO(write(graph, header=False)))
            assert len(found.vertices) == len(graph)
            assert [edge[:2] for edge in found.edges] == sorted(
                map(tuple, map(sorted, graph.edges))
            )


@pytest.mark.parametrize("metric", ["euclidean", "cityblock", "chebyshev", "cosine"])
def test_points(metric, tmp_path, caplog):
    points = np.random.default_rng(0).integers(1, 999, (6, 3)) / 10
    pd.DataFrame(points, list("abcdef"), list("xyz")).to_csv(tmp_path / "named")
    np.savetxt(tmp_path / "bare", points)
    for name in ("named", "bare"):
        found = read_graph(tmp_path / name, format="points", metric=metric)
        assert [float(w) for *_, w in found.edges] == pytest.approx(
            pdist(points, metric), rel=1e-14
        )
    assert not caplog.text


def test_sheets(tmp_path, caplog):
    book = openpyxl.Workbook()
    book.active.append(["Notes on the survey"])
    for name, rows in {
        "Lines": [("from", "to", "km"), ("a", "b", 0.1)],
        "Old": [(1, 2, 3)],
    }.items():
        list(map(book.create_sheet(name).append, rows))
    book.save(path := tmp_path / "book.xlsx")
    assert read_graph(path).edges == (("a", "b", Fraction(1, 10)),)
    assert "--sheet" in caplog.text
    assert read_graph(path, sheet="old").edges == read_graph(path, sheet=3).edges == ((1, 2, 3),)
    book.active["XFD1048576"] = 1
    book.save(path)
    with pytest.raises(LimitError, match="1,048,576×16,384 cells"):
        read_graph(path)
