"""The quick substitution must build exactly what sympy's does."""

import sympy
from hypothesis import given
from hypothesis import strategies as st
from sympy import I, Rational, exp, sqrt

from cliffsym.sympy_internals.constructors import with_value

a, b = sympy.symbols("a b")
rates = sympy.IndexedBase("k")
LEAVES = st.sampled_from(
    [a, b, I, Rational(2, 3), sympy.Float(0.5), sqrt(a), exp(a * b), 2**a, rates[a], rates[1],
     sympy.Derivative(sympy.Function("f")(a), a), sympy.Integral(exp(a * b), (a, 0, 1))]
)  # fmt: skip
FORMULAS = st.recursive(
    LEAVES,
    lambda parts: (
        st.builds(sympy.Add, parts, parts)
        | st.builds(sympy.Mul, parts, parts)
        | st.builds(sympy.Pow, parts, st.sampled_from([-1, 2, Rational(1, 2)]))
    ),
    max_leaves=8,
)


@given(FORMULAS, st.sampled_from([a, b, rates[1]]), st.sampled_from([sympy.S(0), sympy.S(3), b, b + 1]))
def test_it_agrees_with_subs(formula, symbol, new):
    assert with_value(formula, symbol, new) == formula.subs(symbol, new)
