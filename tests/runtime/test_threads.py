import multiprocessing
from concurrent.futures import ThreadPoolExecutor

import pytest

from polydet import InputError, wst_polynomial
from polydet.runtime._threads import Threads
from tests.instances import complete


@pytest.mark.parametrize("seconds", [0, 1e-4, 0.1, 100])
@pytest.mark.parametrize("items", [0, 1, 9, 1000])
def test_split_covers_every_item_once(items, seconds):
    spans = Threads(3).split(items, seconds, multiple=8)
    assert [k for span in spans for k in span] == list(range(items))
    assert all(len(span) % 8 == 0 for span in spans[:-1])


def test_map_keeps_order_and_passes_errors_on():
    with Threads(3) as workers:
        assert list(workers.map(abs, range(-50, 0))) == list(range(50, 0, -1))
        with pytest.raises(ZeroDivisionError):
            list(workers.map(lambda k: 1 / k, range(-9, 9)))


@pytest.mark.parametrize("workers", [0, -1, 1.5, "2"])
def test_bad_worker_counts(workers):
    with pytest.raises(InputError, match="workers"):
        wst_polynomial([(0, 1)], workers=workers)


def count(workers):
    return wst_polynomial(complete(30, 60), workers=workers).terms()


def test_no_result_depends_on_workers_or_concurrent_callers():
    with ThreadPoolExecutor(4) as callers:
        first, *others = callers.map(count, [1, 2, 3, None, 7])
    assert others == [first] * 4


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
@pytest.mark.skipif("fork" not in multiprocessing.get_all_start_methods(), reason="no fork")
def test_works_after_a_fork():
    expected = count(2)
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert pool.apply_async(count, (2,)).get(60) == expected
