"""How to run a computation. No result depends on these settings."""

import os
from collections.abc import Callable, Mapping
from typing import Annotated, Any, NamedTuple, TypeAlias, TypedDict

from polydet.base._errors import InputError
from polydet.base._limits import DEFAULT_LIMITS, Limits
from polydet.base._options import Flag, Option
from polydet.rings._numbers import quoted
from polydet.runtime._progress import Progress

Watcher: TypeAlias = bool | Callable[[Progress], object] | None
Folder: TypeAlias = str | os.PathLike[str] | None

LimitsOption: TypeAlias = Annotated[
    Limits | None, Option(None, "Refuse work that would pass these.", "By default, `Limits()`.")
]


class Resources(TypedDict, total=False):
    workers: Annotated[
        int | None,
        Option(None, "Use so many threads, and not one for each core.", flag=Flag("N", int)),
    ]
    limits: LimitsOption
    checkpoint: Annotated[
        Folder,
        Option(
            None, "Keep finished work in this folder, and resume from it.", flag=Flag("DIR", str)
        ),
    ]
    executor: Annotated[
        Any, Option(None, "Do the work on this `concurrent.futures` executor or Dask client.")
    ]


class Work(Resources, total=False):
    """The five options of every long call."""

    progress: Annotated[
        Watcher,
        Option(
            True,
            "Show a bar for long work, on a terminal or in a notebook.",
            "False shows none. A function is called with a `Progress` ten times a second, on the "
            "calling thread.",
        ),
    ]


class Settings(NamedTuple):
    """The values of `Work`."""

    workers: int | None = None
    limits: Limits = DEFAULT_LIMITS
    progress: Watcher = False
    checkpoint: Folder = None
    executor: Any = None

    @staticmethod
    def of(options: Mapping[str, Any]) -> "Settings":
        limits = options.get("limits") or DEFAULT_LIMITS
        if not isinstance(limits, Limits):
            raise InputError(f"limits must be a polydet.Limits, not {quoted(limits)}")
        progress = options.get("progress", True)
        if not (progress is None or isinstance(progress, bool) or callable(progress)):
            raise InputError(f"progress must be True, False or a function, not {quoted(progress)}")
        checkpoint, executor = options.get("checkpoint"), options.get("executor")
        return Settings(options.get("workers"), limits, progress, checkpoint, executor)
