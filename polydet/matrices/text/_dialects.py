"""What other systems print around a matrix: names, sizes, rings, scale factors and page breaks.

Each is either understood or refused, since skipping it could change the matrix. Text that has been
understood is replaced by spaces, so that errors keep their line and column.
"""

import re
from dataclasses import dataclass

from polydet.base._errors import InputError
from polydet.matrices._context import Context
from polydet.matrices.text._expression import Spaces
from polydet.matrices.text._latex import from_latex, is_latex
from polydet.matrices.text._tokens import error_at
from polydet.rings._numbers import parse_integer, quoted, to_text

_REFUSED = {
    r"\A\s*%%MatrixMarket": "Matrix Market is not supported for a determinant; use scipy.io.mmread",
    r"^# (type: (?!(\w+ )?(matrix|scalar)$)|type: (sparse|diagonal|permutation|complex)|ndims:)": (
        "this kind of Octave's text format is not supported; save the matrix with -v7"
    ),
    r"[…⋮⋱⋯]|(?<![\d.])\.\.\.(?![ \t]*\n)|^[ \t]*\.\.\.[ \t]*$": (
        "entries were left out here when the matrix was printed"
    ),
    r"#(N/A\b|(REF|DIV/0|VALUE|NUM|NULL)!|NAME\?)": "this cell holds a spreadsheet's error",
    r'(?<![^\s,;\["])(n/a|N/A)(?![^\s,;\]"])': (
        "this cell has no value; put a quotient of those two variables in parentheses"
    ),
    r"[⎡⎢⎣]": "this drawing is not supported; print the matrix with str() or latex()",
    r"^[ \t]*\(\d+, ?\d+\)[ \t]+(->)?[ \t]*[-\d]": (
        "this lists a sparse matrix; print it with full()"
    ),
    r"\(:, ?:, ?\d+\)|\[:, :, \d+\]": (
        "pages of a 3-D array are not supported as text; save a .mat file"
    ),
}

_LINE = r"\A(?:\s|(?:#|%|//)[^\n]*)*+"  # Comments may come first.
_NAME = re.compile(rf"{_LINE}((?:Out\[\d+\](?://\w+Form)?|[^\W\d]\w*|%\d+)[ \t]*:?=)")
_SAGE_RING = re.compile(rf"{_LINE}((?:syms [\w ]+|\w+\.<[\w, ]+>[ \t]*=[^\n;]*);?)")
_SIZE = re.compile(
    rf"{_LINE}(\[?\d+[×x]\d+ (?![^\n]*(?:Mod|GF|[Ff][pq]))[A-Za-z][^\n]*|Diagonal Matrix"
    r"|(?:Any|U?Int\d*|Float\d+|Bool|Big\w+|Num|Real|Number|Complex\w*|Rational|Polynomials?)"
    r"(?:\{[\w{}:, ]*\})?(?=\[))"
)
_SCALE = re.compile(
    rf"{_LINE}(([0-9.]+(?:[eEdD][+-]?\d+)?|10\^\(?[+-]?\d+\)?)[ \t]*\*[ \t]*)(?=\n)"
)
_BLOCK = re.compile(r"^[ \t]*columns? \d+(?: (?:through|to|and) \d+)?:?[ \t]*$", re.I | re.M)
_CONSTRUCTOR = re.compile(
    rf"{_LINE}((?:\w+\.)*(?:\w*Matrix|MatrixForm|Mat|matrix|array|GF|sym)[ \t]*[(\[])"
)
_MODULUS = re.compile(r"(?<=[\])\s])(?:\(mod (\d+)\)|mod (\d+)|\*\s*Mod\(1,\s*(\d+)\))[\s;:]*\Z")

