"""A matrix written as text, in the manner of MATLAB, Scilab, PARI, SymPy or JSON."""

from dataclasses import dataclass, field
from typing import NamedTuple

from polydet.matrices.text._expression import Expressions
from polydet.matrices.text._tokens import Token, Tokens
from polydet.rings._terms import Terms, sorted_terms

_CONSTRUCTORS = {"Matrix", "ImmutableMatrix", "Mat", "matrix", "array"}


class Parsed(NamedTuple):
    rows: list[list[Terms]]
    variable: str | None
    has_decimals: bool


@dataclass
class _Item:
    """A polynomial, or rows of items in brackets."""

    start: Token
    terms: Terms | None = None
    rows: list[list["_Item"]] = field(default_factory=list)


def parse_matrix(text: str) -> Parsed:
    tokens = Tokens(text)
    expressions = Expressions(tokens)
    tokens.skip("\n")
    if tokens.peek().kind == "name" and tokens.peek(1).kind == "=":
        tokens.position += 2
    wrapped = tokens.peek().text in _CONSTRUCTORS and tokens.peek(1).kind == "("
    tokens.position += 2 * wrapped
    rows = _read_rows(expressions, ")" if wrapped else "end")
    tokens.skip(";", "\n")
    tokens.expect("end")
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
            tokens.fail(f"row {number} has {len(row)} entries, but row 1 has {len(rows[0])}", start)
    entries = [[_entry(item, tokens) for item in row] for row in rows]
    return Parsed(entries, expressions.variable, expressions.has_decimals)


def parse_polynomial(text: str) -> Parsed:
    """One polynomial, as the only entry."""
    expressions = Expressions(Tokens(text.strip()))
    terms = expressions.sum()
    expressions.tokens.expect("end")
    return Parsed([[terms]], expressions.variable, expressions.has_decimals)


def _read_rows(expressions: Expressions, closer: str) -> list[list[_Item]]:
    """Rows end at `;` or at the end of a line. Commas separate entries, or else spaces do."""
    tokens, rows = expressions.tokens, []
    tokens.skip(";", "\n")
    while not tokens.take(closer):
        commas, row = _has_commas(tokens), []
        while tokens.peek().kind not in (";", "\n", closer):
            row.append(_read_item(expressions, not commas))
            ended = tokens.peek().kind in (";", "\n", closer)
            if tokens.peek().kind == "end" != closer:
                tokens.unexpected(repr(closer))
            if not (ended or tokens.take(",") or (not commas and tokens.peek().spaced)):
                tokens.unexpected("an operator or the next entry")
        rows.append(row)
        tokens.skip(";", "\n")
    return rows


def _read_item(expressions: Expressions, spaces_separate: bool) -> _Item:
    start = expressions.tokens.peek()
    if not expressions.tokens.take("["):
        return _Item(start, expressions.sum(spaces_separate))
    expressions.descend(start)
    rows = _read_rows(expressions, "]")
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
