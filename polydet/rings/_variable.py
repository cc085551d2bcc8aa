"""The name of a variable, which remembers the SymPy symbol that it came from."""

from typing import Any


class Variable(str):
    """Two symbols can share a name, and then are two variables."""

    symbol: Any

    @staticmethod
    def of(symbol: Any) -> "Variable":
        variable = Variable(symbol.name if symbol.is_Symbol else symbol)
        variable.symbol = symbol
        return variable


def same_variable(a: str, b: str) -> bool:
    """A plain name stands for any symbol of that name."""
    return a == b and not (
        isinstance(a, Variable) and isinstance(b, Variable) and a.symbol != b.symbol
    )


def symbol_of(variable: str) -> Any:
    import sympy

    return variable.symbol if isinstance(variable, Variable) else sympy.Symbol(variable)


def is_constant_symbol(variable: str) -> bool:
    """Whether it stands for an expression such as √5 or sin t."""
    return isinstance(variable, Variable) and not variable.symbol.is_Symbol
