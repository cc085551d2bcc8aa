"""Lines of text as rows of fields: comments, quotes, and finding the separator."""

import csv
import re
from collections.abc import Iterator, Sequence
from itertools import islice
from typing import TypeAlias

from polydet.base._errors import InputError
from polydet.io.graphs._weights import is_numeric
from polydet.rings._numbers import quoted

Row: TypeAlias = tuple[int, list[str]]  # A line's number, and its fields without empty last ones.

SPACE = " "  # Stands for any run of white space.

# In order of trust: a comma also turns up in labels and in decimals, and a space in labels.
_SEPARATORS = ("\t", ";", "|", ",", SPACE)

_MARKERS = ("#", "%", "//")
_SAMPLE = 200
_WORD = re.compile(r""""((?:[^"]|"")*)"(?!\S)|'([^']*)'(?!\S)|(\S+)""")


def read_rows(text: str, separator: str | None) -> tuple[list[Row], list[Row], str]:
    """The rows, the comment lines without their markers, and the separator."""
    lines = text.split("\n")
    if hint := re.fullmatch(r'"?sep=(.)"?\W*', lines[0], re.IGNORECASE):  # Excel's.
        separator, lines[0] = separator or hint[1], ""
    searched = lines if any(marker in text for marker in _MARKERS) else []
    marked = [
        (k, line.lstrip()) for k, line in enumerate(searched) if line.lstrip().startswith(_MARKERS)
    ]
    for k, _ in marked:
        lines[k] = ""
    if separator is None:
        sample = list(islice(filter(str.strip, lines), _SAMPLE))
        separator = _likeliest_separator(sample or [line for _, line in marked[:_SAMPLE]])
    rows = list(_split(lines, separator))
    if rows and len(first := rows[0][1]) == 1 and first[0].replace(" ", "").isdigit():
        first[:] = first[0].split()  # Such as `n m` above a list with tabs.
    if edges := _marked_edges(marked, rows, separator):
        rows = sorted(rows + edges)
    comments = [(k + 1, _fields(line.lstrip("#%/ \t"), separator)) for k, line in marked[:_SAMPLE]]
    return rows, comments, separator


def _marked_edges(marked: list[tuple[int, str]], rows: list[Row], separator: str) -> list[Row]:
    """Lines such as `#tag,#other,3`, which begin like a comment but are edges."""
    candidates = [
        (k + 1, _fields(line, separator)) for k, line in marked if re.match(r"[#%]\w", line)
    ]
    width = len(rows[-1][1]) if rows else 0
    candidates = [
        (number, fields)
        for number, fields in candidates
        if len(fields) == (width or len(fields)) > 1
        and (len(fields) == 2 or any(map(is_numeric, fields[2:])))
    ]
    if not candidates:
        return []
    if any(field[:1] in ("#", "%") for _, fields in rows + candidates for field in fields[1:2]):
        return candidates
    labels = {field for _, fields in rows for field in fields[:2]}
    if not all(label.isdigit() for _, fields in rows[len(rows) // 2 :] for label in fields[:2]):
        for number, (first, second, *_) in candidates:
            if second in labels:
                raise InputError(
                    f"{quoted(first)} could start a comment or an edge; put a space after the "
                    f"{first[0]} for a comment, or quotes around a label",
                    line=number,
                )
    return []


def _likeliest_separator(sample: list[str]) -> str:
    tables = {separator: _tabulate(sample, separator) for separator in _SEPARATORS}
    best = next((separator for separator in _SEPARATORS if _splits(tables[separator])), SPACE)
    # `a b<tab>3` and `a b 1,5` split in two at the tab or the comma, but are meant as triples.
    pairs = [fields for fields in tables[best] if len(fields) == 2]
    triples = [
        f for f in tables[SPACE] if len(f) == 3 and is_numeric(f[2]) and best not in f[0] + f[1]
    ]
    return SPACE if pairs and len(triples) >= max(len(pairs), len(tables[best]) - 1) else best


def _tabulate(sample: list[str], separator: str) -> list[list[str]]:
    try:
        return [fields for _, fields in _split(sample, separator)]
    except InputError:  # The quotes do not fit this separator, or the sample ends inside some.
        return [fields for line in sample if (fields := _fields(line, separator))]


def _splits(table: list[list[str]]) -> bool:
    """Whether most rows have several fields, and none of those is half of a label like (0,1)."""
    body = table[len(table) // 2 :]  # The top may hold titles.
    split = [f for f in body if len(f) > 1 and f[0].count("(") == f[0].count(")")]
    return 2 * len(split) > len(body)


def _fields(line: str, separator: str) -> list[str]:
    try:
        return next(_split([line], separator), (0, []))[1]
    except InputError:
        return []


def _split(lines: Sequence[str], separator: str) -> Iterator[Row]:
    for number, fields in (_words if separator == SPACE else _cells)(lines, separator):
        while fields and not fields[-1]:
            fields.pop()
        if fields:
            yield number, fields


def _words(lines: Sequence[str], _: str) -> Iterator[Row]:
    for number, line in enumerate(lines, 1):
        if '"' in line or "'" in line:
            fields = [a.replace('""', '"') or b or c for a, b, c in _WORD.findall(line)]
        else:
            fields = line.split()
        if len(fields) > 2 and ("#" in line or "%" in line or "//" in line):
            fields = fields[
                : next((k for k in range(2, len(fields)) if fields[k].startswith(_MARKERS)), None)
            ]
        yield number, fields


def _cells(lines: Sequence[str], separator: str) -> Iterator[Row]:
    # Space may follow a closing quote, which strict parsing would not allow.
    spaced = re.compile(rf'"[ ]+(?={re.escape(separator)}|$)')
    fed = ((spaced.sub('"', line) if '" ' in line else line) + "\n" for line in lines)
    reader, number = csv.reader(fed, delimiter=separator, skipinitialspace=True, strict=True), 1
    try:
        for cells in reader:
            yield number, list(map(str.strip, cells))
            number = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"a quoted field is malformed: {error}", line=number) from None
