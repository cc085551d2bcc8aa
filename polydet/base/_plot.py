"""Pictures, from plain numbers. Each is drawn on the given axes or new ones, which are returned."""

from collections.abc import Hashable, Mapping, Sequence
from typing import Any

import numpy as np

from polydet.base._arrays import Array
from polydet.base._display import optional
from polydet.base._errors import LimitError

# Up to this many weights get a bar each, and up to this many vertices a label.
_BARS, _LABELS = 60, 80

# A heat map has up to this many cells along each side.
_CELLS = 500

_SIDES = ((0, 1), (0, -1), (1, 0), (-1, 0), (1, 1), (-1, 1), (1, -1), (-1, -1))

# A force-directed layout takes quadratic time.
_MAX_LAYOUT = 5000


def _axes(ax: Any, size: tuple[float, float]) -> Any:
    return (
        ax or optional("matplotlib.pyplot", "plot").subplots(figsize=size, layout="constrained")[1]
    )


def plot_counts(
    weights: Sequence[Any], logs: Sequence[float], log: bool, title: str, ax: Any
) -> Any:
    """From logarithms to base 10, so that the counts may be of any size. NaN leaves a gap."""
    ax, ys = _axes(ax, (7, 3.5)), np.array(logs)
    origin = weights[0] if len(weights) and abs(weights[0]) > 10**12 else 0
    xs = np.array([float(weight - origin) for weight in weights])
    if log:
        ax.plot(xs, ys, "o" if len(xs) <= _BARS else ".", markersize=5 if len(xs) <= _BARS else 2)
        ax.set_ylabel("log₁₀ of the number of trees")
    else:
        power = int(np.nanmax(ys, initial=0))
        power *= power > 5
        ax.vlines(
            xs,
            0,
            10 ** (ys - power),
            linewidth=min(14, 300 / max(len(xs), 1)) if len(xs) <= _BARS else 1.5,
        )
        ax.set_ylabel("trees" + f" / $10^{{{power}}}$" * bool(power))
        ax.set_ylim(bottom=0)
    ax.set(xlabel="weight above the least shown" if origin else "weight", title=title)
    ax.locator_params(axis="x", integer=True)
    return ax


def plot_joint(
    totals: Sequence[Any],
    logs: Sequence[float],
    front: Sequence[Any],
    names: Sequence[str],
    ax: Any,
) -> Any:
    """A heat map of logarithms to base 10 at pairs of totals, with the Pareto front."""
    ax, points = _axes(ax, (6.5, 5)), np.array(totals, dtype=float).reshape(-1, 2)
    edges, cells = [], []
    for values in points.T if len(points) else np.zeros((2, 1)):
        low, span = values.min(), np.ptp(values)
        step = max(np.diff(np.unique(values)).min(initial=span or 1), span / _CELLS)
        cells.append(np.rint((values - low) / step).astype(int))
        edges.append(low + step * (np.arange(cells[-1].max() + 2) - 0.5))
    shades = np.full((len(edges[1]) - 1, len(edges[0]) - 1), -np.inf)
    np.logaddexp.at(shades, (cells[1], cells[0]), np.array(logs or [-np.inf]) * np.log(10))
    mesh = ax.pcolormesh(*edges, np.ma.masked_invalid(shades / np.log(10)), rasterized=True)
    ax.figure.colorbar(mesh, ax=ax, label="log₁₀ of the number of trees")
    ax.plot(
        *np.array(front, dtype=float).reshape(-1, 2).T, ".", color="#d95f02", label="Pareto front"
    )
    ax.legend(loc="upper right")
    ax.set_xlabel(names[0], parse_math=False)
    ax.set_ylabel(names[1], parse_math=False)
    ax.set_title("spanning trees by two weights")
    ax.locator_params(integer=True)
    return ax


