"""The labels of vertices as JSON values."""

from collections.abc import Hashable
from math import isfinite
from numbers import Integral
from typing import Any

from polydet.base._errors import InputError
from polydet.rings._numbers import quoted


def plain_label(label: Hashable) -> Any:
    """Return a JSON value, from which `label_of` restores an equal label."""
    if label is None or isinstance(label, str | bool):
        return label
    if isinstance(label, Integral) and abs(int(label)) < 10**600:
        return int(label)
    if isinstance(label, float) and isfinite(label):
        return float(label)
    if isinstance(label, tuple):
        return list(map(plain_label, label))
    raise InputError(
        f"the label {quoted(label)} cannot be saved; use text, ints, floats or tuples of those"
    )


def label_of(plain: Any) -> Hashable:
    return tuple(map(label_of, plain)) if isinstance(plain, list) else plain
