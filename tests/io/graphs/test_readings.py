"""Files that could be meant in several ways. Each hint is followed, and must lead to the answer."""

import csv
import io
from collections import Counter
from fractions import Fraction

import networkx as nx
import pandas as pd
import pytest

from polydet import count_trees, read_graph, solve
from tests.io.graphs.conftest import INPUTS

E = [(0, 1, 2), (1, 2, 3), (0, 2, 4), (2, 3, 1), (1, 3, 5)]
R = {6: 1, 7: 1, 8: 2, 10: 2, 11: 1, 12: 1}
T = {5: 1, 6: 1, 7: 1}
K4 = Counter(
    sum(w for *_, w in tree.edges(data="weight"))
    for tree in nx.SpanningTreeIterator(
        nx.Graph([(u, v, {"weight": w}) for u, v, w in [*E, (0, 3, 6)]])
    )
)
ROWS = "a,b,2\nb,c,3\na,c,4\nc,d,1\nb,d,5\n"


@pytest.mark.parametrize(
    ("source", "flags", "expected"),
    [
        ("bus0_bus1.csv", "", R),
        ("bus0_bus1.csv", "--source bus0 --target 3 --weight length", R),
        ("blank_name_column.csv", "", R),
        ("blank_name_column.csv", "--source from_bus --target to_bus --weight length_km", R),
        ("r_write_table.txt", "", R),
        ("n_then_m.txt", "", R),
        ("0,1,2\n" + ROWS, "", R),
        (",0,1,2\n" + "".join(f"{k},{u},{v},{w}\n" for k, (u, v, w) in enumerate(E)), "", R),
        ("".join(f"{u} {v} {w}\n" for u, v, w in E), "", R),
        ("4\n" + "".join(f"{u} {v} {w}\n" for u, v, w in E), "", R),
        ("5\n" + ROWS.replace(",", " "), "", R),
        (
            ROWS.replace(",", ",,", 1)
            .replace("\nb,", "\nb,,")
            .replace("\na,", "\na,,")
            .replace("\nc,", "\nc,,"),
            "",
            R,
        ),
        (
            "w,x,y,z\n" + "".join(f"9,{w},{v},{u}\n" for u, v, w in E),
            "--source z --target 3 --weight x",
            R,
        ),
        ("".join(f"{u} -> {v} {w}\n" for u, v, w in E), "", R),
        ("".join(f"v{u} - v{v} {w}\n" for u, v, w in E), "--weight 4", R),
        ("1 -- 2\n2 -- 3\n1 -- 3\n", "", {2: 3}),
        ("0 1 2\n1 2 3\n2 3 4\n", "", {9: 1}),
        ("matrix4.csv", "", K4),
        ("matrix4_labelled.csv", "", K4),
        ("matrix4.phy", "", K4),
        ("matrix4_01.txt", "", {3: 16}),
        ("matrix4_01.txt", "--unweighted", {3: 16}),
        ("A,B,C,D\n0,2,4,6\n2,0,3,5\n4,3,0,1\n6,5,1,0\n", "", K4),
        (",D,B,C,A\nA,6,2,4,0\nB,5,0,3,2\nC,1,3,0,4\nD,0,5,1,6\n", "", K4),
        ("0\n2 0\n4 3 0\n6 5 1 0\n", "", K4),
        ("2\n4 3\n6 5 1\n", "--format matrix", K4),
        ("0,2,4,6\n0,3,5\n0,1\n0\n", "", K4),
        ("2 4 6\n3 5\n1\n", "--format matrix", K4),
        (",2,4,6\n,,3,5\n,,,1\n,,,\n", "", K4),
        ("0 2 4 6\n0 0 3 5\n0 0 0 1\n0 0 0 0\n", "", K4),
        ("  A B C\nB 2\nC 4 3\nD 6 5 1\n", "", K4),
        (",B,C,D\nA,2,4,6\nB,,3,5\nC,,,1\n", "", K4),
        ("4\nA\nB 2\nC 4 3\nD 6 5 1\n", "", K4),
        ("4\nA 0 2\n 4 6\nB 2 0\n 3 5\nC 4 3\n 0 1\nD 6 5\n 1 0\n", "", K4),
        (
            "  4\nE. coli 120 2 4 6\nB. sub    2 0 3 5\nC         4 3 0 1\nD         6 5 1 0\n",
            "",
            K4,
        ),
        ("3\nA 0 0 2\nB 0 0 2\nC 2 2 0\n", "", {2: 2, 4: 1}),
        ("0 2 4 inf\n2 0 3 5\n4 3 0 1\ninf 5 1 0\n", "", R),
        ("roads.tntp", "--merge", T),
        ("triangle.net", "", T),
        ("dual.json", "", {2: 3}),
        ("cytoscape.sif", "--unweighted", {3: 8}),
        ("A binds B C\nB binds C D\nC binds D\n", "", {3: 8}),
        ("konect_bip.tsv", "", {3: 4}),
        ("ring.metis", "", {3: 4}),
        ("% METIS\n4 5 1\n2 2 3 4\n1 2 3 3 4 5\n1 4 2 3 4 1\n2 5 3 1\n", "", R),
        ("tuples.edgelist", "--unweighted", {3: 4}),
        ("tuples.edgelist", "", {3: 4}),
        ("0: 1 2\n1: 0 2\n2: 0 1\n", "", {2: 3}),
        ("zones.gwt", "--merge", {6: 1, 7: 1, 8: 1}),
        ("alleles.profile", "--format points --metric hamming --minimum", {3: 3}),
        ("E|fG\n", "", {5: 121}),
        ("&B\\o\n", "--root 0", {2: 3}),
        ("p clq 3 3\ne 1 2\ne 2 3\ne 1 3\ns col 3\nl 1 1\n", "", {2: 3}),
        ("%%MatrixMarket matrix coordinate unsigned-integer symmetric\n2 2 1\n2 1 7\n", "", {7: 1}),
        ("%%MatrixMarket matrix coordinate real symmetric\n2 2 1\n2 1 2.0D+01\n", "", {20: 1}),
        ("nbV=3; en=[|1,2,1|2,3,3|]; ws=[2,3,4];\n", "", T),
        ("nbV=3; en=array2d(1..2, 1..3, [1,2,1,2,3,3]); ws=[2,3,4];\n", "", T),
        ("graphml_two_weight_keys.graphml", "", {7.5: 1}),
        ("gml_quote_in_comment.gml", "", {9: 1, 10: 1, 11: 1}),
        ("stp_inline_comment.stp", "", {3: 1, 4: 1, 5: 1}),
    ],
)
def test_one_reading_fits(count, source, flags, expected):
    done = count(source, *flags.split())
    assert (done.err, done.terms) == ("", expected)


