"""The table of functions by options: each cell against enumeration, and the manual's copy of it."""

import inspect
import math
import random
import re
from collections import Counter
from fractions import Fraction
from functools import cache
from itertools import combinations
from pathlib import Path

import networkx as nx
import numpy as np
import pytest

import polydet
from polydet import Graph

MANUAL = Path(__file__).parents[1] / "docs" / "options.md"

ENDS = [(0, 1), (1, 2), (2, 0), (2, 3), (3, 1), (0, 3), (3, 4), (4, 2), (1, 4), (4, 0), (2, 1)]
FACTORS = [1, 2, Fraction(1, 2), 3, 1, 1, 2, 5, 1, 1, 4]
LOADS = [1, 0, 0, 1, 2, 0, 1, 1, 0, 2, 0]

# For each option: what else it needs, and a value at which it changes the answer.
SETTINGS = {
    "include": {"include": [(3, 4)]},
    "exclude": {"exclude": [0, (3, 4)]},
    "weight": {"weight": "load"},
    "root": {"root": [0, 3]},
    "any_root": {"any_root": True},
    "towards": {"towards": True, "root": 0},
    "single_root": {"single_root": True, "root": 0},
    "forest": {"forest": True},
    "total": {"total": 9},
    "within": {"within": 2},
    "epsilon": {"epsilon": Fraction(1, 2)},
    "heaviest": {"heaviest": True, "within": 1},
    "multiplicity": {"multiplicity": "factor"},
    "damping": {"damping": Fraction(1, 2)},
    "weights": {"weights": ["weight", "load"], "total": (9, 2)},
    "method": {"method": "bareiss"},
    "workers": {"workers": 2},
    "limits": {"limits": polydet.Limits(seconds=99)},
    "progress": {"progress": False},
    "checkpoint": {},
    "executor": {},
}


class Question:
    """A graph for some options, and its selected trees by brute force, as {tree: mass}."""

    def __init__(self, options, seed=0):
        rng, self.options = random.Random(seed), options
        ends = ENDS + [(5, 6), (6, 5), (6, 7)] * bool(options.get("forest"))
        is_rooted = "root" in options or "any_root" in options
        self.source = (nx.MultiDiGraph if is_rooted else nx.MultiGraph)()
        self.source.add_nodes_from(range(max(map(max, ends)) + 1))
        for k, (u, v) in enumerate(ends):
            values = {"weight": rng.randint(1, 4), "factor": FACTORS[k % 11], "load": LOADS[k % 11]}
            self.source.add_edge(u, v, **values)
        self.edges = list(self.source.edges(data=True))
        sizes = len(self.source) - nx.number_connected_components(self.source.to_undirected())
        sizes -= isinstance(options.get("root"), list)
        trees = filter(self._is_tree, combinations(range(len(ends)), sizes))
        self.trees = {tree: self._mass(tree) for tree in self._selected(list(trees))}

    def position(self, edge):
        pairs = [{u, v} for u, v, _ in self.edges]
        return pairs.index(set(edge)) if isinstance(edge, tuple) else edge

    def weight(self, tree, name=None):
        return sum(self.edges[e][2][name or self.options.get("weight", "weight")] for e in tree)

    def by_weight(self):
        counts = Counter()
        for tree, mass in self.trees.items():
            counts[self.weight(tree)] += mass
        return dict(sorted(counts.items()))

    def _is_tree(self, tree):
        options, step = self.options, -1 if self.options.get("towards") else 1
        arcs = [self.edges[e][:2][::step] for e in tree]
        heads, roots = [v for _, v in arcs], np.ravel(options.get("root", [])).tolist()
        if self.source.is_directed() and len({*heads, *roots}) < len(heads) + len(roots):
            return False
        if options.get("single_root") and sum(u == 0 for u, _ in arcs) != 1:
            return False
        has = {
            name: [self.position(e) in tree for e in options.get(name, ())]
            for name in SETTINGS
            if "clude" in name
        }
        return nx.is_forest(nx.MultiGraph(arcs)) and all(has["include"]) and not any(has["exclude"])

    def _selected(self, trees):
        options, sign = self.options, -1 if self.options.get("heaviest") else 1
        if "weights" in options and "total" in options:
            return [
                t for t in trees if (self.weight(t), self.weight(t, "load")) == options["total"]
            ]
        if "total" in options:
            return [tree for tree in trees if self.weight(tree) == options["total"]]
        best = min(sign * self.weight(tree) for tree in trees)
        reach = options.get("within", options.get("epsilon", math.inf) * abs(best or 1))
        return [tree for tree in trees if sign * self.weight(tree) <= best + reach]

    def _mass(self, tree):
        factors = [self.edges[e][2]["factor"] for e in tree if "multiplicity" in self.options]
        return Fraction(self.options.get("damping", 1)) ** self.weight(tree) * math.prod(factors)

    @property
    def total(self):
        return sum(self.trees.values())

    @property
    def best(self):
        return (max if self.options.get("heaviest") else min)(self.by_weight())

    def densities(self):
        masses = [sum(m for t, m in self.trees.items() if e in t) for e in range(len(self.edges))]
        return pytest.approx([float(mass / self.total) for mass in masses])


def moments(q):
    mean = sum(w * mass for w, mass in q.by_weight().items()) / q.total
    return mean, sum((w - mean) ** 2 * mass for w, mass in q.by_weight().items()) / q.total


