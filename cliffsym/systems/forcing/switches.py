"""Takes a switched function of time apart: into smooth pieces between its switches, and impulses."""

import math
from collections.abc import Iterator
from contextlib import suppress
from functools import reduce
from itertools import combinations
from typing import Any, NamedTuple

import sympy
from sympy import Expr, S
from sympy.core.relational import Relational
from sympy.logic.boolalg import Boolean

from cliffsym.errors import InputError, UndecidedError
from cliffsym.expressions.definite_integrals import STAIRCASES
from cliffsym.expressions.modes import Mode, straight_line, summed
from cliffsym.limits import MAX_STATES
from cliffsym.rings.conjugation import is_complex
from cliffsym.rings.symmetric_functions import is_rational_in
from cliffsym.systems.forcing.linear_terms import NonlinearTerm, linear_terms
from cliffsym.systems.forcing.signals import signals_in
from cliffsym.systems.forcing.windows import (
    ALWAYS,
    Pieces,
    Window,
    added,
    as_steps,
    is_before,
    multiplied,
    overlap,
    partition,
)

SWITCHES = (sympy.Heaviside, sympy.sign, sympy.Abs, sympy.Piecewise, sympy.Max, sympy.Min)
# Which of the sides below, at and above 0 satisfy each relation.
_SIDES = {"<": [0], "<=": [0, 1], "==": [1], "!=": [0, 2], ">=": [1, 2], ">": [2]}


class Impulse(NamedTuple):
    """A derivative of the unit impulse at a time."""

    time: Expr
    order: int


class _UnlistedSwitches(Exception):
    """The switches are infinitely many, or their times have no formula."""


def pieces_of(value: Expr, t: Expr) -> Pieces:
    """The value on windows. Switches whose times can't be listed, as in sign(sin(t)), stay in the pieces."""
    if not (value.has(t) and value.has(*SWITCHES)):
        return summed([(ALWAYS, value)])
    if value.is_Add:
        return added(pieces_of(term, t) for term in value.args)
    if value.is_Mul:
        return reduce(multiplied, (pieces_of(factor, t) for factor in value.args))
    if isinstance(value, SWITCHES):
        try:
            return _of_switch(value, t)
        except _UnlistedSwitches:
            return {ALWAYS: value}
    if not (value.is_Pow or value.is_Function) or not all(isinstance(part, Expr) for part in value.args):
        return {ALWAYS: value}
    cases: list[tuple[Window, tuple[Expr, ...]]] = [(ALWAYS, ())]
    for argument in value.args:
        parts = partition(pieces_of(argument, t))
        cases = [(both, (*got, part)) for a, got in cases for b, part in parts if (both := overlap(a, b))]
    results = summed((window, value.func(*arguments)) for window, arguments in cases)
    # 1 / Heaviside(t) has a value only where a factor beside it may be on.
    return {ALWAYS: value} if any(v.has(S.ComplexInfinity, S.NaN) for v in results.values()) else results


def impulses_in(value: Expr, t: Expr) -> tuple[dict[Impulse, Expr], Expr]:
    """The constant weight of each impulse, and the value without them."""

    def holds_impulse(part: Expr) -> bool:
        if isinstance(part, sympy.Integral) or not part.has(sympy.DiracDelta):
            return False
        return part.has(t) if isinstance(part, sympy.DiracDelta) else any(map(holds_impulse, part.args))

    try:
        terms = linear_terms(value, holds_impulse, lambda p: isinstance(p, sympy.DiracDelta) and p.has(t))
    except NonlinearTerm as error:
        raise InputError(f"{error.term} has no meaning; an impulse can only be a factor, once") from None
    rest = terms.pop(S.One, S.Zero)
    return summed(item for delta, factor in terms.items() for item in _impulses(delta, factor, t)), rest


def derivative(value: Expr, t: Expr) -> Expr:
    """The derivative with an impulse at each jump, which sympy leaves out for a Piecewise."""
    if not value.has(t):
        return S.Zero
    if sums := [total for total in value.atoms(sympy.Sum) if total.has(t)]:
        with suppress(NonlinearTerm):
            parts = linear_terms(value, lambda part: part.has(*sums), sums.__contains__)
            own = derivative(parts.pop(S.One, S.Zero), t)
            return sum((sympy.Sum(derivative(w * s.function, t), *s.limits) for s, w in parts.items()), own)
    impulses, rest = impulses_in(value, t)
    terms = [weight * sympy.DiracDelta(t - time, order + 1) for (time, order), weight in impulses.items()]
    for time, step in as_steps(pieces_of(rest, t)).items():
        if any(call.has(t) for call in step.atoms(*SWITCHES, *STAIRCASES)):
            raise UndecidedError(
                f"the equations need the derivative of {step}, whose jumps can't be listed; "
                "write it as a sum of Heaviside steps"
            )
        if time is S.NegativeInfinity:
            terms.append(step.diff(t))
        else:
            terms += [
                step.diff(t) * sympy.Heaviside(t - time),
                step.subs(t, time) * sympy.DiracDelta(t - time),
            ]
    return sympy.Add(*terms)