@pytest.mark.parametrize(
    ("source", "given", "hint", "expected"),
    [
        ("pandas_default_header.csv", "", "--header", R),
        ("one_way_street.csv", "", "--merge", R),
        ("matrix3.csv", "", "--format matrix", T),
        ("zones.gwt", "", "--merge", {6: 1, 7: 1, 8: 1}),
        ("roads.tntp", "", "--merge", T),
        ("a b 1\nb a 2\nb c 3\nc b 3\n", "", "--root a", {4: 1}),
        ("0,0,2,3\n0,0,2,3\n2,2,0,1\n3,3,1,0\n", "--minimum", "--zeros edge", {3: 2}),
        (
            "0,.3,.3,1\n0.30000000000000004,0,.3,1\n.3,.3,0,1\n1,1,1,0\n",
            "--minimum",
            "--round 0.1",
            {Fraction(8, 5): 9},
        ),
        ("x,y\n0,0\n3,4\n0,4\n", "", "--format points", {7: 1, 8: 1, 9: 1}),
        ("id,x,y\na,0,0\nb,1.5,2\nc,0,2\n", "", "--format points", {3.5: 1, 4: 1, 4.5: 1}),
        ("alleles.profile", "--metric hamming --minimum", "", {3: 3}),
        ("0 1 2 3\n1 2 3\n2 3\n3\n", "", "--format adjlist", {3: 16}),
        (
            "k,p,q,km\n" + "".join(f"7,{row}\n" for row in ROWS.split()),
            "",
            "--source p --target q --weight km",
            R,
        ),
    ],
)
def test_following_the_hint(count, source, given, hint, expected):
    assert "".join(hint.split()[:1]) in count(source, *given.split()).err
    assert count(source, *given.split(), *hint.split()).terms == expected


@pytest.mark.parametrize(
    ("source", "flags", "named"),
    [
        ("alleles.profile", "--weight 3", "--format points"),
        ("alleles.profile", "", "--format points"),
        ("matrix4.csv", "--weight 3", "matrix"),
        ("tsplib_sop_no_count.sop", "", "SOP"),
        ("0 3 zones ID\n1 2\n2 3\n2 2\n1 3\n3 2\n1 2\n", "--unweighted", "GAL"),
        ("1 a\n2 b\n#\n1 2\n", "", "Trivial Graph Format"),
        ("Bw\nBw\n", "", "one graph"),
        ("a b 1\nb c 2\n", "--zeros edge", "--zeros is for a matrix"),
        ("0,5,2\n1,0\n2,1,0\n", "--format matrix", "line 2: expected 3 entries"),
        ("id,a,b\nx,1,-\ny,1,2\n", "--metric hamming", "line 2: a value is missing"),
    ],
)
def test_refusals_name_the_cause(count, source, flags, named):
    done = count(source, *flags.split())
    assert done.status == 2
    assert named in done.err


