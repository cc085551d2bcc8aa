"""Exact complex numbers."""

from collections.abc import Callable
from fractions import Fraction
from numbers import Complex, Rational
from typing import Any

from polydet.rings._numbers import Exact, exact, to_fraction_text


class Gaussian:
    """The complex number `real + imag·i`, with ints or fractions as parts.

    Arithmetic with exact numbers stays exact; with a float it gives a `complex`.

    >>> Gaussian(1, 2) * Gaussian(3, -1)
    Gaussian(5, 5)
    """

    __slots__ = ("_imag", "_real")

    def __init__(self, real: Any = 0, imag: Any = 0) -> None:
        self._real = exact(real)
        self._imag = exact(imag)

    @property
    def real(self) -> Exact:
        """The real part."""
        return self._real

    @property
    def imag(self) -> Exact:
        """The imaginary part."""
        return self._imag

    def conjugate(self) -> "Gaussian":
        """Return the complex conjugate."""
        return gaussian(self._real, -self._imag)

    def _combine(
        self, other: Any, parts: Callable[..., tuple[Any, Any]], rough: Callable[[complex], Any]
    ) -> Any:
        if isinstance(other, Gaussian | Rational):
            other_real, other_imag = (other.real, other.imag)
            return gaussian(*parts(self._real, self._imag, other_real, other_imag))
        return rough(complex(self)) if isinstance(other, Complex) else NotImplemented

    def __add__(self, other: Any) -> Any:
        return self._combine(other, lambda a, b, c, d: (a + c, b + d), lambda z: z + other)

    def __mul__(self, other: Any) -> Any:
        return self._combine(
            other, lambda a, b, c, d: (a * c - b * d, a * d + b * c), lambda z: z * other
        )

    __radd__, __rmul__ = __add__, __mul__

    def __neg__(self) -> "Gaussian":
        return gaussian(-self._real, -self._imag)

    def __sub__(self, other: Any) -> Any:
        return self + -other

    def __rsub__(self, other: Any) -> Any:
        return -self + other

    def __truediv__(self, other: Any) -> Any:
        if isinstance(other, Gaussian | Rational):
            return self * Gaussian(other.real, other.imag) ** -1
        return complex(self) / other

    def __rtruediv__(self, other: Any) -> Any:
        return self**-1 * other

    def __pow__(self, exponent: int) -> "Gaussian":
        if exponent < 0:
            norm = Fraction(self._real**2 + self._imag**2)
            return Gaussian(self._real / norm, -self._imag / norm) ** -exponent
        if exponent == 0:
            return Gaussian(1)
        half = self ** (exponent // 2)
        return half * half * self if exponent % 2 else half * half

    def __abs__(self) -> float:
        return abs(complex(self))

    def __complex__(self) -> complex:
        return complex(self._real, self._imag)

    def __bool__(self) -> bool:
        return bool(self._real or self._imag)

    def __eq__(self, other: object) -> bool:
        if isinstance(other, Gaussian | Complex):
            return bool(self._real == other.real and self._imag == other.imag)
        return NotImplemented

    def __hash__(self) -> int:
        if not self._imag:
            return hash(self._real)
        try:
            return hash(complex(self))
        except OverflowError:
            return hash((self._real, self._imag))

    def __str__(self) -> str:
        real = to_fraction_text(self._real)
        imag = to_fraction_text(self._imag).lstrip("-")
        return f"{real}{'-' if self._imag < 0 else '+'}{imag}i"

    def __repr__(self) -> str:
        real, imag = (
            to_fraction_text(part)
            if part.denominator == 1
            else f"Fraction({to_fraction_text(part).replace('/', ', ')})"
            for part in (self._real, self._imag)
        )
        return f"Gaussian({real}, {imag})"


def gaussian(real: Any, imag: Any) -> Gaussian:
    """A `Gaussian` from parts that are known to be exact, such as gmpy2's integers."""
    number = object.__new__(Gaussian)
    number._real, number._imag = real, imag
    return number
