import gzip
import io
import random
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest

from polydet import InputError, read_graph

EDGES = (("a", "b", 5), ("c", "b", 1000), ("a", "c", Fraction(5, 2)))
CSV = "Source,Target,Weight\nZoë,b,5\nc,b,1000\n"


@pytest.mark.parametrize(
    "text",
    [
        "a b 5\nc b 1000\na c 2.5",
        "  a\tb   5.0 # note\n\n% comment\n// another\nc b\t1e3\n#comment here\na c 5/2\n",
        "a b\t5\nc b\t1000\na c\t2.5\n",
        "a b 5,0\nc b 1000,0\na c 2,5\n",
        "a, b, 5\nc, b, 1000\n,,\na, c, 2.5,\n",
        "a|b|5\nc|b|1 000\na|c|+2.5\n",
        "a;b;5\nc;b;1.000\na;c;2,5\n",
        '"a","b","5"\n"c" ,"b","1,000"\n"a","c","2.5"\n',
        "```text\na b 5\nc b 1000\na c 2.5\n```\n",
        "My graph\n\na b 5\nc b 1000\na c 2.5\n",
        "Source,Target,Weight\na,b,5\nc,b,1000\nSource,Target,Weight\na,c,2.5\n",
        "Roads, 2024,,\n,,\nCOST,to,From\n5,b,a\n1000,b,c\n2.5,c,a\n",
        "sep=;\nu;v;Length (km)\na;b;5\nc;b;1000\na;c;2,5\n",
        ',source,target,id,weight,n\n0,a,b,7,5,\n1,c,b,8,1000,"x\ny"\n2,a,c,9,2.5,x\n',
        "Stadt A\tStadt B\tEntfernung\na\tb\t5\nc\tb\t1000\na\tc\t2,5\n",
        "# weight source target\n5 a b\n1000 c b\n2.5 a c\n",
        "a b {'weight': 5}\nc b {'x': {'weight': 1}, 'weight': 1e3}\n"
        "a c {'weight': np.float64(2.5)}\n",
    ],
)
def test_one_graph_as_people_write_it(read, text):
    assert read(text).edges == EDGES


@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r", "\r\r\n"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"]
)
def test_encodings_and_line_endings(read, encoding, ending):
    data = CSV.replace("\n", ending).encode(encoding)
    assert (
        read(data).edges == read(gzip.compress(data)).edges == (("Zoë", "b", 5), ("c", "b", 1000))
    )


def test_labels_that_may_be_one_vertex(read, caplog):
    assert len(read("Bob a 1\nbob a 1\n").vertices) == 3
    assert "'Bob' and 'bob'" in caplog.text
    with pytest.raises(InputError, match="line 2: UTF-8 is mixed"):
        read("Zoë a 1\n".encode() + "Zoë b 1\n".encode("cp1252"))


def test_another_code_page(read, caplog):
    data = "Łódź Kraków 3".encode("cp1250")
    assert read(data, encoding="cp1250").vertices == ("Łódź", "Kraków")
    assert len(read(data).vertices) == 2
    assert "--encoding" in caplog.text


@pytest.mark.parametrize(
    ("text", "edges"),
    [
        ("a b\nb c\n", [("a", "b", 1), ("b", "c", 1)]),
        ("u v\nv w\n", [("u", "v", 1), ("v", "w", 1)]),
        ("from,to\na,b\n", [("a", "b", 1)]),
        ("left,right\n1,2\n", [(1, 2, 1)]),
        ("Site 1,Site 2\nSite 2,Site 3\n", [("Site 1", "Site 2", 1), ("Site 2", "Site 3", 1)]),
        ('"New York" "O\'Hare" 3\n', [("New York", "O'Hare", 3)]),
        ("(0,0) (0,1) 3\n", [("(0,0)", "(0,1)", 3)]),
        ("Smith, J\tJones, K\t3\n", [("Smith, J", "Jones, K", 3)]),
        ("#a,#b,1\nc,#a,2\n", [("#a", "#b", 1), ("c", "#a", 2)]),
        ("1 2 3\n#2 3 4\n", [(1, 2, 3)]),
        ("1 2 3\n2.0 1 4\n", [(1, 2, 3), (2, 1, 4)]),
        ("1 2 3\n2 3 4\n3 4 5\n4 1 0.5\n", [(1, 2, 3), (2, 3, 4), (3, 4, 5), (4, 1, 0.5)]),
        ("01 1 3\n", [("01", "1", 3)]),
        ("e\u0301 \u00e9 1\n", [("é", "é", 1)]),
        ("=A1,nan,-1\n", [("=A1", "nan", -1)]),
        ("a b 1\na b 1\nb b 2\n", [("a", "b", 1), ("a", "b", 1), ("b", "b", 2)]),
        ("a b {}\n", [("a", "b", 1)]),
    ],
)
def test_labels(read, text, edges):
    assert list(read(text).edges) == edges


