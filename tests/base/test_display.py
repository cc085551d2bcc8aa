import math
import sys
from pathlib import Path

import pytest

from polydet import PolydetError, WeightDistribution, det, edge_densities, solve, wst_polynomial
from tests.instances import PAPER, complete

FILE = Path(__file__).parents[2] / "examples" / "paper.txt"
HUGE = WeightDistribution({1: 10**5000, 2: 3 * 10**5000})
HOSTILE = [("<script>", r"$\nope{$", 1), (r"$\nope{$", "b", 2), ("b", "<script>", 2)]


def test_counts_beyond_doubles_convert():
    assert HUGE.to_numpy()[1].tolist() == [10**5000, 3 * 10**5000]
    assert HUGE.to_numpy(log=True)[1].tolist() == pytest.approx([5000, 5000 + math.log10(3)])
    frame = HUGE.to_pandas()
    assert (frame["count"][2], frame["share"].tolist()) == (3 * 10**5000, [0.25, 0.75])


def test_other_data_frames():
    assert edge_densities(PAPER, total=7).to_pandas().loc[1].tolist() == [2, 3, 1, 4 / 7, 4]
    assert (
        solve(PAPER).to_pandas()["weight"].sum() == solve(PAPER).to_networkx().size("weight") == 5
    )
    assert list(det("[0.5 + x]").to_pandas()) == ["coefficient", "error"]
    assert wst_polynomial(PAPER, approximate=True).to_pandas()["log"][7] == pytest.approx(
        math.log(7)
    )


def test_tables_are_short_and_labels_stay_text():
    assert edge_densities(complete(12, 3))._repr_html_().count("<tr>") == 14
    for result in (edge_densities(HOSTILE), solve(HOSTILE)):
        assert "&lt;script&gt;" in result._repr_html_()
        assert "<script>" not in result._repr_html_()


def test_pictures(figures):
    assert HUGE.plot().collections[0].get_segments()[1][1].tolist() == pytest.approx([2, 3])
    assert HUGE.plot(log=True).lines[0].get_ydata()[0] == 5000
    assert det("[x^2 + 4]").plot().lines[-1].get_ydata().tolist() == [-2, 2]
    for result in (edge_densities(HOSTILE), solve(HOSTILE)):
        axes = result.plot()
        axes.figure.canvas.draw()
        assert r"$\nope{$" in [text.get_text() for text in axes.texts]


@pytest.mark.parametrize(
    "words",
    [
        ("count", FILE),
        ("count", FILE, "--approximate", "--log"),
        ("densities", FILE),
        ("solve", FILE),
        ("det", "[x^3 - 1]"),
    ],
)
def test_plot_flag(cli, tmp_path, words):
    assert cli(*words, "--plot", tmp_path / "picture.png").status == 0
    assert (tmp_path / "picture.png").read_bytes().startswith(b"\x89PNG")
    assert (cli(*words, "--plot", tmp_path / "none" / "picture.png").out) == ""


def test_a_missing_extra_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib.pyplot", None)
    with pytest.raises(PolydetError, match="extra `plot`"):
        HUGE.plot()


def test_histogram(cli):
    assert "▄▇█▄▃" in cli("count", FILE).out
