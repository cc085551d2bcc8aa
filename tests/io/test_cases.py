"""Files and objects of the kinds that users bring, each of which has a tempting wrong reading."""

import io
import json
import tracemalloc
from fractions import Fraction
from pathlib import Path

import mpmath
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
import scipy.sparse

import polydet
from polydet import Graph, InputError, LimitError, count_trees, det, read_graph, read_matrix

CASES = Path(__file__).parents[1] / "fixtures" / "cases"
COLUMNS = {"from": [0, 1, 0], "to": [1, 2, 2], "weight": [5, 7, 9]}
TRIANGLE = {12: 1, 14: 1, 16: 1}


def terms(graph, **options):
    return polydet.wst_polynomial(graph, **options).terms()


def test_zeros_among_distances(caplog):
    assert polydet.count_minimum_trees(read_graph(CASES / "outbreak.tsv"))[0] == 8
    assert "--zeros edge" in caplog.text
    caplog.clear()
    assert polydet.count_minimum_trees(read_graph(CASES / "outbreak.tsv", zeros="edge")) == (5, 4)
    assert not caplog.text


def test_zeros_among_logarithms(caplog):
    scores = np.array(json.loads((CASES / "logprobs.json").read_text()))
    assert polydet.count_minimum_trees(scores, root=0, heaviest=True)[0] < 0
    assert 'zeros="edge"' in caplog.text
    graph = Graph.from_matrix(scores, zeros="edge")
    assert polydet.count_minimum_trees(graph, root=0, heaviest=True)[0] == 0


def test_padding_in_a_sparse_matrix(caplog):
    padded = scipy.sparse.kron([[0, 1], [1, 0]], 1 - np.eye(3), format="bsr")
    assert count_trees(padded) == 6
    assert "zero" in caplog.text


@pytest.mark.parametrize(
    "table",
    [
        COLUMNS,
        *(pd.DataFrame(COLUMNS).to_dict(how) for how in ("series", "list", "dict", "records")),
        *(pd.DataFrame(COLUMNS).to_dict(how) for how in ("split", "tight", "index")),
        pl.DataFrame(COLUMNS).to_dict(),
        pa.table(COLUMNS),
    ],
)
def test_mappings_of_columns(table, caplog):
    assert (terms(table), caplog.text) == (TRIANGLE, "")


def test_named_levels_and_single_precision():
    index = pd.MultiIndex.from_arrays(
        [[2020] * 3, COLUMNS["from"], COLUMNS["to"]], names=["year", "source", "target"]
    )
    assert terms(pd.Series(COLUMNS["weight"], index)) == TRIANGLE
    edge = {"from": [0], "to": [1], "weight": np.array([0.1], np.float32)}
    nullable = pd.DataFrame(edge).astype({"weight": "Float32"})
    for table in pd.DataFrame(edge), nullable, pl.DataFrame(edge), pa.table(edge):
        assert terms(table) == {Fraction(1, 10): 1}


@pytest.mark.parametrize(
    ("name", "options", "trees", "lightest"),
    [
        ("frame.json", {}, 3, 12),
        ("mixed.xlsx", {}, 1, Fraction(29, 8)),
        ("streets.csv", {"merge": True, "round": 1e-9, "weight": None}, 60, 60),
        ("dual.json", {}, 45, 4),
        ("snps.phy", {}, 3, 1),
        ("numbered.phy", {}, 16, Fraction(7, 10)),
        ("out.dynamic", {}, 1, 2),
        ("out.positive", {}, 11, 2),
        ("twice.sif", {}, 1, 2),
        ("commas.sif", {}, 1, 2),
        ("zeros.net", {}, 1, 2),
        ("project.paj", {}, 1, 2),
        ("capacity.gexf", {}, 1, 5),
    ],
)
def test_files(name, options, trees, lightest):
    counts = polydet.wst_polynomial(read_graph(CASES / name, **options))
    assert (counts.total, counts.minimum) == (trees, lightest)


