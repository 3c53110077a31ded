import pickle
from fractions import Fraction

import numpy
import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st

from cliffsym import Algebra, CliffsymError
from cliffsym.clifford.rules import normal_form, rewrite
from cliffsym.strategies import algebras, multivectors, scalars

a, b, g = sympy.symbols("a b g")
SYMBOLIC = scalars([a, b])
AWKWARD = st.sampled_from(
    [1 / a, a / (a + b), sympy.sqrt(2), sympy.I, sympy.sqrt(a), sympy.sin(a), sympy.S(2) / 3, a]
)


def elements(count, coefficients=SYMBOLIC):
    return algebras(symbols=[g, 2]).flatmap(
        lambda alg: st.tuples(*[multivectors(alg, coefficients=coefficients)] * count)
    )


def by_the_rules(x, y, keep=lambda left, right, blade: True):
    result = x.algebra.multivector(0)
    for left, u in x.terms.items():
        for right, v in y.terms.items():
            factor, blade = normal_form(left + right, x.algebra.metric)
            if keep(len(left), len(right), len(blade)):
                result += x.algebra.multivector({blade: factor * u * v})
    return result


@given(elements(3))
def test_associative_and_distributive(xyz):
    x, y, z = xyz
    assert (x * y) * z == x * (y * z)
    assert x * (y + z) == x * y + x * z
    assert (x + y) * z == x * z + y * z
    assert (x ^ y) ^ z == x ^ (y ^ z)


@given(algebras(symbols=[g]))
def test_generator_relations(algebra):
    for i, u in enumerate(algebra.vectors):
        for j, v in enumerate(algebra.vectors):
            assert u * v + v * u == (2 * algebra.metric[i] if i == j else 0)


@given(elements(2))
def test_involutions(xy):
    x, y = xy
    assert ~(x * y) == ~y * ~x
    assert (x * y).grade_involution() == x.grade_involution() * y.grade_involution()
    assert (x * y).clifford_conjugate() == y.clifford_conjugate() * x.clifford_conjugate()
    assert ~~x == x == x.grade_involution().grade_involution()
    assert all(~v == v == -v.grade_involution() for v in x.algebra.vectors)


@pytest.mark.parametrize("coefficients", [st.fractions(max_denominator=9), SYMBOLIC, AWKWARD])
@given(data=st.data())
def test_every_fast_product_follows_the_rules(coefficients, data):
    x, y = data.draw(elements(2, coefficients))
    assert (x * y).equals(by_the_rules(x, y))
    assert (x ^ y).equals(by_the_rules(x, y, lambda r, s, k: k == r + s))
    assert x.left_contraction(y).equals(by_the_rules(x, y, lambda r, s, k: k == s - r))
    assert x.right_contraction(y).equals(by_the_rules(x, y, lambda r, s, k: k == r - s))
    assert by_the_rules(x, y).grade(0).equals(x.scalar_product(y))
    assert x.commutator(y).equals((by_the_rules(x, y) - by_the_rules(y, x)) / 2)


@given(elements(2))
def test_the_products_for_powers_follow_the_rules(xy):
    x, y = xy
    product, square = x.algebra._form.product, x * x + 2 * x
    assert x._like(product(x._masked(), square._masked(), commuting=True)).equals(by_the_rules(x, square))
    assert by_the_rules(x, y).grade(0).equals(product.scalar_part(x._masked(), y._masked()))


@given(st.lists(st.integers(1, 5), max_size=9), st.randoms(use_true_random=False))
def test_any_order_of_rewriting_reaches_one_normal_form(word, rng):
    metric = (1, -1, g, 0, 2)
    steps = rewrite(tuple(word), metric, rng.choice)
    assert (steps[-1][2:] if steps else (1, tuple(word))) == normal_form(tuple(word), metric)


def test_steps_name_their_rules():
    steps = Algebra(3).rewrite(3, 1, 3, 2)
    assert [(step.rule.name, step.word) for step in steps] == [("swap", (1, 3, 3, 2)), ("contract", (1, 2))]
    assert steps[-1].coefficient == -1
    assert pickle.loads(pickle.dumps(steps)) == steps


def test_sixty_four_generators():
    algebra = Algebra(32, 32)
    x = algebra.e(1, 64) + algebra.e(12)
    assert str(x) == "e12_ + e1_64" and algebra.parse("e12_ + e1_64") == x
    assert x * x == 2 + 2 * algebra.e(12, 1, 64)
    assert algebra.pseudoscalar**2 == 1


