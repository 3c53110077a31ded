"""The explanation of a differential equation."""

import sympy as sp

from cliffsym.answers.answer import Form
from cliffsym.explanation.ode_steps import with_ode_steps
from cliffsym.systems.equations import DifferentialEquations
from cliffsym.systems.problems import InitialValueProblem
from cliffsym.writing.display.latex import as_latex
from cliffsym.writing.display.plain import as_text
from cliffsym.writing.report import Item, Report

t, A, f = sp.symbols("t A f", real=True)
x = sp.Function("x")


def explained(equation, conditions):
    problem = DifferentialEquations(equation, None, conditions)
    solutions = [Item(solution.lhs, solution.rhs) for solution in problem.solutions(Form.GENERIC)]
    return with_ode_steps(problem, Report(solutions, time=t))


def test_the_system_shown_has_the_solution_shown():
    report = explained(x(t).diff(t, 2) + 4 * x(t) - A * sp.cos(t) - f, {x(0): 1, x(t).diff(t).subs(t, 0): 3})
    shown = {str(item.label): item.value for item in reversed(report.items)}
    state = sp.Matrix([shown["x(t)"], shown["x(t)"].diff(t)])
    assert (state.diff(t) - shown["M"] * state - shown["g(t)"]).expand().is_zero_matrix
    assert state.subs(t, 0) == shown["u_0 = u(0)"]
    text = as_text(report, 100)
    assert "u'(t) = M*u(t) + g(t)" in text and "[x'(t)]" in text and "lambda_1 = 2*I" in text
    assert "u(t) = exp(M*t)*u_0 + Integral(exp(M*(t - tau))*g(tau), (tau, 0, t))" in text
    assert r"u'{\left(t\right)} = M u{\left(t\right)}" in as_latex(report)


def test_conditions_at_two_times_give_no_start():
    text = as_text(explained(x(t).diff(t, 2) - x(t), {x(0): 1, x(1): 0}), 100)
    assert "u(0)" not in text and "With the start that meets the conditions" in text


def test_a_varying_matrix_gets_no_exponential():
    problem = InitialValueProblem([[t, 1], [0, t]], [1, 1], t, None)
    text = as_text(with_ode_steps(problem, Report([Item(x(t), problem.column(Form.GENERIC))], time=t)), 100)
    assert "varies with the time" in text and "exp(A" not in text
