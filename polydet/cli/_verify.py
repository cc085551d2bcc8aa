"""`polydet verify`."""

import argparse
import os
import re
from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

import polydet
from polydet import Difference, Graph, InputError, Uniformity, Verdict
from polydet.base._errors import located
from polydet.base._files import decode, name_of, read_bytes
from polydet.base._notices import at_terminal
from polydet.base._words import plural
from polydet.cli import _destination, _flags, _graphs, _running
from polydet.cli._output import DifferenceFound, print_notice, print_table, write_csv, write_json
from polydet.rings._numbers import abridged, to_text
from polydet.rings._printing import number_text
from polydet.verification._claims import as_claim, load_json

SUMMARY = "compare another program's answer with the truth"
EXAMPLE = "polydet verify roads.csv my_counts.txt"

_MATRIX = re.compile(r"\.(npy|mat|m|sce)$|^\s*(\[|Matrix\()")


def configure(parser: argparse.ArgumentParser) -> None:
    _graphs.add_file(parser, "A graph or a matrix, or - for standard input.")
    add = parser.add_argument
    add("claim", metavar="CLAIM", help="A total, a distribution or a determinant: a file, or text.")
    add("--det", action="store_true", help="Take FILE as a matrix, even if it looks like a graph.")
    add(
        "--samples", action="store_true", help="Take CLAIM as random trees, and test them for bias."
    )
    _graphs.add_question(parser, polydet.verify, "the comparison, and which trees")
    _destination.add_output(parser)
    _flags.add_work(parser, polydet.verify)


def run(flags: argparse.Namespace) -> None:
    if flags.file == flags.claim == "-":
        raise InputError("only one of FILE and CLAIM can be standard input")
    claim = _read_claim(flags)
    found: Uniformity | Verdict
    if flags.samples:
        found = _graphs.ask(polydet.check_samples, flags, _read_graph(flags), claim)
    elif flags.det or _is_matrix(flags):
        found = _verify_det(flags, claim)
    else:
        found = _graphs.ask(polydet.verify, flags, _read_graph(flags), claim)
    with _destination.saved(flags):
        if isinstance(found, Verdict):
            _show_verdict(found, flags)
        else:
            _show_uniformity(found, flags)
    if not found:
        raise DifferenceFound


def _read_claim(flags: argparse.Namespace) -> Any:
    given = flags.claim
    has_words = re.search(r"[A-Za-z]{2}|\.[A-Za-z]", re.sub(r'"\w+"', "", given))
    is_text = given != "-" and not os.path.exists(given) and not has_words
    with located("the claim" if is_text else name_of(given)):
        text = given if is_text else decode(read_bytes(given, _flags.limits_of(flags)))
        return _trees(text) if flags.samples else as_claim(text)


def _read_graph(flags: argparse.Namespace) -> Graph:
    graph = _graphs.read(flags)
    if at_terminal() and not (flags.json or flags.csv):
        print_notice(f"read {_graphs.summary(graph, flags)}")
    return graph


def _verify_det(flags: argparse.Namespace, claim: Any) -> Verdict:
    from polydet.cli._matrices import read_matrix_argument

    for_trees = _flags.arguments_for(polydet.verify, flags).keys()
    if unused := for_trees - _flags.arguments_for(polydet.verify_det, flags).keys():
        raise InputError(f"--{min(unused).replace('_', '-')} is for a graph, and this is a matrix")
    matrix = read_matrix_argument(flags.file, None, _flags.limits_of(flags))
    return _running.call(polydet.verify_det, flags, matrix, claim)


def _show_verdict(verdict: Verdict, flags: argparse.Namespace) -> None:
    records = as_records(verdict.differences)
    if flags.json:
        write_json(asdict(verdict) | {"differences": records})
    elif flags.csv:
        write_csv(Difference._fields, (list(record.values()) for record in records))
    elif verdict and flags.quick:
        chance = 1.5 * verdict.error_probability  # So that it is not rounded down.
        print(f"right; a wrong claim passes with a chance below {chance:.0e}")
    elif verdict:
        print("right")
    else:
        print(f"wrong in {plural(len(records), 'term')}" if records else "wrong")
        print_differences(verdict.differences, verdict.causes)


def _is_matrix(flags: argparse.Namespace) -> bool:
    if flags.format or not os.path.isfile(flags.file):
        return not flags.format and bool(_MATRIX.search(flags.file))
    with open(flags.file, encoding="utf-8-sig", errors="replace") as file:
        return bool(_MATRIX.search(flags.file) or _MATRIX.match(file.read(200)))


def _trees(text: str) -> list[list[int]]:
    """Our JSON, or a line of edges' positions for each tree."""
    if text.lstrip().startswith("{"):
        listed = load_json(text).get("trees")
        if not isinstance(listed, list):
            raise InputError("expected a list of `trees`")
        text = "\n".join(map(str, listed)).replace("'", "")
    trees = []
    for line, row in enumerate(text.split("\n"), 1):
        words = re.sub(r"[][(),;]", " ", row).split()
        if not all(word.isdecimal() and len(word) < 19 for word in words):
            raise InputError("expected the positions of a tree's edges", line=line)
        if words:
            trees.append(list(map(int, words)))
    return trees


def as_records(differences: Sequence[Difference]) -> list[dict[str, Any]]:
    def text(number: Any) -> str | None:
        if number is None:
            return None
        return number_text(number) if number.imag else to_text(number.real)

    return [
        dict(zip(Difference._fields, map(text, difference), strict=True))
        for difference in differences
    ]


def print_differences(differences: Sequence[Difference], causes: Sequence[str]) -> None:
    for cause in causes:
        print(f"likely cause: {cause}")
    if differences:
        print_table(
            ("term", "claimed", "expected"),
            differences,
            lambda d: [abridged(text or "total", 32) for text in as_records([d])[0].values()],
        )


def _show_uniformity(found: Uniformity, flags: argparse.Namespace) -> None:
    fields = asdict(found)
    if flags.json:
        worst = {"edge": found.edge, "claimed": found.observed, "expected": found.expected}
        write_json(fields | {"differences": [] if found else [worst]})
    elif flags.csv:
        fields["invalid"] = len(found.invalid)
        write_csv(list(fields), [list(fields.values())])
    elif found.invalid:
        print(
            f"wrong: {plural(len(found.invalid), 'sample')} not among the selected trees, "
            f"the first at position {found.invalid[0]}"
        )
    else:
        print(f"{'no bias found' if found else 'biased'} (p = {found.p_value:.2g})")
        print(f"edge {found.edge} deviates most: {found.observed:.2%}, not {found.expected:.2%}")
