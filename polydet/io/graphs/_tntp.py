"""TNTP, the format of the Transportation Networks collection: metadata in <>, and then arcs."""

import re
from dataclasses import replace

from polydet.base._errors import InputError
from polydet.graphs._names import paired_ends, usual_ends
from polydet.graphs._parts import Parts
from polydet.io.graphs._building import read_count, with_chosen_weight
from polydet.io.graphs._cells import TableBuilder, numbered_lines
from polydet.io.graphs._options import Options

_COLUMNS = ["init_node", "term_node", "capacity", "length", "free_flow_time", "b", "power"]
_COLUMNS += ["speed", "toll", "link_type"]


def read(text: str, options: Options) -> Parts:
    options.allow_text(text)
    builder, names = TableBuilder(), _COLUMNS
    sizes: dict[str, tuple[int, int]] = {}
    for number, line in numbered_lines(text):
        if match := re.match(r"\s*<NUMBER OF (NODES|LINKS)>(.*)", line, re.IGNORECASE):
            sizes[match[1].lower()] = read_count(match[2].strip(), "a number", number), number
        elif re.match(r"\s*~\s*(init|tail|from)", line, re.IGNORECASE):
            header = line.strip().strip("~; \t")
            found = re.split(r"\s*\t\s*" if "\t" in header else r"\s+", header)
            names = (
                found
                if (len(found) > 2 and paired_ends(found[:2])) or usual_ends(found[:2])
                else names
            )
        elif (words := re.split("[~;]", line)[0].split()) and not words[0].startswith("<"):
            builder.add(number, words)
    if len(sizes) < 2:
        raise InputError("TNTP must declare <NUMBER OF NODES> and <NUMBER OF LINKS>")
    (size, line_number), table = sizes["nodes"], builder.table()
    options.allow(vertices=size, line=line_number)
    named = {name: k for k, name in enumerate(names[: table.widths.max(initial=0)]) if k > 1}
    if str(options.weight).isdecimal() and int(str(options.weight)) - 1 in named.values():
        options = replace(options, weight=names[int(str(options.weight)) - 1])
    edges = with_chosen_weight(table, (0, 1), named, options).expect(*sizes["links"])
    return edges.numbered(size, 1, options, True)
