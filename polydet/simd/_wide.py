"""Arithmetic modulo one wide prime in each lane: one of up to 44 bits.

Why it is exact. A fused multiply-add splits a product into its rounded value and the exact error
of that. Let |a·b| ≤ p·2^50. The quotient q of the rounded value by p is off by at most
1/2 + |a·b|/p · 2^-52. So the rounded value less q·p is an integer below 2^53, which a second fused
multiply-add finds exactly, and adding the error gives a·b - q·p, of size at most 3p/4.

A *residue* is at most 0.51·p in size. `reduce` of `_field.py` gives one for |x| ≤ 2^53 - p, and so
does `multiply` for two residues. `wide_ceiling` in `rings/_primes.py` keeps sums within that.
"""

from polydet.simd._field import ROUNDER, Field
from polydet.simd._jit import inline, routine
from polydet.simd._vector import Vector, all_zero, floor, fused, splat, where_zero


@inline
def multiply(a: Vector, b: Vector, field: Field) -> Vector:
    negated, reciprocal = field
    rounded = a * b
    quotient = fused(rounded, reciprocal, ROUNDER) - ROUNDER
    return fused(quotient, negated, rounded) + fused(a, b, -0.0 - rounded)


@routine
def invert(x: Vector, field: Field) -> Vector:
    """x^(p-2): by Fermat's theorem, the inverse of every lane that is not zero."""
    result = splat(1)
    exponent = splat(-2) - field[0]
    while not all_zero(exponent):
        half = floor(exponent * splat(0.5))
        result = where_zero(exponent - half - half, result, multiply(result, x, field))
        x = multiply(x, x, field)
        exponent = half
    return result
