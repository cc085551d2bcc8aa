"""What a user has said about a source, and the words in which to advise that user."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import inf
from typing import Any, NamedTuple

import numpy as np

from polydet.base._errors import InputError, LimitError
from polydet.base._limits import Limits, require_size
from polydet.graphs._names import USUAL
from polydet.rings._numbers import quoted

_CHUNK = 2**20


class Advice(NamedTuple):
    """How to ask for each reading."""

    edges: str
    matrix: str
    points: str
    ends: str
    weight: str
    unweighted: str
    decimal: str
    zeros: str
    coordinates: str
    labels: str
    haversine: str


_FLAGS = Advice(
    edges="--format edges",
    matrix="--format matrix",
    points="--format points, with a --metric such as euclidean or hamming",
    ends="--source and --target",
    weight="--weight",
    unweighted="--unweighted",
    decimal="--decimal . or --decimal ,",
    zeros="--zeros edge",
    coordinates="--columns",
    labels="--source",
    haversine="--metric haversine",
)
_CALLS = Advice(
    edges="Graph.from_frame(frame)",
    matrix="Graph.from_matrix(frame)",
    points="Graph.from_points(frame)",
    ends="Graph.from_frame(frame, source, target)",
    weight="weight=",
    unweighted="weight=None",
    decimal="numbers in place of the text",
    zeros='Graph.from_matrix(a, zeros="edge")',
    coordinates="columns=",
    labels="labels= and columns=",
    haversine='metric="haversine"',
)


@dataclass(frozen=True, kw_only=True)
class Options:
    """The arguments of `read_graph`, or those of a conversion from a Python object."""

    limits: Limits
    is_file: bool = True  # If not, labels stay the objects that they are, and count from 0.
    extension: str = ""  # The file's, in lower case and without the dot.
    weight: Any = USUAL
    source: Any = None
    target: Any = None
    columns: Sequence[Any] | None = None
    sheet: str | int | None = None
    header: bool | None = None
    delimiter: str | None = None
    decimal: str | None = None
    directed: bool | None = None
    zeros: str | None = None
    metric: Any = None
    round: Any = None

    @staticmethod
    def for_object(limits: Limits | None = None, **choices: Any) -> "Options":
        """Return options for an object in memory, whose size needs no limit by default."""
        limits = limits or Limits(vertices=inf, edges=inf)
        return Options(limits=limits, is_file=False, **choices)

    @property
    def advice(self) -> Advice:
        return _FLAGS if self.is_file else _CALLS

    def allow(self, *, vertices: int = 0, edges: int = 0, line: int | None = None) -> None:
        require_size(self.limits, vertices=vertices, edges=edges, line=line)

    def allow_text(self, text: str, other_lines: float = 0) -> None:
        """Refuse, before parsing it, a text that plainly holds more edges than the limit allows.

        Every line with content counts as an edge, beyond `other_lines`. So do two words other
        than `0` if the lines are long, as in a matrix.
        """
        limit = 1.01 * self.limits.edges + 1000
        if len(text) <= 2 * limit:
            return
        all_lines = text.count("\n")
        separators = sum(map(text.count, ",;\t"))
        if all_lines > 3 * (limit + other_lines) or separators > 10 * limit:
            raise LimitError(
                f"{all_lines:,} lines with {separators:,} separators are far more than the limit "
                f"of {self.limits.edges:,.0f} edges can explain (raise it with --max-edges or "
                "Limits(edges=…))"
            )
        lines, words = _count_content(text)
        if lines > limit + other_lines:
            self.allow(edges=lines)
        if words > 2 * limit and words > 100 * lines:
            self.allow(edges=words // 2)

    def require_one_weight(self, what: str) -> None:
        """Refuse the choice of a column, in a format that has none to choose from."""
        for name in ("weight", "source", "target"):
            given = getattr(self, name)
            if given not in (None, USUAL):
                raise InputError(f"{what} has no {name} {quoted(given)} to choose")


def _count_content(text: str) -> tuple[int, int]:
    """Count the lines that are not empty, and the words other than `0`."""
    lines = words = 0
    for start in range(0, len(text), _CHUNK):
        data = np.frombuffer(text[start : start + _CHUNK].encode(errors="replace"), np.uint8)
        blank = (data <= ord(" ")) | (data == ord(",")) | (data == ord(";")) | (data == ord("|"))
        zero = (data[1:-1] == ord("0")) & blank[2:]
        words += int(np.count_nonzero(blank[:-2] & ~blank[1:-1] & ~zero))
        lines += int(np.count_nonzero((data[1:] == ord("\n")) & (data[:-1] != ord("\n"))))
    return lines, words
