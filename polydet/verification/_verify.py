"""`verify` and `verify_det`."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction
from math import prod
from typing import Annotated, Any, NamedTuple, TypeAlias, Unpack

from polydet.base._errors import InputError, LimitError
from polydet.base._limits import Limits
from polydet.base._methods import MethodOption
from polydet.base._notices import held_notices
from polydet.base._options import Flag, Option, public
from polydet.graphs._graph import Graph, graph_of, parts_of
from polydet.graphs._names import USUAL
from polydet.matrices._det import determinant_of
from polydet.matrices._domain import Domain
from polydet.matrices._operand import as_operand
from polydet.matrices._vocabulary import MatrixLike
from polydet.questions._question import Question, question_of
from polydet.questions._vocabulary import Counting, GraphLike, Number, number
from polydet.rings._matrix import Matrix
from polydet.rings._numbers import Exact, exact, parse_integer
from polydet.rings._scalars import Precision, exactly, require_prime, residue
from polydet.runtime._settings import Settings, Work
from polydet.runtime._watch import execute
from polydet.trees._distribution import WeightRange
from polydet.trees._laplacian import laplacian, quota_matrix
from polydet.trees._selected import exact_counts, plan_selected
from polydet.verification._causes import Values, misreadings, numeric_causes, size
from polydet.verification._claims import Claim, as_claim
from polydet.verification._quick import plan_comparison

# Counting the trees of a misread graph only serves a hint, so it must be quick.
_HINT_LIMITS = Limits(seconds=3)

Modulus: TypeAlias = Annotated[
    int | None, Option(None, "Compare modulo this prime.", flag=Flag("P", parse_integer))
]
Tolerance: TypeAlias = Annotated[
    Number, Option(0, "Allow this relative error, for a claim in floats.", flag=Flag("T", number))
]
Quick: TypeAlias = Annotated[
    bool,
    Option(
        False,
        "Compare at random points modulo large primes, without computing the answer.",
        flag=Flag(),
    ),
]


class _DetOptions(MethodOption, Work, total=False):
    """Those with which the true determinant is computed."""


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


@public
def verify(
    graph: GraphLike,
    claim: object,
    *,
    modulus: Modulus = None,
    tolerance: Tolerance = 0,
    quick: Quick = False,
    **options: Unpack[Counting],
) -> Verdict:
    """Compare another program's count of spanning trees with the truth.

    Args:
        claim: One number for the total; or the distribution, as `{weight: count}`, as a list
            from weight 0, or as text: our JSON or CSV, `weight count` lines, or a polynomial.

    Returns:
        A `Verdict`, which is true if the claim holds, and otherwise names likely causes.

    Raises:
        InputError: The claim or the graph is malformed, or the options contradict each other.
        LimitError: The work would pass `limits`.

    Examples:
        >>> verify([(0, 1, 0), (1, 2, 1), (2, 0, 1)], "x^2").causes
        ('dropped zero weights',)
    """
    comparison = Comparison.of(modulus, tolerance, quick)
    stated = as_claim(claim)
    question = question_of(graph, options, needs_weights=not stated.is_total)
    problem = question.problem
    if (problem.has_floats or not question.selection.exact) and not comparison.tolerance:
        raise InputError("the counts are floats, so give a tolerance, such as 1e-9")
    if quick:
        return _verify_quickly(question, stated)

    verdict = comparison.judge(stated.terms, _truth(question, stated))
    if not (verdict or len(problem.included) or len(problem.excluded) or problem.multiplicity):

        def truth_of(misread: Graph, limits: Limits) -> Values:
            changed = {**problem.options, "weight": USUAL, "limits": limits, "progress": False}
            changed |= {"checkpoint": None, "executor": None}
            return _truth(question_of(misread, changed, needs_weights=not stated.is_total), stated)

        graph = graph_of(replace(parts_of(problem.graph), directed=problem.rooting.directed))
        verdict = explained(verdict, comparison, stated.terms, graph, truth_of)
    unnamed = tuple(d._replace(exponent=None) for d in verdict.differences)
    return replace(verdict, differences=unnamed) if stated.is_total else verdict


def _truth(question: Question, claim: Claim) -> Values:
    """Return the exact counts that a claim is about."""
    if not question.selection.is_band:
        question = _narrowed(question, claim.window)
    terms = question.run(plan_selected(question), "verification", *question.choices)
    counts = exact_counts(question, terms)
    if claim.is_total:
        return {0: exact(sum(counts.values()))} if counts else {}
    low, high = claim.window
    return {
        weight: count
        for weight, count in counts.items()
        if (low is None or low <= weight) and (high is None or weight <= high)
    }


def _narrowed(question: Question, window: WeightRange) -> Question:
    """Select few trees beyond those that a truncated distribution has counted."""
    low, high = window
    end = low if high is None else high
    if end is None or question.problem.obstacle:
        return question
    problem = replace(question.problem, heaviest=high is None)
    within = exact(abs(end - problem.in_units(problem.ends[0])))
    return replace(question, problem=problem, selection=replace(question.selection, within=within))


def _verify_quickly(question: Question, claim: Claim) -> Verdict:
    if claim.window != (None, None) or question.selection.is_band:
        raise InputError("the quick mode needs the whole distribution")
    problem = question.undamped().problem
    if claim.is_total:
        problem = problem.unweighted()
    if problem.obstacle:
        return Verdict(not claim.terms)
    network = problem.network.weighted(problem.plain_weights * (not claim.is_total))
    if problem.quota:
        matrix = quota_matrix(network, problem.rooting.any_root)
    else:
        matrix = laplacian(network, network.weights)
    shift = 0 if claim.is_total else problem.offset + problem.quota * problem.penalty
    unit = problem.counted_exactly(1)
    terms = {k * problem.scale - shift: Fraction(c) / unit for k, c in claim.terms.items()}
    return _compare_at_points(matrix, terms, question.settings)


def explained(
    verdict: Verdict,
    comparison: Comparison,
    claimed: Values,
    graph: Graph,
    truth_of: Callable[[Graph, Limits], Values],
) -> Verdict:
    """Add to the causes each misreading of the graph that would give the claim."""
    causes: dict[str, None] = {}
    for cause, other in misreadings(graph):
        if cause in causes:
            continue
        with suppress(LimitError, InputError), held_notices():
            if not comparison.differences(claimed, truth_of(other, _HINT_LIMITS)):
                causes[cause] = None
    return replace(verdict, causes=(*causes, *verdict.causes))


@public
def verify_det(
    matrix: MatrixLike,
    claim: object,
    *,
    modulus: Modulus = None,
    tolerance: Tolerance = 0,
    quick: Quick = False,
    **options: Unpack[_DetOptions],
) -> Verdict:
    """Compare a claimed determinant in one variable with the truth.

    A matrix of floats needs a tolerance; the truth is the exact determinant of those floats.

    Args:
        claim: A polynomial, as an entry of a matrix is given, or as our JSON or CSV.

    Returns:
        A `Verdict`, which is true if the claim holds, and otherwise names likely causes.

    Raises:
        InputError: The claim or the matrix is malformed.
        LimitError: The work would pass `limits`.

    Examples:
        >>> verify_det("[x, 1; 2, 3]", "2 - 3x").causes
        ('the sign is wrong',)
    """
    operand = as_operand(matrix)
    operand.require_square()
    claimed = as_claim(claim).terms
    comparison = Comparison.of(modulus or operand.modulus, tolerance, quick)
    if operand.precision is not Precision.EXACT and not comparison.tolerance:
        raise InputError("the matrix has floats, so give a tolerance, such as 1e-9")
    operand = replace(operand, precision=Precision.EXACT)
    if quick:
        whole, scales = Domain.of(operand, "auto", None, None).to_integers(operand.matrix)
        if whole.is_gaussian:
            raise InputError("the quick mode needs real coefficients")
        scaled = {k: c * prod(scales) for k, c in claimed.items()}
        return _compare_at_points(whole, scaled, Settings.of(options))
    truth = determinant_of(operand, {**options, "modulus": comparison.modulus})
    return comparison.judge(claimed, {k: exactly(c) for k, c in truth.terms().items()})


def _compare_at_points(matrix: Matrix, terms: Values, settings: Settings) -> Verdict:
    numbers = (*terms, *terms.values())
    if not all(isinstance(x, int | Fraction) and x.denominator == 1 for x in numbers):
        cause = "a count or a weight has a fraction that the input cannot give"
        return Verdict(False, causes=(cause,))
    plan = plan_comparison(matrix, {int(k): int(c) for k, c in terms.items()})
    ok, chance = execute(plan, settings, ("quick", matrix.identity))
    return Verdict(ok, error_probability=chance)
