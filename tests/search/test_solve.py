import csv
import random
from collections import Counter
from fractions import Fraction
from functools import cache

import networkx as nx
import pytest

from polydet import Graph, InputError, SelfCheckError, edge_densities, read_graph, solve
from polydet.runtime._progress import check_cancelled
from polydet.search import _edge_search
from tests.instances import PAPER, complete, small_problem, sparse
from tests.oracles import selected

WAYS = [
    (solver, b)
    for solver in ("default", "paper")
    for b in (None, "maxSD*", "maxSD", "exact", "weight")
]


@cache
def shapes(edges, root):
    """For every tree: its weight, its degrees and its diameter."""
    found = {}
    for tree, weight in selected(edges, root).items():
        graph = nx.Graph([edges[e][:2] for e in tree])
        found[tree] = weight, dict(graph.degree), nx.diameter(graph) if tree else 0
    return found


def feasible(
    edges, root=None, max_degree=None, max_diameter=None, total=None, include=(), exclude=()
):
    def limit(vertex):
        return max_degree.get(vertex, 99) if isinstance(max_degree, dict) else max_degree or 99

    return {
        tree: weight
        for tree, (weight, degrees, diameter) in shapes(tuple(edges), root).items()
        if all(degree <= limit(v) for v, degree in degrees.items())
        and (max_diameter is None or diameter <= max_diameter)
        and total in (None, weight)
        and set(include) <= set(tree)
        and not set(exclude) & set(tree)
    }


def assert_solves(edges, question, **way):
    trees, found = feasible(edges, **question), solve(edges, **question, **way)
    if trees:
        assert (found.status, found.weight, found.bound) == ("optimal", *[min(trees.values())] * 2)
        assert trees[found.edges] == found.weight
    else:
        assert (found.status, found.weight, found.bound, found.edges) == (
            "infeasible",
            None,
            None,
            None,
        )


def questions(edges, seed):
    rng, vertices = random.Random(seed), Graph(edges).vertices
    include, *exclude = rng.sample(range(len(edges)), min(2, len(edges)))
    total = sum(w for _, _, w in rng.sample(edges, min(len(vertices) - 1, len(edges))))
    yield from ({}, {"max_degree": 2}, *({"max_diameter": d} for d in (1, 2, 3, 4, 5)))
    yield {"max_degree": {v: rng.randint(1, 3) for v in vertices}}
    yield {"max_degree": 3, "max_diameter": rng.randint(3, 4)}
    yield {"max_diameter": rng.randint(2, 4), "include": [include], "exclude": exclude}
    yield from (
        {"total": total},
        {"total": total, "max_degree": 2},
        {"total": total, "max_diameter": 3},
    )


@pytest.mark.parametrize(("solver", "branching"), WAYS)
@pytest.mark.parametrize("directed", [False, True])
def test_small_multigraphs_match_enumeration(solver, branching, directed):
    kinds = [
        range(-3, 9),
        [0, 1],
        [0.5, 0.25, -2],
        [10**40 * a + b for a in (0, 1, 3) for b in (0, 1)],
    ]
    for seed in range(8 if branching == "exact" else 24):
        edges, root = small_problem(seed, kinds[seed % 4], directed)
        for question in questions(edges, seed):
            assert_solves(edges, {"root": root, **question}, solver=solver, branching=branching)


@pytest.mark.parametrize("seed", range(8))
def test_larger_graphs_match_enumeration(seed):
    edges = sparse(8, 15, [30, 3, 10**18, 9000][seed % 4], seed)
    for question in questions(edges, seed):
        for solver in ("default", "paper"):
            assert_solves(edges, question, solver=solver)


@pytest.mark.parametrize("seed", range(12))
def test_the_solvers_agree_beyond_enumeration(seed, monkeypatch):
    edges = complete(10, 60, seed)
    for question in (
        {"max_diameter": 3 + seed % 3},
        {"max_diameter": 4 + seed % 2, "max_degree": 3},
    ):
        weights = {solve(edges, **question).weight, solve(edges, **question, solver="paper").weight}
        with monkeypatch.context() as patch:
            patch.setattr("polydet.base._tuning.LAYERED_ENTRIES", 0)
            weights.add(solve(edges, **question).weight)
        assert len(weights) == 1


def test_published_optima(data):
    with open(data / "optima.csv") as table:
        for row in csv.DictReader(table):
            found = solve(read_graph(data / row["file"]), **{row["constraint"]: int(row["limit"])})
            assert (
                str(found.weight if found.status == "optimal" else found.status) == row["optimum"]
            ), row


