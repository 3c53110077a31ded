"""Forcing terms that solve a linear system themselves, and so can join the matrix as further states."""

import math
from collections import defaultdict
from collections.abc import Mapping

import sympy
from sympy import Expr, S
from sympy.simplify.fu import TR8

from cliffsym.matrices import Entries

Vector = dict[int, Expr]
# t**power / power! * exp(rate t) * (cos, or sin if the flag is set)(frequency t)
Signal = tuple[Expr, Expr, int, bool]


def split_forcing(forcing: Vector, t: Expr) -> tuple[dict[Signal, Vector], Vector]:
    """The weight of each signal in each row, and what is left."""
    signals: dict[Signal, Vector] = defaultdict(dict)
    rest: Vector = {}
    for row, value in forcing.items():
        for term in sympy.Add.make_args(_as_sum_of_signals(value, t)):
            found = _signals(term, t)
            if found is None:
                rest[row] = rest.get(row, S.Zero) + term
            for signal, weight in found or ():
                signals[signal][row] = signals[signal].get(row, S.Zero) + weight
    return signals, rest


def _as_sum_of_signals(value: Expr, t: Expr) -> Expr:
    """Hyperbolic functions become exponentials, and products of sines become sums."""
    value = value.replace(
        lambda part: isinstance(part, sympy.sinh | sympy.cosh) and part.has(t),
        lambda part: part.rewrite(sympy.exp),
    )
    waves = {wave for wave in value.atoms(sympy.sin, sympy.cos) if wave.has(t)}
    constants = {
        wave: sympy.Dummy()
        for wave in value.atoms(sympy.sin, sympy.cos) - waves
        if not any(w.has(wave) for w in waves)
    }
    value, previous = sympy.expand(value.xreplace(constants), power_exp=False, deep=False), None
    while value != previous:
        previous, value = value, sympy.expand(TR8(value), power_exp=False, log=False, power_base=False)
    return value.xreplace({dummy: wave for wave, dummy in constants.items()})


def _signals(term: Expr, t: Expr) -> list[tuple[Signal, Expr]] | None:
    weight, rate, power, waves = S.One, S.Zero, 0, []
    for factor in sympy.Mul.make_args(term):
        base, exponent = factor.as_base_exp()
        if not factor.has(t):
            weight *= factor
        elif base == t and exponent.is_Integer and exponent > 0:
            power += int(exponent)
        elif not base.has(t) and not (slope := exponent.diff(t)).has(t):
            weight, rate = weight * base ** exponent.subs(t, 0), rate + slope * sympy.log(base)
        elif isinstance(factor, sympy.sin | sympy.cos) and not factor.args[0].diff(t).has(t):
            waves.append(factor)
        else:
            return None
    if len(waves) > 1 or any(not part.args[0].is_polynomial(t) for part in waves):
        return None
    weight *= math.factorial(power)
    if not waves:
        return [((rate, S.Zero, power, False), weight)]
    frequency, phase = waves[0].args[0].diff(t), waves[0].args[0].subs(t, 0)
    shares = (
        (sympy.cos(phase), -sympy.sin(phase))
        if isinstance(waves[0], sympy.cos)
        else (sympy.sin(phase), sympy.cos(phase))
    )
    return [
        ((rate, frequency, power, bool(is_sine)), weight * share)
        for is_sine, share in enumerate(shares)
        if share != 0
    ]


def with_signal_states(
    system: Entries, start: Vector, signals: Mapping[Signal, Vector]
) -> tuple[Entries, Vector]:
    values, state = dict(system.values), dict(start)
    index: dict[Signal, int] = {}
    for rate, frequency, top, _ in signals:
        for power in range(top + 1):
            for is_sine in (False, True) if frequency != 0 else (False,):
                index.setdefault((rate, frequency, power, is_sine), system.size + len(index))
    for signal, at in index.items():
        rate, frequency, power, is_sine = signal
        values |= {(row, at, 0): weight for row, weight in signals.get(signal, {}).items()}
        values[at, at, 0] = rate
        if frequency != 0:
            values[at, index[rate, frequency, power, not is_sine], 0] = frequency if is_sine else -frequency
        if power:
            values[at, index[rate, frequency, power - 1, is_sine], 0] = S.One
        elif not is_sine:
            state[at] = S.One
    return Entries(
        (system.size + len(index),) * 2, {place: v for place, v in values.items() if v != 0}, False
    ), state
