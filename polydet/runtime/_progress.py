"""The progress of a computation, and its cancellation.

Work is measured in estimated seconds on one core. The plan's estimate is the total, and each step
calls `advance` with its share of that. Users see only fractions, and times from the clock.
"""

import threading
import time
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from typing import Any

import numpy as np

# The pace is measured over this many seconds, so that it follows workers that come and go.
_WINDOW = 30

# The pace is unknown until this much work is done, or a hundredth of the total.
_PACE_SECONDS = 0.5

# During a step of over so many seconds, the fraction moves with the clock.
_LONG_STEP = 0.5

# The fraction stays below this until the computation has ended.
_MAX_FRACTION = 0.99


@dataclass(frozen=True, kw_only=True)
class Progress:
    """The state of a computation, as a `progress=` callback gets it.

    Attributes:
        fraction: The estimated share of the work that is done. It never falls, and ends at 1.
        resumed: The share of the work that came from a checkpoint.
        elapsed: The seconds since the work began.
        remaining: The seconds to go at the recent pace, or None until there is a pace.
    """

    fraction: float
    resumed: float
    elapsed: float
    remaining: float | None


class Cancelled(BaseException):
    """Unwinds the threads of a computation whose result is no longer wanted."""


class Meter:
    """The work done so far. The working thread advances it, and the calling thread reads it."""

    def __init__(self, total: float) -> None:
        self.total = max(total, 1e-9)
        self.computed = 0.0
        self.restored = 0.0
        self.step = 0.0  # The estimated length of the steps that are under way.
        self.cancelled = np.zeros(1, dtype=bool)  # An array, so that kernels can watch it.
        self._start = time.monotonic()
        self._fraction = 0.0
        self._marks: deque[tuple[float, float]] = deque()  # Times, and what was computed by then.

    def _within_step(self, now: float) -> float:
        """Guess from the clock how far a long step has come. The guess never reaches its end."""
        since = now - (self._marks[-1][0] if self._marks else self._start)
        return self.step * since / (since + self.step) if self.step > _LONG_STEP else 0.0

    def read(self, *, finished: bool = False) -> Progress:
        now = time.monotonic()
        computed = self.computed
        marks = self._marks
        done = computed + self.restored
        total = max(done, 1e-9) if finished else max(self.total, done / _MAX_FRACTION)
        if computed > (marks[-1][1] if marks else 0):  # Compilation comes before the first mark.
            marks.append((now, computed))
        guessed = min((done + self._within_step(now)) / total, _MAX_FRACTION)
        self._fraction = 1.0 if finished else max(self._fraction, guessed)
        while len(marks) > 2 and marks[1][0] < now - _WINDOW:
            marks.popleft()
        remaining = 0.0 if finished else None
        if marks and not finished and computed - marks[0][1] >= min(_PACE_SECONDS, total / 100):
            remaining = (total - done) * (now - marks[0][0]) / (computed - marks[0][1])
        return Progress(
            fraction=self._fraction,
            resumed=min(self.restored / total, self._fraction),
            elapsed=now - self._start,
            remaining=remaining,
        )


_NEVER = np.zeros(1, dtype=bool)

# Set on the threads of a watched computation, and on no others.
METER: ContextVar[Meter | None] = ContextVar("meter", default=None)


def check_cancelled() -> None:
    """Raise `Cancelled` if this thread's work is no longer wanted."""
    if (meter := METER.get()) and meter.cancelled[0]:
        raise Cancelled


@contextmanager
def deadline(seconds: float) -> Iterator[None]:
    """Cancel this thread's work after so long, and go on below the block."""
    meter = Meter(seconds)
    outer = METER.get()
    timer = threading.Timer(min(seconds, threading.TIMEOUT_MAX), meter.cancelled.fill, [True])
    token = METER.set(meter)
    try:
        timer.start()
        yield
    except Cancelled:
        if outer and outer.cancelled[0]:
            raise
    finally:
        timer.cancel()
        METER.reset(token)


def call_cancellable(kernel: Callable[..., Any], *arguments: Any) -> Any:
    """Call a kernel whose last argument is a flag, and which returns early once `flag[0]` is true.

    Its unfinished output is never used, since this then raises `Cancelled`.
    """
    meter = METER.get()
    result = kernel(*arguments, meter.cancelled if meter else _NEVER)
    check_cancelled()
    return result


def advance(seconds: float, *, restored: bool = False) -> None:
    """Report a step as done, and raise `Cancelled` if the work is no longer wanted."""
    if meter := METER.get():
        if restored:
            meter.restored += seconds
        else:
            meter.computed += seconds
        check_cancelled()


def expect(seconds: float) -> None:
    """Announce that the next steps will each take so long."""
    if meter := METER.get():
        meter.step = seconds


def revise_total(seconds: float) -> None:
    """Add to the estimated total, or take from it."""
    if meter := METER.get():
        meter.total = max(meter.total + seconds, 1e-9)
