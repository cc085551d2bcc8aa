"""Cutting text into tokens, in every notation but LaTeX. Any other character is an error."""

import re

import gmpy2

from polydet.matrices.text._tokens import Notation, Token, Tokens, error_at

# Fortran writes 1.0D+03, Julia 1.5f0, and Mathematica 1.5*^3 or 1.5`20.
NUMBER = r"""
    (?: [0-9]+ (?:_[0-9]+)* (?: \.(?![*/^]|\.\.)[0-9]* | \.(?=\*\^) )? | \.[0-9]+ )
    (?: `[0-9.`]* )?
    (?: (?:[eE]|\*\^)[+-]?[0-9]+ | [dD][+-][0-9]{2,3}(?![\w.]) )?
"""
_TOKEN = re.compile(
    rf"""
      (?P<refused> (?<=[0-9])%(?=[^\S\n]*(?:[,;\]\n]|\Z)) | \#undef\b )
    | (?P<space>(?:[^\S\n] | (?:\.\.\.|\\)[^\S\n]*\n
                | (?:\#(?!undef\b)|//|\\\\|%(?!(?:[sziejtfTF]|pi|nan|inf|eps)\b))[^\n]*)+)
    | (?P<based>0(?:x[0-9a-fA-F]+|b[01]+|o[0-7]+)\b)
    | (?P<single>[0-9]+\.[0-9]+f-?[0-9]+\b)
    | (?P<number>{NUMBER})
    | (?P<name>√|%?[^\W\d²³¹⁰-⁹][^\W²³¹⁰-⁹]*)
    | (?P<superscript>[⁺⁻]?[²³¹⁰⁴-⁹]+)
    | (?P<sign>\*\*|\.[*/^]|[-+*/^()\[\]{{}},;=:\n−×·⋅])
    | (?P<other>\\\[?\w+\]?|.)
    """,
    re.VERBOSE,
)
_SUPERSCRIPTS = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻", "0123456789+-")
_SPELLINGS = {"**": "^", ".^": "^", ".*": "*", "./": "/", "−": "-", "×": "*", "·": "*", "⋅": "*"}
_SPELLINGS |= {"{": "[", "}": "]"}
# These are written like sums or like several entries, but are meant as one value.
_DATE = re.compile(r"(?<![\w.^*/+-])(\d{4}-[01]\d-[0-3]\d|[0-3]?\d/[0-3]?\d/\d{4})(?![\w.^*/+-])")
_GROUPED = re.compile(r"(?<![\w.])[1-9]\d{0,2}([, ]\d{3})*?[, ]0\d\d(?!\w)")


def scan(text: str, notation: Notation = Notation.PLAIN) -> Tokens:
    tokens: list[Token] = []
    spaced = 0
    for match in _TOKEN.finditer(text):
        kind = match.lastgroup
        word = match[0]
        at = match.start()
        if kind == "space":
            spaced = len(word.expandtabs(2))
            continue
        if kind == "sign":
            tokens.append(Token(_SPELLINGS.get(word, word), word, at, spaced))
        elif kind == "number":
            if word[0] == "0" and len(word) > 1 and word[1].isdigit():
                _refuse_grouped_digits(text, at)
            tokens.append(Token("number", word.replace("_", ""), at, spaced))
        elif kind == "name":
            tokens.append(Token("name", word, at, spaced))
        elif kind == "based":
            base = {"x": 16, "b": 2, "o": 8}[word[1]]
            tokens.append(Token("number", gmpy2.mpz(word[2:], base).digits(), at, spaced))
        elif kind == "single":
            tokens.append(Token("number", word.replace("f", "e"), at, spaced))
        elif kind == "superscript":
            tokens += _exponent(word, at)
        elif notation is Notation.MAPLE and word in "<|>":
            tokens.append(Token(word, word, at, spaced))
        else:
            raise error_at(text, at, f"unexpected {word!r}")
        spaced = 0
    if date := _DATE.search(text):
        _refuse_if_read(tokens, text, date, "looks like a date; write a number in its place")
    return Tokens(text, tokens, notation)


def _exponent(word: str, at: int) -> list[Token]:
    """Return the tokens of `^(…)`, for digits that are raised."""
    plain = word.translate(_SUPERSCRIPTS)
    digits = plain.lstrip("+-")
    signs = [Token(sign, sign, at, 0) for sign in ("^", "(", *plain.removesuffix(digits))]
    return [*signs, Token("number", digits, at, 0), Token(")", ")", at, 0)]


def _refuse_grouped_digits(text: str, at: int) -> None:
    """No program writes 000 as a number of its own, so `1,000` is one number."""
    for match in _GROUPED.finditer(text, max(0, at - 40), at + 4):
        if match.end() == at + 3:
            cause = f"{match[0]!r} could be one number or several; write it without separators"
            raise error_at(text, match.start(), cause)


def _refuse_if_read(tokens: list[Token], text: str, match: re.Match[str], cause: str) -> None:
    """Refuse a match, unless it lies in a comment."""
    starts = {token.offset for token in tokens}
    for found in match.re.finditer(text):
        if found.start() in starts:
            raise error_at(text, found.start(), f"{found[0]!r} {cause}")
