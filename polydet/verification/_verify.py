"""`verify` and `verify_det`."""

from collections.abc import Callable, Hashable, Iterable
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction
from math import prod
from typing import Any, NamedTuple

from polydet.base._errors import InputError, LimitError
from polydet.base._isolation import isolated
from polydet.base._limits import Limits
from polydet.graphs._convert import as_graph
from polydet.graphs._graph import Graph, graph_of, parts_of
from polydet.graphs._problem import problem_of
from polydet.matrices._det import det
from polydet.matrices._operand import as_operand
from polydet.matrices._rings import Ring
from polydet.rings._matrix import Matrix
from polydet.rings._numbers import Exact, exact
from polydet.rings._scalars import Precision, exactly, require_prime, residue
from polydet.runtime._settings import Settings, Watcher
from polydet.runtime._watch import execute
from polydet.trees._counting import count_minimum_trees, count_trees, wst_polynomial
from polydet.trees._laplacian import laplacian
from polydet.verification._causes import Values, misreadings, numeric_causes, size
from polydet.verification._claims import Claim, as_claim
from polydet.verification._quick import plan_comparison

# Counting the trees of a misread graph only serves a hint, so it must be quick.
_HINT_LIMITS = Limits(seconds=3)


class Difference(NamedTuple):
    """A term that a claim has wrong. The exponent, or weight, is None for a total."""

    exponent: Exact | None
    claimed: Any
    expected: Any


@dataclass(frozen=True)
class Verdict:
    """Whether a claim holds. It is true just when `ok` is.

    Attributes:
        differences: The wrong terms. The quick mode cannot name any.
        causes: Known faults that would give exactly such a claim.
        error_probability: For the quick mode, a bound on the chance that a wrong claim passes.
    """

    ok: bool
    differences: tuple[Difference, ...] = ()
    causes: tuple[str, ...] = ()
    error_probability: float = 0

    def __bool__(self) -> bool:
        return self.ok


@dataclass(frozen=True)
class Comparison:
    """How closely a claim must match."""

    modulus: int | None
    tolerance: Exact

    @staticmethod
    def of(modulus: int | None, tolerance: Any, quick: bool = False) -> "Comparison":
        if (modulus is not None) + bool(tolerance) + quick > 1:
            raise InputError("choose one of a modulus, a tolerance and the quick mode")
        if exact(tolerance) < 0:
            raise InputError("the tolerance cannot be negative")
        return Comparison(None if modulus is None else require_prime(modulus), exact(tolerance))

    def differences(self, claimed: Values, truth: Values) -> list[Difference]:
        """The tolerance is relative to each term; for a term of zero, to the largest."""
        if prime := self.modulus:
            claimed, truth = (
                {k: residue(c, prime) for k, c in terms.items()} for terms in (claimed, truth)
            )
        largest = max(map(size, truth.values()), default=1)
        pairs = (
            Difference(k, claimed.get(k, 0), truth.get(k, 0)) for k in sorted({*claimed, *truth})
        )
        return [
            d
            for d in pairs
            if size(d.claimed - d.expected) > self.tolerance * (size(d.expected) or largest)
        ]

    def judge(self, claimed: Values, truth: Values) -> Verdict:
        differences = tuple(self.differences(claimed, truth))
        causes = tuple(numeric_causes(claimed, truth)) if differences and not self.modulus else ()
        return Verdict(not differences, differences, causes)


