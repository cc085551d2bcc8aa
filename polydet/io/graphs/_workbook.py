"""Workbooks of Excel and OpenDocument, through python-calamine."""

import io
import re
import zipfile
from typing import Any

from python_calamine import CalamineWorkbook

from polydet.base._errors import InputError, LimitError, PolydetError
from polydet.base._words import bytes_text
from polydet.graphs._names import find_name, listed
from polydet.io.graphs._building import vertex_number
from polydet.io.graphs._cells import Table, tabulate
from polydet.io.graphs._options import Options
from polydet.io.graphs._splitting import Sheet, trimmed
from polydet.rings._numbers import quoted


def read_sheets(data: bytes, wanted: str | int | None, options: Options) -> list[tuple[str, Sheet]]:
    """The sheets that are not empty, or the one with this name or this number from 1."""
    try:
        if data.startswith(b"PK"):
            _require_small(zipfile.ZipFile(io.BytesIO(data)), options)
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        names = book.sheet_names if wanted is None else [_chosen(book.sheet_names, wanted)]
        cells = [book.get_sheet_by_name(name).to_python(skip_empty_area=False) for name in names]
    except (PolydetError, KeyboardInterrupt):
        raise
    except BaseException as error:  # A panic in the library is not an `Exception`.
        raise InputError(
            f"this is not a workbook that can be read: {error}; if it is a ZIP archive, extract it"
        ) from None
    sheets = [(name, Sheet(_table(rows), "\t")) for name, rows in zip(names, cells, strict=True)]
    if not (sheets := [(name, sheet) for name, sheet in sheets if len(sheet.table)]):
        raise InputError("the workbook is empty" if wanted is None else "the sheet is empty")
    return sheets


def _chosen(names: list[str], wanted: str | int) -> str:
    if found := find_name(wanted, names) if isinstance(wanted, str) else []:
        return found[0]
    if not 1 <= (number := vertex_number(str(wanted))) <= len(names):
        raise InputError(
            f"there is no sheet {quoted(wanted)}, only {listed(names)}; they count from 1"
        )
    return names[number - 1]


def _require_small(archive: zipfile.ZipFile, options: Options) -> None:
    """The library holds a whole rectangle of cells, however few of them are filled."""
    limit = options.limits.file_size
    if sum(member.file_size for member in archive.infolist()) > limit:
        raise LimitError(
            f"the workbook decompresses to more than {bytes_text(limit)} (raise it with "
            "--max-file-size)"
        )
    for name in archive.namelist():
        if name.endswith(".bin") and "worksheets" in name:
            raise InputError("the binary format .xlsb is not supported; save the workbook as .xlsx")
        if not name.endswith(".xml"):
            continue
        content = archive.read(name)
        rows = max(
            (int(row) for row in set(re.findall(rb'\br="[A-Za-z]*(\d{1,30})"', content))), default=0
        )
        letters = set(
            re.findall(rb'\br="([A-Za-z]{1,9})\d', content.upper().replace(b'R="', b'r="'))
        )
        columns = max(
            (sum((c - 64) * 26**k for k, c in enumerate(word[::-1])) for word in letters), default=0
        )
        # OpenDocument repeats a filled cell or row by a count.
        filled = re.findall(
            rb'repeated="(\d{1,30})"(?=[^>]*value-type|[^>]*>\s*<table:table-cell[^>]*value-type)',
            content,
        )
        if max(rows * columns, sum(map(int, filled)) ** 2 // 1000) > limit / 8:
            raise LimitError("a sheet spans too many cells (raise the limit with --max-file-size)")


def _table(rows: list[list[Any]]) -> Table:
    """Empty columns on the left stay, so that a column's number is that in the sheet."""
    return tabulate(
        (k, row) for k, cells in enumerate(rows, 1) if (row := trimmed(list(map(_text, cells))))
    )


def _text(cell: Any) -> str:
    if isinstance(cell, float):
        return str(int(cell)) if cell.is_integer() and abs(cell) < 1e16 else repr(cell)
    return str(cell).strip()
