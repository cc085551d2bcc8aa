"""Complete graphs on points, with their distances as weights."""

from collections.abc import Hashable, Mapping, Sequence
from contextlib import suppress
from itertools import chain
from typing import Any

import numpy as np

from polydet.base._arrays import integers, is_list, largest
from polydet.base._errors import InputError
from polydet.base._limits import Limits, require_size
from polydet.base._words import plural
from polydet.graphs._column import Column
from polydet.graphs._parts import Parts
from polydet.rings._numbers import quoted

# These metrics scale with a power of the coordinates, and take integers to integers.
_EXACT_POWERS = {"cityblock": 1, "chebyshev": 1, "sqeuclidean": 2}
_SYNONYMS = {"manhattan": "cityblock"}


def from_points(
    points: Any, metric: Any, labels: Sequence[Hashable] | None, limits: Limits
) -> Parts:
    """See `Graph.from_points`."""
    if isinstance(points, Mapping):
        points, labels = list(points.values()), list(points) if labels is None else labels
    elif hasattr(points, "columns") and hasattr(points, "index") and labels is None:
        labels = points.index.tolist()
    rows = points.to_numpy() if hasattr(points, "to_numpy") else points
    if not is_list(rows):
        raise InputError(f"expected a list of points, not {quoted(points)}")
    size, rows = len(rows), [list(p) if is_list(p) or isinstance(p, str) else [p] for p in rows]
    require_size(limits, vertices=size, edges=size * (size - 1) // 2)
    if odd := [k for k, row in enumerate(rows) if len(row) != len(rows[0]) or not row]:
        raise InputError(
            f"point {odd[0]} has {plural(len(rows[odd[0]]), 'coordinate')}, and point 0 has "
            f"{len(rows[0])}"
        )
    labels = tuple(range(size) if labels is None else labels)
    if not len(set(labels)) == len(labels) == size:
        raise InputError(f"the points need {plural(size, 'different label')}")
    tails, heads = np.triu_indices(size, 1)
    weight = distances(rows, metric) if size > 1 else Column(tails)
    coordinates = {}
    if size and len(rows[0]) == 2 and metric != "hamming":
        with suppress(ValueError, TypeError, OverflowError):
            coordinates = {
                label: (float(x), float(y)) for label, (x, y) in zip(labels, rows, strict=True)
            }
    return Parts(labels, tails, heads, weight, False, coordinates=coordinates)


def distances(rows: list[list[Any]], metric: Any) -> Column:
    """Between all pairs. For the common metrics, equal distances come out exactly equal."""
    from scipy.spatial.distance import pdist

    metric, cells = _SYNONYMS.get(metric, metric), list(chain.from_iterable(rows))
    if metric == "hamming":
        if any(cell is None or cell != cell for cell in cells):
            raise InputError("a point has a missing value")
        codes: dict[Any, int] = {}
        profiles = np.reshape(
            [codes.setdefault(cell, len(codes)) for cell in cells], (len(rows), -1)
        )
        return Column(np.rint(pdist(profiles, metric) * profiles.shape[1]).astype(np.int64))
    try:
        column = Column.of(cells)
        (whole, scale), doubles = column.exact, column.doubles.reshape(len(rows), -1)
    except InputError:
        raise InputError(
            "every coordinate must be a finite number, unless the metric is 'hamming'"
        ) from None
    integral = "sqeuclidean" if metric == "euclidean" else metric
    power = _EXACT_POWERS.get(integral, 0)
    if power and (2 * largest(whole)) ** power * doubles.shape[1] < 2**53 and scale < 2**53:
        found = pdist(whole.reshape(doubles.shape).astype(float), integral)
        if metric == "euclidean":
            return Column(np.sqrt(found) / scale)
        return Column(integers(found.astype(np.int64)), scale**power)
    try:
        with np.errstate(all="ignore"):
            found = pdist(doubles, metric)
    except (ValueError, TypeError) as error:
        raise InputError(f"the metric {quoted(metric)} cannot be used: {error}") from None
    if not np.isfinite(found).all():
        raise InputError(f"the metric {quoted(metric)} is not finite for some pair of points")
    return Column(found)
