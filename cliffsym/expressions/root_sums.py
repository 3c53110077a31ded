"""A sum over the roots of a polynomial that stays right and quick under calculus."""

from __future__ import annotations

import math
from typing import Any

import flint
import sympy
from flint import acb
from sympy import Expr, Lambda, S

from cliffsym.expressions.coinciding_roots import denominators
from cliffsym.expressions.conjugate_pairs import circular_parts
from cliffsym.expressions.decaying_powers import with_decaying_powers
from cliffsym.expressions.laplace.integrals import Integrable, are_left_of
from cliffsym.expressions.laplace.transforms import unexpanded_coefficients
from cliffsym.expressions.modes import exponential_terms, term_antiderivative
from cliffsym.expressions.opaque_numbers import OpaqueNumber, with_opaque_numbers
from cliffsym.expressions.programs.lambdified import context_code
from cliffsym.expressions.single_roots import numbered_roots, numerical_roots, runtime_call, velocity
from cliffsym.expressions.taylor import Analytic
from cliffsym.rings.conjugation import is_complex
from cliffsym.rings.symmetric_functions import is_rational_in, rational_sum
from cliffsym.runtime import root_guards
from cliffsym.scalars.balls import NO_VALUE, approximate, ball
from cliffsym.scalars.user_values import NOT_FINITE
from cliffsym.sympy_internals.binders import also_from_args, written_args

_MIRROR_SYMMETRIC = (sympy.exp, sympy.sin, sympy.cos, sympy.tan, sympy.sinh, sympy.cosh, sympy.tanh)


def _holds_infinity(value: sympy.Basic) -> bool:
    """As `has`, which hashes every part, and so takes a fifth of the time of a large answer."""
    parts = [value]
    for part in parts:
        parts += written_args(part)
    return not set(NOT_FINITE).isdisjoint(map(type, parts))


