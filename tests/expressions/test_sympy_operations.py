"""sympy's operations on answers that bind a variable or stand in for a formula."""

import copy
import pickle
import random

import mpmath
import numpy
import pytest
import sympy
from sympy import Lambda, Matrix, Rational, cos, exp, sin

from cliffsym import ResidueSum, Root, RootSum, expm, funm, powm, write_roots
from cliffsym.answers.special_branches import SpecialValue
from cliffsym.expressions.bound_variables import X
from cliffsym.expressions.decaying_powers import DecayingPower
from cliffsym.expressions.opaque_numbers import OpaqueNumber

# x0 is also the first name that cse gives out.
a, b, t, k = sympy.symbols("x0 b t k", real=True)
r = sympy.Symbol("r")


def companion(*last_row):
    return Matrix([[0, 1, 0], [0, 0, 1], last_row])


def truth(A, place, value, order=0, function=mpmath.expm):
    """A derivative by the parameter of an entry of f(A)."""
    numbers = sympy.lambdify(a, A, "mpmath")
    with mpmath.workdps(30):
        return complex(mpmath.diff(lambda v: function(numbers(v))[place], value, order))


def assert_value(result, right, point=()):
    assert complex(sympy.sympify(result).subs(point).evalf(20)) == pytest.approx(right, 1e-9, 1e-12)


def drawn(seed):
    """A matrix whose cubic has a double root where the parameter has the returned value, and an entry."""
    rng = random.Random(seed)
    double, single, value = rng.randint(-2, 2), rng.randint(-2, 2), rng.randint(-2, 3)
    shift = a - value
    A = companion(double**2 * single + shift, -double * (double + 2 * single), 2 * double + single)
    return A, value, (rng.randrange(3), rng.randrange(3))


def through_cse(value):
    definitions, (reduced, _) = sympy.cse([value, value * sin(t) + sin(t)])
    assert all(part.free_symbols <= {a, t, *dict(definitions)} for _, part in definitions)
    return reduced.subs(definitions[::-1])


SAME_VALUE = [
    through_cse,
    sympy.expand,
    sympy.expand_complex,
    sympy.conjugate,
    sympy.nfloat,
    sympy.together,
    sympy.factor,
    copy.deepcopy,
    lambda e: pickle.loads(pickle.dumps(e)),
    lambda e: e.as_real_imag()[0],
    lambda e: e.rewrite(exp),
    lambda e: e.doit(),
    lambda e: sympy.integrate(e.diff(t), (t, 0, 1)) + e.subs(t, 0),
]
CUBIC = companion(2, a, 0)
TOTAL = expm(CUBIC, t)[0, 2]
RESIDUES = ResidueSum(Lambda(X, exp(X)), t, 1, r**3 - a * r - 2, r)
SPECIAL = SpecialValue(expm(CUBIC.subs(a, 3), t)[0, 2], RESIDUES)


@pytest.mark.parametrize("operation", SAME_VALUE)
@pytest.mark.parametrize(("entry", "value"), [(TOTAL, 1), (RESIDUES, 3), (SPECIAL, 3)])
def test_operations_keep_the_value_and_its_derivative(entry, value, operation):
    result = operation(entry)
    assert result.free_symbols <= {a, t}
    for order in (0, 1):
        assert_value(result.diff(a, order), truth(CUBIC, (0, 2), value, order), {a: value, t: 1})


@pytest.mark.parametrize("seed", range(5))
def test_values_derivatives_and_limits_where_roots_coincide(seed):
    A, value, place = drawn(seed)
    entry = expm(A, t)[place].subs(t, 1)
    assert entry.has(RootSum)
    right, slope = (truth(A, place, value, order) for order in (0, 1))
    for result in (entry.subs(a, value), entry.xreplace({a: value}), entry.subs(a, float(value))):
        assert_value(result, right)
    assert_value(sympy.limit(entry, a, value), right)
    assert_value(entry.diff(a).subs(a, value), slope)
    assert_value(entry.series(a, value, 2).removeO().diff(a), slope)
    assert_value(sympy.limit((entry - entry.subs(a, value)) / (a - value), a, value), slope)


