import gzip
import hashlib
import io
import json
import tracemalloc
from fractions import Fraction
from itertools import combinations

import networkx as nx
import pytest
import scipy.io

from polydet import Graph, InputError, LimitError, Limits, read_graph, wst_polynomial
from tests.instances import sparse
from tests.io.graphs.samples import GRAPHML, OTHERS, SAMPLES


@pytest.mark.parametrize("name", SAMPLES)
def test_every_format_by_content_and_by_name(read, name):
    windows = SAMPLES[name].replace("\n", "\r\n").encode("utf-16")
    for graph in (
        read(SAMPLES[name]),
        read(windows, "wrong.tsp" if name != "contest" else "a"),
        read(SAMPLES[name], format=name),
    ):
        assert graph.vertices == (1, 2, 3, 4)
        assert graph.edges == ((1, 2, 5), (3, 2, 0), (1, 3, Fraction(5, 2)))
        assert not graph.directed


@pytest.mark.parametrize(
    ("name", "old", "new", "line", "cause"),
    [
        ("stp", "E 3 2 0", "E 3 2", 7, "no weight"),
        ("stp", "E 3 2 0\n", "", 5, "declares 3 edges"),
        ("dimacs", "a 3 2 0", "a 3 5 0", 5, "not a vertex"),
        ("mtx", "3 2 0", "2 1 0", 5, "twice"),
        ("mtx", "symmetric", "skew-symmetric", 1, "banner"),
        ("dzn", ", 2.5", "", 5, "6 ends, but ws has 2"),
        ("graphml", "<default>2.5</default>", "", 9, "no weight"),
        ("graphml", 'target="3"', 'target="7"', 9, "no node"),
        ("graphml", 'target="3"', 'target="3" directed="true"', 9, "mixed"),
        ("graphml", "</graph>", "", 11, "malformed"),
        ("gml", "value 0", "", 5, "no weight"),
        ("gml", "value 0", "value ?", 5, "malformed"),
    ],
)
def test_errors_name_the_line(read, name, old, new, line, cause):
    with pytest.raises(InputError, match=f"graph, line {line}: .*{cause}"):
        read(SAMPLES[name].replace(old, new))


@pytest.mark.parametrize("side", ["UPPER", "LOWER", "FULL"])
@pytest.mark.parametrize("diagonal", ["", "DIAG_"])
@pytest.mark.parametrize("way", ["ROW", "COL"])
def test_tsplib_layouts(read, side, diagonal, way):
    cells = [(a, b) if way == "ROW" else (b, a) for a in range(1, 5) for b in range(1, 5)]
    kept = [
        (i, j)
        for i, j in cells
        if side == "FULL" or (diagonal if i == j else (i < j) == (side == "UPPER"))
    ]
    layout = "FULL_MATRIX" if side == "FULL" else f"{side}_{diagonal}{way}"
    graph = read(
        f"NAME : x\nDIMENSION : 4\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: {layout}\n"
        f"EDGE_WEIGHT_SECTION\n{' '.join(f'{min(cell)}{max(cell)}' for cell in kept)}\n"
        "DISPLAY_DATA_SECTION\n1 0 0\n2 9 9\n3 5 5\n4 1 7\nEOF\n"
    )
    assert graph.edges == tuple((u, v, 10 * u + v) for u, v in combinations(range(1, 5), 2))
    assert graph.coordinates[4] == (1, 7)


@pytest.mark.parametrize(
    ("metric", "point", "distance"),
    [
        ("EUC_2D", "1.5 2", 3),  # 2.5 rounds up.
        ("EUC_2D", "1 1", 1),
        ("CEIL_2D", "1 1", 2),
        ("ATT", "10 10", 5),  # √20 rounds up.
        ("ATT", "30 10", 10),
        ("GEO", "0 0.59", 110),  # 59 minutes along the equator are 109.47 km.
        ("GEO", "0 -0.59", 110),
        ("MAN_2D", "1.2 2.4", 4),
    ],
)
def test_tsplib_rounding(read, metric, point, distance):
    text = f"DIMENSION: 2\nEDGE_WEIGHT_TYPE: {metric}\nNODE_COORD_SECTION\n1 0 0\n2 {point}\n"
    assert read(text).edges == ((1, 2, distance),)


def test_directed_files(read, caplog):
    atsp = "TYPE: ATSP\nDIMENSION: 2\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: FULL_MATRIX\n"
    atsp += "EDGE_WEIGHT_SECTION\n9999 1\n2 9999\n"
    roads = "p sp 2 2\na 1 2 1\na 2 1 2\n"
    for graph in (read(atsp), read(roads, directed=True)):
        assert (graph.directed, graph.edges) == (True, ((1, 2, 1), (2, 1, 2)))
    assert read(OTHERS["array"]).edges == ((2, 1, 1), (1, 2, 2))
    assert read(atsp, directed=False).directed is read(roads).directed is False
    assert "2 arcs without an equal opposite" in caplog.text
    with pytest.raises(InputError, match=r"line 7: .*mirror"):
        read(atsp.replace("ATSP", "TSP"))


