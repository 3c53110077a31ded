"""A running bound on the rounding error of a formula, as a formula of its own.

The size of a value bounds its error in units of one rounding, to first order and up to a small factor.
Where nothing cancels it is the value's magnitude.
"""

from collections.abc import Sequence
from typing import Any

import sympy
from sympy import Expr, S
from sympy.functions.elementary.hyperbolic import HyperbolicFunction, InverseHyperbolicFunction
from sympy.functions.elementary.trigonometric import InverseTrigonometricFunction, TrigonometricFunction

from cliffsym.answers.sums import RootSum
from cliffsym.expressions.residue_sums import SumOfResidues
from cliffsym.expressions.single_roots import Root
from cliffsym.rings.symmetric_functions import coefficients_of
from cliffsym.sympy_internals.attributes import bits_of
from cliffsym.sympy_internals.binders import written_args
from cliffsym.writing.code.code_nodes import Bracketed, bracketed, call, magnitude, template
from cliffsym.writing.stored.words import DOUBLE_BITS

_TOLERATED_LOSS = 8192.0
_WITH_SLOPES = (
    *(TrigonometricFunction, InverseTrigonometricFunction, HyperbolicFunction, InverseHyperbolicFunction),
    *(sympy.log, sympy.erf, sympy.erfc, sympy.erfi),
)
# These move no further than their arguments do.
_CONTRACTING = (sympy.Abs, sympy.re, sympy.im, sympy.conjugate, sympy.Max, sympy.Min, sympy.sinc)


class Sizes:
    """Gives the size of any value. `rounding` is the unit, and `underflow` the size of a lost value."""

    def __init__(self, rounding: Expr, underflow: Expr) -> None:
        self._rounding, self._underflow = rounding, underflow
        self._known: dict[Expr, Expr | None] = {}

    @classmethod
    def in_doubles(cls) -> "Sizes":
        return cls(sympy.Float(2.0**-53), sympy.Float(2.0**-1021))

    @classmethod
    def in_mpmath(cls) -> "Sizes":
        return cls(template("mpmath.eps"), S.Zero)

    def __call__(self, value: Expr) -> Expr:
        size = self._excessive(value)
        return magnitude(value) if size is None else size

    def _excessive(self, value: Expr) -> Expr | None:
        """The size, or None if the value is right to a few roundings."""
        if value not in self._known:
            size = self._found(value)
            self._known[value] = None if size is None else bracketed(size)
        return self._known[value]

    def _found(self, value: Any) -> Expr | None:
        if value.is_Atom or isinstance(value, SumOfResidues):
            return None
        if isinstance(value, Bracketed):
            return self._excessive(value.inner)
        if value.is_Add:
            is_one_rounding = len(value.args) == 2 and all(map(self._is_exact, value.args))
            return None if is_one_rounding else sympy.Add(*map(self, value.args))
        if value.is_Mul:
            close, others = sympy.sift(value.args, lambda part: self._excessive(part) is None, binary=True)
            terms = (self(x) * sympy.Mul(*(self._reach(y) for y in others if y is not x)) for x in others)
            return magnitude(sympy.Mul(*close)) * bracketed(sympy.Add(*terms)) if others else None
        if value.is_Pow:
            return self._of_power(value)
        if isinstance(value, sympy.exp):
            return magnitude(value) * (1 + self(value.exp)) + self._underflow
        if isinstance(value, sympy.Piecewise):
            return sympy.Piecewise(*((self(case.expr), case.cond) for case in value.args), evaluate=False)
        if isinstance(value, sympy.Sum):
            return magnitude(sympy.Sum(self(value.function), *value.limits))
        if isinstance(value, Root):
            return self._of_root(value, *written_args(value)[:2])
        if isinstance(value, RootSum):
            inner = Sizes(self._rounding, self._underflow)
            inner._known[value.variable] = self._of_root(value.variable, value.expr, value.variable)
            return value.with_body(inner(value.fun.expr))
        return self._of_call(value)

    def _is_exact(self, value: Expr) -> bool:
        if value.is_Mul and len(value.args) == 2 and value.args[0].is_Rational:
            number = value.args[0]
            return (abs(number.p) * number.q).bit_count() == 1 and self._is_exact(value.args[1])
        if value.is_Rational:
            return value.q.bit_count() == 1 and value.p.bit_length() <= DOUBLE_BITS
        if value.is_Float:
            return bits_of(value) <= DOUBLE_BITS
        return value.is_Symbol and self._known.get(value) is None

    def _of_power(self, power: Any) -> Expr | None:
        base, exponent = power.args
        if self._excessive(base) is None and (exponent.is_Rational or self._is_exact(exponent)):
            return None
        if exponent.is_Integer and exponent > 0:
            return exponent * self(base) * self._reach(base) ** (exponent - 1)
        growth = magnitude(exponent) * self._loss(base)
        if not (exponent.is_Rational or self._is_exact(exponent)):
            growth += self(exponent) * magnitude(sympy.log(base, evaluate=False))
        return magnitude(power) * (1 + growth)

    def _reach(self, value: Expr) -> Expr:
        """The largest magnitude that the value may have, also if it has rounded to 0."""
        return bracketed(magnitude(value) + self._rounding * self(value))

    def _loss(self, value: Expr) -> Expr:
        return S.One if self._excessive(value) is None else self(value) / magnitude(value)

    def _of_root(self, root: Expr, polynomial: Expr, variable: Expr) -> Expr:
        coefficients = coefficients_of(polynomial, variable)[::-1]
        sizes = sympy.Tuple(*map(self, coefficients))
        return call("root_size", sympy.Tuple(*coefficients), sizes, root, self._rounding)

    def _of_call(self, value: Any) -> Expr | None:
        """A special function, an integral or an unknown function counts as right to its last digit."""
        if not isinstance(value, _CONTRACTING + _WITH_SLOPES) or all(map(self._is_exact, value.args)):
            return None
        if isinstance(value, _CONTRACTING):
            return magnitude(value) + sympy.Add(*map(self, value.args))
        marks = [sympy.Dummy() for _ in value.args]
        slopes = (value.func(*marks, evaluate=False).fdiff(place + 1) for place in range(len(marks)))
        back = dict(zip(marks, value.args, strict=True))
        moves = (
            magnitude(slope.xreplace(back)) * self(part)
            for slope, part in zip(slopes, value.args, strict=True)
        )
        return magnitude(value) + sympy.Add(*moves)


