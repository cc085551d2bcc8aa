"""`adjugate`."""

from dataclasses import replace
from fractions import Fraction
from math import prod
from operator import neg
from typing import Any, NamedTuple, Unpack

from polydet.base import _costs as costs
from polydet.base._limits import Limits
from polydet.base._options import public
from polydet.linalg._adjugate import Rows, plan_inverses, subject_of_inverses
from polydet.linalg._planner import Method, choose
from polydet.matrices._det import Expression, plan_det
from polydet.matrices._domain import Domain
from polydet.matrices._operand import Operand, as_symbolic
from polydet.matrices._vocabulary import MatrixLike, Precise, Variables
from polydet.rings._entries import Entries
from polydet.rings._matrix import Matrix
from polydet.rings._polynomial import Polynomial
from polydet.runtime._plan import Plan, deferred
from polydet.runtime._settings import Settings
from polydet.runtime._watch import execute


@public
def adjugate(
    matrix: MatrixLike, variables: Variables = None, **options: Unpack[Precise]
) -> "Entries[list[Expression]]":
    """Find the transposed matrix of cofactors, so that A · adj A = det A · I.

    The matrix may be singular.

    Returns:
        A list of rows, whose entries are of the kind that `det` returns.

    Raises:
        InputError: The matrix is malformed or not square.
        LimitError: The work would pass `limits`.

    Examples:
        >>> print(adjugate("[a, b; 1, c]"))
        [c, -b;
         -1, a]
    """
    method = options.get("method", "auto")
    operand = as_symbolic(matrix, options.get("dps"), variables)
    operand.require_square()
    domain = Domain.of(operand, method, options.get("modulus"), options.get("dps"))
    settings = Settings.of(options)
    plan: Plan[Any]
    if operand.is_symbolic:
        plan = _plan_symbolic(operand, domain, method, settings.limits)
    else:
        name = {"auto": "auto", "modular": "inverses", "inverses": "inverses"}.get(
            method, "cofactors"
        )
        plan = choose(_METHODS, _Question(operand.matrix, domain, method), name)
    return Entries(execute(plan, settings, ("adjugate", operand.matrix.identity, domain.modulus)))


def _plan_symbolic(operand: Operand, domain: Domain, method: str, limits: Limits) -> Plan[Any]:
    from polydet.linalg.several._cramer import plan_cramer
    from polydet.linalg.several._system import Cramer
    from polydet.linalg.several._trial import Latitude
    from polydet.matrices._symbolic import Symbolic, require_exact_method

    require_exact_method(method)
    symbolic = Symbolic(operand, domain)
    n = operand.shape[0]

    def finish(cramer: Cramer) -> list[list[Any]]:
        others = [symbolic.multiplier([*range(j), *range(j + 1, n)]) for j in range(n)]
        pairs = (pair for row in cramer.numerators for pair in zip(row, others, strict=True))
        entries = symbolic.over([(cofactor * below, above) for cofactor, (above, below) in pairs])
        return [entries[n * i : n * (i + 1)] for i in range(n)]

    return plan_cramer(symbolic.matrix.with_identity(), method, Latitude.of(limits), False).then(
        finish
    )


class _Question(NamedTuple):
    matrix: Matrix
    domain: Domain
    method: str  # For the determinants of cofactors.


def _by_cofactors(question: _Question) -> Plan[list[list[Polynomial]]]:
    matrix, domain, method = question
    n = matrix.size

    def plan_entry(at: int) -> Plan[Polynomial]:
        j, i = divmod(at, n)
        plan = plan_det(matrix.minor(i, j), domain, method)
        return plan.then(neg) if (i + j) % 2 else plan

    each = plan_det(matrix, domain, method).estimate
    seconds = n**2 * (each.seconds + costs.PLANNING + 3e-7 * len(matrix.rows))
    plan = deferred(plan_entry, n**2, replace(each, seconds=seconds))
    return plan.then(lambda entries: [entries[n * i : n * (i + 1)] for i in range(n)])


def _by_inverses(question: _Question) -> Plan[list[list[Polynomial]]]:
    matrix, scales = question.domain.to_integers(question.matrix)
    if not len(matrix.rows):
        return _by_cofactors(question)
    whole = Fraction(prod(scales))
    others = [whole / scale for scale in scales]

    def finish(rows: Rows) -> list[list[Polynomial]]:
        return [list(map(question.domain.from_integers, row, others)) for row in rows]

    return plan_inverses(matrix).then(finish)


def _subject(question: _Question) -> tuple[Any, ...]:
    matrix, _ = question.domain.to_integers(question.matrix)
    return subject_of_inverses(matrix) if len(matrix.rows) else ()


_METHODS = (
    Method("cofactors", _by_cofactors),
    Method("inverses", _by_inverses, lambda q: q.matrix.size > 2, compiled=True, subject=_subject),
)
