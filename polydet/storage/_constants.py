"""Variables that stand for expressions, such as sqrt(2) or a[0], as trees of plain JSON.

A tree is the name of one of SymPy's classes followed by its arguments, so nothing is run as code.
"""

from collections.abc import Sequence
from typing import Any

from polydet.base._errors import InputError
from polydet.rings._numbers import parse_number, quoted, to_fraction_text
from polydet.rings._variable import Variable, symbol_of
from polydet.storage._json import Fields

_OPERATIONS = ("Add", "Mul", "Pow", "Derivative", "Tuple", "Indexed", "IndexedBase")
_NUMBERS = ("Pi", "Exp1", "ImaginaryUnit", "EulerGamma", "GoldenRatio", "Catalan")


def constants_fields(variables: Sequence[str]) -> dict[str, Any]:
    """Return the key `constants`, if any variable is more than a name."""
    trees = {
        str(name): _tree(symbol_of(name))
        for name in variables
        if isinstance(name, Variable) and not (name.isidentifier() and name.symbol.is_Symbol)
    }
    return {"constants": trees} if trees else {}


def read_variable(name: str, fields: Fields) -> str:
    tree = (fields.get("constants") or {}).get(name)
    return name if tree is None else Variable.of(_expression(tree))


def _tree(expression: Any) -> list[Any]:
    import sympy

    name = type(expression).__name__
    if expression.is_Symbol:
        return ["Symbol", expression.name]
    if expression.is_Rational or expression.is_Float:
        return ["Rational", to_fraction_text(parse_number(str(sympy.Rational(expression))))]
    if name == "MatrixElement":
        parent, *indices = expression.args
        return [name, str(parent), *map(_tree, (*parent.shape, *indices))]
    arguments = list(map(_tree, expression.args))
    if isinstance(expression, sympy.core.function.AppliedUndef):
        return ["Function", name, *arguments]
    if name not in (*_NUMBERS, *_OPERATIONS) and not _is_function(name):
        raise InputError(f"{quoted(expression)} cannot be saved; put a symbol in its place")
    return [name, *arguments]


def _is_function(name: str) -> bool:
    import sympy

    return isinstance(getattr(sympy.functions, name, None), sympy.FunctionClass)


def _expression(tree: list[Any]) -> Any:
    import sympy
    from sympy.matrices.expressions.matexpr import MatrixElement

    name, *rest = tree
    if name == "Symbol":
        return sympy.Symbol(str(rest[0]))
    if name == "Rational":
        return sympy.Rational(*parse_number(rest[0]).as_integer_ratio())
    if name == "Function":
        return sympy.Function(str(rest[0]))(*map(_expression, rest[1:]))
    if name == "MatrixElement":
        height, width, *indices = map(_expression, rest[1:])
        return MatrixElement(sympy.MatrixSymbol(str(rest[0]), height, width), *indices)
    if name in _NUMBERS:
        return getattr(sympy.S, name)
    if name not in _OPERATIONS and not _is_function(name):
        raise InputError(f"{quoted(name)} is no known function")
    build = getattr(sympy, name, None) or getattr(sympy.functions, name)
    arguments = list(map(_expression, rest))
    if name == "Pow" and all(argument.is_Rational for argument in arguments):
        return build(*arguments, evaluate=False)
    return build(*arguments)
