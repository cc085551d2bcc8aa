import csv
import io
import json
from pathlib import Path

import pytest

PAPER = Path(__file__).parents[2] / "examples" / "paper.txt"
HOSTILE = 'source,target,weight\n=1+1,@b,1\n@b,-c,1\n-c,"\x1b[2J,""x""",2.5\n'


def test_densities_as_json(cli):
    result = json.loads(cli("densities", PAPER, "--total", 7, "--json").out)
    assert result["trees"] == "7"
    assert result["edges"][1] == {
        "edge": 1,
        "u": 2,
        "v": 3,
        "weight": 1,
        "density": 4 / 7,
        "count": "4",
    }
    rough, exact = (
        json.loads(cli("densities", PAPER, "--damping", x, "--json").out) for x in ("0.3", "3/10")
    )
    assert (rough["exact"], exact["exact"]) == (False, True)
    assert rough["edges"][1]["density"] == pytest.approx(
        exact["edges"][1]["density"], abs=rough["error"]
    )


def test_include_and_exclude(cli):
    flags = ("--include", "0,1", "--exclude", 2, "--exclude", 3, "--json")
    assert json.loads(cli("count", PAPER, *flags).out)["total"] == "3"
    assert json.loads(cli("densities", PAPER, *flags).out)["always"] == [0, 1]
    assert json.loads(cli("sample", PAPER, *flags).out)["trees"][0][:2] == [0, 1]


def test_samples_repeat_from_the_printed_seed(cli):
    first = json.loads(cli("sample", PAPER, "-n", 9, "--within", 1, "--json").out)
    assert (
        json.loads(
            cli("sample", PAPER, "-n", 9, "--within", 1, "--json", "--seed", first["seed"]).out
        )
        == first
    )
    assert set(first["weights"]) <= {"5", "6"}


@pytest.mark.parametrize("command", ["densities", "sample"])
def test_labels_stay_text(cli, command):
    rows = list(csv.DictReader(io.StringIO(cli(command, "-", "--csv", stdin=HOSTILE).out)))
    assert [row["u"] for row in rows] == ["'=1+1", "'@b", "'-c"]
    assert (rows[2]["v"], rows[2]["weight"]) == ('\x1b[2J,"x"', "2.5")
    shown = cli(command, "-", stdin=HOSTILE).out
    assert "=1+1" in shown
    assert "\x1b" not in shown


@pytest.mark.parametrize("command", ["densities", "sample"])
def test_an_empty_selection(cli, command):
    done = cli(command, PAPER, "--total", 6.5)
    assert (done.status, done.out) == (2, "")
    assert "6 and 7" in done.err