def test_rounding_comes_before_merging():
    assert count_trees(read_graph(CASES / "streets.csv", merge=True, round=1e-9)) == 60


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("error.xlsx", "#DIV/0!.*D2"),
        ("formula.xlsx", "no stored value in cell D2"),
        ("out.short", "declares 30 edges"),
        ("missing_source.json", "'source' has no value"),
    ],
)
def test_faults_are_named(name, cause):
    with pytest.raises(InputError, match=cause):
        read_graph(CASES / name)


def test_the_short_row_of_a_matrix_is_blamed():
    with pytest.raises(InputError) as raised:
        read_matrix(CASES / "matrix_empty_last_cell.csv")
    assert raised.value.line == 1


def test_points(caplog):
    def points(name, **options):
        return read_graph(CASES / f"points_{name}.csv", format="points", **options)

    counts = polydet.wst_polynomial(points("numeric_ids", metric="cityblock"))
    assert (counts.minimum, counts.maximum) == (26, 46)
    assert "--columns" in caplog.text
    assert points("total_row").edges == points("title_rows").edges == points("name_last").edges
    assert len(points("total_row").vertices) == 5
    points("lat_lon")
    assert "--metric haversine" in caplog.text
    (paris, lyon, distance), *_ = points("lat_lon", metric="haversine").edges
    assert (paris, lyon) == ("Paris", "Lyon")
    assert distance == pytest.approx(393, abs=2)


@pytest.mark.parametrize(
    ("text", "options", "edges"),
    [
        ("*Vertices 3\n*Edgeslist\n1 -2 3\n", {}, [(1, 2), (1, 3)]),
        ("3 2 010 0\n1 2\n1 1 3\n1 2\n", {"format": "metis"}, [(1, 2), (2, 3)]),
        ("a 1 b\nb 2 c\n", {"format": "sif"}, [("a", "b"), ("b", "c")]),
        (
            "<NUMBER OF NODES> 2\n<NUMBER OF LINKS> 1\n<END OF METADATA>\n"
            "~ init_node term_node capacity length ;\n7 9 100 1 ;\n",
            {},
            [(7, 9)],
        ),
        (
            '{"elements": {"nodes": [{"data": {"id": "a"}}, {"data": {"id": "b"}}],'
            '"edges": [{"data": {"source": "a", "target": "b", "SUID": 77}}]}}',
            {},
            [("a", "b")],
        ),
    ],
)
def test_corners_of_specifications(text, options, edges):
    assert read_graph(io.StringIO(text), **options).edges == tuple((*ends, 1) for ends in edges)


def test_a_question_says_that_it_ignores_the_weights(cli):
    plain = cli("resistance", CASES / "resistors.csv", "a", "b")
    assert "2/3 ≈ 0.666667" in plain.out
    assert "--resistance ohms" in plain.err
    meant = cli("resistance", CASES / "resistors.csv", "a", "b", "--resistance", "ohms")
    assert ("14/9" in meant.out, meant.err) == (True, "")


def test_show(cli):
    graph = json.loads(
        cli("show", CASES / "points_name_last.csv", "--metric=cityblock", "--json").out
    )
    assert (graph["vertices"], graph["components"], len(graph["first_edges"])) == (5, 1, 5)
    assert {"column": "'name'", "role": "label"} in graph["columns"]
    for source, size in (CASES / "gen8.txt", 8), (CASES / "king_altman.txt", 15), ("[x 1; 2 y]", 2):
        matrix = json.loads(cli("show", source, "--json").out)
        assert (matrix["kind"], matrix["rows"]) == ("matrix", size)
    assert "line 2" in cli("show", "-", stdin="u v weight\na b x\nb c 1\n").err


def test_strict_mode(cli):
    with pytest.raises(InputError, match="--zeros edge"):
        read_graph(CASES / "outbreak.tsv", strict=True)
    with pytest.raises(InputError, match="unknown function"):
        read_matrix(io.StringIO("[u(t), 1; 1, 1]"), strict=True)
    assert cli("solve", CASES / "outbreak.tsv", "--strict").status == 2
    assert cli("count", CASES / "outbreak.tsv", "--strict", "--zeros=edge").status == 0


