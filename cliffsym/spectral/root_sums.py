"""A sum over the roots of a polynomial that stays right and quick under calculus."""

from __future__ import annotations

import math
from typing import Any

import flint
import sympy
from flint import acb
from sympy import Expr, Lambda, S
from sympy.concrete.expr_with_limits import AddWithLimits

from cliffsym.scalars.balls import NO_VALUE, approximate, ball
from cliffsym.spectral.decaying_powers import with_decaying_powers
from cliffsym.spectral.pairs import circular_parts
from cliffsym.spectral.sealed import Sealed, sealed
from cliffsym.spectral.single_roots import numbered_roots, numerical_roots, runtime_call, velocity
from cliffsym.spectral.symmetric import coefficients_of, is_rational_in, rational_sum


class RootSum(sympy.RootSum):
    """`RootSum(m, Lambda(r, f), r)` is the sum of f over the roots r of the polynomial m.

    Unlike sympy's class it never factors m, knows that the roots move with m's parameters, and
    evaluates with error bounds.

    >>> r, a = sympy.symbols("r a")
    >>> total = RootSum(r**3 - a*r - 1, Lambda(r, sympy.exp(r)), r)
    >>> total.diff(a).subs(a, 3).evalf(5)
    1.6315
    """

    __slots__ = ()

    def __new__(cls, polynomial: Expr, function: Lambda, variable: Expr) -> Any:
        body = function.expr if function.variables == (variable,) else function(variable)
        if body is S.Zero or body.has(S.NaN, S.ComplexInfinity, S.Infinity, S.NegativeInfinity):
            return body if body is S.Zero else S.NaN
        if is_rational_in(body, variable):
            return rational_sum(polynomial, body, variable)
        return Expr.__new__(
            cls, polynomial, function if body is function.expr else Lambda(variable, body), variable
        )

    @property
    def args(self) -> tuple[Any, ...]:
        return self._args

    def _hashable_content(self) -> tuple[Any, ...]:
        return self._args

    @property
    def expr(self) -> Expr:
        return self._args[0]

    @property
    def fun(self) -> Lambda:
        return self._args[1]

    @property
    def variable(self) -> Expr:
        return self._args[2]

    @property
    def poly(self) -> sympy.PurePoly:
        return sympy.PurePoly(self.expr, self.variable)

    @property
    def auto(self) -> bool:
        return True

    @property
    def free_symbols(self) -> set[Any]:
        return (self.expr.free_symbols | self.fun.free_symbols) - {self.variable}

    @property
    def is_number(self) -> bool:
        return not self.free_symbols and not self.atoms(sympy.core.function.AppliedUndef)

    def __getstate__(self) -> None:
        return None

    def with_body(self, body: Expr) -> Expr:
        return RootSum(self.expr, Lambda(self.variable, body), self.variable)

    def doit(self, **hints: Any) -> Expr:
        return self.with_body(self.fun.expr.doit(**hints))

    def _eval_subs(self, old: Expr, new: Expr) -> Expr | None:
        return self if old.has(self.variable) else None

    def _eval_simplify(self, **_: Any) -> Expr:
        return self

    def _eval_derivative(self, symbol: Expr) -> Expr:
        body = self.fun.expr
        return self.with_body(
            body.diff(symbol) + body.diff(self.variable) * velocity(self.expr, self.variable, symbol)
        )

    def _eval_Integral(self, *limits: Any, **options: Any) -> Expr:
        """Termwise, unless the roots move with the variable of integration."""
        unevaluated = AddWithLimits.__new__(sympy.Integral, self, *limits, **options)
        (symbol, *ends), *others = unevaluated.limits
        if self.expr.has(symbol):
            return unevaluated
        parts = (term.as_independent(symbol, as_Add=False) for term in sympy.Add.make_args(self.fun.expr))
        body = sympy.Add(*(weight * sympy.integrate(part, symbol, conds="none") for weight, part in parts))
        if body.has(sympy.Integral):
            return unevaluated
        result = self.with_body(body)
        if ends:
            if any(end.is_infinite for end in ends) and self.expr.free_symbols != {self.variable}:
                return unevaluated
            *start, end = (
                sympy.limit(result, symbol, e) if e.is_infinite else result.subs(symbol, e) for e in ends
            )
            result = end - sympy.Add(*start)
        if others:
            return sympy.Integral(result, *others)
        # `integrate` rebuilds what it gets from its arguments, and a bare number has none.
        return result if result.args else sympy.Add(result, 0, evaluate=False)

    def _eval_nseries(self, x: Expr, n: int, logx: Any = None, cdir: int = 0) -> Expr:
        terms, derivative = [], self
        for order in range(n):
            terms.append(derivative.subs(x, 0) * x**order / math.factorial(order))
            derivative = derivative.diff(x)
        if S.NaN in terms:
            raise sympy.PoleError(f"the sum over roots has no Taylor series at {x} = 0")
        return sympy.Add(*terms) + sympy.Order(x**n, x)

    def _eval_as_leading_term(self, x: Expr, logx: Any = None, cdir: int = 0) -> Expr:
        for order in range(1, 2 * len(coefficients_of(self.expr, self.variable))):
            if (term := self._eval_nseries(x, order).removeO()) != 0:
                return term
        raise sympy.PoleError("the leading term of the sum over roots is not known")

    def _eval_expand_basic(self, **_: Any) -> Expr:
        """sympy sums a geometric series only if it sees the powers, and it expands first."""
        powers = (power for power in self.fun.expr.atoms(sympy.Pow) if power.base.has(self.variable))
        if self.expr.free_symbols != {self.variable} or all(power.exp.is_number for power in powers):
            return self
        return sympy.Add(*(sealed(self.fun(root)) for root in numbered_roots(self.expr, self.variable)))

    def _eval_rewrite_as_tractable(self, *_: Any, **__: Any) -> Expr | None:
        """sympy's limits need real exponentials and waves."""
        if self.expr.free_symbols != {self.variable} or self.expr.has(sympy.I):
            return None
        terms = []
        for root in numbered_roots(self.expr, self.variable):
            side = root.evalf().as_real_imag()[1]
            mean, radius = Sealed(root, "re"), Sealed(root, "im")
            if side.is_zero:
                terms.append(with_decaying_powers(sealed(self.fun(root))))
            elif side.is_positive:
                parts = circular_parts(self.fun.expr, self.variable, mean, radius, True)
                if parts is None:
                    return None
                terms.append(2 * sealed(parts[0]))
        return sealed(sympy.Add(*terms).rewrite("tractable"))

    def _xreplace(self, rule: Any) -> tuple[Expr, bool]:
        """sympy's integrator would put a symbol for exp(r t), as if r were one number."""
        if self in rule or not isinstance(rule, dict):
            return super()._xreplace(rule)
        return super()._xreplace(
            {
                old: new
                for old, new in rule.items()
                if self.variable not in getattr(old, "free_symbols", ()) or old == self.variable
            }
        )

    def _eval_conjugate(self) -> Expr | None:
        stand_in = sympy.Dummy(real=True)
        polynomial, body = (part.xreplace({self.variable: stand_in}) for part in (self.expr, self.fun.expr))
        if any(
            not power.exp.is_integer and power.base.has(stand_in) for power in body.atoms(sympy.Pow)
        ) or body.has(sympy.log):
            return None
        polynomial, body = (sympy.conjugate(part) for part in (polynomial, body))
        if any(part.has(stand_in) for part in body.atoms(sympy.conjugate)):
            return None
        back = {stand_in: self.variable}
        return RootSum(polynomial.xreplace(back), Lambda(self.variable, body.xreplace(back)), self.variable)

    def _eval_evalf(self, prec: int) -> Expr | None:
        return approximate(self._ball, prec) if self.is_number else None

    def _ball(self) -> acb:
        found = numerical_roots(self.expr, self.variable, flint.ctx.prec)
        if found is None:
            return NO_VALUE
        return sum((ball(self.fun.expr, {self.variable: root}) for root in found), acb(0))

    def _sympystr(self, printer: Any) -> str:
        return f"RootSum({', '.join(map(printer._print, self.args))})"

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        body = printer.parenthesize(self.fun.expr, sympy.printing.precedence.PRECEDENCE["Add"])
        root, polynomial = printer._print(self.variable), printer._print(self.expr)
        text = rf"\left(\sum_{{{root}:\; {polynomial} = 0}} {body}\right)"
        return text if exp is None else f"{text}^{{{exp}}}"

    def _numpycode(self, printer: Any) -> str:
        return self._code(printer, "numpy_root_sum")

    def _mpmathcode(self, printer: Any) -> str:
        return self._code(printer, "mpmath_root_sum")

    def _code(self, printer: Any, helper: str) -> str:
        name = sympy.Symbol(f"_{self.variable.name}_root")
        body = printer._print(self.fun.expr.xreplace({self.variable: name}))
        return runtime_call(printer, helper, self.expr, self.variable, f"lambda {name}: {body}")
