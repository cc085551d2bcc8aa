"""How to run a computation. No result depends on these settings."""

import os
from collections.abc import Callable
from typing import Any, NamedTuple, TypeAlias

from polydet.base._limits import Limits
from polydet.runtime._progress import Progress

Watcher: TypeAlias = bool | Callable[[Progress], object] | None
Folder: TypeAlias = str | os.PathLike[str] | None


class Settings(NamedTuple):
    """The five arguments of every long call. `wst_polynomial` describes them."""

    workers: int | None = None
    limits: Limits | None = None
    progress: Watcher = False
    checkpoint: Folder = None
    executor: Any = None