def test_the_diameter_stays_with_the_graph(read):
    assert read(SAMPLES["dzn"] + "diameter = 4;").max_diameter == 4


@pytest.mark.parametrize("kind", [nx.MultiGraph, nx.MultiDiGraph])
@pytest.mark.parametrize("write", [nx.write_graphml, nx.write_gml])
def test_what_networkx_writes(kind, write):
    graph, saved = kind(), io.BytesIO()
    graph.add_weighted_edges_from((f"é{u}", f"é{v}", w / 10) for u, v, w in sparse(6, 25, 30))
    write(graph, saved)
    ours = read_graph(io.BytesIO(saved.getvalue()))
    assert (ours.edges, ours.directed) == (
        Graph(graph.edges(data="weight")).edges,
        graph.is_directed(),
    )


def test_graph6_and_scipy(read):
    graph = nx.petersen_graph()
    for data in (
        nx.to_graph6_bytes(graph),
        nx.to_graph6_bytes(graph, header=False),
        nx.to_sparse6_bytes(graph),
    ):
        assert [edge[:2] for edge in read(data).edges] == sorted(graph.edges)
    for matrix in (nx.to_scipy_sparse_array(graph), nx.to_numpy_array(graph)):
        for symmetry in ("general", "symmetric"):
            scipy.io.mmwrite(saved := io.BytesIO(), matrix, symmetry=symmetry)
            assert wst_polynomial(read(saved.getvalue())).terms() == {9: 2000}


BOMB = '<!DOCTYPE g [<!ENTITY e0 "text">' + "".join(
    '<!ENTITY e{} "{}">'.format(k + 1, f"&e{k};" * 10) for k in range(12)
)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("1000000000 1\n1 2 3\n", "--max-vertices"),
        ("p edge 1000000000 0\n", "--max-vertices"),
        (SAMPLES["stp"].replace("Nodes 4", "Nodes 1000000000"), "--max-vertices"),
        (SAMPLES["mtx"].replace("4 4", "1000000000 1000000000"), "--max-vertices"),
        (SAMPLES["dzn"].replace("= 4", "= 1000000000"), "--max-vertices"),
        (OTHERS["coordinates"].replace(": 3", ": 100000"), "--max-edges"),
        (":~~?~~~~~\n", "--max-vertices"),
        ("a b 1e999999999\n", "exponent"),
        (BOMB + "]><graphml>&e12;</graphml>", "expand"),
        (gzip.compress(bytes(2**22)) * 999, "--max-file-size"),
        (gzip.compress(b"a b 1\n" * 99)[:-9], "damaged"),
        (b"PK\x03\x04...", "workbook"),
        ("graph { a -- b }\n", "DOT"),
        ("*Vertices 1000000000\n", "--max-vertices"),
        ("", "no edges"),
    ],
    ids=lambda value: value[:20] if isinstance(value, str) else "bytes",
)
def test_refused_before_it_grows(read, content, cause):
    tracemalloc.start()
    try:
        with pytest.raises((InputError, LimitError), match=cause):
            read(content, limits=Limits(file_size=2**23))
        assert tracemalloc.get_traced_memory()[1] < 2**25
    finally:
        tracemalloc.stop()


def test_nested_graphs_keep_their_edges(read):
    inner = '<node id="4"><graph><node id="5"/><edge source="4" target="5"/></graph></node>'
    assert read(GRAPHML.replace('<node id="4"/>', inner)).edges[0] == (4, 5, 2.5)


def test_public_instances(data):
    answers = json.loads((data / "answers.json").read_text())
    folders = ("degree", "diameter", "graphs", "tsplib")
    files = [path for name in folders for path in (data / name).glob("[!L]*")]
    graphs = {path.relative_to(data).as_posix(): read_graph(path) for path in files}
    for name, answer in answers.items():
        graph = graphs[name]
        assert (len(graph.vertices), graph.edge_count) == (answer["vertices"], answer["edges"])
        lightest = wst_polynomial(graph, within=3).terms()
        assert {str(k): str(count) for k, count in lightest.items()} == answer["within_3"], name
        if "sha256" in answer:
            lines = "".join(f"{k} {count}\n" for k, count in wst_polynomial(graph).terms().items())
            assert hashlib.sha256(lines.encode()).hexdigest() == answer["sha256"], name
