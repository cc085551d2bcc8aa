"""`polydet check`."""

import argparse
from dataclasses import asdict
from itertools import count
from pathlib import Path

from polydet import Report, check
from polydet.base._words import plural, shortened
from polydet.cli import _flags
from polydet.cli._output import DifferenceFound, print_notice, write_json
from polydet.cli._verify import as_records, print_differences
from polydet.io.graphs._write import SUFFIXES, write_graph
from polydet.questions._vocabulary import names
from polydet.verification._check import ANSWERS
from polydet.verification._families import FEATURES
from polydet.verification._programs import command_line, with_file, words_of

SUMMARY = "try another program on hard graphs, and shrink its first failure"
EXAMPLE = "polydet check --run './my_counter {}' --answer total"

_ARGUMENTS = ("answer", "format", "base", "without", "cases", "seed", "timeout")


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    text = "The program to try. {} stands for the graph's file, and no shell runs."
    add("--run", dest="command", required=True, metavar="'CMD {}'", help=text)
    text = "What the program prints. By default, a line `weight count` for each weight."
    add("--answer", choices=ANSWERS, default=ANSWERS[0], help=text)
    text = "The format of the graph's file. By default, a line `u v w` for each edge."
    add("--format", choices=SUFFIXES, default="edges", help=text)
    add("--base", type=int, choices=(0, 1), default=1, help="The first vertex. The default is 1.")
    text = f"Leave out graphs with these features: {', '.join(FEATURES)}."
    add("--without", type=names, action="extend", default=[], metavar="F,F,…", help=text)
    add("--cases", type=int, default=45, metavar="N", help="Try so many graphs, and not 45.")
    add("--seed", type=int, default=0, help="The same seed gives the same graphs.")
    add("--timeout", type=float, default=30, metavar="S", help="Allow each run so long, not 30 s.")
    _flags.add_options(parser, check)
    add("--json", action="store_true", help="Print everything, as JSON.")


def run(flags: argparse.Namespace) -> None:
    arguments = {name: getattr(flags, name) for name in _ARGUMENTS}
    report = check(flags.command, **arguments, **_flags.arguments_for(check, flags))
    path = None
    if report.counterexample:
        path = _save(write_graph(report.counterexample, flags.format), SUFFIXES[flags.format])
    repeat = _command_for(path, flags.command) if path else None
    if flags.json:
        fields = {"ok": report.ok, **asdict(report), "differences": as_records(report.differences)}
        write_json(fields | {"file": path, "repeat": repeat})
    else:
        _print(report, repeat)
    if not report:
        raise DifferenceFound


def _command_for(path: str, command: str) -> str:
    line = command_line(with_file(words_of(command), path))
    return line if "{}" in command else f"{line} < {command_line([path])}"


def _print(report: Report, repeat: str | None) -> None:
    if not report.counterexample:
        print(f"right on all {report.cases:,} graphs" if report.cases > 1 else "right on 1 graph")
        return
    print(f"{report.failure} on graph {report.cases}: {report.remark}")
    edges = shortened(" ".join(map(str, report.counterexample)), 300)
    print(f"shrunk to {plural(len(report.counterexample), 'edge')}: {edges}")
    if repeat:
        print(f"repeat with: {repeat}")
    print_differences(report.differences, report.causes)


def _save(text: str, suffix: str) -> str | None:
    """Write a file in the current folder, under a name that is not taken, and return the name."""
    for number in count(1):
        try:
            with (path := Path(f"counterexample-{number}{suffix}")).open("x") as file:
                file.write(text)
            return str(path)
        except FileExistsError:
            continue
        except OSError as error:
            print_notice(f"cannot save {path}: {error.strerror}")
            break
    return None