def keeps_digits(pairs: Sequence[tuple[Expr, Expr]]) -> Expr:
    """Code for whether each value is finite, with a size that is not much larger."""
    text = " and ".join([f"{{}} <= {_TOLERATED_LOSS}*{{}} < 1e308"] * len(pairs))
    return template(text or "True", *(part for value, size in pairs for part in (size, call("abs", value))))


def may_lose_digits(value: Expr) -> bool:
    """False for a product in which nothing cancels, apart from sums that look after their own digits."""
    if value.is_Atom or isinstance(value, SumOfResidues):
        return False
    if value.is_Add:
        return not _has_own_sum(value) and Sizes.in_doubles()._excessive(value) is not None
    if isinstance(value, sympy.exp):
        return bool(value.exp.atoms(sympy.Function)) or not all(
            p.exp.is_Integer for p in value.exp.atoms(sympy.Pow)
        )
    if isinstance(value, sympy.Piecewise):
        return any(may_lose_digits(case.expr) for case in value.args)
    if value.is_Mul:
        if _has_own_sum(value):
            return False
        divides = any(part.is_Pow and part.exp.is_negative and not part.is_number for part in value.args)
        may_vanish = any(
            part.is_Add or (part.is_Function and part.func is not sympy.exp) for part in value.args
        )
        return (divides and may_vanish) or any(map(may_lose_digits, written_args(value)))
    if isinstance(value, Root | RootSum | sympy.Sum):
        return True
    return (value.is_Pow or isinstance(value, _CONTRACTING + _WITH_SLOPES)) and any(
        map(may_lose_digits, written_args(value))
    )


def _has_own_sum(value: Expr) -> bool:
    """Whether a sum of residues is part of the value at every point."""
    if isinstance(value, sympy.Piecewise):
        return False
    return isinstance(value, SumOfResidues) or any(map(_has_own_sum, written_args(value)))
