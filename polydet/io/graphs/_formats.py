"""The formats of graph files, and recognising them."""

import re
from collections.abc import Callable
from importlib import import_module
from typing import NamedTuple

from polydet.base._errors import InputError
from polydet.graphs._names import usual_ends
from polydet.graphs._parts import Parts
from polydet.graphs.readings._options import Options


class Format(NamedTuple):
    title: str
    reader: str  # A module of this folder and its function, imported when needed.
    signature: str = ""  # A regular expression that only files of this format match.
    extensions: tuple[str, ...] = ()  # These decide if no signature matches.


JSON_START = re.compile(r'\A\s*(\{\s*"|\[\s*[\[{])')

# To add a format, write its reader and list it here. The first signature that matches decides.
_FORMATS = {
    "edges": Format("edge list", "_tables.read_edges"),
    "matrix": Format("matrix", "_tables.read_matrix"),
    "points": Format("points", "_tables.read_points"),
    "adjlist": Format("adjacency list", "_neighbours.read_list"),
    "gexf": Format("GEXF", "_gexf.read", r"\A\s*<(?s:.{0,2000}?<)?(\w+:)?gexf\b"),
    "graphml": Format("GraphML", "_graphml.read", r"\A\s*<(\?xml|!|(\w+:)?graphml)", ("graphml",)),
    "mtx": Format("Matrix Market", "_matrix_market.read", r"\A\s*%+MatrixMarket", ("mtx",)),
    "konect": Format("KONECT", "_konect.read", r"\A\s*%[ \t]*(a?sym|bip)([ \t]+\w+)?[ \t]*$"),
    "stp": Format(
        "SteinLib", "_steinlib.read", r"\A\s*33D32945|^[ \t]*SECTION[ \t]+Graph[ \t]*$", ("stp",)
    ),
    "tntp": Format("TNTP", "_tntp.read", r"^[ \t]*<(NUMBER OF (NODES|LINKS)|END OF METADATA)>"),
    "pajek": Format("Pajek", "_pajek.read", r"\A(\s*%[^\n]*\n)*\s*\*(vertices|network)\b"),
    "tsplib": Format(
        "TSPLIB",
        "_tsplib.read",
        r"^[ \t]*(EDGE_WEIGHT_(TYPE|SECTION)|NODE_COORD_SECTION|DIMENSION[ \t]*:)",
        ("tsplib", "tsp", "atsp"),
    ),
    "dimacs": Format(
        "DIMACS",
        "_dimacs.read",
        r"(^[ \t]*p[ \t]+(edges?|col|clq|clique|sp|max|min|asn|cnf|tww?|tdp?|ds|cep)"
        r"|\A(\s*c\b[^\n]*\n)*\s*p[ \t]+[a-z]{2,}(?=[^\n]*\n[cean][ \t]))[ \t]+\d+[ \t]+\d+[ \t]*$",
        ("dimacs", "gr", "col"),
    ),
    "gml": Format(
        "GML", "_gml.read", r"^[ \t]*(creator \"[^\"\n]*\" *)?graph(\s|#[^\n]*\n)*+\[", ("gml",)
    ),
    "dzn": Format(
        "MiniZinc data",
        "_minizinc.read",
        r"(^|;)[ \t]*(nbV|nbE|en|ws|diameter)[ \t]*=[ \t]*[\d\[a]",
        ("dzn",),
    ),
    "graph6": Format(
        "graph6",
        "_graph6.read",
        r"\A\s*(>>(di)?(graph|sparse)6<<|([:&]?[?-~]+(\n\s*|[ \t]*\Z))++\Z)",
        ("graph6", "g6", "s6", "d6"),
    ),
    "json": Format("JSON", "_tables.read_any", JSON_START.pattern),
    "metis": Format("METIS", "_neighbours.read_metis"),
    "sif": Format("SIF", "_neighbours.read_sif", "", ("sif",)),
    "xlsx": Format("workbook", "_tables.read_any"),
}
_ALIASES = {"csv": "edges", "tsv": "edges", "contest": "edges", "phylip": "matrix"}

FORMATS = (*_FORMATS, *_ALIASES)

# Any other text is a table, whose possible readings are weighed.
_TABLE = Format("edge list", "_tables.read_any")

_UNSUPPORTED = {
    "DOT": r"\A(\s*(//|#)[^\n]*\n)*\s*(strict\s+)?(di)?graph\b[^\n{]*\s*\{",
    "LEDA": r"\A(\s*#[^\n]*\n)*\s*LEDA\.GRAPH",
    "UCINET's DL": r"\A\s*dl\b[\s,]*n\w*\s*=?\s*\d",
    "GDF": r"\A\s*nodedef>",
    "NetDraw's VNA": r"\A\s*\*(node|tie) (data|properties)",
    "NEXUS": r"\A\s*#nexus",
    "MEGA": r"\A\s*#mega\b",
    "FASTA": r"\A>[^\n]*\n[A-Z*-]{4,}$",
    "Newick": r"\A\s*\(+[^\n()]*,[^\n]*\)[^\n()]*;\s*\Z",
    "Trivial Graph Format": r"\A(\d+([ \t][^\n]*)?\n)+#[ \t]*\n\d+[ \t]\d",
    "Tulip's TLP": r'\A\s*\(tlp "',
    "MATPOWER": r"^function mpc\s*=",
}
_UNSUPPORTED_EXTENSIONS = {"lgl": "LGL", "tgf": "Trivial Graph Format"}

_TOP = 2**16  # A signature is looked for in this many characters.


def format_named(name: str) -> Format:
    if name not in FORMATS:
        raise InputError(f"unknown format {name!r}; use one of {', '.join(FORMATS)}")
    return _FORMATS[_ALIASES.get(name, name)]


def recognise(text: str, extension: str) -> Format:
    """Return the format by content, or failing that by extension."""
    top = re.sub(r"\s{100,}", "\n", text[:_TOP])
    for name, format in _FORMATS.items():
        signed = format.signature and re.search(format.signature, top, re.I | re.M)
        if signed and (name != "graph6" or _is_graph6(text)):
            return format
    unsupported = [
        name for name, signature in _UNSUPPORTED.items() if re.search(signature, top, re.I | re.M)
    ]
    if name := next(iter(unsupported), _UNSUPPORTED_EXTENSIONS.get(extension, "")):
        raise InputError(
            f"this looks like {name}, which is not supported; export CSV or GraphML, or if it is "
            "a list of edges, add --format edges"
        )
    if extension == "sif" and usual_ends(re.split(r"[\s,;]+", top.partition("\n")[0])):
        return _TABLE
    return next((format for format in _FORMATS.values() if extension in format.extensions), _TABLE)


def _is_graph6(text: str) -> bool:
    from polydet.io.graphs._graph6 import is_graph6

    lines = text.split(None, 3)[:3]
    return all(map(is_graph6, lines))


def reader_of(format: Format) -> Callable[[str, Options], Parts]:
    module, function = format.reader.split(".")
    return getattr(import_module(f"{__package__}.{module}"), function)