@pytest.mark.parametrize("top", [40, 4000])
def test_the_compiled_densities_steer_like_the_librarys(top, monkeypatch):
    """With small weights by updates, and with large ones partly from scratch."""
    edges, honest, seen = complete(7, top), _edge_search._engine.search, Counter()

    def watched(model, state, *arguments):
        honest(
            model,
            state,
            *arguments[:-2],
            min(arguments[-2], int(state.cells[_edge_search.NODES]) + 1),
            2**60,
        )
        if (
            state.cells[_edge_search.PHASE] == _edge_search.BRANCH
            and (edge := state.cells[_edge_search.VARIABLE]) >= 0
        ):
            free, include, exclude = ((state.states == k).nonzero()[0] for k in range(3))
            densities = edge_densities(
                edges, damping=0.9, include=include, exclude=exclude
            ).densities
            assert state.cells[_edge_search.VALUE] == _edge_search.IN
            seen[densities[edge] > max(densities[e] for e in free) - 1e-6] += 1

    monkeypatch.setattr(_edge_search._engine, "search", watched)
    solve(edges, max_diameter=3, solver="paper", node_limit=150)
    assert seen[True] > 10
    assert not seen[False]


@pytest.mark.parametrize("solver", ["default", "paper"])
@pytest.mark.parametrize(
    "question", [{"max_diameter": 5}, {"max_degree": 3, "max_diameter": 4}, {"max_degree": 2}]
)
def test_a_stopped_search_has_a_valid_bound(solver, question):
    edges = complete(10, 200, 3)
    optimum = solve(edges, **question).weight
    for limit in (0, 1, 2, 5, 20, 60, 300):
        found = solve(edges, **question, solver=solver, node_limit=limit)
        assert found.nodes <= limit
        assert found.bound <= optimum <= (found.weight or optimum)
        assert found.status == (
            "unknown" if found.weight is None else "feasible" if found.gap else "optimal"
        )
    assert solve(edges, **question, time_limit=0).nodes <= 1


def test_progress_and_ctrl_c(tune):
    tune(SEARCH_REPORT_SECONDS=0)

    def impatient(so_far):
        if so_far.weight is not None:
            raise KeyboardInterrupt

    found = solve(complete(30, 500), max_diameter=5, progress=impatient)
    assert (found.status, found.interrupted, len(found.edges)) == ("feasible", True, 29)
    assert found.bound <= solve(complete(30, 500), max_diameter=5).weight <= found.weight


@pytest.mark.parametrize("solver", ["default", "paper"])
@pytest.mark.parametrize("question", [{}, {"max_diameter": 4}])
def test_plugged_in_constraints_and_branching(solver, question):
    edges = sparse(8, 15, 30, 2)
    rivals = list(zip(range(7), range(7, 14), strict=True))

    def propagating(node):
        for a, b in rivals:
            if a in node.required:
                node.forbid(b)

    def checking(node):
        return not any(a in node.required and b in node.required for a, b in rivals)

    trees = feasible(edges, **question)
    best = min(
        w for tree, w in trees.items() if not any(a in tree and b in tree for a, b in rivals)
    )
    for constraint in (propagating, checking):
        for branching in (None, lambda node: (node.free[-1], False), lambda node: None):
            assert (
                solve(
                    edges, **question, solver=solver, constraints=[constraint], branching=branching
                ).weight
                == best
            )
    assert solve(edges, solver=solver, constraints=[lambda node: False]).status == "infeasible"


def test_a_wrong_tree_is_never_returned(monkeypatch):
    monkeypatch.setattr("polydet.search._task.Task.allows", lambda *_: False)
    with pytest.raises(SelfCheckError):
        solve(PAPER)


def test_totals():
    assert solve(complete(20, 50), total=500, max_degree=3).weight == 500
    assert solve([(u, v, 2 * w) for u, v, w in complete(20, 50)], total=501).status == "infeasible"
    assert solve(PAPER, total=Fraction(13, 2)).status == "infeasible"


@pytest.mark.parametrize(
    "options",
    [
        {"max_degree": -1},
        {"max_degree": [2, 2]},
        {"max_degree": {9: 2}},
        {"max_diameter": 2.5},
        {"time_limit": -1},
        {"solver": "quick"},
        {"branching": "best"},
        {"solver": "paper", "branching": lambda node: 3},
        {"solver": "paper", "include": [0], "branching": lambda node: (0, True)},
    ],
)
def test_bad_options(options):
    with pytest.raises(InputError):
        solve(PAPER, **options)


@pytest.mark.parametrize("seed", range(6))
def test_no_tree_hides_behind_a_cheaper_one_that_is_rejected(seed):
    edges = sparse(8, 15, 30, seed)
    for tree in sorted(trees := feasible(edges, max_diameter=4), key=trees.get)[:12]:

        def only(node, tree=tree):
            return bool(node.free) or node.required == tree

        assert solve(edges, max_diameter=4, constraints=[only]).edges == tree


@pytest.mark.parametrize("total", [5, 10**40, -(10**40)])
def test_a_total_far_from_huge_weights_is_infeasible(total):
    edges = [(0, 1, 10**17), (1, 2, 10**17 + 1), (0, 2, 10**17 + 2)]
    assert solve(edges, total=total).status == "infeasible"


def test_the_time_limit_cancels_the_counting_behind_a_total(monkeypatch):
    def endless(*_, **__):
        while True:
            check_cancelled()

    monkeypatch.setattr("polydet.search._by_counting.sample_trees", endless)
    assert solve(PAPER, total=7, time_limit=0.5).weight == 7