_RING = re.compile(r"(GF|FiniteField|Zmod|Integers|IntegerModRing)\(\s*([^(),]+)")
_PLAIN_RING = re.compile(
    r"(\w+|(PolynomialRing|Integers|Rationals)\([\w'\", ]*\))(\[[\w'\", ]*\])*"
)
_HARMLESS = re.compile(
    r"(dtype|datatype|sparse|immutable)\s*=[\w.'\"\[\] ]+|storage\s*=\s*(rectangular|sparse)"
    r"|order\s*=\s*['\"]?(Fortran_order|C_order|[CF])['\"]?|shape\s*=\s*(\[\s*\]|\([\d, ]*\))"
)


@dataclass
class Plain:
    """The matrix alone, and what its surroundings have said."""

    text: str
    scale: str | None = None
    shape: tuple[int, ...] = ()
    transposed: bool = False
    spaces: Spaces = Spaces.NOTHING

    def blank(self, start: int, stop: int) -> None:
        self.text = self.text[:start] + re.sub(r".", " ", self.text[start:stop]) + self.text[stop:]

    def take(self, pattern: re.Pattern[str]) -> re.Match[str] | None:
        """Blank the first group of a pattern, if it matches at the start."""
        if match := pattern.match(self.text):
            self.blank(*match.span(1))
        return match


def to_plain(text: str, context: Context) -> Plain:
    if is_latex(text):
        return Plain(from_latex(text, context), spaces=Spaces.PRODUCT)
    for pattern, cause in _REFUSED.items():
        for at in (found.start() for found in re.finditer(pattern, text, re.MULTILINE)):
            if not re.search("[#%]|//", text[max(0, at - 1000) : at].rpartition("\n")[2]):
                raise error_at(text, at, cause)
    plain = Plain(
        re.sub(r"\b(?:np|numpy|sympy|sp)\.(?=\w)", lambda match: " " * len(match[0]), text)
    )
    while match := plain.take(_SAGE_RING):
        _note_ring(match[1], context)
    plain.take(_NAME)
    plain.take(_SIZE)
    if match := plain.take(_SCALE):
        plain.scale = match[2]
    if match := _MODULUS.search(plain.text, max(0, len(plain.text) - 5000)):
        context.note_modulus(parse_integer("".join(match.groups(""))))
        plain.blank(*match.span())
    plain.text = _blocks_joined(re.sub(r":\s*\Z", "", plain.text))
    if match := _CONSTRUCTOR.match(plain.text):
        _unwrap(plain, match, context)
    start = re.match(_LINE, plain.text).end()  # type: ignore[union-attr]
    if plain.text.startswith(("{", "(*"), start):
        _from_mathematica(plain)
    elif plain.text.startswith("<", start):
        _from_maple(plain)
    elif plain.text.startswith("[[", start):  # NumPy prints 1+2j as `1. +2.j`.
        plain.text = re.sub(r"(?<=[\d.])( +)([+-][\d.]+(?:e[+-]\d+)?j)", r"\2\1", plain.text)
    elif "[" not in plain.text:
        _from_spreadsheet(plain)
    plain.text = re.sub(
        r"(?<!\S)⋅(?=\s\s|\s*$)|(?<=\s\s)⋅(?!\S)", "0", plain.text, flags=re.M
    )  # Julia's zeros.
    plain.text = re.sub(r"(?<=\d\.\d)(\d*)f(?=-?\d)", r"\1e", plain.text)  # Julia's Float32.
    return plain


def _note_ring(text: str, context: Context) -> bool:
    """Whether the text names a ring of residues."""
    if (match := _RING.search(text)) and match[2].strip():
        order = match[2].strip()
        if power := re.fullmatch(r"(\d{1,9})(?:\^|\*\*)(\d{1,3})(?:\s*-\s*(\d{1,9}))?", order):
            order = to_text(int(power[1]) ** int(power[2]) - int(power[3] or 0))
        if not (order.isascii() and order.isdigit()):
            raise InputError(f"write the modulus in {quoted(text.strip())} as a number")
        note = context.note_field if match[1] in ("GF", "FiniteField") else context.note_modulus
        note(parse_integer(order))
        return True
    return False


