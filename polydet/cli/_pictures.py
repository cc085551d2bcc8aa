"""`--plot`, and a histogram for the terminal."""

import argparse
import sys
from fractions import Fraction
from pathlib import Path
from typing import Any

from polydet.base._display import optional
from polydet.base._errors import InputError
from polydet.rings._numbers import Exact

_BLOCKS, _PLAIN_BLOCKS = "▁▂▃▄▅▆▇█", ".:-=+*#@"


def add_plot(group: Any, what: str) -> None:
    group.add_argument(
        "--plot", type=Path, metavar="FILE", help=f"Draw {what}, as .png, .svg or .pdf."
    )


def prepare(flags: argparse.Namespace) -> None:
    """Fail before the work, if the picture could not be saved after it."""
    if path := getattr(flags, "plot", None):
        optional("matplotlib", "plot").use("agg")
        if path.suffix.lower() not in (".png", ".svg", ".pdf") or not path.parent.is_dir():
            raise InputError(f"{path}: a picture needs an existing folder, and .png, .svg or .pdf")


def save(flags: argparse.Namespace, result: Any, **style: Any) -> None:
    if flags.plot:
        sys.stdout.flush()
        figure = result.plot(**style).figure
        figure.savefig(flags.plot, dpi=120)
        optional("matplotlib.pyplot", "plot").close(figure)


def histogram(counts: dict[Exact, Any], width: int) -> str:
    """One line of bars from the least weight to the greatest. A blank means no trees."""
    least = min(counts)
    span = max(counts) - min(counts)
    whole = all(isinstance(weight, int) for weight in counts)
    width = min(width, int(span) + 1) if whole else width
    sums, sizes = [0] * width, [0] * width
    for weight, count in counts.items():
        at = ((weight - least) * (width - 1) * 2 + span) // (2 * span or 1)
        sums[at], sizes[at] = sums[at] + count, sizes[at] + 1
    heights = [
        Fraction(total) / size if size else 0 for total, size in zip(sums, sizes, strict=True)
    ]
    blocks = _BLOCKS if "utf" in (sys.stdout.encoding or "").lower() else _PLAIN_BLOCKS
    return "".join(blocks[7 * height // max(heights)] if height else " " for height in heights)
