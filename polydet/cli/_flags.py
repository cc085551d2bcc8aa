"""Flags that several commands share. Most are made from the options of a public function."""

import argparse
import re
from collections.abc import Callable, Collection
from dataclasses import asdict
from typing import Any, TypeAlias

from polydet import Limits
from polydet.base._errors import PolydetError
from polydet.base._methods import METHOD_NAMES
from polydet.base._options import Option, options_of

Function: TypeAlias = Callable[..., Any]

# These options say how the work is done, and the others what is asked.
_WORK = ("method", "workers", "checkpoint")
_UNITS = {"": 1, "k": 2**10, "m": 2**20, "g": 2**30, "t": 2**40}


def add_options(group: Any, function: Function, without: Collection[str] = ()) -> None:
    """Add a flag for each option that says what a function is asked."""
    for name, option in options_of(function).items():
        if name not in _WORK and name not in without:
            _add_flag(group, name, option)


def _add_flag(group: Any, name: str, option: Option) -> None:
    if option.flag is None:
        return
    metavar, parse, action = option.flag
    settings: dict[str, Any] = {"help": option.help.replace("%", "%%"), "action": "store_true"}
    if parse:
        settings |= {"action": action, "type": checked(parse), "metavar": metavar}
    if name == "method":
        settings["choices"] = METHOD_NAMES
        settings["help"] += f" One of: {', '.join(METHOD_NAMES)}."
    group.add_argument("--" + name.replace("_", "-"), **settings)


def checked(parse: Callable[[str], Any]) -> Callable[[str], Any]:
    """Make a parser's errors name their cause, where argparse would name the parser."""

    def parsed(text: str) -> Any:
        try:
            return parse(text)
        except PolydetError as error:
            raise argparse.ArgumentTypeError(str(error)) from None
        except ValueError:
            raise argparse.ArgumentTypeError(f"cannot read {text!r}") from None

    return parsed


def arguments_for(function: Function, flags: argparse.Namespace) -> dict[str, Any]:
    """Return the options of a function that the user has set by flags."""
    known = options_of(function)
    given = {name: getattr(flags, name, None) for name in known if known[name].flag}
    arguments = {name: x for name, x in given.items() if x is not None and x is not False}
    if "limits" in known:
        arguments["limits"] = limits_of(flags)
    if "progress" in known:
        arguments["progress"] = flags.progress
    return arguments


def add_work(parser: argparse.ArgumentParser, function: Function) -> Any:
    """Add the flags that say how a function does its work, and return their group."""
    group = parser.add_argument_group("the work")
    for name, option in options_of(function).items():
        if name in _WORK:
            _add_flag(group, name, option)
    add = group.add_argument
    add("--scheduler", metavar="ADDRESS", help="Do the work on this Dask cluster.")
    add("--no-progress", dest="progress", action="store_false", help="Show no progress bar.")
    add(
        "--max-seconds",
        type=float,
        metavar="S",
        help="Refuse work that is estimated to take longer on one core. The default is 3600.",
    )
    add_sizes(group)
    return group


def add_sizes(group: Any) -> None:
    group.add_argument(
        "--max-memory",
        type=_size,
        metavar="SIZE",
        help="Refuse work that needs more memory, such as 500M or 16G. The default is 4G.",
    )
    group.add_argument(
        "--max-file-size",
        type=_size,
        metavar="SIZE",
        help="Refuse a file that is larger once decompressed. The default is 128M.",
    )


def limits_of(flags: argparse.Namespace) -> Limits:
    given = {name: getattr(flags, f"max_{name}", None) for name in asdict(Limits())}
    return Limits(**{name: value for name, value in given.items() if value is not None})


def _size(text: str) -> float:
    match = re.fullmatch(r"(\d+\.?\d*|inf) ?([kmgt]?)(?:i?b)?", text.lower())
    if not match:
        raise argparse.ArgumentTypeError(f"{text!r} is not a size such as 500M or 16G")
    return float(match[1]) * _UNITS[match[2]]
