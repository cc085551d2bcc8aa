"""Change, insert or delete one token of a matrix in each notation.

Python's parser says what the changed tokens mean. polydet must agree, give a notice, or refuse.
A token that no notation knows must be named in an error.
"""

import ast
import io
import random
import re
from collections import Counter
from itertools import pairwise

import pytest
import sympy

from polydet import PolydetError, read_matrix

# The text around the rows, between them and between entries, and other spellings of tokens.
NOTATIONS = {
    "MATLAB": ("A = [", "];", "; ", ", ", {}),
    "Julia": ("[", "]", "; ", " ", {"/": "//"}),
    "NumPy": ("array([[", "]])", "],\n [", ", ", {"^": "**"}),
    "SymPy": ("Matrix([[", "]])", "], [", ", ", {"^": "**"}),
    "Sage": ("R.<x,y> = QQ[]\nmatrix(R, [[", "]])", "], [", ", ", {}),
    "Maxima": ("matrix([", "]);", "], [", ", ", {}),
    "Maple": ("<", ">", "; ", ", ", {}),
    "Mathematica": ("{{", "}}", "}, {", ", ", {}),
    "CSV": ("", "\n", "\n", ",", {}),
    "LaTeX": (
        r"\begin{pmatrix}",
        r"\end{pmatrix}",
        r" \\ ",
        " & ",
        {"*": r"\cdot ", "(": r"\left(", ")": r"\right)", "x": "x ", "y": "y "},
    ),
}
ENTRIES = ("2 * x + 3", "x ^ 2 - y", "- ( x + 4 ) * y", "5 / 2", "y", "( 3 - x ) ^ 2", "7")
KNOWN = (*"+-*/^()", "2", "3", "x", "y")
UNKNOWN = ("@", "?", "¬", "§", r"\zork ", r"\[Zork]", "±", "∞", "∫", "<=", "≈")
NAMES = {name: sympy.Symbol(name) for name in "xy"}


def value_in_python(tokens):
    """Return None unless Python reads the tokens, with a product for two factors side by side."""
    text = "".join(tokens[:1])
    for before, token in pairwise(tokens):
        is_product = (before.isalnum() or before == ")") and (token.isalpha() or token == "(")
        is_product |= before in ")xy" and token.isdigit()
        is_product |= bool(re.search(r"\^ \d$", text)) and token.isdigit()
        text += f"*{token}" if is_product else f" {token}"
    try:
        ast.parse(text := text.replace("^", "**"), mode="eval")
    except SyntaxError:
        return None
    return sympy.sympify(text, NAMES)


def written(entries, notation):
    start, end, between_rows, between_entries, spellings = NOTATIONS[notation]

    def entry(tokens):
        text = ""
        for before, token in pairwise(["", *tokens]):
            would_join = before.isalnum() and token.isalnum() and notation != "Julia"
            would_join |= before + token in ("**", "//", "(*", "*)", "/*", "*/")
            text += " " * would_join + spellings.get(token, token)
        return text

    rows = [between_entries.join(map(entry, entries[k : k + 2])) for k in (0, 2)]
    return start + between_rows.join(rows) + end


def outcome(seed, notation, caplog):
    rng = random.Random(seed)
    entries = [entry.split() for entry in rng.choices(ENTRIES, k=4)]
    tokens = rng.choice(entries)
    at, new = rng.randrange(len(tokens)), rng.choice(rng.choice((KNOWN, KNOWN, UNKNOWN)))
    tokens[at : at + 1] = rng.choice(([new], [new, tokens[at]], []))
    if notation == "Julia" and any((a + b).isalnum() for a, b in pairwise(tokens)):
        return "skipped"  # A space would end the entry, and without one this is another token.
    text = written(entries, notation)
    if re.search(r"\d\*\^", text):
        return "skipped"  # This is a number, as Mathematica exports it.
    caplog.clear()
    try:
        found = read_matrix(io.StringIO(text))
    except PolydetError:
        return "error"
    assert not set(tokens) & set(UNKNOWN), text
    if caplog.text:
        return "notice"
    expected = list(map(value_in_python, entries))
    assert None not in expected, text
    for ours, theirs in zip([*found[0], *found[1]], expected, strict=True):
        assert sympy.cancel(sympy.sympify(ours) - theirs) == 0, text
    return "agrees"


@pytest.mark.parametrize("notation", NOTATIONS)
def test_one_token(notation, seeds, caplog):
    outcomes = Counter(outcome(seed, notation, caplog) for seed in seeds(250, 0.05))
    assert min(outcomes["agrees"], outcomes["error"]) > outcomes.total() / 8


@pytest.mark.parametrize("notation", NOTATIONS)
@pytest.mark.parametrize("token", UNKNOWN)
def test_an_unknown_token_is_named(token, notation):
    entries = [["x"], ["2", "+", token, "3"], ["y"], ["5"]]
    with pytest.raises(PolydetError) as raised:
        read_matrix(io.StringIO(written(entries, notation)))
    assert token[: 1 if token == "<=" else 2] in str(raised.value).replace("\\\\", "\\")
