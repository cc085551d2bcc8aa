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
# The next two give SymPy's name for each spelling.
KNOWN_CONSTANTS = dict.fromkeys(("pi", "Pi", "PI", "π", "%pi"), "pi")
KNOWN_CONSTANTS |= dict.fromkeys(("%e", "ℯ", "ⅇ"), "E")
FUNCTIONS = {
    name: name for name in ("sqrt", "exp", "log", "sin", "cos", "tan", "cot", "sec", "csc")
}
FUNCTIONS |= {name: name for name in ("sinh", "cosh", "tanh", "asin", "acos", "atan")}
FUNCTIONS |= {"ln": "log", "abs": "Abs", "arcsin": "asin", "arccos": "acos", "arctan": "atan"}
FUNCTIONS |= {name.capitalize(): own for name, own in FUNCTIONS.items() if name[0] != "a"}
FUNCTIONS |= {"√": "sqrt", "Abs": "Abs", "ArcSin": "asin", "ArcCos": "acos", "ArcTan": "atan"}
# These are as often variables, or have no exact value.
OTHER_CONSTANTS = {"E", "eps", "%eps", "EulerGamma", "GoldenRatio", "Catalan", "Degree"}
OTHER_CONSTANTS |= {"realmax", "realmin"}
# Names of functions in other programs, which must not pass as unknown functions.
_SPECIAL_FUNCTIONS = ("beta", "gamma", "zeta", "psi", "Beta", "Gamma", "Zeta", "O", "N", "D", "S")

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


def may_be_unknown_function(name: str) -> bool:
    """Tell whether a name is like u, q1 or theta_2, which no program defines."""
    stem = re.split(r"[\d_]", name)[0]
    return (len(stem) == 1 or stem in GREEK) and name not in _SPECIAL_FUNCTIONS


def is_reserved(name: str) -> bool:
    """Tell whether a run of letters in LaTeX is a word, and no product of variables."""
    return len(name) > 2 and (is_not_finite(name) or name in BOOLEANS or name == "mod")
