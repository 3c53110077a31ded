"""A proof of irreducibility modulo a prime is never given for a polynomial that splits."""

import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st
from sympy import I, Matrix, Rational, cbrt, sqrt

from cliffsym import expm, jordan_form
from cliffsym.rings.conversion import Converter
from cliffsym.rings.modular import is_provably_irreducible

a = sympy.Symbol("a")
x = sympy.Symbol("x", real=True)
p = sympy.Symbol("p", positive=True)
PARTS = st.sampled_from(
    [sympy.S(0), Rational(2, 3), a, I, sqrt(2), sqrt(a), cbrt(a), abs(x), sqrt(1 + sqrt(p)),
     sympy.cos(a) + sympy.sin(a)]
)  # fmt: skip


def in_one_domain(*coefficients):
    converter = Converter(list(coefficients))
    tops = [top for top, _ in converter.fractions(list(coefficients))]
    return converter.domain, [converter.domain.lift(top) for top in tops]


@settings(max_examples=40)
@given(PARTS, PARTS, PARTS)
def test_a_product_is_never_called_irreducible(first, second, third):
    domain, (u, v, w) = in_one_domain(first, second, third)
    product = domain.reduce((domain.x - u) * (domain.x**2 + v * domain.x + w))
    assert not is_provably_irreducible(domain, product)


@pytest.mark.parametrize(("constant", "is_square"), [(I, False), (2 * I, True), (3 + 2 * sqrt(2), True)])
def test_squares_in_the_ring(constant, is_square):
    domain, (value, _) = in_one_domain(constant, sqrt(a))
    assert is_provably_irreducible(domain, domain.x**2 - value) is not is_square


def test_a_jordan_form_with_many_cube_roots():
    A = Matrix([[0, cbrt(x)], [cbrt(-x), cbrt(x**2)]])
    P, J = (M.subs(x, -3).evalf(30) for M in jordan_form(A))
    assert (P * J * P.inv() - A.subs(x, -3)).evalf(30).norm() < 1e-25


def test_a_nested_number_beside_nested_roots():
    u, v = sqrt(1 + sqrt(p)), sqrt(p + sqrt(p**2 + 1))
    A = Matrix([[-2, u], [sqrt(I * p), v]])
    assert (expm(A, 1).subs(p, 3) - A.subs(p, 3).evalf(30).exp()).evalf(30).norm() < 1e-20
