"""Integrals as balls, by Gauss-Legendre quadrature with error bounds from the complex plane.

The integrand is bounded on whole stretches and not only sampled, so no pulse or switch can be missed.
See Johansson, "Numerical integration in arbitrary-precision ball arithmetic" (2018).

>>> from sympy import Rational, Symbol, exp
>>> s = Symbol("s")
>>> print(quadrature(exp(-5000 * (s - 5) ** 2), s, Rational(0), Rational(8), 53).str(8, radius=False))
0.025066283
"""

import math
from collections.abc import Callable
from functools import reduce
from operator import add, mul
from typing import Any

import sympy
from flint import acb, acb_mat, arb
from sympy import Expr, S

from cliffsym.expressions.laplace.transforms import unexpanded_coefficients
from cliffsym.expressions.residue_sums import SumOfResidues
from cliffsym.expressions.root_sums import SumOverRoots
from cliffsym.scalars.balls import NO_VALUE, ball, precision, roots

_GUARD_BITS = 20

_MEROMORPHIC = "exp sin cos tan cot sec csc sinh cosh tanh coth sech csch sinc erf erfc erfi gamma"
# Each takes the balls of its arguments, and whether it must be analytic on them to have a value.
_FUNCTIONS: dict[Any, Callable[..., acb]] = {
    **{getattr(sympy, name): lambda z, _, name=name: getattr(z, name)() for name in _MEROMORPHIC.split()},
    sympy.log: acb.log,
    sympy.airyai: lambda z, _: z.airy_ai(),
    sympy.Si: lambda z, _: z.si(),
    sympy.besselj: lambda n, z, _: z.bessel_j(n) if n.contains_integer() or z.real > 0 else NO_VALUE,
    sympy.atan: lambda z, _: z.atan() if abs(z.imag) < 1 else NO_VALUE,
    sympy.asinh: lambda z, _: z.asinh() if abs(z.imag) < 1 else NO_VALUE,
    sympy.asin: lambda z, _: z.asin() if abs(z.real) < 1 else NO_VALUE,
    sympy.acos: lambda z, _: z.acos() if abs(z.real) < 1 else NO_VALUE,
}
# Likewise, for real arguments. Off the axis they are continued from their pieces.
_SWITCHES: dict[Any, Callable[..., acb]] = {
    sympy.Heaviside: lambda z, _, analytic: z.real_heaviside(analytic),
    sympy.sign: acb.real_sgn,
    sympy.Abs: acb.real_abs,
    sympy.floor: acb.real_floor,
    sympy.ceiling: acb.real_ceil,
    sympy.frac: lambda z, analytic: z - z.real_floor(analytic),
    sympy.Mod: lambda z, step, analytic: z - step * (z / step).real_floor(analytic),
    sympy.Max: lambda *z: reduce(lambda a, b: a.real_max(b, z[-1]), z[:-1]),
    sympy.Min: lambda *z: reduce(lambda a, b: a.real_min(b, z[-1]), z[:-1]),
}


class NoEnclosure(Exception):
    """The integrand has a part that can't be bounded on a stretch."""


