"""KONECT: `% structure weights`, perhaps `% edges left right`, and then `u v [weight [time]]`."""

import re
from collections import defaultdict
from dataclasses import replace

import numpy as np

from polydet.base._errors import InputError
from polydet.base._notices import notify
from polydet.base._words import plural
from polydet.graphs._parts import Parts
from polydet.graphs.readings._edges import Edges
from polydet.graphs.readings._options import Options
from polydet.graphs.readings._weights import read_column
from polydet.rings._numbers import quoted
from polydet.tables._builder import tabulate
from polydet.tables._cells import Table
from polydet.tables._lines import words_by_line
from polydet.tables._numerals import whole_numbers

_STRUCTURES = ("sym", "asym", "bip")
# In these kinds the third column is a weight. In the others it counts, adds or removes edges.
_WEIGHTED = (
    "weighted",
    "posweighted",
    "signed",
    "multiweighted",
    "multiposweighted",
    "multisigned",
)
_UNWEIGHTED = ("unweighted", "positive", "dynamic")
_HEADER = re.compile(r"\s*(?:%([^\n]*)\n(?:%([ \t]*\d[^\n]*)\n)?)?")


def read(text: str, options: Options) -> Parts:
    options.require_one_weight("KONECT")
    options.allow_text(text)
    header = _HEADER.match(text)
    assert header is not None
    structure, kind = _declared_kind((header[1] or "").lower().split())
    table = _rows(text, structure)
    sizes = _declared_sizes(header[2] or "", table, kind)
    has_times = table.widths.max(initial=0) > 3
    if kind == "dynamic":
        table = _final_state(table, structure, options)
    elif kind in _UNWEIGHTED:
        table = _repeated(table, kind, options)
    if structure == "asym" and options.directed is None:
        notify("the file says that it is directed; --root keeps its arcs, and --undirected not")
    parts = Edges(table, weight=None if kind in _UNWEIGHTED else 2).labelled(options)
    parts = _with_lone_vertices(parts, sizes, structure, options)
    parts = parts.skipping("the times in column 4") if has_times else parts
    return replace(parts, directed=False) if structure == "bip" else parts


def _declared_kind(words: list[str]) -> tuple[str, str]:
    if not words or words[0] not in _STRUCTURES:
        return "sym", "weighted"
    for word in words[1:]:
        if word not in (*_WEIGHTED, *_UNWEIGHTED) or len(words) > 2:
            raise InputError(f"KONECT's kind of weights {quoted(word)} is not supported", line=1)
    return words[0], words[1] if len(words) > 1 else "weighted"


def _rows(text: str, structure: str) -> Table:
    rows = words_by_line(text, ("%",))
    if structure == "bip":  # Each side numbers its own vertices.
        rows = (
            (line, [side + word for side, word in zip("LR", words, strict=False)] + words[2:])
            for line, words in rows
        )
    table = tabulate(rows)
    odd = np.flatnonzero((table.widths < 2) | (table.widths > 4))
    if len(odd):
        cause = (
            f"an edge is `u v [weight [time]]`, but this is {quoted(' '.join(table.row(odd[0])))}"
        )
        raise InputError(cause, line=table.line(odd[0]))
    ends = table.columns(0, 1)
    wrong = ends[~ends.mapped(lambda end: end[structure == "bip" :].isdecimal())][:1]
    if len(wrong):
        name = wrong.tolist()[0][structure == "bip" :]
        raise InputError(f"{quoted(name)} is no number of a vertex", line=int(wrong.lines[0]))
    return table


def _declared_sizes(line: str, table: Table, kind: str) -> list[int]:
    """Check the declared number of edges, and return the numbers of vertices on the two sides."""
    words = line.split()
    if not words:
        return []
    if len(words) > 3 or not all(word.isdecimal() and len(word) < 19 for word in words):
        raise InputError(f"expected `% edges left right`, but found {quoted(line.strip())}", line=2)
    count, *sizes = map(int, words)
    if kind != "positive" or count != np.maximum(whole_numbers(table.column(2)), 1).sum():
        Edges(table).expect(count, 2)
    return sizes


def _repeated(table: Table, kind: str, options: Options) -> Table:
    """Repeat each row as often as its third column says."""
    cells = table.column(2)
    counts = np.where(cells.codes > 0, whole_numbers(cells), 1)
    wrong = cells[(counts < 1) | ((counts > 1) & (kind == "unweighted"))][:1]
    if len(wrong):
        cause = (
            f"the graph is declared {kind}, so {quoted(wrong.tolist()[0])} is no number of edges"
        )
        raise InputError(cause, line=int(wrong.lines[0]))
    options.allow(edges=int(counts.sum(dtype=float)))
    return table if np.all(counts == 1) else table[np.repeat(np.arange(len(table)), counts)]


def _final_state(table: Table, structure: str, options: Options) -> Table:
    """Keep the edges that were added with +1, and not removed later with -1."""
    changes, _ = read_column(table.column(2), options).exact
    times = read_column(table.column(3), options).ranks()
    ends = table.columns(0, 1).codes.reshape(-1, 2)
    pairs = (np.sort(ends) if structure == "sym" else ends).tolist()
    present: dict[tuple[int, ...], list[int]] = defaultdict(list)
    for k in np.argsort(times, kind="stable").tolist():
        copies = present[tuple(pairs[k])]
        if changes[k] == 1:
            copies.append(k)
        elif changes[k] == -1 and copies:
            copies.pop()
        else:
            cause = "expected +1 to add an edge, or -1 to remove one that is there"
            raise InputError(cause, line=table.line(k))
    kept = sorted(k for copies in present.values() for k in copies)
    if len(kept) < len(table):
        notify(f"the graph changes with time; took the {plural(len(kept), 'edge')} left at the end")
    return table[np.array(kept, dtype=np.int64)]


def _with_lone_vertices(parts: Parts, sizes: list[int], structure: str, options: Options) -> Parts:
    """Add the declared vertices that have no edges."""
    if not sizes:
        return parts
    options.allow(vertices=sum(sizes) if structure == "bip" else max(sizes), line=2)
    declared: list[int | str] = list(range(1, max(sizes) + 1))
    if structure == "bip":
        sides = zip("LR", sizes, strict=False)
        declared = [f"{side}{k + 1}" for side, size in sides for k in range(size)]
    labels = tuple(dict.fromkeys((*parts.labels, *declared)))
    if len(labels) == len(declared):
        return replace(parts, labels=labels)
    if len(parts.labels) != len(declared):
        found = plural(len(parts.labels), "vertex")
        notify(f"line 2 declares {len(declared):,}, but the edges have {found}, which were taken")
    return parts
