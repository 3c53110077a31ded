import pickle

import pytest
import sympy
from sympy import Eq, Lambda, Ne, Piecewise, cos, exp, symbols

from cliffsym import ResidueSum, expm, format_answer, parse_answer
from cliffsym.answers.special_branches import SpecialValue
from cliffsym.expressions.bound_variables import X, unused_variable

a, b, t = symbols("a b t")
r = unused_variable()
GAP = (exp(a * t) - exp(b * t)) / (a - b)
SPECIAL = SpecialValue(t * exp(a * t), ResidueSum(Lambda(X, exp(X)), t, 1, (r - a) * (r - b), r))
ANSWER = Piecewise((GAP, Ne(a - b, 0)), (SPECIAL, True))


@pytest.mark.parametrize("by", [(a,), (b,), (t,), (a, b), (b, b), (t, b), (b, t, a)])
def test_derivatives_are_the_limits_of_the_generic_ones(by):
    right = sympy.limit(GAP.diff(*by).subs(a, 2), b, 2)
    assert sympy.expand(ANSWER.diff(*by).subs({a: 2, b: 2}) - right) == 0


def test_partial_substitution_keeps_the_derivative_and_full_substitution_ends_it():
    assert ANSWER.subs(b, 0).diff(a).subs(a, 0) == t**2 / 2
    assert ANSWER.subs(a, 0).diff(b).subs(b, 0) == t**2 / 2
    assert ANSWER.subs({a: 1, b: 1}) == t * exp(t)


@pytest.mark.parametrize("show", [str, sympy.latex, sympy.pretty])
def test_it_prints_as_written(show):
    assert show(SPECIAL) == show(SPECIAL.written)


@pytest.mark.parametrize("kind", ["text", "latex", "python"])
def test_formats_show_the_written_branch(kind):
    plain = Piecewise((GAP, Ne(a - b, 0)), (SPECIAL.written, True))
    assert format_answer(ANSWER, kind) == format_answer(plain, kind)


@pytest.mark.parametrize("module", ["numpy", "mpmath", "math"])
def test_code_evaluates_the_written_branch(module):
    nested = SpecialValue(Piecewise((t + 1, Eq(a, 0)), (cos(a), True)), SPECIAL.general)
    assert sympy.lambdify((a, b, t), -2 / nested, module)(0.0, 0.0, 3.0) == -0.5


def test_stored_answers_keep_their_derivative():
    for copy in (pickle.loads(pickle.dumps(ANSWER)), parse_answer(format_answer(ANSWER, "json"))[0]):
        assert copy.diff(b).subs({a: 0, b: 0}) == t**2 / 2


def test_a_substitution_into_the_special_set_leaves_the_plain_formula():
    assert ANSWER.subs(b, a) == t * exp(a * t)


def test_a_turn_at_the_rate_zero():
    F = expm([[0, 1, 0, 0], [0, 0, 0, -a], [0, 0, 0, 1], [0, a, 0, 0]], t, piecewise=True)
    assert "ResidueSum" not in str(F.diff(t))
    assert F[0, 3].diff(t).diff(a).subs(a, 0) == -t
    assert sympy.integrate(2 * F[0, 3], (t, 0, b)).diff(a).subs(a, 0) == -(b**3) / 3
    assert sympy.limit(F[0, 3] / a, a, 0) == -(t**2) / 2
