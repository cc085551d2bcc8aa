"""Polynomials in several variables, rational functions, lists of those, and eigenvalues."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from polydet.base._arrays import Array
from polydet.base._errors import InputError
from polydet.rings._entries import Entries
from polydet.rings._multivariate import MultivariatePolynomial, variables_of
from polydet.rings._numbers import to_text
from polydet.rings._polynomial import Polynomial
from polydet.rings._rational import RationalFunction, quotient_of
from polydet.storage._constants import constants_fields, read_variable
from polydet.storage._json import Fields, heading, whole
from polydet.storage._polynomials import (
    parse_coefficient,
    polynomial_fields,
    read_polynomial,
    unrounded,
)


def multivariate_fields(polynomial: MultivariatePolynomial) -> dict[str, Any]:
    fields = heading("multivariate polynomial") | {
        "variables": polynomial.variables,
        "exact": polynomial.exact,
    }
    fields |= constants_fields(variables_of(polynomial))
    if polynomial.modulus:
        fields["modulus"] = to_text(polynomial.modulus)
    return fields | {
        "terms": ((",".join(map(str, k)), unrounded(c)) for k, c in polynomial.terms().items())
    }


def read_multivariate(fields: Fields) -> MultivariatePolynomial:
    def parsed(items: dict[str, str]) -> MultivariatePolynomial:
        terms: Any = {
            tuple(map(whole, key.split(","))): parse_coefficient(c) for key, c in items.items()
        }
        variables = fields.take(
            "variables", lambda names: [read_variable(x, fields) for x in names]
        )
        return MultivariatePolynomial(
            terms, variables, modulus=fields.take_optional("modulus", whole)
        )

    return fields.take("terms", parsed)


def rational_fields(quotient: RationalFunction) -> dict[str, Any]:
    return heading("rational function") | {
        "numerator": nested(quotient.numerator),
        "denominator": nested(quotient.denominator),
    }


def read_rational(fields: Fields) -> RationalFunction:
    def polynomial(item: Any) -> Any:
        if not isinstance(found := read_nested(item), Polynomial | MultivariatePolynomial):
            raise InputError("expected a polynomial")
        return found

    above, below = (fields.take(name, polynomial) for name in ("numerator", "denominator"))
    return (
        RationalFunction(above, below) if above.exact and below.exact else quotient_of(above, below)
    )


def entries_fields(entries: list[Any]) -> dict[str, Any]:
    return heading("entries") | {"entries": nested(entries)}


def read_entries(fields: Fields) -> Entries[Any]:
    return Entries(fields.take("entries", read_nested))


def eigenvalues_fields(values: Array) -> dict[str, Any]:
    if values.ndim != 1 or values.dtype != complex:
        raise InputError("of arrays, only eigenvalues and roots in complex doubles can be saved")
    return heading("eigenvalues") | {
        "exact": False,
        "eigenvalues": [[z.real, z.imag] for z in values.tolist()],
    }


def eigenpairs_fields(pair: tuple[Array, Array]) -> dict[str, Any]:
    values, vectors = pair
    columns = [[[z.real, z.imag] for z in column] for column in vectors.T.tolist()]
    return eigenvalues_fields(values) | {"rows": len(vectors), "vectors": columns}


def read_eigenvalues(fields: Fields) -> Array | tuple[Array, Array]:
    def numbers(pairs: list[Any]) -> Array:
        return np.array([complex(real, imag) for real, imag in pairs], dtype=complex)

    values = fields.take("eigenvalues", numbers)
    if "vectors" not in fields:
        return values
    shape = len(values), fields.take("rows", int)
    return values, fields.take("vectors", lambda own: np.reshape(list(map(numbers, own)), shape).T)


_NESTED: dict[str, tuple[type, Any, Any]] = {
    "polynomial": (Polynomial, polynomial_fields, read_polynomial),
    "multivariate polynomial": (MultivariatePolynomial, multivariate_fields, read_multivariate),
    "rational function": (RationalFunction, rational_fields, read_rational),
}


def nested(item: Any) -> Any:
    """A result, or a list, as plain JSON inside another result."""
    if isinstance(item, list):
        return list(map(nested, item))
    for kind, fields, _ in _NESTED.values():
        if isinstance(item, kind):
            pairs = (pair for pair in fields(item).items() if pair[0] not in ("format", "version"))
            return {
                key: dict(value) if isinstance(value, Iterator) else value for key, value in pairs
            }
    raise InputError(
        f"cannot save a list of {type(item).__name__}, but only of polynomials or fractions"
    )


def read_nested(item: Any) -> Any:
    return (
        list(map(read_nested, item))
        if isinstance(item, list)
        else _NESTED[item["kind"]][2](Fields(item))
    )
