"""What a user has said about a file, and the limits on what it may hold."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from polydet.base._errors import InputError, LimitError
from polydet.base._limits import Limits, require_size
from polydet.graphs._names import USUAL
from polydet.rings._numbers import quoted

_CHUNK = 2**20


@dataclass(frozen=True)
class Options:
    """See `read_graph`."""

    limits: Limits
    extension: str = ""  # Of the file's name, in lower case and without the dot.
    weight: str | int | None = USUAL
    source: str | int | None = None
    target: str | int | None = None
    header: bool | None = None
    delimiter: str | None = None
    decimal: str | None = None
    directed: bool | None = None
    zeros: str | None = None
    metric: str | None = None
    round: Any = None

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
        lines = words = 0
        for start in range(0, len(text), _CHUNK):
            data = np.frombuffer(text[start : start + _CHUNK].encode(errors="replace"), np.uint8)
            blank = (
                (data <= ord(" ")) | (data == ord(",")) | (data == ord(";")) | (data == ord("|"))
            )
            zero = (data[1:-1] == ord("0")) & blank[2:]
            words += int(np.count_nonzero(blank[:-2] & ~blank[1:-1] & ~zero))
            lines += int(np.count_nonzero((data[1:] == ord("\n")) & (data[:-1] != ord("\n"))))
        if (
            text.count("\n") > 3 * (limit + other_lines)
            or sum(map(text.count, ",;\t")) > 10 * limit
        ):
            raise LimitError(
                "the file has far more lines or fields than the limit on edges can explain (raise "
                "it with --max-edges or Limits(edges=…))"
            )
        if lines > limit + other_lines:
            self.allow(edges=lines)
        if words > 2 * limit and words > 100 * lines:
            self.allow(edges=words // 2)

    def require_one_weight(self, what: str) -> None:
        """For a format that has no columns or attributes to choose from."""
        for name, given in (
            ("weight", self.weight),
            ("source", self.source),
            ("target", self.target),
        ):
            if given not in (None, USUAL):
                raise InputError(
                    f"{what} has no {name} {quoted(given)} to choose; to read the file as a list "
                    "of edges, add --format edges"
                )
