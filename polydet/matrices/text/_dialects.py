"""What other systems print around a matrix: names, sizes, scale factors and page breaks.

Each is either understood or refused, since skipping it could change the matrix.
"""

import re

from polydet.base._errors import InputError
from polydet.matrices._context import Context
from polydet.matrices.text._declarations import read_declarations, unwrap_constructor
from polydet.matrices.text._mathematica import from_mathematica
from polydet.matrices.text._plain import PREAMBLE, Plain, blanked
from polydet.matrices.text._tokens import Notation, error_at
from polydet.rings._numbers import parse_integer

_REFUSED = {
    r"\A\s*%%MatrixMarket": "Matrix Market is not supported for a determinant; use scipy.io.mmread",
    r"^# (type: (?!(\w+ )?(matrix|scalar)$)|type: (sparse|diagonal|permutation|complex)|ndims:)": (
        "this kind of Octave's text format is not supported; save the matrix with -v7"
    ),
    r"[…⋮⋱⋯]|(?<![\d.])\.\.\.(?![ \t]*\n)|^[ \t]*\.\.\.[ \t]*$": (
        "entries were left out here when the matrix was printed"
    ),
    r"#(N/A\b|(REF|DIV/0|VALUE|NUM|NULL|SPILL|CALC|ERROR)!|NAME\?)": (
        "this cell holds a spreadsheet's error"
    ),
    r'(?<![^\s,;\["])(n/a|N/A)(?![^\s,;\]"])': (
        "this cell has no value; put a quotient of those two variables in parentheses"
    ),
    r"[⎡⎢⎣]": "this drawing is not supported; print the matrix with str() or latex()",
    r"^[ \t]*\(\d+, ?\d+\)[ \t]+(->)?[ \t]*[-\d]": (
        "this lists a sparse matrix; print it with full()"
    ),
    r"\(:, ?:, ?\d+\)|\[:, :, \d+\]": (
        "pages of a 3-D array are not supported as text; save a .mat file"
    ),
}

_MODULES = re.compile(r"\b(?:np|numpy|sympy|sp)\.(?=\w)")
# Mathematica and Maple break a long line anywhere, even inside a number.
_CONTINUED_WORD = re.compile(r"(?<=[\w.`])\\[ \t]*\n[ \t]*((?:[\w.`]|\\[ \t]*\n[ \t]*)+)")
_NAME = re.compile(rf"{PREAMBLE}((?:Out\[\d+\](?://\w+Form)?|[^\W\d]\w*|%\d+)[ \t]*:?=)")
_ELEMENT_TYPE = r"(?:Any|U?Int\d*|Float\d+|Bool|Big\w+|Num|Real|Number|Complex\w*|Rational)"
_SIZE = re.compile(
    rf"{PREAMBLE}(\[?(\d{{1,9}})[×x](\d{{1,9}}) (?![^\n]*(?:Mod|GF|[Ff][pq]))[A-Za-z][^\n]*"
    rf"|Diagonal Matrix|(?:{_ELEMENT_TYPE}|Polynomials?)(?:\{{[\w{{}}:, ]*\}})?(?=\[))"
)
_OCTAVE_NAME = re.compile(r"^# name: (.*)$", re.MULTILINE)
_OCTAVE_SIZE = re.compile(r"^# rows: (\d{1,9})\n# columns: (\d{1,9})$", re.MULTILINE)
_SCALE = re.compile(
    rf"{PREAMBLE}(([0-9.]+(?:[eEdD][+-]?\d+)?|10\^\(?[+-]?\d+\)?)[ \t]*\*[ \t]*)(?=\n)"
)
_BLOCK = re.compile(r"^[ \t]*columns? (\d+)(?: (?:through|to|and) (\d+))?:?[ \t]*$", re.I | re.M)
_MODULUS = re.compile(r"(?<=[\])\s])(?:\(mod (\d+)\)|mod (\d+)|\*\s*Mod\(1,\s*(\d+)\))[\s;:]*\Z")
_JULIA_ZERO = re.compile(r"(?<!\S)⋅(?=\s\s|\s*$)|(?<=\s\s)⋅(?!\S)", re.MULTILINE)


