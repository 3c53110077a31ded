"""The integral of a function of time from a start, in closed form where that is sure."""

import sympy
from sympy import Expr, S
from sympy.core.function import AppliedUndef
from sympy.integrals.manualintegrate import manualintegrate

from cliffsym.errors import InputError
from cliffsym.rings.conjugation import is_complex
from cliffsym.rings.oracle import is_zero
from cliffsym.rings.symmetric_functions import is_rational_in
from cliffsym.scalars.user_values import NOT_FINITE
from cliffsym.sympy_internals.binders import Binder
from cliffsym.systems.forcing.switches import SWITCHES

_NOT_FOR_SYMPY = (*SWITCHES, sympy.DiracDelta, sympy.floor, sympy.Integral, sympy.Sum, AppliedUndef, Binder)
# An antiderivative in these can be stored and compiled, and has no jump where the integrand is smooth.
_USABLE = (
    *(sympy.exp, sympy.log, sympy.sin, sympy.cos, sympy.sinh, sympy.cosh, sympy.tanh),
    *(sympy.atan, sympy.asin, sympy.asinh, sympy.erf, sympy.erfi, sympy.Si),
)
_MAX_OPERATIONS_FOR_SYMPY = 12


def is_finite_at(value: Expr, t: Expr, time: Expr) -> bool:
    return not value.subs(t, time).has(*NOT_FINITE)


def integral_by_sympy(term: Expr, t: Expr, origin: Expr) -> Expr | None:
    weight, function = term.as_independent(t, as_Add=False)
    if function.has(*_NOT_FOR_SYMPY) or sympy.count_ops(function) > _MAX_OPERATIONS_FOR_SYMPY:
        return None
    s = sympy.Dummy(real=True)
    function = sympy.powsimp(function.xreplace({t: s}), combine="exp")
    try:
        found = _antiderivative(function, s)
    except (NotImplementedError, sympy.PolynomialError, ValueError, TypeError):
        return None
    # sympy lists the general case first. It fails only where its formula divides by zero.
    found = found.replace(
        lambda part: isinstance(part, sympy.Piecewise) and isinstance(part.args[0].cond, sympy.Ne),
        lambda cases: cases.args[0].expr,
    )
    calls = (call for call in found.atoms(sympy.Function, sympy.RootSum) if call.has(s))
    if (
        found.has(sympy.Integral)
        or not all(isinstance(call, _USABLE) for call in calls)
        or not is_zero(found.diff(s) - function)
    ):
        return None
    logarithms = [call for call in found.atoms(sympy.log) if call.has(s)]
    if any(is_complex(call.args[0]) for call in logarithms):
        return None
    # The solution ends at a pole, so each logarithm's argument keeps the sign that it starts with.
    turned = {
        call: sympy.log(-call.args[0]) for call in logarithms if call.args[0].subs(s, origin).is_negative
    }
    if turned and is_zero((other := found.xreplace(turned)).diff(s) - function):
        found = other
    at_start = found.subs(s, origin)
    if at_start.has(S.NaN):
        at_start = sympy.limit(found, s, origin)
    if at_start.has(sympy.Limit):
        return None
    if at_start.has(*NOT_FINITE):
        raise InputError(f"{term} has no integral from {t} = {origin}; give dsolve the start at another time")
    return weight * (found.xreplace({s: t}) - at_start)


def _antiderivative(function: Expr, s: Expr) -> Expr:
    """An unevaluated one, unless the search is short. sympy may take minutes over products of functions."""
    if is_rational_in(function, s):
        return sympy.integrate(function, s)
    parts = function.atoms(sympy.Function) | {
        p.base for p in function.atoms(sympy.Pow) if not p.exp.is_Integer
    }
    if len([part for part in parts if part.has(s)]) < 2:
        return manualintegrate(function, s)
    u = sympy.Dummy(real=True)
    for inner in sympy.ordered(part for part in parts if part.has(s)):
        if not (outer := (function / inner.diff(s)).xreplace({inner: u})).has(s):
            return _antiderivative(outer, u).subs(u, inner)
    return sympy.Integral(function, s)
