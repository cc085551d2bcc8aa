"""The tokens of a matrix in LaTeX. A command that is not listed here is an error."""

import re
from typing import NoReturn

from polydet.base._errors import InputError, LimitError
from polydet.matrices._context import Context
from polydet.matrices.text._names import FUNCTIONS, GREEK, MAX_NESTING, is_reserved
from polydet.matrices.text._tokens import Notation, Token, Tokens, error_at
from polydet.rings._numbers import parse_integer

_ENVIRONMENT = re.compile(
    r"\\begin\{((?:small|[pbBvV](?:small)?|)matrix\*?|array)\}(.*?)\\end\{\1\}"
    r"|\\[pb]?matrix\s*\{(.*)\}",
    re.DOTALL,
)
_ALIGNMENT = {"array": r"\s*(\[[tbc]\])?\{[lcr|:\s]*\}", "matrix*": r"\s*\[[lcr]\]"}
# What may stand around the matrix without changing it.
_DISPLAY = r"\{(?:equation|align|aligned|gather|displaymath|math|document|center)\*?\}"
_BEFORE = re.compile(
    r"(?:[\s$(\[|]|\\[\[(,;!]|\\(?:left|[bB]ig+l?|det|displaystyle|[lr]?vert)\b"
    rf"|\\begin{_DISPLAY}|[^=\n]{{1,40}}=)*+"
)
_AFTER = re.compile(
    rf"(?:[\s$)\]|.,]|\\[\]),;!]|\\(?:right|[bB]ig+r?|[lr]?vert|quad)\b|\\end{_DISPLAY})*+"
)
_MODULUS = re.compile(r"\\[pb]?mod\s*\{?\s*(\d+)\s*\}?")

_PIECE = re.compile(
    r"""
      (?P<space>[\s~]+)
    | (?P<row>\\\\(?:\[\s*-?[\d.]+\s*(?:pt|em|ex|mm|cm)\s*\])?)
    | (?P<command>\\(?:[A-Za-z]+|.))
    | (?P<number>(?:[1-9][0-9]{0,2}(?:(?:\\[, ]|~)[0-9]{3}(?![0-9]))+|[0-9]+|(?=\.[0-9]))
        (?:\.[0-9]*)?(?:[eE][+-]?[0-9]+)?)
    | (?P<letters>[^\W\d_]+)
    | (?P<sign>.)
    """,
    re.VERBOSE | re.DOTALL,
)
_SIGNS = {"&": ",", "[": "(", "]": ")", "−": "-", "×": "*", "·": "*", "⋅": "*"}
_SIGNS |= {sign: sign for sign in "+-*/()"}
_SIGNS |= {r"\cdot": "*", r"\times": "*", r"\ast": "*", r"\div": "/", r"\cr": ";"}
_SIGNS |= {r"\{": "(", r"\}": ")", r"\lbrace": "(", r"\rbrace": ")"}
_LAYOUT = {*",;:! ", "quad", "qquad", "enspace", "thinspace", "hfill", "nonumber", "notag"}
_LAYOUT |= {"displaystyle", "textstyle", "hline", "hdashline", "toprule", "midrule", "bottomrule"}
_LAYOUT |= {"left", "right", "big", "Big", "bigg", "Bigg", "bigl", "bigr", "Bigl", "Bigr"}
# These take one argument that says nothing about the matrix.
_LAYOUT_WITH_ARGUMENT = {"phantom", "hphantom", "vphantom", "color", "textcolor", "cline"}
_LAYOUT_WITH_ARGUMENT |= {"cdashline", "hspace", "vspace"}
_FRACTIONS = ("frac", "dfrac", "tfrac", "cfrac")
_FONTS = ("mathrm", "mathit", "text", "textrm", "textit", "operatorname")
_LETTERS = {name: name for name in (*GREEK, "ell", "hbar")} | {"imath": "i", "jmath": "j"}
_WORD = re.compile(r"\s*\{\s*([^\W\d_](?:[^\W_]|\\?_)*)\s*\}")
_SUBSCRIPT = re.compile(r"\s*_\s*(\{(?:[^{}]|\{[^{}]*\})*\}|\\[A-Za-z]+|[^\W_]\d?)")


