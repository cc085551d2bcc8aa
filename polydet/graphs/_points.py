"""Complete graphs on points, with their distances as weights."""

from collections.abc import Hashable, Sequence
from contextlib import suppress
from itertools import chain
from typing import Any

import numpy as np

from polydet.base._arrays import Floats, integers, is_list, largest
from polydet.base._errors import InputError
from polydet.base._limits import Limits, require_size
from polydet.base._words import plural
from polydet.graphs._adjacency import require_labels
from polydet.graphs._column import Column
from polydet.graphs._parts import Parts
from polydet.rings._numbers import quoted

# These metrics scale with a power of the coordinates, and take integers to integers.
_EXACT_POWERS = {"cityblock": 1, "chebyshev": 1, "sqeuclidean": 2}
_SYNONYMS = {"manhattan": "cityblock"}
# The Earth's mean radius in km, as the International Union of Geodesy and Geophysics defines it.
_EARTH_RADIUS = 6371.0088


def from_points(
    points: Any, metric: Any, labels: Sequence[Hashable] | None, limits: Limits
) -> Parts:
    """Return the complete graph on some rows of coordinates."""
    if not is_list(points):
        raise InputError(f"expected a list of points, not {quoted(points)}")
    size = len(points)
    require_size(limits, vertices=size, edges=size * (size - 1) // 2)
    rows = [list(p) if is_list(p) or isinstance(p, str) else [p] for p in points]
    for k, row in enumerate(rows):
        if len(row) != len(rows[0]) or not row:
            found = plural(len(row), "coordinate")
            raise InputError(f"point {k} has {found}, and point 0 has {len(rows[0])}")
    labels = require_labels(range(size) if labels is None else labels, size)
    weight = distances(rows, metric) if size > 1 else Column(np.zeros(0, dtype=np.int64))
    coordinates = {}
    if size and len(rows[0]) == 2 and metric != "hamming":
        places = [row[::-1] for row in rows] if metric == "haversine" else rows
        with suppress(ValueError, TypeError, OverflowError):
            coordinates = {
                label: (float(x), float(y)) for label, (x, y) in zip(labels, places, strict=True)
            }
    tails, heads = np.triu_indices(size, 1)
    return Parts(labels, tails, heads, weight, False, coordinates=coordinates)


def distances(rows: list[list[Any]], metric: Any) -> Column:
    """Return the distances of all pairs. For the common metrics, equal ones are exactly equal."""
    from scipy.spatial.distance import pdist

    metric = _SYNONYMS.get(metric, metric)
    cells = list(chain.from_iterable(rows))
    if metric == "hamming":
        if any(cell is None or cell != cell for cell in cells):
            raise InputError("a point has a missing value")
        codes: dict[Any, int] = {}
        numbered = [codes.setdefault(cell, len(codes)) for cell in cells]
        profiles = np.reshape(numbered, (len(rows), -1))
        return Column(np.rint(pdist(profiles, metric) * profiles.shape[1]).astype(np.int64))
    try:
        column = Column.of(cells)
        whole, scale = column.exact
    except InputError:
        cause = "every coordinate must be a finite number, unless the metric is 'hamming'"
        raise InputError(cause) from None
    doubles = column.doubles.reshape(len(rows), -1)
    if metric == "haversine":
        return Column(_great_circles(doubles))
    integral = "sqeuclidean" if metric == "euclidean" else metric
    power = _EXACT_POWERS.get(integral, 0)
    if power and (2 * largest(whole)) ** power * doubles.shape[1] < 2**53 and scale < 2**53:
        found = pdist(whole.reshape(doubles.shape).astype(float), integral)
        if metric == "euclidean":
            return Column(np.sqrt(found, out=found) / scale)
        return Column(integers(found.astype(np.int64)), scale**power)
    try:
        with np.errstate(all="ignore"):
            found = pdist(doubles, metric)
    except (ValueError, TypeError) as error:
        raise InputError(f"the metric {quoted(metric)} cannot be used: {error}") from None
    if not np.isfinite(found).all():
        raise InputError(f"the metric {quoted(metric)} is not finite for some pair of points")
    return Column(found)


def _great_circles(degrees: Floats) -> Floats:
    """Return the distances in km between rows of a latitude and a longitude."""
    if degrees.shape[1] != 2:
        raise InputError("the metric 'haversine' needs two coordinates: latitude and longitude")
    beyond = np.flatnonzero(np.any(abs(degrees) > (90, 360), axis=1))
    if len(beyond):
        latitude, longitude = degrees[beyond[0]]
        raise InputError(f"{latitude:g}, {longitude:g} is no latitude and longitude in degrees")
    cosines = np.cos(np.radians(degrees[:, 0]))
    rows = []
    for k, point in enumerate(degrees[:-1]):
        haversines = np.sin(np.radians(degrees[k + 1 :] - point) / 2) ** 2
        rows.append(haversines[:, 0] + cosines[k] * cosines[k + 1 :] * haversines[:, 1])
    return 2 * _EARTH_RADIUS * np.arcsin(np.sqrt(np.minimum(np.concatenate(rows), 1)))
