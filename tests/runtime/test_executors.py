import multiprocessing
import os
import pickle
import threading
from concurrent.futures import Executor, Future, ProcessPoolExecutor, ThreadPoolExecutor

import numpy as np
import pytest

import polydet
from polydet import ExecutorError, InputError, SelfCheckError
from polydet.runtime import _shipping as shipping
from polydet.runtime._cluster import Cluster
from polydet.runtime._job import Job
from tests.instances import PAPER, complete, integer_matrix
from tests.runtime.problems import LONGER, PROBLEMS, join_our_threads

pytestmark = pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")


class Strangers(Executor):
    """Stands for some processes that take turns. All that they get or give is pickled."""

    def __init__(self, monkeypatch, count=1, tamper=None):
        self.tasks, self._patch, self._tamper = [], monkeypatch, tamper
        self._memories = [{} for _ in range(count)]

    def submit(self, function, *arguments):
        future, memory = Future(), self._memories[len(self.tasks) % len(self._memories)]
        self.tasks.append(arguments)
        with self._patch.context() as patch:
            patch.setattr(shipping, "_OWN", {})
            patch.setattr(shipping, "_RECEIVED", memory)
            result = pickle.loads(pickle.dumps(function(*pickle.loads(pickle.dumps(arguments)))))
        future.set_result(self._tamper(arguments[-1], result) if self._tamper else result)
        return future


@pytest.fixture
def eager(monkeypatch, tune):
    """Every step goes to the executor, however short."""
    tune(CLUSTER_SHARE=0)
    tune(CLUSTER_GAIN=0)


@pytest.mark.parametrize("name", PROBLEMS)
def test_every_job_travels(name, monkeypatch, eager, short_tasks, computed):
    executor, expected = Strangers(monkeypatch, 3), PROBLEMS[name]()
    computed.clear()
    assert PROBLEMS[name](executor=executor) == expected
    assert {kind for kind, _, _ in computed} == {"remote"}


@pytest.mark.parametrize("name", LONGER)
def test_threads_of_the_caller(name, short_tasks, tmp_path):
    with ThreadPoolExecutor(3) as executor:
        assert LONGER[name](executor=executor, checkpoint=tmp_path) == LONGER[name]()
        assert executor.submit(abs, -1).result() == 1
    assert LONGER[name](checkpoint=tmp_path) == LONGER[name]()
    assert not shipping._OWN


@pytest.mark.parametrize(
    "start", sorted({"spawn", "fork"} & {*multiprocessing.get_all_start_methods()})
)
def test_processes_serve_several_callers_at_once(start, short_tasks):
    expected = [problem() for problem in LONGER.values()]
    with ProcessPoolExecutor(
        2 if start == "fork" else 1, multiprocessing.get_context(start)
    ) as executor:
        assert LONGER["det"](executor=executor) == expected[1]
        with ThreadPoolExecutor(3) as callers:
            assert list(callers.map(lambda f: f(executor=executor), LONGER.values())) == expected


@pytest.mark.parametrize("told", [1, 3])
def test_each_process_gets_the_problem_once(told, monkeypatch, short_tasks):
    """If the executor has more processes than it tells, the others ask."""
    executor, opened = Strangers(monkeypatch, 3), []
    honest = shipping.PickledFunction.unpickled
    monkeypatch.setattr(
        shipping.PickledFunction, "unpickled", lambda self: opened.append(1) or honest(self)
    )
    assert LONGER["counts"](executor=executor, workers=told) == LONGER["counts"]()
    carrying = sum(pickled is not None for _, pickled, _ in executor.tasks)
    assert len(opened) == sum(map(len, executor._memories)) > 1
    assert carrying <= (3 if told == 3 else 5) < len(executor.tasks) / 2


def test_a_process_keeps_few_problems(monkeypatch):
    executor = Strangers(monkeypatch)
    for seed in range(6):
        polydet.det(integer_matrix(12, 20, 20, seed), executor=executor)
    assert len(executor._memories[0]) == 4


def test_tasks_in_flight_are_bounded(short_tasks):
    flying, most = set(), []

    class Counting(ThreadPoolExecutor):
        def submit(self, *arguments):
            flying.add(future := super().submit(*arguments))
            most.append(sum(not other.done() for other in flying))
            return future

    with Counting(2) as executor:
        LONGER["densities"](executor=executor)
    assert max(most) <= 4 < len(most) / 2


