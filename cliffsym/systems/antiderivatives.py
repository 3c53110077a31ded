"""The integral of a function of time from a start, in closed form where that is sure."""

from functools import cached_property

import sympy
from sympy import Expr, S
from sympy.core.function import AppliedUndef
from sympy.integrals.manualintegrate import manualintegrate

from cliffsym.answers.answer import Form
from cliffsym.errors import InputError
from cliffsym.expressions.bound_variables import Binder
from cliffsym.formulas.conditions import in_order
from cliffsym.matrix_types.entries import Entries
from cliffsym.rings.conjugation import is_complex
from cliffsym.rings.oracle import is_zero
from cliffsym.rings.symmetric_functions import is_rational_in
from cliffsym.scalars.user_values import NOT_FINITE
from cliffsym.systems.constant_systems import ConstantSystem
from cliffsym.systems.delays import constant_in_decimals, open_denominators
from cliffsym.systems.forcing.signals import split_signals
from cliffsym.systems.forcing.switches import SWITCHES

_NOT_FOR_SYMPY = (*SWITCHES, sympy.DiracDelta, sympy.floor, sympy.Integral, sympy.Sum, AppliedUndef, Binder)
# An antiderivative in these can be stored and compiled, and has no jump where the integrand is smooth.
_USABLE = (
    *(sympy.exp, sympy.log, sympy.sin, sympy.cos, sympy.sinh, sympy.cosh, sympy.tanh),
    *(sympy.atan, sympy.asin, sympy.asinh, sympy.erf, sympy.erfi, sympy.Si),
)
_MAX_OPERATIONS_FOR_SYMPY = 12


class Area:
    """Signals and switches are integrated as the system x' = f. sympy tries the other short terms."""

    def __init__(self, function: Expr, t: Expr, origin: Expr, digits: int | None) -> None:
        self._function, self._t, self._origin, self._digits = function, t, origin, digits

    def value(self, form: Form) -> Expr:
        system, found = self._parts(form is Form.GENERIC)
        return system.values(form).get(0, S.Zero) + constant_in_decimals(found, self._digits)

    def nonzero(self) -> list[Expr]:
        system, found = self._parts(True)
        return in_order([*system.nonzero(), *(v for v in open_denominators([found]) if not v.has(self._t))])

    def _parts(self, may_divide: bool) -> tuple[ConstantSystem, Expr]:
        t, (closed, terms) = self._t, self._terms
        usable = {
            term: area
            for term, area in terms.items()
            if area is not None
            and (may_divide or {*open_denominators([area])} <= {*open_denominators([term])})
        }
        rest = sympy.Add(closed, *(term for term in terms if term not in usable))
        system = ConstantSystem(Entries((1, 1), {}, False), {}, {0: rest}, t, self._origin, self._digits)
        return system, sympy.Add(*usable.values())

    @cached_property
    def _terms(self) -> tuple[Expr, dict[Expr, Expr | None]]:
        closed, rest = split_signals(self._function, self._t)
        terms = sympy.Add.make_args(rest) if rest != 0 else ()
        if len(terms) > 1 and not all(is_finite_at(term, self._t, self._origin) for term in terms):
            # The terms of (1 - cos(t)) / t have no integrals of their own.
            terms = (rest,)
        return closed, {term: _by_sympy(term, self._t, self._origin) for term in terms}


def is_finite_at(value: Expr, t: Expr, time: Expr) -> bool:
    return not value.subs(t, time).has(*NOT_FINITE)


def _by_sympy(term: Expr, t: Expr, origin: Expr) -> Expr | None:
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
