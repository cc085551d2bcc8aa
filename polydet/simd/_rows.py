"""Operations on rows of numbers modulo one prime. LLVM turns the loops into SIMD code.

A prime below 2^25 takes doubles, as in `_field.py`: a working row gathers products unreduced, and
a finished row is kept in floats, which hold its residues exactly in half the cache. A prime of
up to 62 bits takes int64s from 0 to p - 1. The last argument of each operation is a `Word` for the
latter, and None for the former.

Single products of int64s take Montgomery's reduction. Along a row, a sum of products wraps around
modulo 2^64, and doubles find the nearest multiple of p in it. That sum is below p·2^47, since
longer residues are split in halves, so the doubles are off by far less than 1/2.
"""

import functools
from typing import Any, NamedTuple

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from polydet.base._arrays import Array, Indices
from polydet.rings._primes import WORD_PRIMES
from polydet.simd._field import ROUNDER
from polydet.simd._jit import either, inline, routine

_ROUNDER_BITS = int(np.float64(ROUNDER).view(np.int64))
# Residues modulo a larger prime are split in halves of so many bits.
_UNSPLIT_PRIMES = 2**45
_HALF_BITS = 31
_HALF_MASK = 2**_HALF_BITS - 1


class Word(NamedTuple):
    """A modulus, with the constants of Montgomery's reduction by R = 2^64."""

    inverse: int  # Of p, modulo R.
    square: int  # R², modulo p.
    half: int  # R times the base in which residues are split, modulo p.
    reciprocal: float  # Of p.


def word_of(prime: int) -> Word | None:
    return None if prime < WORD_PRIMES.start else montgomery_of(prime)


def montgomery_of(prime: int) -> Word:
    inverse = (pow(prime, -1, 2**64) + 2**63) % 2**64 - 2**63
    return Word(inverse, 2**128 % prime, 2 ** (64 + _HALF_BITS) % prime, 1 / prime)


def depth_of(prime: int) -> int:
    """The products that a working row may gather before it is reduced."""
    return 2**62 if prime in WORD_PRIMES else (2**53 - prime) // (prime // 2 + 4) ** 2 - 1


@intrinsic
def _montgomery(_: Any, a: Any, b: Any, prime: Any, inverse: Any) -> Any:
    """The dot product of two tuples of up to four residues, over R."""

    def emit(_: Any, builder: Any, __: Any, values: Any) -> Any:
        word, double = ir.IntType(64), ir.IntType(128)

        def product(*factors: Any) -> Any:
            return builder.mul(*(builder.zext(factor, double) for factor in factors))

        left, right = (cgutils.unpack_tuple(builder, value) for value in values[:2])
        total = functools.reduce(builder.add, map(product, left, right))
        multiple = product(builder.mul(builder.trunc(total, word), values[3]), values[2])
        high = (builder.trunc(builder.lshr(x, double(64)), word) for x in (total, multiple))
        signed = builder.sub(*high)
        return builder.add(signed, builder.and_(values[2], builder.ashr(signed, word(63))))

    return types.int64(a, b, types.int64, types.int64), emit


@inline
def nearest_integer(x: float) -> int:
    """Round a double below 2^51 in size, in a way that every SIMD instruction set has."""
    return np.float64(x + ROUNDER).view(np.int64) - _ROUNDER_BITS  # type: ignore[return-value]


@inline
def _as_double(x: int) -> float:
    """Convert an integer below 2^51 in size, likewise."""
    return np.int64(x + _ROUNDER_BITS).view(np.float64) - ROUNDER


@inline
def _less(a: int, wrapped: int, quotient: float, prime: int) -> int:
    """Subtract a sum of products from a residue, given that sum modulo 2^64 and over p."""
    rest = wrapped - nearest_integer(quotient) * prime
    return _minus(a, rest + (prime & rest >> 63), prime)


@inline
def _halves(factor: int, prime: int, word: Word) -> tuple[int, int, float, float]:
    """Return what multiplies the low and the high half of a residue, and each over p."""
    high = _montgomery((factor,), (word.half,), prime, word.inverse)
    return factor, high, factor * word.reciprocal, high * word.reciprocal


@inline
def _product(x: int, halves: tuple[int, int, float, float]) -> tuple[int, float]:
    """Return a residue's product modulo 2^64, and that product over p."""
    low = x & _HALF_MASK
    high = np.int64(np.uint64(x) >> np.uint64(_HALF_BITS)) & _HALF_MASK
    wrapped = low * halves[0] + high * halves[1]
    return wrapped, _as_double(low) * halves[2] + _as_double(high) * halves[3]


@inline
def _times_r(a: int, prime: int, word: Word) -> int:
    return _montgomery((a,), (word.square,), prime, word.inverse)


@inline
def _minus(a: int, b: int, prime: int) -> int:
    return a - b + (prime & (a - b) >> 63)


residue = either(lambda x, prime, _: x - np.rint(x * (1 / prime)) * prime, lambda x, prime, _: x)
difference = either(
    lambda a, b, prime, _: residue(a - b, prime, None), lambda a, b, prime, _: _minus(a, b, prime)
)
times = either(
    lambda a, b, prime, _: residue(np.float64(a) * b, prime, None),
    lambda a, b, prime, word: _montgomery((_times_r(a, prime, word),), (b,), prime, word.inverse),
)
reciprocal = either(
    lambda a, prime, _: residue(1.0 * invert_scalar(np.int64(a) % prime, prime), prime, None),
    lambda a, prime, _: invert_scalar(a, prime),
)


