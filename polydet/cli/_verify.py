"""`polydet verify`."""

import argparse
import os
import re
from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

import polydet
from polydet import Difference, InputError
from polydet.base._errors import located
from polydet.base._files import decode, name_of, read_bytes
from polydet.base._words import plural
from polydet.cli import _flags, _graphs
from polydet.cli._output import DifferenceFound, print_table, write_csv, write_json
from polydet.rings._numbers import abridged, to_text
from polydet.rings._printing import number_text
from polydet.verification._claims import as_claim, load_json

SUMMARY = "compare another program's answer with the truth"

_MATRIX = re.compile(r"\.(npy|mat|m|sce)$|^\s*(\[|Matrix\()")


def configure(parser: argparse.ArgumentParser) -> None:
    _graphs.add_graph(parser)
    parser.add_argument(
        "claim", metavar="CLAIM", help="a file or text: a total, a distribution or a determinant"
    )
    group = parser.add_argument_group("the comparison")
    add = group.add_argument
    add(
        "--det",
        action="store_true",
        help="FILE is a matrix, as for `polydet det`; also seen from its content",
    )
    add("--samples", action="store_true", help="CLAIM lists random trees, to be tested for bias")
    add("--quick", action="store_true", help="at random points only, without computing the answer")
    _flags.add_comparison(group)
    _flags.add_selection(parser, "with --samples, the trees (default: all)")
    _flags.add_output(parser)
    _flags.add_work(parser, methods=False)


def run(options: argparse.Namespace) -> None:
    work, selection = _flags.work_of(options), _flags.selection_of(options)
    if options.file == options.claim == "-":
        raise InputError("only one of FILE and CLAIM can be standard input")
    if not options.samples and any(value is not None for value in selection.values()):
        raise InputError("--total, --within, --epsilon and --damping go with --samples")
    literal = options.claim != "-" and not os.path.exists(options.claim)
    literal &= not re.search(r"[A-Za-z]{2}|\.[A-Za-z]", re.sub(r'"\w+"', "", options.claim))
    with located("the claim" if literal else name_of(options.claim)):
        text = options.claim if literal else decode(read_bytes(options.claim, work["limits"]))
        claim: Any = _trees(text) if options.samples else as_claim(text)
    if options.samples:
        graph, trees = _graphs.read(options)
        _show_uniformity(polydet.check_samples(graph, claim, **selection, **trees, **work), options)
        return
    comparison = {
        "modulus": options.modulus,
        "tolerance": options.tolerance,
        "quick": options.quick,
    }
    if options.det or _is_matrix(options):
        from polydet.cli._matrices import read_matrix_argument

        verdict = polydet.verify_det(
            read_matrix_argument(options.file, None, work["limits"]), claim, **comparison, **work
        )
    else:
        graph, trees = _graphs.read(options)
        verdict = polydet.verify(graph, claim, **comparison, **trees, **work)
    if options.json:
        write_json(asdict(verdict) | {"differences": as_records(verdict.differences)})
    elif options.csv:
        write_csv(
            Difference._fields,
            (list(record.values()) for record in as_records(verdict.differences)),
        )
    elif verdict:
        print(
            "right"
            + f"; a wrong claim passes with a chance below {1.5 * verdict.error_probability:.0e}"
            * options.quick
        )
    else:
        print(
            "wrong" + f" in {plural(len(verdict.differences), 'term')}" * bool(verdict.differences)
        )
        print_differences(verdict.differences, verdict.causes)
    if not verdict:
        raise DifferenceFound


def _is_matrix(options: argparse.Namespace) -> bool:
    if options.format or not os.path.isfile(options.file):
        return not options.format and bool(_MATRIX.search(options.file))
    with open(options.file, encoding="utf-8-sig", errors="replace") as file:
        return bool(_MATRIX.search(options.file) or _MATRIX.match(file.read(200)))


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
        trees += [list(map(int, words))] if words else []
    return trees


def as_records(differences: Sequence[Difference]) -> list[dict[str, Any]]:
    def text(number: Any) -> str | None:
        return (
            None if number is None else number_text(number) if number.imag else to_text(number.real)
        )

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


def _show_uniformity(found: polydet.Uniformity, options: argparse.Namespace) -> None:
    if options.json:
        worst = (
            []
            if found
            else [{"edge": found.edge, "claimed": found.observed, "expected": found.expected}]
        )
        write_json(asdict(found) | {"differences": worst})
    elif options.csv:
        write_csv(
            list(asdict(found)), [list((asdict(found) | {"invalid": len(found.invalid)}).values())]
        )
    elif found.invalid:
        print(
            f"wrong: {plural(len(found.invalid), 'sample')} not among the selected trees, "
            f"the first at position {found.invalid[0]}"
        )
    else:
        print(f"{'no bias found' if found else 'biased'} (p = {found.p_value:.2g})")
        print(f"edge {found.edge} deviates most: {found.observed:.2%}, not {found.expected:.2%}")
    if not found:
        raise DifferenceFound
