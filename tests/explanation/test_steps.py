"""The lines of a derivation are true, and are those that a student needs."""

import re

import pytest
import sympy as sp

import cliffsym as cs
from cliffsym.explanation.steps import powers_of, steps_of
from cliffsym.matrix_types.linear_combinations import LinearCombination
from cliffsym.writing.display.plain import as_text

t = sp.Symbol("t", real=True)
a, b, c = sp.symbols("a b c")
POINT = {a: 2, b: sp.Rational(1, 3), c: 5, t: sp.Rational(1, 2)}
DAMPED = [[0, 1], [-(a**2), -2 * a * b]]
DEFECTIVE = [[1, 1, 0], [0, 1, 2], [0, 0, a]]
ROTATION = [[0, -c, b], [c, 0, -a], [-b, a, 0]]
COMPLEX = [[1 + 2 * sp.I, 1 - 3 * sp.I], [1 - sp.I, -2 * sp.I]]


@pytest.mark.parametrize(
    ("matrix", "function"),
    [(DAMPED, None), (DEFECTIVE, None), (DEFECTIVE, sp.log), (ROTATION, None), (COMPLEX, None)],
)
def test_the_coefficients_solve_the_equations_shown(matrix, function):
    derivation = cs.explain(matrix, t, function=function)
    items = [item for item in steps_of(derivation).items if item.label is not None]
    values = {item.label.name: item.value.subs(POINT) for item in items if item.label.is_Symbol}
    equations = [item for item in items if str(item.label).startswith("a_") and item.label.args]
    assert len(equations) == derivation.minpoly.degree()
    for left, right, _ in equations:
        gap = (sp.Add(*left.args) if isinstance(left, LinearCombination) else left) - right
        gap = gap.xreplace({s: values[s.name] for s in gap.free_symbols if s.name in values})
        assert abs(gap.subs(POINT).evalf()) < 1e-12


@pytest.mark.parametrize("matrix", [DAMPED, DEFECTIVE, [[0, 1, 0], [0, 0, 1], [1, a, 0]]])
def test_no_line_only_renames(matrix):
    assert not re.search(r"^\w+ = [cCESr]\d+$", repr(cs.explain(matrix, t)), re.MULTILINE)


def test_the_eigenvalues_share_the_frequency_of_the_answer():
    assert "lambda_1 = I*Omega - a*b" in repr(cs.explain(DAMPED, t))


def test_a_complex_matrix_has_the_pseudoscalar_and_the_real_polynomial():
    shown = repr(cs.explain(COMPLEX, t))
    assert "pseudoscalar" in shown and "\nI = e123\n" in shown and "a_0*Id" in shown
    assert "m_R(x) = x**4 - 2*x**3 + 13*x**2 - 12*x + 40" in shown
    assert cs.gamma(cs.Algebra(3).pseudoscalar) == sp.I * sp.eye(2)


def test_the_powers_of_a_rotation_are_rodrigues_formula():
    shown = as_text(powers_of(cs.explain(ROTATION, t)))
    for line in ("a_0 = 1", "a_1 = sin(Omega*t)/Omega", "a_2 = (1 - cos(Omega*t))/Omega**2"):
        assert line in shown.splitlines()
    assert "exp(A*t) = a_0*I + a_1*A + a_2*A**2\n\nValid where Omega != 0." in shown


def test_the_route_that_ran_is_named():
    assert "product of the Clifford algebra" in repr(cs.explain(DAMPED, t))
    for matrix in (DEFECTIVE, [[1, 2], [3, 4]]):
        derivation = cs.explain(matrix, t)
        assert derivation.routes and "Clifford" not in repr(derivation)


def test_verify_says_when_it_has_no_proof():
    zero = sp.atan(sp.Rational(1, 2)) + sp.atan(sp.Rational(1, 3)) - sp.pi / 4
    assert cs.explain([[0, 1], [0, 0]], t).verify([[1, t], [0, 1 + zero]]) is None
