import random
from fractions import Fraction

import pytest

from polydet import (
    InputError,
    NoTreesError,
    count_minimum_trees,
    count_trees,
    edge_densities,
    edge_polynomials,
    filter_edges,
    iter_trees,
    to_networkx,
    weight_moments,
    wst_polynomial,
)
from tests.instances import PAPER, both_ways, complete, grid, small_problem, sparse
from tests.oracles import selected

ROUTES = ("contraction", "inverses", "series", "lifting")


@pytest.fixture(params=ROUTES)
def route(request, tune):
    tune(PREFERRED_METHODS=(request.param,))


def questions(seed, edges):
    rng = random.Random(seed)
    include, *exclude = rng.sample(range(len(edges)), min(2, len(edges)))
    total = sum(w for _, _, w in edges[: rng.randint(1, 4)])
    yield from ({}, {"within": 0}, {"within": 3}, {"epsilon": 0.5}, {"total": total})
    yield {"within": 4, "include": [include], "exclude": exclude}


def test_the_papers_edge():
    assert list(edge_polynomials(PAPER)[1].terms().items()) == list(enumerate([2, 4, 4, 2, 1], 5))
    assert edge_densities(PAPER, total=7).densities[1] == Fraction(4, 7)
    assert edge_densities(PAPER, epsilon=0.2).densities[1] == Fraction(2, 3)
    for x, expected in ((0.3, 0.655323), (0.9, 0.623483)):
        assert edge_densities(PAPER, damping=x).densities[1] == pytest.approx(expected, abs=5e-7)


@pytest.mark.parametrize("directed", [False, True])
def test_counts_match_enumeration(route, directed):
    for seed in range(25):
        edges, root = small_problem(seed, range(-2, 5), directed)
        for question in questions(seed, edges):
            if not (trees := selected(edges, root, **question)):
                with pytest.raises(NoTreesError):
                    edge_densities(edges, root=root, **question)
                continue
            found = edge_densities(edges, root=root, **question)
            assert found.counts == tuple(
                sum(e in tree for tree in trees) for e in range(len(edges))
            )
            assert (found.trees, sum(found.densities)) == (
                len(trees),
                len(found.graph.vertices) - 1,
            )


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("weights", [range(-2, 5), [0, 1, 10**9, 10**30], range(10**12)])
def test_everything_else_matches_enumeration(directed, weights):
    for seed in range(25):
        edges, root = small_problem(seed, weights, directed)
        for question in questions(seed, edges):
            trees, listed = (
                selected(edges, root, **question),
                list(iter_trees(edges, root=root, **question)),
            )
            assert sorted(listed) == sorted(trees)
            assert [trees[tree] for tree in listed] == sorted(trees.values())
            if trees:
                counts = [sum(e in tree for tree in trees) for e in range(len(edges))]
                expected = [
                    tuple(e for e, c in enumerate(counts) if c == k) for k in (0, len(trees))
                ]
                found = edge_densities(edges, root=root, **question)
                assert (
                    list(filter_edges(edges, root=root, **question))
                    == expected
                    == [found.never, found.always]
                )


@pytest.mark.parametrize("directed", [False, True])
def test_exact_damping_matches_enumeration(route, directed):
    for seed in range(25):
        (edges, root), x = (
            small_problem(seed, range(-2, 40), directed),
            Fraction(3 + 9 * (seed % 2), 10),
        )
        if trees := selected(edges, root):
            whole = sum(x**w for w in trees.values())
            expected = [
                sum(x**w for tree, w in trees.items() if e in tree) / whole
                for e in range(len(edges))
            ]
            exact, rough = (edge_densities(edges, root=root, damping=d) for d in (x, float(x)))
            assert (list(exact.densities), exact.exact, rough.exact) == (expected, True, False)
            assert list(rough.densities) == pytest.approx(expected, abs=rough.error, rel=0)
            assert (rough.never, rough.always) == (exact.never, exact.always)


