"""Markov chains, parses and symbols."""

import json
import math
import random
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
import sympy

import polydet
from polydet import Graph, InputError, LimitError, NoTreesError, stationary_distribution
from tests.instances import complete

CASES = Path(__file__).parents[1] / "fixtures" / "cases"


def chain(n, seed):
    rng = random.Random(seed)
    arcs = [(v, (v + 1) % n) for v in range(n)]
    return arcs + [(rng.randrange(n), rng.randrange(n)) for _ in range(2 * n)], rng


def is_balanced(arcs, rates, shares):
    flows = dict.fromkeys(shares, 0)
    for (u, v), rate in zip(arcs, rates, strict=True):
        flows[u] -= shares[u] * rate
        flows[v] += shares[u] * rate
    return sum(shares.values()) == 1 and not any(flows.values())


@pytest.mark.parametrize("n", [1, 2, 3, 7, 40])
def test_exact_rates_balance_and_stiff_floats_keep_their_digits(n, caplog):
    for seed in range(6):
        arcs, rng = chain(n, seed)
        rates = [Fraction(rng.randint(1, 9), 2 ** rng.randint(0, 900 // max(n, 9))) for _ in arcs]
        exact = stationary_distribution(arcs, rates)
        assert is_balanced(arcs, rates, exact)
        for state, share in stationary_distribution(arcs, list(map(float, rates))).items():
            assert abs(Fraction(share) - exact[state]) <= min(share.error, 1e-13 * share)
    assert not caplog.text


def test_the_rates_of_a_file(cli):
    graph = polydet.read_graph(CASES / "rates.csv", directed=True, weight="rate")
    way = {"towards": True, "multiplicity": "rate"}
    assert [polydet.count_trees(graph, root=v, **way) for v in (1, 2, 3)] == [197, 87, 50]
    fields = json.loads(cli("stationary", CASES / "rates.csv", "--rates", "rate", "--json").out)
    assert fields["probabilities"] == ["197/334", "87/334", "25/167"]


def test_symbolic_rates():
    arcs, _ = chain(4, 0)
    rates = sympy.symbols(f"k:{len(arcs)}")
    values = {rate: 1 + k for k, rate in enumerate(rates)}
    found = stationary_distribution(arcs, list(rates))
    shares = {state: share.to_sympy().subs(values) for state, share in found.items()}
    assert is_balanced(arcs, values.values(), shares)


@pytest.mark.parametrize(
    ("arcs", "rates", "message"),
    [
        ([(0, 1), (1, 0)], [1, -1], "negative rate"),
        ([(0, 1), (1, 0)], "speed", "speed"),
        ([(0, 1), (1, 0)], [1, 0], "reducible"),
        ([(0, 1), (0, 2)], [1, 1], "reducible"),
    ],
)
def test_clear_errors(arcs, rates, message):
    with pytest.raises((InputError, NoTreesError), match=message):
        stationary_distribution(Graph(arcs, directed=True), rates)


def both_ways_with_symbols(edges):
    arcs = Graph([*edges, *[(v, u) for u, v in edges]], directed=True)
    return arcs, [f"k{e}" for e in range(arcs.edge_count)]


def test_king_and_altman():
    cycle, rates = both_ways_with_symbols([(v, (v + 1) % 16) for v in range(16)])
    found = polydet.count_trees(cycle, root=0, towards=True, multiplicity=rates)
    assert list(found.terms().values()) == [1] * 16
    rungs = [(v, v + 6) for v in range(6)] + [(v, v + 1) for v in range(11) if v != 5]
    ladder, rates = both_ways_with_symbols(rungs)
    assert len(polydet.count_trees(ladder, root=0, multiplicity=rates).terms()) == 780


def test_too_many_terms_are_refused():
    edges = complete(14, 1)
    with pytest.raises(LimitError):
        polydet.count_trees(edges, multiplicity=[f"k{e}" for e in range(len(edges))])


PARSE = {"root": 0, "single_root": True}


def test_the_scores_of_a_parser():
    scores = np.array(json.loads((CASES / "scores.json").read_text()))
    assert polydet.log_partition(scores, math.e, **PARSE) == pytest.approx(1.04701395427)
    assert polydet.tree_entropy(scores, math.e, **PARSE) == pytest.approx(2.08189338932)
    densities = polydet.edge_densities(scores, damping=math.e, **PARSE)
    assert [densities[0, v] for v in (1, 2, 3)] == pytest.approx(
        [0.490980, 0.316180, 0.192839], 1e-5
    )


@pytest.mark.parametrize(
    ("score", "cycle", "expected"), [(-20, -20, -57.80), (100, 100, 302.20), (0, 40, 41.79)]
)
def test_extreme_scores(score, cycle, expected):
    arcs = [(u, v) for u in range(4) for v in range(1, 4) if u != v]
    scores = Graph([(u, v, cycle if {u, v} == {1, 2} else score) for u, v in arcs], directed=True)
    assert polydet.log_partition(scores, math.e, **PARSE) == pytest.approx(expected, abs=0.005)


def test_entropy_with_huge_and_forbidden_scores():
    for seed in range(20):
        rng = random.Random(seed)
        arcs = [(u, v, 4000 + rng.gauss(0, 2)) for u in range(5) for v in range(1, 5) if u != v]
        allowed = Graph(arcs[2:], vertices=range(5), directed=True)
        totals = np.array(
            [sum(arcs[e + 2][2] - 4000 for e in t) for t in polydet.iter_trees(allowed, **PARSE)]
        )
        shares = np.exp(totals - np.logaddexp.reduce(totals))
        scores = [(u, v, -math.inf) for u, v, _ in arcs[:2]] + arcs[2:]
        found = polydet.tree_entropy(scores, math.e, **PARSE)
        assert abs(found + shares @ np.log(shares)) <= found.error + 1e-11 < 1e-5


@pytest.mark.parametrize(
    "command", ["count", "densities", "sample", "partition", "entropy", "solve"]
)
def test_every_command_names_the_flag_for_islands(command, cli):
    said = cli(command, CASES / "islands.csv").err
    assert "2 components" in said
    assert "--forest" in said
    assert cli(command, CASES / "islands.csv", "--forest").status == 0
