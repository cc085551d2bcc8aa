"""Multiplicities, roots, `heaviest` and several weights, all combined, against enumeration."""

import json
import math
import pickle
import random
from collections import Counter
from fractions import Fraction
from itertools import combinations, product

import networkx as nx
import numpy as np
import pytest

import polydet
from polydet import Graph, InputError, LimitError, NoTreesError
from tests.instances import complete, grid, sparse
from tests.oracles import all_trees

E = [(0, 1, 2), (1, 2, 3), (0, 2, 4), (2, 3, 1), (1, 3, 5)]
ARCS = [(0, 1, 4), (1, 2, 1), (2, 0, 2), (2, 3, 5), (1, 3, 3)]


class Case:
    """A small multigraph, a question about it, and `trees` as {tree: multiplicity}."""

    def __init__(self, seed):
        self.rng = rng = random.Random(seed)
        n, self.kind = rng.randint(1, 5), rng.choice(("ones", "ints", "fractions", "floats"))
        weight = rng.choice((lambda: rng.randint(-2, 4), lambda: rng.randint(0, 8) / 4, lambda: 1))
        ends = [
            (rng.randrange(n), rng.randrange(n)) for _ in range(rng.randint(2 * n - 1, 2 * n + 2))
        ]
        given, directed, m = [(u, v, weight()) for u, v in ends], rng.random() < 0.5, len(ends)
        self.graph = Graph(given, vertices=range(n), directed=directed)
        self.edges = self.graph.edges
        roots = rng.sample(range(n), rng.randint(1, min(n, 3))) if rng.random() < 0.6 else None
        marked = rng.sample(range(m), min(m, rng.choice((0, 0, 2))))
        self.given = {
            "include": marked[:1],
            "exclude": marked[1:],
            "root": roots,
            "any_root": not roots,
        }
        draw = {
            "ones": lambda: 1,
            "ints": lambda: rng.choice((0, 1, 2, 3, 10**20)),
            "fractions": lambda: Fraction(rng.randint(1, 5), rng.randint(1, 4)),
            "floats": lambda: rng.choice((0.0, 0.5, 1.25, 3.0, 2.0**-20)),
        }[self.kind]
        factors = [draw() for _ in ends]
        if self.kind != "ones":
            self.given["multiplicity"] = factors
        self.trees = {}
        for own in [roots] if roots else [[v] for v in range(n if directed else 1)]:
            merged = [own[0] if v in own else v for v in range(n)]
            pairs = [(merged[u], merged[v]) for u, v in ends]
            for tree in all_trees(pairs, merged, own[0] if directed else None):
                if set(marked[:1]) <= set(tree) and not set(marked[1:]) & set(tree):
                    self.trees[tree] = math.prod(Fraction(factors[e]) for e in tree)
        self.trees = {tree: count for tree, count in self.trees.items() if count}

    def weight(self, tree):
        return sum(self.edges[e][2] for e in tree)

    def by(self, key, trees=None):
        counts = Counter()
        for tree in self.trees if trees is None else trees:
            counts[key(tree)] += self.trees[tree]
        return dict(sorted(counts.items()))

    def like(self, expected):
        if self.kind != "floats":
            return expected
        return pytest.approx(expected, rel=1e-12, abs=1e-13 * isinstance(expected, list))

    def selection(self):
        """Arguments that select some trees, and their shares before normalising."""
        rng, heaviest = self.rng, self.rng.random() < 0.5
        sign, way = (
            -1 if heaviest else 1,
            rng.choice(("all", "total", "within", "epsilon", "damping", "totals")),
        )
        best, some = (
            min(sign * self.weight(tree) for tree in self.trees),
            rng.choice(list(self.trees)),
        )
        other = [Fraction(rng.randint(-2, 2), 2) for _ in self.edges]

        def totals(tree):
            return self.weight(tree), sum(other[e] for e in tree)

        x = rng.choice((Fraction(1, 16), Fraction(16), 16.0, 0.0625))
        x = x if all(type(w) is int for *_, w in self.edges) else float(x)
        given, share = {
            "all": ({}, lambda t: 1),
            "total": ({"total": self.weight(some)}, lambda t: self.weight(t) == self.weight(some)),
            "within": ({"within": 2}, lambda t: sign * self.weight(t) <= best + 2),
            "epsilon": (
                {"epsilon": 0.5},
                lambda t: 2 * (sign * self.weight(t) - best) <= abs(best),
            ),
            "damping": (
                {"damping": x},
                lambda t: Fraction(2 if x > 1 else 0.5) ** int(4 * self.weight(t)),
            ),
            "totals": (
                {"weights": ["weight", other], "total": totals(some)},
                lambda t: totals(t) == totals(some),
            ),
        }[way]
        given |= {} if way == "totals" else {"heaviest": heaviest}
        return given, {t: count * share(t) for t, count in self.trees.items() if share(t)}