@pytest.mark.parametrize(
    ("cores", "seconds", "sent"), [(2, 1, False), (1000, 1e-9, False), (1000, 1, True)]
)
def test_interpolation_moves_only_if_it_would_limit_the_run(cores, seconds, sent, monkeypatch):
    """The run's estimate is 1,000 s, and its transforms take `seconds`."""
    from polydet.runtime._workers import Workers

    executor = Strangers(monkeypatch)
    with Workers(1, None, 1000, Cluster(executor, cores)) as workers:
        results = dict(workers.convert(sum, list, 100, seconds, traffic=10**6))
    assert (sum(results.values()), bool(executor.tasks)) == (4950, sent)


@pytest.mark.parametrize("cores", [1, 2, 100, 10**4])
def test_tasks_shrink_as_the_work_runs_out(cores):
    cluster = Cluster(None, cores)
    lengths = [cluster.task_seconds(10.0**k) for k in range(7, -4, -1)]
    assert lengths == sorted(lengths, reverse=True)
    assert lengths[0] >= cores * cluster.overhead
    assert lengths[-1] < 0.01 < lengths[0] < cluster.task_seconds(1e7, task_bytes=10**6)


@pytest.mark.parametrize(
    "name",
    [
        "counts",
        "densities",
        "densities-within",
        "within",
        "det",
        "gaussian",
        "pencil",
        "adjugate",
        "moments",
        "edge-polynomials",
        "damped",
        "lifting",
        "lifted-densities",
        "frontal",
        "transforms",
        "cosets",
        "geometric",
        "dixon",
        "lower-set",
    ],
)
def test_one_wrong_residue_in_any_task_never_gives_a_wrong_answer(name, monkeypatch, eager):
    """A fault is harmless only where it loosens a bound."""
    honest, expected, caught = Strangers(monkeypatch), PROBLEMS[name](), 0
    PROBLEMS[name](executor=honest, workers=1)
    for victim in range(len(honest.tasks)):
        turns = iter(range(-victim, 10**6))

        def tamper(_, result, turns=turns):
            if next(turns) == 0:
                if isinstance(result, np.ndarray):
                    result.flat[0] += 1
                else:
                    result[0] += 1
            return result

        try:
            assert PROBLEMS[name](executor=Strangers(monkeypatch, 1, tamper), workers=1) == expected
        except SelfCheckError:
            caught += 1
    assert caught >= len(honest.tasks) - 3 * (name in ("counts", "densities")) > 0


def test_a_failing_task_is_explained(monkeypatch):
    def failing(*_):
        raise ModuleNotFoundError("No module named 'numba'")

    monkeypatch.setattr(Job, "__call__", failing)
    with ThreadPoolExecutor(1) as executor, pytest.raises(ExecutorError, match="No module named"):
        LONGER["det"](executor=executor)
    with pytest.raises(ExecutorError, match="shutdown"):
        LONGER["det"](executor=executor)


@pytest.mark.skipif("fork" not in multiprocessing.get_all_start_methods(), reason="no fork")
def test_a_pool_whose_process_dies(monkeypatch):
    parent = os.getpid()
    monkeypatch.setattr(Job, "__call__", lambda *_: os.getpid() == parent or os._exit(1))
    pool = ProcessPoolExecutor(1, multiprocessing.get_context("fork"))
    with pool, pytest.raises(ExecutorError, match="BrokenProcessPool"):
        PROBLEMS["det"](executor=pool)


def test_a_worker_of_another_release_is_refused(monkeypatch):
    monkeypatch.setattr(
        shipping.PickledFunction, "of", lambda _: shipping.PickledFunction("0.0", b"")
    )
    with pytest.raises(ExecutorError, match=r"and not 0\.0"):
        LONGER["det"](executor=Strangers(monkeypatch))


def test_leaving_cancels_the_tasks_that_wait():
    futures, submitted = [], threading.Event()

    class Stalled(Executor):
        def submit(self, *_):
            futures.append(Future())
            submitted.set()
            return futures[-1]

    def leave(_):
        if submitted.is_set():
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        polydet.wst_polynomial(complete(40, 100), executor=Stalled(), progress=leave)
    join_our_threads()
    assert all(future.cancelled() for future in futures)


@pytest.mark.parametrize("executor", ["tcp://127.0.0.1:8786", 4, ThreadPoolExecutor])
def test_bad_executors(executor):
    with pytest.raises(InputError, match="executor must be"):
        polydet.wst_polynomial(PAPER, executor=executor)
