"""Mathematica's comments, named characters, and products that are written with a space."""

import re

from polydet.matrices.text._names import GREEK
from polydet.matrices.text._plain import Plain, blanked
from polydet.matrices.text._tokens import Notation, error_at
from polydet.rings._numbers import quoted

_COMMENT = re.compile(r"\(\*(?:[^*]|\*(?!\)))*+(\*\))?")
_APPLIED = re.compile(r"//\s*(\w*)")
_HARMLESS = re.compile(r"(Matrix|Table|Input|Output|Standard|Traditional)Form|Det")
# A name may mix letters and named characters.
_WORD = re.compile(r"(?:[^\W\d]\w*)?\\\[\w+\](?:\w|\\\[\w+\])*")
_CHARACTER = re.compile(r"\\\[(\w+)\]")
_LETTER = re.compile(
    rf"(Capital|Curly|CurlyCapital)?({'|'.join(name for name in GREEK if name[0].isupper())})"
    r"|(Script|Gothic|DoubleStruck|Formal)(Capital)?[A-Z]|HBar|Micro"
)
_SIGNS = {"Times": "*", "Divide": "/", "Minus": "-", "ImaginaryI": " I ", "ImaginaryJ": " I "}
_SIGNS |= {"Pi": " Pi ", "ExponentialE": " E ", "Infinity": " Infinity ", "Degree": " Degree "}
_SIGNS |= dict.fromkeys(("InvisibleTimes", "InvisibleSpace", "NonBreakingSpace", "NoBreak"), " ")
_SIGNS |= dict.fromkeys(("IndentingNewLine", "NewLine", "LineSeparator"), " ")


def from_mathematica(plain: Plain) -> None:
    text = _COMMENT.sub(lambda match: blanked(match[0]) if match[1] else match[0], plain.text)
    text = _WORD.sub(_spelt_out, text)
    # If rows have no commas, spaces separate their entries as in MATLAB.
    has_rows = not re.search(r"\{[^{},]*\}\s*,|;", text.rstrip("; \n"))
    is_mathematica = has_rows and re.search(r"\{\s*\{", text)
    for applied in _APPLIED.finditer(text):
        if not _HARMLESS.fullmatch(applied[1]) and (is_mathematica or applied[1][:1].isupper()):
            cause = f"{quoted(applied[0])} would change the matrix; apply it first"
            raise error_at(text, applied.start(), cause)
    if is_mathematica:
        plain.notation = Notation.MATHEMATICA
        plain.spaces_multiply = True
        text = re.sub(r"//\s*\w+|^\s*#.*", lambda match: blanked(match[0]), text, flags=re.M)
        text = re.sub(r"\\?[ \t]*\n", " ...\n", text)
    plain.text = text


def _spelt_out(word: re.Match[str]) -> str:
    """Write `\\[Lambda]1` as the name Lambda1, and `\\[Times]` as its sign."""

    def spelling(character: re.Match[str]) -> str:
        name = character[1]
        if name not in _SIGNS and not _LETTER.fullmatch(name):
            at = word.start() + character.start()
            raise error_at(word.string, at, f"{character[0]} is not supported")
        return _SIGNS.get(name, name)

    return _CHARACTER.sub(spelling, word[0]).ljust(len(word[0]))
