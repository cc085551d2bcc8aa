"""Histograms as JSON, which has no infinities: they are the texts "inf", "-inf" and "nan"."""

from math import isfinite
from typing import Any

import numpy as np

from polydet.base._errors import InputError
from polydet.storage._json import Fields, heading
from polydet.trees.approximate._weight_histogram import WeightHistogram, histogram_of

_KEYS = "boundaries", "logs", "errors"


def histogram_fields(histogram: WeightHistogram, **about: Any) -> dict[str, Any]:
    lists = {key: list(map(_written, getattr(histogram, key).tolist())) for key in _KEYS}
    return heading("histogram") | about | {"exact": False} | lists


def _written(number: float) -> float | str:
    return number if isfinite(number) else repr(number)


def read_histogram(fields: Fields) -> WeightHistogram:
    boundaries, logs, errors = (fields.take(key, lambda own: [*map(float, own)]) for key in _KEYS)
    if not 0 < len(boundaries) - 1 == len(logs) == len(errors):
        raise InputError("a histogram needs a logarithm and an error between each two boundaries")
    return histogram_of(boundaries, np.column_stack((logs, errors)))
