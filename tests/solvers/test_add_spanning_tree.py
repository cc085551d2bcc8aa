"""`add_spanning_tree` in the real solvers, against enumeration and published optima."""

import random
from collections import Counter
from itertools import combinations
from pathlib import Path

import numpy as np
import pytest
from pyscipopt import SCIP_PARAMSETTING

import polydet
from benchmarks.models import CpSat, Scip
from polydet import InputError, add_spanning_tree
from polydet.networks._network import Network
from polydet.solvers import _scip
from polydet.solvers._subtours import violated_sets
from tests.instances import complete, sparse, with_conflicts
from tests.search.test_dependable import random_question

SOLVERS = pytest.mark.parametrize("solver", [Scip, CpSat])


@SOLVERS
def test_random_side_constraints_match_enumeration(solver, seeds):
    outcomes = Counter()
    for seed in seeds(120, 0.02):
        (graph, options, _), rng, own = random_question(seed), random.Random(seed), solver(1)
        options = {k: x for k, x in options.items() if k not in ("heaviest", "within")}
        edges = range(graph.edge_count)
        costs = [rng.randint(-9, 9) for _ in edges]
        rows = [([rng.randint(-2, 3) for _ in edges], rng.randint(0, 5)) for _ in range(2)]
        branching = rng.choice(("maxSD*", "maxSD", "weight", None))
        x = add_spanning_tree(own.model, graph, branching=branching, **options)
        for factors, most in rows:
            own.require(
                sum(a * used for a, used in zip(factors, x, strict=True)) + 0 * x[0] <= most
            )
        trees = (
            polydet.iter_trees(graph, **options) if polydet.count_trees(graph, **options) else ()
        )
        allowed = [t for t in trees if all(sum(a[e] for e in t) <= most for a, most in rows)]
        result = own.minimise(costs, x, 60)
        outcomes[bool(allowed)] += 1
        assert result.proved
        assert result.value == min((sum(costs[e] for e in t) for t in allowed), default=None), seed
        assert not allowed or result.tree in allowed
    assert min(outcomes[True], outcomes[False]) > 10


@SOLVERS
@pytest.mark.parametrize(
    ("name", "optimum"),
    [("z50-200-199.gcc", 708), ("CMST_25_60_18_1.cms", 347), ("CMST_25_60_124_61.cms", 385)],
)
def test_published_optima(solver, name, optimum, data):
    (edges, conflicts), own = with_conflicts(data / "conflicts" / name), solver(8)
    x = add_spanning_tree(own.model, edges)
    for a, b in conflicts:
        own.require(x[a] + x[b] <= 1)
    assert own.minimise([w for *_, w in edges], x, 30)[:2] == (True, optimum)


@SOLVERS
def test_two_vertices_in_each_branch(solver):
    graph = polydet.read_graph(Path(__file__).parents[1] / "fixtures" / "cases" / "turbines.csv")
    own, hub = solver(1), graph.vertices[0]
    x = add_spanning_tree(own.model, graph)
    for v in graph.vertices[1:]:
        inner = [
            x[e] for e, (a, b, _) in enumerate(graph.edges) if v in (a, b) and hub not in (a, b)
        ]
        own.require(sum(inner) <= 1)
    assert own.minimise([w for *_, w in graph.edges], x, 60)[:2] == (True, 95)


@SOLVERS
def test_two_disjoint_trees_in_one_model(solver):
    edges, own = complete(6, 30), solver(1)
    first, second = (add_spanning_tree(own.model, edges) for _ in range(2))
    for a, b in zip(first, second, strict=True):
        own.require(a + b <= 1)
    trees = [(set(t), sum(edges[e][2] for e in t)) for t in polydet.iter_trees(edges)]
    best = min(v + w for (s, v), (t, w) in combinations(trees, 2) if s.isdisjoint(t))
    assert own.minimise(2 * [w for *_, w in edges], first + second, 60).value == best


def test_scip_separates_propagates_and_branches(monkeypatch):
    results = Counter()

    def watch(kind, name):
        def watched(*arguments, honest=getattr(kind, name)):  # noqa: B008
            outcome = honest(*arguments)
            results[outcome["result"]] += 1
            return outcome

        monkeypatch.setattr(kind, name, watched)

    watch(_scip._TreeHandler, "conssepalp")
    watch(_scip._TreeHandler, "consprop")
    watch(_scip._DensityRule, "branchexeclp")
    edges, rng, values = sparse(25, 90, 50), random.Random(0), set()
    conflicts = [rng.sample(range(len(edges)), 2) for _ in range(160)]
    edges += [(0, "a", 1), ("a", "b", 1), ("b", 0, 1), ("b", 1, 1)]
    for own in (Scip(1), CpSat(4)):
        x = add_spanning_tree(own.model, edges)
        own.require(x[-4] + x[-3] >= 2)  # The next edge would close a cycle.
        for a, b in conflicts:
            own.require(x[a] + x[b] <= 1)
        if isinstance(own, Scip):
            own.model.setParams({"separating/maxroundsroot": 1, "separating/maxrounds": 1})
            own.model.setPresolve(SCIP_PARAMSETTING.OFF)
            own.model.setHeuristics(SCIP_PARAMSETTING.OFF)
        values.add(own.minimise([w for *_, w in edges], x, 60)[:2])
    assert len(values) == 1
    kinds = _scip.SCIP_RESULT
    assert {kinds.SEPARATED, kinds.REDUCEDDOM, kinds.BRANCHED} <= set(results)


def test_scip_solves_again_after_a_change():
    edges, own = complete(7, 30), Scip(1)
    x, costs = add_spanning_tree(own.model, edges), [w for *_, w in edges]
    for tree in list(polydet.iter_trees(edges, within=6))[:4]:
        found = own.minimise(costs, x, 60)
        assert found.value == sum(costs[e] for e in tree)
        own.model.freeTransform()
        own.require(sum(x[e] for e in found.tree) <= 5)


def test_the_separation_is_exact():
    rng, pairs = np.random.default_rng(0), np.array(list(combinations(range(6), 2)))
    network = Network(6, *pairs.T, 0 * pairs[:, 0], np.arange(15))
    sets = [np.array([k >> v & 1 for v in range(6)], bool) for k in range(1, 64)]
    outcomes = Counter()
    for _ in range(300):
        values = np.minimum(1, 5 * rng.dirichlet(np.full(15, 0.6)))

        def excess(inside, values=values):
            return values[inside[pairs].all(axis=1)].sum() - inside.sum() + 1

        found = violated_sets(network, values, thorough=True)
        assert all(excess(inside) > 0 for inside in found)
        assert found or max(map(excess, sets)) < 2e-3
        outcomes[bool(found)] += 1
    assert min(outcomes[True], outcomes[False]) > 20


def test_clear_errors():
    with pytest.raises(InputError, match=r"polydet\[scip\]"):
        add_spanning_tree("model", [(0, 1)])
    with pytest.raises(InputError, match="unknown branching"):
        add_spanning_tree(Scip(1).model, [(0, 1)], branching="best")
