"""What every compiled kernel stands on: the cache, the SIMD type and modular arithmetic."""