@isolated
def verify(
    graph: Any,
    claim: Any,
    *,
    modulus: int | None = None,
    tolerance: Any = 0,
    quick: bool = False,
    root: Hashable | None = None,
    include: Iterable[int] = (),
    exclude: Iterable[int] = (),
    workers: int | None = None,
    weight: Hashable | None = "weight",
    limits: Limits | None = None,
    progress: Watcher = True,
) -> Verdict:
    """Compare another program's count of spanning trees with the truth.

    Arguments not listed here are those of `wst_polynomial`.

    Args:
        claim: One number for the total; or the distribution, as `{weight: count}`, as a list
            from weight 0, or as text: our JSON or CSV, `weight count` lines, or a polynomial.
        modulus: Compare modulo this prime.
        tolerance: The relative error to allow, for a claim in floats.
        quick: Compare at random points modulo large primes, without computing the distribution.

    >>> verify([(0, 1, 0), (1, 2, 1), (2, 0, 1)], "x^2").causes
    ('dropped zero weights',)
    """
    comparison = Comparison.of(modulus, tolerance, quick)
    stated = as_claim(claim)
    graph = as_graph(graph, weight, rooted=root is not None)
    given: dict[str, Any] = {"root": root, "include": include, "exclude": exclude}
    given |= {
        name: list(edges)
        for name, edges in given.items()
        if name != "root" and isinstance(edges, Iterable)
    }
    if quick:
        if stated.window != (None, None):
            raise InputError("the quick mode needs the whole distribution")
        problem = problem_of(graph, None if stated.is_total else "weight", **given)
        shift = 0 if stated.is_total else problem.offset
        terms = {k * problem.scale - shift: c for k, c in stated.terms.items()}
        exponents = problem.network.weights * (not stated.is_total)
        return _quickly(laplacian(problem.network, exponents), terms, Settings(1, limits, progress))

    def truth_of(graph: Graph, limits: Limits | None) -> Values:
        return _truth(graph, stated, workers=workers, limits=limits, progress=progress, **given)

    if root is not None and graph.directed is None:
        graph = graph_of(replace(parts_of(graph), directed=True))
    verdict = comparison.judge(stated.terms, truth_of(graph, limits))
    if not (verdict or given["include"] or given["exclude"]):
        verdict = explained(verdict, comparison, stated.terms, graph, truth_of)
    unnamed = tuple(d._replace(exponent=None) for d in verdict.differences)
    return replace(verdict, differences=unnamed) if stated.is_total else verdict


def _truth(graph: Graph, claim: Claim, **given: Any) -> Values:
    if claim.is_total:
        return as_claim(count_trees(graph, **given)).terms
    low, high = claim.window
    if low is None and high is None:
        return wst_polynomial(graph, **given).terms()
    heaviest = high is None
    end = (
        wst_polynomial(graph, within=0, heaviest=True, **given).maximum
        if heaviest
        else count_minimum_trees(graph, **given)[0]
    )
    reach = -1 if end is None else end - (low or 0) if high is None else high - end
    return (
        wst_polynomial(graph, within=reach, heaviest=heaviest, **given).terms()
        if reach >= 0
        else {}
    )


def explained(
    verdict: Verdict,
    comparison: Comparison,
    claimed: Values,
    graph: Graph,
    truth_of: Callable[[Graph, Limits], Values],
) -> Verdict:
    """The verdict, with each misreading of the graph that would give the claim as a cause."""
    causes: dict[str, None] = {}
    for cause, other in misreadings(graph):
        with suppress(LimitError, InputError):
            if cause not in causes and not comparison.differences(
                claimed, truth_of(other, _HINT_LIMITS)
            ):
                causes[cause] = None
    return replace(verdict, causes=(*causes, *verdict.causes))


@isolated
def verify_det(
    matrix: Any,
    claim: Any,
    *,
    modulus: int | None = None,
    tolerance: Any = 0,
    quick: bool = False,
    workers: int | None = None,
    limits: Limits | None = None,
    progress: Watcher = True,
) -> Verdict:
    """Compare a claimed determinant with the truth. The arguments are those of `det` and `verify`.

    A matrix of floats needs a tolerance; the truth is the exact determinant of those floats.

    >>> verify_det("[x, 1; 2, 3]", "2 - 3x").causes
    ('the sign is wrong',)
    """
    operand, claimed = as_operand(matrix), as_claim(claim).terms
    operand.require_square()
    comparison = Comparison.of(modulus or operand.modulus, tolerance, quick)
    if operand.precision is not Precision.EXACT and not comparison.tolerance:
        raise InputError("the matrix has floats, so give a tolerance, such as 1e-9")
    operand = replace(operand, precision=Precision.EXACT)
    if quick:
        lifted, scales = Ring.of(operand, "auto", None, None).lift(operand.matrix)
        if lifted.is_gaussian:
            raise InputError("the quick mode needs real coefficients")
        return _quickly(
            lifted, {k: c * prod(scales) for k, c in claimed.items()}, Settings(1, limits, progress)
        )
    truth = det(
        operand, modulus=comparison.modulus, workers=workers, limits=limits, progress=progress
    )
    return comparison.judge(claimed, {k: exactly(c) for k, c in truth.terms().items()})


def _quickly(matrix: Matrix, terms: Values, settings: Settings) -> Verdict:
    if not all(
        isinstance(x, int | Fraction) and x.denominator == 1 for term in terms.items() for x in term
    ):
        return Verdict(
            False, causes=("a count or a weight has a fraction that the input cannot give",)
        )
    ok, chance = execute(
        plan_comparison(matrix, {int(k): int(c) for k, c in terms.items()}), settings
    )
    return Verdict(ok, error_probability=chance)
