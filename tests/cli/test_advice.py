"""Each refusal and notice that gives advice is provoked, and then its advice is followed."""

import ast
import re
import shlex
from itertools import combinations
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import polydet
from polydet import Graph, PolydetError, count_trees, det

ROOT = Path(__file__).parents[2]
CASES = ROOT / "tests" / "fixtures" / "cases"
TRIANGLE = "a b 1\nb c 2\na c 3\n"
BOTH_WAYS = "a b 1\nb a 1\nb c 2\nc b 2\n"
ARCS = "source,target,type\na,b,directed\nc,b,directed\n"
FLOATS = "".join(f"{u} {v} {(2 + u + v * v) ** 0.5}\n" for u, v in combinations(range(30), 2))
WIDE = "".join(f"{u} {v} {(u * v) ** 3 % 997}\n" for u, v in combinations(range(30), 2))
LARGE = "".join(f"{u} {v} {(u * v) ** 3 % 997}\n" for u, v in combinations(range(90), 2))
SAVED = "# name: {}\n# type: matrix\n# rows: 1\n# columns: 1\n {}\n\n\n"

# A file or its content, a command, what its advice says, the words to add, and the output then.
ADVICE = [
    ("é b 1\n".encode("cp1252"), "show", "--encoding", "--encoding cp1252", "é"),
    (TRIANGLE, "count --max-file-size 5", "--max-file-size", "--max-file-size 1M", "trees +3"),
    (TRIANGLE, "count --max-edges 2", "--max-edges", "--max-edges 3", "trees +3"),
    (TRIANGLE, "count --max-vertices 2", "--max-vertices", "--max-vertices 3", "trees +3"),
    (WIDE, "count --max-memory 1K", "--max-memory", "--max-memory 1G", "median"),
    (WIDE, "count --max-seconds 0.02", "--max-seconds", "--max-seconds 60", "median"),
    (WIDE, "count --max-seconds 0.02", "--within 0", "--within 0", "truncated"),
    (LARGE, "count --max-seconds 2", "--approximate", "--approximate", "resolved"),
    (FLOATS, "count", "--round 0.1", "--round 0.1", "median"),
    (FLOATS, "count --approximate", "--bins 100", "--bins 100", "relative error"),
    (FLOATS, "densities --epsilon 0.5", "--damping", "--damping 0.5", "density"),
    (TRIANGLE, "resistance {} a b", "--resistance", "--resistance weight", "5/6"),
    (TRIANGLE, "resistance {} a b", "--multiplicity", "--multiplicity weight", "5/11"),
    (TRIANGLE, "partition", "--damping e", "--damping e", r"5\.40"),
    ("a b 0.3\nb c 0.30000000000000004\na c 0.3\n", "count", "--round 1e-9", "", r"0\.6 +3"),
    (BOTH_WAYS, "count", "--merge", "", "trees +1"),
    (BOTH_WAYS.replace("1", "5", 1), "count", "--root", "--root a", "trees +1"),
    (ARCS, "count", "--undirected", "", "trees +1"),
    (ARCS, "count", "--root", "--root b --towards", "trees +1"),
    (ARCS, "count --root b", "--towards", "", "trees +1"),
    ("a b 1\nb c 1\n", "count --directed --root b", "--any-root", "--any-root", "trees +1"),
    (
        "p sp 3 3\na 1 2 1\na 2 1 1\na 2 3 1\n",
        "count",
        "--directed",
        "--directed --root 1",
        "3 arcs",
    ),
    (CASES / "islands.csv", "count", "--forest", "", "trees +3"),
    (CASES / "outbreak.tsv", "count", "--zeros edge", "", "10 edges"),
    ("3\nA 0 0 1\nB 0 0 1\nC 1 1 0\n", "count", "--zeros none", "", "2 edges"),
    (CASES / "points_lat_lon.csv", "show --format points", "--metric haversine", "", "haversine"),
    (CASES / "points_numeric_ids.csv", "show --format points", "--columns", "--columns x,y", "'y'"),
    ("name,x,y\na,0,0\nb,3,4\nc,6,8\n", "show", "--format points", "", "points"),
    ("0 1 2\n1 0 3\n2 3 0\n", "show", "--format matrix", "", "matrix"),
    ("1 2 3 4\n2 1\n3 1\n4 1\n", "show", "--format adjlist", "", "3 edges"),
    ("3 3\n2 3\n1 3\n1 2\n", "show", "--format metis", "", "METIS"),
    ("graph {\na b\n", "show", "--format edges", "", "edge list"),
    ("u,v,km,lanes\na,b,1,2\n", "show", "--weight", "--weight lanes", "weights from 'lanes'"),
    ("u,v,km,lanes\na,b,1,2\n", "show", "--unweighted", "", "unweighted"),
    ("u,v,,note\na,b,7,x\nb,c,8,y\n", "show", "--weight", "--weight 3", "b +c +8"),
    (
        "1 a b 5\n2 b c 6\n",
        "show",
        "--source and --target",
        "--source 2 --target 3 --weight 4",
        "b +c +6",
    ),
    ("3 2\n1 2\n2 3\n", "show", "--header", "", "2 edges"),
    ("3 2\n1 2\n2 3\n", "show", "--no-header", "", "3 edges"),
    ("a\tb\t1,234\n", "show", "--decimal ,", "", r"1\.234"),
    (
        "4 3 2\n1 2 1\n2 3 1\n2 4 1\n",
        "solve --header --directed --root 1",
        "--max-diameter 2",
        "",
        "optimal",
    ),
    (CASES / "gen8.txt", "det", "--json", "", "variables"),
    (CASES / "gen8.txt", "det", "--csv", "", "a0_0"),
    (SAVED.format("A", 4) + SAVED.format("B", 5), "det", "--name", "--name B", "5"),
    ("[i*a, b; a, -i*b]", "det", "--variables", "--variables a,b,i", r"i\^2"),
    ("[-E, 2; 2, -E]", "det", "--variables", "--variables E", r"E\^2"),
    ("[3, 1; 1, 4] % 7", "det", "--modulus", "--modulus 7", r"4 \(mod 7\)"),
]

