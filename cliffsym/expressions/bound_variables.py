"""The variables that answers bind."""

from functools import lru_cache
from typing import Any

import sympy
from sympy import Basic, Expr

# The argument of the scalar function f.
X = sympy.Dummy("x", dummy_index=0)


def unused_variable(*values: Any) -> sympy.Dummy:
    """A variable r to bind. It is the same one wherever possible, so that equal answers compare equal."""
    index = 0
    while any(_holds(value, _variable(index)) for value in values):
        index += 1
    return _variable(index)


def _holds(value: Basic, variable: sympy.Dummy) -> bool:
    """`has`, which is slow even for a symbol."""
    return bool(value == variable if value.is_Atom else value.has(variable))


@lru_cache(maxsize=16)
def _variable(index: int) -> sympy.Dummy:
    return sympy.Dummy("r" + (str(index) if index else ""), dummy_index=1 + index)


def as_integral(result: Expr) -> Expr:
    """`integrate` rebuilds what `_eval_Integral` gives it from its arguments, and a bare number has none."""
    return result if result.args else sympy.Add(result, 0, evaluate=False)
