"""Polynomials modulo one odd prime of up to 62 bits, which need have no roots of unity."""
