"""`.at`, `piecewise` and `uniform` are right at a zero gap or a negative radicand in disguise."""

import mpmath
import numpy
import pytest
import sympy
from sympy import I, Matrix, Rational, log, pi, sqrt

from cliffsym import QuaternionMatrix, explain, expm, funm, sqrtm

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


def test_a_root_of_a_quartic_is_right_where_two_of_its_roots_are_real():
    x, y = sympy.symbols("x y", real=True)
    A = Matrix([[0, 1, 0, 0], [0, 0, 1, 0], [0, 0, 0, 1], [-9 * x - y**2 / 99, 0, y / 9, 0]])
    point = {x: Rational(-7, 3), y: Rational(2, 3)}
    values, vectors = numpy.linalg.eig(numpy.array(A.subs(point), float))
    right = (vectors * numpy.sqrt(values + 0j) @ numpy.linalg.inv(vectors))[0, 1]
    entry = sqrtm(A)[0, 1].subs(point)
    assert [complex(entry.evalf(digits)) for digits in range(15, 25)] == pytest.approx([right] * 10)


def test_a_quaternionic_root_with_nested_numbers_squares_back():
    x = sympy.Symbol("x", real=True)
    A = QuaternionMatrix([[[0, -1, 0, 0], [0, 0, 0, sympy.sin(x)]], [0, [0, 1, 0, sympy.cos(x)]]])
    root = numpy.array(sqrtm(A).subs(x, 1).to_complex().evalf(), complex)
    assert root @ root == pytest.approx(numpy.array(A.subs(x, 1).to_complex().evalf(), complex))


def test_a_sum_over_roots_whose_terms_land_on_the_cut():
    A = Matrix([[0, 1, 0], [0, 0, 1], [a, -3, 1]])
    values, vectors = numpy.linalg.eig(numpy.array(A.subs(a, 3), float))
    right = (vectors * numpy.log((7 * values**2 + 1).real + 0j) @ numpy.linalg.inv(vectors))[0, 0]
    assert complex(funm(A, lambda z: log(7 * z**2 + 1))[0, 0].subs(a, 3).evalf()) == pytest.approx(right)
