"""Every constraint with every option, and changes that must not alter the work much."""

import math
import random
from collections import Counter
from itertools import combinations
from pathlib import Path

import networkx as nx
import numpy as np
import pytest

import polydet
from polydet import Graph, InputError, read_graph, solve
from polydet.search._units import Units
from tests.instances import complete, euclidean, lattice, sparse

pytestmark = pytest.mark.xdist_group("search")

CASES = Path(__file__).parents[1] / "fixtures" / "cases"


def with_budget(n, top, seed):
    rng, pairs = random.Random(seed), list(combinations(range(n), 2))
    weights, loads = ([rng.randint(1, top) for _ in pairs] for _ in range(2))
    return [(u, v, w) for (u, v), w in zip(pairs, weights, strict=True)], loads


def random_question(seed):
    rng = random.Random(seed)
    n, directed = rng.randint(2, 7), rng.random() < 0.5
    draw = rng.choice((lambda: rng.randint(0, 4), rng.random, lambda: 10 ** rng.randint(0, 30)))
    edges = [(rng.randrange(n), rng.randrange(n), draw()) for _ in range(rng.randint(n, 2 * n + 3))]
    edges += [(v, u, draw()) for u, v, _ in edges[: n * directed]]
    roots = rng.choice(([], [0], [0], [0, n - 1]))
    options = {"root": roots or None, "any_root": not roots, "forest": rng.random() < 0.4}
    options |= {
        "towards": rng.random() < 0.3,
        "single_root": len(roots) == 1 and rng.random() < 0.3,
    }
    options |= {"include": [0] * (rng.random() < 0.2), "exclude": [1] * (rng.random() < 0.2)}
    options |= {"heaviest": rng.random() < 0.2}
    limits = {"max_degree": rng.choice((None, 2, 3))}
    limits["max_depth"] = rng.choice((None, 1, 2, 3)) if roots or directed else None
    limits["max_diameter"] = rng.choice((None, 2, 3, 4)) if len(roots) < 2 else None
    if not options["forest"] and rng.random() < 0.4:
        limits["budget"] = [([rng.randint(0, 5) for _ in edges], 2 * n)]
    if not options["forest"] and rng.random() < 0.2:
        options["within"] = 2
    return Graph(edges, vertices=range(n), directed=directed), options, limits


def keeps_to(graph, tree, options, limits):
    forest = nx.Graph([graph.edges[e][:2] for e in tree])
    forest.add_nodes_from(graph.vertices)
    entered = {graph.edges[e][not options["towards"]] for e in tree}
    tops = set(graph.vertices) - entered if graph.directed else set(options["root"] or ())
    for part in map(forest.subgraph, nx.connected_components(forest)):
        if nx.diameter(part) > (limits["max_diameter"] or 99):
            return False
        if any(nx.eccentricity(part, v) > (limits["max_depth"] or 99) for v in tops & set(part)):
            return False
    if any(sum(loads[e] for e in tree) > most for loads, most in limits.get("budget", ())):
        return False
    return max(degree for _, degree in forest.degree) <= (limits["max_degree"] or 99)


@pytest.mark.parametrize("way", [{}, {"solver": "paper"}, {"branching": "maxSD"}], ids=str)
def test_all_constraints_and_options_match_listing(way, seeds):
    outcomes = Counter()
    for seed in seeds(150 if way else 500, 0.03):
        graph, options, limits = random_question(seed)
        has_trees = polydet.count_trees(graph, **options)
        trees = list(polydet.iter_trees(graph, **options)) if has_trees else []
        allowed = [tree for tree in trees if keeps_to(graph, tree, options, limits)]
        try:
            found = solve(graph, **options, **limits, **way)
        except InputError as error:
            assert "a component without one" in str(error)
            outcomes["refused"] += 1
            continue
        outcomes[found.status] += 1
        assert found.status == ("optimal" if allowed else "infeasible"), seed
        if allowed:
            assert found.edges in allowed, seed
            assert found.weight == sum(graph.edges[e][2] for e in allowed[0]), seed
    assert outcomes["optimal"] > outcomes.total() / 4 > 3 * outcomes["refused"]


def last_bits(edges, rng):
    return [(u, v, math.nextafter(w, rng.choice((0, w, 1e9)))) for u, v, w in edges]


CHANGES = {
    "scaled": lambda edges, _: [(u, v, 7919 * w - 10**20) for u, v, w in edges],
    "tenths": lambda edges, _: [(u, v, 0.1 * w) for u, v, w in edges],
    "last bits": last_bits,
    "heavy edge": lambda edges, _: [*edges[:-1], (*edges[-1][:2], 10**30 + 1)],
    "relabelled": lambda edges, _: [(-v, -u, w) for u, v, w in edges[::-1]],
}


