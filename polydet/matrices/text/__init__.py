"""The parser for matrices and polynomials that are written as text."""
