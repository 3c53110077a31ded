"""Integrals of short formulas in closed form, where sympy finds one that is sure to be right."""

from functools import lru_cache

import sympy
from sympy import Expr, S
from sympy.core.function import AppliedUndef
from sympy.integrals.manualintegrate import manualintegrate
from sympy.integrals.risch import risch_integrate

from cliffsym.expressions.branch_cuts import MANY_VALUED
from cliffsym.expressions.definite_integrals import STAIRCASES
from cliffsym.expressions.modes import straight_line
from cliffsym.rings.oracle import is_zero
from cliffsym.rings.symmetric_functions import is_rational_in
from cliffsym.scalars.user_values import NOT_FINITE
from cliffsym.sympy_internals.binders import Binder
from cliffsym.systems.forcing.switches import SWITCHES

_NOT_FOR_SYMPY = (
    *SWITCHES,
    *STAIRCASES,
    *(sympy.DiracDelta, sympy.Integral, sympy.Sum, AppliedUndef, Binder),
)
# An antiderivative in these can be stored and compiled, and has no jump where the integrand is smooth.
ELEMENTARY = (
    *(sympy.exp, sympy.log, sympy.sin, sympy.cos, sympy.sinh, sympy.cosh, sympy.tanh),
    *(sympy.atan, sympy.asin, sympy.asinh),
)
SPECIAL = (sympy.erf, sympy.erfi, sympy.Si)
_CIRCULAR = (sympy.sin, sympy.cos, sympy.tan, sympy.cot, sympy.sec, sympy.csc)
_MAX_OPERATIONS = 12
_MAX_DEGREE = 8
_S = sympy.Dummy("s", real=True)


def is_finite_at(value: Expr, t: Expr, time: Expr) -> bool:
    return not value.subs(t, time).has(*NOT_FINITE)


def is_worth_trying(term: Expr, t: Expr) -> bool:
    function = term.as_independent(t, as_Add=False)[1]
    return (
        not function.has(*_NOT_FOR_SYMPY)
        and sympy.count_ops(function) <= _MAX_OPERATIONS
        and all(abs(power.exp) <= _MAX_DEGREE for power in function.atoms(sympy.Pow) if power.exp.is_Rational)
    )


def closed_integral(term: Expr, t: Expr, start: Expr, usable: tuple[type, ...]) -> Expr | None:
    """The integral from the start to t, in the `usable` functions. It is not finite if it diverges there."""
    weight, function = term.as_independent(t, as_Add=False)
    function = sympy.powsimp(function.xreplace({t: _S}), combine="exp")
    function = function.xreplace({e: sympy.exp(sympy.expand_mul(e.exp)) for e in function.atoms(sympy.exp)})
    if not is_worth_trying(function, _S) or (found := _proven_antiderivative(function, usable)) is None:
        return None
    # The solution ends at a pole, so each logarithm's argument keeps the sign that it starts with.
    turned = {
        call: sympy.log(-call.args[0])
        for call in found.atoms(sympy.log)
        if call.has(_S) and call.args[0].subs(_S, start).is_negative
    }
    if turned and is_zero((other := found.xreplace(turned)).diff(_S) - function):
        found = other
    at_start = found.subs(_S, start)
    if at_start.has(S.NaN):
        at_start = sympy.limit(found, _S, start)
    return None if at_start.has(sympy.Limit) else weight * (found.xreplace({_S: t}) - at_start)


@lru_cache(maxsize=256)
def _proven_antiderivative(function: Expr, usable: tuple[type, ...]) -> Expr | None:
    try:
        found = _antiderivative(function, _S)
    except (NotImplementedError, sympy.PolynomialError, ValueError, TypeError):
        return None
    # sympy lists the general case first. It fails only where its formula divides by zero.
    found = found.replace(
        lambda part: isinstance(part, sympy.Piecewise) and isinstance(part.args[0].cond, sympy.Ne),
        lambda cases: cases.args[0].expr,
    )
    calls = [call for call in found.atoms(sympy.Function, sympy.RootSum) if call.has(_S)]
    if found.has(sympy.Integral) or not all(isinstance(call, usable) for call in calls):
        return None
    if any(_may_cross_a_cut(call) for call in calls if not function.has(call)):
        return None
    # The root of a complex value jumps at its cut, as sqrt(exp(4 I t)) does, and its derivative hides that.
    roots = (power for power in found.atoms(sympy.Pow) if not power.exp.is_integer)
    arguments = (part.args[0] for part in (*roots, *found.atoms(*MANY_VALUED)))
    if any(argument.has(_S) and argument.has(S.ImaginaryUnit) for argument in arguments):
        return None
    return found if is_zero(found.diff(_S) - function) else None


