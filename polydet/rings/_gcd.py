"""Cancelling the greatest common divisor of polynomials, with FLINT."""

import functools
from collections.abc import Sequence
from math import lcm
from typing import Any

from polydet.base._errors import InputError, LimitError
from polydet.rings._gaussian import Gaussian
from polydet.rings._monomials import exponent_of, powers_of
from polydet.rings._scalars import residue
from polydet.rings._terms import Terms, multiply, shifted, sorted_terms, terms_from

# A polynomial in one variable counts as dense if it has this share of its terms.
_DENSE = 1 / 16

# FLINT's gcd is dense in each variable.
_MAX_DEGREE = 10**7


def without_common_factor(
    polynomials: Sequence[Terms], count: int, modulus: int | None
) -> list[Terms]:
    """Polynomials in `count` variables, times the rational function that makes them coprime.

    They come out with integer coefficients and no negative powers. The last must not be zero. Its
    leading coefficient becomes positive, or 1 modulo a prime.
    """
    numbers = [c for terms in polynomials for c in terms.values()]
    kinds = set(map(type, numbers))
    if Gaussian in kinds:
        raise InputError("rational functions with complex coefficients are not supported")
    if modulus:
        polynomials = [
            sorted_terms({k: residue(c, modulus) for k, c in p.items()}) for p in polynomials
        ]
    elif kinds != {int}:
        scale = lcm(*(c.denominator for c in numbers))
        polynomials = [{k: int(c * scale) for k, c in terms.items()} for terms in polynomials]
    if not polynomials[-1]:
        raise InputError("a denominator is zero")
    exponents = [k for terms in polynomials for k in terms]
    if count < 2:
        lowest = min(exponents)
    else:
        lowest = exponent_of(map(min, zip(*(powers_of(k, count) for k in exponents), strict=True)))
    polynomials = _cancelled(
        [shifted(terms, -lowest) for terms in polynomials], max(count, 1), modulus
    )
    lead = polynomials[-1][max(polynomials[-1], key=lambda k: powers_of(k, max(count, 1)))]
    if modulus:
        return [
            {k: c * pow(lead, -1, modulus) % modulus for k, c in p.items()} for p in polynomials
        ]
    return polynomials if lead > 0 else [multiply(terms, {0: -1}) for terms in polynomials]


def _cancelled(polynomials: list[Terms], count: int, modulus: int | None) -> list[Terms]:
    import flint

    converted: list[Any]
    dense = (
        count == 1
        and not modulus
        and all(len(p) >= _DENSE * max(p, default=0) for p in polynomials)
    )
    if dense:
        converted = [
            flint.fmpz_poly([p.get(k, 0) for k in range(max(p, default=0) + 1)])
            for p in polynomials
        ]
    else:
        if max(max(powers_of(k, count)) for p in polynomials for k in p) > _MAX_DEGREE:
            raise LimitError(f"a fraction is cancelled only up to degree {_MAX_DEGREE:,}")
        names = ("x", count)
        ring = (
            flint.fmpz_mod_mpoly_ctx.get(names, modulus=modulus)
            if modulus
            else flint.fmpz_mpoly_ctx.get(names)
        )
        converted = [
            ring.from_dict({powers_of(k, count): c for k, c in p.items()}) for p in polynomials
        ]
    common = functools.reduce(lambda a, b: a.gcd(b), converted)
    if common == 1:
        return polynomials
    quotients = [p // common for p in converted]
    if dense:
        return [terms_from(map(int, p.coeffs())) for p in quotients]
    return [
        sorted_terms(
            {exponent_of(map(int, m)): int(c) for m, c in zip(p.monoms(), p.coeffs(), strict=True)}
        )
        for p in quotients
    ]
