"""`weight_histogram`, against enumeration and exact counts."""

import json
import math
import random
from collections import Counter
from fractions import Fraction
from itertools import combinations

import numpy as np
import pytest

import polydet
from polydet import InputError, LimitError, weight_histogram, wst_polynomial
from polydet.trees.approximate import _contour, _histogram
from polydet.trees.approximate._profile import Profile
from tests.instances import PAPER, both_ways, complete, grid, sparse
from tests.trees.test_questions import Case


def points(n, clusters=0, seed=0):
    rng = np.random.default_rng(seed)
    places = rng.random((n, 2))
    if clusters:
        places = places[np.arange(n) % clusters] + 0.02 * rng.standard_normal((n, 2))
    return [(u, v, math.dist(places[u], places[v])) for u, v in combinations(range(n), 2)]


def scaled(edges, factor):
    return [(u, v, round(factor * w)) for u, v, w in edges]


def near(n, values, noise):
    rng = random.Random(0)
    return [(u, v, rng.choice(values) + rng.randint(0, noise)) for u, v, _ in complete(n, 1)]


def assert_honest(found, counts):
    """Each bin's error covers its distance from the binned counts."""
    binned, last = Counter(), len(found) - 1
    for weight, count in counts.items():
        if found.boundaries[0] <= float(weight) <= found.boundaries[-1]:
            binned[min(np.searchsorted(found.boundaries, float(weight), "right") - 1, last)] += (
                count
            )
    for k in np.flatnonzero(found.errors < np.inf):
        truth = math.log(binned[k]) if binned[k] else -math.inf
        assert found.logs[k] == pytest.approx(truth, rel=1e-14, abs=found.errors[k] + 1e-13)


@pytest.fixture
def integrals(tune):
    """No exact count is quick enough."""
    tune(HISTOGRAM_SECONDS=1e-12)


@pytest.mark.parametrize("seconds", [5, 1e-12])
def test_small_questions_match_enumeration(seconds, tune, seeds):
    tune(HISTOGRAM_SECONDS=seconds)
    resolved = []
    for seed in seeds(60, 0.02):
        case = Case(seed)
        bins = case.rng.choice((1, 3, 8, [-math.inf, 0, 1.25, 3], range(-9, 20)))
        found = weight_histogram(case.graph, bins, **case.given)
        assert_honest(found, case.by(case.weight))
        resolved += (found.errors < 1e-3).tolist()
    assert np.mean(resolved) > (0.999 if seconds > 1 else 0.7)


KINDS = {
    "complete": (complete(40, 300), {}),
    "points": (scaled(points(40), 500), {}),
    "clusters": (scaled(points(48, 4), 500), {}),
    "few values": (near(40, (0, 200, 400), 9), {}),
    "lattice": (grid(7, 500), {}),
    "arcs": (sparse(60, 500, 200), {"root": 0, "towards": True}),
    "any root": (sparse(60, 500, 100), {"any_root": True}),
    "one child": (both_ways(complete(40, 100)), {"root": 0, "single_root": True}),
    "forest": (
        complete(30, 90) + [(-u - 1, -v - 1, w) for u, v, w in complete(30, 70)],
        {"forest": True},
    ),
    "multiplicities": (complete(40, 100), {"multiplicity": [1 + k % 9 for k in range(780)]}),
}


@pytest.mark.parametrize("kind", KINDS)
def test_integrals_match_exact_counts(kind, integrals):
    edges, options = KINDS[kind]
    found = weight_histogram(edges, 50, **options)
    assert_honest(found, wst_polynomial(edges, **options).terms())
    assert found.errors.max() < 1e-3


@pytest.mark.parametrize("quick", [10**6, 1000])
def test_real_weights_near_a_lattice(quick, integrals, tune):
    """The noise is too small to move a tree past a boundary, and it hides the lattice."""
    tune(QUICK_EDGES=quick)
    edges, rng = complete(50, 40), random.Random(0)
    noisy = [(u, v, w + 1e-4 * rng.random()) for u, v, w in edges]
    found = weight_histogram(noisy, np.arange(300, 1800, 150) - 0.1)
    assert_honest(found, wst_polynomial(edges).terms())
    assert found.errors.max() < 1e-3


def test_large_graphs_interpolate(integrals, monkeypatch):
    served, honest = [], Profile.interpolated

    def watched(*arguments):
        values, errors = honest(*arguments)
        served.append(errors.max() < 10 * _contour._NEGLIGIBLE)
        return values, errors

    monkeypatch.setattr(Profile, "interpolated", watched)
    edges = grid(24, 30)
    assert_honest(weight_histogram(edges, 40), wst_polynomial(edges).terms())
    assert sum(served) > 10


