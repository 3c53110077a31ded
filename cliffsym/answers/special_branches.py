"""The branch of a piecewise answer that is written out for a special value of a parameter."""

from collections.abc import Callable, Mapping
from typing import Any

import sympy
from mpmath.libmp import prec_to_dps
from sympy import Expr, S
from sympy.concrete.expr_with_limits import AddWithLimits

from cliffsym.answers.sums import ResidueSum
from cliffsym.errors import CliffsymError
from cliffsym.expressions.bound_variables import as_integral
from cliffsym.expressions.stand_ins import StandIn
from cliffsym.expressions.taylor import Analytic
from cliffsym.rings.oracle import is_zero
from cliffsym.sympy_internals.binders import Binder, Put, also_from_args


class SpecialValue(StandIn, Binder, Analytic):
    """`SpecialValue(written, general)` prints and evaluates as `written`, and differentiates as `general`.

    `written` has lost a parameter to its special value, so it can't tell how the answer varies with it.
    `general` is the `ResidueSum` that still holds it. Once the parameters have values, `written` is left.
    """

    bound = ()

    @also_from_args
    def __new__(cls, written: Expr, general: Expr) -> Any:
        written, general = (sympy.sympify(part, strict=True) for part in (written, general))
        # A substitution such as b = a makes them one function, although a parameter is left.
        if general.free_symbols <= written.free_symbols and _are_equal(written, general):
            return written
        return Expr.__new__(cls, written, general)

    @property
    def written(self) -> Expr:
        return self.given[0]

    @property
    def general(self) -> Expr:
        return self.given[1]

    def free_parts(self) -> list[Expr]:
        """`general` is only in store, so a search of the answer for a sum of residues passes it by."""
        return [self.written, *sympy.ordered(self.general.free_symbols)]

    def with_free_parts(self, values: tuple[Expr, ...]) -> Expr:
        written, *others = values
        changed = {old: new for old, new in zip(self.args[2:], others, strict=True) if old != new}
        return _beside(written, lambda: self.general.xreplace(changed))

    def at_special_values(self, values: Mapping[Expr, Expr], put: Put) -> Expr:
        return _beside(put(self.written, values), lambda: put(self.general, values))

    def plain(self) -> Expr:
        return self.written

    def _eval_evalf(self, prec: int) -> Expr:
        return SpecialValue(self.written.evalf(prec_to_dps(prec)), self.general)

    def _eval_derivative(self, symbol: Expr) -> Expr:
        slope = self.general.diff(symbol)
        return SpecialValue(self.written.diff(symbol), slope) if self._is_time(symbol) else slope

    def _eval_Integral(self, *limits: Any, **options: Any) -> Expr:
        unevaluated = AddWithLimits.__new__(sympy.Integral, self, *limits, **options)
        (symbol, *ends), *others = unevaluated.limits
        if others or not self._is_time(symbol):
            return unevaluated
        # Both parts need the same constant of integration.
        time = sympy.Dummy(real=True)
        span = (time, *[S.Zero, *(ends or [symbol])][-2:])
        written, general = (
            sympy.integrate(part.subs(symbol, time), span) for part in (self.written, self.general)
        )
        return as_integral(SpecialValue(written, general))

    def _eval_nseries(self, x: Expr, n: int, logx: Any = None, cdir: int = 0) -> Expr:
        if self._is_time(x):
            return super()._eval_nseries(x, n)
        return self.general.nseries(x, n=n, logx=logx, cdir=cdir)

    def _eval_as_leading_term(self, x: Expr, logx: Any = None, cdir: int = 0) -> Expr:
        return self.general.as_leading_term(x, logx=logx, cdir=cdir)

    def _eval_rewrite_as_tractable(self, *_: Any, **hints: Any) -> Expr:
        return self.written.rewrite("tractable", **hints)

    def _eval_simplify(self, **options: Any) -> Expr:
        return SpecialValue(sympy.simplify(self.written, **options), self.general)

    def _eval_conjugate(self) -> Expr:
        return SpecialValue(sympy.conjugate(self.written), sympy.conjugate(self.general))

    def as_real_imag(self, deep: bool = True, **hints: Any) -> tuple[Expr, Expr]:
        real, imaginary = self.written.as_real_imag(deep)
        return SpecialValue(real, sympy.re(self.general)), SpecialValue(imaginary, sympy.im(self.general))

    def _is_time(self, symbol: Expr) -> bool:
        sums = self.general.atoms(ResidueSum)
        return bool(sums) and all(total.is_time(symbol) for total in sums)


def _beside(written: Expr, general: Callable[[], Expr]) -> Expr:
    try:
        return SpecialValue(written, general())
    except CliffsymError:
        # A residue sum refuses only when it computes itself, and then no parameter is left to vary.
        return written


def _are_equal(written: Expr, general: Expr) -> bool:
    try:
        sums = {total: total.generic() for total in general.atoms(ResidueSum)}
    except CliffsymError:
        return False
    return not sums or bool(is_zero(general.xreplace(sums) - written))
