"""Shows the switches of a forced response in the order of time, and with one kind of step."""

from collections.abc import Sequence
from typing import Any

import sympy
from sympy import Expr, Heaviside, S

from cliffsym.expressions.stand_ins import StandIn
from cliffsym.writing.report import distinct_parts
from cliffsym.writing.sharing import rewritten


class Lag(StandIn):
    """The time since a switch. sympy would write exp(-0.9*(t - 900)) as 6e351*exp(-0.9*t)."""

    is_commutative = True

    def plain(self) -> Expr:
        return self.args[0]


def scaled_lag(number: Expr, elapsed: Expr) -> Expr:
    return number * (Lag(elapsed) if elapsed.is_Add and number.is_Number and number != 1 else elapsed)


def with_lags(values: Sequence[Expr]) -> list[Expr]:
    """Beside the step Heaviside(x), a multiple of x keeps x whole.

    There Max(0, x), which only keeps numbers from overflowing, is x too.
    """

    def plain(product: Any, factors: list[Any]) -> Expr | None:
        steps = {f.args[0] for f in factors if isinstance(f, Heaviside)} if product.is_Mul else None
        if not steps:
            return None
        guards = {sympy.Max(0, elapsed, evaluate=False): elapsed for elapsed in steps}

        def opened(part: Any, _: list[Any]) -> Expr | None:
            number, rest = part.as_coeff_Mul() if part.is_Mul else (S.One, part)
            if rest in guards:
                return scaled_lag(number, guards[rest])
            if isinstance(part, sympy.exp | sympy.cos | sympy.sin) and part.args[0].is_Add:
                for elapsed in steps:
                    if (number := _ratio(part.args[0], elapsed)) is not None:
                        return part.func(scaled_lag(number, elapsed))
            return None

        return sympy.Mul(*rewritten(factors, opened))

    return rewritten(values, plain)


def _ratio(total: Expr, other: Expr) -> Expr | None:
    """The number by which each term of one sum is that of the other, if there is one."""
    ours, theirs = total.as_coefficients_dict(), other.as_coefficients_dict()
    ratios = {ours[term] / theirs[term] for term in ours} if ours.keys() == theirs.keys() else set()
    return ratios.pop() if len(ratios) == 1 else None


def cases_as_steps(values: Sequence[Expr], times: set[Expr]) -> list[Expr]:
    """The values with steps in place of each Piecewise whose conditions are t < a, t < b, ..."""

    def stepped(cases: Any, pairs: list[Any]) -> Expr | None:
        if not isinstance(cases, sympy.Piecewise) or pairs[-1].cond is not sympy.true:
            return None
        if not all(getattr(when, "rel_op", "") in ("<", ">") and when.lts in times for _, when in pairs[:-1]):
            return None
        terms, reached = [], S.One
        for value, before in pairs[:-1]:
            step = Heaviside(before.lts - before.gts, 1)
            terms.append(value * reached * (1 - step))
            is_later = isinstance(reached, Heaviside) and (reached.args[0] - step.args[0]).is_nonnegative
            reached = step if is_later else reached * step
        return sympy.Add(*terms, pairs[-1].expr * reached)

    return rewritten(values, stepped)


def with_one_kind_of_step(values: Sequence[Expr]) -> list[Expr]:
    """Beside steps, cases in time become steps too.

    Beside steps that are 1 at their jump, so is each step whose term starts from 0 there.
    """
    lags = [part.args[0] for part in distinct_parts(values) if isinstance(part, Heaviside)]
    if not lags:
        return list(values)
    values = cases_as_steps(values, {term for lag in lags for term in sympy.Add.make_args(lag)})
    if not any(isinstance(part, Heaviside) and part.args[1] == 1 for part in distinct_parts(values)):
        return list(values)

    def closed(product: Any, factors: list[Any]) -> Expr | None:
        steps = [f for f in factors if isinstance(f, Heaviside) and f.args[1] != 1] if product.is_Mul else []
        if len(steps) != 1:
            return None
        elapsed, rest = steps[0].args[0], sympy.Mul(*(f for f in factors if f is not steps[0]))
        return (
            rest * Heaviside(elapsed, 1)
            if rest.xreplace({Lag(elapsed): S.Zero}).subs(elapsed, 0) == 0
            else None
        )

    return rewritten(values, closed)


def in_order_of_time(terms: list[Expr]) -> list[Expr]:
    """The terms with no switch, and then the others. A symbolic time is placed as if its symbols were 1."""

    def start(term: Expr) -> float:
        steps = (f for f in sympy.Mul.make_args(term) if isinstance(f, Heaviside | sympy.DiracDelta))
        times = (-step.args[0].xreplace(dict.fromkeys(step.free_symbols, S.One)) for step in steps)
        return max((float(time) for time in times if time.is_comparable), default=-float("inf"))

    return sorted(terms, key=start)
