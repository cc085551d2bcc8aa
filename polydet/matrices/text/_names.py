"""The names that mean something other than a variable, in any of the notations."""

import re

MAX_NESTING = 50

_SMALL_GREEK = (
    *("alpha", "beta", "gamma", "delta", "epsilon", "zeta", "eta", "theta", "iota", "kappa"),
    *("lambda", "mu", "nu", "xi", "omicron", "pi", "rho", "sigma", "tau", "upsilon", "phi"),
    *("chi", "psi", "omega"),
)
GREEK = (
    *_SMALL_GREEK,
    *(name.capitalize() for name in _SMALL_GREEK),
    *("varepsilon", "vartheta", "varkappa", "varrho", "varsigma", "varphi"),
)
IMAGINARY = {"i", "j", "I", "im", "%i", "%j", "𝑖", "ⅈ"}
BOOLEANS = dict.fromkeys(("true", "True", "TRUE", "%t", "%T"), 1)
BOOLEANS |= dict.fromkeys(("false", "False", "FALSE", "%f", "%F"), 0)
CONSTANTS = {"pi", "Pi", "PI", "π", "%pi", "E", "%e", "ℯ", "ⅇ", "eps", "%eps", "EulerGamma"}
CONSTANTS |= {"GoldenRatio", "Catalan", "Degree", "realmax", "realmin"}
FUNCTIONS = {"sqrt", "exp", "log", "ln", "sin", "cos", "tan", "cot", "sinh", "cosh", "tanh", "abs"}

_NOT_FINITE = re.compile(
    r"%?(nan|inf)(16|32|64|i|j|im)?|missing|nothing|none|null|na|nat|indeterminate|undef(ined)?"
    r"|(complex)?infinity|oo|zoo",
    re.IGNORECASE,
)
_OPERATORS = {"mod", "div", "rem", "and", "or", "xor", "not", "if", "then", "else", "for", "end"}
_OPERATORS |= {"where", "quo", "nil"}


def is_not_finite(name: str) -> bool:
    return bool(_NOT_FINITE.fullmatch(name))


def is_operator(name: str) -> bool:
    return name in _OPERATORS


def is_reserved(name: str) -> bool:
    """Tell whether a run of letters in LaTeX is a word, and no product of variables."""
    return len(name) > 2 and (is_not_finite(name) or name in BOOLEANS or name == "mod")