@pytest.fixture(params=[(), ("modular", "inverses"), ("lifting",), ("series",)], ids=str)
def cases(request, tune, seeds):
    tune(PREFERRED_METHODS=request.param, TINY_ROWS=7)
    if request.param:
        tune(REDUCTION_PRODUCTS=0, REDUCTION_PRODUCTS_PER_EDGE=0)
    return (Case((seed, request.param).__repr__()) for seed in seeds(90, 0.05))


def test_counts(cases):
    for case in cases:
        graph, given, expected = case.graph, case.given, case.by(case.weight)
        total = sum(expected.values())
        assert polydet.count_trees(graph, **given) == case.like(total)
        assert polydet.wst_polynomial(graph, **given).terms() == case.like(expected)
        other = [case.rng.randint(-3, 3) * 10 for _ in case.edges]
        joint = polydet.joint_counts(graph, ["weight", other], **given)
        assert joint.terms() == case.like(
            case.by(lambda t, c=case, o=other: (c.weight(t), sum(o[e] for e in t)))
        )
        for e, found in enumerate(polydet.edge_polynomials(graph, **given)):
            assert found.terms() == case.like(
                case.by(case.weight, [t for t in case.trees if e in t])
            )
        if not total:
            assert polydet.log_partition(graph, 2.0, **given) == -math.inf
            continue
        for heaviest, end in ((False, min(expected)), (True, max(expected))):
            assert polydet.count_minimum_trees(graph, heaviest=heaviest, **given) == (
                end,
                case.like(expected[end]),
            )
            near = polydet.wst_polynomial(graph, within=3, heaviest=heaviest, **given)
            assert near.terms() == case.like(
                {w: c for w, c in expected.items() if abs(w - end) <= 3}
            )
            assert near.truncated == (len(near) < len(expected))
        mean = sum(w * c for w, c in expected.items()) / total
        assert polydet.weight_moments(graph, **given).mean == case.like(mean)
        for x in (1, 0.3, 7.0):
            found = polydet.log_partition(graph, x, **given)
            truth = math.log(math.fsum(c * x**w for w, c in expected.items()))
            assert abs(found - truth) <= found.error + 1e-13 < 1e-10
        if not (given["any_root"] and graph.directed):
            logs = polydet.wst_polynomial(graph, approximate=True, **given).log_terms()
            assert all(
                math.isnan(logs[w]) or abs(logs[w] - math.log(c)) < 2e-6
                for w, c in expected.items()
            )


def test_selections(cases):
    for case in cases:
        if not case.trees:
            with pytest.raises(NoTreesError):
                polydet.edge_densities(case.graph, **case.given)
            continue
        (selection, shares), edges = case.selection(), range(len(case.edges))
        given = case.given | selection
        expected = [
            sum(s for t, s in shares.items() if e in t) / sum(shares.values()) for e in edges
        ]
        found = polydet.edge_densities(case.graph, **given)
        assert found.exact == (case.kind != "floats" and type(given.get("damping")) is not float)
        assert all(
            abs(a - b) <= found.error for a, b in zip(found.densities, expected, strict=True)
        )
        ends = tuple(tuple(e for e in edges if expected[e] == end) for end in (0, 1))
        assert (found.never, found.always) == ends
        if found.trees:
            assert found.trees == sum(shares.values())
        assert set(polydet.sample_trees(case.graph, 5, rng=0, **given)) <= set(shares)
        if "damping" not in given:
            assert polydet.filter_edges(case.graph, **given) == ends
            listed = list(polydet.iter_trees(case.graph, **given))
            assert sorted(listed) == sorted(shares)
            weights = list(map(case.weight, listed))
            assert weights == sorted(weights, reverse=given.get("heaviest", False))


@pytest.mark.parametrize("walks", [True, False])
def test_samples_follow_the_multiplicities(walks, tune):
    if not walks:
        tune(WALK_STEP=1e3)
    for case in filter(lambda case: len(case.trees) > 3, map(Case, range(120))):
        selection, shares = case.selection()
        seen = Counter(polydet.sample_trees(case.graph, 2000, rng=1, **case.given, **selection))
        for tree, share in shares.items():
            mean = 2000 * share / sum(shares.values())
            assert abs(seen[tree] - mean) <= 5 * math.sqrt(mean) + 2


