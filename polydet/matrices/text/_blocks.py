"""Joining matrices side by side or one above the other, as MATLAB, Julia and Maple do."""

from collections.abc import Sequence
from typing import NamedTuple, TypeAlias

from polydet.base._words import plural
from polydet.matrices.text._expression import Expressions, Spaces
from polydet.matrices.text._tokens import Token, Tokens
from polydet.rings._terms import Terms

Rows: TypeAlias = list[list[Terms]]


class Block(NamedTuple):
    start: Token
    rows: Rows


def side_by_side(blocks: Sequence[Block], tokens: Tokens) -> Block:
    filled = [block for block in blocks if block.rows]
    for block in filled:
        if len(block.rows) != len(filled[0].rows):
            found = plural(len(block.rows), "row")
            tokens.fail(f"this block has {found}, and the first {len(filled[0].rows)}", block.start)
    rows = zip(*(block.rows for block in filled), strict=True)
    return Block(blocks[0].start, [[entry for part in row for entry in part] for row in rows])


def stacked(blocks: Sequence[Block], tokens: Tokens) -> Block:
    rows: Rows = []
    for block in blocks:
        if rows and block.rows and len(block.rows[0]) != len(rows[0]):
            found = f"row {len(rows) + 1} has {plural(len(block.rows[0]), 'entry')}"
            tokens.fail(f"{found}, but row 1 has {len(rows[0])}", block.start)
        rows += block.rows
    return Block(blocks[0].start, rows)


def read_angles(expressions: Expressions) -> Block:
    """Read Maple's `<a, b | c, d>`, which lists columns, or `<a, b; c, d>`, which lists rows."""
    tokens = expressions.tokens
    tokens.skip("\n")
    start = tokens.peek()
    if not tokens.take("<"):
        return Block(start, [[expressions.sum(Spaces.NOTHING)]])
    groups: list[list[Block]] = [[]]
    dividers = set()
    with expressions.nested(start):
        while True:
            groups[-1].append(read_angles(expressions))
            tokens.skip("\n")
            if tokens.peek().kind in (";", "|"):
                dividers.add(tokens.next().kind)
                groups.append([])
            elif not tokens.take(","):
                break
        tokens.expect(">")
    if len(dividers) > 1:
        tokens.fail("';' and '|' cannot stand in the same brackets", start)
    inner, outer = (side_by_side, stacked) if ";" in dividers else (stacked, side_by_side)
    return outer([inner(group, tokens) for group in groups], tokens)