def _blocks_joined(text: str) -> str:
    """MATLAB, Octave and Scilab print a wide matrix in blocks of columns."""
    top, *blocks = _BLOCK.split(text)
    if not blocks:
        return text
    rows = [[line for line in block.split("\n") if line.strip()] for block in blocks]
    if len(set(map(len, rows))) > 1:
        raise InputError(
            "the blocks of columns have different numbers of rows", line=top.count("\n") + 1
        )
    return top + "\n\n" + "\n".join(map("  ".join, zip(*rows, strict=True)))


def _unwrap(plain: Plain, call: re.Match[str], context: Context) -> None:
    """Keep the arguments in brackets. The others may give a ring, a size, or harmless options."""
    text, depth, start, spans = plain.text, 0, call.end(), []
    for match in re.compile(r"[\[\](){},]").finditer(text, start):
        if depth == 0 and match[0] in ",)]}":
            spans.append((start, match.start()))
            start = match.end()
            if match[0] != ",":
                break
        else:
            depth += (match[0] in "([{") - (match[0] in ")]}")
    else:
        raise error_at(text, len(text), "expected ')', but found the end")
    plain.blank(*call.span(1))
    plain.blank(start - 1, start)
    for first, stop in spans:
        argument = text[first:stop].strip()
        if argument.startswith(("[", "{")):
            continue
        order = re.fullmatch(r"order=(\d+(\^\d+)?)", argument) if "GF" in call[1] else None
        if re.fullmatch("[0-9]{1,9}", argument):
            plain.shape += (int(argument),)
        elif not (
            _note_ring(f"GF({order[1]})" if order else argument, context)
            or _HARMLESS.fullmatch(argument)
            or (first == spans[0][0] and len(spans) > 1 and _PLAIN_RING.fullmatch(argument))
            or not argument
        ):
            raise error_at(
                text, first, f"{quoted(argument)} could change the matrix, and is not supported"
            )
        plain.blank(first, stop + 1)
    if "GF" in call[1] and not context.modulus:
        raise error_at(text, call.start(1), "the order of this field is missing")


def _from_spreadsheet(plain: Plain) -> None:
    """CSV may quote its cells, have rows of bare separators, and separate by semicolons."""
    text = re.sub(r'(?<![^,;\t\n])"([^",;\s]+)"(?![^,;\t\n])', r" \1 ", plain.text)
    text = re.sub(r"^[,;]+$", "", text, flags=re.M)
    widths = [line.count(";") + 1 for line in text.split("\n") if line.strip("; ")]
    bare = not re.search(r"[,#%]|//|; *$|[^\s;] +[^\s;]", text, re.M)
    plain.text = text.replace(";", ",") if bare and set(widths) == {len(widths)} else text


def _from_mathematica(plain: Plain) -> None:
    text = re.sub(
        r"\(\*(?:[^*]|\*(?!\)))*+(\*\))?", lambda match: re.sub(r".", " ", match[0]), plain.text
    )
    if applied := re.search(r"//\s*(?!\w+Form\b|Det\b)[A-Z]\w*", text):
        raise error_at(
            text, applied.start(), f"{quoted(applied[0])} would change the matrix; apply it first"
        )
    text = re.sub(r"\\\[(\w+)\]", lambda match: f" {match[1]}  ", text)
    # If rows have no commas, spaces separate their entries as in MATLAB.
    if not re.search(r"\{[^{},]*\}\s*,|;", text.rstrip("; \n")) and re.search(r"\{\s*\{", text):
        plain.spaces, text = Spaces.PRODUCT, re.sub(r"(//|#).*", "", text).replace("\n", " ...\n")
    plain.text = text


def _from_maple(plain: Plain) -> None:
    """In angle brackets, a comma stacks and a bar puts side by side."""
    text = plain.text
    nested = text.count("<") > 1
    plain.transposed = (
        bool(re.search(r">\s*\|\s*<", text)) if nested else "|" in text and "," in text
    )
    bar = ";" if plain.transposed and not nested else ","
    plain.text = text.translate({ord("<"): "[", ord(">"): "]", ord("|"): bar})