def test_incremental_densities():
    for case in filter(lambda case: case.trees, map(Case, range(150))):
        given = {name: value for name, value in case.given.items() if not name.endswith("clude")}
        search, decided = polydet.IncrementalDensities(case.graph, 0.5, **given), ([], [])
        while free := [e for e, density in enumerate(search.densities) if 0 < density < 1]:
            edge, required = case.rng.choice(free), case.rng.random() < 0.5
            (search.require if required else search.forbid)(edge)
            decided[required].append(edge)
            fresh = polydet.edge_densities(
                case.graph, damping=0.5, exclude=decided[0], include=decided[1], **given
            )
            assert search.densities.tolist() == pytest.approx(fresh.densities, abs=1e-11)
            assert (search.never, search.always) == (fresh.never, fresh.always)


def test_the_examples():
    feeders = nx.Graph([(1, 3), (3, 4), (4, 2), (3, 5), (5, 4)])
    assert polydet.count_trees(feeders, root=[1, 2]) == 8
    arborescences = polydet.wst_polynomial(ARCS, any_root=True)
    assert (arborescences.total, arborescences.minimum) == (6, 6)
    scores = np.array(
        [[0, 0.31, -1.27, 0.58], [0, 0, 0.94, -0.15], [0, 1.62, 0, 0.27], [0, -0.73, 0.41, 0]]
    )
    assert polydet.log_partition(scores, math.e, root=0) == pytest.approx(3.7818244255, abs=1e-10)
    assert polydet.log_partition(5000 * scores, math.e, root=0) == pytest.approx(5000 * 2.61)
    assert polydet.effective_resistance(E, 0, 3, [Fraction(1, w) for *_, w in E]) == Fraction(
        61, 24
    )
    assert polydet.count_trees(E, multiplicity="weight") == 186
    densities = polydet.edge_densities(E, multiplicity="weight").densities
    assert densities == tuple(Fraction(k, 93) for k in (47, 54, 70, 28, 80))
    joint = polydet.joint_counts(E, ["weight", [1, 0, 0, 1, 0]])
    assert joint.terms() == dict.fromkeys([(6, 2), (7, 2), (8, 1), (8, 2), (11, 1), (12, 0)], 1) | {
        (10, 1): 2
    }
    assert joint.pareto() == [(6, 2), (8, 1), (12, 0)]
    assert joint.marginal(0) == joint.marginal("weight") == polydet.wst_polynomial(E)


def test_two_degrees_against_pruefer_codes():
    n, pairs = 25, list(combinations(range(25), 2))
    joint = polydet.joint_counts(pairs, [[int(v in pair) for pair in pairs] for v in (1, 2)])
    assert joint.terms() == {
        (a + 1, b + 1): math.comb(n - 2, a) * math.comb(n - 2 - a, b) * (n - 2) ** (n - 2 - a - b)
        for a, b in product(range(n - 1), repeat=2)
        if a + b <= n - 2
    }


def test_a_tuple_that_is_a_label_is_one_root():
    graph = nx.grid_2d_graph(2, 3)
    assert polydet.count_trees(graph, root=(0, 1)) == 15
    assert polydet.count_trees(graph, root=((0, 0), (0, 1))) == 11


def test_against_networkx():
    rng = np.random.default_rng(0)
    graph = nx.gnm_random_graph(30, 90, seed=1)
    digraph = nx.gnm_random_graph(12, 70, seed=1, directed=True)
    for _, _, data in (*graph.edges(data=True), *digraph.edges(data=True)):
        data["c"] = rng.uniform(0.1, 9)
    count = polydet.count_trees(graph, multiplicity="c")
    assert count == pytest.approx(nx.number_of_spanning_trees(graph, weight="c"))
    assert 0 < count.error < 1e-11 * count == 1e-11 * pickle.loads(pickle.dumps(count))
    rooted = [nx.number_of_spanning_trees(digraph, root=v, weight="c") for v in digraph]
    assert polydet.count_trees(digraph, any_root=True, multiplicity="c") == pytest.approx(
        sum(rooted)
    )
    for name in ("c", None):
        expected = nx.resistance_distance(graph, 3, 17, name, invert_weight=False)
        assert polydet.effective_resistance(graph, 3, 17, name) == pytest.approx(expected)


def test_resistances_at_the_edges():
    apart = [*E, (7, 8, 1), (8, 9, 1)]
    assert polydet.effective_resistance(apart, 0, 7) == math.inf
    assert polydet.effective_resistance(apart, 9, 7) == 2
    assert polydet.effective_resistance(apart, 3, 3) == 0
    assert polydet.effective_resistance([(0, 1), (0, 1)], 0, 1, [0, 4]) == Fraction(1, 4)
    chain = polydet.effective_resistance([(0, 1), (1, 2), (2, 0)], 0, 2, [1e200, 1e-200, 1e-300])
    assert abs(chain - 1e200) <= chain.error < 1e190


