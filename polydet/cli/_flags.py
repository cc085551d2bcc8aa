"""Flags that several commands share."""

import argparse
import math
import re
from dataclasses import asdict
from typing import Any

from polydet import Limits
from polydet.linalg._determinant import METHOD_NAMES
from polydet.rings._numbers import Exact, parse_integer, parse_number

_UNITS = {"": 1, "k": 2**10, "m": 2**20, "g": 2**30, "t": 2**40}


def add_output(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("output").add_mutually_exclusive_group()
    group.add_argument("--json", action="store_true", help="print everything, as JSON")
    group.add_argument("--csv", action="store_true", help="print everything, as CSV")


def add_work(parser: argparse.ArgumentParser, *, methods: bool = True) -> Any:
    group = parser.add_argument_group("work")
    if methods:
        group.add_argument("--method", choices=METHOD_NAMES, default="auto", help="default: auto")
    group.add_argument("--workers", type=int, metavar="N", help="threads; default: one a core")
    group.add_argument(
        "--no-progress", dest="progress", action="store_false", help="show no progress bar"
    )
    group.add_argument(
        "--max-seconds",
        type=float,
        default=Limits().seconds,
        metavar="S",
        help="refuse work estimated to take longer on one core; default: %(default)s",
    )
    add_sizes(group)
    return group


def add_sizes(group: Any) -> None:
    group.add_argument(
        "--max-memory",
        type=_size,
        default=Limits().memory,
        metavar="SIZE",
        help="refuse work estimated to need more, such as 500M or 16G; default: 4G",
    )
    group.add_argument(
        "--max-file-size",
        type=_size,
        default=Limits().file_size,
        metavar="SIZE",
        help="refuse a file that is larger once decompressed; default: 128M",
    )


def add_comparison(group: Any) -> None:
    group.add_argument("--modulus", type=integer, metavar="P", help="compare modulo this prime")
    group.add_argument(
        "--tolerance", type=number, default=0, metavar="T", help="relative, for floats"
    )


def names(text: str) -> list[str]:
    return text.split(",")


def integer(text: str) -> int:
    return parse_integer(text)


def add_selection(parser: argparse.ArgumentParser, title: str = "the trees (default: all)") -> None:
    group = parser.add_argument_group(title).add_mutually_exclusive_group()
    add = group.add_argument
    add("--total", type=totals, metavar="K", help="those of weight K; with --weights, K,L,…")
    add("--within", type=number, metavar="D", help="those at most D above the minimum")
    add("--epsilon", type=number, metavar="E", help="those at most E·|minimum| above it")
    add(
        "--damping",
        type=damping,
        metavar="X",
        help="all, as X^weight; a fraction such as 3/10 is exact",
    )


def selection_of(options: argparse.Namespace) -> dict[str, Any]:
    return {name: getattr(options, name) for name in ("total", "within", "epsilon", "damping")}


def work_of(options: argparse.Namespace) -> dict[str, Any]:
    return {"workers": options.workers, "limits": limits_of(options), "progress": options.progress}


def damping(text: str) -> Exact | float:
    return parse_number(text) if "/" in text else math.e if text == "e" else float(text)


def totals(text: str) -> Exact | tuple[Exact, ...]:
    return tuple(map(parse_number, text.split(","))) if "," in text else parse_number(text)


def positions(text: str) -> list[int]:
    return [int(word) for word in text.replace(",", " ").split()]


def limits_of(options: argparse.Namespace) -> Limits:
    given = {name: getattr(options, f"max_{name}", None) for name in asdict(Limits())}
    return Limits(**{name: value for name, value in given.items() if value is not None})


def number(text: str) -> Exact:
    return parse_number(text)


def _size(text: str) -> float:
    match = re.fullmatch(r"(\d+\.?\d*|inf) ?([kmgt]?)(?:i?b)?", text.lower())
    if not match:
        raise argparse.ArgumentTypeError(f"{text!r} is not a size such as 500M or 16G")
    return float(match[1]) * _UNITS[match[2]]
