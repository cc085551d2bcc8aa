"""Running a plan, with progress reports, Ctrl-C and checkpoints.

Python handles Ctrl-C only on its main thread, and not while that is in compiled code. So long work
runs on a thread of its own. The calling thread waits, reports progress and writes the checkpoint.
When it stops waiting, the work is cancelled.
"""

import os
import sys
import threading
from collections.abc import Callable
from concurrent.futures import Future, wait
from contextlib import ExitStack
from functools import partial
from typing import TYPE_CHECKING, Any

from polydet.base import _tuning as tuning
from polydet.base._errors import SelfCheckError
from polydet.base._isolation import isolated
from polydet.base._limits import Advice, enforce
from polydet.base._methods import IS_DIVISIBLE
from polydet.base._notices import inform
from polydet.runtime._bar import progress_bar
from polydet.runtime._plan import Plan
from polydet.runtime._progress import METER, Meter, Progress, check_cancelled
from polydet.runtime._settings import Settings
from polydet.runtime._threads import Result, count_of
from polydet.runtime._workers import Workers

if TYPE_CHECKING:
    from polydet.runtime._checkpoint import Checkpoint
    from polydet.runtime._cluster import Cluster


@isolated
def execute(
    plan: Plan[Result], settings: Settings, question: tuple[Any, ...] = (), advice: Advice = ""
) -> Result:
    """Run a plan, unless it is past the limits.

    `question` identifies the user's call, to which a checkpoint must belong. `advice` goes into
    a refusal, and names what would work instead.
    """
    count, limits, progress, folder, executor = settings
    estimate = plan.estimate
    enforce(limits, estimate, advice)
    local = folder is None and executor is None
    if local and estimate.seconds < tuning.UNWATCHED_SECONDS and not callable(progress):
        with Workers(count, limits) as workers:
            return plan.run(workers)

    count = count_of(count)
    checkpoint = None
    cluster = None if executor is None else _cluster_of(executor, count)
    if folder is not None:
        from polydet.runtime._checkpoint import Checkpoint

        checkpoint = Checkpoint(folder, question)
    is_divisible = IS_DIVISIBLE.get(estimate.method, False)
    if not local and not is_divisible and estimate.seconds > tuning.UNDIVIDED_SECONDS:
        inform(
            f"most of this work is by the method {estimate.method!r}, which runs in this process "
            "and keeps no checkpoint"
        )
    with ExitStack() as stack:
        if progress is True or progress is None:
            progress = stack.enter_context(progress_bar())
        workers = stack.enter_context(Workers(count, limits, estimate.seconds, cluster, checkpoint))
        try:
            work = partial(plan.run, workers)
            return _watch(work, Meter(estimate.seconds), progress or _ignore, checkpoint)
        except SelfCheckError as error:
            if folder is None:
                raise
            advice = f"the fault may now be stored in {os.fspath(folder)}, so name another folder"
            raise SelfCheckError(f"{error}; {advice}") from None


def _cluster_of(executor: Any, workers: int) -> "Cluster":
    from polydet.runtime._cluster import Cluster
    from polydet.runtime._dask import DaskCluster

    distributed = sys.modules.get("distributed")
    if distributed and isinstance(executor, distributed.Client):
        return DaskCluster(executor)
    return Cluster.of(executor, workers)


def _ignore(_: Progress) -> None:
    """Report nothing, for `progress=False`."""


def _watch(
    work: Callable[[], Result],
    meter: Meter,
    report: Callable[[Progress], object],
    checkpoint: "Checkpoint | None",
) -> Result:
    outcome: Future[Result] = Future()

    @isolated
    def attempt() -> None:
        METER.set(meter)
        try:
            outcome.set_result(work())
        except BaseException as error:
            outcome.set_exception(error)

    report(meter.read())
    thread = threading.Thread(target=attempt, name="polydet")
    try:
        thread.start()
        while not wait([outcome], tuning.REPORT_SECONDS).done:
            check_cancelled()  # This thread may be under a deadline.
            if checkpoint:
                checkpoint.write_if_due()
            report(meter.read())
    finally:
        meter.cancelled[0] = True
        wait([outcome], tuning.REPORT_SECONDS)
        if checkpoint:
            checkpoint.write()
    result = outcome.result()
    report(meter.read(finished=True))
    return result