def _may_cross_a_cut(call: Expr) -> bool:
    """A real argument can't, short of a pole. Parameters count as real."""
    if not isinstance(call, sympy.log | sympy.atan):
        return False
    radicands = (p.base for p in call.atoms(sympy.Pow) if not p.exp.is_integer and not p.has(_S))
    return call.has(S.ImaginaryUnit) or not all(base.is_nonnegative for base in radicands)


def _antiderivative(function: Expr, s: Expr) -> Expr:
    """An unevaluated one, unless the search is short. sympy may take minutes over products of functions."""
    if is_rational_in(function, s):
        return _of_rational(function, s)
    calls = {call for call in function.atoms(sympy.Function) if call.has(s)}
    radicands = {p.base for p in function.atoms(sympy.Pow) if not p.exp.is_Integer and p.has(s)}
    for change in (_in_one_exponential, _in_sine_or_cosine):
        if calls and not radicands and (found := change(function, calls, s)) is not None:
            return found
    poles = [p for p in function.atoms(sympy.Pow) if p.exp.is_negative and p.base.has(s)]
    if poles and not radicands and all(isinstance(call, sympy.exp) for call in calls):
        is_short = all(straight_line(pole.base, s) for pole in poles)
        return risch_integrate(function, s) if is_short else sympy.Integral(function, s)
    if (
        poles
        and poles != [1 / s]
        and all(isinstance(call, sympy.sin | sympy.cos) for call in calls)
        and calls
    ):
        return sympy.Integral(function, s)
    if len(calls | radicands) < 2:
        return manualintegrate(function, s)
    u = sympy.Dummy(real=True)
    for inner in sympy.ordered((calls | radicands) - {s}):
        outer = (function / inner.diff(s)).xreplace({inner: u})
        if not outer.has(s) and sympy.count_ops(outer) < sympy.count_ops(function):
            return _antiderivative(outer, u).subs(u, inner)
    if not radicands and all(isinstance(call, sympy.exp | sympy.log) for call in calls):
        return risch_integrate(function, s)
    if not calls or calls == {sympy.log(s)}:
        return manualintegrate(sympy.powsimp(function), s)
    return sympy.Integral(function, s)


def _of_rational(function: Expr, s: Expr) -> Expr:
    """Poles past a quadratic, or an even quartic of numbers, can take sympy minutes."""
    for factor, _ in sympy.factor_list(sympy.denom(sympy.cancel(function)), s)[1]:
        is_short_quartic = factor.free_symbols == {s} and factor.subs(s, -s) == factor
        if sympy.degree(factor, s) > (4 if is_short_quartic else 2):
            raise NotImplementedError
    return sympy.integrate(function, s)


def _in_one_exponential(function: Expr, calls: set[Expr], s: Expr) -> Expr | None:
    """For a rational function of exp(c s)."""
    hyperbolic = (sympy.sinh, sympy.cosh, sympy.tanh, sympy.sech)
    function = function.xreplace({c: c.rewrite(sympy.exp) for c in calls if isinstance(c, hyperbolic)})
    lines = {call: straight_line(call.exp, s) for call in function.atoms(sympy.exp) if call.has(s)}
    if not lines or None in lines.values():
        return None
    rates = {call: line[0] for call, line in lines.items() if line}
    unit, u = sympy.gcd_list(list(rates.values())), sympy.Dummy(positive=True)
    powers = {call: sympy.cancel(rate / unit) for call, rate in rates.items()}
    if unit.has(S.ImaginaryUnit) or not all(n.is_Integer and abs(n) <= _MAX_DEGREE for n in powers.values()):
        return None
    outer = function.xreplace({call: call.subs(s, 0) * u**n for call, n in powers.items()}) / (unit * u)
    if outer.has(s) or not is_rational_in(outer, u):
        return None
    return _of_rational(outer, u).xreplace({sympy.log(u): unit * s}).subs(u, sympy.exp(unit * s))


def _in_sine_or_cosine(function: Expr, calls: set[Expr], s: Expr) -> Expr | None:
    """For a rational function of the sine and the cosine of one angle, if it is odd in one of them."""
    angles = {call.args[0] for call in calls}
    if len(angles) > 1 or not all(isinstance(call, _CIRCULAR) for call in calls):
        return None
    (angle,), (u, v) = angles, sympy.symbols("u v", cls=sympy.Dummy, real=True)
    if (line := straight_line(angle, s)) is None:
        return None
    for inner, sine, cosine, sign in ((sympy.sin, u, v, 1), (sympy.cos, v, u, -1)):
        values = sine, cosine, sine / cosine, cosine / sine, 1 / cosine, 1 / sine
        outer = function.xreplace({kind(angle): value for kind, value in zip(_CIRCULAR, values, strict=True)})
        outer = sympy.cancel(sympy.cancel(sign * outer / v).subs(v, sympy.sqrt(1 - u**2)))
        if not outer.has(s) and is_rational_in(outer, u):
            return _of_rational(outer, u).subs(u, inner(angle)) / line[0]
    return None
