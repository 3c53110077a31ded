"""Sums of modes: the functions of time that solve a linear system with constant coefficients.

>>> from sympy import cos, exp, symbols
>>> t, k = symbols("t k")
>>> for mode, weight in modes_in(3 * t * exp(-k * t) * cos(2 * t), t).items():
...     print(weight, mode.power, mode.rate, mode.frequency, mode.is_sine)
3 1 -k 2 False
"""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable
from typing import Any, NamedTuple, TypeAlias, TypeVar

import sympy
from sympy import Expr, S

Key = TypeVar("Key")

# A power of a sum that multiplies out to more modes than this is not taken for a sum of modes.
MAX_MODES_OF_A_POWER = 64


class Mode(NamedTuple):
    """other * t**power * exp(rate t) * (cos or sin)(frequency t) * the carriers.

    A carrier stands for a sum over roots that is not written out. `other` is for numerical weights, and
    holds the symbols that such a weight can't.
    """

    power: int = 0
    rate: Expr = S.Zero
    frequency: Expr = S.Zero
    is_sine: bool = False
    carriers: tuple[Any, ...] = ()
    other: Expr = S.One

    def at(self, t: Expr) -> Expr:
        """The formula of a mode without carriers."""
        wave = (sympy.sin if self.is_sine else sympy.cos)(self.frequency * t)
        return t**self.power * sympy.exp(self.rate * t) * wave


# The weight of each mode.
Modes: TypeAlias = dict[Mode, Expr]
Reader: TypeAlias = Callable[[Expr, Expr], Modes | None]


def summed(terms: Iterable[tuple[Key, Expr]]) -> dict[Key, Expr]:
    """The sum of the values under each key, without zeros."""
    found = defaultdict(list)
    for key, value in terms:
        found[key].append(value)
    sums = ((key, values[0] if len(values) == 1 else sympy.Add(*values)) for key, values in found.items())
    return {key: value for key, value in sums if value != 0}


def modes_in(value: Expr, t: Expr, read_carriers: Reader | None = None) -> Modes | None:
    """The value as a sum of modes; None if it is not one. `read_carriers` reads any other part."""
    if not value.has(t):
        return summed([(Mode(), value)])
    if value == t:
        return {Mode(power=1): S.One}
    if value.is_Add or value.is_Mul:
        varying, fixed = sympy.sift(value.args, lambda part: part.has(t), binary=True)
        parts = [{Mode(): value.func(*fixed)}] if fixed else []
        for part in varying:
            if (found := modes_in(part, t, read_carriers)) is None:
                return None
            parts.append(found)
        return _product(*parts) if value.is_Mul else summed(item for part in parts for item in part.items())
    if value.is_Pow and value.exp.is_Integer and value.exp > 0:
        found = modes_in(value.base, t, read_carriers)
        return None if found is None else _power(found, int(value.exp))
    if (found := _of_function(value, t)) is None and read_carriers is not None:
        return read_carriers(value, t)
    return found


def as_exponentials(modes: Modes) -> Modes:
    """The same sum with complex rates in place of cos and sin."""
    terms = []
    for mode, weight in modes.items():
        for side in (1, -1) if mode.frequency != 0 else ():
            rate = mode.rate + side * S.ImaginaryUnit * mode.frequency
            share = -side * S.ImaginaryUnit / 2 if mode.is_sine else S.Half
            terms.append((mode._replace(rate=rate, frequency=S.Zero, is_sine=False), share * weight))
        terms += [(mode, weight)] if mode.frequency == 0 else []
    return summed(terms)


def exponential_terms(value: Expr, t: Expr) -> list[tuple[Expr, int, Expr]] | None:
    """Each term weight * t**power * exp(rate t) as (weight, power, rate); None if there are others."""
    modes = modes_in(value, t)
    if modes is None or any(mode.frequency != 0 for mode in modes):
        return None
    return [(weight, mode.power, mode.rate) for mode, weight in modes.items()]


def term_antiderivative(weight: Expr, power: int, rate: Expr, t: Expr) -> Expr:
    """One of weight * t**power * exp(rate t)."""
    if rate == 0:
        return weight * t ** (power + 1) / (power + 1)
    terms = (math.perm(power, k) * t ** (power - k) / (-rate) ** k for k in range(power + 1))
    return weight * sympy.Add(*terms) * sympy.exp(rate * t) / rate