def value_before(value: Expr, t: Expr, time: Expr) -> Expr:
    """The value just before the time."""
    if not value.has(t):
        return value
    steps = as_steps(pieces_of(impulses_in(_sums_from_the_left(value, t), t)[1], t))
    gates = {start: S.One if start.is_infinite else is_before(start, time) for start in steps}
    values = ((gate, from_the_left(steps[start], t)) for start, gate in gates.items() if gate != 0)
    return sympy.Add(*(gate * smooth.subs(t, time) for gate, smooth in values))


def from_the_left(value: Expr, t: Expr) -> Expr:
    """The same function, but with the value from before at each switch whose argument is a straight line."""

    def direction(trigger: Expr) -> int:
        slope = line[0] if (line := straight_line(trigger, t)) else S.Zero
        return 1 if slope.is_positive else -1 if slope.is_negative else 0

    def turned(part: Any) -> Any:
        if isinstance(part, Relational):
            side = direction(part.gts - part.lts) if part.rel_op not in ("==", "!=") else 0
            return (sympy.Lt if side > 0 else sympy.Le)(part.lts, part.gts, evaluate=False) if side else part
        if not (side := direction(part.args[0])):
            return part
        if isinstance(part, sympy.floor):
            return sympy.ceiling(part.args[0]) - 1 if side > 0 else part
        return sympy.Heaviside(part.args[0], int(side < 0)) if isinstance(part, sympy.Heaviside) else S.Zero

    parts = value.atoms(Relational, sympy.Heaviside, sympy.floor, sympy.DiracDelta)
    return value.xreplace({part: new for part in parts if (new := turned(part)) is not part})


def _sums_from_the_left(value: Expr, t: Expr) -> Expr:
    return value.xreplace({total: from_the_left(total, t) for total in value.atoms(sympy.Sum)})


def _impulses(delta: Expr, factor: Expr, t: Expr) -> Iterator[tuple[Impulse, Expr]]:
    trigger, order = delta.args[0], int(delta.args[1]) if len(delta.args) > 1 else 0
    if order > MAX_STATES:
        raise InputError(f"an impulse has the order {order}, past the limit of {MAX_STATES}; use a lower one")
    if line := straight_line(trigger, t):
        times = [-line[1] / line[0]]
    else:
        refusal = UndecidedError(f"can't list the impulses of {delta}; write each as DiracDelta({t} - time)")
        try:
            times = _crossings(trigger, t)[1]
        except _UnlistedSwitches:
            raise refusal from None
        if order or any(trigger.diff(t).subs(t, time).is_zero is not False for time in times):
            raise refusal
    for time in times:
        slope = line[0] if line else trigger.diff(t).subs(t, time)
        scale = S.One if slope is S.One else 1 / (abs(slope) * slope**order)
        for count in range(order + 1):
            height = (factor.diff(t, count) if count else factor).subs(t, time) if factor.has(t) else factor
            if height.has(S.NaN, S.ComplexInfinity, S.Infinity, S.NegativeInfinity, sympy.DiracDelta):
                raise InputError(f"{factor} has no value at the impulse {delta}; give a finite weight")
            if not count or factor.has(t):
                yield Impulse(time, order - count), (-1) ** count * math.comb(order, count) * scale * height


def _of_switch(switch: Expr, t: Expr) -> Pieces:
    if isinstance(switch, sympy.Piecewise):
        return _chosen(switch.args, t)
    first, *others = switch.args
    if isinstance(switch, sympy.Max | sympy.Min):
        second = switch.func(*others)
        gap = first - second if isinstance(switch, sympy.Max) else second - first
        trigger, outcomes = gap, (second, second, first)
    elif isinstance(switch, sympy.Abs):
        trigger, outcomes = first, (-first, S.Zero, first)
    elif isinstance(switch, sympy.sign):
        trigger, outcomes = first, (S.NegativeOne, S.Zero, S.One)
    else:
        trigger, outcomes = first, (S.Zero, others[0], S.One)
    sides = _sides(trigger, t)
    return added(multiplied(side, pieces_of(v, t)) for side, v in zip(sides, outcomes, strict=True) if side)


