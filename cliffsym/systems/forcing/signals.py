"""Functions of time that solve a linear system themselves, and so can join a matrix as further states."""

import math
from collections import defaultdict
from collections.abc import Mapping
from functools import lru_cache
from typing import NamedTuple, TypeAlias

import sympy
from sympy import Expr, S

from cliffsym.errors import InputError
from cliffsym.expressions.modes import Mode, Modes, in_carrier_order, modes_in, straight_line, summed
from cliffsym.expressions.residue_sums import SumOfResidues
from cliffsym.expressions.root_sums import SumOverRoots
from cliffsym.limits import MAX_STATES
from cliffsym.matrix_types.entries import Entries
from cliffsym.rings.conversion import normalized
from cliffsym.rings.symmetric_functions import coefficients_of, is_rational_in

Vector: TypeAlias = dict[int, Expr]


class Carrier(NamedTuple):
    """A derivative of the function whose Laplace transform is 1 / q. It stands for the modes of a root sum.

    `coefficients` are those of the monic q, from the constant one on and without the leading 1.
    """

    coefficients: tuple[Expr, ...]
    order: int


# A column of forcing: the weight of each mode in each row.
Drive: TypeAlias = dict[tuple[int, Mode], Expr]


def signals_in(value: Expr, t: Expr) -> Modes | None:
    """The value as a sum of modes, with carriers for its sums over roots; None if it is not one."""
    return modes_in(value, t, _of_root_sum)


def split_signals(value: Expr, t: Expr) -> tuple[Expr, Expr]:
    """The terms that are sums of signals, and the others."""
    if signals_in(value, t) is not None:
        return value, S.Zero
    terms = sympy.Add.make_args(multiplied_out(value, t))
    closed, rest = sympy.sift(terms, lambda term: signals_in(term, t) is not None, binary=True)
    return sympy.Add(*closed), sympy.Add(*rest)


def multiplied_out(value: Expr, t: Expr) -> Expr:
    """The value without sums that hold t as factors. Constants and the arguments of functions stay whole."""
    if not (value.is_Add or value.is_Mul) or not value.has(t):
        return value
    parts = [multiplied_out(part, t) for part in value.args]
    if value.is_Add:
        return sympy.Add(*parts)
    terms = [S.One]
    for part in parts:
        terms = [a * b for a in terms for b in (sympy.Add.make_args(part) if part.has(t) else [part])]
    return sympy.Add(*terms)


def by_constants(value: Expr, t: Expr) -> Expr:
    """The value with each constant factor once, before the sum of all that it multiplies."""
    groups = []
    for term in sympy.Add.make_args(multiplied_out(value, t)):
        constant, varying = term.as_independent(t, as_Add=False)
        number, constant = constant.as_coeff_Mul()
        groups.append((constant, number * sympy.powsimp(varying, combine="exp")))
    return sympy.Add(*(constant * varying for constant, varying in summed(groups).items()))


def with_signal_states(system: Entries, start: Vector, drive: Drive) -> tuple[Entries, Vector]:
    """The matrix and the start of a system without forcing, whose first states solve the forced one."""
    signals = list(dict.fromkeys(signal for _, signal in drive))
    slopes: dict[Mode, Modes] = {}
    for signal in signals:  # grows until it is closed under differentiation
        if len(slopes) == 2 * MAX_STATES:
            raise InputError(
                f"the forcing needs more than {2 * MAX_STATES} states, one for each power of the time and "
                "each wave; lower its degree, or write a series as a Sum with a symbol for its end"
            )
        slopes[signal] = _derivative(signal)
        signals += [other for other in slopes[signal] if other not in signals]
    index = {signal: system.size + number for number, signal in enumerate(signals)}
    divisors = _divisors(drive)
    values, state = dict(system.values), dict(start)
    for (row, signal), weight in drive.items():
        values[row, index[signal], 0] = weight * divisors[_family(signal)]
    for signal, at in index.items():
        values |= {(at, index[other], 0): weight for other, weight in slopes[signal].items()}
        is_lit = all(carrier.order == len(carrier.coefficients) - 1 for carrier in signal.carriers)
        if is_lit and not (signal.power or signal.is_sine):
            state[at] = 1 / divisors[_family(signal)]
    return Entries((system.size + len(index),) * 2, values, False), state


