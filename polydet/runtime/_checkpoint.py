"""A folder of finished work, from which a computation resumes.

Each file is written atomically and never changed. So a run may be killed at any moment, and two
runs of one problem may share a folder.
"""

import json
import os
import re
import threading
import time
from collections import defaultdict
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from polydet.base import _tuning as tuning
from polydet.base._arrays import Array
from polydet.base._atomic import replacing
from polydet.base._errors import InputError, StorageError, located
from polydet.base._notices import inform
from polydet.rings._numbers import quoted
from polydet.runtime import _pieces as pieces
from polydet.runtime._fingerprint import fingerprint
from polydet.runtime._job import Job, RowBuffer
from polydet.runtime._pieces import Segment

_MANIFEST = "polydet-checkpoint.json"
_PIECE = re.compile(r"[0-9a-f]{16}-[0-9a-f]{16}\.piece")


class Checkpoint:
    """One thread adds work, and another writes it."""

    def __init__(self, folder: Any, problem: tuple[Any, ...]) -> None:
        if not isinstance(folder, str | os.PathLike) or not os.fspath(folder):
            raise InputError(f"a checkpoint must be the path of a folder, not {quoted(folder)}")
        self._folder = Path(folder)
        self._problem = fingerprint(problem)
        self._stored: dict[str, list[Segment]] = defaultdict(list)
        self._unwritten: list[Segment] = []
        self._lock = threading.Lock()
        self._bytes = 0
        self._opened = self._written = time.monotonic()
        with located(os.fspath(folder)):
            try:
                self._open()
            except OSError as error:
                raise StorageError(f"this cannot hold a checkpoint: {error.strerror}") from error

    def _open(self) -> None:
        """Changes nothing until the folder is known to be empty or to belong to this problem."""
        folder = self._folder
        manifest = self._folder / _MANIFEST
        if folder.exists() and not folder.is_dir():
            raise InputError("a checkpoint needs a folder, and this is a file")
        folder.mkdir(parents=True, exist_ok=True)
        names = sorted(filter(_PIECE.fullmatch, os.listdir(folder)))
        own = [folder / name for name in names if name.startswith(self._problem[:16])]
        claim = _read_manifest(manifest)
        expected = pieces.heading(self._problem)
        pieces.require_known(claim.get("version"))
        owner = claim.get("problem")
        if owner != self._problem and not own and (owner or names):
            raise InputError(
                "this checkpoint belongs to another problem, and was left untouched; "
                "name another folder"
            )
        damaged = [path for path in own if not self._load(path)]
        if claim != expected:
            if manifest.exists():
                inform(f"{manifest} is damaged, and is written anew")
            with replacing(manifest) as stream:
                stream.write(json.dumps(expected, indent=2).encode() + b"\n")
        for path in damaged:
            inform(f"{path} is damaged, so its work is done again")
            path.unlink(missing_ok=True)

    def _load(self, path: Path) -> bool:
        try:
            segments = pieces.decode(self._problem, path.read_bytes())
        except PermissionError:
            raise
        except OSError:  # Such as a bad sector.
            return False
        for segment in segments or ():
            self._stored[segment.job].append(segment)
        return segments is not None

    @property
    def has_work(self) -> bool:
        return bool(self._stored)

    def holds(self, subject: Callable[[], tuple[Any, ...]]) -> bool:
        return bool(self._stored) and fingerprint(subject()) in self._stored

    def store_for(self, job: Job) -> "JobStore":
        name = fingerprint(job.subject)
        return JobStore(self, job, name, self._stored.get(name, []))

    def add(self, segment: Segment) -> None:
        with self._lock:
            absorbed = bool(self._unwritten) and self._unwritten[-1].absorb(segment)
            if not absorbed:
                self._unwritten.append(segment)
            self._bytes += 0 if absorbed and segment.summed else len(segment.data)

    def write_if_due(self) -> None:
        now = time.monotonic()
        interval = min(
            max(tuning.CHECKPOINT_SHARE * (now - self._opened), tuning.CHECKPOINT_MIN_SECONDS),
            tuning.CHECKPOINT_MAX_SECONDS,
        )
        if now >= self._written + interval or self._bytes >= tuning.CHECKPOINT_BYTES:
            self.write()

    def write(self) -> None:
        """Store whatever has been added as one more piece."""
        with self._lock:
            segments = self._unwritten
            self._unwritten = []
            self._bytes = 0
        if segments:
            content = pieces.encode(self._problem, pieces.coalesced(segments))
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


def _read_manifest(path: Path) -> dict[str, Any]:
    with suppress(FileNotFoundError, ValueError, RecursionError):
        if isinstance(manifest := json.loads(path.read_bytes()), dict):
            return manifest
    return {}


class JobStore:
    """One job's part of a checkpoint."""

    def __init__(self, checkpoint: Checkpoint, job: Job, name: str, stored: list[Segment]) -> None:
        self._checkpoint = checkpoint
        self._job = job
        self._name = name
        self._stored = stored

    def primes(self) -> list[int]:
        size = self._job.row.itemsize
        found = {
            own.circle.prime
            for own in self._stored
            if own.circle.order == 1 and len(own.data) == size
        }
        return sorted(found, reverse=True)

    def restore(self, table: RowBuffer) -> list[range]:
        """Enter the stored rows, and return the ranges of points that are still missing."""
        job = self._job
        starts = dict(zip(job.grid.circles, job.grid.starts, strict=False))
        known = np.zeros(job.grid.size, dtype=bool)
        for segment in self._stored:
            if segment.circle not in starts or not 0 <= segment.steps.start < segment.steps.stop:
                continue
            first = starts[segment.circle]
            span = range(first, first + segment.circle.order)[
                segment.steps.start : segment.steps.stop
            ]
            fits = span and len(segment.data) == len(job.places(span)) * job.row.itemsize
            if fits and not (job.summed and known[span.start : span.stop].any()):
                table.enter(span, np.frombuffer(segment.data, job.row))
                known[span.start : span.stop] = True
        ends = np.flatnonzero(np.diff(known, prepend=True, append=True)).reshape(-1, 2)
        return [range(start, stop) for start, stop in ends.tolist()]

    def add(self, span: range, rows: Array) -> None:
        job = self._job
        at = 0
        for k, steps in job.grid.parts(span):
            own = rows[at : at + (1 if job.summed else len(steps))]
            data = bytearray(own.tobytes())
            at = at + len(own)
            self._checkpoint.add(Segment(self._name, job.grid.circles[k], steps, data, job.summed))