def test_a_sparse_graph_gets_more_angles_at_its_ends(integrals, monkeypatch):
    rounds, honest = [], _contour._spectra
    monkeypatch.setattr(_contour, "_spectra", lambda *given: rounds.append(1) or honest(*given))
    monkeypatch.setattr(_contour, "_FIRST_ANGLES", 2048)
    edges = grid(7, 2000)
    found = weight_histogram(edges, 50)
    assert_honest(found, wst_polynomial(edges).terms())
    assert len(rounds) > 1
    assert found.errors.max() < 1e-3


def test_floats_from_40_vertices_on():
    found = weight_histogram(points(40), 20)
    assert found.errors.max() < 1e-3
    assert found.log_total == pytest.approx(38 * math.log(40), abs=1e-3)


@pytest.mark.parametrize("heavy", [1e6, 1e300])
def test_rounded_counts_prove_the_bins_empty_beside_an_outlier(heavy, monkeypatch):
    monkeypatch.setattr(_contour, "_FIRST_ANGLES", 64)
    monkeypatch.setattr(_contour, "_MOST_SCANNED", 2**10)
    found = weight_histogram([(0, 1, heavy), *points(20)[1:]], 10)
    assert np.exp(found.logs - 18 * math.log(20)) == pytest.approx([0.9, *[0] * 8, 0.1])


def test_brackets_are_honest_and_announced(monkeypatch, tune, caplog):
    monkeypatch.setattr(_contour, "_FIRST_ANGLES", 32)
    monkeypatch.setattr(_histogram, "_COARSE_STEPS", 500)
    tune(HISTOGRAM_SECONDS=0.3)
    edges = scaled(points(14, 2), 10**5)
    found = weight_histogram(edges, 30)
    assert_honest(found, wst_polynomial(edges).terms())
    assert "could not be resolved" in caplog.text
    assert np.mean(found.errors < 1) > 0.5


@pytest.mark.parametrize("seconds", [5, 1e-12])
@pytest.mark.parametrize(
    "options",
    [
        {"within": 40},
        {"epsilon": Fraction(1, 9), "heaviest": True},
        {"total": 200},
        {"damping": 0.9},
    ],
)
def test_selections(options, seconds, tune):
    tune(HISTOGRAM_SECONDS=seconds)
    edges = complete(20, 20)
    counts, found = wst_polynomial(edges, **options).terms(), weight_histogram(edges, 4, **options)
    assert_honest(found, counts)
    assert found.log_total == pytest.approx(math.log(sum(counts.values())), abs=1e-3)


def test_the_result_converts_and_plots():
    found = weight_histogram(PAPER, 2)
    assert list(found.to_pandas().columns) == ["upper", "log", "error"]
    assert "2 bins" in repr(found)
    assert "<table>" in found._repr_html_()
    assert [found.plot(log=log).get_xlabel() for log in (False, True)] == ["weight"] * 2
    assert weight_histogram([(0, 1), (2, 3)], 2).logs.tolist() == [-math.inf] * 2


def test_the_command(cli, tmp_path):
    table = "".join(f"{u} {v} {w}\n" for u, v, w in PAPER)
    cli("count", "-", "--bins", 3, "--json", "-o", tmp_path / "bins.json", stdin=table)
    assert polydet.load(tmp_path / "bins.json") == weight_histogram(PAPER, 3)
    fields = json.loads(cli("count", "-", "--bins", "0,1,inf", "--json", stdin=table).out)
    assert (fields["boundaries"], fields["logs"][0]) == ([0, 1, "inf"], "-inf")
    assert "relative error" in cli("count", "-", "--bins", 3, stdin=table).out
    assert cli("count", "-", "--bins", 3, "--csv", stdin=table).out.count("\n") == 4


@pytest.mark.parametrize("bins", [0, -1, 2.5, True, "auto", [1], [2, 1], [0, math.nan]])
def test_bad_bins(bins):
    with pytest.raises(InputError):
        weight_histogram(PAPER, bins)


def test_limits():
    with pytest.raises(LimitError, match="too many"):
        weight_histogram(PAPER, 10**9)
    with pytest.raises(LimitError):
        weight_histogram(points(200), limits=polydet.Limits(seconds=0.01))
