import mpmath
import numpy
import pytest
import sympy
from hypothesis import assume, given
from reference import assert_close, load, numeric, some_point, t
from sympy import cos, sin

from cliffsym import Algebra, CliffsymError, explain, gamma
from cliffsym.strategies import algebras, multivectors, scalars

a, g, x = sympy.symbols("a g x")
CASES = load("reported_multivectors")


def reported(name):
    case = CASES[name]
    terms = {tuple(int(i) for i in key.split(",") if i): text for key, text in case["element"].items()}
    return Algebra(*case["signature"]).multivector(terms)


def wanted(name):
    return Algebra(*CASES[name]["signature"]).parse(CASES[name]["want"])


def assert_is(result, p, function, point=None):
    """The first column of the regular matrix's function holds the coefficients."""
    column = [[result.terms.get(next(iter(blade.terms)), 0)] for blade in p.algebra.blades()]
    assert_close(column, p.regular_matrix(), lambda matrix: function(matrix)[:, 0], point)


SYMBOLIC = algebras(3, symbols=[g, 1 / g]).flatmap(
    lambda algebra: multivectors(algebra, coefficients=scalars([a]))
)
NUMERIC = algebras(4).flatmap(lambda algebra: multivectors(algebra, max_terms=6))


@given(SYMBOLIC | NUMERIC)
def test_exp_agrees_with_the_regular_matrix(p):
    assert_is(p.exp(t), p * t, mpmath.expm, some_point([a, g, t]))


@given(SYMBOLIC | NUMERIC)
def test_minimal_and_characteristic_polynomials(p):
    minimal, characteristic = p.minpoly(x), p.charpoly(x)
    assert sum(c * p**k for k, c in enumerate(minimal.all_coeffs()[::-1])).equals(0)
    powers = sympy.Matrix([list((p**k).regular_matrix()[:, 0]) for k in range(minimal.degree())])
    assert powers.to_DM().rank() == minimal.degree()
    regular = p.regular_matrix().subs({a: 3, g: 5})
    copies = regular.rows // characteristic.degree()
    assert (
        characteristic.as_expr().subs({a: 3, g: 5}) ** copies - regular.charpoly(x).as_expr()
    ).expand() == 0
    assert sympy.simplify(p.det() - characteristic.eval(0) * (-1) ** characteristic.degree()) == 0
    assert sympy.simplify(p.trace() + characteristic.all_coeffs()[1]) == 0


@given(SYMBOLIC | multivectors(Algebra(4, 2, 1)))
def test_inverse(p):
    if p.det() == 0:
        with pytest.raises(CliffsymError, match="zero divisor"):
            p.inverse()
    else:
        assert p * p.inverse() == 1 == p / p and (p**-2 * p).equals(1 / p)


@given(NUMERIC)
def test_log_and_root(p):
    values = numpy.linalg.eigvals(numpy.array(p.regular_matrix(), float))
    assume(all(value.real > 0.1 or abs(value.imag) > 0.1 for value in values))
    logarithm, root = p.log(), p.sqrt()
    assert_is(p, logarithm.evalf(45), mpmath.expm)
    assert_is(p, root.evalf(45), lambda root: root**2)
    assert not any(value.has(sympy.I) for value in [*logarithm.terms.values(), *root.terms.values()])


@given(algebras(3).flatmap(multivectors))
def test_apply_and_symbolic_powers(p):
    assert_is(p.apply(sympy.sin), p, mpmath.sinm)
    for count in range(4):
        assert mpmath.mnorm(numeric([[0, *((p**a).subs(a, count) - p**count).terms.values()]]), 1) < 1e-25


def test_cost_follows_the_subalgebra():
    p = Algebra(12, 8).parse("9 + e1 + 3*e2_13 + e3_4_20 - e1_7_19")
    assert p * p.inverse() == 1 and explain(p, t).verify()


def test_reported_values():
    assert reported("galgebra-114").exp() == wanted("galgebra-114")
    assert (reported("galgebra-116") ** sympy.Symbol("n")).equals(wanted("galgebra-116"))
    assert reported("galgebra-511") ** -1 == wanted("galgebra-511")
    assert 1 / reported("galgebra-512") == wanted("galgebra-512")
    assert reported("kingdon-pr132").log() == wanted("kingdon-pr132")
    assert reported("clifford-67").exp() == wanted("clifford-67")


@pytest.mark.parametrize("name", ["galgebra-529", "galgebra-45", "kingdon-7"])
def test_reported_inverses(name):
    assert reported(name) * reported(name).inverse() == 1


def test_reported_reciprocal_vector_is_short():
    p, q, r = (sympy.Matrix(sympy.symbols(f"{name}1:4")) for name in "pqr")
    coefficient = reported("galgebra-45").inverse().terms[(1,)]
    expected = q.cross(r)[0] / p.dot(q.cross(r)).expand()
    assert (
        sympy.cancel(coefficient - expected) == 0
        and sympy.count_ops(coefficient) <= sympy.count_ops(expected) + 2
    )


def test_reported_printing_and_hashing():
    assert str(reported("galgebra-115").expand()) == "(a*b + a*c)*e1"
    plane = Algebra(2)
    vector = plane.multivector({(1,): sympy.Symbol("a^1"), (2,): sympy.Symbol("a^2")})
    assert sympy.latex(vector * vector) == r"\left(a^{1}\right)^{2} + \left(a^{2}\right)^{2}"
    disguised, e1 = reported("galgebra-pr197"), Algebra(3).e(1)
    assert disguised != e1 and disguised.equals(e1)
    assert disguised.simplify() == e1 and hash(disguised.simplify()) == hash(e1)
    array = numpy.array([reported("clifford-6"), plane.e(2)], dtype=object)
    assert array.shape == (2,) and array[1] == plane.e(2)


@pytest.mark.parametrize("metric", [(1, -1), (-1, 1), (1, 1), (-1, -1)])
def test_reported_matrix_representation(metric):
    first = Algebra(metric=metric).multivector(reported("kingdon-84").terms)
    second = first.subs({symbol: sympy.Symbol(f"y{symbol}") for symbol in first.free_symbols})
    assert (gamma(first) * gamma(second)).expand() == gamma(first * second).expand()


def test_reported_root_on_the_negative_axis():
    p = reported("kingdon-75")
    with pytest.raises(CliffsymError, match="not real at the eigenvalue -1"):
        p.sqrt()
    assert (sympy.I * (-p).sqrt()) ** 2 == p


def test_reported_by_acus():
    p = reported("acus-defective-cl30")
    e123 = p.algebra.pseudoscalar
    assert p.minpoly(x) == sympy.Poly((x**2 + 2 * x + 2) ** 2, x)
    assert p.exp().equals(sympy.exp(-1) * (cos(1) - sin(1) * e123) * (2 + p + e123))

    p = reported("acus-diagonalizable-cl24")
    assert p.minpoly(x) == sympy.Poly((x**2 - 4 * x + 45) * (x**2 - 4 * x + 129), x)
    published = p.algebra.parse(CASES["acus-diagonalizable-cl24"]["want"].split("exp = ")[1])
    assert all(abs(value) < 1e-13 for value in (p.exp().evalf(20) - published).terms.values())

    p = reported("acus-sqrt-cl30")
    assert (p.sqrt() ** 2).equals(p) and not any(
        v.has(sympy.Function, sympy.RootSum) for v in p.sqrt().terms.values()
    )
