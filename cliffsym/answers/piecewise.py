"""Formulas with a branch for each special parameter value."""

from typing import Any

import sympy
from sympy import Expr, S

from cliffsym.answers.branches import Cases
from cliffsym.answers.special_branches import SpecialValue
from cliffsym.answers.sums import ResidueSum, RootSum
from cliffsym.errors import UndecidedError, UndefinedError
from cliffsym.expressions.bound_variables import X, unused_variable
from cliffsym.formulas.closed_form import ClosedForm
from cliffsym.formulas.conditions import Conditions
from cliffsym.formulas.resultants import Resultant
from cliffsym.formulas.scalar_functions import ScalarFunction
from cliffsym.reduction.resolvent import Resolvent, WrittenResolvent
from cliffsym.rings.oracle import undecided_zero
from cliffsym.scalars.components import Values

# More conditions than this give more branches than anyone reads.
_MAX_CONDITIONS = 3
_MAX_CASES = 30
_MAX_SIZE_TO_SOLVE = 150


def piecewise_values(resolvent: Resolvent, function: ScalarFunction) -> Values:
    """Each component, right wherever the input is defined."""
    variable = unused_variable(function.given, *resolvent.domain.values[1:])
    return _CaseSplitter().values(resolvent.written_out(variable), function, resolvent)


class _CaseSplitter:
    def __init__(self) -> None:
        self._budget = _MAX_CASES

    def values(self, written: WrittenResolvent, function: ScalarFunction, resolvent: Resolvent) -> Values:
        try:
            form = ClosedForm(resolvent, function, RootSum)
        except UndecidedError:
            if not written.modulus.free_symbols - {written.x}:
                raise
            return {key: _deferred(written, function, key) for key in written.numerators}
        if form.has_no_value():
            return {key: _deferred(written, function, key) for key in written.numerators}
        conditions = Conditions(form)
        given = set(conditions.of_input())
        assumed = {
            key: [value for value in conditions.of_component(component) if value not in given]
            for key, component in form.components.items()
        }
        for value in (value for values in assumed.values() for value in values if value.is_number):
            raise undecided_zero(value)
        # sympy multiplies out the cases within a condition, which takes it minutes.
        nested = {key for key, values in assumed.items() if any(v.has(sympy.Piecewise) for v in values)}
        few = {
            key: values
            for key, values in assumed.items()
            if len(values) <= _MAX_CONDITIONS and key not in nested
        }
        cases = {
            value: self._case(written, function, value, [key for key in few if value in few[key]])
            for value in dict.fromkeys(value for values in few.values() for value in values)
        }
        results = {}
        for key, generic in form.values.items():
            if key in nested or not assumed[key]:
                results[key] = _deferred(written, function, key) if assumed[key] else generic
                continue
            holds = sympy.And(*(sympy.Ne(value, 0) for value in assumed[key]))
            solved = [(value, case) for value in few.get(key, ()) if (case := cases.get(value)) is not None]
            general = _deferred(written, function, key)
            branches = [
                (SpecialValue(case[key], general), sympy.Eq(value, 0))
                for value, case in solved
                if key in case
            ]
            if len(solved) < len(assumed[key]):
                branches.append((general, S.true))
            elif len(branches) == len(solved) > 0:
                branches[-1] = branches[-1][0], S.true
            results[key] = Cases((generic, holds), *branches)
        return results

    def _case(
        self, written: WrittenResolvent, function: ScalarFunction, zero: Expr, keys: list[Any]
    ) -> Values | None:
        """The components where `zero` vanishes: none where f is undefined, None if it can't be solved."""
        solution = _solution(zero, written.real_symbols) if self._budget > 0 else None
        if solution is None:
            return None
        self._budget -= 1

        def change(value: Expr) -> Expr:
            return value.subs(solution)

        special = written.only(keys).changed(change)
        if any(
            value.has(S.NaN, S.ComplexInfinity) for value in (special.scale, *special.numerators.values())
        ):
            return None
        try:
            return self.values(special, function.changed(change), special.in_ring())
        except UndefinedError:
            return {}


def _deferred(written: WrittenResolvent, function: ScalarFunction, key: Any) -> Expr:
    top, bottom = written.fraction(key)
    return ResidueSum(sympy.Lambda(X, function.value), written.scale, top, bottom, written.x)


def _solution(zero: Expr, real_symbols: bool) -> dict[Expr, Expr] | None:
    """The one substitution that makes the value vanish, if there is just one."""
    terms = [term.as_coeff_Mul() for term in sympy.Add.make_args(zero)]
    if isinstance(zero, Resultant) or sympy.count_ops(zero) > _MAX_SIZE_TO_SOLVE:
        return None
    if all(
        n > 0 and p.is_Pow and p.exp == 2 and p.base.is_Symbol and (real_symbols or p.base.is_real)
        for n, p in terms
    ):
        return {power.base: S.Zero for _, power in terms}
    for symbol in sorted(zero.free_symbols, key=str, reverse=True):
        slope = zero.diff(symbol)
        if not slope.has(symbol) and slope.is_zero is False and zero.is_polynomial(symbol):
            return {symbol: -zero.subs(symbol, 0) / slope}
    return None
