"""Calling the library as the flags say: on this machine, or on a cluster."""

import argparse
from collections.abc import Callable
from typing import Any, TypeVar

from polydet.cli._flags import arguments_for

Result = TypeVar("Result")


def call(
    function: Callable[..., Result], flags: argparse.Namespace, *inputs: Any, **overrides: Any
) -> Result:
    """Call a public function with the options that the flags give, and then the overrides."""
    arguments = arguments_for(function, flags) | overrides
    if flags.scheduler is None:
        return function(*inputs, **arguments)

    from polydet.runtime._dask import connected

    with connected(flags.scheduler) as client:
        return function(*inputs, **arguments, executor=client)
