"""Limits and areas at infinite time, against -A^-1."""

import pytest
import sympy
from sympy import Matrix, oo

from cliffsym import expm, solve_ode

t = sympy.Symbol("t", real=True)
p, q, r, u, v = sympy.symbols("p q r u v", positive=True)
TWO = Matrix([[-p - r, q], [r, -q]])
THREE = Matrix([[-p - r - u, q, v], [r, -q, 0], [u, 0, -v]])


@pytest.mark.parametrize(("A", "uniform"), [(TWO, True), (THREE, True), (THREE, False)])
def test_a_model_that_provably_decays(A, uniform):
    entry, area = expm(A, t, uniform=uniform)[1, 0], -A.inv()[1, 0]
    step = solve_ode(A, [0] * A.rows, t, [1] + [0] * (A.rows - 1), uniform=uniform)[1]
    assert sympy.limit(entry, t, oo) == 0
    assert sympy.cancel(sympy.limit(step, t, oo) - area) == 0
    assert sympy.cancel(sympy.integrate(entry, (t, 0, oo)) - area) == 0


def test_a_model_that_may_grow_has_no_limit_and_a_conditional_area():
    entry = expm([[0, 1, 0], [0, 0, 1], [-p, -q, -r]], t)[0, 2]
    assert isinstance(sympy.limit(entry, t, oo), sympy.Limit)
    area = sympy.integrate(entry, (t, 0, oo))
    assert area.args[0] == (1 / p, p < q * r)


def test_a_growing_factor_is_not_taken_for_decay():
    entry = expm(THREE, t)[1, 0]
    assert sympy.limit(sympy.exp(t) * entry, t, oo) != 0


@pytest.mark.parametrize("A", [Matrix([[-p]]), Matrix([[-p, 0], [p, -q]]), TWO])
def test_the_area_after_an_infusion_depends_on_the_dose_alone(A):
    infusion = [u / v * (1 - sympy.Heaviside(t - v))] + [0] * (A.rows - 1)
    amount = solve_ode(A, [0] * A.rows, t, infusion, uniform=True)[-1]
    assert sympy.cancel(sympy.integrate(amount, (t, 0, oo)) + u * A.inv()[-1, 0]) == 0
