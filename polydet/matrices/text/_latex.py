"""A matrix in LaTeX, rewritten as plain text on the same lines."""

import re

from polydet.base._errors import InputError
from polydet.matrices._context import Context
from polydet.matrices.text._expression import MAX_NESTING
from polydet.matrices.text._tokens import error_at
from polydet.rings._numbers import parse_integer

_ENVIRONMENT = re.compile(
    r"\\begin\{((?:small|[pbBvV](?:small)?|)matrix\*?|array)\}(.*?)\\end\{\1\}"
    r"|\\[pb]?matrix\s*\{(.*)\}",
    re.DOTALL,
)

# What may stand around the matrix without changing it.
_BEFORE = re.compile(
    r"(?:[\s$(\[|]|\\[\[(,;!]|\\(?:left|big+|det|displaystyle|[lr]?vert)\b"
    r"|\\begin\{\w+\*?\}|[^=\n]{1,40}=)*+"
)
_AFTER = re.compile(
    r"(?:[\s$)\]|.,]|\\[\]),;!]|\\(?:right|big+|[lr]?vert|quad)\b|\\end\{\w+\*?\})*+"
)
_MODULUS = re.compile(r"\\[pb]?mod\s*\{?\s*(\d+)\s*\}?")

_GROUP = r"\{([^{}]*)\}"
_REWRITES = [
    (r"\\\\(?:\[[^\]\n]*\])?|\\cr\b", ";"),
    (r"&", ","),
    (r"\\(?:left|right|hline|big+|displaystyle|q?quad)\b|\\[,;:! ]|~", " "),
    (r"\\(?:cdot|times)\b", "*"),
    (rf"\\(?:mathrm|mathit|text){_GROUP}", r"\1"),
    (r"\\[dt]?frac\s*(\d)\s*(\d)", r" (\1/\2) "),
    (r"_\{\s*(\w+)\s*\}|_(\w)", r"_\1\2 "),
]


def is_latex(text: str) -> bool:
    return bool(re.search(r"\\begin\{|\\[pb]?matrix\s*\{", text))


def from_latex(text: str, context: Context) -> str:
    text = re.sub(r"(?<!\\)%.*", "", text)
    if not (match := _ENVIRONMENT.search(text, 0, len(text) if text.count("\\begin") < 100 else 0)):
        raise InputError("expected one matrix, pmatrix, bmatrix or array in this LaTeX")
    before, after = text[: match.start()], text[match.end() :]
    if modulus := _MODULUS.search(after):
        context.note_modulus(parse_integer(modulus[1]))
        after = after.replace(modulus[0], "")
    for start, around, allowed in ((0, before, _BEFORE), (match.end(), after, _AFTER)):
        if (harmless := allowed.match(around)) and harmless.end() < len(around):
            raise error_at(
                text,
                start + harmless.end(),
                "this could change the matrix; multiply it out, or remove it",
            )
    body = match[2] if match[3] is None else match[3]
    if match[1] == "array":
        body = re.sub(r"\A\s*(\[\w\])?\{[^{}]*\}", "", body)
    if ambiguous := re.search(r"\^\s*\d\d", body):
        raise error_at(
            text, match.start() + match[0].index(ambiguous[0]), "put braces around this exponent"
        )
    for pattern, plain in _REWRITES:
        body = re.sub(pattern, plain, body)
    body = re.sub(
        r"(?<![\\\w])([A-Za-z]{2,})|(?<=\d)([A-Za-z]{2,})", lambda word: " ".join(word[0]), body
    )
    for _ in range(MAX_NESTING):  # From the innermost braces outwards.
        body = re.sub(rf"\\[dt]?frac\s*{_GROUP}\s*{_GROUP}", r" ((\1)/(\2)) ", body)
        body, changes = re.subn(
            rf"(?<!frac)(?<!\}}){_GROUP}(?!\s*\{{)|(?<=\^){_GROUP}", r"(\1\2) ", body
        )
        if not changes and "\\frac" not in body and "frac" not in body:
            break
    if other := re.search(r"\\(?:sqrt|[lcvd]?dots|sin|cos|exp|log|ln|frac)\b", body):
        raise InputError(
            f"{other[0]} is not supported in a polynomial",
            line=before.count("\n") + body.count("\n", 0, other.start()) + 1,
        )
    body = re.sub(r"\\([A-Za-z]+)", r" \1", body)
    return "\n" * before.count("\n") + "[" + body.replace("\n", " ...\n") + "]"