class SumOverRoots(Integrable, Analytic, sympy.RootSum):
    """The base of `RootSum`: its calculus, its numerical value and its printed forms."""

    @also_from_args
    def __new__(cls, polynomial: Expr, function: Lambda, variable: Expr) -> Any:
        body = function.expr if function.variables == (variable,) else function(variable)
        if body is S.Zero or _holds_infinity(body):
            return body if body is S.Zero else S.NaN
        if is_rational_in(body, variable):
            return rational_sum(polynomial, body, variable)
        return Expr.__new__(
            cls, polynomial, function if body is function.expr else Lambda(variable, body), variable
        )

    @property
    def bound(self) -> tuple[Expr, ...]:
        return (self.variable,)

    @property
    def expr(self) -> Expr:
        return self.given[0]

    @property
    def fun(self) -> Lambda:
        return self.given[1]

    @property
    def variable(self) -> Expr:
        return self.given[2]

    @property
    def poly(self) -> sympy.PurePoly:
        return sympy.PurePoly(self.expr, self.variable)

    @property
    def auto(self) -> bool:
        return True

    def __getstate__(self) -> None:
        return None

    def with_body(self, body: Expr) -> Expr:
        return type(self)(self.expr, Lambda(self.variable, body), self.variable)

    def _eval_derivative(self, symbol: Expr) -> Expr:
        body = self.fun.expr
        return self.with_body(
            body.diff(symbol) + body.diff(self.variable) * velocity(self.expr, self.variable, symbol)
        )

    def is_time(self, symbol: Expr) -> bool:
        """Whether the roots stay in place as the symbol varies."""
        return not self.expr.has(symbol)

    def has_open_roots(self) -> bool:
        return self.expr.free_symbols != {self.variable}

    def antiderivative(self, time: Expr, factor: Expr = S.One) -> Expr | None:
        if factor.has(time) and exponential_terms(factor, time) is None:
            return None
        if (weights := exponential_terms(factor * self.fun.expr, time)) is not None:
            return self.with_body(sympy.Add(*(term_antiderivative(*term, time) for term in weights)))
        parts = (term.as_independent(time, as_Add=False) for term in sympy.Add.make_args(self.fun.expr))
        body = sympy.Add(
            *(weight * sympy.integrate(factor * part, time, conds="none") for weight, part in parts)
        )
        return None if body.has(sympy.Integral) else self.with_body(body)

    def integral_for_ever(self, time: Expr, factor: Expr) -> tuple[Expr, Any] | None:
        r, weights, conditions = self.variable, exponential_terms(factor * self.fun.expr, time), []
        if weights is None:
            return self._integral_by_limit(time, factor)
        for rate in {rate for _, _, rate in weights}:
            if (scale := rate.diff(r)).has(r) or scale == 0:
                return self._integral_by_limit(time, factor)
            coefficients = unexpanded_coefficients(self.expr, r)[::-1]
            scaled = sympy.Add(
                *(c * scale**k * r ** (len(coefficients) - 1 - k) for k, c in enumerate(coefficients))
            )
            conditions.append(are_left_of(scaled, r, -rate.subs(r, 0)))
        areas = (c * math.factorial(power) / (-rate) ** (power + 1) for c, power, rate in weights)
        return self.with_body(sympy.Add(*areas)), sympy.And(*conditions)

    def _integral_by_limit(self, time: Expr, factor: Expr) -> tuple[Expr, Any] | None:
        if self.expr.free_symbols != {self.variable} or (result := self.antiderivative(time, factor)) is None:
            return None
        return sympy.limit(result, time, S.Infinity) - result.subs(time, 0), S.true

    def _eval_expand_basic(self, **_: Any) -> Expr:
        """sympy sums a geometric series only if it sees the powers, and it expands first."""
        powers = (power for power in self.fun.expr.atoms(sympy.Pow) if power.base.has(self.variable))
        if self.expr.free_symbols != {self.variable} or all(power.exp.is_number for power in powers):
            return self
        return sympy.Add(
            *(with_opaque_numbers(self.fun(root)) for root in numbered_roots(self.expr, self.variable))
        )

    def _eval_rewrite_as_tractable(self, *_: Any, limitvar: Expr | None = None, **__: Any) -> Expr | None:
        """sympy's limits need real exponentials and waves."""
        if limitvar is not None and self.has(limitvar) and self.has_open_roots():
            raise sympy.PoleError("the roots are not known; `limit` may still find the final value")
        if self.expr.free_symbols != {self.variable} or is_complex(self.expr):
            return None
        terms = []
        for root in numbered_roots(self.expr, self.variable):
            side = root.evalf().as_real_imag()[1]
            mean, radius = OpaqueNumber(root, "re"), OpaqueNumber(root, "im")
            if side.is_zero:
                terms.append(with_decaying_powers(with_opaque_numbers(self.fun(root))))
            elif side.is_positive:
                parts = circular_parts(self.fun.expr, self.variable, mean, radius, True)
                if parts is None:
                    return None
                terms.append(2 * with_opaque_numbers(parts[0]))
        return with_opaque_numbers(sympy.Add(*terms).rewrite("tractable"))

    def _eval_conjugate(self) -> Expr | None:
        stand_in = sympy.Dummy(real=True)
        polynomial, body = (part.xreplace({self.variable: stand_in}) for part in (self.expr, self.fun.expr))
        powers, calls = body.atoms(sympy.Pow), body.atoms(sympy.Function)
        if any(not power.exp.is_integer and power.base.has(stand_in) for power in powers) or any(
            call.has(stand_in) and not isinstance(call, _MIRROR_SYMMETRIC) for call in calls
        ):
            return None
        polynomial, body = (sympy.conjugate(part) for part in (polynomial, body))
        if any(part.has(stand_in) for part in body.atoms(sympy.conjugate)):
            return None
        back = {stand_in: self.variable}
        return type(self)(
            polynomial.xreplace(back), Lambda(self.variable, body.xreplace(back)), self.variable
        )

    def as_real_imag(self, deep: bool = True, **hints: Any) -> tuple[Expr, Expr] | None:
        return (self, S.Zero) if self._eval_conjugate() == self else super().as_real_imag(deep, **hints)

    def _eval_evalf(self, prec: int) -> Expr | None:
        return approximate(lambda: ball(self), prec) if self.is_number else None

    def own_ball(self, known: dict[Expr, acb]) -> acb | None:
        if not self.is_number:
            return None
        found = numerical_roots(self.expr, self.variable, flint.ctx.prec)
        if found is None:
            return NO_VALUE
        return sum((ball(self.fun.expr, {self.variable: root}) for root in found), acb(0))

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        body = printer.parenthesize(self.fun.expr, sympy.printing.precedence.PRECEDENCE["Add"])
        root, polynomial = printer._print(self.variable), printer._print(self.expr)
        text = rf"\left(\sum_{{{root}:\; {polynomial} = 0}} {body}\right)"
        return text if exp is None else f"{text}^{{{exp}}}"

    def _numpycode(self, printer: Any) -> str:
        name = sympy.Symbol(f"_{self.variable.name}_root")
        body = printer._print(self.fun.expr.xreplace({self.variable: name}))
        if denominators(self.fun.expr, self.variable):
            guard = runtime_call(printer, "numpy_if_simple", self.expr, self.variable, name.name, root_guards)
            body = f"({body})*{guard}"
        return runtime_call(printer, "numpy_root_sum", self.expr, self.variable, f"lambda {name}: {body}")

    def _mpmathcode(self, printer: Any) -> str:
        """The term is a function of an mpmath context, since it needs more digits than the caller's."""
        root, parts = sympy.Symbol("_root"), self.free_parts()
        names = {part: sympy.Symbol(f"_p{number}") for number, part in enumerate(parts)}
        body = context_code(self.fun.expr.xreplace({self.variable: root} | names), printer)
        if denominators(self.fun.expr, self.variable):
            guard = printer._module_format(f"{root_guards.__name__}.mpmath_if_simple")
            body = f"({body})*{guard}(_coefficients, _root)"
        summand = f"lambda {', '.join(['mpmath, _root, _coefficients', *map(str, names.values())])}: {body}"
        arguments = ", ".join([summand, *map(printer._print, parts)])
        return runtime_call(printer, "mpmath_root_sum", self.expr, self.variable, arguments)
