"""`polydet count`."""

import argparse
from dataclasses import asdict
from typing import Any

import polydet
from polydet import Graph, InputError
from polydet.base._limits import refusal
from polydet.base._words import bytes_text, duration_text
from polydet.cli import _destination, _distributions, _flags, _graphs, _pictures
from polydet.cli._output import print_fields, write_record
from polydet.questions._symbols import symbols_of
from polydet.rings._numbers import Exact, abridged, parse_number, to_text

SUMMARY = "count the spanning trees of each weight"
EXAMPLE = "polydet count roads.csv --within 10"


def bins(text: str) -> int | list[Exact | float]:
    if "," not in text:
        return int(text)
    return [float(word) if "inf" in word else parse_number(word) for word in text.split(",")]


def configure(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("what to count (default: each weight, exactly)")
    add = group.add_mutually_exclusive_group().add_argument
    add("--moments", action="store_true", help="Give only the mean and variance of the weight.")
    add("--approximate", action="store_true", help="Give the logarithm of each count, in doubles.")
    add(
        "--bins",
        type=bins,
        metavar="N",
        help="Give a histogram, for any real weights: N equal bins, or boundaries as A,B,….",
    )
    trees = _graphs.add_question(parser, polydet.weight_moments)
    trees.add_argument(
        "--minimum", dest="within", action="store_const", const=0, help="The same as --within 0."
    )
    _graphs.add_file(parser)
    output = _destination.add_output(parser)
    _pictures.add_plot(output, "the distribution")
    output.add_argument("--log", action="store_true", help="Draw it on a logarithmic scale.")
    work = _flags.add_work(parser, polydet.wst_polynomial)
    work.add_argument("--dry-run", action="store_true", help="Print the estimated cost, and stop.")


def run(flags: argparse.Namespace) -> None:
    if flags.moments and (flags.dry_run or flags.plot):
        raise InputError("--moments takes neither --dry-run nor --plot")
    if flags.weights and flags.approximate:
        raise InputError("--weights counts exactly, and so does not go with --approximate")
    if flags.bins is not None and (
        flags.weights or flags.dry_run or flags.method not in (None, "auto")
    ):
        raise InputError("--bins takes none of --weights, --method and --dry-run")
    graph = _graphs.read(flags)
    if flags.dry_run:
        _show_estimate(graph, flags)
        return
    if symbols_of(graph, flags.multiplicity) and not (
        flags.moments or flags.approximate or flags.plot or flags.bins
    ):
        _show_polynomial(graph, flags)
        return
    result = _count(graph, flags)
    with _destination.saved(flags):
        _distributions.show(result, graph, flags)
    _pictures.save(flags, result, **({} if flags.weights else {"log": flags.log}))


def _count(graph: Graph, flags: argparse.Namespace) -> Any:
    if flags.moments:
        return _graphs.ask(polydet.weight_moments, flags, graph)
    if flags.bins is not None:
        return _graphs.ask(polydet.weight_histogram, flags, graph, flags.bins)
    if flags.weights:
        return _graphs.ask(polydet.joint_counts, flags, graph, flags.weights)
    return _graphs.ask(polydet.wst_polynomial, flags, graph, approximate=flags.approximate)


def _show_polynomial(graph: Graph, flags: argparse.Namespace) -> None:
    from polydet.cli._expressions import show_expression

    polynomial = _graphs.ask(polydet.count_trees, flags, graph)
    with _destination.saved(flags):
        if not (flags.json or flags.csv):
            print_fields(_graphs.heading(graph, flags, _graphs.HOW_TO_USE_WEIGHTS))
        show_expression(polynomial, flags)


def _show_estimate(graph: Graph, flags: argparse.Namespace) -> None:
    arguments = _flags.arguments_for(polydet.estimate, flags) | _graphs.named_parts(flags, graph)
    estimate = polydet.estimate(graph, approximate=flags.approximate, **arguments)
    reason = refusal(_flags.limits_of(flags), estimate)
    points = to_text(estimate.points)
    full = {
        **_graphs.size_of(graph),
        **asdict(estimate),
        "points": points,
        "refusal": reason or None,
    }
    brief = {**_graphs.heading(graph, flags), "method": estimate.method, "points": abridged(points)}
    if estimate.is_possible:
        brief["primes"] = f"{estimate.primes:,}"
        brief["memory"] = bytes_text(estimate.memory)
        brief["time"] = f"{duration_text(estimate.seconds)} on one core"
    if reason:
        brief["refused"] = reason
    write_record(flags, full, brief)
