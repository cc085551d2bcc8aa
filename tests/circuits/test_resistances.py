"""Resistances, against SymPy's inverse of the Laplacian, closed forms and NetworkX."""

import json
import math
import random
from fractions import Fraction
from itertools import combinations
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
import sympy

import polydet
from polydet import Graph, InputError, LimitError, Limits, kirchhoff_index, resistance_matrix
from polydet import effective_resistance as between
from tests.instances import complete, grid, sparse

CASES = Path(__file__).parents[1] / "fixtures" / "cases"


def by_inverse(n, ends, ohms, shorted=(), cut=()):
    """Merge the ends of the shorted edges, and invert each component's grounded Laplacian."""
    shorts = nx.Graph(
        [ends[e] for e in range(len(ends)) if e in shorted or (not ohms[e] and e not in cut)]
    )
    shorts.add_nodes_from(range(n))
    node = {v: min(part) for part in nx.connected_components(shorts) for v in part}
    laplacian, wired = sympy.zeros(n), nx.empty_graph(n)
    for e, (u, v) in enumerate(ends):
        if node[u] != node[v] and e not in cut:
            column = sympy.eye(n)[:, node[u]] - sympy.eye(n)[:, node[v]]
            laplacian += column * column.T / sympy.Rational(Fraction(ohms[e]))
            wired.add_edge(node[u], node[v])
    for part in nx.connected_components(wired):
        laplacian[min(part), min(part)] += 1
    inverse = laplacian.inv()

    def resistance(a, b):
        value = inverse[a, a] + inverse[b, b] - 2 * inverse[a, b]
        return Fraction(value.p, value.q) if nx.has_path(wired, a, b) else math.inf

    return [[resistance(node[u], node[v]) for v in range(n)] for u in range(n)]


def test_small_circuits(seeds):
    for seed in seeds(60, 0.01):
        rng = random.Random(seed)
        n = rng.randint(1, 6)
        ends = [(rng.randrange(n), rng.randrange(n)) for _ in range(rng.randint(2, 11))]
        pool = ([1, 2, 7], [0, 1, Fraction(2, 3), 10**20], [0.5, 2.0**-30, 3.0, 2.0**30])[seed % 3]
        ohms = [rng.choice(pool) for _ in ends]
        wiring = {"include": [0] * (seed % 4 == 1), "exclude": [1] * (seed % 5 == 1)}
        expected = by_inverse(n, ends, ohms, *wiring.values())
        graph = Graph(ends, vertices=range(n))
        like = (lambda x: pytest.approx(x, rel=1e-12)) if seed % 3 == 2 else (lambda x: x)
        ways = [{"resistance": ohms}]
        if seed % 3 == 0:
            ways.append({"multiplicity": [Fraction(1, own) for own in ohms]})
        for way in ways:
            found = resistance_matrix(graph, **way, **wiring).tolist()
            assert found == list(map(like, expected)), seed
            assert between(graph, 0, n - 1, **way, **wiring) == like(expected[0][n - 1])
            index = sum(expected[u][v] for u, v in combinations(range(n), 2))
            assert kirchhoff_index(graph, **way, **wiring) == like(index)


def test_closed_forms():
    assert kirchhoff_index(complete(100, 1)) == 99
    assert kirchhoff_index(nx.cycle_graph(100)) == (100**3 - 100) // 12
    assert kirchhoff_index(polydet.read_graph(CASES / "molecule.csv")) == Fraction(465, 7)


@pytest.mark.parametrize("edges", [grid(14, 9), sparse(150, 900, 9), complete(140, 9)])
def test_floats_keep_to_their_error_however_far_apart(edges):
    ohms = [2.0 ** (6 * w - 30) for *_, w in edges]
    found = resistance_matrix(edges, ohms)
    vertices = Graph(edges).vertices
    for u, v in ((0, 1), (5, 99), (139, 138)):
        exact = between(edges, vertices[u], vertices[v], resistance=list(map(Fraction, ohms)))
        assert abs(found[u, v] / exact - 1) <= found.error < 1e-8


def test_networkx_agrees():
    graph = nx.karate_club_graph()
    assert kirchhoff_index(graph, "weight") == pytest.approx(
        nx.effective_graph_resistance(graph, "weight")
    )
    assert kirchhoff_index(graph, multiplicity="weight") == pytest.approx(
        nx.effective_graph_resistance(graph, "weight", invert_weight=False)
    )


def test_symbols():
    triangle, (a, b, c) = [(0, 1), (1, 2), (2, 0)], sympy.symbols("a b c")
    found = between(triangle, 0, 1, resistance=["a", "b", "c"]).to_sympy()
    assert sympy.cancel(found - a * (b + c) / (a + b + c)) == 0
    assert resistance_matrix(triangle, [a, b, c])[0, 1].to_sympy() == found
    index = kirchhoff_index(triangle, [a, b, c]).to_sympy()
    assert sympy.cancel(index - 2 * (a * b + b * c + c * a) / (a + b + c)) == 0


def test_the_command_saves_what_loads(cli, tmp_path):
    path = CASES / "molecule.csv"
    assert "465/7" in cli("resistance", path, "--index").out
    cli("resistance", path, "-o", tmp_path / "all.json")
    assert np.array_equal(
        polydet.load(tmp_path / "all.json"), resistance_matrix(polydet.read_graph(path))
    )
    assert json.loads((tmp_path / "all.json").read_text())["exact"]


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"resistance": [1, -1]}, "negative"),
        ({"resistance": "ohms"}, "ohms"),
        ({"resistance": [1, 1], "multiplicity": [1, 1]}, "not both"),
    ],
)
def test_clear_errors(given, message):
    with pytest.raises(InputError, match=message):
        kirchhoff_index([(0, 1), (1, 2)], **given)


def test_limits():
    path = [(v, v + 1, 0.5) for v in range(10**5)]
    with pytest.raises(LimitError):
        resistance_matrix(path, "weight", limits=Limits(memory=10**9))
