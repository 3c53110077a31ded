"""Each shorter route for a multivector, against the general one and against what it should recognise."""

from itertools import combinations

import numpy
import pytest
import sympy
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from reference import size_of, t
from sympy import I, pi

from cliffsym import Algebra, CliffsymError, explain
from cliffsym.answers.answer import Form
from cliffsym.answers.multivectors.shortcuts import Shortcut
from cliffsym.clifford.blades import Span
from cliffsym.clifford.centre import centre
from cliffsym.clifford.products import commute
from cliffsym.formulas.scalar_functions import LOG, SQRT, Exponential
from cliffsym.scalars.balls import ball, precision
from cliffsym.strategies import algebras, multivectors, scalars

a, b = sympy.symbols("a b", real=True)
c, u = sympy.Symbol("c", positive=True), sympy.Symbol("u")
POINT = {a: sympy.S(-7) / 5, b: sympy.S(2) / 7, c: sympy.S(5) / 3, u: (4 + 3 * I) / 7, t: sympy.S(3) / 4}
CONFORMAL = Algebra(metric=sympy.diag(1, 1, sympy.Matrix([[0, -1], [-1, 0]])))
few = settings(max_examples=10)


def blades(algebra, grades):
    return [blade for k in grades for blade in combinations(range(1, len(algebra.metric) + 1), k)]


def dense(algebra, grades, coefficients):
    return st.fixed_dictionaries(dict.fromkeys(blades(algebra, grades), coefficients)).map(
        algebra.multivector
    )


def general(algebra, grades):
    terms = {blade: sympy.Symbol(f"a{blade}", real=True) for blade in blades(algebra, grades)}
    return algebra.multivector(terms)


def eigenvalues(p):
    return numpy.linalg.eigvals(numpy.array(p.regular_matrix().subs(POINT), complex))


def assert_agrees_with_the_general_route(p, function):
    spectrum = p._spectrum()
    found = spectrum.function(function).values(Form.GENERIC)
    right = spectrum._general(spectrum.terms, function, None).values(Form.GENERIC)
    with precision(300):
        point = {symbol: ball(value) for symbol, value in POINT.items()}
        for key in {*found, *right}:
            assert abs(ball(found.get(key, sympy.S.Zero) - right.get(key, sympy.S.Zero), point)) < 1e-30


NUMBERS = st.sampled_from([1, -2, 3, 0, sympy.S.Half])
MIXED = NUMBERS | st.sampled_from([a, b, 1 / c, u])


@few
@given(
    st.sampled_from(
        [Algebra(1, 3), Algebra(4, 1), Algebra(5), CONFORMAL, Algebra(metric=[1 / c, -1, -1, -2])]
    ).flatmap(lambda algebra: dense(algebra, [2], MIXED))
    | dense(Algebra(3), range(4), MIXED)
)
def test_exponentials(p):
    assume(p)
    assert_agrees_with_the_general_route(p, Exponential(t))


@few
@given(
    dense(Algebra(3), range(4), NUMBERS | MIXED) | dense(Algebra(1, 3), [0, 2, 4], NUMBERS | st.just(a)),
    st.sampled_from([LOG, SQRT]),
)
def test_logarithms_and_roots_over_the_centre(p, function):
    assume(all(value.real > 0.01 or abs(value.imag) > 0.01 for value in eigenvalues(p)))
    assert_agrees_with_the_general_route(p, function)


@given(st.lists(st.integers(0, 63), max_size=5))
def test_the_centre(masks):
    central = {blade for blade in Span(masks).elements() if all(commute(blade, other) for other in masks)}
    assert set(centre(masks).elements()) == central


@pytest.mark.parametrize(
    ("algebra", "grades", "most"),
    [(Algebra(3), range(4), 6000), (Algebra(1, 3), [2], 5000), (Algebra(4, 1), [2], 9000)],
)
def test_general_exponentials_are_short(algebra, grades, most):
    p = general(algebra, grades)
    assert sum(map(size_of, p.exp(t).terms.values())) <= most
    assert any("S + Q" in sentence for sentence in p._spectrum().function(Exponential(t)).structure())


def test_a_conformal_exponential_verifies():
    derivation = explain(Algebra(4, 1).parse("a*e12 + 2*e25 + e34 + e13 + b*e45", [a, b]), t)
    assert derivation.verify() and not derivation.verify(derivation.matrix.subs(t, -t))


def test_conditions_and_the_other_forms():
    p = Algebra(1, 3).multivector({(1, 2): a, (3, 4): b, (1, 3): 1 / u})
    derivation = explain(p, t)
    assert {relation.lhs for relation in derivation.conditions} >= {a, b, u}
    special = p.subs({b: 0, a: 3, u: sympy.S(1) / 4}).exp(t)
    for answer in (derivation.piecewise, p.exp(t, uniform=True)):
        difference = (answer.subs({b: 0, a: 3, u: sympy.S(1) / 4}) - special).subs(t, 1).evalf(30)
        assert all(abs(value) < 1e-20 for value in difference.terms.values())


