"""SteinLib's .stp. Terminals are skipped."""

import re
from dataclasses import replace

from polydet.base._errors import InputError
from polydet.graphs._parts import Parts
from polydet.io.graphs._building import Edges, read_count
from polydet.io.graphs._cells import TableBuilder, words_by_line
from polydet.io.graphs._options import Options
from polydet.rings._numbers import quoted


def read(text: str, options: Options) -> Parts:
    options.require_one_weight("SteinLib")
    options.allow_text(text, options.limits.vertices)
    edges, section, kinds = TableBuilder(), "", set()
    declared: dict[str, tuple[int, int]] = {}
    for line, (first, *rest) in words_by_line(re.sub(r"#.*", "", text), ()):
        keyword = first.lower()
        if keyword in ("section", "end"):
            section = "".join(rest).lower()
        elif section != "graph" and keyword not in ("e", "a"):
            continue
        elif keyword in ("e", "a") and section in ("graph", ""):
            edges.add(line, rest)
            kinds.add(keyword)
            if len(kinds) > 1:
                raise InputError("edges and arcs are mixed", line=line)
        elif keyword in ("nodes", "edges", "arcs"):
            name = "vertices" if keyword == "nodes" else "edges"
            declared[name] = read_count(" ".join(rest), f"the number of {name}", line), line
            options.allow(**{name: declared[name][0]}, line=line)
        elif not first.isalpha():
            raise InputError(f"expected a keyword, but found {quoted(first)}", line=line)
    if len(declared) < 2:
        raise InputError("SECTION Graph must declare its Nodes, and its Edges or Arcs")
    found = Edges.of(edges.table()).expect(*declared["edges"])
    return replace(
        found.numbered(declared["vertices"][0], 1, options, "a" in kinds), weight_origin=""
    )