def straight_line(value: Expr, t: Expr) -> tuple[Expr, Expr] | None:
    """The slope and the value at 0. A constant derivative is not enough, for a step has one too."""
    if value == t:
        return S.One, S.Zero
    if not value.has(t):
        return S.Zero, value
    if value.is_Add and all(lines := [straight_line(term, t) for term in value.args]):
        slopes, offsets = zip(*lines, strict=True)
        return sympy.Add(*slopes), sympy.Add(*offsets)
    if value.is_Mul:
        varying, fixed = sympy.sift(value.args, lambda factor: factor.has(t), binary=True)
        if len(varying) == 1 and (line := straight_line(varying[0], t)):
            return sympy.Mul(*fixed, line[0]), sympy.Mul(*fixed, line[1])
    return None


def in_carrier_order(carriers: tuple[Any, ...]) -> tuple[Any, ...]:
    return carriers if len(carriers) < 2 else tuple(sorted(carriers, key=sympy.default_sort_key))


def _of_function(value: Expr, t: Expr) -> Modes | None:
    base, exponent = value.as_base_exp()
    if not base.has(t):
        line = None if base.is_zero else straight_line(exponent, t)
        return line and {Mode(rate=line[0] * sympy.log(base)): base ** line[1]}
    if not isinstance(value, sympy.sin | sympy.cos | sympy.sinh | sympy.cosh):
        return None
    if (line := straight_line(value.args[0], t)) is None:
        return None
    slope, phase = line
    if isinstance(value, sympy.sinh | sympy.cosh):
        sign = 1 if isinstance(value, sympy.cosh) else -1
        halves = (slope, sympy.exp(phase) / 2), (-slope, sign * sympy.exp(-phase) / 2)
        return summed((Mode(rate=rate), weight) for rate, weight in halves)
    cosine, sine = sympy.cos(phase), sympy.sin(phase)
    shares = (cosine, -sine) if isinstance(value, sympy.cos) else (sine, cosine)
    return summed(_wave(Mode(), slope, bool(is_sine), share) for is_sine, share in enumerate(shares))


def _wave(mode: Mode, frequency: Expr, is_sine: bool, weight: Expr) -> tuple[Mode, Expr]:
    """The mode with this wave, under the one name that it has whatever the sign of the frequency."""
    if frequency.could_extract_minus_sign():
        frequency, weight = -frequency, -weight if is_sine else weight
    is_zero = is_sine and frequency == 0
    return mode._replace(frequency=frequency, is_sine=is_sine), S.Zero if is_zero else weight


def _power(base: Modes, count: int) -> Modes | None:
    if len(base) == 1:
        ((mode, weight),) = base.items()
        if mode.frequency == 0 and not mode.carriers:
            return {Mode(mode.power * count, mode.rate * count): weight**count}
    if count > 2 * MAX_MODES_OF_A_POWER:
        return None
    result = base
    for _ in range(count - 1):
        if len(result := _product(result, base)) > MAX_MODES_OF_A_POWER:
            return None
    return result


def _product(left: Modes, *others: Modes) -> Modes:
    for right in others:
        left = summed(term for a, u in left.items() for b, v in right.items() for term in _times(a, b, u * v))
    return left


def _times(a: Mode, b: Mode, weight: Expr) -> list[tuple[Mode, Expr]]:
    if a == Mode():
        return [(b, weight)]
    mode = Mode(a.power + b.power, a.rate + b.rate, carriers=in_carrier_order(a.carriers + b.carriers))
    if a.frequency == 0 or b.frequency == 0:
        return [_wave(mode, a.frequency + b.frequency, a.is_sine or b.is_sine, weight)]
    is_sine, half = a.is_sine != b.is_sine, weight / 2
    return [
        _wave(mode, a.frequency + b.frequency, is_sine, -half if a.is_sine and b.is_sine else half),
        _wave(mode, a.frequency - b.frequency, is_sine, -half if is_sine and b.is_sine else half),
    ]
