"""Delimited text as a table: comments, quotes, and finding the separator."""

import csv
import re
from collections.abc import Iterable, Iterator
from itertools import chain, islice, pairwise
from typing import TypeAlias

import numpy as np

from polydet.base._errors import InputError
from polydet.rings._numbers import quoted
from polydet.tables._builder import TableBuilder
from polydet.tables._cells import Row, Sheet, Table
from polydet.tables._lines import numbered_lines
from polydet.tables._numerals import FAULT, is_numeric

SPACE = " "  # Stands for any run of white space.

# In order of trust: a comma also turns up in labels and in decimals, and a space in labels.
_SEPARATORS = ("\t", ";", "|", ",", SPACE)

_MARKERS = ("#", "%", "//")
_SAMPLE = 200
_EXCEL_HINT = re.compile(r'"?sep=(.)"?[^\w\n]*$', re.IGNORECASE | re.MULTILINE)

# A tuple such as (0, 1), in which other tuples may nest three deep, is one label.
_TUPLE = r"\((?:[^()]|\((?:[^()]|\([^()]*\))*\))*\)"
_WORD = re.compile(rf""""((?:[^"]|"")*)"(?!\S)|'([^']*)'(?!\S)|((?>{_TUPLE})(?!\S)|\S+)""")

Lines: TypeAlias = Iterable[tuple[int, str]]


def split(text: str, separator: str | None = None) -> Sheet:
    """Cut a text into a table. Without a separator, take the likeliest one."""
    skipped = 0
    if hint := _EXCEL_HINT.match(text):
        separator = separator or hint[1]
        skipped = 1
    has_markers = any(marker in text for marker in _MARKERS)
    comments: list[tuple[int, str]] = []

    def content() -> Iterator[tuple[int, str]]:
        """Yield the lines, with comments made blank."""
        comments.clear()
        for number, line in islice(numbered_lines(text), skipped, None):
            if has_markers and _is_comment(line.lstrip()):
                if len(comments) < _SAMPLE or re.match(r"\s*[#%]\w", line):
                    comments.append((number, line.lstrip()))
                line = ""
            yield number, line

    if separator is None:
        sample = list(islice((pair for pair in content() if pair[1].strip()), _SAMPLE))
        separator = _likeliest_separator(sample or comments[:_SAMPLE])
    rows = _split(content() if has_markers or skipped else numbered_lines(text), separator)
    first = [(number, _with_sizes_split(fields)) for number, fields in islice(rows, 1)]
    builder = TableBuilder().extend(chain(first, rows))
    table = builder.table()
    if edges := _marked_edges(comments, table, separator):
        table = builder.extend(edges).table()
        table = table[np.argsort(table.lines, kind="stable")]
    remarks = [(k, _fields(line.lstrip("#%/ \t"), separator)) for k, line in comments[:_SAMPLE]]
    return Sheet(table, separator, remarks, text)


def _is_comment(text: str) -> bool:
    return text.startswith(_MARKERS) and not FAULT.match(text)


def _with_sizes_split(fields: list[str]) -> list[str]:
    """Split a first line such as `n m` at its spaces, even above a list with tabs."""
    if len(fields) == 1 and re.fullmatch(r"[0-9 ]+|0 [0-9]+ \S+ \S+", fields[0]):
        return fields[0].split()
    return fields


