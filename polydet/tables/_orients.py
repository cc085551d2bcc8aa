"""Tables in plain lists and mappings, in the orients of pandas' `to_dict` and `to_json`."""

from collections.abc import Mapping, Sequence
from itertools import chain
from typing import Any

from polydet.base._arrays import is_list
from polydet.base._errors import InputError
from polydet.tables._frames import Frame, frame_of, is_series, values_of

# Records with more keys than this, times their number, would fill the memory with empty cells.
_MAX_CELLS = 2**27


def declared_frame(source: Any) -> Frame | None:
    """Return the columns of anything that can only be a table, or None."""
    if isinstance(source, Mapping):
        return _from_mapping(source)
    if type(source) in (list, tuple):
        are_records = len(source) > 0 and all(isinstance(item, Mapping) for item in source)
        return from_records(source) if are_records else None
    return frame_of(source)


def _from_mapping(source: Mapping[Any, Any]) -> Frame | None:
    if is_list(source.get("data")) and is_list(source.get("columns")):
        return _from_split(source)
    if is_list(source.get("data")) and isinstance(source.get("schema"), Mapping):
        return _from_schema(source)
    if source and all(map(is_series, source.values())):
        return _from_series(source)
    return None


def _from_series(source: Mapping[Any, Any]) -> Frame:
    frame = Frame(list(source), list(map(values_of, source.values())))
    first, *others = (getattr(column, "index", None) for column in source.values())
    if first is None or not hasattr(first, "nlevels"):
        return frame
    if not all(map(first.equals, others)):
        raise InputError("the series have different indices; make one frame of them")
    return frame.with_pandas_index(first)


def from_records(records: Sequence[Mapping[Any, Any]]) -> Frame:
    names = list(dict.fromkeys(chain.from_iterable(records)))
    if len(names) * len(records) > _MAX_CELLS:
        raise InputError(f"the records have {len(names):,} different keys, and make no table")
    return Frame(names, [values_of([record.get(name) for record in records]) for name in names])


def _from_split(source: Mapping[Any, Any]) -> Frame:
    """Read the orients `split` and `tight`."""
    names = list(source["columns"])
    rows = source["data"]
    if not all(is_list(row) and len(row) == len(names) for row in rows):
        raise InputError("each row of 'data' needs a value for each of 'columns'")
    frame = Frame(names, [values_of([row[k] for row in rows]) for k in range(len(names))])
    index = source.get("index")
    if index is None:
        return frame
    if not is_list(index) or len(index) != len(rows):
        raise InputError("'index' needs a label for each row of 'data'")
    levels = source.get("index_names") or [None]
    if not is_list(levels):
        raise InputError("expected 'index_names' to be a list")
    if len(levels) > 1:
        if not all(is_list(label) and len(label) == len(levels) for label in index):
            raise InputError("each label in 'index' needs a value for each of 'index_names'")
        return frame.with_index(levels, [[label[k] for label in index] for k in range(len(levels))])
    return frame.with_index(levels, [index])


def _from_schema(source: Mapping[Any, Any]) -> Frame:
    """Read the orient `table`, in which the primary key is the index."""
    if not all(isinstance(record, Mapping) for record in source["data"]):
        raise InputError("expected 'data' to be a list of objects")
    names, columns, _ = from_records(source["data"])
    keys = source["schema"].get("primaryKey")
    count = len(keys) if is_list(keys) and list(keys) == names[: len(keys)] else 0
    levels = [None if name == "index" else name for name in names[:count]]
    frame = Frame(names[count:], columns[count:])
    return frame.with_index(levels, columns[:count]) if count else frame


def possible_frames(source: Mapping[Any, Any]) -> list[Frame]:
    """Return the tables that a mapping could be: with a key for each column, or for each row."""
    keys, values = list(source), list(source.values())
    if not values:
        return []
    if all(is_list(x) or is_series(x) for x in values):
        if len(set(map(len, values))) > 1:
            return []
        return [Frame(keys, list(map(values_of, values)))]
    if not all(isinstance(x, Mapping) and x and x.keys() == values[0].keys() for x in values):
        return []
    inner = list(values[0])
    by_columns = Frame(keys, [values_of([x[key] for key in inner]) for x in values])
    by_rows = Frame(inner, [values_of([x[key] for x in values]) for key in inner])
    return [by_columns.with_index([None], [inner]), by_rows.with_index([None], [keys])]