# Advice that takes the place of some words.
REPLACED = {
    "--any-root": ("--root", "b"),
    "--damping": ("--epsilon", "0.5"),
    "--bins 100": ("--approximate",),
}
# These notices say what was skipped in the file, which stays true.
ABOUT_THE_FILE = ("--modulus", "--max-diameter 2")


@pytest.mark.parametrize(("content", "command", "advice", "added", "expected"), ADVICE)
def test_commands(content, command, advice, added, expected, cli, tmp_path):
    path = content if isinstance(content, Path) else tmp_path / "input"
    if path is not content:
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
    words = shlex.split(command if "{}" in command else f"{command} {{}}")
    words = [path if word == "{}" else word for word in words]
    first = cli(*words)
    assert advice in first.err + first.out
    words = [word for word in words if word not in REPLACED.get(advice, ())]
    followed = cli(*words, *shlex.split(added or advice))
    assert followed.status == 0, followed.err
    assert re.search(expected, followed.out), followed.out
    assert advice not in followed.err or advice in ABOUT_THE_FILE


SQUARE = np.array([[0, 1, 0.0], [1, 0, 2], [0, 2, 0]])
INDEX = np.array([[0, 1, 1, 2, 2, 0], [1, 0, 2, 1, 0, 2]])
SKEWED = np.array([[0, 0.3, 1], [0.1 + 0.2, 0, 1], [1, 1, 0]])
HOLES = np.array([[np.nan, 1, np.nan], [1, np.nan, 2], [np.nan, 2, np.nan]])
POINTS = np.random.default_rng(0).random((5, 2))
CYCLE = [(k, (k + 1) % 400) for k in range(400)]
HUGE = [1e300] * 400
LEVELS = pd.Series([5, 7], pd.MultiIndex.from_tuples([(9, 0, 1), (9, 1, 2)], names=list("tab")))


@pytest.mark.parametrize(
    ("call", "advice", "followed"),
    [
        (
            lambda: count_trees(SQUARE),
            'Graph.from_matrix(a, zeros="edge")',
            lambda: count_trees(Graph.from_matrix(SQUARE, zeros="edge")) == 3,
        ),
        (lambda: count_trees(INDEX), "merged()", lambda: count_trees(Graph(INDEX).merged()) == 3),
        (
            lambda: count_trees(SKEWED),
            "(a + a.T) / 2",
            lambda: count_trees((SKEWED + SKEWED.T) / 2) == 3,
        ),
        (
            lambda: count_trees(HOLES),
            "Graph.from_matrix",
            lambda: count_trees(Graph.from_matrix(HOLES)) == 1,
        ),
        (
            lambda: count_trees(POINTS),
            "Graph.from_points",
            lambda: count_trees(Graph.from_points(POINTS)) == 125,
        ),
        (
            lambda: count_trees(np.triu(1 + SQUARE, 1)),
            "Graph.from_matrix reads a triangular",
            lambda: count_trees(Graph.from_matrix(np.triu(1 + SQUARE, 1))) == 3,
        ),
        (
            lambda: polydet.wst_polynomial([(0, 1, {"weight": 5}), (1, 2, {})]),
            "weight=None",
            lambda: polydet.wst_polynomial([(0, 1, {"weight": 5}), (1, 2, {})], weight=None)[2],
        ),
        (
            lambda: Graph(LEVELS),
            "Graph.from_frame(series.reset_index(), source, target)",
            lambda: Graph.from_frame(LEVELS.reset_index(), "a", "b", weight=0).edge_count == 2,
        ),
        (
            lambda: count_trees(CYCLE, multiplicity=HUGE),
            "log_partition",
            lambda: polydet.log_partition(CYCLE, multiplicity=HUGE) > 1e5,
        ),
        (
            lambda: polydet.edge_densities(CYCLE, damping=0),
            "within=0",
            lambda: polydet.edge_densities(CYCLE, within=0).trees == 400,
        ),
        (
            lambda: det("[1e200, 1; 1, 1e200*x]"),
            "mp",
            lambda: det("[1e200, 1; 1, 1e200*x]", method="mp")[1] > 10**399,
        ),
        (
            lambda: det("[x-10^400]").roots(),
            "roots(dps=15)",
            lambda: abs(det("[x-10^400]").roots(dps=15)[0]) > 10**399,
        ),
        (
            lambda: polydet.eigenvalues([[4, 1], [2, 3]]),
            "charpoly(A).roots()",
            lambda: polydet.charpoly([[4, 1], [2, 3]]).roots().tolist() == [2, 5],
        ),
    ],
)
def test_functions(call, advice, followed, caplog):
    try:
        call()
    except PolydetError as error:
        said = str(error)
    else:
        said = caplog.text
    assert advice in said
    caplog.clear()
    assert followed()
    assert advice not in caplog.text


def test_every_flag_that_a_message_names_is_followed():
    named = set()
    for path in (ROOT / "polydet").rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.Constant) and path.parent.name != "cli":
                is_message = isinstance(node.value, str) and "\n" not in node.value
                named |= (
                    set(re.findall(r"--[a-z-]*[a-z]\b(?!-)", node.value)) if is_message else set()
                )
    followed = set(re.findall(r"--[a-z-]+", " ".join(row[2] for row in ADVICE)))
    # The tests of workbooks follow --sheet.
    assert named - followed == {"--sheet"}
