"""The exact determinant of a matrix of integer or Gaussian-integer polynomials.

Pack the exponents, split into blocks, bound each block, choose its method, multiply.
"""

from functools import partial

import numpy as np

from polydet._blocks import diagonal_blocks
from polydet._bounds import Bounds, coefficient_bound, exponent_range, potentials, product
from polydet._limits import capped
from polydet._matrix import Matrix
from polydet._methods.choice import choose
from polydet._methods.plan import Plan, Terms
from polydet._methods.product import Factor, Outline, plan_product
from polydet._packing import pack


def plan_determinant(matrix: Matrix, method: str) -> Plan[Terms]:
    sign, blocks = diagonal_blocks(matrix)
    if not blocks:
        return Plan.known({0: sign} if sign else {})
    if len(blocks) == 1 and sign == 1:
        return _plan_block(blocks[0], method).plan
    # Packing the blocks together keeps their product dense.
    whole = Matrix.diagonal(blocks)
    packing = pack(whole.exponents, whole.size, partial(exponent_range, whole))
    factors, start = [Factor.known({0: sign})], 0
    for block in blocks:
        exponents = packing.exponents[start : start + len(block.rows)]
        factors.append(_plan_block(block.with_exponents(exponents), method))
        start += len(block.rows)
    return plan_product(factors).then(packing.unpack)


def _plan_block(matrix: Matrix, method: str) -> Factor:
    if matrix.size == 1:
        terms = dict(zip(matrix.exponents.tolist(), matrix.coefficients.tolist(), strict=True))
        span, bits = (
            max(terms, default=0) - min(terms, default=0),
            coefficient_bound(matrix).bit_length(),
        )
        return Factor(Plan.known(terms), Outline(len(terms), capped(span), bits))
    shift, matrix = without_common_powers(matrix)
    packing = pack(matrix.exponents, matrix.size, partial(exponent_range, matrix))
    packed = matrix.with_exponents(packing.exponents)
    bounds = Bounds(packing.low, packing.high, coefficient_bound(packed))
    plan = choose(packed, bounds, method).then(packing.shifted(shift).unpack)
    length = capped(min(bounds.points, product(np.bincount(packed.rows))))
    return Factor(plan, Outline(length, capped(packing.span), bounds.magnitude.bit_length()))


def without_common_powers(matrix: Matrix) -> tuple[int, Matrix]:
    """Divide rows and columns by powers of x. Returns the exponent that the determinant loses."""
    u, v = potentials(matrix, -matrix.exponents)
    if not (u.any() or v.any()):
        return 0, matrix
    exponents = matrix.exponents + u[matrix.rows] + v[matrix.columns]
    if 2 * exponents.max() > matrix.exponents.max() - matrix.exponents.min():
        return 0, matrix  # Too small a gain to risk the symmetry, or a pattern that packs well.
    return -int(u.sum() + v.sum()), matrix.with_exponents(exponents)
