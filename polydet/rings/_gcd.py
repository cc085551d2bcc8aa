"""Cancelling the greatest common divisor of polynomials, with real or complex coefficients."""

from collections.abc import Sequence
from functools import reduce
from math import gcd
from typing import Any

import gmpy2

from polydet.base._errors import InputError, LimitError
from polydet.rings._flint import Element, Ring, SparseRing
from polydet.rings._gaussian import gaussian
from polydet.rings._primes import root_of_unity

# FLINT's gcd is dense in each variable.
_MAX_DEGREE = 10**7


def coprime(ring: Ring, elements: Sequence[Element]) -> list[Element]:
    """Scale some polynomials by the rational function that leaves them no common factor.

    The last must not be zero. Its leading coefficient becomes a positive integer, or 1 modulo a
    prime. A polynomial that needs no change is returned as the same object.
    """
    if elements[-1].is_zero():
        raise InputError("a denominator is zero")
    if isinstance(ring, SparseRing):
        elements = _without_common_term(elements)
        if max(max(element.degrees()) for element in elements) > _MAX_DEGREE:
            raise LimitError(f"a fraction is cancelled only up to degree {_MAX_DEGREE:,}")
    common = reduce(lambda a, b: a if a.is_one() else a.gcd(b), sorted(elements, key=len))
    if not common.is_one():
        elements = [element // common for element in elements]
    if ring.is_gaussian:
        assert isinstance(ring, SparseRing)
        return _coprime_gaussian(ring, elements)
    lead = int(elements[-1].leading_coefficient())
    if ring.modulus and lead != 1:
        inverse = pow(lead, -1, ring.modulus)
        return [element * inverse for element in elements]
    return [-element for element in elements] if lead < 0 else list(elements)


def _without_common_term(elements: Sequence[Element]) -> Sequence[Element]:
    contents = (element.term_content() for element in elements if not element.is_zero())
    term = reduce(lambda a, b: a.gcd(b), contents)
    return elements if term.is_one() else [element // term for element in elements]


def _coprime_gaussian(ring: SparseRing, elements: Sequence[Element]) -> list[Element]:
    """Find the gcd modulo ever longer primes, until it divides all the polynomials.

    Modulo a prime that divides no leading coefficient, the gcd is a multiple of the true one. So a
    candidate that divides is the greatest.
    """
    bits = 60
    while True:
        conjugate = _conjugate_gcd(ring, elements, bits)
        if conjugate is not None:
            quotients = _divided(ring, elements, conjugate)
            if quotients is not None:
                break
        bits *= 2
    lead = ring.constant(_leading(ring, quotients[-1]).conjugate())
    scaled = [ring.reduced(quotient * lead) for quotient in quotients]
    content = gcd(*(int(element.content()) for element in scaled))
    return [element // content for element in scaled]


def _leading(ring: SparseRing, element: Element) -> Any:
    """Return the leading coefficient, whose two parts are among the first two terms."""
    return next(reversed(ring.terms(element, range(min(2, len(element)))[::-1]).values()))


def _conjugate_gcd(ring: SparseRing, elements: Sequence[Element], bits: int) -> Element | None:
    """Guess the gcd's complex conjugate, from the images in which i is each root of -1."""
    prime = gmpy2.next_prime(2**bits)
    while prime % 4 != 1:
        prime = gmpy2.next_prime(prime)
    field = SparseRing(ring.count, int(prime))
    unit = root_of_unity(int(prime), 4)
    lead = _leading(ring, elements[-1])
    listed = [ring.terms(element) for element in sorted(elements, key=len)]
    images = []
    for root in (unit, -unit):
        scale = int((lead.real + root * lead.imag) % prime)
        if not scale:
            return None
        residues = (
            field.element({k: c.real + root * c.imag for k, c in own.items()}) for own in listed
        )
        common = reduce(lambda a, b: a.gcd(b), residues)
        if common.is_constant():
            return ring.constant(1)
        images.append(common * (scale * pow(int(common.leading_coefficient()), -1, int(prime))))
    real = field.terms((images[0] + images[1]) * pow(2, -1, int(prime)))
    imaginary = field.terms((images[1] - images[0]) * pow(2 * unit, -1, int(prime)))

    def balanced(residue: int) -> int:
        return int(residue - prime if 2 * residue > prime else residue)

    return ring.element(
        {
            k: gaussian(balanced(real.get(k, 0)), balanced(imaginary.get(k, 0)))
            for k in real | imaginary
        }
    )


def _divided(
    ring: SparseRing, elements: Sequence[Element], conjugate: Element
) -> list[Element] | None:
    """Divide by a polynomial up to a constant, given its conjugate, or else return None."""
    if conjugate.is_one():
        return list(elements)
    real = conjugate % ring.unit
    norm = ring.reduced((2 * real - conjugate) * conjugate)
    norm //= norm.content()
    pairs = [divmod(ring.reduced(element * conjugate), norm) for element in elements]
    if all(remainder.is_zero() for _, remainder in pairs):
        return [quotient for quotient, _ in pairs]
    return None
