"""`.at`, `piecewise` and `uniform` are right at a zero gap or a negative radicand in disguise."""

import mpmath
import pytest
import sympy
from sympy import I, Matrix, Rational, log, pi, sqrt

from cliffsym import explain, expm

a, b = sympy.symbols("a b")


@pytest.mark.parametrize(
    ("rows", "point"),
    [
        ([[a, 1], [0, b]], {a: log(4), b: 2 * log(2)}),
        ([[a, 1 / a], [1 / a, 0]], {a: -1 + I}),
        ([[a**2, 1], [0, b]], {a: 1 + sqrt(2), b: 3 + 2 * sqrt(2)}),
        ([[a, 1], [0, b]], {a: sympy.atan(Rational(1, 2)) + sympy.atan(Rational(1, 3)), b: pi / 4}),
        ([[I * pi, 1], [1, log(a)]], {a: Rational(-7, 3)}),
        ([[a**2, 1], [1, b**2]], {a: Rational(1, 3) + I / 7, b: Rational(1, 7) + I / 3}),
    ],
)
def test_the_forms_for_all_values(rows, point):
    right = complex(mpmath.expm(mpmath.matrix(Matrix(rows).subs(point).evalf(20)))[0, 1])
    forms = [
        expm(rows, piecewise=True).subs(point),
        expm(rows, uniform=True).subs(point),
        explain(rows).at(point),
    ]
    for form in forms:
        assert [complex(form[0, 1].evalf(digits)) for digits in range(15, 30)] == pytest.approx([right] * 15)
