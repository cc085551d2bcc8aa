"""Keeping a call independent of the caller's settings for NumPy's errors and gmpy2's floats.

Both libraries keep their settings for each thread, so no other thread notices.
"""

from collections.abc import Callable
from functools import wraps
from typing import Any, TypeVar, cast

import gmpy2
import numpy as np

from polydet.base import _tuning as tuning

Function = TypeVar("Function", bound=Callable[..., Any])


def isolated(function: Function) -> Function:
    """Shield a public function, or one that starts a thread's work, from the caller's settings."""

    @wraps(function)
    def call(*arguments: Any, **options: Any) -> Any:
        errors = np.errstate(all=tuning.FLOAT_ERRORS, under="ignore")
        with errors, gmpy2.context(allow_release_gil=True):  # One product can take seconds.
            return function(*arguments, **options)

    return cast(Function, call)
