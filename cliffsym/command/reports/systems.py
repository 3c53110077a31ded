"""What `ode`, `recurrence` and `discretize` compute."""

from dataclasses import replace
from typing import Any

import sympy
from sympy import Expr

from cliffsym.answers.answer import Form
from cliffsym.command.reports.assumptions import nonzero_denominators
from cliffsym.command.request import Request
from cliffsym.errors import InputError
from cliffsym.explanation.ode_steps import with_ode_steps
from cliffsym.formulas.conditions import as_inequalities
from cliffsym.limits import MAX_EXPONENT
from cliffsym.reading.equations.reader import Equations
from cliffsym.systems.discretization import SampledSystem
from cliffsym.systems.equations import DifferentialEquations
from cliffsym.systems.problems import InitialValueProblem, PeriodicProblem
from cliffsym.systems.recurrences.equations import DifferenceEquations
from cliffsym.systems.recurrences.first_order import Recurrence
from cliffsym.writing.report import Item, Report


def ode(request: Request) -> Report:
    request.announce("finding the closed form")
    time, given = request.inputs.time, _given(request)
    period = request.inputs.at_values(request.inputs.beside.get("period"))
    problem: Any
    if isinstance(request.inputs.subject, Equations):
        problem = DifferentialEquations(
            *given, constants="modes" if request.options.modes else "start", period=period
        )
    elif period is not None:
        problem = PeriodicProblem(given[0], time, given[2], period)
    else:
        problem = InitialValueProblem(given[0], given[1], time, given[2])
    report = _solved(problem, request)
    if period is not None and request.is_for_people:
        first, *others = report.items
        report = replace(
            report,
            items=[first._replace(caption="On each period, with the time counted from its start,"), *others],
        )
    if request.options.explain:
        request.announce("retracing the derivation")
        report = with_ode_steps(problem, report, request.form)
    return report


def recurrence(request: Request) -> Report:
    request.announce("finding the closed form")
    given = _given(request)
    if isinstance(request.inputs.subject, Equations):
        return _solved(DifferenceEquations(*given), request)
    if request.inputs.time in given[0].free_symbols:
        raise InputError(
            f"the step {request.inputs.time} is a parameter of the matrix too; rename it with --index"
        )
    return _solved(Recurrence(given[0], given[1], request.inputs.time, given[2]), request)


def _given(request: Request) -> list[Any]:
    """The equations, unknowns and conditions, or the matrix, start and forcing, at the values of --at."""
    inputs = request.inputs
    subject = inputs.at_values(inputs.subject, inputs.time)
    if isinstance(subject, Equations):
        return [subject.zeros, subject.unknowns, subject.conditions]
    return [subject, *(inputs.at_values(inputs.beside.get(key), inputs.time) for key in ("x0", "forcing"))]


def _solved(problem: Any, request: Request) -> Report:
    inputs, time = request.inputs, request.inputs.time
    if isinstance(inputs.subject, Equations):
        answers = {solution.lhs.func: solution.rhs for solution in problem.solutions(request.form)}
    else:
        answers = {sympy.Function(request.name("x").name): problem.column(request.form)}
    moment, items = inputs.at_values(time), []
    for function, answer in answers.items():
        label = function(moment) if request.is_for_people else sympy.Symbol(function.name)
        answer = inputs.at_values(answer) if time in inputs.values else answer
        if time.is_integer and moment.is_Integer and abs(moment) <= MAX_EXPONENT:
            answer = answer.applyfunc(_as_number) if hasattr(answer, "applyfunc") else _as_number(answer)
        items.append(Item(label, request.rounded(answer)))
    conditions = _conditions(problem, list(answers.values()), request, time)
    return Report(items, conditions, moment, is_mapping=len(items) > 1)


def _as_number(value: Expr) -> Expr:
    """A Fibonacci number is 55, not a sum of powers of roots."""
    return sympy.expand(value) if value.is_number else value


def discretize(request: Request) -> Report:
    inputs = request.inputs
    if inputs.time in inputs.subject.free_symbols:
        raise InputError(f"the step {inputs.time} is a parameter of the matrix too; rename it with --step")
    A, B, noise, step = map(
        inputs.at_values, (inputs.subject, *map(inputs.beside.get, ("input", "noise")), inputs.time)
    )
    request.announce("finding the closed form")
    system = SampledSystem(A, sympy.zeros(A.rows, 1) if B is None else B, step, noise_matrix(noise, A))
    answers = dict(zip(("Ad", "Bd", "Qd"), system.matrices(request.form), strict=False))
    if B is None:
        del answers["Bd"]
    joint = "_" if request.options.format == "latex" else ""
    items = [Item(sympy.Symbol(joint.join(name)), request.rounded(value)) for name, value in answers.items()]
    return Report(items, _conditions(system, list(answers.values()), request), step, is_mapping=True)


def noise_matrix(noise: Any, A: Any) -> Any:
    """A column stands for the diagonal."""
    is_column = isinstance(noise, sympy.MatrixBase) and noise.shape == (A.rows, 1)
    return sympy.diag(*noise) if is_column else noise


def _conditions(
    problem: Any, answers: list[Any], request: Request, time: Expr | None = None
) -> list[sympy.Ne]:
    request.announce("finding the conditions")
    if request.form is Form.GENERIC:
        return as_inequalities(problem.nonzero())
    return nonzero_denominators([*request.given, *answers], time)
