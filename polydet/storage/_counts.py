"""Counts of trees, their logarithms and their moments."""

from collections.abc import Callable, Iterator
from fractions import Fraction
from math import isnan
from typing import Any

import numpy as np

from polydet.base._errors import InputError
from polydet.rings._approximate import Approximate, to_float
from polydet.rings._numbers import parse_number, to_text
from polydet.storage._json import Fields, by_number, heading, number_of, text_of
from polydet.trees._counting import Moments
from polydet.trees._distribution import WeightDistribution, count_text, distribution_of
from polydet.trees._joint import JointDistribution
from polydet.trees.approximate._distribution import ApproximateDistribution
from polydet.trees.approximate._logarithms import MAX_RANGE


def count_rows(counts: WeightDistribution) -> Iterator[tuple[str, str]]:
    return ((to_text(weight), count_text(count)) for weight, count in counts.terms().items())


def counts_fields(counts: WeightDistribution, **about: Any) -> dict[str, Any]:
    """`about` holds keys that describe the graph. They are written, but never read back."""
    figures: dict[str, Any] = {"exact": counts.exact, "truncated": counts.truncated}
    names = ["total", "minimum", "maximum", "mean", "variance"]
    if counts.truncated:
        ends = zip(("minimum", "maximum"), counts.window, strict=True)
        names = ["counted", *(name for name, end in ends if end is None)]
        figures["window"] = list(map(text_of, counts.window))
    figures |= {name: _text_or_none(getattr(counts, name)) for name in names}
    return heading("counts") | about | figures | {"counts": count_rows(counts)}


def read_counts(fields: Fields) -> WeightDistribution:
    def ends(pair: list[str | None]) -> Any:
        low, high = map(number_of, pair)
        return low, high

    truncated = fields.take("truncated", bool)
    counts = fields.take("counts", by_number(_parser(fields)))
    _check_total(counts, fields.take("counted" if truncated else "total", _parser(fields)))
    return distribution_of(counts, 1, 0, fields.take("window", ends) if truncated else (None, None))


def logarithm_rows(found: ApproximateDistribution) -> list[tuple[Any, ...]]:
    """Weight, logarithm and error, without zeros. Both numbers are None where unresolved."""
    triples = zip(found.weights, found.logs.tolist(), found.errors.tolist(), strict=True)
    return [
        (to_text(weight), *((None, None) if isnan(value) else (value, error)))
        for weight, value, error in triples
        if value != -np.inf
    ]


def logarithms_fields(found: ApproximateDistribution, **about: Any) -> dict[str, Any]:
    rows = logarithm_rows(found)
    return {
        **heading("approximate counts"),
        **about,
        "exact": False,
        **{name: text_of(getattr(found, name)) for name in ("minimum", "maximum", "step")},
        "log_total": found.log_total if rows else None,
        "log_counts": ((weight, value) for weight, value, _ in rows),
        "errors": ((weight, error) for weight, _, error in rows),
    }


def read_logarithms(fields: Fields) -> ApproximateDistribution:
    least = fields.take_optional("minimum", parse_number)
    step = fields.take("step", parse_number)

    def position(weight: Any) -> int:
        steps, rest = divmod(weight - least, step)
        if rest or not 0 <= steps < MAX_RANGE:
            raise InputError("a weight is not a whole number of steps above the minimum")
        return int(steps)

    length = 0 if least is None else 1 + fields.take("maximum", lambda x: position(parse_number(x)))

    def column(key: str, zero: float, unresolved: float) -> Any:
        def filled(items: Any) -> Any:
            values = np.full(length, zero)
            for weight, value in by_number(lambda x: unresolved if x is None else x)(items).items():
                values[position(weight)] = value
            values.flags.writeable = False
            return values

        return fields.take(key, filled)

    logs, errors = column("log_counts", -np.inf, np.nan), column("errors", 0.0, np.inf)
    total = fields.take("log_total", lambda x: -np.inf if x is None else float(x))
    return ApproximateDistribution(least, step, logs, errors, total)


def moments_fields(moments: Moments, **about: Any) -> dict[str, Any]:
    approximate: dict[str, Any] = {"exact": False} if isinstance(moments.mean, float) else {}
    return (
        heading("moments")
        | about
        | approximate
        | {k: _text_or_none(x) for k, x in moments._asdict().items()}
    )


def read_moments(fields: Fields) -> Moments:
    parse: Any = float if fields.get("exact") is False else number_of
    return Moments(*(fields.take(name, parse) for name in Moments._fields))


def joint_rows(counts: JointDistribution) -> Iterator[tuple[str, ...]]:
    return ((*map(to_text, totals), count_text(count)) for totals, count in counts.terms().items())


def joint_fields(counts: JointDistribution, **about: Any) -> dict[str, Any]:
    return {
        **heading("joint counts"),
        **about,
        "exact": counts.exact,
        "weights": counts.names,
        "total": count_text(counts.total),
        "pareto": [list(map(to_text, totals)) for totals in counts.pareto()],
        "counts": ((",".join(row[:-1]), row[-1]) for row in joint_rows(counts)),
    }


def read_joint(fields: Fields) -> JointDistribution:
    def parsed(items: dict[str, str]) -> JointDistribution:
        counts = {tuple(map(parse_number, key.split(","))): parse(c) for key, c in items.items()}
        return JointDistribution(
            counts, fields.take("weights", lambda names: list(map(str, names)))
        )

    parse = _parser(fields)
    result = fields.take("counts", parsed)
    _check_total(result.terms(), fields.take("total", parse))
    return result


def number_fields(number: Any, **about: Any) -> dict[str, Any]:
    fields = heading("number") | about
    if not isinstance(number, float):
        return fields | {"exact": True, "value": count_text(number)}
    return fields | {
        "exact": False,
        "value": repr(float(number)),
        "error": getattr(number, "error", 0.0),
    }


def read_number(fields: Fields) -> Any:
    if fields.take("exact", bool):
        return fields.take("value", parse_number)
    return Approximate(fields.take("value", float), fields.take("error", float))


def _text_or_none(number: Any) -> str | None:
    return None if number is None else count_text(number)


def _parser(fields: Fields) -> Callable[[str], Any]:
    """Choose the parser for counts, which are floats if the multiplicities were."""
    return (
        (lambda text: to_float(Fraction(float(text))))
        if fields.get("exact") is False
        else parse_number
    )


def _check_total(counts: dict[Any, Any], total: Any) -> None:
    slack = 1e-9 * total if isinstance(total, float) else 0
    if abs(sum(counts.values()) - total) > slack or min(counts.values(), default=1) <= 0:
        raise InputError("the counts do not add up to the total, so the file was changed")