def quadrature(function: Expr, variable: Expr, start: Expr, stop: Expr, bits: int) -> acb:
    """The integral, to about so many bits of its largest part. It has no value across a singularity."""
    integrand, failures = _Integrand(variable), list[BaseException]()

    def height(point: acb, analytic: bool) -> acb:
        """An exception can't pass through flint, so it waits while zeros bring the quadrature to its end."""
        try:
            return acb(0) if failures else integrand.enclosure(function, {variable: point}, analytic)
        except BaseException as error:
            failures.append(error)
            return acb(0)

    with precision(bits + _GUARD_BITS):
        tolerance = arb(2) ** -(bits + _GUARD_BITS // 2)
        area = acb.integral(height, ball(start), ball(stop), rel_tol=tolerance, abs_tol=arb(0), use_heap=True)
    if failures:
        raise failures[0]
    return area


def residue_derivatives(total: SumOfResidues, time: acb, count: int, known: dict[Expr, acb]) -> list[acb]:
    """The first derivatives of a sum of exponentials by its exponent, from the companion matrix."""
    *_, top, bottom, r = total.parts
    above, below = ([ball(c, known) for c in unexpanded_coefficients(part, r)] for part in (top, bottom))
    size = len(below) - 1
    companion, state = acb_mat(size, size), acb_mat(size, 1)
    for column in range(size):
        companion[size - 1, column] = -below[column] / below[-1]
        if column:
            companion[column - 1, column] = 1
    state[size - 1, 0] = 1 / below[-1]
    state, slopes = (companion * time).exp() * state, []
    for _ in range(len(above) + count - 1):
        slopes.append(state[0, 0])
        state = companion * state
    return [sum(map(mul, above, slopes[order:]), acb(0)) for order in range(count)]


class _Integrand:
    def __init__(self, variable: Expr) -> None:
        self._variable = variable
        self._numbers: dict[Expr, acb] = {}
        self._roots: dict[Expr, list[acb]] = {}
        self._is_number: dict[Expr, bool] = {}

    def enclosure(self, value: Any, known: dict[Expr, acb], analytic: bool) -> acb:
        if value not in self._is_number:
            self._is_number[value] = not value.free_symbols
        if self._is_number[value]:
            return ball(value, self._numbers)
        if value not in known:
            known[value] = self._enclosed(value, known, analytic)
        return known[value]

    def _enclosed(self, value: Any, known: dict[Expr, acb], analytic: bool) -> acb:
        def inner(part: Expr) -> acb:
            return self.enclosure(part, known, analytic)

        if value.is_Add or value.is_Mul:
            return reduce(add if value.is_Add else mul, map(inner, value.args))
        if value.is_Pow:
            if value.exp.is_Integer:
                return _power(inner(value.base), int(value.exp))
            return inner(value.base).pow(inner(value.exp), analytic and value.base.has(self._variable))
        if value.func in _FUNCTIONS:
            return _FUNCTIONS[value.func](*map(inner, value.args), analytic)
        kind = sympy.Heaviside if isinstance(value, sympy.Heaviside) else value.func
        if kind in _SWITCHES and not value.has(S.ImaginaryUnit):
            return _SWITCHES[kind](*map(inner, value.args), analytic)
        if isinstance(value, sympy.Piecewise):
            return self._by_cases(list(value.args), inner, analytic)
        if isinstance(value, SumOverRoots) and not value.expr.has(self._variable):
            points = ({self._variable: known[self._variable], value.variable: r} for r in self._of(value))
            return sum((self.enclosure(value.fun.expr, point, analytic) for point in points), acb(0))
        if isinstance(value, SumOfResidues) and value.is_time(self._variable):
            return residue_derivatives(value, inner(value.exponent), 1, self._numbers)[0]
        raise NoEnclosure

    def _by_cases(self, cases: list[Any], inner: Callable[[Expr], acb], analytic: bool) -> acb:
        def share(condition: Any) -> acb:
            """1 where it holds and 0 where it fails."""
            if condition is S.true:
                return acb(1)
            if isinstance(condition, sympy.And):
                return math.prod(map(share, condition.args), start=acb(1))
            if isinstance(condition, sympy.Or):
                return 1 - math.prod((1 - share(part) for part in condition.args), start=acb(1))
            if isinstance(condition, sympy.Eq | sympy.Ne):
                gap = inner(condition.lhs) - inner(condition.rhs)
                is_open = not gap.is_finite() or (gap.contains(0) and not gap.is_zero())
                either = NO_VALUE if analytic else acb(arb(0.5, 0.5))
                return either if is_open else acb(int(gap.is_zero() == isinstance(condition, sympy.Eq)))
            if not isinstance(condition, sympy.Lt | sympy.Le | sympy.Gt | sympy.Ge):
                raise NoEnclosure
            return (inner(condition.gts) - inner(condition.lts)).real_heaviside(analytic)

        total, remaining = acb(0), acb(1)
        for branch, condition in cases:
            if not (weight := remaining * share(condition)).is_zero():
                total, remaining = total + weight * inner(branch), remaining - weight
        return total

    def _of(self, total: SumOverRoots) -> list[acb]:
        if total.expr not in self._roots:
            self._roots[total.expr] = roots(unexpanded_coefficients(total.expr, total.variable)) or []
        if not self._roots[total.expr]:
            raise NoEnclosure
        return self._roots[total.expr]


def _power(base: acb, count: int) -> acb:
    """Products of a wide real ball lose the sign of a square, and with it the decay of exp(-x**2)."""
    if not base.imag.is_zero() or count < 0 or not base.is_finite():
        return base**count
    ends = (
        (base.real.abs_lower(), base.real.abs_upper())
        if count % 2 == 0
        else (base.real.lower(), base.real.upper())
    )
    return acb((ends[0] ** count).union(ends[1] ** count))