def test_large_graphs_with_multiplicities(tune):
    edges = sparse(60, 200, 9)
    factors = [1 + e % 3 for e in range(len(edges))]
    repeated = [edge for edge, factor in zip(edges, factors, strict=True) for _ in range(factor)]
    expected = polydet.wst_polynomial(repeated)
    for name in ("lifting", "modular"):
        tune(PREFERRED_METHODS=(name,))
        assert polydet.wst_polynomial(edges, multiplicity=factors) == expected


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"multiplicity": [1, 1, -1, 1, 1]}, "edge 2 has a negative multiplicity"),
        ({"multiplicity": [1, 1, math.nan, 1, 1]}, "edge 2 has no multiplicity"),
        ({"multiplicity": [1, 2]}, "has 2 numbers for 5 edges"),
        (
            {"multiplicity": "ohms"},
            "'ohms' is no column or attribute with numbers; the graph has 'weight'",
        ),
        ({"root": [0, 9]}, "the root 9 is not a vertex"),
        ({"root": []}, "the list of roots is empty"),
        ({"root": 0, "any_root": True}, "not both"),
        ({"weights": "weight"}, "must be a list"),
        ({"weights": ["weight"] * 2, "total": 8}, "total must be 2 numbers"),
        ({"total": (8, 1)}, "unless weights are named"),
    ],
)
def test_clear_errors(given, message):
    with pytest.raises(InputError, match=message):
        polydet.edge_densities(E, **given)


def test_refusals():
    edges = complete(40, 1000)
    with pytest.raises(LimitError, match="ranges of the weights multiply"):
        polydet.joint_counts(edges, [[w for *_, w in complete(40, 1000, k)] for k in range(3)])
    with pytest.raises(LimitError, match="log_partition"):
        polydet.count_trees(grid(30, 1), multiplicity=[2.0] * 1740)
    with pytest.raises(NoTreesError, match="totals 7, 1"):
        polydet.sample_trees(E, 1, weights=["weight", [1, 0, 0, 1, 0]], total=(7, 1))


def test_saving_and_showing(tmp_path, figures):
    halves, floats = [Fraction(1, 2)] * 5, [0.1] * 5
    results = [
        *(
            polydet.joint_counts(E, ["weight", halves], multiplicity=m)
            for m in (None, halves, floats)
        ),
        *(
            f(E, multiplicity=m)
            for m in (halves, floats)
            for f in (polydet.wst_polynomial, polydet.edge_densities)
        ),
        polydet.edge_densities(E, root=[0, 1]),
        polydet.weight_moments(E, multiplicity=floats),
        polydet.log_partition(E, 0.5),
        polydet.effective_resistance(E, 0, 3),
    ]
    for result in results:
        polydet.save(result, tmp_path / "result.json")
        again = polydet.load(tmp_path / "result.json")
        assert (again, type(again), repr(again)) == (result, type(result), repr(result))
        if hasattr(result, "plot"):
            assert result.plot().get_title()
            assert len(result.to_pandas())
    assert "<td>6</td><td>1.5</td><td>1</td>" in results[0]._repr_html_()


def test_commands(cli):
    rows = zip(E, (1, 0, 0, 1, 0), strict=True)
    table = "source,target,cost,risk\n" + "".join(f"{u},{v},{w},{r}\n" for (u, v, w), r in rows)

    def run(words):
        for output in ("--csv", "--no-progress", "--json"):
            done = cli(*words.split(), output, stdin=table)
            assert done.status == 0, done.err
        return json.loads(done.out)

    joint = run("count - --weights cost,risk")
    assert (joint["counts"]["8,1"], joint["pareto"][1]) == ("1", ["8", "1"])
    assert run("count - --unweighted --multiplicity cost")["total"] == "186"
    assert run("count - --weight cost --undirected --root 0 --root 3")["total"] == "8"
    assert run("count - --weight cost --any-root")["total"] == "4"
    assert run("densities - --weights cost,risk --total 10,1")["trees"] == "2"
    assert run("sample - --weight cost --heaviest --within 0")["trees"] == [[1, 2, 4]]
    assert run("resistance - 0 3 --weight cost")["value"] == "1"
    assert float(run("partition - --weight cost --damping e")["value"]) == polydet.log_partition(
        E, math.e
    )
    assert (
        "'ohms' is no column" in cli("count", "-", "--weights", "cost,risk,ohms", stdin=table).err
    )
