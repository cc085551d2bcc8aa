"""Printing the results of `polydet count`."""

import argparse
from functools import partial, singledispatch

from polydet import (
    ApproximateDistribution,
    Graph,
    JointDistribution,
    Moments,
    WeightDistribution,
    WeightHistogram,
)
from polydet.base._words import plural
from polydet.cli import _graphs, _pictures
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
from polydet.rings._numbers import Exact, abridged, exact, rounded, to_text
from polydet.storage import _counts, _histograms
from polydet.trees._distribution import count_text
from polydet.trees.approximate._weight_histogram import bin_cells, scientific


@singledispatch
def show(result: object, graph: Graph, flags: argparse.Namespace) -> None:
    raise NotImplementedError(type(result))


@show.register
def _moments(moments: Moments, graph: Graph, flags: argparse.Namespace) -> None:
    size = _graphs.size_of(graph)
    if flags.json:
        write_json(_counts.moments_fields(moments, **size))
        return
    named = moments._asdict()
    brief = {name: "none" if x is None else rounded(exact(x)) for name, x in named.items()}
    full = {name: None if x is None else count_text(x) for name, x in named.items()}
    write_record(flags, size | full, _graphs.heading(graph, flags) | brief)


@show.register
def _exact_counts(counts: WeightDistribution, graph: Graph, flags: argparse.Namespace) -> None:
    if flags.json:
        write_json(_counts.counts_fields(counts, **_graphs.size_of(graph)))
        return
    if flags.csv:
        if counts.truncated:
            print_notice(f"truncated: these are only the trees of weight {_extent(counts)}")
        write_csv(("weight", "count"), _counts.count_rows(counts))
        return
    width = screen_width() - 20
    fields = _graphs.heading(graph, flags)
    fields["trees"] = _total_text(counts.counted, counts.exact, width)
    if counts.truncated:
        fields["truncated"] = f"only the trees of weight {_extent(counts)} are counted"
    elif counts.mean is not None and counts.variance is not None:
        least, median, most = (to_text(counts.quantile(share)) for share in (0, 0.5, 1))
        fields["weights"] = f"{least} to {most}, median {median}"
        fields["mean"] = rounded(exact(counts.mean))
        fields["variance"] = rounded(exact(counts.variance))
    if len(counts) > 1:
        fields["shape"] = _pictures.histogram(counts.terms(), min(width, 60))
    print_fields(fields)

    def cells(weight: Exact) -> tuple[str, str]:
        return to_text(weight), abridged(count_text(counts[weight]), width)

    if counts:
        print_table(("weight", "trees"), list(counts), cells)


def _extent(counts: WeightDistribution) -> str:
    low, high = counts.window
    if low is None:
        return f"at most {to_text(high or 0)}"
    return f"at least {to_text(low)}" if high is None else to_text(low)


def _total_text(total: Exact | float, is_exact: bool, width: int) -> str:
    text = abridged(count_text(total), width)
    return text if is_exact else f"{text} (approximate)"


@show.register
def _joint_counts(counts: JointDistribution, graph: Graph, flags: argparse.Namespace) -> None:
    if flags.json:
        write_json(_counts.joint_fields(counts, **_graphs.size_of(graph)))
        return
    if flags.csv:
        write_csv((*map(as_cell, counts.names), "count"), _counts.joint_rows(counts))
        return
    width = screen_width() - 30
    fields = _graphs.heading(graph, flags)
    fields["trees"] = _total_text(counts.total, counts.exact, width)
    fields["totals"] = f"{plural(len(counts), 'combination')}; the Pareto front is below"
    print_fields(fields)

    def cells(totals: tuple[Exact, ...]) -> tuple[str, ...]:
        return *map(to_text, totals), abridged(count_text(counts[totals]), width)

    print_table((*map(as_shown, counts.names), "trees"), counts.pareto(), cells)


@show.register
def _logarithms(found: ApproximateDistribution, graph: Graph, flags: argparse.Namespace) -> None:
    if flags.json:
        write_json(_counts.logarithms_fields(found, **_graphs.size_of(graph)))
        return
    rows = _counts.logarithm_rows(found)
    if flags.csv:
        write_csv(("weight", "log_count", "error"), rows)
        return
    fields = _graphs.heading(graph, flags)
    fields["trees"] = scientific(found.log_total) if rows else "0"
    fields["approximate"] = f"{found.resolved.sum():,} of {len(found.logs):,} counts resolved"
    print_fields(fields)

    def cells(row: tuple[str, float | None, float | None]) -> tuple[str, str, str]:
        weight, logarithm, error = row
        if logarithm is None:
            return weight, "unresolved", ""
        return weight, scientific(logarithm), f"{error:.0e}"

    print_table(("weight", "trees", "relative error"), rows, cells)


@show.register
def _bins(histogram: WeightHistogram, graph: Graph, flags: argparse.Namespace) -> None:
    if flags.json:
        write_json(_histograms.histogram_fields(histogram, **_graphs.size_of(graph)))
        return
    if flags.csv:
        boundaries = histogram.boundaries.tolist()
        columns = boundaries, boundaries[1:], histogram.logs.tolist(), histogram.errors.tolist()
        write_csv(("lower", "upper", "log_count", "error"), zip(*columns, strict=False))
        return
    fields = _graphs.heading(graph, flags)
    fields["trees"] = scientific(histogram.log_total)
    fields["approximate"] = f"the largest relative error is {histogram.errors.max():.0e}"
    print_fields(fields)
    header = "from", "to", "trees", "relative error"
    print_table(header, range(len(histogram)), partial(bin_cells, histogram))
