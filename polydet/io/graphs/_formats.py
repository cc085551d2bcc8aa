"""The formats of graph files, and recognising them."""

import re
from collections.abc import Callable
from importlib import import_module

from polydet.base._errors import InputError
from polydet.graphs._graph import Parts
from polydet.io.graphs._options import Options

# The module and the function that read each format. They are imported when needed.
_READERS = {
    "edges": ("_edge_list", "read"),
    "tsplib": ("_tsplib", "read"),
    "stp": ("_steinlib", "read"),
    "dimacs": ("_dimacs", "read"),
    "mtx": ("_matrix_market", "read"),
    "dzn": ("_minizinc", "read"),
    "graphml": ("_graphml", "read"),
    "gml": ("_through_networkx", "read_gml"),
    "graph6": ("_through_networkx", "read_graph6"),
}
_ALIASES = {"csv": "edges", "tsv": "edges", "contest": "edges"}

FORMATS = (*_READERS, *_ALIASES)

_SIGNATURES = {
    "graphml": r"\A\s*<(\?xml|!|(\w+:)?graphml)",
    "mtx": r"\A\s*%+MatrixMarket",
    "stp": r"\A\s*33D32945|^[ \t]*SECTION[ \t]+Graph[ \t]*$",
    "tsplib": r"^[ \t]*(EDGE_WEIGHT_(TYPE|SECTION)|NODE_COORD_SECTION|DIMENSION[ \t]*:)",
    "dimacs": r"^[ \t]*p[ \t]+(edges?|col|sp|max|min|asn|cnf|tw)[ \t]+\d+[ \t]+\d+[ \t]*$",
    "gml": r"^[ \t]*graph\s*\[",
    "dzn": r"^[ \t]*(nbV|nbE|en|ws|diameter)[ \t]*=[ \t]*[\d\[a]",
    "graph6": r"\A\s*(>>(graph|sparse)6<<|(:?[?-{}~]+\s*)\Z)",
}
_UNSUPPORTED = {
    "Pajek": r"\A\s*\*(vertices|network)\b",
    "DOT": r"\A\s*(strict\s+)?(di)?graph\b[^\n{]*\{",
    "JSON": r'\A\s*(\{\s*"|\[\s*[\[{])',
}
_EXTENSIONS = {name: name for name in _READERS} | {
    "tsp": "tsplib",
    "atsp": "tsplib",
    "gr": "dimacs",
    "col": "dimacs",
    "g6": "graph6",
    "s6": "graph6",
}

_TOP = 2**16  # A signature is looked for in this many characters.


def recognise(text: str, file: str) -> str:
    """The format by content, or failing that by extension."""
    top, flags = text[:_TOP], re.IGNORECASE | re.MULTILINE
    for name, signature in _SIGNATURES.items():
        if re.search(signature, top, flags) and (name != "graph6" or _is_graph6(text.strip())):
            return name
    for name, signature in _UNSUPPORTED.items():
        if re.search(signature, top, flags):
            raise InputError(
                f"this looks like {name}, which is not supported; export CSV or GraphML"
            )
    return _EXTENSIONS.get(file.lower().removesuffix(".gz").rpartition(".")[2], "edges")


def _is_graph6(word: str) -> bool:
    """Any word is made of graph6's characters, but few are as long as their first declares."""
    size = ord(word[0]) - 63
    return word[0] in ">:~" or len(word) == 1 + -(-size * (size - 1) // 12)


def reader_of(name: str) -> Callable[[str, Options], Parts]:
    if name not in FORMATS:
        raise InputError(f"unknown format {name!r}; use one of {', '.join(FORMATS)}")
    module, function = _READERS[_ALIASES.get(name, name)]
    return getattr(import_module(f"polydet.io.graphs.{module}"), function)
