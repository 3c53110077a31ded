"""What `ode` and `discretize` compute."""

from typing import Any

import sympy
from sympy import Expr

from cliffsym.answers.answer import Form
from cliffsym.command.assumptions import nonzero_denominators
from cliffsym.command.request import Request
from cliffsym.errors import InputError
from cliffsym.formulas.conditions import as_inequalities
from cliffsym.reading.equations.reader import Equations
from cliffsym.systems.discretization import SampledSystem
from cliffsym.systems.equations import DifferentialEquations
from cliffsym.systems.ode import InitialValueProblem
from cliffsym.writing.report import Item, Report


def ode(request: Request) -> Report:
    inputs, time = request.inputs, request.inputs.time
    request.announce("finding the closed form")
    problem: Any
    if isinstance(inputs.subject, Equations):
        equations = inputs.at_values(inputs.subject, time)
        problem = DifferentialEquations(equations.zeros, equations.unknowns, equations.conditions)
        answers = {solution.lhs.func: solution.rhs for solution in problem.solutions(request.form)}
    else:
        matrix, start, forcing = (
            inputs.at_values(part, time)
            for part in (inputs.subject, *map(inputs.beside.get, ("x0", "forcing")))
        )
        problem = InitialValueProblem(matrix, start, time, forcing)
        answers = {sympy.Function(request.name("x").name): problem.column(request.form)}
    moment, items = inputs.at_values(time), []
    for function, answer in answers.items():
        label = function(moment) if request.is_for_people else sympy.Symbol(function.name)
        items.append(
            Item(label, request.rounded(inputs.at_values(answer) if time in inputs.values else answer))
        )
    conditions = _conditions(problem, list(answers.values()), request, time)
    return Report(items, conditions, moment, is_mapping=len(items) > 1)


def discretize(request: Request) -> Report:
    inputs = request.inputs
    if inputs.time in inputs.subject.free_symbols:
        raise InputError(f"the step {inputs.time} is a parameter of the matrix too; rename it with --step")
    A, B, noise, step = map(
        inputs.at_values, (inputs.subject, *map(inputs.beside.get, ("input", "noise")), inputs.time)
    )
    if isinstance(noise, sympy.MatrixBase) and noise.shape == (A.rows, 1):
        noise = sympy.diag(*noise)
    request.announce("finding the closed form")
    system = SampledSystem(A, sympy.zeros(A.rows, 1) if B is None else B, step, noise)
    answers = dict(zip(("Ad", "Bd", "Qd"), system.matrices(request.form), strict=False))
    if B is None:
        del answers["Bd"]
    joint = "_" if request.options.format == "latex" else ""
    items = [Item(sympy.Symbol(joint.join(name)), request.rounded(value)) for name, value in answers.items()]
    return Report(items, _conditions(system, list(answers.values()), request), step, is_mapping=True)


def _conditions(
    problem: Any, answers: list[Any], request: Request, time: Expr | None = None
) -> list[sympy.Ne]:
    request.announce("finding the conditions")
    if request.form is Form.GENERIC:
        return as_inequalities(problem.nonzero())
    return nonzero_denominators([*request.given, *answers], time)
