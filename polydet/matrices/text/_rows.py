"""A matrix written as text: rows of polynomials, in brackets or on lines."""

import re
from copy import deepcopy
from dataclasses import dataclass, field, replace
from typing import TypeAlias

from polydet.base._errors import InputError, LimitError
from polydet.base._notices import notify
from polydet.base._words import plural
from polydet.matrices._context import Context
from polydet.matrices.text._dialects import Plain, to_plain
from polydet.matrices.text._expression import Expressions, Spaces
from polydet.matrices.text._tokens import Token, Tokens
from polydet.rings._terms import Terms, multiply, sorted_terms

_MAX_INDEXED = 10**6

Rows: TypeAlias = list[list[Terms]]

# In Julia `//` divides, and in Scilab it starts a comment.
_SLASHES = re.compile(r"(?<=[\d)])([ \t]*)//(?=[ \t]*-?[\d(])|(?<=[\w)])//(?=[\w(])")

# In Python `%` takes a remainder, and in MATLAB it starts a comment.
_REMAINDER = re.compile(r"[\w)\]][ \t]*%[ \t]*\d+[ \t,;\])]*$", re.MULTILINE)


@dataclass
class _Item:
    """A polynomial, or rows of items in brackets."""

    start: Token
    terms: Terms | None = None
    rows: list[list["_Item"]] = field(default_factory=list)


def parse_matrix(text: str, context: Context) -> Rows:
    """The first reading that gives a square matrix; failing that, the usual reading."""
    plain = to_plain(text, context)
    if remainder := _REMAINDER.search(plain.text):
        line = plain.text.count("\n", 0, remainder.start()) + 1
        notify(f"took % on line {line} as the start of a comment; for a modulus, use --modulus")
    if bare := re.search(r"\d[ \t]+//[ \t]*\d+[ \t]*$", plain.text, re.MULTILINE):
        line = plain.text.count("\n", 0, bare.start()) + 1
        notify(f"took // on line {line} as a division; start a comment with # instead")
    divided = _SLASHES.sub(lambda match: (match[1] or "") + "/ ", plain.text)
    readings = [(text, Spaces.NEXT_ENTRY) for text in dict.fromkeys((divided, plain.text))]
    if "[" not in plain.text and "  " in plain.text:
        readings.append((plain.text, Spaces.NEXT_IF_WIDE))
    outcomes: list[tuple[Rows, Context] | InputError] = []
    for reading, spaces in readings:
        own = deepcopy(context)
        try:
            outcomes.append((rows := _parse(replace(plain, text=reading), spaces, own), own))
        except InputError as error:
            outcomes.append(error)
        else:
            if not rows or len(rows) == len(rows[0]):
                break
    parsed = [outcome for outcome in outcomes if not isinstance(outcome, InputError)]
    square = [(rows, own) for rows, own in parsed if not rows or len(rows) == len(rows[0])]
    if not square and isinstance(outcomes[0], InputError):
        raise outcomes[0]
    rows, own = (square or parsed)[0]
    vars(context).update(vars(own))
    return rows


def _parse(plain: Plain, spaces: Spaces, context: Context) -> Rows:
    tokens = Tokens(plain.text)
    expressions = Expressions(tokens, context, plain.spaces)
    tokens.skip("\n")
    kinds = [token.kind for token in tokens.all[tokens.position : tokens.position + 4]]
    if plain.shape and kinds == ["[", "(", "number", ","]:
        entries = _read_indexed(expressions, plain.shape[0], plain.shape[-1])
    else:
        entries = _entries(_read_rows(expressions, "end", spaces), tokens, context)
    tokens.skip(";", "\n", ",")
    tokens.expect("end")
    if plain.shape and entries:
        entries = _reshaped(entries, plain.shape)
    if plain.scale:
        scale = parse_polynomial(re.sub("[dD]", "e", plain.scale), context)
        entries = [[multiply(entry, scale) for entry in row] for row in entries]
    return list(map(list, zip(*entries, strict=True))) if plain.transposed else entries


def _entries(rows: list[list[_Item]], tokens: Tokens, context: Context) -> Rows:
    if not rows:
        tokens.unexpected("a matrix")
    if len(rows) == 1 and len(rows[0]) == 1 and rows[0][0].terms is None:
        rows = rows[0][0].rows
    starts = [row[0].start for row in rows]
    if all(item.terms is None for row in rows for item in row):  # Each row has its own brackets.
        starts = [item.start for row in rows for item in row]
        rows = [_flat(item) for row in rows for item in row]
    elif nested := [item for row in rows for item in row if item.terms is None]:
        tokens.fail("either every row has its own brackets, or none has", nested[0].start)
    for number, (row, start) in enumerate(zip(rows, starts, strict=True), 1):
        if len(row) != len(rows[0]):
            tokens.fail(
                f"row {number} has {plural(len(row), 'entry')}, but row 1 has {len(rows[0])}", start
            )
    context.has_unnamed |= any(len(_flat(item)) > 1 for row in rows for item in row)
    return [[_entry(item, tokens) for item in row] for row in rows]


