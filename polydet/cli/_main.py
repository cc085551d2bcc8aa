"""The entry point: parsing, and turning errors into messages and exit statuses."""

import argparse
import errno
import io
import os
import sys
from collections.abc import Sequence
from contextlib import suppress
from importlib import import_module

from polydet import PolydetError, __version__
from polydet.base._notices import strictly
from polydet.cli import _destination, _pictures
from polydet.cli._output import DifferenceFound, notices_shown, print_notice

_COMMANDS = (
    "show",
    "count",
    "densities",
    "sample",
    "partition",
    "entropy",
    "stationary",
    "resistance",
    "solve",
    "det",
    "inverse",
    "linsolve",
    "nullspace",
    "eigenvalues",
    "verify",
    "check",
    "generate",
    "compile",
)

_DIFFERENT, _REFUSED, _INTERRUPTED, _PIPE_CLOSED = 1, 2, 130, 141


def main(arguments: Sequence[str] | None = None) -> int:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # Windows would write a pipe or a file in a code page that lacks most letters.
            piped = os.name == "nt" and not stream.isatty() and "PYTHONIOENCODING" not in os.environ
            stream.reconfigure(encoding="utf-8" if piped else None, errors="backslashreplace")
    words = sys.argv[1:] if arguments is None else arguments
    try:
        flags = _parse(words)
        with notices_shown(), strictly(flags.strict):
            _destination.prepare(flags)
            _pictures.prepare(flags)
            flags.run(flags)
        sys.stdout.flush()
    except DifferenceFound:
        return _DIFFERENT
    except KeyboardInterrupt:
        print_notice("interrupted")
        if arguments is None:  # Python's own exit takes half a second once Numba is loaded.
            with suppress(OSError, KeyboardInterrupt):
                sys.stdout.flush()
            os._exit(_INTERRUPTED)
        return _INTERRUPTED
    except (PolydetError, OSError, MemoryError) as error:
        if _is_closed_pipe(error):  # The reader, such as `head`, has seen enough.
            _discard_output()
            return _PIPE_CLOSED
        print_notice(f"error: {str(error) or 'out of memory'}")
        if isinstance(error, OSError) and error.filename is None:  # Writing the output failed.
            _discard_output()
        return _REFUSED
    return 0


def _is_closed_pipe(error: Exception) -> bool:
    """Windows reports a write to a closed pipe as an invalid argument."""
    invalid = isinstance(error, OSError) and (error.errno, error.filename) == (errno.EINVAL, None)
    return isinstance(error, BrokenPipeError) or (os.name == "nt" and invalid)


def _discard_output() -> None:
    """Python flushes once more at exit, which must not fail again."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def _parse(words: Sequence[str]) -> argparse.Namespace:
    named = [name for name in _COMMANDS if name in words[:1]]
    parser = _parser(named or _COMMANDS)
    flags, rest = parser.parse_known_args(words)
    if hasattr(flags, "ends") and not any(word.startswith("--") for word in rest):
        flags.ends += rest  # argparse misses optional positional arguments that follow a flag.
    elif rest:
        parser.error(f"unrecognized arguments: {' '.join(rest)}")
    return flags


def _parser(names: Sequence[str]) -> argparse.ArgumentParser:
    """Make a parser of only these commands, since each loads its own part of the library."""
    parser = argparse.ArgumentParser(
        prog="polydet",
        description="Count spanning trees by weight, and take determinants of polynomial matrices.",
        epilog="polydet COMMAND --help lists the flags of a command, with an example.",
    )
    parser.add_argument("--version", action="version", version=f"polydet {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for name in names:
        module = import_module(f"polydet.cli._{name}")
        command = commands.add_parser(
            name,
            help=module.SUMMARY,
            description=f"{module.SUMMARY[0].upper()}{module.SUMMARY[1:]}.",
            epilog=f"example:\n  {module.EXAMPLE}",
            formatter_class=argparse.RawDescriptionHelpFormatter,
            allow_abbrev=False,  # So a new flag never changes the meaning of an old command line.
        )
        module.configure(command)
        command.add_argument("--strict", action="store_true", help="Make any notice an error.")
        command.set_defaults(run=module.run)
        positional = [action for action in command._actions if not action.option_strings]
        inputs = " ".join(str(action.metavar or action.dest.upper()) for action in positional)
        command.usage = f"polydet {name} {inputs} [flags]".replace("  ", " ")
    return parser
