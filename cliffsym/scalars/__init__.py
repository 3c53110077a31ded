"""Exact coefficients: text and sympy in, ring arithmetic, the zero test, sympy out."""
