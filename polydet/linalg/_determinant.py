"""The plan for an exact determinant, of a matrix or of a graph's Laplacian.

The caller splits it into blocks. For each block: compress the exponents, bound the result, and
choose a method. Then multiply.
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache, partial
from typing import TypeAlias

import numpy as np

from polydet.base._limits import capped
from polydet.linalg._blocks import diagonal_blocks
from polydet.linalg._check import witness_of
from polydet.linalg._kronecker import compress_exponents
from polydet.linalg._planner import Method, choose
from polydet.linalg._product import Factor, SizeBound, plan_product
from polydet.linalg._request import Block, MatrixBlock, Request
from polydet.linalg._schedule import ordered
from polydet.linalg._tiny import is_tiny, plan_tiny
from polydet.linalg.methods import (
    _bareiss,
    _cosets,
    _dixon,
    _expansion,
    _fft,
    _geometric,
    _modular,
    _mp,
    _popov,
    _transforms,
)
from polydet.rings._matrix import Matrix
from polydet.rings._terms import Terms, multiply, shifted
from polydet.runtime._plan import Plan

Methods: TypeAlias = Sequence[Method[Request, Terms]]

# To add a method for any matrix, write its module in methods/ and list it here.
METHODS: Methods = (
    _bareiss.METHOD,
    _expansion.METHOD,
    _popov.IN_FIELD,
    _cosets.METHOD,
    _geometric.METHOD,
    _modular.METHOD,
    _modular.FRONTAL,
    _popov.METHOD,
    _transforms.METHOD,
    _dixon.METHOD,
    _fft.METHOD,
    _mp.METHOD,
)


def plan_determinant(matrix: Matrix, name: str = "auto", modulus: int | None = None) -> Plan[Terms]:
    """Plan for integer or Gaussian polynomials. The result may be off by multiples of `modulus`."""
    if is_tiny(matrix.size, len(matrix.rows), name) and not matrix.is_gaussian:
        terms = zip(*(array.tolist() for array in matrix.identity[1:]), strict=True)
        if tiny := plan_tiny(matrix.size, list(terms)):
            return tiny
    sign, blocks = diagonal_blocks(matrix)
    plan = plan_blocks([MatrixBlock(block, modulus) for block in blocks], METHODS, name)
    return plan if sign == 1 else plan.then(partial(multiply, {0: sign}))


def plan_blocks(blocks: Sequence[Block], methods: Methods, name: str) -> Plan[Terms]:
    """Plan the product of the blocks' determinants."""
    if len(blocks) < 2:
        return plan_product([plan_block(block, methods, name) for block in blocks])
    # One substitution for all blocks keeps their product dense.
    whole = blocks[0].direct_sum(blocks[1:])
    substitution = compress_exponents(whole.exponents, whole.order, whole.exponent_range)
    cuts = np.cumsum([len(block.exponents) for block in blocks[:-1]])
    factors = [
        plan_block(block.with_exponents(exponents), methods, name)
        for block, exponents in zip(blocks, np.split(substitution.exponents, cuts), strict=True)
    ]
    return plan_product(factors).then(substitution.restore)


def plan_block(block: Block, methods: Methods, name: str) -> Factor:
    shift, block = block.without_common_powers()
    if (terms := block.closed_form()) is not None:
        return Factor.known(shifted(terms, shift))
    substitution = compress_exponents(block.exponents, block.order, block.exponent_range)
    block = block.with_exponents(substitution.exponents)
    bounds = block.bounds(substitution.low, substitution.high)
    if block.is_hopeless(bounds):
        plan = Plan.impossible("modular", bounds.points)
    else:
        plan = choose(with_checks(tuple(methods)), Request(block, bounds), name)
    most = capped(min(bounds.points, block.max_terms(bounds)))
    size = SizeBound(most, capped(substitution.span), bounds.magnitude.bit_length())
    return Factor(plan.then(substitution.shifted(shift).restore), size)


@cache
def with_checks(methods: tuple[Method[Request, Terms], ...]) -> Methods:
    """Make every method pass the self-check, but for Bareiss's, which is the plain reference."""
    return [
        method
        if method is _bareiss.METHOD
        else replace(method, plan=partial(_plan_checked, method))
        for method in methods
    ]


def _plan_checked(method: Method[Request, Terms], request: Request) -> Plan[Terms]:
    def checked(terms: Terms) -> Terms:
        if method.in_field:
            witness = witness_of(request.matrix, request.block.modulus)
        else:
            witness = next(iter(request.witnesses), None) or witness_of(ordered(request.matrix))
        witness.check(terms)
        return terms

    return method.plan(request).then(checked)
