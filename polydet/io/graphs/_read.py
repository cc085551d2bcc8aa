"""`read_graph`."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager
from fractions import Fraction
from typing import Any

import numpy as np

from polydet.base._arrays import integers, scaled
from polydet.base._errors import InputError, located
from polydet.base._files import Source, decode, name_of, read_bytes
from polydet.base._limits import Limits
from polydet.base._notices import notify
from polydet.graphs._graph import Graph, Parts, graph_of
from polydet.io.graphs._direction import is_symmetric, reversals, select
from polydet.io.graphs._formats import reader_of, recognise
from polydet.io.graphs._options import USUAL, Options
from polydet.rings._numbers import exact, quoted

# Formats whose weights have no names or columns to choose from.
_ONE_WEIGHT = ("tsplib", "stp", "dimacs", "mtx", "dzn", "graph6")


def read_graph(
    path: Source,
    *,
    format: str | None = None,
    weight: str | int | None = USUAL,
    round: Any = None,
    directed: bool | None = None,
    merge: bool = False,
    header: bool | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    limits: Limits | None = None,
) -> Graph:
    """The graph in a file. Edges keep the file's order, and parallel edges stay distinct.

    What had to be guessed is reported as a warning of the logger `polydet`. What cannot be
    guessed safely raises an error that names the file, the line and the option that settles it.

    Args:
        path: A path, `-` for standard input, or an open file. It may be compressed with gzip.
        format: `edges` (also CSV, TSV and contest files), `tsplib`, `stp`, `dimacs`, `mtx`,
            `dzn`, `graphml`, `gml` or `graph6`. By default the content decides.
        weight: The column or attribute with the weights, or a column's number from 1. By default,
            one with a usual name. None gives every edge weight 1.
        round: Round each weight to the nearest multiple of this step, halves away from zero.
        directed: True keeps the lines of an edge list or of a DIMACS `p sp` file as arcs, and
            False takes the arcs of any file as edges. A file that says it is undirected stays so.
        merge: Take two opposite arcs of equal weight as one edge.
        header: Whether the first row of an edge list is a header, of names or of sizes.
        delimiter: The separator in an edge list; a space stands for any white space.
        decimal: The decimal mark, `.` or `,`.
        encoding: The encoding of a file without a byte-order mark. By default, UTF-8 or else
            Windows-1252.
        limits: The largest file and graph to accept; by default, `Limits()`.
    """
    if delimiter is not None and (len(delimiter) != 1 or delimiter in '"\r\n'):
        raise InputError(f"the delimiter must be one character, not {quoted(delimiter)}")
    if decimal not in (None, ".", ","):
        raise InputError(f"the decimal mark must be '.' or ',', not {quoted(decimal)}")
    if round is not None and exact(round) <= 0:
        raise InputError("the step to round to must be positive")
    if merge and directed:
        raise InputError("merged edges cannot be directed")
    options = Options(limits or Limits(), weight, header, delimiter, decimal)
    with located(name_of(path)), _collector_paused():
        text = decode(read_bytes(path, options.limits), encoding)
        format = format or recognise(text, name_of(path))
        if format in _ONE_WEIGHT and weight not in (USUAL, None):
            raise InputError(f"the format {format} has no weight {quoted(weight)} to choose")
        parts = reader_of(format)(text, options)
        options.allow(vertices=len(parts.labels), edges=len(parts.tails))
        if not parts.labels:
            raise InputError("the graph has no vertices")
        parts = _oriented(parts, directed, merge, road_map=format == "dimacs")
    if weight is None:
        parts = parts._replace(weights=np.ones_like(parts.tails), scale=1)
    return graph_of(parts if round is None else _rounded(parts, Fraction(exact(round))))


@contextmanager
def _collector_paused() -> Iterator[None]:
    """A million rows are a million lists, which the collector would keep scanning for cycles."""
    enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if enabled:
            gc.enable()


def _oriented(parts: Parts, directed: bool | None, merge: bool, road_map: bool) -> Parts:
    if directed:
        return parts if parts.directed is False else parts._replace(directed=True)
    if merge or (road_map and parts.directed is None):
        later = reversals(parts)
        if lone := np.count_nonzero(parts.tails != parts.heads) - 2 * int(later.sum()):
            notify(f"took {lone:,} arcs without an equal opposite as edges; --directed keeps arcs")
        return select(parts, ~later)._replace(directed=False)
    if directed is False:
        parts = parts._replace(directed=False)
    if not parts.directed and np.any(parts.tails != parts.heads) and is_symmetric(parts):
        notify("every edge stands in both directions and counts twice; --merge counts it once")
    return parts


def _rounded(parts: Parts, step: Fraction) -> Parts:
    numerators, denominator = scaled(parts.weights, step.denominator), parts.scale * step.numerator
    sizes = (2 * abs(numerators).astype(object) + denominator) // (2 * denominator)
    weights = integers(np.where(numerators < 0, -sizes, sizes) * step.numerator)
    return parts._replace(weights=weights, scale=step.denominator)