def _one_small(
    row: Array,
    start: int,
    other: Array,
    origin: int,
    count: int,
    factor: float,
    prime: int,
    _: None,
) -> None:
    """Subtract `factor` times so many residues, from other[origin] on, from row[start] on."""
    to, of = np.uint64(start), np.uint64(origin)
    for k in range(np.uint64(count)):
        row[to + k] -= factor * other[of + k]


def _one_word(
    row: Array,
    start: int,
    other: Array,
    origin: int,
    count: int,
    factor: int,
    prime: int,
    word: Word,
) -> None:
    to, of = np.uint64(start), np.uint64(origin)
    halves = _halves(factor, prime, word)
    for k in range(np.uint64(count)):
        wrapped, quotient = _product(other[of + k], halves)
        row[to + k] = _less(row[to + k], wrapped, quotient, prime)


def _scale_small(row: Array, start: int, count: int, factor: float, prime: int, _: None) -> None:
    """Multiply so many numbers from row[start] on by a residue, and leave residues."""
    at = np.uint64(start)
    for k in range(np.uint64(count)):
        row[at + k] = residue(residue(row[at + k], prime, None) * factor, prime, None)


def _scale_word(row: Array, start: int, count: int, factor: int, prime: int, word: Word) -> None:
    at = np.uint64(start)
    halves = _halves(prime - factor, prime, word)
    for k in range(np.uint64(count)):
        wrapped, quotient = _product(row[at + k], halves)
        row[at + k] = _less(0, wrapped, quotient, prime)


def _four_small(
    row: Array,
    start: int,
    other: Array,
    origins: Indices,
    offset: int,
    count: int,
    factors: Array,
    prime: int,
    _: None,
) -> None:
    """Subtract four such multiples, each origin plus `offset`, in one pass over the row."""
    to = np.uint64(start)
    a, b, c, d = _four_places(origins, offset)
    p, q, r, s = factors[0], factors[1], factors[2], factors[3]
    for k in range(np.uint64(count)):
        row[to + k] -= p * other[a + k] + q * other[b + k] + r * other[c + k] + s * other[d + k]


def _four_word(
    row: Array,
    start: int,
    other: Array,
    origins: Indices,
    offset: int,
    count: int,
    factors: Array,
    prime: int,
    word: Word,
) -> None:
    to = np.uint64(start)
    a, b, c, d = _four_places(origins, offset)
    p, q = _halves(factors[0], prime, word), _halves(factors[1], prime, word)
    r, s = _halves(factors[2], prime, word), _halves(factors[3], prime, word)
    if prime < _UNSPLIT_PRIMES:
        for k in range(np.uint64(count)):
            w, x, y, z = other[a + k], other[b + k], other[c + k], other[d + k]
            quotient = _as_double(w) * p[2] + _as_double(x) * q[2]
            quotient += _as_double(y) * r[2] + _as_double(z) * s[2]
            row[to + k] = _less(
                row[to + k], w * p[0] + x * q[0] + y * r[0] + z * s[0], quotient, prime
            )
        return
    for k in range(np.uint64(count)):
        w, x = _product(other[a + k], p), _product(other[b + k], q)
        y, z = _product(other[c + k], r), _product(other[d + k], s)
        row[to + k] = _less(
            row[to + k], w[0] + x[0] + y[0] + z[0], w[1] + x[1] + y[1] + z[1], prime
        )


@inline
def _four_places(origins: Indices, offset: int) -> tuple[Any, ...]:
    a, b, c, d = origins[0] + offset, origins[1] + offset, origins[2] + offset, origins[3] + offset
    return np.uint64(a), np.uint64(b), np.uint64(c), np.uint64(d)


scale_row = either(_scale_small, _scale_word)
subtract_multiple = either(_one_small, _one_word)
_subtract_four = either(_four_small, _four_word)


@routine
def subtract_multiples(
    row: Array,
    start: int,
    other: Array,
    origins: Indices,
    offset: int,
    count: int,
    factors: Array,
    used: int,
    prime: int,
    word: Word | None,
) -> None:
    """`subtract_multiple` for the first `used` of four factors and origins."""
    if used == 4:
        _subtract_four(row, start, other, origins, offset, count, factors, prime, word)
    for k in range(used % 4):
        subtract_multiple(row, start, other, origins[k] + offset, count, factors[k], prime, word)


@routine
def copy_reduced(
    target: Array, start: int, source: Array, origin: int, count: int, prime: int, word: Word | None
) -> None:
    to, of = np.uint64(start), np.uint64(origin)
    for k in range(np.uint64(count)):
        target[to + k] = residue(source[of + k], prime, word)


@routine
def invert_scalar(value: int, prime: int) -> int:
    """The extended Euclidean algorithm."""
    a = value
    b = prime
    u = 1
    v = 0
    while b:
        quotient = a // b
        a, b, u, v = b, a - quotient * b, v, u - quotient * v
    return u % prime
