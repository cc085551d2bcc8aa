"""The progress bar, for a terminal or a notebook. Anywhere else there is none."""

import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from polydet.base import _tuning as tuning
from polydet.base._notices import LOGGER, at_terminal, in_notebook
from polydet.runtime._progress import Progress

# A notebook keeps a message for each update, so it gets few.
_NOTEBOOK_SECONDS = 0.5


@contextmanager
def progress_bar() -> Iterator[Callable[[Progress], None]]:
    """A callback that draws the bar. The bar is erased at the end."""
    bar = _Notebook() if in_notebook() else _Terminal() if at_terminal() else None
    try:
        yield lambda now: bar.draw(now) if bar and now.elapsed >= tuning.BAR_DELAY_SECONDS else None
    finally:
        if bar:
            bar.remove()


def _caption(now: Progress) -> str:
    left = "?" if now.remaining is None else _clock(now.remaining + 0.5)
    resumed = f", {now.resumed:.0%} resumed" if now.resumed >= 0.005 else ""
    return f"{_clock(now.elapsed)} gone, {left} left{resumed}"


def _clock(seconds: float) -> str:
    hours, rest = divmod(int(seconds), 3600)
    return f"{hours}:{rest // 60:02}:{rest % 60:02}" if hours else f"{rest // 60}:{rest % 60:02}"


class _Terminal:
    def __init__(self) -> None:
        self._bar: Any = None

    def draw(self, now: Progress) -> None:
        if self._bar is None:
            from tqdm import tqdm

            class Bar(tqdm):  # type: ignore[misc]
                monitor_interval = 0  # Its thread would outlive the call.

            Bar.set_lock(threading.RLock())  # tqdm's own would fix multiprocessing's start method.
            layout = "polydet {percentage:3.0f}% |{bar}| {desc}"
            self._bar = Bar(total=1, bar_format=layout, leave=False, dynamic_ncols=True, delay=1e9)
            LOGGER.addFilter(self._clear_for_notice)
        self._bar.n, self._bar.delay = now.fraction, 0
        self._bar.set_description_str(_caption(now))

    def _clear_for_notice(self, _: object) -> bool:
        """Clear the bar before a notice is printed."""
        self._bar.clear()
        return True

    def remove(self) -> None:
        if self._bar is not None:
            LOGGER.removeFilter(self._clear_for_notice)
            self._bar.close()


class _Notebook:
    """Plain HTML, which unlike a widget needs no extension."""

    def __init__(self) -> None:
        self._handle: Any = None
        self._due = 0.0

    def draw(self, now: Progress) -> None:
        if now.elapsed < self._due:
            return
        self._due = now.elapsed + _NOTEBOOK_SECONDS
        text = f"{now.fraction:.0%}, {_caption(now)}"
        html = f'<progress value="{now.fraction:.4f}" style="width: 20em"></progress> {text}'
        content = {"text/html": html, "text/plain": text}
        if self._handle:
            self._handle.update(content, raw=True)
        else:
            self._handle = sys.modules["IPython.display"].display(
                content, raw=True, display_id=True
            )

    def remove(self) -> None:
        if self._handle:
            self._handle.update({"text/html": "", "text/plain": ""}, raw=True)