@pytest.mark.parametrize("flags", [[], ["--unweighted"]])
@pytest.mark.parametrize(
    ("text", "line"),
    [
        ("from,to,length\n,,km\n" + ROWS, 2),
        ("from,to,length\nname,name,[km]\n" + ROWS, 2),
        ("ends,,cost\nfrom,to,length\n" + ROWS, 1),
        ("from,to,length\n" + ROWS + "Total,,15\n", 7),
        ("from,to,length\n" + ROWS + ",,15\n", 7),
        ("from,to,length\n" + ROWS + "Total,all,15\n", 7),
        ((ROWS + "Sum,15\n").replace(",", " "), 6),
    ],
)
def test_rows_that_are_no_edges(count, text, line, flags):
    done = count(text, *flags)
    assert done.terms == ({3: 8} if flags else R)
    assert f"line {line + (line == 1)}" in done.err


def test_an_adjacency_list_may_name_an_edge_at_both_ends(count):
    done = count("neighbours.adjlist", "--unweighted")
    assert (done.total, "--directed" in done.err) == (16, True)


def test_the_third_number_of_a_header(caplog):
    assert solve(read_graph(INPUTS / "contest_flag0.txt")).weight == 7
    caplog.clear()
    assert read_graph(INPUTS / "contest_root.txt").max_diameter == 3
    assert "--root 3" in caplog.text
    assert "--directed" in caplog.text
    assert read_graph(INPUTS / "contest_root.txt", directed=True).max_diameter is None


def test_a_string_hides_nothing_in_minizinc(read):
    text = 'name="50% dense; /*"; diameter=2;\nnbV=2; en=[|1,2|]; ws=[1];'
    assert read(text).max_diameter == 2


@pytest.mark.parametrize(
    ("name", "vertices", "edges"),
    [
        ("graphml_graph_in_edge.graphml", "abcd", [("a", "b", 7), ("c", "d", 1)]),
        ("graphml_foreign_elements.graphml", "abc", [("a", "b", 1), ("b", "c", 1)]),
        ("graphml_declared_encoding.graphml", ("Łódź", "b"), [("Łódź", "b", 1)]),
        ("gml_comment_before_bracket.gml", (1, 2, 3), [(3, 2, 9), (1, 2, 4)]),
        ("gml_blank_line_in_string.gml", (1, 2, 3), [(1, 2, 4)]),
    ],
)
def test_what_a_parser_skips_changes_nothing(name, vertices, edges, caplog):
    graph = read_graph(INPUTS / name)
    assert (graph.vertices, graph.edges, caplog.text) == (tuple(vertices), tuple(edges), "")


def test_a_carriage_return_stays_inside_its_cell(cli):
    out = cli("densities", INPUTS / "csv_carriage_return.graphml", "--csv").out
    assert [row[1] for row in csv.reader(io.StringIO(out, newline=""))] == ["u", "a\r=2+2"]


def test_the_command_says_what_it_read(cli):
    assert (
        "4 vertices, 5 edges (edge list, weights from 'length')"
        in cli("count", INPUTS / "bus0_bus1.csv").out
    )
    assert "(edge list, weights from column 3)" in cli("count", "-", stdin="a b 2\nb c 5\n").out


def test_margins_of_a_matrix_are_named(count, caplog):
    rows = ",A,B,C,All\nA,0,2,4,6\nB,2,0,3,5\nC,4,3,0,7\n"
    for text in (rows, rows + "All,6,5,7,18\n"):
        assert (count(text).terms, "skipped" in count(text).err) == (T, True)
    assert "took 'All' as a vertex" in count(rows + "All,6,5,9,18\n").err
    assert not count(rows.replace("7", "8") + "All,6,5,8,0\n").err
    frame = pd.read_csv(io.StringIO(rows + "All,6,5,7,18\n"), index_col=0)
    caplog.clear()
    assert (count_trees(frame), "'All' of totals" in caplog.text) == (3, True)


def test_a_small_matrix_with_a_constant_diagonal_is_noticed(count):
    text = "1,2,4\n2,1,3\n4,3,1\n"
    assert "--format matrix" in count(text).err
    assert count(text, "--format", "matrix").terms == T
