"""Workbooks of Excel and OpenDocument as typed tables, through python-calamine."""

import io
import zipfile
from typing import Any

from python_calamine import CalamineWorkbook

from polydet.base._errors import InputError, PolydetError
from polydet.base._limits import Limits
from polydet.io.graphs._workbook_xml import Faults, survey
from polydet.rings._numbers import quoted
from polydet.tables._cells import Sheet
from polydet.tables._names import find_name, listed
from polydet.tables._numerals import whole_number
from polydet.tables._typed import table_of_rows


def read_sheets(data: bytes, wanted: str | int | None, limits: Limits) -> dict[str, Sheet]:
    """Return the sheets that are not empty, or the one with this name or this number from 1."""
    try:
        faults = survey(zipfile.ZipFile(io.BytesIO(data)), limits) if data[:2] == b"PK" else {}
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        names = book.sheet_names if wanted is None else [_chosen(book.sheet_names, wanted)]
        # Empty columns on the left stay, so that a column's number is that in the sheet.
        cells = [book.get_sheet_by_name(name).to_python(skip_empty_area=False) for name in names]
    except (PolydetError, KeyboardInterrupt):
        raise
    except BaseException as error:  # A panic in the library is not an `Exception`.
        cause = f"this is not a workbook that can be read: {error}"
        raise InputError(f"{cause}; if it is a ZIP archive, extract it") from None
    sheets = {}
    for name, rows in zip(names, cells, strict=True):
        typed = [list(map(_typed, row)) for row in rows]
        _mark(typed, faults.get(name, {}))
        table = table_of_rows(typed, has_lines=True)
        if len(table):
            sheets[name] = Sheet(table)
    if not sheets:
        raise InputError("the workbook is empty" if wanted is None else "the sheet is empty")
    return sheets


def _chosen(names: list[str], wanted: str | int) -> str:
    if found := find_name(wanted, names) if isinstance(wanted, str) else []:
        return found[0]
    number = whole_number(str(wanted))
    if not 1 <= number <= len(names):
        cause = f"there is no sheet {quoted(wanted)}, only {listed(names)}; they count from 1"
        raise InputError(cause)
    return names[number - 1]


def _typed(cell: Any) -> Any:
    """A workbook stores whole numbers as doubles."""
    if type(cell) is float:
        return int(cell) if cell.is_integer() and abs(cell) < 1e16 else cell
    return cell.strip() if type(cell) is str else cell


def _mark(rows: list[list[Any]], faults: Faults) -> None:
    """Write each fault into its cell, which the library has left empty."""
    for (row, column), text in faults.items():
        rows += [[] for _ in range(row + 1 - len(rows))]
        rows[row] += [None] * (column + 1 - len(rows[row]))
        rows[row][column] = text
