"""Entries that are long formulas stay whole."""

import mpmath
import pytest
import sympy
from reference import assert_close

from cliffsym import expm, format_answer, powm
from cliffsym.answers.matrices.long_entries import is_generic
from cliffsym.expressions.bound_variables import X
from cliffsym.formulas.scalar_functions import LOG, ScalarFunction
from cliffsym.matrix_types.entries import read_square

p, q, r, w, t = sympy.symbols("p q r w t", positive=True)
n = sympy.Symbol("n", integer=True, positive=True)
POINT = {p: 3, q: 5, r: 1, w: 7, t: sympy.Rational(1, 10), n: 3}


@pytest.mark.parametrize("exponent", [n, 3, -1])
def test_the_power_of_a_product_of_exponentials(exponent):
    L = sympy.Matrix([[-r - p, q], [p, -q + sympy.I * w]])
    P = expm(L, t) * expm(L.conjugate(), 2 * t)
    answer = powm(P, exponent)
    assert len(format_answer(answer[0, 0])) < 3000
    # The entries go in as numbers, which sympy evaluates far sooner than it does the formulas.
    numbers = {entry: entry.xreplace(POINT).evalf(40) for entry in P}
    count = int(sympy.S(exponent).subs(POINT))
    at_point = sympy.lambdify(list(POINT), answer, "mpmath", cse=True)
    with mpmath.workdps(40):
        found = at_point(3, 5, 1, 7, mpmath.mpf(1) / 10, 3)
        assert_close(sympy.Matrix(found.tolist()), P.xreplace(numbers), lambda A: A**count)


def test_entries_stay_whole_only_if_no_relation_among_them_matters():
    s, c = sympy.sin(t) ** 2, sympy.cos(t) ** 2
    assert is_generic(read_square([[s, 1], [1, c]]).block, LOG)
    assert not is_generic(read_square([[s + c, 1], [0, 1]]).block, LOG)
    assert not is_generic(read_square([[s, s], [c, c]]).block, LOG)
    assert not is_generic(read_square([[s, c], [c, s]]).block, ScalarFunction(1 / (1 - X)))
