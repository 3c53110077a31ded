"""All that rests on sympy's private names. `tests/test_sympy_internals.py` fails on a sympy that differs."""
