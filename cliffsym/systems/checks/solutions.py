"""Holds a solution to its equations and conditions, on each side of each switch and across it.

The equations are taken as the user wrote them, at one point of the parameters. Across a switch they hold
as distributions: each derivative turns a jump into an impulse, and the impulses must balance.
"""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

import flint
import sympy
from flint import acb, arb
from sympy import Expr, S
from sympy.core.function import AppliedUndef

from cliffsym.answers.self_check import mismatch
from cliffsym.rings.samples import Point
from cliffsym.scalars.balls import LAST_BITS, WORKING_BITS, ball, is_nonzero, precision
from cliffsym.systems.checks.expansions import Expansion, Setting
from cliffsym.systems.checks.impulses import Switch
from cliffsym.systems.checks.series import NoValue

# The share of the digits of floats that may be lost, at the first look and at the confirming one.
_LOST, _LOST_AT_MOST = 0.4, 0.6
# Each switch costs two evaluations of the whole answer, so a long schedule is checked at a spread of them.
_MAX_SWITCHES = 8
# A solution may end at a pole, so it is tried soon after its start.
_SOON = 0.0390625
_NEAR_INFINITY, _NEARER_INFINITY, _SMALL_AT_INFINITY = 2**20, 2**1000, 1e-9


@dataclass
class Definition:
    """Expressions that must be zero: the `equations` at all times, and the `conditions`.

    They may call the functions in `solutions`. `given` is all that the user put in, and `order` that of the
    highest derivative. With a `period`, the equations hold from 0 up to it, where the time 0 comes again.
    """

    t: Expr
    origin: Expr
    equations: Sequence[Expr]
    conditions: Sequence[Expr]
    given: Sequence[Expr]
    digits: int | None
    order: int = 1
    solutions: Mapping[Any, Expr] = field(default_factory=dict)
    period: Expr | None = None


def check_solution(definition: Definition) -> bool:
    """Raise if the definition fails; return whether the balls could confirm all of it."""
    definition = _with_short_sums(definition)
    verdicts, _ = _verdicts(definition, WORKING_BITS, _LOST)
    if False in verdicts:
        verdicts, point = _verdicts(definition, LAST_BITS, _LOST_AT_MOST)
        if False in verdicts and point.is_consistent:
            raise mismatch("the solution found", point)
    return all(verdicts)


def check_values(what: str, values: Mapping[Any, Expr], truth: Any, digits: int | None) -> bool:
    """The same for values that `truth(evaluate)` gives as balls, by key. A missing value is zero."""
    for bits, lost in ((WORKING_BITS, _LOST), (LAST_BITS, _LOST_AT_MOST)):
        with _working(bits, 3):
            setting = Setting(sympy.Dummy(), Point(1, real=True), 3, _blur(digits, lost))
            at = setting.beside(acb(0), 1)
            try:
                right = dict(truth(lambda value, at=at: at.series(value)[0]))
                gaps = [at.series(values.get(key, S.Zero))[0] - value for key, value in right.items()]
            except NoValue:
                return False
            if not any(map(is_nonzero, gaps)) or not setting.point.is_consistent:
                return all(gap.is_finite() for gap in gaps)
    raise mismatch(what, setting.point)


@contextmanager
def _working(bits: int, length: int) -> Iterator[None]:
    """flint cuts every series at one length, which the lock on the precision guards too."""
    with precision(bits):
        before, flint.ctx.cap = flint.ctx.cap, length
        try:
            yield
        finally:
            flint.ctx.cap = before


def _blur(digits: int | None, lost: float) -> acb | None:
    return None if digits is None else acb(arb(1, 10.0 ** -min(300, digits * (1 - lost))))


def _with_short_sums(definition: Definition) -> Definition:
    """The end of a sum must be a whole number, whatever its symbol is declared to be."""
    sums = (total for value in definition.given if not value.is_Atom for total in value.atoms(sympy.Sum))
    ends = {end for total in sums for _, *ends in total.limits for end in sympy.Tuple(*ends).free_symbols}
    if not (values := {end: S(3) for end in ends if not end.is_integer and end != definition.t}):
        return definition
    changed = {
        name: [value.xreplace(values) for value in getattr(definition, name)]
        for name in ("equations", "conditions")
    }
    solutions = {function: value.xreplace(values) for function, value in definition.solutions.items()}
    return Definition(**{**vars(definition), **changed, "solutions": solutions})


