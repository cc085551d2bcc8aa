"""Edges and vertices whose attributes have names, as in GraphML, GML and Pajek."""

from collections.abc import Iterable, Mapping, Sequence

from polydet.graphs._names import is_weight_name
from polydet.graphs.readings._edges import Edges
from polydet.graphs.readings._options import Options
from polydet.rings._numbers import quoted
from polydet.tables._builder import TableBuilder
from polydet.tables._numerals import whole_number

# Attributes with further names are ignored, unless they could be the weight.
_MAX_ATTRIBUTES = 100


class AttributedEdges:
    """Collects edges in a table, with a column for each attribute."""

    def __init__(self, options: Options) -> None:
        self._options = options
        self._builder = TableBuilder()
        self._columns: dict[str, int] = {}
        self._count = 0

    def add(self, line: int, tail: str, head: str, attributes: Mapping[str, str]) -> None:
        columns = self._columns
        if not attributes.keys() <= columns.keys():
            self._add_columns(attributes)
        self._builder.add(line, [tail, head, *[attributes.get(name, "") for name in columns]])
        self._count += 1
        if self._count > self._options.limits.edges:
            self._options.allow(edges=self._count, line=line)

    def _add_columns(self, names: Iterable[str]) -> None:
        for name in names:
            may_be_weight = is_weight_name(name) or name == self._options.weight
            most = 2 * _MAX_ATTRIBUTES if may_be_weight else _MAX_ATTRIBUTES
            if name not in self._columns and len(self._columns) < most:
                self._columns[name] = 2 + len(self._columns)

    def edges(self) -> Edges:
        return Edges.with_attributes(self._builder.table(), self._columns, self._options)


def vertex_attributes(records: Sequence[Mapping[str, str]]) -> dict[str, list[int | None]]:
    """Return the attributes of vertices that are whole numbers, such as limits on their degrees."""
    examples = {name: text for record in records for name, text in record.items()}
    names = [name for name, text in examples.items() if whole_number(text) >= 0]
    return {
        name: [whole_number(record[name]) if name in record else None for record in records]
        for name in names[:_MAX_ATTRIBUTES]
    }


def unused_vertex_attributes(
    records: Iterable[Mapping[str, str]], used: Sequence[str]
) -> list[str]:
    """Name the attributes of the vertices, for an account."""
    names = dict.fromkeys(name for record in records for name in record)
    return [f"the vertices' {quoted(name)}" for name in names if name not in used]
