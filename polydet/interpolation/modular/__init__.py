"""Interpolation modulo primes, and Chinese remaindering."""