def _chosen(branches: Any, t: Expr) -> Pieces:
    """The first branch whose condition holds. Where none does, nothing is on."""
    found, remaining = [], {ALWAYS: S.One}
    for value, condition in branches:
        holds, fails = _regions(condition, t)
        found.append(multiplied(multiplied(remaining, holds), pieces_of(value, t)))
        remaining = multiplied(remaining, fails)
    return added(found)


def _regions(condition: Boolean, t: Expr) -> tuple[Pieces, Pieces]:
    """The functions that are 1 where the condition holds, and where it fails."""
    if condition in (S.true, S.false):
        return ({ALWAYS: S.One}, {}) if condition else ({}, {ALWAYS: S.One})
    if isinstance(condition, Relational):
        sides, chosen = _sides(condition.lhs - condition.rhs, t), _SIDES[condition.rel_op]
        return added(sides[n] for n in chosen), added(sides[n] for n in range(3) if n not in chosen)
    if isinstance(condition, sympy.Contains) and isinstance(condition.args[1], sympy.Interval):
        return _regions(condition.args[1].as_relational(condition.args[0]), t)
    if isinstance(condition, sympy.And | sympy.Or):
        # An Or fails where an And would hold.
        turn = 1 if isinstance(condition, sympy.And) else -1
        every: Pieces = {ALWAYS: S.One}
        otherwise: Pieces = {}
        for part in condition.args:
            same, other = _regions(part, t)[::turn]
            every, otherwise = multiplied(every, same), added([otherwise, multiplied(every, other)])
        return (every, otherwise) if turn == 1 else (otherwise, every)
    if isinstance(condition, Boolean) and (plain := sympy.to_nnf(condition, simplify=False)) != condition:
        return _regions(plain, t)
    raise _UnlistedSwitches


def _sides(trigger: Expr, t: Expr) -> list[Pieces]:
    """The functions that are 1 where the trigger is below 0, at 0 for a while, and above 0."""
    if is_complex(trigger):
        raise _UnlistedSwitches
    sides: list[list[tuple[Window, Expr]]] = [[], [], []]
    for window, smooth in partition(pieces_of(trigger, t)):
        last, times = _crossings(smooth, t)
        if last.is_Rational:
            below, above = S(int(last.p < 0)), S(int(last.p > 0))
        else:
            below, above = sympy.Heaviside(-last, 0), sympy.Heaviside(last, 0)
        sides[1].append((window, S.Zero if times else 1 - below - above))
        signs = {window: S.One}
        for time in times:
            signs = multiplied(signs, {Window(stop=time): S.NegativeOne, Window(start=time): S.One})
        for part, sign in signs.items():
            sides[0].append((part, below if sign > 0 else above))
            sides[2].append((part, above if sign > 0 else below))
    return [summed(side) for side in sides]


def _crossings(value: Expr, t: Expr) -> tuple[Expr, list[Expr]]:
    """A constant with the sign that the value has in the end, and the times at which that sign changes."""
    if line := straight_line(value, t):
        slope, offset = line
        return (offset, []) if slope == 0 else (slope, [-offset / slope])
    real = sympy.Dummy(real=True)
    on_axis = value.xreplace({t: real})
    if on_axis.is_positive or on_axis.is_negative:
        return S.One if on_axis.is_positive else S.NegativeOne, []
    if value.is_Mul or (value.is_Pow and value.exp.is_Integer):
        factors = value.args if value.is_Mul else [value.base] * (2 - int(value.exp) % 2)
        signs, times = zip(*(_crossings(factor, t) for factor in factors), strict=True)
        return sympy.Mul(*signs), [time for found in times for time in found]
    if is_rational_in(value, t):
        factored = sympy.factor(value, t)
        return _of_polynomial(sympy.Poly(value, t)) if factored.is_Add else _crossings(factored, t)
    # a exp(b t) + c exp(d t)
    for (first, a), (second, c) in combinations((signals := signals_in(value, t) or {}).items(), 2):
        is_plain = all(signal == Mode(rate=signal.rate) for signal in signals)
        if len(signals) == 2 and is_plain and (-c / a).is_positive:
            return a * (first.rate - second.rate), [sympy.log(-c / a) / (first.rate - second.rate)]
    raise _UnlistedSwitches


def _of_polynomial(polynomial: sympy.Poly) -> tuple[Expr, list[Expr]]:
    if polynomial.domain.is_ZZ or polynomial.domain.is_QQ:
        return polynomial.LC(), polynomial.real_roots()
    roots = sympy.roots(polynomial, multiple=True) if polynomial.degree() == 2 else []
    if not roots or any(root.is_real is None for root in roots):
        raise _UnlistedSwitches
    return polynomial.LC(), [root for root in roots if root.is_real]