def plot_edges(
    labels: Sequence[Hashable],
    ends: Array,
    shades: Array,
    coordinates: Mapping[Hashable, tuple[float, float]],
    title: str,
    legend: str | None,
    ax: Any,
) -> Any:
    """Edges, given as rows of two vertex numbers, shaded and thickened from 0 to 1."""
    ax, lines = _axes(ax, (7.5, 6)), optional("matplotlib.collections", "plot")
    own = all(label in coordinates for label in labels)
    points = (
        np.array([coordinates[label] for label in labels])
        if own
        else _layout(len(labels), ends, shades)
    )
    order = np.argsort(shades, kind="stable")
    edges = lines.LineCollection(
        points[ends[order]], linewidths=0.4 + 2.2 * shades[order], array=shades[order]
    )
    greyish = optional("matplotlib.colors", "plot").LinearSegmentedColormap.from_list(
        "", ["#dddddd", "#4292c6", "#08306b"]
    )
    edges.set(cmap=greyish, clim=(0, 1))
    ax.add_collection(edges)
    ax.scatter(*points.T, s=14 if len(labels) <= 300 else 2, color="#d95f02", zorder=3)
    if legend:
        ax.figure.colorbar(edges, ax=ax, label=legend, shrink=0.7)
    ax.set(title=title, aspect="equal" if own else "auto")
    ax.set_axis_off()
    if len(labels) <= _LABELS:
        _place_labels(ax, labels, points, np.bincount(ends.ravel(), minlength=len(labels)))
    return ax


def _place_labels(ax: Any, labels: Sequence[Hashable], points: Array, degrees: Array) -> None:
    """Put each label on a side of its vertex where it covers no other label and no vertex.

    Vertices of high degree choose first. A label that fits nowhere is left out.
    """
    ax.margins(0.08)
    ax.figure.draw_without_rendering()  # Fixes the layout, and so the size of everything.
    box, dot = optional("matplotlib.transforms", "plot").Bbox, ax.figure.dpi / 40
    taken = [box([centre - dot, centre + dot]) for centre in ax.transData.transform(points)]
    outline = optional("matplotlib.patheffects", "plot").withStroke(linewidth=2, foreground="white")
    for vertex in np.argsort(-degrees, kind="stable").tolist():
        text = "".join(filter(str.isprintable, str(labels[vertex])))[:20]
        note = ax.annotate(text, points[vertex], (0, 0), textcoords="offset points", fontsize=7)
        note.set(parse_math=False, usetex=False, in_layout=False, path_effects=[outline])
        for x, y in _SIDES:
            across, up = ("center", "left", "right")[x], ("center", "bottom", "top")[y]
            note.set(position=(3 * x, 3 * y), horizontalalignment=across, verticalalignment=up)
            if not (extent := note.get_window_extent()).count_overlaps(taken):
                taken.append(extent)
                break
        else:
            note.remove()


def _layout(size: int, ends: Array, shades: Array) -> Array:
    import networkx as nx

    if size > _MAX_LAYOUT:
        raise LimitError(f"a graph without coordinates can be drawn up to {_MAX_LAYOUT:,} vertices")
    graph = nx.empty_graph(size)
    # Edges with a high shade are drawn short, so that they shape the layout.
    graph.add_weighted_edges_from(zip(*ends.T.tolist(), (2 - shades / 2).tolist(), strict=True))
    places = (
        nx.kamada_kawai_layout(graph)
        if size <= 300
        else nx.spring_layout(graph, weight=None, seed=0)
    )
    return np.array([places[v] for v in range(size)])


def plot_roots(roots: Array, ax: Any, zeros: Array | None = None) -> Any:
    """With `zeros`, the roots are poles."""
    ax = _axes(ax, (5, 4.5))
    for line in (ax.axhline, ax.axvline):
        line(0, color="#bbbbbb", linewidth=0.8)
    ax.plot(roots.real, roots.imag, "x", label="poles")
    if zeros is not None and len(zeros):
        ax.plot(zeros.real, zeros.imag, "o", fillstyle="none", label="zeros")
        ax.legend()
    ax.set(
        xlabel="real part",
        ylabel="imaginary part",
        title="roots" if zeros is None else "poles and zeros" if len(zeros) else "poles",
    )
    return ax
