"""A default formula has no value where a gap vanishes, however the zero is written."""

import pickle

import mpmath
import pytest
import sympy
from sympy import I, Matrix, Rational, cos, log, pi, sqrt

from cliffsym import expm, funm

a, b, t = sympy.symbols("a b t")
p, q = sympy.symbols("p q", positive=True)

DISGUISED = [
    ([[a, 1 / a], [1 / a, 0]], {a: -1 + I}),
    ([[0, 1], [a + 1, a - b]], {a: -1 - 2 * I, b: 1}),
    ([[0, 1], [1, -(a**2)]], {a: -1 + I}),
    ([[a**2, 1], [0, b]], {a: 1 + sqrt(2), b: 3 + 2 * sqrt(2)}),
    ([[log(1 / p), 1], [0, log(p) + log(q)]], {p: Rational(1, 2), q: 4}),
    ([[a, 1], [0, b]], {a: sympy.atan(Rational(1, 2)) + sympy.atan(Rational(1, 3)), b: pi / 4}),
]
WAYS = [
    lambda value, point: value.subs(point),
    lambda value, point: value.subs(point, simultaneous=True),
    lambda value, point: value.xreplace(sympy.sympify(point)),
]


@pytest.mark.parametrize("substitute", WAYS)
@pytest.mark.parametrize(("rows", "point"), DISGUISED)
def test_a_zero_in_disguise_gives_no_number(rows, point, substitute):
    for answer in (expm(rows, t), funm(rows, sympy.erf)):
        assert substitute(answer[0, 1], point).has(sympy.nan, sympy.zoo)


ON_THE_CUT = [
    ([[I * pi, 1], [1, log(a)]], {a: Rational(-7, 3)}),
    ([[a, 1], [-1, b]], {a: Rational(1, 3) + I * pi, b: I * pi + log(2)}),
    ([[a**2, 1], [1, b**2]], {a: Rational(1, 3) + I / 7, b: Rational(1, 7) + I / 3}),
    ([[0, 1], [a + b, 0]], {a: sympy.exp(I) - 3, b: sympy.exp(-I)}),
    ([[0, 1], [a + b - 9, 0]], {a: sympy.gamma(1 + I), b: sympy.gamma(1 - I)}),
]


@pytest.mark.parametrize("substitute", WAYS)
@pytest.mark.parametrize(("rows", "point"), ON_THE_CUT)
def test_a_negative_radicand_in_disguise_has_one_root(rows, point, substitute):
    entry = substitute(expm(rows, 1)[0, 1], point)
    right = complex(mpmath.expm(mpmath.matrix(Matrix(rows).subs(point).evalf(20)))[0, 1])
    assert [complex(entry.evalf(digits)) for digits in range(15, 40)] == pytest.approx([right] * 25)


def test_a_tiny_gap_is_no_zero():
    A, value = Matrix([[a**2, 1], [0, 2 * I]]), 1 + I + Rational(1, 10**1500)
    entry = expm(A, 1)[0, 1].subs(a, value)
    assert complex(entry.evalf(15, maxn=4000)) == pytest.approx(complex(mpmath.exp(2j)))


def test_evalf_still_sees_a_gap_cancel():
    entry, near = expm([[a**2, 1], [0, 2]], 1)[0, 1], 2**0.5
    assert entry.evalf(15, subs={a: near}) == pytest.approx(float(mpmath.exp(2)), rel=1e-13)


def test_a_gap_passes_for_a_plain_sum():
    entry, frequency = expm([[0, a + 1], [-a * b - 1, 0]], t)[0, 0], sqrt(a + 1) * sqrt(a * b + 1)
    plain = pickle.loads(pickle.dumps(entry))
    assert {type(total).__module__ for total in plain.atoms(sympy.Add)} == {"sympy.core.add"}
    assert (entry, hash(entry), sympy.srepr(entry)) == (plain, hash(plain), sympy.srepr(plain))
    assert (2 * entry).subs(plain, p) == 2 * p
    assert entry.subs({a: 3, b: 5}) == cos(frequency * t).subs({a: 3, b: 5})
