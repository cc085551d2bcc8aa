"""A matrix or a polynomial from text, in whichever notation it is written."""

import re
from collections import Counter
from copy import deepcopy
from typing import NamedTuple

from polydet.base._errors import InputError, LimitError
from polydet.base._notices import held_notices, notify
from polydet.matrices._context import Context
from polydet.matrices.text._blocks import Rows, read_angles
from polydet.matrices.text._brackets import read_brackets
from polydet.matrices.text._dialects import to_plain
from polydet.matrices.text._expression import Expressions, Spaces
from polydet.matrices.text._latex import is_latex, scan_latex
from polydet.matrices.text._plain import Plain
from polydet.matrices.text._scanner import scan
from polydet.matrices.text._tokens import Notation, Tokens
from polydet.rings._terms import Terms, multiply

_MAX_INDEXED = 10**6
# In Julia `//` divides, and in Scilab it starts a comment.
_SLASHES = re.compile(r"(?<=[\d)])([ \t]*)//(?=[ \t]*-?[\d(])|(?<=[\w)])//(?=[\w(])")
_BARE_SLASHES = re.compile(r"\d[ \t]+//[ \t]*\d+[ \t]*$", re.MULTILINE)
# In Python `%` takes a remainder, and in MATLAB it starts a comment.
_REMAINDER = re.compile(r"[\w)\]][ \t]*%[ \t]*\d+[ \t,;\])]*$", re.MULTILINE)


class _Reading(NamedTuple):
    rows: Rows
    context: Context
    notices: list[str]

    @property
    def is_square(self) -> bool:
        return not self.rows or len(self.rows) == len(self.rows[0])


def parse_polynomial(text: str, context: Context) -> Terms:
    tokens = scan(_with_divisions(text.strip()))
    terms = Expressions(tokens, context).sum(Spaces.NOTHING)
    tokens.expect("end")
    return terms


def parse_matrix(text: str, context: Context) -> Rows:
    """Return the first reading that gives a square matrix, or else the usual reading."""
    if is_latex(text):
        expressions = Expressions(scan_latex(text, context), context, Spaces.PRODUCT)
        return read_brackets(expressions, Spaces.PRODUCT)
    plain = to_plain(text, context)
    _notify_of_comment_signs(plain.text)
    texts = dict.fromkeys((_with_divisions(plain.text), plain.text))
    ways = [(text, Spaces.NEXT_ENTRY) for text in texts]
    if "[" not in plain.text and "  " in plain.text:
        ways.append((plain.text, Spaces.NEXT_IF_WIDE))
    first: _Reading | InputError | None = None
    for text, spaces in ways:
        outcome = _attempt(plain, text, spaces, deepcopy(context))
        first = first or outcome
        if isinstance(outcome, _Reading) and outcome.is_square:
            first = outcome
            break
    if not isinstance(first, _Reading):
        raise first or InputError("expected a matrix")
    vars(context).update(vars(first.context))
    for notice in dict.fromkeys(first.notices):
        notify(notice)
    return first.rows


def _with_divisions(text: str) -> str:
    return _SLASHES.sub(lambda match: (match[1] or "") + "/ ", text)


def _notify_of_comment_signs(text: str) -> None:
    if remainder := _REMAINDER.search(text):
        line = text.count("\n", 0, remainder.start()) + 1
        notify(f"took % on line {line} as the start of a comment; for a modulus, use --modulus")
    if bare := _BARE_SLASHES.search(text):
        line = text.count("\n", 0, bare.start()) + 1
        notify(f"took // on line {line} as a division; start a comment with # instead")


def _attempt(plain: Plain, text: str, spaces: Spaces, context: Context) -> _Reading | InputError:
    try:
        with held_notices() as notices:
            return _Reading(
                _parse(plain, scan(text, plain.notation), spaces, context), context, notices
            )
    except InputError as error:
        return error


def _parse(plain: Plain, tokens: Tokens, spaces: Spaces, context: Context) -> Rows:
    inside = Spaces.PRODUCT if plain.spaces_multiply else Spaces.NOTHING
    expressions = Expressions(tokens, context, inside)
    tokens.skip("\n")
    if plain.notation is Notation.MAPLE:
        rows = read_angles(expressions).rows
    elif plain.shape and [tokens.peek(k).kind for k in range(4)] == ["[", "(", "number", ","]:
        rows = _read_indexed(expressions, plain.shape[0], plain.shape[-1])
    else:
        rows = read_brackets(expressions, spaces)
    tokens.skip(";", "\n", ",")
    tokens.expect("end")
    if plain.shape:
        rows = _reshaped(rows, plain.shape)
    if "[" not in plain.text:
        _notify_of_labels(rows, context)
    if plain.scale:
        scale = parse_polynomial(re.sub("[dD]", "e", plain.scale), context)
        rows = [[multiply(entry, scale) for entry in row] for row in rows]
    return rows


def _notify_of_labels(rows: Rows, context: Context) -> None:
    """Say if the first row or column holds names, as a spreadsheet's does, and the rest numbers."""
    if (
        len(rows) < 2
        or len(rows[0]) < 2
        or any(any(entry) for row in rows[1:] for entry in row[1:])
    ):
        return
    uses = Counter(exponent for row in rows for entry in row for exponent in entry if exponent)
    for what, line in (("row", rows[0]), ("column", [row[0] for row in rows])):
        are_names = all(list(entry.values()) == [1] and uses[max(entry)] == 1 for entry in line)
        if are_names and not context.names and len(context.variables) >= len(line):
            notify(
                f"took the names in the first {what} as variables; remove them if they are labels"
            )


def _reshaped(rows: Rows, shape: tuple[int, ...]) -> Rows:
    """Check the size that was declared. One flat list fills the matrix row by row."""
    height, width = shape[0], shape[-1]
    if len(shape) == 1 == len(rows):
        width = len(rows[0]) // max(height, 1)
    if len(rows) == 1 and len(rows[0]) == height * width > 0:
        rows = [rows[0][k : k + width] for k in range(0, height * width, width)]
    if len(shape) > 2 or (len(rows), len(rows[0]) if rows else 0) != (height, width):
        size = "×".join(map(str, shape if len(shape) > 2 else (height, width)))
        raise InputError(f"the entries do not make a matrix of the declared size {size}")
    return rows


def _read_indexed(expressions: Expressions, height: int, width: int) -> Rows:
    """Read Maple's `{(1, 1) = a, …}`, which counts from 1, or Sage's `{(0, 0): a, …}`."""
    tokens = expressions.tokens
    if height * width > _MAX_INDEXED:
        raise LimitError(f"{height:,}×{width:,} entries are past this notation's {_MAX_INDEXED:,}")
    entries: dict[tuple[int, int], Terms] = {}
    tokens.expect("[")
    while not tokens.take("]"):
        words = [tokens.next() for _ in range(6)]
        *kinds, sign = (word.kind for word in words)
        row, column = words[1].text, words[3].text
        if kinds != ["(", "number", ",", "number", ")"] or sign not in ("=", ":"):
            tokens.fail("expected (row, column) = entry", words[0])
        base = 1 if sign == "=" else 0
        i, j = (int(k) - base if k.isdigit() and len(k) < 10 else -1 for k in (row, column))
        if not (0 <= i < height and 0 <= j < width) or (i, j) in entries:
            tokens.fail("this entry lies outside the matrix, or stands twice", words[0])
        entries[i, j] = expressions.sum(Spaces.NOTHING)
        tokens.skip(",", "\n")
    return [[entries.get((i, j), {}) for j in range(width)] for i in range(height)]
