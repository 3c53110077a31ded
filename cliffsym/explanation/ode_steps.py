"""The steps to a differential equation's solution: its first-order form, e^{At}, and the integral."""

from dataclasses import replace
from typing import Any

import sympy
from sympy import Expr, S

from cliffsym.answers.answer import Form
from cliffsym.explanation.derivation import explain
from cliffsym.explanation.steps import needed, steps_of
from cliffsym.matrix_types.linear_combinations import LinearCombination
from cliffsym.writing.display.layout import names_shown
from cliffsym.writing.display.naming import Names
from cliffsym.writing.display.notation import Abbreviation, InOrder, Phrase, Primed
from cliffsym.writing.report import Item, Report, names_used


def with_ode_steps(problem: Any, report: Report, form: Form = Form.GENERIC) -> Report:
    """The report of the problem's solution, after the steps that lead to it."""
    system, t = problem.first_order(), problem.time
    if not system.matrix:
        return report
    given = [*system.matrix, *system.forcing, *(system.start or ()), *(system.states or ()), t]
    taken = names_shown(report) | names_used(given)
    names = Names(taken)
    label: Any = report.items[0].label
    state = label.name if system.states is None else names.claim("u", "y", "w")
    forcing, start, tau = names.claim("f", "g", "b"), names.claim(f"{state}_0"), names.claim("tau", "s")
    taken |= {state, forcing, start, tau}
    A, u_0 = Abbreviation(Names(taken).claim(*"AMB")), Abbreviation(start)
    u, f = sympy.Function(state), sympy.Function(forcing)
    is_forced = any(value != 0 for value in system.forcing)
    slope = LinearCombination(InOrder(A, u(t)), *[f(t)] * is_forced)
    items = [Item(Primed(u(t), S.One), slope, "As a system of first order, the problem is")]
    if system.states is not None:
        states = [Primed(s.expr, S(s.derivative_count)) if s.is_Derivative else s for s in system.states]
        items.append(Item(u(t), sympy.ImmutableMatrix(states)))
    items += [Item(A, system.matrix), *[Item(f(t), system.forcing)] * is_forced]
    if system.start is not None:
        items.append(Item(Phrase("{} = {}", u_0, u(system.origin)), system.start))
    if system.matrix.has(t):
        caption = "The matrix varies with the time, so its exponential does not solve this. The solution is"
    else:
        steps = steps_of(explain(system.matrix, t), form, taken)
        # The exponential of one number needs no derivation.
        items += (
            steps.items
            if system.matrix.rows > 1
            else [steps.items[-1]._replace(caption="Its exponential is")]
        )
        items += needed([c for c in steps.conditions if c not in report.conditions])
        terms = [InOrder(_propagator(A, t - system.origin), u_0)]
        if is_forced:
            s = sympy.Symbol(tau)
            terms.append(sympy.Integral(InOrder(_propagator(A, t - s), f(s)), (s, system.origin, t)))
        items.append(
            Item(u(t), LinearCombination(*terms), "By variation of constants," if is_forced else "So")
        )
        caption = (
            "That is" if system.start is not None else "With the start that meets the conditions, that is"
        )
    first, *others = report.items
    return replace(report, items=[*items, first._replace(caption=first.caption or caption), *others])


def _propagator(A: Expr, elapsed: Expr) -> Expr:
    return sympy.exp(A * elapsed, evaluate=False)
