import io
import json
import random
import shlex
import subprocess
import sys
import time
from pathlib import Path

import networkx as nx
import numpy as np
import pytest

import polydet
from polydet import InputError, check, count_trees, generate, read_graph, wst_polynomial
from polydet.io.graphs._write import SUFFIXES, write_graph
from polydet.verification._families import FAMILIES, FEATURES, features_of, hard_graphs
from polydet.verification._programs import ProgramFailed, run_on, split_for_windows
from tests.oracles import flint_det, laplacian

PAPER = Path(__file__).parents[2] / "examples" / "paper.txt"


def numpy_fft(edges):
    if all(u == v == 0 for u, v, _ in edges):
        return [1]
    matrix = np.array(laplacian(edges), dtype=float)
    values = np.fft.fft(matrix, len(matrix) * (matrix.shape[2] - 1) + 1)
    return np.rint(np.fft.ifft(np.linalg.det(values.transpose(2, 0, 1))).real)


def test_correct_programs_pass():
    assert check(lambda edges: flint_det(laplacian(edges)), base=0).cases == 45
    assert check(count_trees, answer="total")
    assert check(polydet.count_minimum_trees, answer="minimum")
    assert check(lambda edges: polydet.count_minimum_trees(edges)[1], answer="minimum")


def test_networkx_is_caught_and_shrunk():
    def program(edges):
        return round(nx.number_of_spanning_trees(nx.MultiGraph([edge[:2] for edge in edges])))

    report = check(program, answer="total")
    assert (report.failure, "rounding" in report.causes[0]) == ("wrong", True)
    assert program(report.counterexample) != count_trees(report.counterexample)
    assert len(report.counterexample) < 136
    assert check(program, answer="total", without=["past-53"])


def test_a_numpy_fft_determinant_is_caught_and_shrunk():
    report = check(numpy_fft, base=0)
    assert (report.failure, "rounding" in report.causes[0]) == ("wrong", True)
    assert len(report.counterexample) < 136


def test_a_small_fault_shrinks_to_two_edges():
    report = check(
        lambda edges: wst_polynomial(nx.Graph((u, v, {"weight": w}) for u, v, w in edges))
    )
    assert (len(report.counterexample), report.causes) == (2, ("merged parallel edges",))
    assert check(lambda edges: 1 / 0).failure == "crash"


def test_the_series_has_every_feature_unless_it_is_left_out():
    for without in ((), *([feature] for feature in FEATURES)):
        series = hard_graphs(0, without)
        seen = set().union(*(features_of(next(series)) for _ in range(18)))
        assert seen | {"past-64"} == set(FEATURES) - set(without) | {"past-64"}
        assert not seen & set(without)


@pytest.mark.parametrize(
    ("code", "failure"),
    [
        ("raise SystemExit('broken')", "crash"),
        ("import time; time.sleep(99)", "hang"),
        ("print('hello; $(echo) world ?')", "unreadable"),
        ("while True: print('1' * 999)", "unreadable"),
        ("print(1, 1)", "wrong"),
    ],
)
def test_commands(cli, tmp_path, monkeypatch, code, failure, tune):
    monkeypatch.chdir(tmp_path)
    tune(SHRINK_SECONDS=0.3)
    (tmp_path / "counterexample-1.txt").write_text("mine")
    command = shlex.join([sys.executable, "-S", "-c", code]) + " {}"
    done = cli("check", "--run", command, "--timeout", 0.3 if failure == "hang" else 60, "--json")
    report = json.loads(done.out)
    assert (done.status, report["ok"], report["failure"]) == (1, False, failure)
    assert report["repeat"].endswith(" counterexample-2.txt")
    assert read_graph(report["file"], header=False).edges == tuple(
        map(tuple, report["counterexample"])
    )
    assert (tmp_path / "counterexample-1.txt").read_text() == "mine"


def test_our_own_command_passes(cli):
    done = cli(
        "check",
        "--run",
        shlex.join([sys.executable, "-m", "polydet", "count", "{}", "--csv"]),
        "--cases",
        4,
    )
    assert (done.status, done.out) == (0, "right on all 4 graphs\n")
    for options in (
        {"program": "no-such-program {}"},
        {"program": ""},
        {"program": len, "without": ["all"]},
    ):
        with pytest.raises(InputError):
            check(**options)


@pytest.mark.parametrize("family", FAMILIES)
def test_generated_fixtures_verify(cli, tmp_path, family):
    for format in SUFFIXES:
        graph = generate(family, 5, seed=3)
        assert read_graph(io.StringIO(write_graph(graph.edges, format))).edges == graph.edges
    files = cli("generate", family, 5, "--count", 2, "--folder", tmp_path).out.split()
    assert cli("verify", files[0], files[1]).out == "right\n"
    assert cli("verify", files[0], files[3]).status == 1
    Path(files[0]).write_text("mine")
    assert cli("generate", family, 5, "--folder", tmp_path).status == 2


def test_verify_command(cli):
    done = cli("verify", PAPER, "20", "--json")
    assert (done.status, json.loads(done.out)["differences"]) == (
        1,
        [{"exponent": None, "claimed": "20", "expected": "21"}],
    )
    assert (
        "chance below"
        in cli("verify", PAPER, "-", "--quick", stdin=cli("count", PAPER, "--csv").out).out
    )
    assert (
        cli("verify", PAPER, "-", stdin=cli("count", PAPER, "--within", 1, "--json").out).status
        == 0
    )
    assert "the sign is wrong" in cli("verify", "[x, 1; 2, 3]", "2 - 3x").out
    assert "No such file" in cli("verify", PAPER, "claim.txt").err
    samples = cli("sample", PAPER, "-n", 900, "--damping", 0.3, "--seed", 0, "--json").out
    statuses = [
        cli("verify", PAPER, "-", "--samples", *flags, stdin=samples).status
        for flags in (["--damping", 0.3], [])
    ]
    assert statuses == [0, 1]


def test_windows_command_lines_split_as_they_were_joined():
    rng = random.Random(0)
    for _ in range(500):
        words = ["".join(rng.choices("ab \\\"{}'", k=rng.randrange(6))) for _ in range(3)]
        assert split_for_windows(subprocess.list2cmdline(words)) == words
    assert split_for_windows(r'"C:\My Tools\count.exe" --in="{}"') == [
        r"C:\My Tools\count.exe",
        "--in={}",
    ]


def test_a_timeout_ends_the_children_of_the_program(tmp_path):
    sign = tmp_path / "alive"
    child = f"import time\nwhile True: open({str(sign)!r}, 'w').close(); time.sleep(0.01)"
    parent = f"import subprocess, sys; subprocess.run([sys.executable, '-c', {child!r}])"
    with pytest.raises(ProgramFailed):
        run_on([sys.executable, "-c", parent], "", ".txt", 3)
    time.sleep(0.2)
    sign.unlink()
    time.sleep(0.3)
    assert not sign.exists()
