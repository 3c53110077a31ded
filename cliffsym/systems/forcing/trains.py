"""Finds forcing that repeats for ever: an endless Sum of delayed copies, or a function of Mod or floor."""

from typing import Any, NamedTuple

import sympy
from sympy import Expr, S

from cliffsym.errors import InputError
from cliffsym.expressions.definite_integrals import STAIRCASES, switch_triggers
from cliffsym.expressions.modes import straight_line
from cliffsym.systems.forcing.signals import signals_in
from cliffsym.systems.forcing.switches import SWITCHES, impulses_in, pieces_of
from cliffsym.systems.forcing.windows import as_steps

# The number of a copy.
COPY = sympy.Dummy("n", integer=True)
# How many copies or stairs may be written out for one period.
_MAX_COPIES = 64


class Beat(NamedTuple):
    """Copy number n is delayed by n periods. They count from 0 if there is a beginning."""

    period: Expr
    has_beginning: bool


class Train(NamedTuple):
    """`shape` is copy number COPY, before its delay. It is off until its first switch."""

    beat: Beat
    shape: Expr


def may_repeat(value: Expr, t: Expr) -> bool:
    return value.has(*STAIRCASES) or (value.has(*SWITCHES) and bool(_switching_waves(value, t)))


def train_in(term: Expr, t: Expr) -> Train | None:
    """The product as a train, if it is one."""
    sums = [total for total in term.atoms(sympy.Sum) if total.has(t)]
    if not sums:
        return _of_stairs(with_floors(term, t), t)
    is_factor = len(sums) == 1 and sums[0] in sympy.Mul.make_args(term) and len(sums[0].limits) == 1
    return _of_sum(term / sums[0], sums[0], t) if is_factor else None


def on_one_period(value: Expr, t: Expr, period: Expr) -> Expr:
    """The same function for 0 <= t < period, with its stairs and its endless sums written out for that span.

    A train of copies counts as if it had no beginning.
    """
    if not value.has(t):
        return value
    if may_repeat(value, t):
        value = with_floors(value, t)
        value = value.xreplace({s: _stairs_until(s, t, period) for s in value.atoms(sympy.floor) if s.has(t)})
    endless = (s for s in value.atoms(sympy.Sum) if s.has(t) and s.limits[-1][2] is S.Infinity)
    return value.xreplace({total: _copies_until(total, t, period) for total in endless})


def _stairs_until(stairs: Expr, t: Expr, period: Expr) -> Expr:
    line = straight_line(stairs.args[0], t)
    if line is None or not (line[1].is_comparable and (rise := line[0] * period).is_comparable and rise > 0):
        return stairs
    first, last = sympy.floor(line[1]), sympy.ceiling(line[1] + rise) - 1
    levels = range(first + 1, last + 1)
    if len(levels) > _MAX_COPIES:
        return stairs
    return first + sympy.Add(*(sympy.Heaviside(t - (level - line[1]) / line[0], 1) for level in levels))


def _copies_until(total: sympy.Sum, t: Expr, period: Expr) -> Expr:
    if (train := train_in(total, t)) is None:
        return total
    beat, switches = train.beat.period, switches_of(train.shape, t) or []
    count, reach = period / beat, [time / beat for time in switches]
    if train.shape.has(COPY) or not count.is_Integer or not all(part.is_comparable for part in reach):
        raise InputError(f"can't tell which terms of {total} fall in one period; give just those")
    copies = range(-sympy.floor(max(reach)), count - sympy.floor(min(reach)))
    if len(copies) > _MAX_COPIES:
        raise InputError(f"more than {_MAX_COPIES} terms of {total} fall in one period; take a shorter one")
    whole = sympy.Add(*(train.shape.xreplace({t: t - number * beat}) for number in copies))
    deltas = (d for d in whole.atoms(sympy.DiracDelta) if d.args[0].subs(t, period) == 0)
    return whole.xreplace(dict.fromkeys(deltas, S.Zero))


def switches_of(shape: Expr, t: Expr) -> list[Expr] | None:
    """The times of the impulses and steps; None if something is on before them, or they vary by copy."""
    impulses, rest = impulses_in(shape, t)
    times = [*(time for time, _ in impulses), *as_steps(pieces_of(rest, t))]
    return None if not times or any(time.is_infinite or time.has(COPY) for time in times) else times


def with_positive(period: Expr) -> dict[Expr, Expr]:
    """Positive symbols in place of those in the period whose signs are open."""
    symbols = () if period.is_positive else period.free_symbols
    return {s: sympy.Dummy(s.name, positive=True) for s in symbols if s.is_positive is None}


