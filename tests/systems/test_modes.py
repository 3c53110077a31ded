"""`modes`, and the display that names rates and amplitudes."""

import mpmath
import pytest
import sympy as sp

import cliffsym as cs
from cliffsym.explanation.by_modes import in_modes
from cliffsym.expressions.stand_ins import without_stand_ins
from cliffsym.writing.display.plain import as_text
from cliffsym.writing.report import Item, Report

t = sp.Symbol("t", real=True)
a, b, c = sp.symbols("a b c", positive=True)
POINT = {a: sp.Rational(3, 2), b: sp.Rational(1, 3), c: 2, t: sp.Rational(7, 10)}
MATRICES = {
    "two compartments": [[-a - c, b], [c, -b]],
    "damped": [[0, 1], [-a, -b]],
    "defective": [[-a, 0, 0], [1, -a, 0], [0, 1, -b]],
    "cubic": [[0, 1, 0], [0, 0, 1], [-1, -a, 0]],
    "complex": [[sp.I * a, b], [-b, 0]],
    "floats": [[0, 1.5], [-2, -0.25]],
}


def truth(matrix):
    return mpmath.expm(mpmath.matrix((sp.Matrix(matrix) * t).subs(POINT).evalf(20).tolist()))


@pytest.mark.parametrize(("name", "uniform"), [*((name, False) for name in MATRICES), ("damped", True)])
def test_the_modes_sum_to_the_exponential(name, uniform):
    size = len(MATRICES[name])
    found = cs.modes(cs.expm(MATRICES[name], t, uniform=uniform), t)
    assert len(found) == size and not any(rate.has(t) or weight.has(t) for rate, _, weight in found)
    total = sum((weight * t**n * sp.exp(rate * t) for rate, n, weight in found), sp.zeros(size))
    assert mpmath.norm(mpmath.matrix(total.subs(POINT).evalf(20).tolist()) - truth(MATRICES[name])) < 1e-12


def test_equal_rates_are_joined_and_zeros_dropped():
    one = sp.sin(a) ** 2 + sp.cos(a) ** 2
    value = sp.exp(a * (b + 1) * t) + sp.exp(t * (a * b + a)) + t * one - t
    assert [(rate.expand(), *rest) for rate, *rest in cs.modes(value, t)] == [(a * b + a, 0, 2)]
    assert cs.modes(0, t) == []


def test_a_solution_and_a_multivector_have_modes():
    x = sp.Function("x")
    assert cs.modes(cs.dsolve(x(t).diff(t) + x(t) - 1, ics={x(0): 3}), "t") == [(-1, 0, 2), (0, 0, 1)]
    (e1,) = cs.Algebra(1).vectors
    assert cs.modes(e1.exp(t), t) == [(-1, 0, (1 - e1) / 2), (1, 0, (1 + e1) / 2)]


@pytest.mark.parametrize(
    ("value", "time", "message"),
    [
        (sp.exp(t) + sp.exp(t**2), t, r"exp\(t\*\*2\) is no sum of modes"),
        (sp.Heaviside(t - 1), t, "interval"),
        (sp.exp(t), 2, "not a symbol"),
        (sp.exp(t), sp.Symbol("t"), "another symbol"),
    ],
)
def test_refuses(value, time, message):
    with pytest.raises(cs.CliffsymError, match=message):
        cs.modes(value, time)


@pytest.mark.parametrize("name", MATRICES)
def test_the_display_means_the_answer(name):
    forcing = [sp.Heaviside(2 * t - 1), *[0] * (len(MATRICES[name]) - 1)]
    answer = cs.solve_ode(MATRICES[name], [1] * len(forcing), t, forcing)[-1]
    *named, last = in_modes(Report([Item(sp.Symbol("x"), answer)], time=t)).items
    values = {item.label: item.value.subs(POINT).evalf(20) for item in named}
    shown = without_stand_ins(sp.Add(*last.value.args)).xreplace(values).subs(POINT)
    assert abs(complex(shown.evalf(20)) - complex(answer.subs(POINT).evalf(20))) < 1e-12


def test_two_compartments_read_as_in_a_textbook():
    report = Report([Item(sp.Symbol("x"), cs.expm(MATRICES["two compartments"], t)[0, 0])], time=t)
    assert as_text(in_modes(report)).endswith("x = A*exp(-alpha*t) + B*exp(-beta*t)")
    with pytest.raises(cs.CliffsymError, match="symbol for the time"):
        in_modes(Report(report.items))
