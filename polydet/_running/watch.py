"""Running a computation while its caller watches.

Python hears Ctrl-C only on its main thread, and not while that is in compiled code. So long work
gets a thread of its own. The caller only listens, reports progress and writes the checkpoint. Once
it leaves, the work stops too.
"""

import os
import threading
from collections.abc import Callable
from concurrent.futures import Future, wait
from contextlib import ExitStack
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias

import gmpy2

from polydet._errors import InputError, SelfCheckError
from polydet._limits import Estimate, Limits
from polydet._notices import notify
from polydet._numbers import quoted
from polydet._running.bar import progress_bar
from polydet._running.meter import METER, Meter, Progress
from polydet._running.threads import Result, count_of
from polydet._running.workers import Workers

if TYPE_CHECKING:
    from polydet._running.checkpoint import Checkpoint

Watcher: TypeAlias = bool | Callable[[Progress], object] | None
Folder: TypeAlias = str | os.PathLike[str] | None

# Estimates are good to a factor of 3, so work up to this long is over within a second.
_BRIEF = 0.3

# Between two reports; also the time that stopped work gets to tidy up.
_BEAT = 0.1

# These methods make no jobs. If they take this long, a user who counts on jobs is told.
_UNDIVIDED, _NOTICEABLE = ("bareiss", "expansion", "fft", "mp", "product", "star-mesh"), 1


class Settings(NamedTuple):
    """How to run a computation, as the public functions take it. No result depends on it."""

    workers: int | None = None
    limits: Limits | None = None
    progress: Watcher = False
    checkpoint: Folder = None
    executor: Any = None


def run(
    work: Callable[[Workers], Result],
    estimate: Estimate,
    settings: Settings,
    problem: tuple[Any, ...],
) -> Result:
    """`problem` is what a checkpoint must belong to."""
    count, _, progress, folder, executor = settings
    if not (progress is None or isinstance(progress, bool) or callable(progress)):
        raise InputError(f"progress must be True, False or a function, not {quoted(progress)}")
    plain = folder is None and executor is None
    if plain and estimate.seconds < _BRIEF and not callable(progress):
        with Workers(count) as workers:
            return work(workers)

    count, cluster, checkpoint = count_of(count), None, None
    if executor is not None:
        from polydet._running.cluster import Cluster

        cluster = Cluster.of(executor, count)
    if folder is not None:
        from polydet._running.checkpoint import Checkpoint

        checkpoint = Checkpoint(folder, problem)
    if not plain and estimate.method in _UNDIVIDED and estimate.seconds > _NOTICEABLE:
        notify(
            f"most of this work is by the method {estimate.method!r}, which runs in this process "
            "and keeps no checkpoint"
        )
    with ExitStack() as stack:
        if progress is True or progress is None:
            progress = stack.enter_context(progress_bar())
        workers = stack.enter_context(Workers(count, estimate.seconds, cluster, checkpoint))
        try:
            return _watch(
                lambda: work(workers), Meter(estimate.seconds), progress or _ignore, checkpoint
            )
        except SelfCheckError as error:
            if folder is None:
                raise
            advice = f"the fault may now be stored in {os.fspath(folder)}, so name another folder"
            raise SelfCheckError(f"{error}; {advice}") from None


def _ignore(_: Progress) -> None:
    """For `progress=False`."""


def _watch(
    work: Callable[[], Result],
    meter: Meter,
    report: Callable[[Progress], object],
    checkpoint: "Checkpoint | None",
) -> Result:
    outcome: Future[Result] = Future()

    def attempt() -> None:
        METER.set(meter)
        gmpy2.get_context().allow_release_gil = True  # One product can take seconds.
        try:
            outcome.set_result(work())
        except BaseException as error:
            outcome.set_exception(error)

    report(meter.read())
    thread = threading.Thread(target=attempt, name="polydet")
    try:
        thread.start()
        while not wait([outcome], _BEAT).done:
            if checkpoint:
                checkpoint.write_if_due()
            report(meter.read())
    finally:
        meter.halt[0] = True
        wait([outcome], _BEAT)
        if checkpoint:
            checkpoint.write()
    result = outcome.result()
    report(meter.read(finished=True))
    return result
