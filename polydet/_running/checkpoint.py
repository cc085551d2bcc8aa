"""A folder of finished work, from which a computation resumes.

Files only ever appear whole, and none is changed afterwards. So a run may die at any moment, and
two runs of one problem may share a folder.
"""

import json
import os
import re
import threading
import time
from collections import defaultdict
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from polydet._arrays import Array
from polydet._atomic import replacing
from polydet._errors import InputError, StorageError, located
from polydet._notices import notify
from polydet._numbers import quoted
from polydet._running import pieces
from polydet._running.fingerprint import fingerprint
from polydet._running.job import Job, Table
from polydet._running.pieces import Run

_LABEL = "polydet-checkpoint.json"
_PIECE = re.compile(r"[0-9a-f]{16}-[0-9a-f]{16}\.piece")

# Work is written once it amounts to this share of the time so far, within these many seconds. A
# crash then loses little, and a day's run leaves a few thousand files.
_SHARE, _SOONEST, _LATEST = 0.02, 0.25, 30

# It is also written once there is this much of it.
_MOST_BYTES = 2**26


class Checkpoint:
    """One thread adds work, and another writes it."""

    def __init__(self, folder: Any, problem: tuple[Any, ...]) -> None:
        if not isinstance(folder, str | os.PathLike) or not os.fspath(folder):
            raise InputError(f"a checkpoint must be the path of a folder, not {quoted(folder)}")
        self._folder, self._problem = Path(folder), fingerprint(problem)
        self._stored: dict[str, list[Run]] = defaultdict(list)
        self._unwritten: list[Run] = []
        self._lock, self._bytes = threading.Lock(), 0
        self._opened = self._written = time.monotonic()
        with located(os.fspath(folder)):
            try:
                self._open()
            except OSError as error:
                raise StorageError(f"this cannot hold a checkpoint: {error.strerror}") from error

    def _open(self) -> None:
        """Nothing is touched until the folder is known to be this problem's, or nobody's."""
        folder, label = self._folder, self._folder / _LABEL
        if folder.exists() and not folder.is_dir():
            raise InputError("a checkpoint needs a folder, and this is a file")
        folder.mkdir(parents=True, exist_ok=True)
        names = sorted(filter(_PIECE.fullmatch, os.listdir(folder)))
        own = [folder / name for name in names if name.startswith(self._problem[:16])]
        claim, expected = _read_label(label), pieces.heading(self._problem)
        pieces.require_known(claim.get("version"))
        owner = claim.get("problem")
        if owner != self._problem and not own and (owner or names):
            raise InputError(
                "this checkpoint belongs to another problem, and was left untouched; "
                "name another folder"
            )
        damaged = [path for path in own if not self._load(path)]
        if claim != expected:
            if label.exists():
                notify(f"{label} is damaged, and is written anew")
            with replacing(label) as stream:
                stream.write(json.dumps(expected, indent=2).encode() + b"\n")
        for path in damaged:
            notify(f"{path} is damaged, so its work is done again")
            path.unlink(missing_ok=True)

    def _load(self, path: Path) -> bool:
        try:
            runs = pieces.decode(self._problem, path.read_bytes())
        except PermissionError:
            raise
        except OSError:  # Such as a bad sector.
            return False
        for run in runs or ():
            self._stored[run.job].append(run)
        return runs is not None

    def account(self, job: Job) -> "Account":
        name = fingerprint(job.subject)
        return Account(self, job, name, self._stored.get(name, []))

    def add(self, run: Run) -> None:
        with self._lock:
            absorbed = bool(self._unwritten) and self._unwritten[-1].absorb(run)
            if not absorbed:
                self._unwritten.append(run)
            self._bytes += 0 if absorbed and run.summed else len(run.data)

    def write_if_due(self) -> None:
        now = time.monotonic()
        interval = min(max(_SHARE * (now - self._opened), _SOONEST), _LATEST)
        if now >= self._written + interval or self._bytes >= _MOST_BYTES:
            self.write()

    def write(self) -> None:
        """Store whatever has been added as one more piece."""
        with self._lock:
            runs, self._unwritten, self._bytes = self._unwritten, [], 0
        if runs:
            content = pieces.encode(self._problem, pieces.merged(runs))
            name = f"{self._problem[:16]}-{content[:16].decode()}.piece"
            try:
                with replacing(self._folder / name) as stream:
                    stream.write(content)
            except OSError as error:
                raise StorageError(
                    f"{self._folder}: the checkpoint cannot grow: {error.strerror}; "
                    "what it holds is intact, and a rerun resumes from there"
                ) from error
            self._written = time.monotonic()


def _read_label(path: Path) -> dict[str, Any]:
    with suppress(FileNotFoundError, ValueError, RecursionError):
        if isinstance(label := json.loads(path.read_bytes()), dict):
            return label
    return {}


class Account:
    """One job's part of a checkpoint."""

    def __init__(self, checkpoint: Checkpoint, job: Job, name: str, stored: list[Run]) -> None:
        self._checkpoint, self._job, self._name, self._stored = checkpoint, job, name, stored

    def restore(self, table: Table) -> list[range]:
        """Enter the stored rows, and return the ranges of points that are still missing."""
        job = self._job
        starts = dict(zip(job.grid.circles, job.grid.starts, strict=False))
        known = np.zeros(job.grid.size, dtype=bool)
        for run in self._stored:
            if run.circle not in starts or not 0 <= run.steps.start < run.steps.stop:
                continue
            first = starts[run.circle]
            span = range(first, first + run.circle.order)[run.steps.start : run.steps.stop]
            fits = span and len(run.data) == len(job.places(span)) * job.row.itemsize
            if fits and not (job.summed and known[span.start : span.stop].any()):
                table.enter(span, np.frombuffer(run.data, job.row))
                known[span.start : span.stop] = True
        ends = np.flatnonzero(np.diff(known, prepend=True, append=True)).reshape(-1, 2)
        return [range(start, stop) for start, stop in ends.tolist()]

    def add(self, span: range, rows: Array) -> None:
        job, at = self._job, 0
        for k, steps in job.grid.parts(span):
            own = rows[at : at + (1 if job.summed else len(steps))]
            data, at = bytearray(own.tobytes()), at + len(own)
            self._checkpoint.add(Run(self._name, job.grid.circles[k], steps, data, job.summed))
