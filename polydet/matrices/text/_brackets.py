"""Rows of entries in square brackets or on lines, and what brackets inside brackets mean."""

from dataclasses import dataclass, field

from polydet.base._notices import notify
from polydet.matrices.text._blocks import Block, Rows, side_by_side, stacked
from polydet.matrices.text._expression import Expressions, Spaces
from polydet.matrices.text._tokens import Token, Tokens
from polydet.rings._terms import Terms, sorted_terms


@dataclass
class _Item:
    """A polynomial, or rows of items in brackets."""

    start: Token
    terms: Terms | None = None
    rows: list[list["_Item"]] = field(default_factory=list)
    has_commas: bool = False
    has_semicolons: bool = False  # Between two rows.

    @property
    def items(self) -> list["_Item"]:
        return [item for row in self.rows for item in row]

    @property
    def brackets(self) -> list["_Item"]:
        return [item for item in self.items if item.terms is None]


def read_brackets(expressions: Expressions, spaces: Spaces) -> Rows:
    """Read a whole text. `spaces` is what white space means in a row without commas."""
    tokens = expressions.tokens
    whole = _read_rows(expressions, tokens.peek(), "end", spaces)
    if not whole.rows:
        tokens.unexpected("a matrix")
    if len(whole.items) == 1 and whole.brackets:
        whole = whole.items[0]
    elif any(item.has_semicolons or item.brackets for item in whole.brackets):
        tokens.fail("the text holds more than one matrix", whole.items[1].start)
    if not whole.rows:
        return []
    if _has_blocks(whole) or not whole.brackets:
        return _joined(whole, tokens).rows
    if len(whole.brackets) < len(whole.items):
        tokens.fail("either every row has its own brackets, or none has", whole.brackets[0].start)
    rows = [Block(row.start, [_entries(row, expressions)]) for row in whole.items]
    entries = stacked(rows, tokens).rows
    if _lists_columns(whole):
        notify("took the lists that stand side by side as columns, as Julia does")
        return list(map(list, zip(*entries, strict=True)))
    return entries


def _has_blocks(outer: _Item) -> bool:
    """Tell whether inner brackets are blocks, and not rows that may run over several lines."""
    if any(item.has_semicolons for item in outer.brackets):
        return True
    if not outer.brackets or all(len(row) == 1 for row in outer.rows):
        return False
    spans_lines = not outer.has_commas and any(len(item.rows) > 1 for item in outer.brackets)
    return outer.has_semicolons or spans_lines


def _lists_columns(outer: _Item) -> bool:
    is_one_row = len(outer.rows) == 1 < len(outer.items) and not outer.has_commas
    return is_one_row and all(item.has_commas for item in outer.items)


def _joined(item: _Item, tokens: Tokens) -> Block:
    if item.terms is not None:
        return Block(item.start, [[item.terms]])
    if not item.rows:
        return Block(item.start, [])
    rows = [side_by_side([_joined(part, tokens) for part in row], tokens) for row in item.rows]
    return Block(item.start, stacked(rows, tokens).rows)


def _entries(row: _Item, expressions: Expressions) -> list[Terms]:
    """A third level of brackets lists ascending coefficients."""
    entries = []
    for item in row.items:
        if item.terms is not None:
            entries.append(item.terms)
            continue
        for part in item.items:
            if part.terms is None or any(part.terms) or item.has_semicolons:
                expressions.tokens.fail("a list of coefficients may hold only numbers", part.start)
        coefficients = [(part.terms or {}).get(0, 0) for part in item.items]
        expressions.context.has_unnamed |= len(coefficients) > 1
        entries.append(sorted_terms(dict(enumerate(coefficients))))
    return entries


def _read_rows(expressions: Expressions, start: Token, closer: str, spaces: Spaces) -> _Item:
    """Rows end at `;` or at the end of a line. Commas separate entries, or else spaces do."""
    tokens = expressions.tokens
    found = _Item(start)
    ends = (";", "\n", closer)
    tokens.skip(";", "\n")
    while not tokens.take(closer):
        has_commas = expressions.inside is Spaces.PRODUCT or _has_commas(tokens)
        row = []
        while tokens.peek().kind not in ends:
            row.append(
                _read_item(expressions, expressions.inside if has_commas else spaces, spaces)
            )
            following = tokens.peek()
            if following.kind == "end" != closer:
                tokens.unexpected(repr(closer))
            if tokens.take(","):
                found.has_commas = True
            elif following.kind not in ends and (has_commas or not following.spaced):
                tokens.unexpected("an operator or the next entry")
        found.rows.append(row)
        has_semicolon = tokens.peek().kind == ";"
        tokens.skip(";", "\n")
        found.has_semicolons |= has_semicolon and tokens.peek().kind != closer
    return found


def _read_item(expressions: Expressions, spaces: Spaces, without_commas: Spaces) -> _Item:
    start = expressions.tokens.peek()
    if not expressions.tokens.take("["):
        return _Item(start, expressions.sum(spaces))
    with expressions.nested(start):
        return _read_rows(expressions, start, "]", without_commas)


def _has_commas(tokens: Tokens) -> bool:
    """Tell whether the row that starts here has a comma of its own."""
    depth = 0
    for position in range(tokens.position, len(tokens.all)):
        kind = tokens.all[position].kind
        if kind in ("(", "["):
            depth += 1
        elif kind in (")", "]"):
            depth -= 1
        if depth < 0 or (depth == 0 and kind in (",", ";", "\n")):
            return kind == ","
    return False
