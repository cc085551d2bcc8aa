"""Polynomials as text and as LaTeX."""

import re
from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from typing import Any

from polydet.rings._gaussian import Gaussian
from polydet.rings._multiple import digits_for, to_multiple
from polydet.rings._numbers import abridged, to_fraction_text, to_text
from polydet.rings._scalars import exactly, is_complex
from polydet.rings._variable import is_constant_symbol, symbol_of

# A brief polynomial shows this many terms at each end.
END_TERMS = 4
_LATEX_LETTERS = frozenset(
    [
        "alpha",
        "beta",
        "gamma",
        "delta",
        "epsilon",
        "zeta",
        "eta",
        "theta",
        "iota",
        "kappa",
        "lambda",
        "mu",
        "nu",
        "xi",
        "pi",
        "rho",
        "sigma",
        "tau",
        "upsilon",
        "phi",
        "chi",
        "psi",
        "omega",
        "varepsilon",
        "vartheta",
        "varrho",
        "varsigma",
        "varphi",
        "ell",
        "hbar",
        "Gamma",
        "Delta",
        "Theta",
        "Lambda",
        "Xi",
        "Pi",
        "Sigma",
        "Upsilon",
        "Phi",
        "Psi",
        "Omega",
    ]
)


def number_text(number: Any, dps: int | None = None) -> str:
    """Every digit of a coefficient, in a form that the matrix parser reads back."""
    if isinstance(number, int | Fraction):
        return to_fraction_text(number)
    if is_complex(number):
        real, imag = number_text(number.real, dps), number_text(number.imag, dps)
        unit = "*i" if isinstance(number, Gaussian) and "/" in imag else "i"
        return f"{real}{'' if imag.startswith('-') else '+'}{imag}{unit}"
    if isinstance(number, float):
        return repr(number)
    import mpmath

    return mpmath.libmp.to_str(number._mpf_, dps or digits_for([number]))


def bound_text(error: Any) -> str:
    """Two digits, never below the bound itself."""
    if isinstance(error, float):
        return f"{error * 1.06:.1e}"
    return number_text(to_multiple(exactly(error) * Fraction(106, 100), 15) if error else 0, 2)


def polynomial_text(
    terms: Mapping[Any, Any], variable: str, *, brief: bool = False, dps: int | None = None
) -> str:
    """Such as `3x^5 - x^6`. A brief text leaves out middle terms and middle digits."""
    name = _name_text(variable)

    def term(exponent: Any, coefficient: Any) -> str:
        text = number_text(coefficient, dps)
        if brief and isinstance(coefficient, int):
            text = abridged(text)
        if is_complex(coefficient):
            text = f"({text})"
        if exponent == 0:
            return text
        power = name if exponent == 1 else f"{name}^{_bracketed(to_text(exponent))}"
        if text in ("1", "-1"):
            return text[:-1] + power
        is_plain = text.lstrip("-").isdigit() and name.isidentifier()
        return text + power if is_plain else f"{text}*{power}"

    return _sum_text(terms, term, "…" if brief else None)


def polynomial_latex(terms: Mapping[Any, Any], variable: str) -> str:
    """A brief form, without dollar signs."""
    name = _name_latex(variable)

    def term(exponent: Any, coefficient: Any) -> str:
        text = _number_latex(coefficient)
        if exponent == 0:
            return text
        power = name if exponent == 1 else f"{name}^{{{to_text(exponent)}}}"
        return text[:-1] + power if text in ("1", "-1") else f"{text}\\,{power}"

    return _sum_text(terms, term, r"\cdots")


def multivariate_text(
    terms: Mapping[Any, Any], variables: Sequence[str], *, brief: bool = False
) -> str:
    """Such as `3*x^2*y - y`, from the highest term down."""
    names = list(map(_name_text, variables))

    def term(powers: Any, coefficient: Any) -> str:
        number = polynomial_text({0: coefficient}, "", brief=brief)
        factors = [
            name if k == 1 else f"{name}^{k}" for name, k in zip(names, powers, strict=True) if k
        ]
        if factors and number in ("1", "-1"):
            return number[:-1] + "*".join(factors)
        return "*".join([number, *factors])

    return _sum_text(dict(reversed(list(terms.items()))), term, "…" if brief else None)


def multivariate_latex(terms: Mapping[Any, Any], variables: Sequence[str]) -> str:
    names = list(map(_name_latex, variables))

    def term(powers: Any, coefficient: Any) -> str:
        number = _number_latex(coefficient)
        pairs = zip(names, powers, strict=True)
        factors = [name if k == 1 else f"{name}^{{{k}}}" for name, k in pairs if k]
        if factors and number in ("1", "-1"):
            return number[:-1] + "\\,".join(factors)
        return "\\,".join([number, *factors])

    return _sum_text(dict(reversed(list(terms.items()))), term, r"\cdots")


def _name_text(name: str) -> str:
    return name if re.fullmatch(r"\w*(\([^()]*\)|\[[^][]*\])?", name) else f"({name})"


def _name_latex(name: str) -> str:
    """Write `omega` as ω, `k_1` and `k1` as k₁, and a constant as SymPy does."""
    if is_constant_symbol(name):
        import sympy

        symbol = symbol_of(name)
        latex = sympy.latex(symbol)
        return (
            rf"\left({latex}\right)"
            if symbol.is_Pow and symbol.exp != sympy.S.Half
            else f"{{{latex}}}"
        )
    parts = re.fullmatch(r"([^\W\d_]+)(?:_(\w+)|(\d+))?", name)
    if parts is None:
        return _word_latex(name)
    subscript = parts[2] or parts[3]
    if subscript is None:
        return _word_latex(name)
    return f"{_word_latex(parts[1])}_{{{','.join(map(_word_latex, subscript.split('_')))}}}"


def _word_latex(word: str) -> str:
    if word in _LATEX_LETTERS:
        return rf"{{\{word}}}"
    if word.isdigit() or (len(word) == 1 and word.isalpha()):
        return word
    return r"\mathit{" + re.sub(r"[^\w()*/+-]", "", word).replace("_", r"\_") + "}"


def _number_latex(number: Any) -> str:
    if is_complex(number):
        real, imag = _number_latex(number.real), _number_latex(number.imag)
        return f"({real}{'' if imag.startswith('-') else '+'}{imag}\\,i)"
    if isinstance(number, Fraction):
        top, bottom = _number_latex(abs(number.numerator)), _number_latex(number.denominator)
        sign = "-" if number < 0 else ""
        return f"{sign}\\frac{{{top}}}{{{bottom}}}"
    if isinstance(number, int):
        text = abridged(to_text(number), 30).replace("…", r"\ldots ")
        return text.replace(" (", r"\text{ (").replace(")", ")}")
    mantissa, _, exponent = (
        f"{number:.6g}" if isinstance(number, float) else number_text(number, 6)
    ).partition("e")
    return f"{mantissa}\\cdot 10^{{{int(exponent)}}}" if exponent else mantissa


def _bracketed(exponent: str) -> str:
    return f"({exponent})" if "/" in exponent else exponent


def _sum_text(terms: Mapping[Any, Any], term: Callable[[Any, Any], str], gap: str | None) -> str:
    items = list(terms.items())
    if gap and len(items) > 3 * END_TERMS:
        head, tail = items[:END_TERMS], items[-END_TERMS:]
        parts = [*(term(*item) for item in head), gap, *(term(*item) for item in tail)]
    else:
        parts = [term(*item) for item in items] or ["0"]
    rest = (f" - {part[1:]}" if part.startswith("-") else f" + {part}" for part in parts[1:])
    return parts[0] + "".join(rest)
