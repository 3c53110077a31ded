"""The user's own sums and exponents stay whole, and no zero hides behind them."""

import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st
from reference import assert_close, size_of, some_point, t
from sympy import Matrix, exp

from cliffsym import CliffsymError, explain, expm, minpoly
from cliffsym.rings.conversion import Converter
from cliffsym.rings.factored import factored_expression

a, b, c, d, u, v = sympy.symbols("a b c d u v")
PARTS = st.sampled_from(
    [a, b, c, a + b, -a - b, 2 * a + 2 * b, a + b + 1, c + d, c - d, a * c + d, a * c + a * d, (c + d) ** 4,
     (c + d) ** 2 + u, (c + d) ** 2 + 1, u * (a + b) - u * a - u * b + c, 1 / (c + d), sympy.sqrt(d)]
)  # fmt: skip


@settings(max_examples=60)
@given(st.lists(PARTS, min_size=1, max_size=4))
def test_the_generators_are_independent(values):
    converter = Converter(values, keep_sums=True)
    for value, fraction in zip(values, converter.fractions(values), strict=True):
        assert sympy.cancel(factored_expression(converter.domain, *fraction) - value) == 0
    domain = converter.domain
    polys = [poly for fraction in converter.fractions(values) for poly in fraction]
    used = [
        g for n, g in enumerate(domain.values) if g in domain.free and any(p.degrees()[n] > 0 for p in polys)
    ]
    symbols = [a, b, c, d, u]
    assert not used or Matrix(used).jacobian(symbols).subs(some_point(symbols)).evalf().rank() == len(used)


@settings(max_examples=10)
@given(st.lists(PARTS, min_size=3, max_size=3))
def test_exponentials(entries):
    A = Matrix(2, 2, [1, *entries])
    assert_close(expm(A, t), A * t, point=some_point([a, b, c, d, u, t]), digits=20, entries=1)


def test_a_high_power_of_a_sum_is_never_multiplied_out():
    entry = (a + b + c + d + 1) ** 2000
    assert expm([[entry, 1], [0, a]], t)[0, 1] == (exp(a * t) - exp(entry * t)) / (a - entry)


def test_sums_of_rates_stay_whole_in_a_polynomial():
    sums = [sympy.Add(*sympy.symbols(f"k{row}_:4")) for row in range(3)]
    A = sympy.ones(3) - sympy.eye(3) - sympy.diag(*sums)
    assert size_of(expm(A, t)[0, 1]) < 130
    assert_close(expm(A, t), A * t, point=some_point([t, *A.free_symbols]), entries=2)


def test_a_sum_is_opened_where_it_cancels():
    k10, k12, k21 = sympy.symbols("k10 k12 k21", positive=True)
    derivation = explain([[-k10 - k12, k21, 1], [k12, -k21, 0], [0, 0, 0]], t)
    assert sympy.denom(derivation.matrix[0, 2]) == k10 and not derivation.conditions


@pytest.mark.parametrize(
    ("A", "kept"),
    [
        ([[-exp(u - v), exp(v)], [exp(u - v), -exp(v)]], exp(u - v)),
        ([[sympy.cos(u + v), 1], [0, sympy.cos(v)]], sympy.cos(u + v)),
    ],
)
def test_independent_exponents_stay_whole(A, kept):
    assert expm(A, t).has(kept) and not expm(A, t).has(exp(u), sympy.cos(u))


def test_dependent_exponents_are_related():
    assert expm([[exp(u - v) * exp(v), 1], [0, exp(u)]], t)[0, 1] == t * exp(t * exp(u))


def test_a_long_power_whose_symbols_occur_elsewhere():
    entry = (a + b + c + d + 1) ** 20 / 10**9
    A = Matrix([[entry, a, 0], [0, b, 1], [0, 0, c * d]])
    assert size_of(expm(A, t)) < 200
    assert_close(expm(A, t), A * t, point={a: 1, b: -1, c: sympy.Rational(1, 2), d: 1, t: 1})


def test_a_zero_behind_a_long_power_gives_no_wrong_answer():
    whole = a + b + c + d + 1
    first, second = (whole + a) * whole**19, whole**20 + a * whole**19
    with pytest.raises(CliffsymError, match="zero in disguise"):
        expm([[first, 1], [0, second]], t)


def test_a_polynomial_that_must_be_multiplied_out_has_a_limit():
    with pytest.raises(CliffsymError, match="more than 100000 terms"):
        minpoly([[(a + b + 1) ** 1000]])