@pytest.mark.parametrize("directed", [False, True])
def test_counting_with_edges_included_and_excluded(directed):
    for seed in range(40):
        edges, root = small_problem(seed, range(-2, 5), directed)
        chosen = random.Random(seed).sample(range(len(edges)), min(3, len(edges)))
        given = {"root": root, "include": chosen[:2], "exclude": chosen[2:]}
        weights, whole = sorted(selected(edges, **given).values()), wst_polynomial(edges, **given)
        assert whole.terms() == {w: weights.count(w) for w in weights}
        assert count_trees(edges, **given) == len(weights)
        assert count_minimum_trees(edges, **given) == (whole.minimum, whole[whole.minimum or 0])
        assert weight_moments(edges, **given) == (whole.mean, whole.variance)
        assert wst_polynomial(edges, approximate=True, **given).minimum == whole.minimum


@pytest.mark.lanes
@pytest.mark.parametrize("tiny", [False, True])
@pytest.mark.parametrize(
    ("edges", "root"),
    [(complete(9, 6), None), (sparse(20, 32, 4), None), (both_ways(grid(3, 5)), 4)],
)
def test_larger_graphs_match_deletion(edges, root, tiny, request):
    if tiny:
        request.getfixturevalue("tiny_primes")
    whole, through = wst_polynomial(edges, root=root), edge_polynomials(edges, root=root)
    for edge, found in enumerate(through):
        without = wst_polynomial(edges, root=root, exclude=[edge], method="bareiss")
        assert found.terms() == {w: whole[w] - without[w] for w in whole if whole[w] > without[w]}
    for weight in (whole.quantile(0.01), whole.quantile(0.9)):
        assert edge_densities(edges, root=root, total=weight).counts == tuple(
            p[weight] for p in through
        )
        found = edge_densities(edges, root=root, within=weight - whole.minimum)
        assert found.counts == tuple(p.at_most(weight) for p in through)


def test_a_large_sparse_graph():
    edges = grid(25, 30)
    for question in ({}, {"within": 6}):
        found = edge_densities(edges, **question)
        edge = next(e for e, density in enumerate(found.densities) if 0 < density < 1)
        top = found.trees and (count_minimum_trees(edges)[0] + 6 if question else None)
        through = (
            wst_polynomial(edges, include=[edge], within=6).at_most(top)
            if top
            else count_trees(edges, include=[edge])
        )
        assert found.counts[edge] == through


def test_an_empty_selection_names_the_nearest_weights():
    edges = [(u, v, w * w / 2) for u, v, w in PAPER]
    for total, nearest in (
        (0, (3.5,)),
        (4, (3.5, 6)),
        (3.51, (3.5, 6)),
        (11, (10, 11.5)),
        (99, (11.5,)),
    ):
        with pytest.raises(
            NoTreesError, match=f"weight {total}; the nearest with trees: {nearest[0]}"
        ) as caught:
            edge_densities(edges, total=total)
        assert caught.value.nearest == nearest
    with pytest.raises(NoTreesError, match="2 components"):
        edge_densities([(0, 1), (2, 3)])
    with pytest.raises(NoTreesError, match="included"):
        edge_densities(PAPER, include=[1, 2, 3])


@pytest.mark.parametrize(
    "question",
    [
        {"total": 7, "within": 1},
        {"within": -1},
        {"epsilon": -0.1},
        {"damping": 0},
        {"include": [7]},
        {"include": [(2, 99)]},
        {"include": 1},
        {"include": [1], "exclude": [1]},
    ],
)
def test_bad_questions(question):
    with pytest.raises(InputError):
        edge_densities(PAPER, **question)


def test_exact_damping_needs_whole_differences():
    with pytest.raises(InputError, match="as a float"):
        edge_densities([(0, 1, 0.5), (0, 1, 1)], damping=Fraction(1, 2))


def test_iteration_is_lazy():
    edges = complete(40, 100)
    for question in ({}, {"within": 900}):
        trees = iter_trees(edges, **question)
        weights = [sum(edges[e][2] for e in next(trees)) for _ in range(60)]
        assert (
            weights
            == [
                w
                for w, c in wst_polynomial(edges, within=9).terms().items()
                for _ in range(min(c, 60))
            ][:60]
        )
    assert sum(complete(12, 9)[e][2] for e in next(iter_trees(complete(12, 9), total=55))) == 55


def test_conversion_to_networkx():
    graph = edge_densities(PAPER, total=7).to_networkx()
    assert graph.edges[2, 3, 1] == {"weight": 1, "density": Fraction(4, 7), "count": 4}
    assert edge_densities(PAPER, root=1).to_networkx().is_directed()
    assert to_networkx(PAPER, next(iter_trees(PAPER))).size("weight") == 5
