"""One file of a checkpoint: a checksum, a header in JSON, and rows. See docs/storage.md."""

import hashlib
import json
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import accumulate

import numpy as np

from polydet._errors import InputError
from polydet._primes import Circle

FORMAT, VERSION = "polydet checkpoint", 1


@dataclass
class Run:
    """The rows of one job for consecutive points of one circle, or the sum of those rows."""

    job: str
    circle: Circle
    steps: range
    data: bytearray | memoryview
    summed: bool = False

    def absorb(self, other: "Run") -> bool:
        """Grow by another run, if that starts where this one stops."""
        if (self.job, self.circle, self.steps.stop) != (other.job, other.circle, other.steps.start):
            return False
        self.steps = range(self.steps.start, other.steps.stop)
        if self.summed:
            total = np.frombuffer(self.data, "<i4")
            total[:] = (total + np.frombuffer(other.data, "<i4")) % self.circle.prime
        else:
            self.data += other.data  # type: ignore[operator]
        return True


def merged(runs: Iterable[Run]) -> list[Run]:
    result: list[Run] = []
    for run in sorted(runs, key=lambda run: (run.job, _numbers(run.circle), run.steps.start)):
        if not (result and result[-1].absorb(run)):
            result.append(run)
    return result


def _numbers(circle: Circle) -> tuple[int, int, int, int]:
    return circle.prime, circle.order, circle.root, circle.unit


def heading(problem: str) -> dict[str, object]:
    return {"format": FORMAT, "version": VERSION, "problem": problem}


def require_known(version: object) -> None:
    if isinstance(version, int) and version > VERSION:
        raise InputError(
            f"this checkpoint has format version {version}, and needs a later release of polydet; "
            "it was left untouched"
        )


def encode(problem: str, runs: list[Run]) -> bytes:
    jobs: dict[str, list[tuple[int, ...]]] = {}
    ends = accumulate(len(run.data) for run in runs)
    for run, end in zip(runs, ends, strict=True):
        entry = (*_numbers(run.circle), run.steps.start, run.steps.stop, end - len(run.data), end)
        jobs.setdefault(run.job, []).append(entry)
    header = json.dumps(heading(problem) | {"jobs": jobs}, separators=(",", ":"))
    body = b"".join([header.encode(), b"\n", *(run.data for run in runs)])
    return hashlib.sha256(body).hexdigest().encode() + b"\n" + body


def decode(problem: str, content: bytes) -> list[Run] | None:
    """The runs in a piece, or None if it is damaged."""
    view = memoryview(content)
    if content[:65] != hashlib.sha256(view[65:]).hexdigest().encode() + b"\n":
        return None
    try:
        end = content.index(b"\n", 65) + 1
        header, rows = json.loads(content[65:end]), view[end:]
        version = header["version"]
        runs = [
            Run(job, Circle(*map(int, circle)), range(start, stop), rows[first:last])
            for job, entries in (header["jobs"] if version == VERSION else {}).items()
            for *circle, start, stop, first, last in entries
        ]
    except (ValueError, TypeError, KeyError, AttributeError):
        return None
    require_known(version)
    return runs if heading(problem).items() <= header.items() else None
