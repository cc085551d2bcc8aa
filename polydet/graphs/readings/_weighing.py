"""Weighing the ways in which a table can be meant.

The usual reading is a list of edges. Each other reading tests whether the table fits it.

- If another reading is certain, the list of edges is plainly wrong, and that one is taken.
- Otherwise the list of edges stands if it can be read, with a notice for each other fit.
- If it cannot, and one other reading fits, that one is taken. If several fit, the error names all.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple, TypeAlias

from polydet.base._errors import InputError
from polydet.base._notices import held_notices, notices_unless_failed, notify
from polydet.graphs._parts import Parts
from polydet.graphs.readings._options import Options
from polydet.tables._cells import Sheet


class Fit(NamedTuple):
    """The verdict that a table could be meant as something other than a list of edges."""

    what: str  # Such as "a matrix".
    how: str  # The way to ask for this reading.
    certain: bool  # Whether a list of edges is plainly wrong.
    read: Callable[[], Parts] | None  # None if the user must ask for it.

    @property
    def advice(self) -> str:
        return f"if it is {self.what}, use {self.how}"


Reader: TypeAlias = Callable[[Sheet, Options], Parts]
Test: TypeAlias = Callable[[Sheet, Options], Fit | None]


def weigh(sheet: Sheet, options: Options, read_edges: Reader, tests: Sequence[Test]) -> Parts:
    names_ends = options.source is not None or options.target is not None
    if names_ends or not len(sheet.table):
        return read_edges(sheet, options)
    with held_notices():
        fits = [fit for test in tests if (fit := test(sheet, options))]
    as_edges = options.advice.edges
    if certain := [fit for fit in fits if fit.certain]:
        failure = InputError("this is not a list of edges")
        return _read_only_fit(certain, failure, sheet, f"; {as_edges} reads it as edges")
    try:
        with notices_unless_failed():
            parts = read_edges(sheet, options)
    except InputError as failure:
        if not fits:
            raise
        return _read_only_fit(fits, failure, sheet)
    for fit in fits:
        notify(f"read this as a list of edges; {fit.advice}; {as_edges} silences this")
    return parts


def _read_only_fit(fits: list[Fit], failure: InputError, sheet: Sheet, more: str = "") -> Parts:
    readers = [fit.read for fit in fits if fit.read]
    if len(readers) == 1:
        return readers[0]()
    advice = "; ".join(fit.advice for fit in fits)
    line = failure.line or sheet.table.line(0)
    raise InputError(f"{failure.args[0]}; {advice}{more}", line=line) from None