def test_what_numpy_and_networkx_write():
    graph, saved = nx.les_miserables_graph(), io.BytesIO()
    nx.write_edgelist(graph, saved)
    assert read_graph(io.BytesIO(saved.getvalue())).edges == tuple(graph.edges(data="weight"))
    np.savetxt(text := io.StringIO(), [[1, 2, 0.5], [2, 30, 3]])
    assert read_graph(io.StringIO(text.getvalue())).edges == ((1, 2, 0.5), (2, 30, 3))


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        ("a b 1\nb c\n", 2, "no weight"),
        ("a b\nb c 1\nc d 1\n", 1, "no weight"),
        ("a b x\nb c 1\n", 1, "'x' is not a finite number"),
        ("source,target,weight\na,b,1\nb,c,\n", 3, "no weight"),
        ("source,target,weight\na,b,1\nb,c,NaN\n", 3, "not a finite number"),
        ("source,target,weight\na,b,1\nc,,1\n", 3, "end of this edge is missing"),
        ("source,target,weight\na,b,1,5\n", 2, "4 fields"),
        ("a b {'weight': 1}\nb c {}\n", 2, "no weight"),
        ("a b 1\nc\nb c 1\n", 2, "1 field"),
        ("a b 1 9\nb c 1 9\n", 1, "--weight"),
        ("from,to,cost,length\na,b,1,2\n", 1, "--weight"),
        ("a;b;1.234\n", 1, "--decimal"),
        ("a b 2\nb c 1,234\n", 2, "--decimal"),
        ("a b 1,5\nb c 2.5\n", 2, "decimal mark"),
        ('a,b,1\n"c,d,2\ne,f,3\n', 2, "quoted"),
        ("a,b,1\n#c,b,2\n", 2, "comment or an edge"),
        ("Target,Weight\na,1\nb,2\n", 1, "two ends"),
        ("source target\nsource a\n", 1, "--header"),
        ("5 4\n1 2 1\n2 3 1\n", 1, "declares 4 edges"),
        ("3 2\n1 2 1\n2 9 1\n", 3, "not a vertex"),
        ("3 2 5\n1 2 1\n1 3 1\n", 1, "--header or --no-header"),
    ],
)
def test_errors_name_the_file_and_line(read, text, line, cause):
    with pytest.raises(InputError, match=f"graph, line {line}: .*{cause}"):
        read(text)


def test_options_settle_what_is_ambiguous(read):
    def weights(text, **options):
        return [w for _, _, w in read(text, **options).edges]

    table = "from,to,cost,length\na,b,1,2\n"
    assert [weights(table, weight=w) for w in ("Length", 3, "4", None)] == [[2], [1], [2], [1]]
    assert weights("a b 7 9\n", weight=4) == [9]
    assert [weights("a;b;1.234", decimal=mark) for mark in ".,"] == [[Fraction(1234, 1000)], [1234]]
    assert [len(weights("3 2 5\n1 2 1\n1 3 1\n", header=flag)) for flag in (True, False)] == [2, 3]
    assert weights("a:b:3", delimiter=":") == [3]
    assert weights("a b 1.26\nb c -0.25\nc a 0.24", round=0.5) == [1.5, -0.5, 0]
    with pytest.raises(InputError, match="no weight 'time', only 'cost', 'length'"):
        read(table, weight="time")


@pytest.mark.parametrize("base", [0, 1])
def test_contest_header(read, caplog, base):
    rows = [(0, 1), (1, 2), (2, 0), (0, 1), (1, 2)]
    for header, tail in (("4 5", ""), ("4 5", " 7"), ("4 5 3", "\t7")):
        graph = read(
            header + "".join(f"\n{u + base}\t{v + base}{tail}".replace(" ", "\t") for u, v in rows)
        )
        assert (graph.vertices, graph.edge_count) == (tuple(range(base, base + 4)), 5)
        assert graph.max_diameter == (3 if len(header) > 3 else None)
    assert caplog.text.count("as a header") == 2
    assert caplog.text.count("--no-header") == 2


def test_a_first_line_that_disagrees_is_an_edge(read, caplog):
    assert read("1 2 2\n2 3 1\n2 4 1\n").edge_count == 3
    assert not caplog.text
    assert read("3 9 2\n1 2 1\n2 3 1\n").edge_count == 3
    assert "would declare 9 edges" in caplog.text


def test_both_directions(read, caplog):
    text = "a b 1\nb a 1\nb c 2\nc c 5\nc b 2\nb a 1\na b 1\n"
    assert read(text).edge_count == 7
    assert "--merge" in caplog.text
    assert read(text, merge=True).edges == (
        ("a", "b", 1),
        ("b", "c", 2),
        ("c", "c", 5),
        ("b", "a", 1),
    )


def test_gephi_says_whether_edges_are_directed(read):
    for kind in ("Directed", "Undirected"):
        assert read(f"Source,Target,Type,Id,Weight\na,b,{kind},0,2\n").directed == (
            kind == "Directed"
        )
    with pytest.raises(InputError, match=r"line 3: .*mixed"):
        read("Source,Target,Type\na,b,Directed\nb,c,Undirected\n")


def test_labels_of_every_length_stay_apart(read):
    rng = random.Random(0)
    labels = ["x" * rng.randrange(50) + rng.choice(["a", "b", "é", "ab"]) for _ in range(12_000)]
    edges = list(zip(labels[::2], labels[1::2], [1] * 6000, strict=True))
    assert list(read("".join(f"{u} {v} 1\n" for u, v, _ in edges)).edges) == edges
