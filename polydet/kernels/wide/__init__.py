"""Kernels that work modulo one wide prime in each SIMD lane."""
