"""The quick constructors must build exactly what sympy's own do."""

import sympy
from flint import fmpq
from hypothesis import given, settings
from hypothesis import strategies as st
from sympy import I, Rational, cos, exp, sqrt

from cliffsym.rings.samples import Point
from cliffsym.scalars.balls import ball, precision
from cliffsym.scalars.gathering import gathered
from cliffsym.scalars.terms import Term, added, applied, multiplied, surd, total
from cliffsym.sympy_internals.assembly import order_key

a, b = sympy.symbols("a b")
p = sympy.Symbol("p", positive=True)
FACTORS = st.sampled_from(
    [a, b, p, I, sqrt(2), sqrt(3), sqrt(a), sqrt(a * b), a + b, sqrt(p + 1), 1 + sqrt(2), 1 + I,
     exp(a), exp(b), sympy.E, cos(a), sympy.pi, sympy.log(2), sympy.S(-1), Rational(2, 3), 2**a,
     sqrt(6), sqrt(10), 2 ** Rational(1, 3), sqrt(23 + 8 * I), 3 + 4 * I, sqrt(1 + sqrt(2)), sqrt(sympy.pi),
     sympy.Float(0.5), a + 0.5, a - b, sympy.Dummy("a"), sympy.Symbol("a", real=True), sympy.Function("f")(a),
     sympy.conjugate(a), sympy.Abs(p - 1), sympy.tan(b), sympy.sinh(a), sympy.acos(b)]
)  # fmt: skip
POWERS = st.lists(st.tuples(FACTORS, st.integers(-2, 2)), max_size=4)


def built(powers):
    term = Term()
    for base, exponent in powers:
        term *= Term.of(base) ** exponent
    return term.expression()


def assert_equal_at_a_point(left, right):
    point = Point(0)
    with precision(100):
        assert abs(ball(left, point) - ball(right, point)) <= 1e-12 * (1 + abs(ball(left, point)))


def rebuilt(value):
    return value.func(*map(rebuilt, value.args)) if value.args else value


@settings(max_examples=400)
@given(st.lists(POWERS, max_size=3))
def test_sums_of_products(sums):
    value = total(map(built, sums))
    assert value == rebuilt(value)
    expected = sum(sympy.prod(base**exponent for base, exponent in powers) for powers in sums)
    assert_equal_at_a_point(value, expected)


@settings(max_examples=200)
@given(st.lists(POWERS, max_size=6), st.sets(FACTORS))
def test_gathering_keeps_the_value(sums, modes):
    terms = [multiplied(Term.of(base) ** exponent for base, exponent in powers) for powers in sums]
    value = gathered(terms, modes.__contains__)
    assert value == rebuilt(value)
    assert added(terms) == sympy.Add(*map(built, sums))
    assert_equal_at_a_point(value, added(terms))


@given(st.lists(POWERS, min_size=2, max_size=2))
def test_the_order_is_that_of_sympy(pair):
    left, right = map(built, pair)
    assert (order_key(left) > order_key(right)) - (order_key(left) < order_key(right)) == left.compare(right)


@given(st.integers(1, 10**6), st.integers(1, 10**4))
def test_surds(top, bottom):
    assert surd(fmpq(top, bottom)).expression() == sqrt(Rational(top, bottom))


@settings(max_examples=300)
@given(st.sampled_from([exp, cos, sympy.sin, sympy.cosh, sympy.sinh]), POWERS)
def test_functions(function, powers):
    argument = built(powers)
    assert applied(function, argument) == function(argument)
