"""Series lifting, against enumeration, FLINT, closed forms and evaluation."""

import pickle
import random
import threading
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from itertools import combinations
from math import comb

import numpy as np
import pytest

from polydet import (
    LimitError,
    Limits,
    SelfCheckError,
    edge_densities,
    estimate,
    sample_trees,
    wst_polynomial,
)
from polydet.rings._primes import Grid
from polydet.runtime._job import Job
from polydet.runtime._workers import Workers
from polydet.simd._target import HAS_FMA
from polydet.trees._cut_basis import cut_basis
from polydet.trees.methods import _lifting
from tests.instances import both_ways, complete, grid, regular, small_problem, sparse
from tests.oracles import enumerated, flint_det, laplacian


@pytest.fixture
def jobs(tune, monkeypatch):
    """Prefers lifting. The set gets the kind of each job that runs."""
    tune(PREFERRED_METHODS=("lifting",), REDUCTION_PRODUCTS=0, REDUCTION_PRODUCTS_PER_EDGE=0)
    kinds, honest = set(), Job.__call__

    def recording(job, span):
        kinds.update(job.subject[:1])
        return honest(job, span)

    monkeypatch.setattr(Job, "__call__", recording)
    return kinds


def evaluated(edges, **options):
    return wst_polynomial(edges, method="modular", **options)


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("weights", [range(-3, 7), range(2), [0, 0, 0, 25], range(60)])
def test_small_multigraphs(jobs, directed, weights):
    for seed in range(40):
        edges, root = small_problem(seed, weights, directed)
        assert wst_polynomial(edges, root=root).terms() == enumerated(edges, root=root)
    assert "lifted" in jobs


@pytest.mark.lanes
@pytest.mark.parametrize("primes", [1, 8])
@pytest.mark.parametrize(("leaf", "heavy", "tile"), [(4, 0, 1), (30, 0, 2**16), (56, 10**6, 2**16)])
def test_across_the_thresholds(jobs, tune, leaf, heavy, tile, primes):
    tune(
        APPROXIMANT_TERMS=leaf, POTENTIAL_EDGES=heavy, TILE_BYTES=tile, TILE_SOURCES=2, TILE_TERMS=1
    )
    tune(lifting_term=lambda *sizes: 1e-9 if sizes[-1] == primes else 1e-3)
    for edges in (complete(14, 40), grid(5, 9), sparse(20, 70, 30)):
        assert wst_polynomial(edges).terms() == flint_det(laplacian(edges))
    assert jobs == {"lifted" if HAS_FMA else "determinant"}


def test_digraphs_whose_lightest_arcs_form_nested_cycles(jobs):
    for seed in range(30):
        rng, n = random.Random(seed), 25
        arcs = both_ways(sparse(n, 50, rng.choice((3, 40)), seed), seed)
        arcs = arcs[:n] + rng.sample(arcs, 70)
        assert wst_polynomial(arcs, root=0) == evaluated(arcs, root=0)


@pytest.mark.parametrize("directed", [False, True])
def test_weights_that_are_compressed_as_several_variables(jobs, directed):
    """The substitution's lowest power is then one that no tree need have."""
    weights = [10**6 * a + b for a in range(3) for b in range(3)]
    for seed in range(60):
        edges, root = small_problem(seed, weights, directed)
        assert wst_polynomial(edges, root=root).terms() == enumerated(edges, root=root)
    assert "lifted" in jobs


def test_the_check_does_not_trust_the_basis(jobs, monkeypatch):
    def doubled(network):
        return cut_basis(replace(network, factors=2 * network.multiplicities))

    monkeypatch.setattr(_lifting, "cut_basis", doubled)
    with pytest.raises(SelfCheckError):
        wst_polynomial(complete(10, 5))


def with_twins(edges, copies):
    twins = [(100 + k, v, w) for k in range(copies) for v, w in ((0, 1), (1, 3), (2, 4))]
    return edges + twins


def test_twins_are_completed_from_points(jobs):
    for copies in (2, 3):
        edges = with_twins(complete(20, 30), copies)
        result = wst_polynomial(edges)
        assert jobs == {"lifted"}
        assert result == evaluated(edges)
        jobs.clear()


def test_a_large_cofactor_is_lifted_again_or_evaluated(jobs, tune):
    edges = with_twins(complete(12, 30), 9)
    expected = evaluated(edges)
    for name, kinds in (("LANE_CYCLES", {"lifted", "determinant"}), ("SCALAR_POINTS", {"lifted"})):
        jobs.clear()
        tune(wide_factorisation=lambda *_: 1e7, **{name: 1e9})
        assert (wst_polynomial(edges), jobs) == (expected, kinds)


