"""Polynomials over every kind of coefficient."""

import re
from typing import Any

import gmpy2

from polydet.base._errors import InputError
from polydet.rings._gaussian import Gaussian
from polydet.rings._numbers import parse_integer, parse_number, to_text
from polydet.rings._polynomial import Polynomial, digits_of, polynomial_of, variable_of
from polydet.rings._printing import bound_text, number_text
from polydet.rings._scalars import Precision, is_complex, precision_of, scalar
from polydet.rings._terms import sorted_terms
from polydet.storage._constants import constants_fields, read_variable
from polydet.storage._json import Fields, by_number, heading, whole

_COMPLEX = re.compile(r"(.*[^ep])([+-].+?)\*?j")
_BINARY = re.compile(r"([+-]?\d+)p(-?\d+)")


def polynomial_fields(polynomial: Polynomial) -> dict[str, Any]:
    terms = polynomial.terms()
    errors = polynomial.errors()
    dps = digits_of(polynomial)
    fields = heading("polynomial") | {"variable": polynomial.variable, "exact": polynomial.exact}
    fields |= constants_fields([variable_of(polynomial)])
    if polynomial.modulus:
        fields["modulus"] = to_text(polynomial.modulus)
    fields["terms"] = (
        (to_text(k), number_text(c, dps).replace("i", "j")) for k, c in terms.items()
    )
    if polynomial.exact:
        return fields
    return fields | {
        "errors": ((to_text(k), bound_text(error)) for k, error in errors.items()),
        "dps": dps,
        "unrounded_terms": ((to_text(k), unrounded(c)) for k, c in terms.items()),
        "unrounded_errors": ((to_text(k), unrounded(error)) for k, error in errors.items()),
    }


def unrounded(number: Any) -> str:
    if precision_of(number) is not Precision.MULTIPLE:
        return number_text(number).replace("i", "j")
    if is_complex(number):
        real, imag = unrounded(number.real), unrounded(number.imag)
        return f"{real}{'' if imag.startswith('-') else '+'}{imag}j"
    negative, mantissa, exponent, _ = number._mpf_
    sign = "-" if negative else ""
    return f"{sign}{gmpy2.mpz(mantissa)}p{exponent}"


def read_polynomial(fields: Fields) -> Polynomial:
    def terms(items: Any) -> dict[int, Any]:
        found = by_number(parse_coefficient)(items)
        if not all(isinstance(k, int) for k in found):
            raise InputError("an exponent is not an integer")
        return found

    variable = fields.take("variable", lambda name: read_variable(str.__str__(name), fields))
    if fields.take("exact", bool):
        modulus = fields.take_optional("modulus", whole)
        result = Polynomial(fields.take("terms", terms), modulus=modulus)
        if not result.exact:
            raise InputError("in 'terms': an exact polynomial cannot have floats")
        return polynomial_of(result.terms(), variable, modulus=modulus)
    values, errors = (fields.take(f"unrounded_{name}", terms) for name in ("terms", "errors"))
    return polynomial_of(
        sorted_terms(values), variable, errors=errors, dps=fields.take_optional("dps", int)
    )


def parse_coefficient(text: str) -> Any:
    if not (match := _COMPLEX.fullmatch(text)):
        return _real(text)
    real, imag = parts = _real(match[1]), _real(match[2])
    if (precision := max(map(precision_of, parts))) is Precision.MULTIPLE:
        import mpmath

        return mpmath.mp.make_mpc((real._mpf_, imag._mpf_))
    return scalar(Gaussian(real, imag)) if precision is Precision.EXACT else complex(real, imag)


def _real(text: str) -> Any:
    if match := _BINARY.fullmatch(text):
        import mpmath

        return mpmath.mp.make_mpf(mpmath.libmp.from_man_exp(*map(parse_integer, match.groups())))
    return scalar(float(text)) if "." in text or "e" in text else parse_number(text)
