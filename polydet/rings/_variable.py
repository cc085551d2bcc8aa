"""The name of a variable, which remembers the SymPy symbol that it came from."""

from typing import Any


class Variable(str):
    """Two symbols can share a name, and then are two variables."""

    symbol: Any

    @staticmethod
    def of(symbol: Any) -> "Variable":
        symbol = symbol._sympy_() if hasattr(symbol, "_sympy_") else symbol  # From SymEngine.
        variable = Variable(
            str(symbol) if _is_expression(symbol) else getattr(symbol, "name", str(symbol))
        )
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
    """Tell whether a variable stands for an expression such as √5 or sin t."""
    return isinstance(variable, Variable) and _is_expression(variable.symbol)


def names_in(variable: str) -> set[str]:
    """Return a variable's own name, or for a function such as cos t the names of its arguments."""
    if not is_constant_symbol(variable):
        return {variable}
    return {str(symbol) for symbol in symbol_of(variable).free_symbols}


def _is_expression(symbol: Any) -> bool:
    """Tell an expression from a symbol, and from an element such as a[0] or A[1, 2]."""
    return not (symbol.is_Symbol or type(symbol).__name__ in ("Indexed", "MatrixElement"))