@pytest.mark.parametrize("change", CHANGES)
@pytest.mark.parametrize("limit", ["max_diameter", "max_degree", "budget"])
def test_changes_that_leave_the_problem_leave_the_work(limit, change):
    nodes = Counter()
    for seed in range(4):
        edges, loads = with_budget(22, 10, seed)
        for name, graph in (("plain", edges), (change, CHANGES[change](edges, random.Random(0)))):
            budget = [(loads[:: -1 if name == "relabelled" else 1], 45)]
            value = {"max_diameter": 4, "max_degree": 2, "budget": budget}[limit]
            found = solve(graph, **{limit: value}, node_limit=20_000)
            assert found.status == "optimal"
            nodes[name] += found.nodes
    assert nodes[change] <= 5 * nodes["plain"] + 400


def test_small_budgets():
    edges, loads = with_budget(12, 5, 1)
    assert solve(edges, budget=[(loads, 24)], node_limit=50).weight == 17
    for seed in range(20):
        edges, loads = with_budget(15 + seed, 10, seed)
        found = solve(edges, budget=[(loads, (15 + seed) * (2 + seed % 3))], node_limit=2000)
        assert found.status == "optimal"


def test_an_outlier_and_a_lattice():
    edges, _ = with_budget(45, 10, 0)
    heavy = solve([*edges[:-1], (43, 44, 10**6)], max_diameter=4, node_limit=5000)
    assert (heavy.status, heavy.weight) == ("optimal", 51)
    square = solve(lattice(7), max_diameter=4, node_limit=5000)
    assert (square.status, square.weight) == ("optimal", 6424)
    assert solve(lattice(5, float), max_diameter=4, node_limit=5000).status == "optimal"


def test_a_needed_outlier_is_used():
    star = [(0, 1, 1), (0, 2, 2), (0, 3, 3), (1, 2, 10**9), (2, 3, 10**9 + 1)]
    assert solve(star, max_degree=2).weight == 10**9 + 4


def test_a_plain_minimum_tree_takes_one_node():
    streets = read_graph(CASES / "streets.csv")
    found = solve(streets)
    assert (found.nodes, found.weight) == (1, polydet.count_minimum_trees(streets)[0])


@pytest.mark.parametrize("seed", range(4))
def test_a_diameter_alone_is_decided_at_once(seed):
    edges = sparse(300, 420, 50, seed)
    radius = nx.radius(nx.Graph([edge[:2] for edge in edges]))
    assert solve(edges, max_diameter=2 * radius, node_limit=1).weight is not None
    assert solve(edges, max_diameter=2 * radius - 2, node_limit=1).status == "infeasible"


def test_the_first_tree_is_good():
    edges = euclidean(250)
    found = solve(edges, max_diameter=15, node_limit=2)
    assert found.weight < 1.5 * polydet.count_minimum_trees(edges)[0]


def test_degrees_with_a_diameter(data):
    cities = read_graph(data / "tsplib" / "eil51.tsp")
    alone, both = (solve(cities, max_diameter=8, max_degree=d, node_limit=3000) for d in (99, 4))
    assert alone.bound <= both.bound == both.weight
    assert solve(lattice(6), max_diameter=5, max_degree=4, node_limit=1).status == "infeasible"


def test_depth_from_two_roots(cli):
    words = "--undirected", "--root", 1, "--root", 9, "--max-depth", 2, "--json"
    assert '"weight": 32' in cli("solve", CASES / "feeders.csv", *words).out


def test_totals_of_several_weights():
    edges, loads = with_budget(6, 4, 0)
    weights = [[w for *_, w in edges], loads]
    counts = polydet.joint_counts(edges, weights)
    for total in [*list(counts.terms())[::9], (5, 99)]:
        found = solve(edges, weights=weights, total=total)
        assert (found.status == "optimal") == (total in counts.terms())


@pytest.mark.parametrize("kind", ["exact", "near multiples", "rounded"])
def test_units_bound_the_weights(kind):
    rng = random.Random(0)
    draw = {
        "exact": lambda: 6 * rng.randint(-9, 9) + 1,
        "near multiples": lambda: 10**17 * rng.randint(1, 9) + rng.randint(-20, 20),
        "rounded": lambda: rng.randrange(10**20),
    }[kind]
    weights = np.array([draw() for _ in range(40)], dtype=object)
    units = Units.of(weights, 5)
    assert (units.radix > 1, units.dropped > 0) == (kind == "near multiples", kind == "rounded")
    for _ in range(300):
        tree = rng.sample(range(40), 5)
        weight, cost = weights[tree].sum(), int(units.costs(weights)[tree].sum())
        assert units.least_cost(weight) <= cost <= units.most_cost(weight)
        assert units.least_weight(cost) <= weight
        assert units.dropped or units.most_cost(weight - 1) < cost


def test_a_bar_and_settings_without_effect(tune, tmp_path, caplog, monkeypatch):
    drawn = []
    tune(SEARCH_REPORT_SECONDS=0, BAR_DELAY_SECONDS=0)
    monkeypatch.setattr("polydet.runtime._bar.at_terminal", lambda: True)
    monkeypatch.setattr("polydet.runtime._bar._Terminal.draw", lambda _, now: drawn.append(now))
    caplog.set_level("INFO", "polydet")
    found = solve(complete(20, 99), max_diameter=4, progress=True, checkpoint=tmp_path)
    assert found.status == "optimal"
    assert 0 < drawn[-1].fraction <= 1
    assert "keeps no checkpoint" in caplog.text
