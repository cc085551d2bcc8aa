"""The Kirchhoff polynomial: the sum over the trees of the product of their edges' symbols.

It is the determinant of the Laplacian with those symbols. Every minor of a Laplacian is a sum over
forests in which nothing cancels, so expansion in minors has a cost that follows the answer.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from polydet.base import _costs as costs
from polydet.base._errors import LimitError
from polydet.base._limits import Estimate, capped, refusal
from polydet.base._words import count_text
from polydet.graphs._graph import parts_of
from polydet.linalg.several._determinant import plan_several
from polydet.linalg.several._trial import Latitude
from polydet.matrices._symbolic import Symbolic, require_exact_method
from polydet.networks._blocks import Decomposition, decompose
from polydet.networks._narrowing import narrow
from polydet.networks._spanning import least_weight
from polydet.questions._damping import powers
from polydet.questions._question import Question, question_of
from polydet.questions._selection import Band
from polydet.rings._flint import Element, SparseRing
from polydet.rings._matrix import Matrix
from polydet.rings._numbers import ratio
from polydet.rings._scalars import Precision
from polydet.rings._terms import multiply
from polydet.runtime._settings import Settings
from polydet.runtime._watch import execute
from polydet.trees._edge_symbols import EdgeSymbols
from polydet.trees._laplacian import laplacian, quota_matrix
from polydet.trees._plans import plan_problem

# A further variable, whose power is a tree's weight. No user can give this name.
_MARKER = "·weight"


def kirchhoff_polynomial(source: Any, values: Sequence[Any], options: Mapping[str, Any]) -> Any:
    if are_distinct_names(values):  # The size is known, so it is judged before any are parsed.
        question = question_of(
            source, {**options, "multiplicity": [1] * len(values)}, needs_weights=False
        )
        latitude = latitude_for_trees(question)
        symbols = EdgeSymbols(values, "multiplicity")
    else:
        symbols = EdgeSymbols(values, "multiplicity")
        question = question_of(
            source, {**options, "multiplicity": symbols.presence}, needs_weights=False
        )
        latitude = Latitude.of(question.settings.limits)
    question.problem.notify_if_no_trees()
    _damp(symbols, question)

    problem, selection = question.problem, question.selection
    band = None if problem.obstacle else selection.band(problem)
    if band is not None and selection.is_band:
        return _in_band(symbols, band, question, latitude)
    if band is None:
        blocks = [Matrix(1, *np.zeros((4, 0), np.int64))]
    elif problem.quota:
        blocks = [quota_matrix(symbols.on(problem.network), problem.rooting.any_root)]
    else:
        blocks = _laplacians(symbols, decompose(problem.network))
    symbolic, above, below = _determinant(symbols, blocks, question, latitude)
    return symbolic.over([(above, below)])[0]


def are_distinct_names(values: Sequence[Any]) -> bool:
    names = {str(value) for value in values}
    return len(names) == len(values) and all(name.isidentifier() for name in names)


def latitude_for_trees(question: Question) -> Latitude:
    """Refuse an answer that has a term for each tree, unless it keeps to the limits."""
    problem, limits = question.problem, question.settings.limits
    if question.selection.is_band:
        return Latitude.of(limits)
    plain = replace(problem.unweighted(), multiplicity=None)
    trees = sum(execute(plan_problem(plain), Settings(question.settings.workers, limits)).values())
    symbols = problem.graph.edge_count
    seconds = costs.sparse_products(0, 10 * capped(trees), symbols, 0)
    memory = 5 * capped(trees) * SparseRing(symbols).term_bytes(0)
    if reason := refusal(limits, Estimate(method="expansion", seconds=seconds, memory=memory)):
        raise LimitError(f"the answer has a term for each of {count_text(trees)} trees; {reason}")
    return Latitude.of(limits, is_size_known=True)


def _damp(symbols: EdgeSymbols, question: Question) -> None:
    selection = question.selection
    if selection.damping is None:
        return
    whole, scale = parts_of(question.problem.graph).weight.exact
    factors = powers(selection.damping, [ratio(w, scale) for w in whole.tolist()], selection.exact)
    symbols.terms = [
        multiply(terms, {0: x}) for terms, x in zip(symbols.terms, factors, strict=True)
    ]
    if not selection.exact:
        symbols.context.note_precision(Precision.DOUBLE)


def _laplacians(
    symbols: EdgeSymbols, decomposition: Decomposition, marker: int = 0
) -> list[Matrix]:
    networks = [symbols.on(block, marker) for block in decomposition.blocks]
    return [
        *(laplacian(own, own.weights) for own in networks),
        *symbols.alone(decomposition.forced.ids),
    ]


def _determinant(
    symbols: EdgeSymbols, blocks: list[Matrix], question: Question, latitude: Latitude
) -> tuple[Symbolic, Element, Element]:
    """Multiply the blocks' determinants and the included edges, as a fraction."""
    blocks = [*blocks, *symbols.alone(question.problem.included)]
    matrix = Matrix.diagonal(blocks) if blocks else Matrix(0, *np.zeros((4, 0), np.int64))
    symbolic = symbols.symbolic(matrix, (matrix.size, matrix.size))
    plan = plan_several(symbolic.matrix, require_exact_method(question.method), latitude)
    determinant = question.run(plan, "symbols", matrix.identity)
    above, below = symbolic.multiplier(range(matrix.size))
    return symbolic, determinant if below.is_one() else determinant * below, above


def _in_band(symbols: EdgeSymbols, band: Band, question: Question, latitude: Latitude) -> Any:
    """Mark each tree with its weight, and keep those in the band."""
    _, decomposition = narrow(band.network, band.high)
    blocks = _laplacians(symbols, decomposition, symbols.context.exponent_of(_MARKER))
    symbolic, above, below = _determinant(symbols, blocks, question, latitude)
    at = symbolic.variables.index(_MARKER)
    marker = above.context().gen(at)
    least = sum(least_weight(block, block.weights) for block in decomposition.blocks)
    if above.is_zero() or band.low < 0:
        return symbolic.over([(above * 0, below)], without=at)[0]
    kept = above // marker ** (least + band.low) % marker ** (band.high - band.low + 1)
    return symbolic.over([(kept.subs({at: 1}), below)], without=at)[0]
