"""A piece: one file of a checkpoint, with a checksum, a header and rows. See docs/storage.md."""

import hashlib
import json
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import accumulate

import numpy as np

from polydet.base._errors import InputError
from polydet.rings._primes import Circle

FORMAT, VERSION = "polydet checkpoint", 1


@dataclass
class Segment:
    """The rows of one job for consecutive points of one circle, or the sum of those rows."""

    job: str
    circle: Circle
    steps: range
    data: bytearray | memoryview
    summed: bool = False

    def absorb(self, other: "Segment") -> bool:
        """Append another segment, if it starts where this one stops."""
        if (self.job, self.circle, self.steps.stop) != (other.job, other.circle, other.steps.start):
            return False
        self.steps = range(self.steps.start, other.steps.stop)
        if self.summed:
            total = np.frombuffer(self.data, "<i4")
            total[:] = (total + np.frombuffer(other.data, "<i4")) % self.circle.prime
        else:
            self.data += other.data  # type: ignore[operator]
        return True


def coalesced(segments: Iterable[Segment]) -> list[Segment]:
    result: list[Segment] = []
    for segment in sorted(
        segments, key=lambda segment: (segment.job, _numbers(segment.circle), segment.steps.start)
    ):
        if not (result and result[-1].absorb(segment)):
            result.append(segment)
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


def encode(problem: str, segments: list[Segment]) -> bytes:
    jobs: dict[str, list[tuple[int, ...]]] = {}
    ends = accumulate(len(segment.data) for segment in segments)
    for segment, end in zip(segments, ends, strict=True):
        entry = (
            *_numbers(segment.circle),
            segment.steps.start,
            segment.steps.stop,
            end - len(segment.data),
            end,
        )
        jobs.setdefault(segment.job, []).append(entry)
    header = json.dumps(heading(problem) | {"jobs": jobs}, separators=(",", ":"))
    body = b"".join([header.encode(), b"\n", *(segment.data for segment in segments)])
    return hashlib.sha256(body).hexdigest().encode() + b"\n" + body


def decode(problem: str, content: bytes) -> list[Segment] | None:
    """The segments in a piece, or None if it is damaged."""
    view = memoryview(content)
    if content[:65] != hashlib.sha256(view[65:]).hexdigest().encode() + b"\n":
        return None
    try:
        end = content.index(b"\n", 65) + 1
        header = json.loads(content[65:end])
        rows = view[end:]
        version = header["version"]
        segments = [
            Segment(job, Circle(*map(int, circle)), range(start, stop), rows[first:last])
            for job, entries in (header["jobs"] if version == VERSION else {}).items()
            for *circle, start, stop, first, last in entries
        ]
    except (ValueError, TypeError, KeyError, AttributeError):
        return None
    require_known(version)
    return segments if heading(problem).items() <= header.items() else None
