"""The primes, and for each the roots of unity at which a matrix is evaluated."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from itertools import accumulate, count
from math import isqrt, prod
from typing import NamedTuple

import gmpy2

from polydet.base import _tuning as tuning
from polydet.base._errors import LimitError

# The prime factors allowed in the length of a number-theoretic transform. A factor r costs r
# multiplications for each point, which is little beside a determinant.
RADICES = (2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37, 41, 43, 47, 53, 59, 61)
_RADICAL = prod(RADICES)

# Every kernel may add up this many products, so the largest radix must not exceed it.
MIN_DEPTH = 64

# Every kernel may add up this many residues of a wide prime, which keeps those below 2^44.
WIDE_DEPTH = 768

# The primes for which `simd/_rows.py` works in int64s. It takes doubles for smaller ones.
WORD_PRIMES = range(2**25, 2**62)

# Beyond this many points, too few primes under the ceiling have a root of such high order.
MAX_POINTS = 2**23


def prime_ceiling(depth: int) -> int:
    """The largest modulus for which `depth` products add up exactly in a double.

    The proof is in `simd/_field.py`. The ceiling is 2^24 at a depth of 128.
    """
    return int(min(2 * (isqrt((2**53 - 2**26) // max(depth, MIN_DEPTH)) - 3), tuning.MAX_PRIME))


def wide_ceiling(depth: int = 0) -> int:
    """The largest wide prime for which `depth` residues add up exactly. See `simd/_wide.py`."""
    return int(min(3 * 2**52 // max(depth, WIDE_DEPTH), tuning.MAX_PRIME))


def wide_primes(points: int, ceiling: int) -> Iterator[int]:
    """Yield the primes below a ceiling whose power-of-two transforms can take so many points."""
    step = 2 * next_power_of_two(points)
    return filter(gmpy2.is_prime, range(ceiling - (ceiling - 1) % step, step, -step))


@lru_cache(64)
def convolution_primes(prime: int, terms: int, length: int) -> tuple[int, ...]:
    """Choose wide primes for a convolution that adds up so many products of residues."""
    found: list[int] = []
    for candidate in wide_primes(length, 3 * 2**52 // WIDE_DEPTH):
        if prod(found) * 99 > 200 * terms * (prime // 2) ** 2:
            break
        found.append(candidate)
    return tuple(found)


def next_power_of_two(least: int) -> int:
    return 1 << (least - 1).bit_length()


class ModularPoint(NamedTuple):
    """A prime, with the values of x and of the imaginary unit modulo it."""

    prime: int
    x: int
    unit: int = 0


@dataclass(frozen=True)
class Circle:
    """The evaluation points modulo one prime: the `order` distinct powers of `root`.

    For Gaussian integers, `unit` is the square root of -1 that stands for i.
    """

    prime: int
    order: int
    root: int
    unit: int = 0


@dataclass(frozen=True)
class Grid:
    """All evaluation points, numbered one circle after another."""

    circles: tuple[Circle, ...]

    @staticmethod
    def numbered(count: int) -> "Grid":
        """Make a grid for work in doubles, whose points are only numbers. Its prime is 0."""
        return Grid((Circle(0, count, 0),))

    @cached_property
    def starts(self) -> list[int]:
        """The number of each circle's first point, and then the number of points."""
        return [0, *accumulate(circle.order for circle in self.circles)]

    @property
    def size(self) -> int:
        return self.starts[-1]

    def touched(self, span: range) -> range:
        """The numbers of the circles that hold these points."""
        return range(bisect_right(self.starts, span.start) - 1, bisect_left(self.starts, span.stop))

    def parts(self, span: range) -> Iterator[tuple[int, range]]:
        """Yield each circle that has some of these points: its number, and their positions."""
        for k in self.touched(span):
            start = self.starts[k]
            yield k, range(max(span.start - start, 0), min(span.stop, self.starts[k + 1]) - start)


def choose_grid(
    points: int, modulus: int, ceiling: int, gaussian: bool = False, coprime_to: int = 1
) -> Grid:
    """Circles of at least `points` points, on distinct primes whose product exceeds `modulus`.

    Few small primes have roots of unity of one given large order, but the primes need not share an
    order. Each takes a smooth divisor of p - 1 just above `points`. For Gaussian integers each
    circle comes twice, once for each square root of -1. Stored checkpoints depend on this choice.
    """
    circles: dict[int, Circle] = {}
    product = gmpy2.mpz(1)
    for prime, order in _candidates(points, ceiling):
        if prime not in circles and (prime % 4 == 1 or not gaussian) and coprime_to % prime:
            unit = root_of_unity(prime, 4) if gaussian else 0
            circles[prime] = Circle(prime, order, root_of_unity(prime, order), unit)
            product *= prime
            if product > modulus:
                conjugates = [replace(c, unit=c.prime - c.unit) for c in circles.values() if c.unit]
                return Grid((*circles.values(), *conjugates))
    raise LimitError(
        f"too few primes below {ceiling:,} have the {points:,} evaluation points that this needs"
    )


def primes_below(ceiling: int) -> Iterator[int]:
    """Yield the primes in the order in which `choose_grid` takes them for a single point."""
    seen: set[int] = set()
    for prime, _ in _candidates(1, ceiling):
        if prime not in seen:
            seen.add(prime)
            yield prime


def _candidates(points: int, ceiling: int) -> Iterator[tuple[int, int]]:
    """Pairs of a prime and an order, those that give most bits for a point first."""
    for longest, smallest in ((1.03 * points, ceiling // 2), (1.2 * points, ceiling // 16)):
        yield from _pairs(range(points, int(longest) + 1), smallest, ceiling)
    yield from _pairs(range(points, min(4 * points, ceiling)), 1, ceiling)


def _pairs(orders: range, smallest: int, ceiling: int) -> Iterator[tuple[int, int]]:
    for order in filter(is_smooth, orders):
        for candidate in range(ceiling - (ceiling - 1) % order, smallest, -order):
            if gmpy2.is_prime(candidate):  # Baillie-PSW, which is exact below 2^64.
                yield candidate, order


def cosets_for(cosets: int, length: int, prime: int) -> Circle:
    """Choose a number whose first powers lie in distinct cosets of the roots of x^length - 1."""
    for root in count(2):
        if len({pow(root, length * k, prime) for k in range(cosets)}) == cosets:
            return Circle(prime, cosets, root)
    raise AssertionError("the count never ends")


def is_smooth(order: int) -> bool:
    return pow(_RADICAL, order.bit_length(), order) == 0


def root_of_unity(prime: int, order: int) -> int:
    divisors = [order // radix for radix in RADICES if order % radix == 0]
    roots = (gmpy2.powmod(base, (prime - 1) // order, prime) for base in count(2))
    return int(next(r for r in roots if r and all(pow(r, d, prime) != 1 for d in divisors)))
