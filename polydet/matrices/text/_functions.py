"""Functions and constants in a text, such as sqrt(2), cos(t) and pi, as SymPy's expressions."""

from fractions import Fraction

import sympy

from polydet.matrices._context import Context
from polydet.matrices._sympy import expression_of, terms_of
from polydet.matrices.text import _names as names
from polydet.rings._terms import Terms


def constant(name: str, context: Context) -> Terms:
    return terms_of(getattr(sympy, names.KNOWN_CONSTANTS[name]), context)


def call(name: str, argument: Terms, inner: Context, context: Context) -> Terms:
    """Apply a known function, or an unknown one such as u, to terms of the `inner` context."""
    known = names.FUNCTIONS.get(name)
    function = getattr(sympy, known) if known else sympy.Function(name)
    return terms_of(function(expression_of(argument, inner)), context)


def root(base: Terms, exponent: Fraction, context: Context) -> Terms:
    return terms_of(expression_of(base, context) ** sympy.Rational(exponent), context)