@given(multivectors(coefficients=SYMBOLIC | AWKWARD) | multivectors(Algebra(14), coefficients=SYMBOLIC))
def test_printing_and_pickling_come_back_equal(x):
    copy = pickle.loads(pickle.dumps(x))
    assert copy == x and hash(copy) == hash(x)
    assert x.algebra.parse(str(x)).equals(x)


def test_a_scalar_equals_its_number():
    for value in (0, 3, a + 1, sympy.S(1) / 2):
        scalar = Algebra(2).multivector(value)
        assert scalar == value and value == scalar and hash(scalar) == hash(value)
    assert Algebra(2).e(1) != 1 and Algebra(2).e(1) != Algebra(1, 1).e(1)


def test_scalars_work_on_either_side():
    e1 = Algebra(2).e(1)
    for s in (2, Fraction(1, 2), a, sympy.sqrt(2), numpy.int64(2), 0.5):
        assert s * e1 == e1 * s == (s ^ e1)
        assert s + e1 == e1 + s == -(-s - e1)
        assert (s / e1).equals(s * e1) and ((e1 / s) * s).equals(e1)


def test_immutable():
    x = Algebra(2).e(1)
    with pytest.raises(TypeError):
        x.terms[(2,)] = 1
    with pytest.raises(AttributeError):
        x.algebra = None


def test_dual():
    assert Algebra(3).e(1).dual() == -Algebra(3).e(2, 3)
    projective = Algebra(2, 0, 1)
    assert all(blade ^ blade.dual() == projective.pseudoscalar for blade in projective.blades())


def test_calculus_on_coefficients():
    algebra = Algebra(metric=[g, 1])
    x = algebra.multivector({(1,): (a + 1) ** 2, (): sympy.sin(a) ** 2 + sympy.cos(a) ** 2})
    assert x.diff(a).terms == {(1,): 2 * a + 2}
    assert x.expand().terms[(1,)] == a**2 + 2 * a + 1
    assert x.simplify().scalar_part == 1
    assert x.subs({a: 0, g: -1}) == 1 + Algebra(metric=[-1, 1]).e(1)
    assert x.subs(a, 1).evalf(5).terms[(1,)] == sympy.Float(4, 5)


def test_printing():
    x = Algebra(10).multivector({(): 1, (1, 2): -a / 2, (1, 10): a + b})
    assert str(x) == "1 - a*e12/2 + (a + b)*e1_10"
    assert sympy.latex(x) == r"1 - \frac{a e_{12}}{2} + \left(a + b\right) e_{1,10}"
    assert sympy.pretty(2 - 3 * Algebra(2).e(1, 2), use_unicode=True) == "2 - 3⋅e₁₂"


@pytest.mark.parametrize(
    ("action", "message"),
    [
        (lambda: Algebra(2).e(1) * Algebra(3).e(1), "can't mix"),
        (lambda: Algebra(2).e(1) + Algebra(1, 1).e(1), "can't mix"),
        (lambda: Algebra(metric=[[1, 1]]), "not square"),
        (lambda: Algebra(-1), "whole numbers"),
        (lambda: Algebra(2).e(0), "no generator 0"),
        (lambda: Algebra(2).parse("e13"), "no generator 3"),
        (lambda: Algebra(2).parse("exp(e12)"), "apply functions to the element"),
        (lambda: Algebra(2).e(1) * sympy.Symbol("n", commutative=False), "does not commute"),
        (lambda: Algebra(2).e(1) / 0, "zero divisor"),
        (lambda: Algebra(2, 0, 1).spinors, "degenerate"),
        (lambda: Algebra(metric=[g]).spinors, "sign"),
    ],
)
def test_refusals(action, message):
    with pytest.raises(CliffsymError, match=message):
        action()


def test_a_coefficient_without_a_value_prints():
    x, y = sympy.symbols("x y", real=True)
    element = Algebra(0, 2).multivector({(1,): x, (2,): y}).exp().subs({x: 0, y: 0}, simultaneous=True)
    assert repr(element) == "1 + nan*e1 + nan*e2"
    assert "NaN" in sympy.latex(element) and "nan" in sympy.pretty(element)


def test_a_number_that_looks_like_a_blade_is_a_number_with_a_warning():
    with pytest.warns(UserWarning, match=r"1.5e2 is ambiguous; write 1.5\*e2 or 1.5e\+2"):
        assert Algebra(2).parse("1.5e2*e1") == 150.0 * Algebra(2).e(1)
