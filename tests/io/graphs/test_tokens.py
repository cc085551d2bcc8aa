"""Change, insert or delete one token of a graph in each format.

Then there is an error or a notice, or the graph is what another parser reads, or the token lies in
a part that docs/formats.md lists as ignored and the graph is as before, but for its labels.
"""

import io
import json
import random
import re
import warnings
from collections import Counter
from fractions import Fraction
from functools import partial

import networkx as nx
import pandas as pd
import pytest
import scipy.io

from polydet import PolydetError, read_graph
from tests.io.graphs.test_round_trips import WRITERS

EDGES = [(1, 2, 15), (1, 3, 26), (2, 3, 37), (2, 4, 48), (3, 5, 59), (4, 5, 61), (5, 6, 72)]
TOKEN = re.compile(r"\w+(?:\.\w+)*|\S")


def lines(pattern):
    return "".join(pattern.format(*edge) + "\n" for edge in EDGES)


def written_by(name, tmp_path):
    graph = nx.Graph()
    graph.add_weighted_edges_from(EDGES)
    WRITERS[name](graph, tmp_path / "graph")
    return (tmp_path / "graph").read_text("utf-8")


def from_networkx(read):
    def parse(text):
        graph = read(io.BytesIO(text.encode()))
        return list(graph.edges(data="weight", default=1))

    return parse


def from_json(convert, **options):
    return from_networkx(lambda file: convert(json.load(file), **options))


def from_gml(text):
    return list(
        nx.parse_gml(text.replace("[", "[ multigraph 1", 1)).edges(data="weight", default=1)
    )


def from_csv(text):
    return pd.read_csv(io.StringIO(text), dtype=str, index_col=False).values.tolist()


def from_matrix(text):
    layout = {"header": None} if text.startswith("0") else {"index_col": 0}
    table = pd.read_csv(io.StringIO(text), **layout)
    first = int("header" in layout)  # Without labels, the vertices of a file count from 1.
    arcs = {
        (int(u) + first, int(v) + first, w) for (u, v), w in table.fillna(0).stack().items() if w
    }
    is_symmetric = arcs == {(v, u, w) for u, v, w in arcs}
    return [(u, v, w) for u, v, w in arcs if u <= v or not is_symmetric]


def from_market(text):
    stored = scipy.io.mmread(io.StringIO(text))
    return [
        (i + 1, j + 1, w) for i, j, w in zip(*stored.coords, stored.data, strict=True) if i >= j
    ]


def by_pattern(pattern):
    """A parser that takes each whole line of this shape as an edge."""
    return lambda text: re.findall(rf"(?m)^[ \t]*{pattern}[ \t]*$", text)


def from_tsplib(text):
    numbers = text.partition("EDGE_WEIGHT_SECTION")[2].removesuffix("EOF\n").split()
    return [(*ends, w) for ends, w in zip([(1, 2), (1, 3), (2, 3)], numbers, strict=True)]


def from_minizinc(text):
    ends, weights = (re.search(rf"\b{name} *= *\[(.*?)\]", text)[1] for name in ("en", "ws"))
    ends, weights = (re.findall(r"-? *\w+", part) for part in (ends, weights))
    return list(zip(ends[::2], ends[1::2], weights, strict=True))


def from_metis(text):
    rows = [line.split() for line in text.splitlines()[1:]]
    arcs = [
        (u, *arc) for u, row in enumerate(rows, 1) for arc in zip(row[::2], row[1::2], strict=True)
    ]
    return [arc for arc in arcs if arc[0] < int(arc[1])]


def from_sif(text):
    rows = map(str.split, text.splitlines())
    return [(*ends, 1) for *ends, _ in {(u, v, how) for u, how, *others in rows for v in others}]


THREE = r"(\S+) +(\S+) +(\S+)"
METIS = "6 7 1\n2 15 3 26\n1 15 3 37 4 48\n1 26 2 37 5 59\n2 48 5 61\n3 59 4 61 6 72\n5 72\n"
XML_IGNORED = r"<\?xml.*|<(graphml|gexf) [^>]*>"
XML_IGNORED += r"|<meta(?s:.*)</meta>|(?<=<graph )[^>]*|(?<=<edge )[^>]*?\bid=\S*"

JSON_IGNORED = r'"(multi)?graph": [^,]*|"data": \[[^]]*]|"(nodes|value|name|data)"'