def with_floors(value: Expr, t: Expr) -> Expr:
    """The same function between its switches, with floor for each staircase and each sign of a wave."""
    value = value.xreplace({s: _by_sign_of_wave(s, wave) for s, wave in _switching_waves(value, t).items()})
    changes = {}
    for stairs in (part for part in value.atoms(sympy.ceiling, sympy.frac, sympy.Mod) if part.has(t)):
        top, step = stairs.args if isinstance(stairs, sympy.Mod) else (stairs.args[0], S.One)
        below = sympy.floor(top / step)
        changes[stairs] = below + 1 if isinstance(stairs, sympy.ceiling) else top - step * below
    return value.xreplace(changes)


def _switching_waves(value: Expr, t: Expr) -> dict[Any, Expr]:
    """The switches that follow the sign of one sine or cosine, each with that wave."""
    found = {}
    for switch in value.atoms(sympy.sign, sympy.Abs, sympy.Heaviside, sympy.Max, sympy.Min, sympy.Rel):
        sides = switch.args[:1] if isinstance(switch, sympy.Heaviside) else switch.args
        triggers = [side for side in sides if side != 0]
        wave = triggers[0].as_independent(t, as_Add=False)[1] if len(triggers) == 1 else None
        line = straight_line(wave.args[0], t) if isinstance(wave, sympy.sin | sympy.cos) else None
        if line and line[0].is_positive and line[1].is_real and (triggers[0] / wave).is_real:
            found[switch] = wave
    return found


def _by_sign_of_wave(switch: Any, wave: Expr) -> Any:
    half_turns = wave.args[0] / S.Pi + (S.Half if isinstance(wave, sympy.cos) else 0)
    if switch.is_Relational:
        return switch.xreplace({wave: 1 - half_turns + 2 * sympy.floor(half_turns / 2)})
    sign = S.NegativeOne ** sympy.floor(half_turns)
    up, down = (switch.xreplace({wave: side}) for side in (S.One, S.NegativeOne))
    if isinstance(switch, sympy.sign | sympy.Heaviside):
        return (up + down) / 2 + sign * (up - down) / 2
    return wave * ((up - down) / 2 + sign * (up + down) / 2)


def _of_sum(factor: Expr, total: sympy.Sum, t: Expr) -> Train | None:
    ((index, low, high),) = total.limits
    if high is not S.Infinity or not (low is S.NegativeInfinity or low.is_integer) or low.has(t):
        return None
    body = factor * total.function.subs(index, COPY if low.is_infinite else COPY + low)
    triggers = [*switch_triggers(body, t), *(delta.args[0] for delta in body.atoms(sympy.DiracDelta))]
    for trigger in (trigger for trigger in sympy.ordered(triggers) if trigger.has(COPY) and trigger.has(t)):
        if not (period := -trigger.diff(COPY) / trigger.diff(t)).has(t, COPY):
            return _train(body, t, Beat(period, not low.is_infinite))
    return None


def _of_stairs(term: Expr, t: Expr) -> Train | None:
    stairs = [part for part in sympy.ordered(term.atoms(sympy.floor)) if part.has(t)]
    if not stairs or (line := straight_line(stairs[0].args[0], t)) is None:
        return None
    slope, offset = line
    if slope.is_positive is None and not (1 / slope).is_Symbol:
        return None
    if slope.is_negative:
        return _of_stairs(term.xreplace({stairs[0]: -1 - sympy.floor(-stairs[0].args[0])}), t)
    shifts = {part: sympy.expand(part.args[0] - stairs[0].args[0]) for part in stairs}
    if not all(shift.is_Integer for shift in shifts.values()):
        return None
    start = (COPY - offset) / slope
    cell = sympy.Piecewise((1, (t >= start) & (t < start + 1 / slope)), (0, True))
    body = term.xreplace({part: COPY + shift for part, shift in shifts.items()})
    train = _train(body * cell, t, Beat(1 / slope, False))
    if train is None:
        return None
    # Without a closed form, one integral is shorter than a sum of them.
    pieces = pieces_of(impulses_in(train.shape, t)[1], t)
    return train if all(signals_in(piece, t) is not None for piece in pieces.values()) else None


def _train(copy: Expr, t: Expr, beat: Beat) -> Train | None:
    if not beat.period.xreplace(with_positive(beat.period)).is_positive:
        return None

    def tidy(part: Any) -> Any:
        """The delay must cancel in sight, in each argument."""
        if not part.has(t) or part.is_Atom:
            return part
        if part.is_Relational:
            return part.func(tidy(part.lhs - part.rhs), 0)
        if isinstance(part, Expr) and (line := straight_line(part, t)):
            return line[0] * t + sympy.expand(line[1])
        return part.func(*map(tidy, part.args))

    shape = tidy(copy.xreplace({t: t + COPY * beat.period}))
    return Train(beat, shape) if switches_of(shape.xreplace(with_positive(beat.period)), t) else None
