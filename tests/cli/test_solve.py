import json

import pytest

STAR = "hub a 1\nhub b 1\nhub c 1\nhub d 1\na b 5\nc d 7.5\n"
PATH_IS_LIGHTEST = "4 5 2\n0 1 1\n1 2 1\n2 3 1\n1 3 9\n0 2 20\n"


def solved(cli, text, *flags):
    return json.loads(cli("solve", "-", "--json", *flags, stdin=text).out)


@pytest.mark.parametrize(
    ("limit", "weight"), [("2", 14.5), ("3", 8), ("hub=3", 8), ("1,hub=4", 4), ("3,2,2,1,1", 8)]
)
def test_degree_limits(cli, limit, weight):
    result = solved(cli, STAR, "--max-degree", limit)
    assert (result["status"], result["weight"], result["bound"]) == ("optimal", weight, weight)
    assert len(result["edges"]) == 4


def test_the_files_diameter_applies_only_without_other_constraints(cli):
    assert solved(cli, PATH_IS_LIGHTEST)["weight"] == 11
    assert solved(cli, PATH_IS_LIGHTEST, "--max-degree", 3)["weight"] == 3
    assert solved(cli, PATH_IS_LIGHTEST, "--max-diameter", 1)["status"] == "infeasible"
    assert solved(cli, PATH_IS_LIGHTEST, "--node-limit", 0)["status"] == "unknown"


def test_other_outputs(cli):
    assert "optimal" in cli("solve", "-", "--solver", "paper", stdin=STAR).out
    assert cli("solve", "-", "--csv", stdin=STAR).out.startswith("edge,u,v,weight\n0,hub,a,1\n")
    assert cli("solve", "-", "--max-degree", "two", stdin=STAR).status == 2


def test_ctrl_c_still_prints_what_is_known(cli, monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr("polydet.search._driver.Driver._work", interrupt)
    done = cli("solve", "-", "--json", "--max-degree", 2, stdin=STAR)
    assert (done.status, json.loads(done.out)["bound"]) == (130, 4)
