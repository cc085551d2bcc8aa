"""Operations on rows of numbers modulo one prime. LLVM turns the loops on doubles into SIMD code.

A prime below 2^25 takes doubles, as in `_field.py`: a working row gathers products unreduced, and
a finished row is kept in floats, which hold its residues exactly in half the cache. A prime of
up to 62 bits takes int64s from 0 to p - 1, and Montgomery's reduction. The last argument of each
operation is a `Word` for the latter, and None for the former.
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
from polydet.simd._jit import either, inline, routine


class Word(NamedTuple):
    """For Montgomery's reduction by R = 2^64."""

    inverse: int  # Of p, modulo R.
    square: int  # R², modulo p.


def word_of(prime: int) -> Word | None:
    if prime < WORD_PRIMES.start:
        return None
    return Word((pow(prime, -1, 2**64) + 2**63) % 2**64 - 2**63, 2**128 % prime)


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
    """From row[start] on, subtract `factor` times so many residues from other[origin] on."""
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
    to, of, scaled = np.uint64(start), np.uint64(origin), (_times_r(factor, prime, word),)
    for k in range(np.uint64(count)):
        row[to + k] = _minus(
            row[to + k], _montgomery(scaled, (other[of + k],), prime, word.inverse), prime
        )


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
    """The same for four factors and origins, each plus `offset`, in one pass over the row."""
    to, (a, b, c, d) = np.uint64(start), _four_places(origins, offset)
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
    to, (a, b, c, d) = np.uint64(start), _four_places(origins, offset)
    p, q = _times_r(factors[0], prime, word), _times_r(factors[1], prime, word)
    r, s = _times_r(factors[2], prime, word), _times_r(factors[3], prime, word)
    for k in range(np.uint64(count)):
        column = other[a + k], other[b + k], other[c + k], other[d + k]
        row[to + k] = _minus(
            row[to + k], _montgomery((p, q, r, s), column, prime, word.inverse), prime
        )


@inline
def _four_places(origins: Indices, offset: int) -> tuple[Any, ...]:
    a, b, c, d = origins[0] + offset, origins[1] + offset, origins[2] + offset, origins[3] + offset
    return np.uint64(a), np.uint64(b), np.uint64(c), np.uint64(d)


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
    a, b, u, v = value, prime, 1, 0
    while b:
        quotient = a // b
        a, b, u, v = b, a - quotient * b, v, u - quotient * v
    return u % prime
