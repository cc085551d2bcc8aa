"""Counts, durations and sizes in messages."""

from collections.abc import Callable
from math import log10

_PLURALS = {"vertex": "vertices", "entry": "entries"}


def plural(number: float, noun: str) -> str:
    """Write a count with its noun, such as `1 edge` or `1,200 edges`."""
    return f"1 {noun}" if number == 1 else f"{number:,} {_PLURALS.get(noun, noun + 's')}"


def count_text(number: int) -> str:
    """Write a count in full, or as a power of ten if it is long."""
    return f"{number:,}" if number < 10**15 else f"about 10^{log10(number):.0f}"


def shortened(text: str, width: int) -> str:
    return text if len(text) <= width else text[: width - 1] + "…"


def duration_text(seconds: float, digits: int = 2) -> str:
    units = (("years", 365.25 * 86400), ("days", 86400), ("h", 3600), ("min", 60), ("s", 1))
    return _in_units(seconds, (*units, ("ms", 1e-3)), digits)


def bytes_text(size: float, digits: int = 2) -> str:
    units = (("TiB", 2**40), ("GiB", 2**30), ("MiB", 2**20), ("KiB", 2**10), ("B", 1))
    return _in_units(size, units, digits)


def contrasted(first: float, second: float, text: Callable[[float, int], str]) -> tuple[str, str]:
    """Write two amounts, with just enough digits to tell them apart."""
    digits = next((k for k in range(2, 17) if text(first, k) != text(second, k)), 17)
    return text(first, digits), text(second, digits)


def _in_units(amount: float, units: tuple[tuple[str, float], ...], digits: int) -> str:
    name, unit = next((pair for pair in units if amount >= pair[1]), units[-1])
    number = amount / unit
    text = f"{number:,.0f}" if number >= 10 ** (digits - 1) else f"{number:.{digits}g}"
    return f"{text} {name.removesuffix('s') if text == '1' and len(name) > 3 else name}"
