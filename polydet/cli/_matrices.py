"""The matrix that a command works on: its flags, and reading it."""

import argparse
import os
import re
from collections.abc import Callable
from functools import partial
from typing import Any

from polydet.base._errors import located
from polydet.base._files import name_of
from polydet.base._limits import Limits
from polydet.cli import _destination, _flags
from polydet.io.matrices._read import read_operand
from polydet.matrices._operand import Operand, as_operand, as_symbolic
from polydet.questions._vocabulary import names


def add_matrix(parser: argparse.ArgumentParser, function: _flags.Function) -> Any:
    """Add the matrix and the flags for a function of it. Return the group for the output."""
    parser.add_argument(
        "matrix",
        metavar="FILE_OR_TEXT",
        help="Text such as '[1+s, 2; 3, s]', a file of such text, a .npy or .mat file, or -.",
    )
    group = parser.add_argument_group("the matrix")
    add_reading(group)
    _flags.add_options(group, function)
    output = _destination.add_output(parser)
    _flags.add_work(parser, function)
    return output


def add_reading(group: Any) -> None:
    group.add_argument("--name", help="The variable to take from a file of MATLAB or Octave.")
    text = "The variables, in the order for the result. By default they are sorted by name."
    group.add_argument("--variables", type=names, metavar="X,Y,…", help=text)


def read(flags: argparse.Namespace, source: Any = None, *, square: bool = True) -> Operand:
    convert = partial(as_symbolic, variables=flags.variables)
    limits = _flags.limits_of(flags)
    return read_matrix_argument(source or flags.matrix, flags.name, limits, convert, square)


def read_matrix_argument(
    given: Any,
    name: str | None,
    limits: Limits,
    convert: Callable[[Any], Operand] = as_operand,
    square: bool = True,
) -> Operand:
    """Read a file, or take the argument itself as a matrix if it names none."""
    is_text = isinstance(given, str) and not os.path.exists(given)
    is_text = is_text and bool(re.search(r"[\[{;,^*+\n]", given))
    with located(None if is_text else name_of(given)):
        operand = convert(given) if is_text else read_operand(given, name, limits, convert)
        if square:
            operand.require_square()
    return operand
