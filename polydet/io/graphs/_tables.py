"""Files that hold a table: delimited text, JSON and workbooks."""

from collections.abc import Callable

from polydet.base._errors import PolydetError
from polydet.base._notices import notify
from polydet.graphs._names import usual_ends
from polydet.graphs._parts import Parts
from polydet.graphs.readings import _matrix, _points
from polydet.graphs.readings._options import Options
from polydet.graphs.readings._weighing import Reader, weigh
from polydet.io.graphs import _edge_list, _neighbours
from polydet.io.graphs._formats import JSON_START
from polydet.rings._numbers import quoted
from polydet.tables._cells import Sheet
from polydet.tables._margins import TOP_ROWS
from polydet.tables._names import listed
from polydet.tables._splitting import split

_OF_ANY_TABLE = (_matrix.fit_matrix, _points.fit_points)
_OF_LINES = (_neighbours.fit_list, _neighbours.fit_metis, _neighbours.fit_sif)


def _weighed(sheet: Sheet, options: Options) -> Parts:
    tests = _OF_ANY_TABLE if sheet.is_named else (*_OF_ANY_TABLE, *_OF_LINES)
    return weigh(sheet, options, _edge_list.read_sheet, tests)


def _reader_of(reading: Reader) -> Callable[[str | bytes, Options], Parts]:
    """Return a function that finds the table in a file's content, and reads it in this way."""

    def read(content: str | bytes, options: Options) -> Parts:
        if isinstance(content, bytes):
            return _from_workbook(content, options, reading)
        if JSON_START.match(content):
            from polydet.io.graphs._json import read_json

            return read_json(content, options, reading, is_stated=reading is not _weighed)
        may_be_edges = reading in (_weighed, _edge_list.read_sheet)
        if may_be_edges and (parts := _edge_list.read_with_attributes(content, options)):
            return parts
        options.allow_text(content, other_lines=min(options.limits.vertices, 10**5))
        return reading(split(content, options.delimiter), options)

    return read


read_any = _reader_of(_weighed)
read_edges = _reader_of(_edge_list.read_sheet)
read_matrix = _reader_of(_matrix.read_matrix_table)
read_points = _reader_of(_points.read_points)


def _from_workbook(data: bytes, options: Options, reading: Reader) -> Parts:
    from polydet.io.graphs._workbook import read_sheets

    sheets = read_sheets(data, options.sheet, options.limits)
    # A sheet of edges often stands beside one of vertices, or of notes.
    name = max(sheets, key=lambda name: _names_ends(sheets[name]))
    choice = f"; --sheet chooses among {listed(list(sheets))}" if len(sheets) > 1 else ""
    try:
        parts = reading(sheets[name], options)
    except PolydetError as error:
        cause = f"in the sheet {quoted(name)}: {error.args[0]}{choice}"
        raise type(error)(cause, line=error.line) from None
    if choice:
        notify(f"read the sheet {quoted(name)}{choice}")
    if parts.account.format == "matrix" and not data.startswith(b"PK"):
        _notify_of_gaps(sheets[name])
    parts = parts.skipping(*(f"the sheet {quoted(other)}" for other in sheets if other != name))
    return parts.noting(format=f"{parts.account.format} in the sheet {quoted(name)}")


def _names_ends(sheet: Sheet) -> bool:
    table = sheet.table
    return any(usual_ends(table.row(k)) for k in range(min(TOP_ROWS, len(table))))


def _notify_of_gaps(sheet: Sheet) -> None:
    """The old binary format gives a cell with an error as an empty one."""
    rows = sheet.table[1:]
    if (rows.widths < rows.widths.max(initial=0)).any() or not rows.cells().codes.all():
        notify("took each empty cell as no edge; in .xls that may hide an error, so save as .xlsx")
