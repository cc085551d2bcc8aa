"""The upper convex hull, for Newton polygons."""

import numpy as np

from polydet.base._arrays import Array


def upper_hull(xs: Array, ys: Array) -> list[int]:
    """The corners of the least concave function above points with ascending `xs`."""
    kept = np.arange(len(xs))
    for _ in range(4):  # Most points lie below the chord of their neighbours.
        slopes = np.diff(ys[kept]) / np.diff(xs[kept])
        kept = np.delete(kept, 1 + np.flatnonzero(slopes[1:] >= slopes[:-1]))
    corners: list[tuple[int, float, float]] = []
    for k, x, y in zip(kept.tolist(), xs[kept].tolist(), ys[kept].tolist(), strict=True):
        while len(corners) > 1:
            (_, x0, y0), (_, x1, y1) = corners[-2:]
            if (y1 - y0) * (x - x0) > (y - y0) * (x1 - x0):
                break
            corners.pop()
        corners.append((k, x, y))
    return [k for k, _, _ in corners]
