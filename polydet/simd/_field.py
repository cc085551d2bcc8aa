"""Arithmetic modulo one small prime in each lane, exactly, in doubles.

Why it is exact. Integers up to 2^53 are doubles, and so sums and products that stay below 2^53
suffer no rounding, fused or not. The only rounded step is the quotient q of x by p in `reduce`.
It carries two relative errors of 2^-53 before it is rounded to an integer, so the remainder
x - q·p is an integer with

    |x - q·p| ≤ p/2 + |x|·2^-52·(1 + 2^-53) < p/2 + 3.

A *residue* is such a remainder. A sum of `depth` products of residues, and the multiple q·p
next to it, stay below 2^53 if `depth·(p/2 + 3)² + p ≤ 2^53`. `prime_ceiling` in `rings/_primes.py`
solves that for p. The same bound gives |x - q·p| < p for every prime, however tiny, because
|x| < p·2^50. Hence a residue is zero modulo p only if it is 0.0.
"""

from typing import TypeAlias

from polydet.simd._jit import inline, routine
from polydet.simd._vector import Vector, all_zero, floor, fma, splat, where_zero

Field: TypeAlias = tuple[Vector, Vector]  # -p and 1/p

# Doubles near 1.5·2^52 are one apart, so adding this rounds to the nearest integer.
ROUNDER = 1.5 * 2.0**52


@inline
def field_of(primes: Vector) -> Field:
    return 0.0 - primes, 1.0 / primes


@inline
def reduce(x: Vector, field: Field) -> Vector:
    negated, reciprocal = field
    quotient = fma(x, reciprocal, ROUNDER) - ROUNDER
    return fma(quotient, negated, x)


@routine
def invert(x: Vector, field: Field) -> Vector:
    """x^(p-2): by Fermat's theorem, the inverse of every lane that is not zero."""
    result = splat(1)
    exponent = splat(-2) - field[0]
    while not all_zero(exponent):
        half = floor(exponent * splat(0.5))
        result = where_zero(exponent - half - half, result, reduce(result * x, field))
        x = reduce(x * x, field)
        exponent = half
    return result
