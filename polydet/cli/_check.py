"""`polydet check`."""

import argparse
from dataclasses import asdict
from itertools import count
from pathlib import Path

from polydet import check
from polydet.base._words import plural
from polydet.cli import _flags
from polydet.cli._output import DifferenceFound, print_notice, shortened, write_json
from polydet.cli._verify import as_records, print_differences
from polydet.io.graphs._write import SUFFIXES, write_graph
from polydet.verification._check import ANSWERS
from polydet.verification._families import FEATURES
from polydet.verification._programs import command_line, with_file, words_of

SUMMARY = "try another program on hard graphs, and shrink its first failure"


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "--run",
        dest="command",
        required=True,
        metavar="'CMD {}'",
        help="{} is the graph's file; no shell runs",
    )
    add(
        "--answer",
        choices=ANSWERS,
        default=ANSWERS[0],
        help="what it prints; default: `weight count` lines",
    )
    add("--format", choices=SUFFIXES, default="edges", help="of the file; default: `u v w` lines")
    add("--base", type=int, choices=(0, 1), default=1, help="the first vertex; default: 1")
    add(
        "--without",
        type=lambda text: text.split(","),
        action="extend",
        default=[],
        metavar="F,F,…",
        help=", ".join(FEATURES),
    )
    add("--cases", type=int, default=45, metavar="N", help="graphs to try; default: 45")
    add("--seed", type=int, default=0)
    add("--timeout", type=float, default=30, metavar="S", help="for each run; default: 30")
    _flags.add_comparison(parser)
    add("--json", action="store_true", help="print everything, as JSON")


def run(options: argparse.Namespace) -> None:
    names = (
        "answer",
        "format",
        "base",
        "without",
        "cases",
        "seed",
        "timeout",
        "modulus",
        "tolerance",
    )
    report = check(options.command, **{name: getattr(options, name) for name in names})
    path, repeat = None, None
    if report.counterexample and (
        path := _save(write_graph(report.counterexample, options.format), SUFFIXES[options.format])
    ):
        repeat = command_line(with_file(words_of(options.command), path))
        if "{}" not in options.command:
            repeat += f" < {command_line([str(path)])}"
    if options.json:
        write_json(
            {
                "ok": report.ok,
                **asdict(report),
                "differences": as_records(report.differences),
                "file": path,
                "repeat": repeat,
            }
        )
    elif report.counterexample:
        print(f"{report.failure} on graph {report.cases}: {report.remark}")
        edges = shortened(" ".join(map(str, report.counterexample)), 300)
        print(f"shrunk to {plural(len(report.counterexample), 'edge')}: {edges}")
        print(f"repeat with: {repeat}\n" * bool(repeat), end="")
        print_differences(report.differences, report.causes)
    else:
        print(f"right on {'all ' * (report.cases > 1)}{plural(report.cases, 'graph')}")
    if not report:
        raise DifferenceFound


def _save(text: str, suffix: str) -> str | None:
    """In the current folder, under a name that is not taken."""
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