def to_plain(text: str, context: Context) -> Plain:
    _refuse_known_problems(text)
    text = _MODULES.sub(lambda match: blanked(match[0]), text)
    plain = Plain(_CONTINUED_WORD.sub(_joined_word, text))
    rings = read_declarations(plain, context)
    plain.take(_NAME)
    size = plain.take(_SIZE)
    if size and size[2]:
        plain.shape = int(size[2]), int(size[3])
    elif size := _OCTAVE_SIZE.search(text):
        plain.shape = int(size[1]), int(size[2])
    if match := plain.take(_SCALE):
        plain.scale = match[2]
    if match := _MODULUS.search(plain.text, max(0, len(plain.text) - 5000)):
        context.note_modulus(parse_integer("".join(match.groups(""))))
        plain.blank(*match.span())
    plain.text = _blocks_joined(re.sub(r":\s*\Z", "", plain.text))
    unwrap_constructor(plain, rings, context)
    body = re.sub(PREAMBLE, "", plain.text)
    if body.startswith(("{", "(*")):
        from_mathematica(plain)
    elif body.startswith("<"):
        plain.notation = Notation.MAPLE
    elif body.startswith("[["):  # NumPy prints 1+2j as `1. +2.j`.
        plain.text = re.sub(r"(?<=[\d.])( +)([+-][\d.]+(?:e[+-]\d+)?j)", r"\2\1", plain.text)
    elif "[" not in plain.text:
        plain.text = _from_spreadsheet(plain.text)
    plain.text = _JULIA_ZERO.sub("0", plain.text)
    return plain


def _refuse_known_problems(text: str) -> None:
    for pattern, cause in _REFUSED.items():
        for found in re.finditer(pattern, text, re.MULTILINE):
            before = text[max(0, found.start() - 1000) : found.start()].rpartition("\n")[2]
            if not re.search("[#%]|//", before):
                raise error_at(text, found.start(), cause)
    octave_variable(text, None)


def octave_variable(text: str, name: str | None) -> str:
    """Keep one variable of a file that Octave has saved as text, and blank the others."""
    starts = {match[1].strip(): match.start() for match in _OCTAVE_NAME.finditer(text)}
    if name is None and len(starts) < 2:
        return text
    if not starts:
        raise InputError("this text has no variables to choose from")
    if name not in starts:
        raise InputError(f"choose one of the variables {list(starts)} with --name or name=")
    stop = min((at for at in starts.values() if at > starts[name]), default=len(text))
    return "\n" * text.count("\n", 0, starts[name]) + text[starts[name] : stop]


def _joined_word(match: re.Match[str]) -> str:
    """Move the breaks inside a word to its end, so that later lines keep their numbers."""
    return re.sub(r"\\\s*", "", match[1]) + "\\\n" * match[0].count("\n")


def _blocks_joined(text: str) -> str:
    """MATLAB, Octave and Scilab print a wide matrix in blocks of columns."""
    headings = list(_BLOCK.finditer(text))
    if not headings:
        return text
    blocks = []
    column = 1
    for heading, stop in zip(headings, [*(h.start() for h in headings[1:]), None], strict=True):
        blocks.append([line for line in text[heading.end() : stop].split("\n") if line.strip()])
        if heading[1] != str(column):
            raise error_at(text, heading.start(), f"expected the block from column {column} on")
        if len(blocks[-1]) != len(blocks[0]):
            raise error_at(text, heading.start(), "this block has another number of rows")
        column = int((heading[2] or heading[1])[:9]) + 1
    return (
        text[: headings[0].start()] + "\n\n" + "\n".join(map("  ".join, zip(*blocks, strict=True)))
    )


def _from_spreadsheet(text: str) -> str:
    """CSV may quote its cells, have rows of bare separators, and separate by semicolons."""
    text = re.sub(r'(?<![^,;\t\n])"([^",;\t\n]+)"(?![^,;\t\n])', _unquoted, text)
    text = re.sub(r"^[,;]+$", "", text, flags=re.MULTILINE)
    _require_filled(text)
    widths = [line.count(";") + 1 for line in text.split("\n") if line.strip("; ")]
    is_bare = not re.search(r"[,#%]|//|; *$|[^\s;] +[^\s;]", text, re.MULTILINE)
    return text.replace(";", ",") if is_bare and set(widths) == {len(widths)} else text


def _unquoted(cell: re.Match[str]) -> str:
    return f"({cell[1]})" if " " in cell[1].strip() else f" {cell[1]} "


def _require_filled(text: str) -> None:
    """Name an empty cell, which would otherwise show only as a short row, or not at all."""
    lines = [
        (number, line.rstrip(" "))
        for number, line in enumerate(text.split("\n"), 1)
        if line.strip() and not re.search(r"[#%(]|//", line)
    ]
    for separator in ",\t":
        rows = [(number, line.split(separator)) for number, line in lines]
        if len({len(cells) for _, cells in rows}) != 1 or len(rows[0][1]) < 2:
            continue
        # A column that is empty throughout is only indentation, or a separator at each line's end.
        used = [k for k in range(len(rows[0][1])) if any(cells[k].strip() for _, cells in rows)]
        for row, (number, cells) in enumerate(rows, 1):
            for k in used:
                if not cells[k].strip():
                    cause = f"row {row} has an empty cell in column {k + 1}; write 0 for a zero"
                    raise InputError(cause, line=number)