def test_symmetric_graphs(jobs):
    """The edges at one vertex weigh 1, so the weight is that vertex's degree (Prüfer)."""
    n = 30
    star = [(u, v, int(u == 0)) for u, v in combinations(range(n), 2)]
    degrees = {k: comb(n - 2, k - 1) * (n - 1) ** (n - 1 - k) for k in range(1, n)}
    assert wst_polynomial(star).terms() == degrees
    circulant = [(u, v, min(v - u, n + u - v)) for u, v in combinations(range(n), 2)]
    assert wst_polynomial(circulant) == evaluated(circulant)


@pytest.mark.parametrize("ceiling", [1000, 2**15, 2**19])
def test_tiny_primes_cost_only_time(jobs, tune, ceiling):
    expected = [evaluated(complete(9, 6, seed)) for seed in range(12)]
    tune(MAX_PRIME=ceiling)
    assert [wst_polynomial(complete(9, 6, seed)) for seed in range(12)] == expected


def test_the_planner_takes_the_cheaper_estimate():
    chosen = set()
    for edges in (complete(12, 9), complete(150, 10), regular(900, 6, 10)):
        each = [estimate(edges, method=name) for name in ("modular", "lifting")]
        assert estimate(edges).seconds <= 1.1 * min(own.seconds for own in each) + 0.01
        chosen.add(estimate(edges).method)
    assert len(chosen) > 1
    edges = regular(150, 6, 10)
    assert wst_polynomial(edges) == evaluated(edges)
    with pytest.raises(LimitError, match="on one core"):
        wst_polynomial(complete(200, 100), limits=Limits(seconds=0.5))


def test_checkpoints_and_executors(jobs, tune, tmp_path):
    class Pickling(ThreadPoolExecutor):
        def submit(self, function, *arguments):
            return super().submit(*pickle.loads(pickle.dumps((function, *arguments))))

    edges, reports = complete(40, 9), []
    expected = wst_polynomial(edges, checkpoint=tmp_path)
    tune(PREFERRED_METHODS=(), TASK_SECONDS=1e-5)
    jobs.clear()
    assert wst_polynomial(edges, checkpoint=tmp_path, progress=reports.append) == expected
    assert (jobs, reports[-1].resumed > 0.3) == (set(), True)
    tune(PREFERRED_METHODS=("lifting",))
    with Pickling(2) as executor:
        assert wst_polynomial(edges, executor=executor) == expected
        assert edge_densities(edges, total=150, executor=executor) == edge_densities(
            edges, total=150
        )


@pytest.mark.parametrize("root", [None, 0])
def test_densities_and_samples(jobs, tune, root):
    edges = sparse(30, 80, 12) if root is None else both_ways(sparse(20, 40, 12))
    total = wst_polynomial(edges, root=root).minimum + 40
    lifted = edge_densities(edges, total=total, root=root)
    assert "lifted sums" in jobs
    for tree in sample_trees(edges, 2, total=total, root=root, rng=0):
        assert sum(edges[e][2] for e in tree) == total
    tune(PREFERRED_METHODS=("inverses",))
    assert lifted == edge_densities(edges, total=total, root=root)


class Stop(Exception):
    pass


def test_each_prime_is_a_task_for_a_large_cluster(monkeypatch):
    def inspect(_, job):
        ((ranges, multiple),) = [own for own in job.rounds([range(job.grid.size)], 200) if own[0]]
        assert (multiple, sum(map(len, ranges))) == (1, job.grid.size)
        assert job.rounds([range(4 * job.multiple)], 2) == [
            ([range(4 * job.multiple)], job.multiple)
        ]
        raise Stop

    monkeypatch.setattr(Workers, "gather", inspect)
    with pytest.raises(Stop):
        wst_polynomial(complete(200, 100), method="lifting")


def test_fewer_threads_run_if_their_tasks_would_pass_the_limit_on_memory():
    threads = set()

    def compute(_, span):
        threads.add(threading.get_ident())
        return np.zeros(len(span))

    job = Job((), compute, Grid.numbered(64), 1.0, np.dtype("<f8"), multiple=1, task_bytes=10**6)
    with Workers(4, Limits(memory=1.5e6)) as workers:
        workers.gather(job)
    assert threads == {threading.get_ident()}
