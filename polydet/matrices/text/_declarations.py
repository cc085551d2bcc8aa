"""What a text declares about its matrix: variables, a ring, a size, and a constructor's options."""

import re
from collections.abc import Collection, Iterator

from polydet.base._errors import InputError
from polydet.base._notices import notify
from polydet.matrices._context import Context
from polydet.matrices.text._plain import PREAMBLE, Plain
from polydet.matrices.text._tokens import error_at
from polydet.rings._numbers import parse_integer, quoted, to_text

_SYMS = re.compile(rf"{PREAMBLE}(syms ([\w ]+);?)")
_SAGE_RING = re.compile(rf"{PREAMBLE}((\w+)\.<([\w, ]+)>[ \t]*=([^\n;#]*);?)")
_CONSTRUCTORS = (
    *("Matrix", "MatrixForm", "Mat", "matrix", "asmatrix", "array", "asarray", "GF", "sym"),
    *("ImmutableMatrix", "ImmutableDenseMatrix", "MutableMatrix", "MutableDenseMatrix"),
    *("SparseMatrix", "ImmutableSparseMatrix", "MutableSparseMatrix", "DenseMatrix", "PolyMatrix"),
)
_CONSTRUCTOR = re.compile(rf"{PREAMBLE}((?:\w+\.)*({'|'.join(_CONSTRUCTORS)})[ \t]*[(\[])")

# The rings in which numbers are added and multiplied as usual.
_NUMBERS = {"ZZ", "QQ", "RR", "CC", "RDF", "CDF", "AA", "QQbar", "SR", "Integers()", "Rationals()"}
_NUMBERS |= {"IntegerRing()", "RationalField()"}
# The usual names for a ring of polynomials, which need no declaration.
_POLYNOMIALS = ("R", "P", "S")
_RESIDUES = re.compile(r"(GF|FiniteField|Zmod|Integers|IntegerModRing)\(([^(),]+)\)")
_OVER = re.compile(
    r"(?:(?:Laurent)?PolynomialRing|FractionField|FunctionField|Frac)"
    r"\((\w+(?:\([^()]*\))?(?:\[[^\[\]]*\])?)(?:,[\w'\",=]*)?\)|(.+)\[([\w'\",]*)\]"
)
_LAYOUT = re.compile(
    r"(sparse|immutable)=(True|False)|storage=(rectangular|sparse)"
    r"|order=['\"]?(Fortran_order|C_order|[CF])['\"]?|shape=(\[\]|\([\d,]*\))"
)
_TYPE = re.compile(
    r"(?:dtype|datatype)=['\"]?"
    r"(?:(?P<whole>u?int\d*|integer(\[\d\])?)|(float|complex)(\d*|\[\d\])|c?(long)?double"
    r"|object|anything|algebraic|numeric|rational|polynom|(?P<flag>bool_?))['\"]?"
)


def read_declarations(plain: Plain, context: Context) -> list[str]:
    """Take MATLAB's `syms` and Sage's `R.<x> = …` from the top. Return the names of the rings."""
    rings: list[str] = []
    while True:
        if match := plain.take(_SYMS):
            context.declared.update(match[2].split())
        elif match := plain.take(_SAGE_RING):
            ring = "".join(match[4].split())
            # Without brackets, the names are generators that obey some equation.
            if not (_OVER.fullmatch(ring) and _note_ring(ring, rings, context)):
                cause = f"the ring {quoted(match[4].strip())} is not supported"
                raise error_at(match.string, match.start(4), cause)
            context.declared.update(re.findall(r"\w+", match[3]))
            rings.append(match[2])
        else:
            return rings


def _note_ring(ring: str, declared: Collection[str], context: Context) -> bool:
    """Tell whether a ring is known, and record its modulus and its variables."""
    if ring in _NUMBERS or ring in declared:
        return True
    if match := _RESIDUES.fullmatch(ring):
        order = _order(match[2])
        if match[1] in ("GF", "FiniteField"):
            context.note_field(order)
        else:
            context.note_modulus(order)
        return True
    if match := _OVER.fullmatch(ring):
        context.declared.update(re.findall(r"""['"](\w+)['"]""", ring))
        return len(ring) < 1000 and _note_ring(match[1] or match[2], declared, context)
    return False


def _order(text: str) -> int:
    """Read a number, or a power such as 2^31-1."""
    if power := re.fullmatch(r"(\d{1,9})(?:\^|\*\*)(\d{1,3})(?:-(\d{1,9}))?", text):
        text = to_text(int(power[1]) ** int(power[2]) - int(power[3] or 0))
    if not (text.isascii() and text.isdigit()):
        raise InputError(f"write the modulus {quoted(text)} as a number")
    return parse_integer(text)


def unwrap_constructor(plain: Plain, rings: Collection[str], context: Context) -> None:
    """Keep the arguments in brackets. The others may give a ring, a size, or harmless options."""
    call = _CONSTRUCTOR.match(plain.text)
    if call is None:
        return
    text = plain.text
    spans = list(_arguments(text, call.end()))
    plain.blank(*call.span(1))
    plain.blank(spans[-1][1], spans[-1][1] + 1)
    for start, stop in spans:
        argument = "".join(text[start:stop].split())
        if argument.startswith(("[", "{")):
            continue
        order = re.fullmatch(r"order=(\d+(\^\d+)?)", argument) if call[2] == "GF" else None
        is_first = start == spans[0][0] and len(spans) > 1
        if re.fullmatch("[0-9]{1,9}", argument):
            plain.shape += (int(argument),)
        elif order:
            context.note_field(_order(order[1]))
        elif (
            argument
            and not _note_ring(argument, rings, context)
            and not _is_harmless(argument, text)
        ):
            if not (is_first and argument.isidentifier()):
                cause = f"{quoted(text[start:stop].strip())} could change the matrix"
                raise error_at(text, start, f"{cause}, and is not supported")
            if argument not in _POLYNOMIALS:
                notify(f"took {argument} as a ring without a modulus; if it has one, use --modulus")
        plain.blank(start, stop + 1)
    if call[2] == "GF" and not context.modulus:
        raise error_at(text, call.start(1), "the order of this field is missing")


def _arguments(text: str, start: int) -> Iterator[tuple[int, int]]:
    """Yield the span of each argument of a call, whose bracket has been opened."""
    depth = 0
    for match in re.compile(r"[\[\](){},]").finditer(text, start):
        sign = match[0]
        if sign in "([{":
            depth += 1
        elif depth:
            depth -= 0 if sign == "," else 1
        else:
            yield start, match.start()
            start = match.end()
            if sign != ",":
                return
    raise error_at(text, len(text), "expected ')', but found the end")


def _is_harmless(option: str, text: str) -> bool:
    """A type of integers or of truth values would change any other entries."""
    kind = _TYPE.fullmatch(option)
    if kind is None:
        return bool(_LAYOUT.fullmatch(option))
    entries = re.sub(r"(dtype|datatype).*", "", text)
    if kind["flag"]:
        return not re.search(r"[2-9.]|1\d", entries)
    return not (kind["whole"] and re.search(r"\.\d*[1-9]|/", entries))