@lru_cache(maxsize=256)
def _of_root_sum(total: Expr, t: Expr) -> Modes | None:
    """The sum solves q(d/dt) f = 0, so its first derivatives at 0 give its Laplace transform p / q."""
    if not isinstance(total, SumOverRoots | SumOfResidues) or (q := _annihilator(total, t)) is None:
        return None
    derivatives = [total]
    while len(derivatives) < len(q) - 1:
        derivatives.append(derivatives[-1].diff(t))
    start = [derivative.subs(t, 0) for derivative in derivatives]
    if any(value.has(S.NaN, S.ComplexInfinity) for value in start):
        return None
    p = {j: sympy.Add(*(c * f for c, f in zip(q[j + 1 :], start, strict=False))) for j in range(len(start))}
    if not any(value.has(SumOverRoots, SumOfResidues) for value in start):
        p = normalized(p)
    return summed((Mode(carriers=(Carrier(tuple(q[:-1]), j),)), weight) for j, weight in p.items())


def _annihilator(total: Expr, t: Expr) -> list[Expr] | None:
    """The coefficients of a monic polynomial that has the rates of the sum as roots, often enough."""
    if isinstance(total, SumOverRoots):
        polynomial, r, body = total.expr, total.variable, total.fun.expr
    else:
        function, scale, top, polynomial, r = total.parts
        body = function(scale * r) * top
    modes = None if polynomial.has(t) else signals_in(body, t)
    if modes is None or any(mode.frequency != 0 or mode.carriers for mode in modes):
        return None
    x, product = sympy.Dummy("x"), S.One
    *lower, leading = coefficients_of(polynomial, r)
    for rate in {mode.rate for mode in modes}:
        if not is_rational_in(rate, r) or (line := straight_line(rate, r)) is None:
            return None
        scale, shift = line
        terms = (c / leading * scale ** (len(lower) - k) * (x - shift) ** k for k, c in enumerate(lower))
        count = 1 + max(mode.power for mode in modes if mode.rate == rate)
        product *= sympy.Add((x - shift) ** len(lower), *terms) ** count
    found = normalized(
        dict(enumerate(coefficients_of(multiplied_out(sympy.expand_multinomial(product), x), x)))
    )
    return [found.get(power, S.Zero) for power in range(max(found) + 1)]


def _derivative(signal: Mode) -> Modes:
    power, rate, frequency, is_sine, carriers, _ = signal
    terms = [
        (signal, rate),
        (signal._replace(power=power - 1), sympy.Integer(power)),
        (signal._replace(is_sine=not is_sine), frequency if is_sine else -frequency),
    ]
    for place, (coefficients, order) in enumerate(carriers):
        is_last = order == len(coefficients) - 1
        for other, weight in enumerate(-c for c in coefficients) if is_last else [(order + 1, S.One)]:
            changed = (*carriers[:place], Carrier(coefficients, other), *carriers[place + 1 :])
            terms.append((signal._replace(carriers=in_carrier_order(changed)), weight))
    return summed(terms)


def _family(signal: Mode) -> object:
    """What a signal shares with its derivatives."""
    return signal.rate, signal.frequency, tuple(carrier.coefficients for carrier in signal.carriers)


def _divisors(drive: Drive) -> Mapping[object, Expr]:
    """A common denominator of the weights in each family.

    It goes into the start of their states, since in the matrix every power would multiply it up.
    """
    powers: dict[object, dict[Expr, Expr]] = defaultdict(dict)
    for (_, signal), weight in drive.items():
        found = powers[_family(signal)]
        for factor in (f for term in sympy.Add.make_args(weight) for f in sympy.Mul.make_args(term)):
            if factor.is_Pow and factor.exp.is_Rational and factor.exp < 0 and not factor.is_number:
                found[factor.base] = max(found.get(factor.base, S.Zero), -factor.exp)
    return {
        family: math.prod((base**count for base, count in found.items()), start=S.One)
        for family, found in powers.items()
    }
