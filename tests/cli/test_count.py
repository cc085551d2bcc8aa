import json
import signal
import subprocess
import sys
import time

import pytest

from tests.instances import PAPER, PAPER_COUNTS, complete


def text_of(edges):
    return "".join(f"{u} {v} {w}\n" for u, v, w in edges)


def test_json(cli):
    result = json.loads(cli("count", "-", "--json", stdin=text_of(PAPER)).out)
    assert (result["vertices"], result["edges"], result["total"]) == (5, 7, "21")
    assert result["counts"] == {str(w): str(count) for w, count in PAPER_COUNTS.items()}
    assert result["mean"] == "142/21"


def test_csv_keeps_the_users_units(cli):
    done = cli("count", "-", "--csv", stdin="a b 1e-8\nb c 1e-8\nc a 1e-8\n")
    assert (done.status, done.out, done.err) == (0, "weight,count\n0.00000002,3\n", "")


def test_summary_fits_a_screen(cli):
    lines = cli("count", "-", stdin=text_of(complete(60, 10))).out.splitlines()
    assert len(lines) <= 24
    assert max(map(len, lines)) <= 80
    assert "(104 digits)" in lines[1]


def test_disconnected_graph_says_so(cli):
    done = cli("count", "-", "--json", stdin="0 1 1\n1 0 1\n2 3 1\n")
    assert (done.status, json.loads(done.out)["counts"]) == (0, {})
    assert "2 components" in done.err


@pytest.mark.parametrize(("line", "cause"), [("b c heavy", "'heavy'"), ("b c 1 2", "4 fields")])
def test_malformed_line(cli, tmp_path, line, cause):
    (path := tmp_path / "graph.txt").write_text(f"# comment\na b 1\n{line}\n")
    done = cli("count", path)
    assert (done.status, done.out) == (2, "")
    assert "graph.txt, line 3" in done.err
    assert cause in done.err


@pytest.mark.parametrize(
    "words",
    [
        [],
        ["count", "missing.txt"],
        ["count", "-", "--workers", "0"],
        ["count", "-", "--max-memory", "lots"],
        ["count", "-", "--max-memory", "0.01K", "--method", "modular"],
        ["count", "-", "--json", "--csv"],
    ],
)
def test_refusals(cli, words):
    done = cli(*words, stdin=text_of(PAPER))
    assert (done.status, done.out) == (2, "")
    assert "error" in done.err


def test_small_inputs_load_nothing_heavy(python):
    script = (
        "import sys; from polydet.cli._main import main; main(['count', 'examples/paper.txt']);"
        "print({'numba', 'scipy', 'networkx', 'mpmath', 'sympy'} & set(sys.modules))"
    )
    assert python("-c", script).endswith("set()\n")


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
def test_interrupt():
    command = [sys.executable, "-m", "polydet", "count", "-"]
    with subprocess.Popen(
        command,
        stdin=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as run:
        run.stdin.write(text_of(complete(250, 100)))  # More than a pipe holds, so it is reading.
        run.stdin.close()
        time.sleep(2)
        run.send_signal(signal.SIGINT)
        assert (run.wait(60), run.stderr.read()) == (130, "polydet: interrupted\n")


def test_within_and_minimum_say_that_they_are_truncated(cli):
    def count(*flags):
        return cli("count", "-", *flags, stdin=text_of(PAPER))

    result = json.loads(count("--within", 1, "--json").out)
    assert (result["counts"], result["truncated"], result["counted"]) == (
        {"5": "3", "6": "6"},
        True,
        "9",
    )
    assert not {"total", "mean", "variance", "maximum"} & set(result)
    assert "truncated" in count("--minimum").out
    done = count("--minimum", "--heaviest", "--csv")
    assert (done.out, "at least 9" in done.err) == ("weight,count\n9,2\n", True)
    assert json.loads(count("--moments", "--json").out)["variance"] == "584/441"


def test_root(cli):
    def count(root):
        return cli("count", "-", "--json", "--root", root, stdin="1 2 1\n1 3 5\n2 3 1\n")

    assert json.loads(count(1).out)["counts"] == {"2": "1", "6": "1"}
    assert (json.loads(count(3).out)["counts"], "cannot reach 2" in count(3).err) == ({}, True)
    assert (count(9).status, "'9' is not a vertex" in count(9).err) == (2, True)


def test_approximate(cli):
    result = json.loads(cli("count", "-", "--approximate", "--json", stdin=text_of(PAPER)).out)
    assert (result["exact"], "counts" in result) == (False, False)
    assert result["log_counts"]["7"] == pytest.approx(1.945910149)
    assert "≈7.0000e0" in cli("count", "-", "--approximate", stdin=text_of(PAPER)).out


def test_dry_run_and_refusal(cli):
    huge = text_of(complete(150, 40_000))
    planned = json.loads(cli("count", "-", "--dry-run", "--json", stdin=huge).out)
    assert int(planned["points"]) > 5_000_000
    assert min(planned["primes"], planned["seconds"], planned["memory"]) > 20
    assert "--max-" in planned["refusal"]
    done = cli("count", "-", stdin=huge)
    assert done.status == 2
    assert "--within" in done.err
    assert "--round" in done.err
    assert "refused" not in cli("count", "-", "--dry-run", "--round", 1000, stdin=huge).out


def test_notices_go_to_standard_error(cli):
    done = cli("count", "-", "--csv", stdin="4 3\n1 2 1\n2 3 1\n3 1 1\n")
    assert done.out == "weight,count\n"
    assert "polydet: no spanning tree" in done.err
    assert "2 components" in done.err
