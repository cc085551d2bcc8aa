"""The folder for compiled kernels. This module does not load Numba."""

import hashlib
import os
import re
import tempfile
from functools import cache
from pathlib import Path


@cache
def cache_folder(lanes: int, registers: int) -> Path | None:
    """A writable folder for this source and vector shape, if there is one.

    Numba notices a change only in the file that defines a function, although kernels inline code
    from other files. So the folder is named after all compiled source together.
    """
    sources = (path.read_bytes() for path in Path(__file__).parents[1].rglob("*.py"))
    compiled = sorted(s for s in sources if re.search(rb"^@(kernel|routine|in\w+)$", s, re.M))
    digest = hashlib.sha256(b"%d %d %s" % (lanes, registers, b"".join(compiled)))
    try:
        folder = _cache_root() / digest.hexdigest()[:16]
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except (OSError, RuntimeError):  # RuntimeError: the user has no home folder.
        return None
    return folder


def _cache_root() -> Path:
    if chosen := os.environ.get("POLYDET_CACHE_DIR"):
        return Path(chosen)
    base = os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA")
    return Path(base or Path.home() / ".cache") / "polydet"


def kernels_loaded() -> bool:
    """Whether this process has already paid for importing Numba and declaring a kernel."""
    return cache_folder.cache_info().currsize > 0