def _reshaped(rows: Rows, shape: tuple[int, ...]) -> Rows:
    """To the size that a constructor has declared. One flat list fills it row by row."""
    height, width = (
        shape[0],
        len(rows[0]) // max(shape[0], 1) if len(shape) == 1 == len(rows) else shape[-1],
    )
    if len(rows) == 1 and len(rows[0]) == height * width > 0:
        rows = [rows[0][k : k + width] for k in range(0, height * width, width)]
    if len(shape) > 2 or (len(rows), len(rows[0]) if rows else 0) != (height, width):
        raise InputError(f"the entries do not make a matrix of the declared size {height}×{width}")
    return rows


def _read_indexed(expressions: Expressions, height: int, width: int) -> Rows:
    """Maple's `{(1, 1) = a, …}`, which counts from 1, or Sage's `{(0, 0): a, …}`."""
    tokens = expressions.tokens
    if height * width > _MAX_INDEXED:
        raise LimitError(f"a matrix in this notation is limited to {_MAX_INDEXED:,} entries")
    rows: Rows = [[{} for _ in range(width)] for _ in range(height)]
    tokens.expect("[")
    while not tokens.take("]"):
        words = [tokens.next() for _ in range(6)]
        if [word.kind for word in words[:5]] != ["(", "number", ",", "number", ")"] or words[
            5
        ].kind not in "=:":
            tokens.fail("expected (row, column) = entry", words[0])
        i, j = (
            int(word.text[:9]) - (words[5].kind == "=") if word.text.isdigit() else -1
            for word in words[1:4:2]
        )
        if not (0 <= i < height and 0 <= j < width):
            tokens.fail("this entry lies outside the matrix", words[0])
        rows[i][j] = expressions.sum(Spaces.NOTHING)
        tokens.skip(",", "\n")
    return rows


def parse_polynomial(text: str, context: Context) -> Terms:
    tokens = Tokens(_SLASHES.sub(lambda match: (match[1] or "") + "/ ", text.strip()))
    terms = Expressions(tokens, context).sum(Spaces.NOTHING)
    tokens.expect("end")
    return terms


def _read_rows(expressions: Expressions, closer: str, spaces: Spaces) -> list[list[_Item]]:
    """Rows end at `;` or at the end of a line. Commas separate entries, or else spaces do."""
    tokens, rows = expressions.tokens, []
    tokens.skip(";", "\n")
    while not tokens.take(closer):
        commas, row = expressions.inside is Spaces.PRODUCT or _has_commas(tokens), []
        while tokens.peek().kind not in (";", "\n", closer):
            row.append(_read_item(expressions, expressions.inside if commas else spaces, spaces))
            ended = tokens.peek().kind in (";", "\n", closer)
            if tokens.peek().kind == "end" != closer:
                tokens.unexpected(repr(closer))
            if not (ended or tokens.take(",") or (not commas and tokens.peek().spaced)):
                tokens.unexpected("an operator or the next entry")
        rows.append(row)
        tokens.skip(";", "\n")
    return rows


def _read_item(expressions: Expressions, spaces: Spaces, without_commas: Spaces) -> _Item:
    start = expressions.tokens.peek()
    if not expressions.tokens.take("["):
        return _Item(start, expressions.sum(spaces))
    expressions.descend(start)
    rows = _read_rows(expressions, "]", without_commas)
    expressions.depth -= 1
    return _Item(start, None, rows)


def _has_commas(tokens: Tokens) -> bool:
    """Whether the row that starts here has a comma of its own."""
    depth = 0
    for position in range(tokens.position, len(tokens.all)):
        kind = tokens.all[position].kind
        depth += (kind in ("(", "[")) - (kind in (")", "]"))
        if depth < 0 or (depth == 0 and kind in (",", ";", "\n")):
            return kind == ","
    return False


def _flat(bracket: _Item) -> list[_Item]:
    return [item for row in bracket.rows for item in row]


def _entry(item: _Item, tokens: Tokens) -> Terms:
    """A third level of brackets lists ascending coefficients."""
    if item.terms is not None:
        return item.terms
    coefficients = []
    for part in _flat(item):
        if part.terms is None or any(part.terms):
            tokens.fail("a list of coefficients may hold only numbers", part.start)
        coefficients.append(part.terms.get(0, 0))
    return sorted_terms(dict(enumerate(coefficients)))
