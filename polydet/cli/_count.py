"""`polydet count`."""

import argparse
from dataclasses import asdict
from math import log
from typing import Any

import polydet
from polydet import ApproximateDistribution, Graph, InputError, LimitError, WeightDistribution
from polydet.base._limits import enforce
from polydet.base._words import bytes_text, duration_text, plural
from polydet.cli import _flags, _graphs, _long_runs, _pictures
from polydet.cli._output import (
    as_cell,
    as_shown,
    print_fields,
    print_notice,
    print_table,
    screen_width,
    write_csv,
    write_json,
    write_record,
)
from polydet.graphs._problem import problem_of
from polydet.rings._numbers import abridged, exact, rounded, to_text
from polydet.storage._counts import (
    count_rows,
    counts_fields,
    joint_fields,
    joint_rows,
    logarithm_rows,
    logarithms_fields,
    moments_fields,
)
from polydet.storage._json import text_of
from polydet.trees._distribution import count_text
from polydet.trees._joint import JointDistribution

SUMMARY = "count the spanning trees of each weight"


def configure(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("what to count")
    add = group.add_mutually_exclusive_group().add_argument
    add("--within", type=_flags.number, metavar="D", help="only trees at most D above the minimum")
    add("--minimum", dest="within", action="store_const", const=0, help="only the minimum trees")
    add("--moments", action="store_true", help="only the mean and variance of the weight")
    add("--approximate", action="store_true", help="logarithms of all counts, in doubles")
    _graphs.add_graph(parser, "any_root", "heaviest", "multiplicity", "weights")
    _pictures.add_plot(parser, "the distribution")
    parser.add_argument("--log", action="store_true", help="draw it on a logarithmic scale")
    _flags.add_output(parser)
    _flags.add_work(parser).add_argument(
        "--dry-run", action="store_true", help="print the estimated cost, and stop"
    )
    _long_runs.add_long_runs(parser)


def run(options: argparse.Namespace) -> None:
    if options.moments and (
        options.dry_run or options.heaviest or options.plot or options.method != "auto"
    ):
        raise InputError("--moments takes none of --dry-run, --heaviest, --plot and --method")
    if options.weights and (options.moments or options.approximate or options.within is not None):
        raise InputError("--weights counts all trees, without --within, --moments or --approximate")
    if not options.dry_run:
        _long_runs.prepare(options, options.file)
    graph, trees = _graphs.read(options)
    names = ("within", "heaviest", "approximate", "method")
    problem = problem_of(graph, "weight", **trees)
    question = {name: getattr(options, name) for name in names}
    if problem.obstacle:
        print_notice(f"no spanning tree: {problem.obstacle}")
    if options.dry_run:
        _show_estimate(graph, polydet.estimate(problem, **question), options)
        return
    with _long_runs.work_of(options) as work:
        if options.moments:
            result: Any = polydet.weight_moments(problem, **work)
        elif options.weights:
            result = polydet.joint_counts(problem, options.weights, method=options.method, **work)
        else:
            result = polydet.wst_polynomial(problem, **question, **work)
    show: Any = (
        _show_logarithms
        if options.approximate
        else _show_joint
        if options.weights
        else _show_counts
    )
    with _long_runs.saved(options):
        (_show_moments if options.moments else show)(graph, result, options)
    _pictures.save(options, result, **({} if options.weights else {"log": options.log}))


def _show_moments(graph: Graph, moments: polydet.Moments, options: argparse.Namespace) -> None:
    size, named = _graphs.size_of(graph), moments._asdict()
    if options.json:
        write_json(moments_fields(moments, **size))
    else:
        brief = {name: "none" if x is None else rounded(exact(x)) for name, x in named.items()}
        texts = {name: x if x is None else count_text(x) for name, x in named.items()}
        write_record(options, size | texts, {"graph": _graphs.summary(graph), **brief})


def _show_estimate(graph: Graph, estimate: polydet.Estimate, options: argparse.Namespace) -> None:
    refusal = None
    try:
        enforce(_flags.limits_of(options), estimate)
    except LimitError as error:
        refusal = str(error)
    points = to_text(estimate.points)
    write_record(
        options,
        {**_graphs.size_of(graph), **asdict(estimate), "points": points, "refusal": refusal},
        {
            "graph": _graphs.summary(graph),
            "method": estimate.method,
            "points": abridged(points),
            "primes": f"{estimate.primes:,}",
            "memory": bytes_text(estimate.memory),
            "time": f"{duration_text(estimate.seconds)} on one core",
            **({"refused": refusal} if refusal else {}),
        },
    )


def _show_counts(
    graph: Graph, distribution: WeightDistribution, options: argparse.Namespace
) -> None:
    low, high = distribution.window
    extent = f"at most {text_of(high)}" if low is None else f"at least {text_of(low)}"
    if options.json:
        write_json(counts_fields(distribution, **_graphs.size_of(graph)))
    elif options.csv:
        if distribution.truncated:
            print_notice(f"truncated: these are only the trees of weight {extent}")
        write_csv(("weight", "count"), count_rows(distribution))
    else:
        width = screen_width() - 20
        fields = {
            "graph": _graphs.summary(graph),
            "trees": abridged(count_text(distribution.counted), width)
            + " (approximate)" * (not distribution.exact),
        }
        if distribution.truncated:
            fields["truncated"] = f"only the trees of weight {extent} are counted"
        elif distribution.mean is not None and distribution.variance is not None:
            least, median, most = (to_text(distribution.quantile(share)) for share in (0, 0.5, 1))
            fields["weights"] = f"{least} to {most}, median {median}"
            fields |= {
                "mean": rounded(exact(distribution.mean)),
                "variance": rounded(exact(distribution.variance)),
            }
        if len(distribution) > 1:
            fields["shape"] = _pictures.histogram(distribution.terms(), min(width, 60))
        print_fields(fields)
        if distribution:
            print_table(
                ("weight", "trees"),
                list(distribution),
                lambda weight: (to_text(weight), abridged(count_text(distribution[weight]), width)),
            )


def _show_joint(graph: Graph, counts: JointDistribution, options: argparse.Namespace) -> None:
    if options.json:
        write_json(joint_fields(counts, **_graphs.size_of(graph)))
    elif options.csv:
        write_csv((*map(as_cell, counts.names), "count"), joint_rows(counts))
    else:
        front, width = counts.pareto(), screen_width() - 30
        print_fields(
            {
                "graph": _graphs.summary(graph),
                "trees": abridged(count_text(counts.total), width)
                + " (approximate)" * (not counts.exact),
                "totals": f"{plural(len(counts), 'combination')}; the Pareto front is below",
            }
        )
        print_table(
            (*map(as_shown, counts.names), "trees"),
            front,
            lambda totals: (*map(to_text, totals), abridged(count_text(counts[totals]), width)),
        )


def _show_logarithms(
    graph: Graph, found: ApproximateDistribution, options: argparse.Namespace
) -> None:
    if options.json:
        write_json(logarithms_fields(found, **_graphs.size_of(graph)))
    elif options.csv:
        write_csv(("weight", "log_count", "error"), logarithm_rows(found))
    else:
        rows = logarithm_rows(found)
        print_fields(
            {
                "graph": _graphs.summary(graph),
                "trees": _scientific(found.log_total) if rows else "0",
                "approximate": f"{found.resolved.sum():,} of {len(found.logs):,} counts resolved",
            }
        )
        print_table(
            ("weight", "trees", "relative error"),
            rows,
            lambda row: (
                (row[0], "unresolved", "")
                if row[1] is None
                else (row[0], _scientific(row[1]), f"{row[2]:.0e}")
            ),
        )


def _scientific(logarithm: float) -> str:
    exponent, fraction = divmod(logarithm / log(10) + 1e-7, 1)
    return f"≈{10**fraction:.4f}e{exponent:.0f}"