def test_other_functions_and_parameters_where_roots_coincide():
    assert_value(funm(CUBIC, cos)[0, 1].subs(a, 3), truth(CUBIC, (0, 1), 3, function=mpmath.cosm))
    assert powm(CUBIC, k)[0, 1].subs(a, 3).subs(k, 5) == (CUBIC.subs(a, 3) ** 5)[0, 1]
    entry = expm(companion(a, b, 0), t)[0, 2].diff(a)
    for simultaneous in (False, True):
        assert entry.subs({a: 0, b: 0}, simultaneous=simultaneous) == t**5 / 120


def test_a_limit_where_the_polynomial_splits():
    entry = expm(companion(a, 1, 0))[0, 0]
    assert_value(sympy.limit((entry - 1) / a, a, 0), complex(mpmath.sinh(1) - 1))


def test_a_true_pole_stays_nan():
    assert RootSum(r**3 - a * r - 1, Lambda(r, exp(r) / (r - 1)), r).subs(a, 0) is sympy.nan


def test_written_roots_give_no_number_where_they_coincide():
    assert write_roots(TOTAL).subs({a: 3, t: 1}).evalf() is sympy.nan
    assert Root(r**3 - a * r - 2, r, 0).subs(a, 3) == -1
    assert (1 / (Root(r**4 - a * r**2 + 4, r, 0) ** 2 - 2)).subs(a, 4).evalf() is sympy.nan


def test_lambdified_sums_are_nan_on_coinciding_roots_alone():
    values = sympy.lambdify((a, t), TOTAL)(numpy.array([3.0, 1.0]), 1.0)
    assert numpy.isnan(values[0]) and values[1] == pytest.approx(truth(CUBIC, (0, 2), 1))


@pytest.mark.parametrize("module", ["numpy", "mpmath"])
@pytest.mark.parametrize("entry", [TOTAL, RESIDUES, write_roots(TOTAL)])
def test_lambdify_with_cse(entry, module):
    code = sympy.lambdify((a, t), [entry + sin(t), entry, entry.diff(t) * sin(t)], module, cse=True)
    assert complex(code(1.0, 1.0)[1]) == pytest.approx(truth(CUBIC, (0, 2), 1))


@pytest.mark.parametrize("entry", [TOTAL, RESIDUES])
def test_solve_refuses_and_nsolve_finds_the_solution(entry):
    equation = entry.subs(t, 1) - Rational(3, 5)
    with pytest.raises(NotImplementedError):
        sympy.solve(equation, a)
    assert truth(CUBIC, (0, 2), mpmath.mpf(sympy.nsolve(equation, a, 1))) == pytest.approx(0.6)


@pytest.mark.parametrize(
    "value", [RootSum(r**3 - a, Lambda(r, exp(r)), r), Root(r**3 - a * r - 1, r, 2), RESIDUES.subs(t, 1)]
)
def test_a_substituted_symbol_is_not_captured(value):
    for changed in (value.subs(a, r), value.xreplace({a: r})):
        assert changed.free_symbols == {r}
        assert_value(changed.subs(r, 2), complex(value.subs(a, 2)))


STAND_INS = [
    DecayingPower(Rational(1, 2), Rational(1, 3), k, 1),
    DecayingPower(-Rational(1, 2), 0, k, 0),
    OpaqueNumber(1 - sympy.sqrt(5)),
    OpaqueNumber(1 / (1 + sympy.sqrt(5))),
    OpaqueNumber(sympy.sqrt(5) + sympy.I, "re"),
    *(
        SpecialValue(written, RESIDUES)
        for written in (k + 1, 1 - k, -3 * k, k / 3, 1 / k, k**2, Rational(-2, 3))
    ),
]


@pytest.mark.parametrize("value", STAND_INS, ids=str)
def test_printed_stand_ins_have_their_brackets(value):
    names = {**vars(sympy), "k": sympy.Integer(2)}
    for around in (lambda v: 5 / v, lambda v: -k / v, lambda v: k - v, lambda v: v**3, lambda v: 3**v):
        right = complex(around(value.plain()).subs(k, 2))
        assert complex(eval(str(around(value)), names)) == pytest.approx(right)
        for module in ("numpy", "mpmath"):
            assert complex(sympy.lambdify(k, around(value), module)(2.0)) == pytest.approx(right)


@pytest.mark.parametrize("value", [OpaqueNumber(1 - sympy.sqrt(5)), SpecialValue(1 - k, RESIDUES)])
def test_latex_brackets_a_sum_after_a_minus_sign(value):
    assert sympy.latex(b - value) == rf"b - \left({sympy.latex(value.plain())}\right)"
