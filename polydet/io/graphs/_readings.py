"""Weighing the ways in which a table can be meant.

The usual reading is a list of edges. Each other reading tests whether the table fits it.

- If another reading is certain, the list of edges is plainly wrong, and that one is taken.
- Otherwise the list of edges stands if it can be read, with a notice for each other fit.
- If it cannot, and one other reading fits, that one is taken. If several fit, the error names all.
"""

from polydet.base._errors import InputError
from polydet.base._notices import notices_unless_failed, notify
from polydet.graphs._parts import Parts
from polydet.io.graphs import _edge_list, _matrix, _neighbours, _points
from polydet.io.graphs._options import Options
from polydet.io.graphs._splitting import Sheet, split


def read(text: str, options: Options) -> Parts:
    return _edge_list.read_with_attributes(text, options) or weigh(split(text, options), options)


def weigh(sheet: Sheet, options: Options) -> Parts:
    tests = (
        _matrix.fit,
        _neighbours.fit_list,
        _neighbours.fit_metis,
        _neighbours.fit_sif,
        _points.fit,
    )
    asked = len(sheet.table) and options.source is None and options.target is None
    fits = [fit for test in tests if asked and (fit := test(sheet, options))]
    if certain := [fit for fit in fits if fit.certain]:
        fits, cause = certain, InputError("this is not a list of edges", line=sheet.table.line(0))
    else:
        try:
            with notices_unless_failed():
                parts = _edge_list.read_sheet(sheet, options)
        except InputError as error:
            cause = error
        else:
            for fit in fits:
                notify(f"read this as a list of edges; {fit.advice}; --format edges silences this")
            return parts
    readable = [fit for fit in fits if fit.read]
    if len(readable) == 1 and readable[0].read:
        return readable[0].read()
    if not fits:
        raise cause
    advice = "; ".join(fit.advice for fit in fits) + "; --format edges reads it as edges" * bool(
        certain
    )
    raise InputError(f"{cause.args[0]}; {advice}", line=cause.line or sheet.table.line(0))
