"""Writes a response that begins at a later time."""

import math
from collections.abc import Iterable, Sequence
from functools import cmp_to_key

import sympy
from sympy import Expr, S
from sympy.functions.elementary.piecewise import ExprCondPair

from cliffsym.answers.branches import Cases
from cliffsym.answers.special_branches import SpecialValue
from cliffsym.formulas.decimals import in_decimals
from cliffsym.scalars.onset_step import OnsetStep
from cliffsym.scalars.terms import applied, total
from cliffsym.scalars.user_values import exact
from cliffsym.sympy_internals.binders import written_args
from cliffsym.sympy_internals.constructors import as_it_is, product_in_order
from cliffsym.systems.forcing.windows import is_before, precedes

# The time since a response began.
LAG = sympy.Dummy("lag", real=True)

_MODES = (sympy.exp, sympy.cos, sympy.sin, sympy.cosh, sympy.sinh)
_CASES = (sympy.Piecewise, ExprCondPair, SpecialValue)
# Half the exponent of the largest double.
_LARGEST_SPLIT_EXPONENT = 350
_HUGE_EXPONENT, _SHORT_DENOMINATOR = 7, 10**6


class Delay:
    """Puts a value for LAG into the entries of a response. They share their parts."""

    def __init__(self, lag: Expr) -> None:
        self._lag, self._known = lag, {LAG: lag}

    def __call__(self, value: Expr) -> Expr:
        if value not in self._known:
            self._known[value] = self._delayed(value)
        return self._known[value]

    def _delayed(self, value: Expr) -> Expr:
        if value.is_Atom:
            return value
        if isinstance(value, _CASES) and self._lag.free_symbols and not _switches_with_lag(value):
            # A shift in time decides no case, so the constructors need not look for one.
            return as_it_is(type(value), map(self, written_args(value)))
        if not (value.is_Add or value.is_Mul or isinstance(value, _MODES)):
            return value.xreplace({LAG: self._lag})
        parts = tuple(map(self, value.args))
        if all(new is old for new, old in zip(parts, value.args, strict=True)):
            return value
        if value.is_Add or value.is_Mul:
            return total(parts) if value.is_Add else times(*parts)
        (argument,) = parts
        if isinstance(self._lag, sympy.Max | sympy.Min):
            return value.func(argument, evaluate=False)
        if (offset := argument.as_coeff_Add()[0]).is_Float and abs(offset) > _HUGE_EXPONENT:
            # sympy would write exp(1000.0 - 0.5*t) as 1.97e+434*exp(-0.5*t). Fractions keep it whole.
            whole = exact(value.args[0]).xreplace({LAG: exact(self._lag)})
            is_short = all(number.q <= _SHORT_DENOMINATOR for number in whole.atoms(sympy.Rational))
            argument = whole if is_short or abs(offset) > _LARGEST_SPLIT_EXPONENT else argument
        return applied(value.func, argument)


def _switches_with_lag(value: Expr) -> bool:
    return isinstance(value, sympy.Piecewise) and any(when.has(LAG) for _, when in value.args)


def times(*factors: Expr) -> Expr:
    """The product, without the questions that sympy's constructor asks of each factor."""
    parts = (part for factor in factors for part in sympy.Mul.make_args(factor))
    numbers, others = sympy.sift(parts, lambda part: bool(part.is_Number), binary=True)
    number = math.prod(numbers, start=S.One)
    bases = [S.Exp1 if isinstance(part, sympy.exp) else part.base if part.is_Pow else part for part in others]
    if number.is_zero or not others or len(set(bases)) < len(bases) or sum(b.is_Number for b in bases) > 1:
        return sympy.Mul(*factors)
    if len(others) == 1 and (others[0].is_Add or number is S.One):
        return others[0] if number is S.One else total(times(number, term) for term in others[0].args)
    others.sort(key=cmp_to_key(sympy.Basic.compare))
    return product_in_order(others if number is S.One else [number, *others])


def step(lag: Expr, time: Expr, jumps: bool = False) -> Expr:
    """1 where the lag is positive, for a switch at the time. With a jump it is 1 at the switch too.

    A fit differentiates by a time that is a symbol. sympy takes long to find that it knows nothing of a lag.
    """
    kind = OnsetStep if time.free_symbols and not jumps else sympy.Heaviside
    return kind(lag, S.One if jumps else S.Half, evaluate=not lag.is_Add)


def gate(lag: Expr, time: Expr, origin: Expr, jumps: bool) -> Expr:
    """The factor of a response that begins at `time`: 0 on the origin's side of it, and 1 or -1 beyond.

    Where the response begins with a jump, its value at that time is the one after the jump.
    """
    if (is_earlier := is_before(time, origin)) != 1:
        return step(lag, time, jumps) - is_earlier
    return -sympy.Heaviside(-lag, 0, evaluate=not lag.is_Add) if jumps else -step(-lag, time)


def by_time(t: Expr, values: Sequence[Expr], switches: Sequence[Expr]) -> Expr:
    """The first value until the first switch, and each later one from its own switch on."""
    conditions = [*(sympy.Lt(t, time, evaluate=False) for time in switches), S.true]
    return (
        values[0] if len(set(values)) == 1 else Cases(*zip(values, conditions, strict=True), evaluate=False)
    )


def held_at_zero(lag: Expr, time: Expr, origin: Expr) -> Expr:
    """The lag, but 0 where the gate is shut. There the response would overflow, and 0 * inf is nan."""
    if precedes(origin, time):
        return sympy.Max(S.Zero, lag, evaluate=lag.is_Symbol)
    return sympy.Min(S.Zero, lag, evaluate=False) if is_before(time, origin) == 1 else lag


def constant_in_decimals(value: Expr, digits: int | None) -> Expr:
    """A weight or a time, in floats if the answer is. Whole numbers stay whole."""
    return value if digits is None or value.is_Integer else in_decimals({0: value}, digits, time=LAG)[0]


def open_denominators(values: Iterable[Expr]) -> list[Expr]:
    """The factors that the values divide by, unless they can't be zero."""
    found = []
    for value in values:
        bases = (power.base for power in value.atoms(sympy.Pow) if power.exp.is_negative)
        found += [base for base in bases if base.free_symbols and base.free_symbols <= value.free_symbols]
    return [base for base in found if base.is_zero is not False]