# The text or its writer, options, another parser, and what is ignored.
FORMATS = {
    "edges": ("weighted edgelist", {}, by_pattern(THREE), ""),
    "attributes": (
        "edgelist",
        {},
        from_networkx(partial(nx.read_edgelist, create_using=nx.MultiGraph)),
        "",
    ),
    "csv": ("pandas without index", {}, from_csv, ""),
    "matrix": ("pandas matrix", {"zeros": "none"}, from_matrix, r"(?m)\A.*|^\d,"),
    "contest": ("6 7\n" + lines("{} {} {}"), {}, by_pattern(THREE), ""),
    "graphml": (
        "graphml",
        {},
        lambda text: from_networkx(nx.read_graphml)(text.replace('"long"', '"double"')),
        XML_IGNORED + r'|attr.(name|type)="\w+"',
    ),
    "gexf": (
        "gexf",
        {},
        from_networkx(partial(nx.read_gexf, relabel=True)),
        XML_IGNORED + r'|label="\d"',
    ),
    "gml": ("gml", {}, from_gml, r"label .*"),
    "pajek": ("pajek", {}, from_networkx(nx.read_pajek), r"(?<=vertices )\d|.*ellipse"),
    "node-link": ("node-link", {}, from_json(nx.node_link_graph, edges="links"), JSON_IGNORED),
    "adjacency": ("adjacency", {}, from_json(nx.adjacency_graph), JSON_IGNORED),
    "cytoscape": ("cytoscape", {}, from_json(nx.cytoscape_graph), JSON_IGNORED),
    "mtx": (
        "%%MatrixMarket matrix coordinate real symmetric\n6 6 7\n" + lines("{1} {0} {2}"),
        {},
        from_market,
        "",
    ),
    "dimacs": ("p edge 6 7\n" + lines("e {} {} {}"), {}, by_pattern("e " + THREE), ""),
    "stp": (
        "33D32945 STP File\nSECTION Graph\nNodes 6\nEdges 7\n" + lines("E {} {} {}") + "END\nEOF\n",
        {},
        by_pattern("E " + THREE),
        "STP File",
    ),
    "konect": (
        "% sym posweighted\n% 7 6 6\n" + lines("{} {} {}"),
        {},
        by_pattern(r"([^%\s]+) +(\S+) +(\S+)(?: +\d+)?"),
        "",
    ),
    "tntp": (
        "<NUMBER OF NODES> 6\n<NUMBER OF LINKS> 7\n<END OF METADATA>\n"
        "~ init_node term_node length ;\n" + lines("{} {} {} ;"),
        {},
        by_pattern(r";? *(\d+) +(\d+) +([-\d]+)[ ;~]*"),
        "",
    ),
    "tsplib": (
        "NAME: t\nTYPE: TSP\nDIMENSION: 3\nEDGE_WEIGHT_TYPE: EXPLICIT\n"
        "EDGE_WEIGHT_FORMAT: UPPER_ROW\nEDGE_WEIGHT_SECTION\n15 26\n37\nEOF\n",
        {},
        from_tsplib,
        "NAME.*",
    ),
    "dzn": (
        "nbV = 3;\nnbE = 3;\nen = [|1,2|1,3|2,3|];\nws = [15, 26, 37];\n",
        {},
        from_minizinc,
        "",
    ),
    "metis": (METIS, {"format": "metis"}, from_metis, ""),
    "sif": ("a pp b c\nb pp c\nc pd d\n", {"format": "sif"}, from_sif, ""),
}


def normal(edges):
    return Counter(
        (
            frozenset((str(u).replace(" ", ""), str(v).replace(" ", ""))),
            Fraction(w if isinstance(w, bool) else str(w).replace(" ", "")),
        )
        for u, v, w in edges
    )


def shape(edges):
    """For each vertex, the weights of its edges. The labels are left out."""
    vertices = {vertex for ends, _ in edges for vertex in ends}
    return sorted(
        sorted(w for ends, w in edges.elements() if vertex in ends) for vertex in vertices
    )


def mutated(text, rng):
    """Return the new text, and the place of the change."""
    tokens = list(TOKEN.finditer(text))
    old = rng.choice(tokens)
    new = rng.choice(("zork", "3", "777", "?", rng.choice(tokens)[0]))
    new = rng.choice((new, f"{new} {old[0]}", ""))
    return text[: old.start()] + new + text[old.end() :], old.start()


def read_by(peer, text):
    try:
        with warnings.catch_warnings(action="ignore"):
            return normal(peer(text))
    except Exception:
        return None


@pytest.mark.parametrize("name", FORMATS)
def test_one_token(name, seeds, tmp_path, caplog):
    sample, options, peer, ignored = FORMATS[name]
    sample = sample if "\n" in sample else written_by(sample, tmp_path)
    before = normal(read_graph(io.StringIO(sample), strict=True, **options).edges)
    assert before == normal(peer(sample))
    spans = [range(*found.span()) for found in re.finditer(ignored, sample)]
    outcomes = Counter()
    for seed in seeds(300, 0.03):
        text, place = mutated(sample, random.Random(seed))
        try:
            found = normal(read_graph(io.StringIO(text), strict=True, **options).edges)
        except PolydetError:
            outcomes["refused"] += 1
            continue
        is_ignored = shape(found) == shape(before) and any(place in span for span in spans)
        assert is_ignored or found == read_by(peer, text), text
        outcomes["read"] += 1
    assert len(outcomes) == 2
