"""The SIMD vector type, modular arithmetic on it, and the compilation of kernels."""
