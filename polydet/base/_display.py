"""Results in notebooks: tables in HTML and in pandas, and the optional libraries."""

from collections.abc import Callable, Mapping, Sequence
from html import escape
from importlib import import_module
from math import log10
from typing import Any, TypeVar

from polydet.base._errors import PolydetError

Item = TypeVar("Item")

_END_ROWS = 6


def optional(module: str, extra: str) -> Any:
    try:
        return import_module(module)
    except ImportError:
        library = module.partition(".")[0]
        raise PolydetError(
            f"this needs {library}: install it, or polydet's extra `{extra}`"
        ) from None


def html_table(
    caption: str,
    header: Sequence[str],
    items: Sequence[Item],
    cells: Callable[[Item], Sequence[Any]],
) -> str:
    """A long table shows only its first and last rows. Every cell stays text."""

    def row(values: Sequence[Any], tag: str = "td") -> str:
        texts = (escape(str(value)[:80]).replace("$", "<span>$</span>") for value in values)
        return "<tr>" + "".join(f"<{tag}>{text}</{tag}>" for text in texts) + "</tr>"

    long = len(items) > 3 * _END_ROWS
    rows = [
        row(cells(item)) for item in ([*items[:_END_ROWS], *items[-_END_ROWS:]] if long else items)
    ]
    if long:
        rows.insert(_END_ROWS, row(["…"] * len(header)))
    return (
        f'<div class="tex2jax_ignore mathjax_ignore"><p>{escape(caption)}</p>'
        f"<table>{row(header, 'th')}{''.join(rows)}</table></div>"
    )


def data_frame(columns: Mapping[str, Sequence[Any]], index: str) -> Any:
    """A column gets a NumPy dtype only if that loses no digits, and otherwise holds objects."""
    pandas = optional("pandas", "notebooks")

    def series(values: Sequence[Any]) -> Any:
        kinds = set(map(type, values))
        fits = kinds in ({float}, {complex}, {bool}) or (
            kinds == {int} and max(map(abs, values)) < 2**53
        )
        return pandas.Series(list(values), dtype=None if fits else object)

    frame = pandas.DataFrame(
        {name: series(values) for name, values in columns.items() if name != index}
    )
    frame.index = pandas.Index(series(columns[index]), name=index)
    return frame


def logarithms(counts: Sequence[Any]) -> list[float]:
    """Take logarithms to base 10, also beyond the range of a double."""
    return [log10(above) - log10(below) for above, below in (c.as_integer_ratio() for c in counts)]
