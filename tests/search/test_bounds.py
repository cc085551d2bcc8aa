"""Budgets, roots, flows, paths and threads, against enumeration and CP-SAT."""

import json
import random
from collections import Counter
from fractions import Fraction
from functools import partial

import networkx as nx
import pytest

from benchmarks import cpsat
from polydet import Graph, InputError, read_graph, solve
from polydet.search.diameter._annealer import Annealer
from polydet.search.diameter._search import DiameterSearch
from tests.instances import both_ways, complete, euclidean, sparse
from tests.search.test_solve import assert_solves
from tests.trees.test_questions import Case, E

pytestmark = pytest.mark.xdist_group("search")


@pytest.fixture
def only_flows(monkeypatch):
    """No dive closes a centre before the leaves. Counts the splits and the leaves."""
    calls = Counter()

    def counted(name, honest):
        return lambda *arguments: calls.update([name]) or honest(*arguments)

    monkeypatch.setattr(DiameterSearch, "_after_dives", lambda _, bound, priced, until: priced)
    for name in ("_split_centres", "_split_depths", "_dives"):
        monkeypatch.setattr(DiameterSearch, name, counted(name, getattr(DiameterSearch, name)))
    return calls


@pytest.mark.parametrize(
    "way", [{}, {"solver": "paper"}, {"branching": "exact"}, {"workers": 3}], ids=str
)
def test_roots_budgets_and_heaviest(way, tune, seeds):
    if "workers" in way:  # Every subproblem is split after one step.
        tune(SEARCH_SLICE=0, SEARCH_ALONE=0)
    for seed in seeds(100, 0.02):
        case = Case(seed)
        if case.given.pop("multiplicity", None) and case.kind != "fractions":
            continue
        rng, edges, n = case.rng, case.edges, len(case.graph.vertices)
        draw = rng.choice(
            (partial(rng.randint, -3, 9), lambda rng=rng: Fraction(rng.randrange(10**25), 7))
        )
        loads = [[draw() for _ in edges] for _ in range(rng.randint(0, 2))]
        budget = [(own, sum(rng.sample(own, min(n - 1, len(own))))) for own in loads]
        degree, sign = rng.choice((2, 3, 9)), rng.choice((1, -1))
        allowed = [
            tree
            for tree in case.trees
            if all(sum(own[e] for e in tree) <= most for own, most in budget)
            and max(Counter(v for e in tree for v in edges[e][:2]).values(), default=0) <= degree
        ]
        found = solve(
            case.graph, budget=budget, max_degree=degree, heaviest=sign < 0, **case.given, **way
        )
        best = sign * min(sign * case.weight(tree) for tree in allowed) if allowed else None
        assert (found.status, found.weight, found.bound) == (
            "optimal" if allowed else "infeasible",
            best,
            best,
        )
        assert not allowed or found.edges in allowed


@pytest.mark.parametrize("top", [3, 40, 10**7, 10**18])
def test_flows_match_enumeration(top, only_flows):
    for seed in range(8):
        for diameter in range(2, 7):
            assert_solves(
                sparse(8, 15, top, seed), {"max_diameter": diameter, "exclude": [14] * (seed % 2)}
            )


@pytest.mark.parametrize("seed", range(6))
def test_against_cp_sat(seed, tune):
    edges = euclidean(13, seed) if seed % 2 else sparse(16, 45, 100, seed)
    edges = list({frozenset(edge[:2]): edge for edge in edges}.values())
    graph, rng = Graph(edges), random.Random(seed)
    risks = [rng.randint(1, 100) for _ in edges]
    questions = [("max_diameter", 4 + seed % 2), ("max_degree", 2), ("budget", [(risks, 400)])]
    for constraint, limit in questions:
        expected = cpsat.solve(graph, 60, **{constraint: limit}).proved
        for vertices, work, memory in ((0, 0, 2**29), (99, 0, 10**4), (99, 10**7, 2**29)):
            tune(PATH_VERTICES=vertices, SEARCH_SLICE=work, SEARCH_ALONE=work, OPEN_BYTES=memory)
            found = solve(graph, **{constraint: limit}, workers=2)
            assert str(found.weight or found.status) == expected
    arcs = Graph(both_ways(edges, seed), directed=True)
    expected = cpsat.solve(arcs, 60, max_degree=2).best
    assert solve(arcs, root=arcs.vertices[0], max_degree=2).weight == expected


def test_flows_branch_to_the_same_optimum(only_flows, tune, monkeypatch):
    """With a weak bound, and no trees but those at the leaves."""
    tune(FLOW_STEPS=20)
    monkeypatch.setattr(Annealer, "_run", lambda *_: None)
    for seed in range(9):
        edges, risks = complete(9, 50, seed), [w for *_, w in complete(9, 9, seed + 1)]
        further = ({}, {"max_degree": 3}, {"budget": [(risks, 30)]})[seed // 3]
        question = {"max_diameter": 4 + seed % 3, **further}
        expected = solve(edges, **question, solver="paper").weight
        assert solve(edges, **question).weight == expected
        assert solve(edges, **question, node_limit=5).bound <= expected
    assert only_flows["_split_centres"] > 5
    assert only_flows["_split_depths"] > 5
    assert only_flows["_dives"]


def test_large_problems_are_proved():
    assert solve(euclidean(60), max_diameter=6).status == "optimal"
    path = solve(euclidean(70, 1), max_degree=2, include=[5])
    assert (path.status, 5 in path.edges) == ("optimal", True)
    arcs = both_ways(complete(60, 1000))
    digraph = nx.DiGraph((u, v, {"weight": w}) for u, v, w in arcs if v)
    found = solve(arcs, root=0)
    assert (found.weight, found.nodes) == (
        nx.minimum_spanning_arborescence(digraph).size("weight"),
        1,
    )


def test_degree_limits_from_an_attribute_or_a_file(data, cli):
    graph = nx.Graph((u, v, {"weight": w}) for u, v, w in E)
    graph.nodes[2]["ports"] = 1
    assert solve(graph, max_degree="ports").weight == 8
    path = data / "degree" / "tb1ct100_1.txt"
    assert solve(read_graph(path)).weight == 3790
    assert "the file's limits on the degrees" in cli("solve", path).err


def test_the_command(cli):
    table = "source,target,cost,risk\n" + "".join(
        f"{u},{v},{w},{r}\n" for (u, v, w), r in zip(E, (1, 0, 0, 1, 0), strict=True)
    )

    def weight(*words):
        return json.loads(cli("solve", "-", "--weight", "cost", "--json", *words, stdin=table).out)[
            "weight"
        ]

    assert [weight("--budget", f"risk={most}", "--workers", 2) for most in (2, 1, 0, -1)] == [
        6,
        8,
        12,
        None,
    ]
    assert (weight("--heaviest"), weight("--any-root"), solve(E, heaviest=True).edges) == (
        12,
        6,
        (1, 2, 4),
    )


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"budget": [("risk", 4)]}, "the budget 'risk' is no column"),
        ({"budget": ("weight", 4)}, "a list of"),
        ({"max_degree": "ports"}, "the attribute 'ports', but the vertices have none"),
        ({"root": [0, 1], "max_diameter": 2}, "at most one root"),
        ({"max_depth": 2}, "needs a root"),
        ({"workers": 0}, "positive"),
    ],
)
def test_clear_errors(given, message):
    with pytest.raises(InputError, match=message):
        solve(E, **given)