def _verdicts(definition: Definition, bits: int, lost: float) -> tuple[set[bool | None], Point]:
    t, length = definition.t, max(definition.order + 2, 3)
    calls = (call for value in definition.given if not value.is_Atom for call in value.atoms(AppliedUndef))
    inputs = frozenset(call.func for call in calls if call.has(t))
    with _working(bits, length):
        blur = _blur(definition.digits, lost)
        setting = Setting(t, Point(1, real=True), length, blur, definition.solutions, inputs)
        return set(_Check(definition, setting).verdicts()), setting.point


class _Check:
    def __init__(self, definition: Definition, setting: Setting) -> None:
        self._definition, self._setting = definition, setting
        self._switches: list[acb] = []

    def verdicts(self) -> Iterator[bool | None]:
        """One for each expression at each moment: False if a ball excludes zero, and None without one."""
        definition, setting = self._definition, self._setting
        origin = ball(definition.origin, setting.point)
        if not origin.is_finite():
            yield None
            return
        yield from self._beside(setting.beside(origin + self._step(), 1))
        yield from map(self._of_condition, definition.conditions)
        if definition.period is not None:
            yield from self._across(setting.beside(ball(definition.period, setting.point), -1), origin)
        visited = [] if definition.period is None else [origin]
        while len(visited) < _MAX_SWITCHES and (waiting := self._waiting(visited)):
            # From both ends inwards: the last switch shows what all earlier ones have left behind.
            visited.append(time := waiting[-(len(visited) % 2)])
            yield from self._across(setting.beside(time, -1), time)
        if visited and definition.period is None:
            yield from self._beside(setting.beside(max(visited, key=_position) + _SOON, 1))

    def _step(self) -> acb:
        period = self._definition.period
        return acb(_SOON) * (1 if period is None else ball(period, self._setting.point))

    def _waiting(self, visited: list[acb]) -> list[acb]:
        times = [time for time in self._switches if not any(map(time.overlaps, visited))]
        t = self._definition.t
        times = [
            time
            for time in times
            if not ((t.is_nonnegative and not time.real > 0) or (t.is_nonpositive and not time.real < 0))
        ]
        if (period := self._definition.period) is not None:
            times = [time for time in times if 0 < time.real < ball(period, self._setting.point).real]
        return sorted(times, key=_position)

    def _of_condition(self, condition: Expr) -> bool | None:
        def at_infinity(time: int) -> acb:
            self._setting.moments |= {
                sign * S.Infinity: self._setting.beside(acb(sign * time), 1) for sign in (1, -1)
            }
            return self._setting.beside(acb(0), 1).series(condition)[0]

        try:
            if not condition.has(S.Infinity, S.NegativeInfinity):
                return _is_zero(self._setting.before(self._definition.origin).series(condition)[0])
            if abs(at_infinity(_NEARER_INFINITY)) < _SMALL_AT_INFINITY:
                return True
            return False if abs(at_infinity(_NEAR_INFINITY)) > _SMALL_AT_INFINITY else None
        except NoValue:
            return None

    def _beside(self, at: Expansion) -> Iterator[bool | None]:
        for equation in self._definition.equations:
            try:
                yield _is_zero(at.series(equation)[0])
            except NoValue:
                yield None
        self._switches += [at.time + distance for distance in at.switches if distance.is_finite()]

    def _across(self, before: Expansion, time: acb) -> Iterator[bool | None]:
        after = self._setting.beside(time, 1)
        yield from (*self._beside(before), *self._beside(after))
        switch = Switch(self._setting, before, after)
        for equation in self._definition.equations:
            try:
                yield from map(_is_zero, switch.impulses(equation).values())
            except NoValue:
                yield None


def _is_zero(value: acb) -> bool | None:
    return value.contains(0) if value.is_finite() else None


def _position(time: acb) -> float:
    return float(time.real.mid())