def latex(entry):
    return rf"\begin{{pmatrix}} {entry} \end{{pmatrix}}"


@pytest.mark.parametrize(
    ("text", "value"),
    [
        (r"{{\[Lambda]1, 0}, {0, \[Lambda]2}}", "Lambda1*Lambda2"),
        (r"{{\[ImaginaryI]^2}}", "-1"),
        (r"{{2\[Times]3}}", "6"),
        ("[[1 2; 3 4] [5 6; 7 8]; [1 0; 0 2] [3 1; 1 1]]", "38"),
        ("[[1;2] [3;4]]", "-2"),
        (latex(r"\mathit{Vdd}"), "Vdd"),
        (latex(r"1\,000"), "1000"),
        (latex(r"2\times3"), "6"),
        (latex(r"x\cdot2"), "2x"),
        (latex(r"1 & 2 \\ \hdashline 3 & 4"), "-2"),
        ("[0b101]", "5"),
        ("[0xF]", "15"),
        ("syms i j\n[i 1; 1 j]", "i*j - 1"),
        ("{{12\\\n34}}", "1234"),
    ],
)
def test_matrices_as_text(text, value):
    assert str(det(text)).lower() == value.lower()


def test_names_of_several_letters_in_latex():
    assert len(det(latex("ab - ba"), variables=["ab", "ba"]).terms()) == 2


OCTAVE = "# name: {}\n# type: matrix\n# rows: 2\n# columns: 2\n 1 2\n 3 {}\n\n\n"


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (latex(r"\infty"), "infty"),
        (latex(r"1 \pm x"), "pm"),
        ("[1d3]", "write 1e3"),
        ("[1d-3]", "write 1e-3"),
        ("[2f0]", "write 2e0"),
        ("[2^2x]", "ambiguous"),
        ("K.<a> = QuadraticField(2)\nmatrix(K, [[a,2],[1,a]])", "QuadraticField"),
        (OCTAVE.format("A", 4) + OCTAVE.format("B", 5), "name="),
        ("[-E, 2; 2, -E]", "variables="),
    ],
)
def test_what_a_notation_does_not_know(text, cause):
    with pytest.raises(InputError, match=cause):
        det(text)


def test_one_of_two_saved_variables():
    assert (
        det(read_matrix(io.StringIO(OCTAVE.format("A", 4) + OCTAVE.format("B", 5)), name="B")) == -1
    )


@pytest.mark.parametrize(
    "call",
    [
        lambda: read_graph(CASES / "repeat_3000x3000.ods"),
        lambda: det("[x+1]") ** 10**8,
        lambda: polydet.wst_polynomial(
            Graph.from_points(np.random.default_rng(0).random((900, 2)))
        ),
    ],
)
def test_oversized_input_is_refused_in_little_memory(call):
    tracemalloc.start()
    try:
        with pytest.raises(LimitError):
            call()
        assert tracemalloc.get_traced_memory()[1] < 5e7
    finally:
        tracemalloc.stop()


def test_a_long_result_fits_a_screen(cli):
    done = cli("det", CASES / "gen8.txt")
    assert len(done.out) < 80 * 24
    assert "40,320 terms; --json" in done.out + done.err
    assert len(det("[(x+y+z+1)^30]").terms()) == 5456


def test_errors_cover_the_truth():
    edges = [(0, 1, 100000.25), (1, 2, -100000.0), (0, 2, 0.5)]
    found = polydet.log_partition(edges, 0.5, include=[0, 1])
    with mpmath.workdps(40):
        assert abs(found - mpmath.log(0.5) / 4) <= found.error < 1e-9

    found = count_trees([(0, 1)] * 10**5, multiplicity=[0.1] * 10**5)
    assert abs(Fraction(found) - Fraction(0.1) * 10**5) <= found.error < 1e-5

    n = 20000
    cycle = [(k, (k + 1) % n) for k in range(n)]
    found = count_trees(cycle, multiplicity=[1.0001] * n, include=range(n - 3))
    with mpmath.workdps(40):
        assert abs(found - 3 * mpmath.mpf(1.0001) ** (n - 1)) <= found.error < 1e-8
