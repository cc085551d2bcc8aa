"""`check`."""

import time
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import islice
from numbers import Integral, Real
from typing import Any

from polydet.base import _tuning as tuning
from polydet.base._errors import InputError, PolydetError
from polydet.base._limits import Limits
from polydet.base._notices import held_notices
from polydet.base._options import public
from polydet.graphs._graph import Graph
from polydet.io.graphs._write import SUFFIXES, write_graph
from polydet.trees._counting import count_minimum_trees, count_trees
from polydet.trees._polynomial import wst_polynomial
from polydet.verification._causes import Values
from polydet.verification._claims import Claim, as_claim
from polydet.verification._families import FEATURES, Triples, features_of, hard_graphs, renumbered
from polydet.verification._programs import ProgramFailed, run_on, words_of
from polydet.verification._verify import Comparison, Difference, Modulus, Tolerance, explained

ANSWERS = ("distribution", "total", "minimum")


@dataclass(frozen=True)
class Report:
    """What `check` found. It is true just when `ok` is.

    Attributes:
        cases: The graphs that were tried, up to the first failure.
        failure: `wrong`, `crash`, `hang` or `unreadable`; None if all went well.
        counterexample: The smallest graph found that fails in that way, as `(u, v, w)` triples.
        remark: What happened on it, in words.
        differences, causes: For a wrong answer, as in `Verdict`.
    """

    cases: int = 0
    failure: str | None = None
    counterexample: tuple[tuple[int, int, int], ...] | None = None
    remark: str = ""
    differences: tuple[Difference, ...] = ()
    causes: tuple[str, ...] = ()

    @property
    def ok(self) -> bool:
        """Whether the program passed every case."""
        return self.failure is None

    def __bool__(self) -> bool:
        return self.ok


@public
def check(
    program: Callable[[Triples], Any] | str | Sequence[str],
    *,
    answer: str = "distribution",
    without: Collection[str] = (),
    cases: int = 45,
    seed: int = 0,
    base: int = 1,
    format: str = "edges",
    timeout: float = 30,
    modulus: Modulus = None,
    tolerance: Tolerance = 0,
) -> Report:
    """Try another program on a seeded series of hard graphs, and shrink its first failure.

    Args:
        program: A function of a list of `(u, v, w)`, which returns a claim as `verify` takes it.
            Or a command, which prints one; `{}` in it stands for the graph's file. No shell runs.
        answer: `distribution`; `total`, the number of trees; or `minimum`, the number of minimum
            trees, alone or with their weight.
        without: Features to leave out: `parallel`, `loops`, `zero`, `disconnected`, `past-53`
            (counts past 2^53) and `past-64` (counts past a signed 64-bit integer).
        cases: The number of graphs.
        seed: The same seed gives the same graphs.
        base: The number of the first vertex.
        format: A command's file: `edges`, `contest`, `csv`, `dimacs` or `graphml`.
        timeout: The seconds that a command may take. A function is never interrupted.

    Returns:
        A `Report`, which is true if the program was right on every graph.

    Raises:
        InputError: An argument is unknown or out of range, or the command cannot be started.

    Examples:
        >>> check(lambda edges: 1, answer="total").counterexample is not None
        True
    """
    _require_known("answer", [answer], ANSWERS)
    _require_known("format", [format], SUFFIXES)
    _require_known("feature", without, FEATURES)
    if not (isinstance(cases, Integral) and cases > 0):
        raise InputError("cases must be a positive whole number")
    if not (isinstance(timeout, Real) and timeout > 0):
        raise InputError("timeout must be positive")
    if base not in (0, 1):
        raise InputError("base must be 0 or 1")
    comparison = Comparison.of(modulus, tolerance)
    words = [] if callable(program) else words_of(program)

    def ask(edges: Triples) -> Any:
        if not callable(program):
            return run_on(words, write_graph(edges, format), SUFFIXES[format], timeout)
        try:
            return program(list(edges))
        except Exception as error:
            raise ProgramFailed("crash", repr(error)[:200]) from None

    def trial(edges: Triples) -> Report:
        return _trial(ask, renumbered(edges, base), answer, comparison)

    for number, edges in enumerate(islice(hard_graphs(seed, without), cases), 1):
        if not (report := trial(edges)):
            return replace(_shrunk(report, trial, without), cases=number)
    return Report(cases)


def _require_known(name: str, values: Collection[str], known: Collection[str]) -> None:
    for value in values:
        if value not in known:
            raise InputError(f"unknown {name} {value!r}; use any of {', '.join(known)}")


def _trial(
    ask: Callable[[Triples], Any], edges: Triples, answer: str, comparison: Comparison
) -> Report:
    failed = Report(counterexample=tuple(edges))
    try:
        said = ask(edges)
    except ProgramFailed as error:
        return replace(failed, failure=error.args[0], remark=error.args[1])

    def truth_of(graph: Graph, limits: Limits | None = None) -> Values:
        with held_notices():
            if answer == "distribution":
                return wst_polynomial(graph, limits=limits).terms()
            if answer == "total":
                return as_claim(count_trees(graph)).terms
            weight, count = count_minimum_trees(graph)
        if weight is None:
            return {}
        return {0 if claim.is_total else weight: count}

    try:
        claim = _claim(said, answer)
        verdict = comparison.judge(claim.terms, truth_of(Graph(edges)))
    except PolydetError as error:
        return replace(failed, failure="unreadable", remark=str(error))
    if verdict:
        return Report()
    verdict = explained(verdict, comparison, claim.terms, Graph(edges), truth_of)
    differences = tuple(
        d._replace(exponent=None) if claim.is_total else d for d in verdict.differences
    )
    return replace(
        failed,
        failure="wrong",
        remark="the answer is wrong",
        differences=differences,
        causes=verdict.causes,
    )


def _claim(said: Any, answer: str) -> Claim:
    if answer == "minimum" and isinstance(said, tuple) and len(said) == 2:
        return as_claim({said[0]: said[1]} if said[1] else {})
    claim = as_claim(said)
    if answer == "total" and not claim.is_total:
        raise InputError("expected one number")
    return claim if answer != "distribution" else replace(claim, is_total=False)


def _shrunk(report: Report, trial: Callable[[Triples], Report], without: Collection[str]) -> Report:
    """Take any smaller graph that fails in the same way, until there is none or time is up."""
    deadline = time.monotonic() + tuning.SHRINK_SECONDS
    progress = True
    while progress:
        progress = False
        for edges in _smaller(list(report.counterexample or ())):
            if time.monotonic() > deadline:
                return report
            if (
                edges
                and features_of(edges).isdisjoint(without)
                and (found := trial(edges)).failure == report.failure
            ):
                report = found
                progress = True
                break
    return report


def _smaller(edges: Triples) -> Iterator[Triples]:
    for vertex in sorted({end for edge in edges for end in edge[:2]}, reverse=True):
        yield [edge for edge in edges if vertex not in edge[:2]]
    if any(w > 1 for _, _, w in edges):
        yield [(u, v, min(w, 1)) for u, v, w in edges]
    length = len(edges)
    while length := length // 2:
        yield from (edges[:at] + edges[at + length :] for at in range(0, len(edges), length))
    for at, (u, v, w) in enumerate(edges):
        if u != v:  # Contract it.
            yield [
                (u if a == v else a, u if b == v else b, c)
                for a, b, c in edges[:at] + edges[at + 1 :]
            ]
        if w > 1:
            yield [*edges[:at], (u, v, w // 2), *edges[at + 1 :]]