def entropy(q):
    return -sum(mass / q.total * math.log(mass / q.total) for mass in q.trees.values())


def joint(q, ask):
    counts = Counter()
    for tree, mass in q.trees.items():
        counts[q.weight(tree, "weight"), q.weight(tree, "load")] += mass
    q.options.pop("weights", None)
    if not isinstance(q.options.get("total", ()), tuple):
        q.options["total"] = next(iter(counts))
        counts = {q.options["total"]: counts[q.options["total"]]}
    return ask(["weight", "load"]).terms() == dict(counts)


def through_edges(q, ask):
    expected = [Counter() for _ in q.edges]
    for tree, mass in q.trees.items():
        for edge in tree:
            expected[edge][q.weight(tree)] += mass
    return [own.terms() for own in ask()] == list(map(dict, expected))


def in_a_solver(q, _):
    from benchmarks.models import CpSat

    solver = CpSat(1)
    x = polydet.add_spanning_tree(solver.model, q.source, **q.options)
    return solver.minimise([q.weight([e]) for e in range(len(x))], x, 60).value == q.best


def verified(q, _):
    counts = q.by_weight()
    wrong = counts | {q.best: counts[q.best] + 1}
    verdicts = [polydet.verify(q.source, claim, **q.options).ok for claim in (counts, wrong)]
    return verdicts == [True, False]


CHECKS = {
    "wst_polynomial": lambda q, ask: ask().terms() == q.by_weight(),
    "weight_histogram": lambda q, ask: ask(3).log_total == pytest.approx(math.log(q.total)),
    "estimate": lambda q, ask: 0 <= ask().seconds < 9,
    "count_trees": lambda q, ask: ask() == q.total,
    "count_minimum_trees": lambda q, ask: ask() == (q.best, q.by_weight()[q.best]),
    "weight_moments": lambda q, ask: ask() == moments(q),
    "joint_counts": joint,
    "log_partition": lambda q, ask: ask() == pytest.approx(math.log(q.total)),
    "tree_entropy": lambda q, ask: ask() == pytest.approx(entropy(q)),
    "edge_densities": lambda q, ask: list(map(float, ask().densities)) == q.densities(),
    "edge_polynomials": through_edges,
    "IncrementalDensities": lambda q, ask: ask().densities.tolist() == q.densities(),
    "sample_trees": lambda q, ask: set(ask(40, rng=0)) <= set(q.trees),
    "iter_trees": lambda q, ask: sorted(ask()) == sorted(q.trees),
    "verify": verified,
    "solve": lambda q, ask: ask().weight == q.best,
    "add_spanning_tree": in_a_solver,
}


@cache
def takes(name):
    return [
        option
        for option in SETTINGS
        if option in inspect.signature(getattr(polydet, name)).parameters
    ]


@pytest.mark.parametrize(("name", "option"), [(name, o) for name in CHECKS for o in takes(name)])
def test_each_cell(name, option, tmp_path):
    from concurrent.futures import ThreadPoolExecutor

    with ThreadPoolExecutor(1) as executor:
        extra = {"checkpoint": {"checkpoint": tmp_path}, "executor": {"executor": executor}}
        options = {k: x for k, x in extra.get(option, SETTINGS[option]).items() if k in takes(name)}
        question = Question(options)
        assert question.trees

        def ask(*arguments, **keywords):
            return getattr(polydet, name)(question.source, *arguments, **keywords, **options)

        assert CHECKS[name](question, ask)


@pytest.mark.parametrize("seed", range(25))
def test_combinations(seed):
    rng = random.Random(seed)
    groups = (
        ["root", "any_root", "towards", "single_root", "weight"],
        ["within", "epsilon", "heaviest", "workers"],
        ["multiplicity", "damping", "workers"],
        ["forest", "include", "exclude"],
    )
    options = {k: x for group in groups for k, x in SETTINGS[rng.choice(group)].items()}
    if "forest" in options and "root" in options:
        del options["forest"]
    for name, check in CHECKS.items():
        if set(options) <= set(takes(name)) and not (
            name == "joint_counts" and "weight" in options
        ):
            question = Question(dict(options), seed)

            def ask(*arguments, name=name, q=question, **keywords):
                return getattr(polydet, name)(q.source, *arguments, **keywords, **q.options)

            assert check(question, ask), name


def table():
    """Options that always go together share a column."""
    columns = {}
    for option in SETTINGS:
        columns.setdefault(tuple(option in takes(name) for name in CHECKS), []).append(
            f"`{option}`"
        )
    rows = [["function", *map(", ".join, columns.values())], ["---"] * (len(columns) + 1)]
    for k, name in enumerate(CHECKS):
        rows.append([f"`{name}`", *("✓" if marks[k] else "" for marks in columns)])
    return "\n".join(re.sub(" +", " ", f"| {' | '.join(row)} |") for row in rows)


def test_the_manual_shows_the_table():
    assert table() in MANUAL.read_text("utf-8")


def test_edges_by_their_ends():
    graph = Graph([("a", "b"), ("b", "c"), ("c", "a"), ("a", "c")])
    assert graph.position("c", "b") == 1
    assert polydet.edge_densities(graph)["a", "b"] == Fraction(3, 5)
    with pytest.raises(polydet.InputError, match=r"2.*3"):
        graph.position("a", "c")
    with pytest.raises(polydet.InputError, match="no edge"):
        polydet.count_trees(graph, include=[("a", "a")])
