"""Evaluation modulo primes."""
