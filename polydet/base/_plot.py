"""Pictures, from plain numbers. Each is drawn on the given axes or new ones, which are returned."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from polydet.base._arrays import Array
from polydet.base._display import optional

# Up to this many weights get a bar each.
_BARS = 60

# A heat map has up to this many cells along each side.
_CELLS = 500

_SIDES = ((0, 1), (0, -1), (1, 0), (-1, 0), (1, 1), (-1, 1), (1, -1), (-1, -1))

# A force-directed layout takes quadratic time.
_MAX_LAYOUT = 5000


def new_axes(ax: Any, size: tuple[float, float]) -> Any:
    return (
        ax or optional("matplotlib.pyplot", "plot").subplots(figsize=size, layout="constrained")[1]
    )


def plot_counts(
    weights: Sequence[Any], logs: Sequence[float], log: bool, title: str, ax: Any
) -> Any:
    """Draw counts of any size from their logarithms to base 10. NaN leaves a gap."""
    ax = new_axes(ax, (7, 3.5))
    ys = np.array(logs)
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
        ax.set_ylabel(f"trees / $10^{{{power}}}$" if power else "trees")
        ax.set_ylim(bottom=0)
    ax.set(xlabel="weight above the least shown" if origin else "weight", title=title)
    ax.locator_params(axis="x", integer=True)
    return ax


def plot_bins(boundaries: Array, logs: Array, log: bool, ax: Any) -> Any:
    """Draw a histogram from logarithms to base 10. A bin without an end is left out."""
    ax = new_axes(ax, (7, 3.5))
    logs = logs[np.isfinite(np.diff(boundaries))]
    boundaries = boundaries[np.isfinite(boundaries)]
    known = logs[np.isfinite(logs)]
    power = int(known.max(initial=0))
    power *= power > 5
    heights = np.where(np.isfinite(logs), logs, np.nan) if log else 10 ** (logs - power)
    if len(heights):
        ax.stairs(heights, boundaries, baseline=known.min(initial=0) - 1 if log else 0, fill=True)
    unit = f" / $10^{{{power}}}$" if power else ""
    label = "log₁₀ of the number of trees" if log else "trees" + unit
    ax.set(xlabel="weight", ylabel=label, title="spanning trees by weight (approximate)")
    return ax


def plot_joint(
    totals: Sequence[Any],
    logs: Sequence[float],
    front: Sequence[Any],
    names: Sequence[str],
    ax: Any,
) -> Any:
    """A heat map of logarithms to base 10 at pairs of totals, with the Pareto front."""
    ax = new_axes(ax, (6.5, 5))
    points = np.array(totals, dtype=float).reshape(-1, 2)
    edges, cells = [], []
    for values in points.T if len(points) else np.zeros((2, 1)):
        low = values.min()
        span = np.ptp(values)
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


def plot_roots(roots: Array, ax: Any, zeros: Array | None = None) -> Any:
    """Draw roots in the complex plane. With `zeros`, the roots are poles."""
    ax = new_axes(ax, (5, 4.5))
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
