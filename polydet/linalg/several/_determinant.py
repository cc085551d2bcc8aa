"""The determinant in several variables: block by block, each by the cheapest method."""

from dataclasses import replace
from functools import partial
from math import prod

from polydet.base._limits import Limits
from polydet.linalg._blocks import diagonal_blocks
from polydet.linalg._minors import Exhausted, Products
from polydet.linalg._planner import Method, choose
from polydet.linalg.several import _lower_set
from polydet.linalg.several._matrix import Several
from polydet.linalg.several._points import check_determinant
from polydet.linalg.several._trial import Latitude, plan_with_trial, refuse
from polydet.rings._flint import Element
from polydet.runtime._plan import Plan, together


def plan_several(several: Several, method: str, latitude: Latitude | None) -> Plan[Element]:
    """Plan the determinant. Without `latitude`, only by methods whose cost is known beforehand."""
    sign, matrices = diagonal_blocks(several.terms)
    blocks = [replace(several, terms=terms, shape=(terms.size, terms.size)) for terms in matrices]

    def multiplied(factors: list[Element]) -> Element:
        if len(factors) == 1:
            return factors[0] if sign == 1 else -factors[0]
        allowance = (latitude or Latitude.of(Limits())).trial
        try:
            return Products(several.ring).multiply_all(
                [*factors, several.ring.constant(sign)], allowance
            )
        except Exhausted as error:
            refuse(error, allowance, prod(map(len, factors)))

    return together([_plan_block(block, method, latitude) for block in blocks]).then(multiplied)


def _plan_block(block: Several, method: str, latitude: Latitude | None) -> Plan[Element]:
    if block.shape == (1, 1):
        return Plan.known(block.rows[0][0])
    bounded = partial(_plan_bounded, block, method)
    if latitude is None:
        plan = bounded()
    else:
        plan = plan_with_trial(
            block, lambda expansion: expansion.determinant, bounded, method, latitude
        )
    return plan.then(partial(check_determinant, block))


def _plan_bounded(block: Several, method: str) -> Plan[Element]:
    if method in ("auto", "lower set"):
        return choose((_SUBSTITUTION, _lower_set.METHOD), block, method)
    return block.plan_packed(method)


_SUBSTITUTION = Method("substitution", Several.plan_packed)