def _marked_edges(comments: Lines, table: Table, separator: str) -> list[Row]:
    """Return the lines such as `#tag,#other,3`, which begin like a comment but are edges."""
    width = int(table.widths[-1]) if len(table) else 0
    candidates = [
        (number, fields)
        for number, line in comments
        if re.match(r"[#%]\w", line)
        and len(fields := _fields(line, separator)) == (width or len(fields)) > 1
        and (len(fields) == 2 or any(map(is_numeric, fields[2:])))
    ]
    if not candidates:
        return []
    heads = table.column(1).distinct()[0] + [fields[1] for _, fields in candidates]
    if any(head[:1] in ("#", "%") for head in heads):
        return candidates
    if not table[len(table) // 2 :].columns(0, 1).all(str.isdigit):
        labels = set(table.columns(0, 1).distinct()[0])
        for number, (first, second, *_) in candidates:
            if second in labels:
                raise InputError(
                    f"{quoted(first)} could start a comment or an edge; put a space after the "
                    f"{first[0]} for a comment, or quotes around a label",
                    line=number,
                )
    return []


def _likeliest_separator(sample: list[tuple[int, str]]) -> str:
    sample = [(number, line[:10_000]) for number, line in sample]
    tables = {separator: _trial(sample, separator) for separator in _SEPARATORS}
    best = next((separator for separator in _SEPARATORS if _splits(tables[separator])), SPACE)
    # `a b<tab>3` and `a b 1,5` split in two at the tab or the comma, but are meant as triples.
    pairs = [fields for fields in tables[best] if len(fields) == 2]
    triples = [
        f
        for f in tables[SPACE]
        if len(f) == 3 and is_numeric(f[2]) and best not in re.sub(_TUPLE, "", f[0] + f[1])
    ]
    return SPACE if pairs and len(triples) >= max(len(pairs), len(tables[best]) - 1) else best


def _trial(sample: list[tuple[int, str]], separator: str) -> list[list[str]]:
    try:
        return [fields for _, fields in _split(sample, separator)]
    except InputError:  # The quotes do not fit this separator, or the sample ends inside some.
        return [fields for _, line in sample if (fields := _fields(line, separator))]


def _splits(table: list[list[str]]) -> bool:
    """Tell whether most rows have several fields. Titles, or a triangle's tip, have one."""
    halves = table[len(table) // 2 :], table[: len(table) // 2]
    counts = [
        sum(len(f) > 1 and f[0].count("(") == f[0].count(")") for f in half) for half in halves
    ]
    narrowing = len(table) > 1 and all(
        len(a) == len(b) + 1 for a, b in pairwise(table[1:] if len(table) > 2 else table)
    )
    return 2 * counts[0] > len(halves[0]) or (narrowing and counts[1] > 0)


def _fields(line: str, separator: str) -> list[str]:
    try:
        return next(_split([(1, line)], separator), (0, []))[1]
    except InputError:
        return []


def _split(lines: Lines, separator: str) -> Iterator[Row]:
    return _words(lines) if separator == SPACE else _cells(lines, separator)


def split_words(line: str) -> list[str]:
    """Split at white space, but not inside quotes or a tuple."""
    return [a.replace('""', '"') or b or c for a, b, c in _WORD.findall(line)]


def _words(lines: Lines) -> Iterator[Row]:
    special = re.compile(r"""["'(#%/]""").search
    for number, line in lines:
        if not special(line):
            fields = line.split()
        else:
            fields = split_words(line)
            comment = (k for k in range(2, len(fields)) if _is_comment(fields[k]))
            fields = trimmed(fields[: next(comment, None)])
        if fields:
            yield number, fields


def _cells(lines: Lines, separator: str) -> Iterator[Row]:
    escaped = re.escape(separator)
    starts: list[int] = []  # The lines of the row that is being read.
    # Space may follow a closing quote, which strict parsing would not allow.
    spaced = re.compile(rf'"[ ]+(?={escaped}|$)')
    tuples = re.compile(rf"(?:^|(?<={escaped})) *((?>{_TUPLE})) *(?={escaped}|$)")

    def fed() -> Iterator[str]:
        for number, line in lines:
            if "(" in line and '"' not in line:
                line = tuples.sub(r'"\1"', line)
            starts.append(number)
            yield (spaced.sub('"', line) if '" ' in line else line) + "\n"

    try:
        for cells in csv.reader(fed(), delimiter=separator, skipinitialspace=True, strict=True):
            if fields := trimmed(list(map(str.strip, cells))):
                yield starts[0], fields
            starts.clear()
    except csv.Error as error:
        raise InputError(f"a quoted field is malformed: {error}", line=starts[0]) from None


def trimmed(fields: list[str]) -> list[str]:
    while fields and not fields[-1]:
        fields.pop()
    return fields