def is_latex(text: str) -> bool:
    return bool(re.search(r"\\begin\{|\\[pb]?matrix\s*\{", text))


def scan_latex(text: str, context: Context) -> Tokens:
    text = re.sub(r"(?<![\\\d])%.*", lambda comment: " " * len(comment[0]), text)
    match = _ENVIRONMENT.search(text) if text.count("\\begin") < 100 else None
    if match is None:
        raise InputError("expected one matrix, pmatrix, bmatrix or array in this LaTeX")
    _require_harmless(text, 0, text[: match.start()], _BEFORE)
    after = text[match.end() :]
    if modulus := _MODULUS.search(after):
        context.note_modulus(parse_integer(modulus[1]))
        after = after.replace(modulus[0], " " * len(modulus[0]), 1)
    _require_harmless(text, match.end(), after, _AFTER)
    start, stop = match.span(3 if match[2] is None else 2)
    for ending, pattern in _ALIGNMENT.items():
        alignment = re.compile(pattern).match(text, start)
        if (match[1] or "").endswith(ending) and alignment:
            start = alignment.end()
        elif match[1] == ending == "array":
            raise error_at(text, start, "expected the alignment of the columns, such as {cc|c}")
    scanner = _Scanner(text, start, stop, context)
    scanner.emit("[", start)
    while scanner.at < stop:
        scanner.step()
    scanner.emit("]", stop)
    return Tokens(text, scanner.tokens, Notation.LATEX)


def _require_harmless(text: str, start: int, around: str, allowed: re.Pattern[str]) -> None:
    harmless = allowed.match(around)
    end = harmless.end() if harmless else 0
    if end < len(around):
        found = around[end:].split()[0][:20]
        cause = f"{found!r} could change the matrix; multiply it out, or remove it"
        raise error_at(text, start + end, cause)


