"""What python-calamine does not tell about a workbook: its true size, and its cells with errors."""

import posixpath
import re
import zipfile
from html import unescape
from typing import TypeAlias

from polydet.base._errors import InputError, LimitError
from polydet.base._limits import Limits
from polydet.base._words import bytes_text

# The text for each cell without a value, by its row and its column from 0.
Faults: TypeAlias = dict[tuple[int, int], str]

# What a cell counts for against the limit on a file: if it is empty, and if it is filled.
_EMPTY_BYTES, _FILLED_BYTES = 16, 32
_NO_VALUE = "#FORMULA no stored value"

_ROW_NUMBER = re.compile(rb'\br="[A-Za-z]*(\d{1,30})"')
_COLUMN_LETTERS = re.compile(rb'\br="([A-Za-z]{1,9})\d')
_ERROR_CELL = re.compile(rb'<(?:\w+:)?c\b([^>]*\bt="e"[^>]*)>.*?>(#[^<]*)<', re.DOTALL)
_BARE_FORMULA = re.compile(
    rb"<(?:\w+:)?c\b([^>]*)>\s*<(?:\w+:)?f\b[^>]*?(?:/>|>[^<]*</(?:\w+:)?f>)\s*"
    rb"(?:<(?:\w+:)?v\s*/>|<(?:\w+:)?v></(?:\w+:)?v>)?\s*</(?:\w+:)?c>"
)
_ODS_ELEMENT = re.compile(rb"<table:(table|table-row|(?:covered-)?table-cell)(\s[^>]*)?>")
_ODS_TEXT = re.compile(rb"\s*<text:p[^>]*>([^<]*)")


def survey(archive: zipfile.ZipFile, limits: Limits) -> dict[str, Faults]:
    """Refuse a workbook that is too large, and return the faults of each sheet by its name."""
    size = sum(member.file_size for member in archive.infolist())
    if size > limits.file_size:
        _refuse(f"the workbook decompresses to {bytes_text(size)}", limits)
    names = archive.namelist()
    if any(name.endswith(".bin") and "worksheets" in name for name in names):
        raise InputError("the binary format .xlsb is not supported; save the workbook as .xlsx")
    if "content.xml" in names:
        return _survey_ods(archive.read("content.xml"), limits)
    faults = {}
    sheets = _sheet_names(archive)
    for name in names:
        if name.endswith(".xml"):
            content = archive.read(name)
            _require_small_area(content, limits)
            if name in sheets:
                faults[sheets[name]] = _excel_faults(content)
    return faults


def _refuse(cause: str, limits: Limits) -> None:
    raise LimitError(
        f"{cause}, and the limit is {bytes_text(limits.file_size)} (raise it with --max-file-size "
        "or Limits(file_size=…))"
    )


def _require_room(rows: int, columns: int, size: int, limits: Limits) -> None:
    """The library holds a whole rectangle of cells, however few of them are filled."""
    size = max(size, _EMPTY_BYTES * rows * columns)
    if size > limits.file_size:
        _refuse(f"a sheet of {rows:,}×{columns:,} cells counts as {bytes_text(size)}", limits)


def _attribute(attributes: bytes, name: str) -> str:
    match = re.search(rb'(?:^|[\s:])%s="([^"]*)"' % name.encode(), attributes)
    return unescape(match[1].decode(errors="replace")) if match else ""


def _column_number(letters: str) -> int:
    return sum((ord(c) - 64) * 26**k for k, c in enumerate(letters.upper()[::-1]))


def _cell_name(row: int, column: int) -> str:
    letters = ""
    number = column + 1
    while number:
        number, digit = divmod(number - 1, 26)
        letters = chr(65 + digit) + letters
    return f"{letters}{row + 1}"


def _sheet_names(archive: zipfile.ZipFile) -> dict[str, str]:
    """Return the name of each sheet of Excel, by its path in the archive."""
    book, links = "xl/workbook.xml", "xl/_rels/workbook.xml.rels"
    if not {book, links} <= set(archive.namelist()):
        return {}
    paths = {
        _attribute(link, "Id"): posixpath.join("xl", _attribute(link, "Target")).lstrip("/")
        for link in re.findall(rb"<(?:\w+:)?Relationship\b([^>]*)>", archive.read(links))
    }
    sheets = re.findall(rb"<(?:\w+:)?sheet\b([^>]*)>", archive.read(book))
    return {paths.get(_attribute(sheet, "id"), ""): _attribute(sheet, "name") for sheet in sheets}


def _require_small_area(content: bytes, limits: Limits) -> None:
    rows = max(map(int, set(_ROW_NUMBER.findall(content))), default=0)
    letters = set(_COLUMN_LETTERS.findall(content))
    columns = max((_column_number(word.decode()) for word in letters), default=0)
    _require_room(rows, columns, 0, limits)


def _excel_faults(content: bytes) -> Faults:
    cells = []
    if b't="e"' in content:
        cells += [
            (match[1], match[2].decode(errors="replace")) for match in _ERROR_CELL.finditer(content)
        ]
    if re.search(rb"[<:]f[ >]", content):
        formulas = (match[1] for match in _BARE_FORMULA.finditer(content))
        # A formula whose result is an empty text has a value.
        cells += [(own, _NO_VALUE) for own in formulas if _attribute(own, "t") != "str"]
    faults = {}
    for attributes, text in cells:
        name = re.fullmatch(r"([A-Za-z]+)(\d+)", _attribute(attributes, "r"))
        if name is None:
            raise InputError(f"a cell holds no value, but {text}")
        faults[int(name[2]) - 1, _column_number(name[1]) - 1] = f"{text} in cell {name[0]}"
    return faults


def _survey_ods(content: bytes, limits: Limits) -> dict[str, Faults]:
    """OpenDocument repeats a row or a cell by a count, so a small file can hold a huge sheet."""
    sheets: dict[str, Faults] = {}
    faults: Faults = {}
    row = height = column = widest = filled = 0
    for match in _ODS_ELEMENT.finditer(content):
        tag = match[1]
        attributes = match[2] or b""
        if tag == b"table":
            faults = sheets[_attribute(attributes, "name")] = {}
            row = height = widest = 0
        elif tag == b"table-row":
            row += height
            height = _repeats(attributes, "number-rows-repeated")
            column = 0
        else:
            width = _repeats(attributes, "number-columns-repeated")
            if b"value-type" in attributes or b"formula" in attributes:
                filled += height * width
                widest = max(widest, column + width)
                _require_room(row + height, widest, _FILLED_BYTES * filled, limits)
                if text := _ods_fault(attributes, content, match.end()):
                    faults[row, column] = f"{text} in cell {_cell_name(row, column)}"
            column += width
    return sheets


def _repeats(attributes: bytes, name: str) -> int:
    count = _attribute(attributes, name) if b"repeated" in attributes else ""
    return int(count[:30]) if count.isdecimal() else 1


def _ods_fault(attributes: bytes, content: bytes, end: int) -> str:
    if b'value-type="error"' in attributes:
        shown = _ODS_TEXT.match(content, end)
        text = shown[1].decode(errors="replace") if shown else ""
        return text if text.startswith("#") else f"#ERROR! {text}"
    is_bare = b"value-type" not in attributes and not _ODS_TEXT.match(content, end)
    return _NO_VALUE if is_bare and attributes.endswith(b"/") else ""
