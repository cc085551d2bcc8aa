"""The picture of a graph, from plain numbers."""

from collections.abc import Hashable, Mapping, Sequence
from typing import Any

import numpy as np

from polydet.base._arrays import Array
from polydet.base._display import optional
from polydet.base._errors import InputError, LimitError
from polydet.base._plot import new_axes

# Up to this many vertices get a label, unless the user decides.
_LABELS = 80
# The sides of its vertex on which a label is tried, and its distances from it in points.
_SIDES = ((0, 1), (0, -1), (1, 0), (-1, 0), (1, 1), (-1, 1), (1, -1), (-1, -1))
_DISTANCES = (3, 9)
# A force-directed layout takes quadratic time.
_MAX_LAYOUT = 5000


def plot_edges(
    vertices: Sequence[Hashable],
    ends: Array,
    shades: Array,
    titles: tuple[str, str | None],
    ax: Any,
    places: Mapping[Any, Sequence[float]],
    are_places_given: bool,
    labels: Mapping[Any, object] | bool | None,
) -> Any:
    """Draw edges, given as rows of two vertex numbers, shaded and thickened from 0 to 1."""
    unplaced = [vertex for vertex in vertices if vertex not in places]
    if unplaced and are_places_given:
        raise InputError(f"pos has no place for the vertex {unplaced[0]!r}")
    if unplaced:
        points = _layout(len(vertices), ends, shades)
    else:
        points = np.array([places[vertex][:2] for vertex in vertices], dtype=float)
    ax = new_axes(ax, (7.5, 6))
    order = np.argsort(shades, kind="stable")
    lines = optional("matplotlib.collections", "plot").LineCollection
    edges = lines(points[ends[order]], linewidths=0.4 + 2.2 * shades[order], array=shades[order])
    colours = optional("matplotlib.colors", "plot").LinearSegmentedColormap
    edges.set(cmap=colours.from_list("", ["#dddddd", "#4292c6", "#08306b"]), clim=(0, 1))
    ax.add_collection(edges)
    ax.scatter(*points.T, s=14 if len(vertices) <= 300 else 2, color="#d95f02", zorder=3)
    title, legend = titles
    if legend:
        ax.figure.colorbar(edges, ax=ax, label=legend, shrink=0.7)
    ax.set(title=title, aspect="auto" if unplaced else "equal")
    ax.set_axis_off()
    degrees = np.bincount(ends.ravel(), minlength=len(vertices))
    by_degree = np.argsort(-degrees, kind="stable").tolist()
    if isinstance(labels, Mapping):
        texts = {k: labels[vertices[k]] for k in by_degree if vertices[k] in labels}
        _place_labels(ax, texts, points, must_show=True)
    elif labels or (labels is None and len(vertices) <= _LABELS):
        _place_labels(ax, {k: vertices[k] for k in by_degree}, points, must_show=bool(labels))
    return ax


def _place_labels(ax: Any, labels: Mapping[int, object], points: Array, must_show: bool) -> None:
    """Put each label on a side of its vertex where it covers no other label and no vertex.

    Earlier labels choose first. One that fits nowhere is left out, unless the user asked for it.
    """
    ax.margins(0.08)
    ax.figure.draw_without_rendering()  # Fixes the layout, and so the size of everything.
    box = optional("matplotlib.transforms", "plot").Bbox
    dot = ax.figure.dpi / 40
    taken = [box([centre - dot, centre + dot]) for centre in ax.transData.transform(points)]
    outline = optional("matplotlib.patheffects", "plot").withStroke(linewidth=2, foreground="white")
    spots = [(distance, x, y) for distance in _DISTANCES for x, y in _SIDES]
    for vertex, label in labels.items():
        text = "".join(filter(str.isprintable, str(label)))[:20]
        note = ax.annotate(text, points[vertex], (0, 0), textcoords="offset points", fontsize=7)
        note.set(parse_math=False, usetex=False, in_layout=False, path_effects=[outline])
        for distance, x, y in spots if must_show else spots[: len(_SIDES)]:
            note.set_position((distance * x, distance * y))
            note.set_horizontalalignment(("center", "left", "right")[x])
            note.set_verticalalignment(("center", "bottom", "top")[y])
            extent = note.get_window_extent()
            if not extent.count_overlaps(taken):
                taken.append(extent.padded(dot))
                break
        else:
            if not must_show:
                note.remove()


def _layout(size: int, ends: Array, shades: Array) -> Array:
    import networkx as nx

    if size > _MAX_LAYOUT:
        raise LimitError(
            f"{size:,} vertices are too many for a layout, which takes up to {_MAX_LAYOUT:,}; "
            "give their places as pos="
        )
    graph = nx.empty_graph(size)
    # Edges with a high shade are drawn short, so that they shape the layout.
    graph.add_weighted_edges_from(zip(*ends.T.tolist(), (2 - shades / 2).tolist(), strict=True))
    if size <= 300 and nx.is_connected(graph):
        places = nx.kamada_kawai_layout(graph)
    else:
        places = nx.spring_layout(graph, weight=None, seed=0)
    return np.array([places[v] for v in range(size)])
