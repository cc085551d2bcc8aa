"""KONECT: `% sym`, `% asym` or `% bip`, and then `u v [weight [time]]`."""

from dataclasses import replace

from polydet.base._notices import notify
from polydet.graphs._parts import Parts
from polydet.io.graphs._building import Edges
from polydet.io.graphs._cells import tabulate, words_by_line
from polydet.io.graphs._options import Options


def read(text: str, options: Options) -> Parts:
    options.require_one_weight("KONECT")
    options.allow_text(text)
    kind = "".join(text[:100].replace("%", " ").lower().split()[:1])
    rows = ((line, words[:3]) for line, words in words_by_line(text, ("%",)))
    if kind == "bip":  # Each side numbers its own vertices.
        rows = (
            (line, [side + word for side, word in zip(("L", "R", ""), words, strict=False)])
            for line, words in rows
        )
    if kind == "asym" and options.directed is None:
        notify(
            "the file says that it is directed; --root keeps its arcs, and --undirected silences "
            "this"
        )
    parts = Edges.of(tabulate(rows)).labelled(options)
    return replace(parts, directed=False) if kind == "bip" else parts