@few
@given(dense(Algebra(3), range(4), NUMBERS) | dense(Algebra(metric=[4, -1, -1, -1]), [0, 2, 4], NUMBERS))
def test_the_minimal_polynomial_over_the_centre(p):
    assume(len(Span(p._masked()).basis) == 3)
    J = p.algebra.pseudoscalar.normalized()
    coefficients = p.minpoly(over_centre=True).all_coeffs()[::-1]
    assert len(coefficients) <= 3
    assert sum((sympy.re(z) + sympy.im(z) * J) * p**k for k, z in enumerate(coefficients)) == 0


@few
@given((algebras(4) | algebras(3, form="any")).flatmap(multivectors), st.sampled_from([1, pi / 4]))
def test_round_trips_of_numbers(p, unit):
    p = p * unit / 2
    values = eigenvalues(p)
    if p and all(abs(value.imag) < 3 for value in values):
        assert p.exp().log() == p
    if all(value.real > -1.9 for value in values):
        assert ((p + 2) ** 2).sqrt() == p + 2


@pytest.mark.parametrize(
    ("algebra", "text"),
    [
        (Algebra(1, 3), "e12 + e34"),
        (Algebra(4), "pi*e12/8 + pi*e34/12"),
        (Algebra(6), "(e12 + e23 + e34 + e45 + e56)/2"),
        (Algebra(3), "(sqrt(2) + sqrt(3))*e12/2"),
        (Algebra(3), "a + c*e1 + b*e2"),
        (Algebra(1, 3), "a*e12 + pi*e34/3"),
        (Algebra(2), "sin(a)*e1"),
        (CONFORMAL, "a*e34 + e12"),
    ],
)
def test_the_logarithm_of_an_exponential(algebra, text):
    p = algebra.parse(text, [a, b, c])
    assert p.exp().log() == p


@pytest.mark.parametrize(
    ("algebra", "text"),
    [
        (Algebra(3), "2 + e1 + e2 + e23"),
        (Algebra(3), "2 + e1 + e2 + c*e23"),
        (Algebra(metric=[-1 / c, -1]), "c + sqrt(2) + e1 + e2 + sqrt(2)*e12"),
        (Algebra(4), "c + a*e12 + b*e34"),
        (Algebra(4, 1), "9 + e1 + sqrt(2)*e2 + e23 + e45 + e135/2 + e1234"),
    ],
)
def test_the_root_of_a_square(algebra, text):
    p = algebra.parse(text, [a, b, c])
    assert (p * p).sqrt() == p == ((-p) ** 2).sqrt()


def test_a_round_trip_keeps_to_the_principal_branch():
    e1, e12 = Algebra(2).e(1), Algebra(2).e(1, 2)
    assert (4 * e12).exp().log() == (4 - 2 * pi) * e12
    assert ((1 + 2 * e1) ** 2).sqrt() == 2 + e1
    assert not isinstance(((a + e12) ** 2)._spectrum().function(SQRT), Shortcut)
    with pytest.raises(CliffsymError, match="not real at the eigenvalue -1, so its principal value"):
        Algebra(3).e(1).log()


@pytest.mark.parametrize("angle", [a, u])
def test_a_rotor_has_an_angle(angle):
    e12, e13 = Algebra(3).e(1, 2), Algebra(3).e(1, 3)
    assert str((angle * e12).exp().log()) == f"2*atan(tan({angle}/2))*e12"
    composed = (angle * e12).exp() * (b * e13).exp()
    assert not any(value.has(I, sympy.log) for value in composed.log().terms.values())
    assert_agrees_with_the_general_route(composed, LOG)


@few
@given(
    st.sampled_from([Algebra(4), Algebra(1, 3), Algebra(3, 0, 1), CONFORMAL]),
    st.lists(scalars([a, b]), min_size=3, max_size=3),
)
def test_logarithms_of_symbolic_exponentials(algebra, values):
    p = algebra.multivector(dict(zip([(), (1, 2), (3, 4)], values, strict=True))).exp()
    assert_agrees_with_the_general_route(p, LOG)


def test_the_inverse_of_a_dense_element_of_floats():
    algebra, rng = Algebra(4, 2), numpy.random.default_rng(1)
    p = algebra.multivector({blade: rng.uniform(-1, 1) for blade in blades(algebra, range(7))})
    assert all(abs(value) < 1e-12 for value in (p * p.inverse() - 1).terms.values())
