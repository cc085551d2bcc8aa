import json

import pytest

MATRIX = "[5+3s, 1-5s, -4+6s; -3+5s, -3s, -9; 8s, -6-2s, 4-6s]"


def test_text_file_and_standard_input(cli, tmp_path):
    (path := tmp_path / "matrix.m").write_text(MATRIX)
    for done in (cli("det", MATRIX), cli("det", path), cli("det", "-", stdin=MATRIX)):
        assert (done.status, done.out) == (0, "-330 - 278s + 380s^2 - 12s^3\n")


def test_json(cli):
    terms = json.loads(cli("det", MATRIX, "--json").out)["terms"]
    assert terms == {"0": "-330", "1": "-278", "2": "380", "3": "-12"}
    assert json.loads(cli("det", MATRIX, "--json", "--modulus", 3).out)["terms"] == {
        "1": "1",
        "2": "2",
    }


def test_floats_say_so(cli):
    result = json.loads(cli("det", "[0.5, 1i; x, 3]", "--json").out)
    assert not result["exact"]
    assert abs(complex(result["terms"]["1"]) + 1j) <= float(result["errors"]["1"]) < 1e-12
    assert "approximate" in cli("det", "[0.5]").out
    assert "0.3333333333333333333333333" in cli("det", "[1.0/3]", "--dps", 25).out


def test_csv(cli):
    assert cli("det", "[x, 1; 2, 3]", "--csv").out == "exponent,coefficient\n0,-2\n1,3\n"
    assert cli("det", "[-1+2i]", "--csv").out == "exponent,real,imag\n0,-1,2\n"
    assert cli("det", "[0.5]", "--csv").out.startswith("exponent,coefficient,error\n0,0.5,")


def test_a_long_result_fits_a_screen(cli):
    lines = cli("det", "[(1+x)^900]").out.splitlines()
    assert len(lines) <= 24
    assert max(map(len, lines)) <= 80


@pytest.mark.parametrize(
    ("given", "cause"),
    [("[x, $]", "column 5"), ("[1, 2]", "1×2"), ("none.txt", "none.txt: No such file")],
)
def test_errors(cli, given, cause):
    done = cli("det", given)
    assert (done.status, done.out) == (2, "")
    assert cause in done.err
