"""Polynomials modulo one wide prime in each SIMD lane: transforms, products and approximants.

Coefficients run along the first axis of an array, and lanes along the last. The axes between them
hold the rows and columns of a polynomial matrix.
"""