class _Scanner:
    def __init__(self, text: str, start: int, stop: int, context: Context) -> None:
        self.text = text
        self.at = start
        self.stop = stop
        self.tokens: list[Token] = []
        self._names = sorted((*context.names, *context.declared), key=len, reverse=True)
        self._depth = 0

    def emit(self, kind: str, offset: int, text: str = "") -> None:
        self.tokens.append(Token(kind, text or kind, offset, 1))

    def _fail(self, cause: str, offset: int) -> NoReturn:
        raise error_at(self.text, offset, cause)

    def _match(self, pattern: re.Pattern[str] | str) -> re.Match[str] | None:
        """Step over a pattern, if the rest starts with it."""
        match = re.compile(pattern).match(self.text, self.at, self.stop)
        if match:
            self.at = match.end()
        return match

    def step(self) -> None:
        match = self._match(_PIECE)
        if match is None:
            self._fail("expected an argument, but the matrix ends", self.at)
        kind = match.lastgroup
        word = match[0]
        at = match.start()
        if kind == "row":
            self.emit(";", at, word)
        elif kind == "number":
            self.emit("number", at, re.sub(r"\\[, ]|~", "", word))
        elif kind == "letters":
            self._letters(word, at)
        elif word in _SIGNS:
            self.emit(_SIGNS[word], at, word)
        elif kind == "command":
            self._command(word[1:], at)
        elif word == "{":
            self._group(at)
        elif word == "^":
            self._exponent(at)
        elif kind != "space":
            self._fail(f"unexpected {word!r}", at)

    def _group(self, at: int) -> None:
        """Read up to the closing brace, as if the braces were parentheses."""
        if self._match(r"\s*\}"):
            return
        self._depth += 1
        if self._depth > MAX_NESTING:
            raise error_at(self.text, at, f"braces nest deeper than {MAX_NESTING}", LimitError)
        self.emit("(", at, "{")
        while not self._match(r"\}"):
            self.step()
        self.emit(")", self.at - 1, "}")
        self._depth -= 1

    def _argument(self) -> None:
        """Read a group, or else one digit, letter or command."""
        self._match(r"\s*")
        at = self.at
        if self._match(r"\{"):
            if self._match(r"\s*\}"):
                self._fail("this argument is empty", at)
            self._group(at)
        elif digit := self._match(r"[0-9]"):
            self.emit("number", at, digit[0])
        elif letter := self._match(r"[^\W\d_]"):
            self.emit("name", at, letter[0])
        elif letter := self._match(rf"\\({'|'.join(_LETTERS)})(?![A-Za-z])"):
            self.emit("name", at, _LETTERS[letter[1]])
        else:
            self._fail(f"expected an argument, but found {self.text[at : at + 9]!r}", at)

    def _exponent(self, at: int) -> None:
        self.emit("^", at)
        self.emit("(", at, "{")
        if self._match(r"\s*-(?=[0-9])"):
            self.emit("-", at)
        if self._match(r"\s*[0-9][0-9.]"):
            self._fail("put braces around this exponent", at)
        self._argument()
        self.emit(")", at, "}")

    def _command(self, name: str, at: int) -> None:
        if name in _LAYOUT:
            self._match(r"\s*\." if name in ("left", "right") else "")
        elif name in _LAYOUT_WITH_ARGUMENT and self._match(r"\s*\{[^{}]*\}"):
            return
        elif name in _FRACTIONS:
            self._fraction(at)
        elif name in _LETTERS:
            self._name(_LETTERS[name], at)
        elif name == "sqrt":
            self._root(at)
        elif name in FUNCTIONS:
            self.emit("name", at, name)
        elif name in _FONTS and (word := self._match(_WORD)):
            self._name(word[1].replace("\\", ""), at)
        elif name in _FONTS or (name == "mathbf" and self._match(r"(?=\s*\{[-\d.\s]*\})")):
            self._argument()
        elif name.endswith("dots"):
            self._fail(f"\\{name} stands for entries that were left out", at)
        else:
            self._fail(f"\\{name} is not supported in a polynomial", at)

    def _fraction(self, at: int) -> None:
        follows_number = self.tokens[-1].kind == "number"
        first = len(self.tokens)
        self.emit("(", at, "{")
        self._argument()
        self.emit("/", at)
        self._argument()
        self.emit(")", at, "}")
        if follows_number and all(token.kind != "name" for token in self.tokens[first:]):
            self._fail(r"this could be a mixed number or a product; write + or \cdot", at)

    def _root(self, at: int) -> None:
        degree = self._match(r"\s*\[\s*([1-9][0-9]?)\s*\]")
        self.emit("(", at, "{")
        self._argument()
        self.emit("^", at)
        self.emit("(", at, "{")
        self.emit("number", at, "1")
        self.emit("/", at)
        self.emit("number", at, degree[1] if degree else "2")
        self.emit(")", at, "}")
        self.emit(")", at, "}")

    def _letters(self, word: str, at: int) -> None:
        """Each letter is a variable of its own, unless the user has named longer ones."""
        if len(word) > 1 and word not in self._names and (word in FUNCTIONS or is_reserved(word)):
            self._name(word, at)
            return
        stems = [name.partition("_")[0] for name in self._names]
        while True:
            stem = next((stem for stem in stems if stem and word.startswith(stem)), word[0])
            if stem == word:
                self._name(stem, at)
                return
            self.emit("name", at, stem)
            word = word[len(stem) :]
            at += len(stem)

    def _name(self, stem: str, at: int) -> None:
        """Emit a name with any subscript."""
        subscript = self._match(_SUBSCRIPT)
        if subscript is None:
            self.emit("name", at, stem)
            return
        if re.fullmatch(r"\d\d", subscript[1]):
            self._fail("put braces around this subscript", at)
        plain = re.sub(rf"\\({'|'.join(_FONTS)})\b|[{{}}\s]", "", subscript[1]).replace(",", "_")
        plain = re.sub(rf"\\({'|'.join(GREEK)})(?![A-Za-z])", r"\1", plain)
        if not re.fullmatch(r"\w+", plain):
            self._fail(f"the subscript {subscript[1]!r} cannot be part of a name", at)
        self.emit("name", at, f"{stem}_{plain}")
