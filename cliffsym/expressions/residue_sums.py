"""A sum of residues that stays right under calculus, however its roots coincide."""

from __future__ import annotations

from typing import Any

import sympy
from flint import acb
from sympy import Expr, Lambda, S
from sympy.printing.pycode import MpmathPrinter

from cliffsym.expressions.bound_variables import X
from cliffsym.expressions.laplace.integrals import Integrable, are_left_of
from cliffsym.expressions.laplace.transforms import (
    degree_of,
    factors_of,
    proper_fraction,
    unexpanded_coefficients,
)
from cliffsym.expressions.modes import exponential_terms
from cliffsym.expressions.programs.lambdified import ball_code, program_code
from cliffsym.expressions.taylor import Analytic
from cliffsym.rings.conversion import normalized
from cliffsym.rings.symmetric_functions import coefficients_of
from cliffsym.runtime import roots as runtime
from cliffsym.scalars.balls import Known, ball, roots
from cliffsym.scalars.user_values import exact


class SumOfResidues(Integrable, Analytic):
    """The base of `ResidueSum`: its calculus and its printed forms."""

    @property
    def parts(self) -> tuple[Any, ...]:
        """The function, the scale, the top, the bottom and the variable."""
        return self.given

    @property
    def bound(self) -> tuple[Expr, ...]:
        return (self.given[4], *self.given[0].variables)

    @property
    def is_number(self) -> bool:
        return False

    def _eval_evalf(self, prec: int) -> None:
        return None

    def own_ball(self, known: dict[Expr, acb]) -> acb | None:
        """Where the roots are simple. It has no value at a removable singularity of f."""
        function, scale, top, bottom, r = self.parts
        if not isinstance(known, Known) or set(factors_of(bottom, r)[1].values()) != {1}:
            return None
        term = function(scale * r) * top / bottom.diff(r)
        found = roots(unexpanded_coefficients(bottom, r), known)
        return sum((ball(term, known.beside({r: z})) for z in found), acb(0)) if found else None

    def _of_exponential(self, top: Expr, bottom: Expr, time: Expr) -> Expr:
        """A sum of this kind, of the residues of exp(r time) top / bottom."""
        return type(self)(Lambda(X, sympy.exp(time * X)), S.One, top, bottom, self.parts[4])

    def _eval_derivative(self, symbol: Expr) -> Expr:
        function, scale, top, _, r = self.parts
        (x,), value, exponent = function.variables, function.expr, self.exponent
        own, bottom = self._derivative_of_fraction(symbol, exponent or S.Zero)
        tops = {value: own}
        if exponent is None:
            for slope, weight in (value.diff(x), r * scale.diff(symbol)), (value.diff(symbol), S.One):
                if slope != 0 and weight != 0:
                    tops[slope] = tops.get(slope, S.Zero) + top * weight * (bottom / self.parts[3])
        return sympy.Add(
            *(type(self)(Lambda(x, f), scale, part, bottom, r) for f, part in normalized(tops).items())
        )

    def _derivative_of_fraction(self, symbol: Expr, exponent: Expr) -> tuple[Expr, Expr]:
        """The fraction that multiplies exp(r exponent) in the derivative of exp(r exponent) top / bottom."""
        *_, top, bottom, r = self.parts
        own, raised = _derivative(top, bottom, symbol)
        return own + top * r * exponent.diff(symbol) * (raised / bottom), raised

    @property
    def exponent(self) -> Expr | None:
        """The c for which f(scale r) is exp(c r), if there is one."""
        function, scale, *_ = self.parts
        value = function(X)
        if isinstance(value, sympy.exp) and X not in (factor := value.exp / X).free_symbols:
            return factor * scale
        return None

    def is_time(self, symbol: Expr) -> bool:
        return self.exponent is not None and not any(part.has(symbol) for part in self.parts[2:4])

    def has_open_roots(self) -> bool:
        *_, bottom, r = self.parts
        return any(degree_of(f, r) > 1 and f.free_symbols != {r} for f in factors_of(bottom, r)[1])

    def antiderivative(self, time: Expr, factor: Expr = S.One) -> Expr | None:
        """The integral of an exponential has one more root, at 0. It vanishes where the exponent does."""
        if (found := self.weighted_fractions(time, factor)) is None:
            return None
        origin, fractions = found
        r = self.parts[4]
        return sympy.Add(*(self._of_exponential(top, r * bottom, time - origin) for top, bottom in fractions))

    def integral_for_ever(self, time: Expr, factor: Expr) -> tuple[Expr, Any] | None:
        found, own = self.weighted_fractions(time, factor), self.weighted_fractions(time, S.One)
        if found is None or own is None:
            return None
        r, (origin, fractions), ((_, bottom),) = self.parts[4], found, own[1]
        rates = {rate for _, _, rate in exponential_terms(factor, time) or ()}
        holds = sympy.And(*(are_left_of(f, r, -rate) for f in factors_of(bottom, r)[1] for rate in rates))
        area = sympy.Add(*((top / bottom).subs(r, 0) for top, bottom in fractions))
        before = (self._of_exponential(top, r * bottom, -origin) for top, bottom in fractions)
        return normalized({0: area}).get(0, S.Zero) - sympy.Add(*before), holds

    def weighted_fractions(self, time: Expr, factor: Expr) -> tuple[Expr, list[tuple[Expr, Expr]]] | None:
        """The time at which the exponent is 0, and from then the transforms of the terms of factor * self."""
        *_, top, bottom, r = self.parts
        if self.exponent is None or (rate := exact(self.exponent).diff(time)).has(time):
            return None
        offset = exact(self.exponent).subs(time, 0)
        if offset != 0 and not (rate.is_number and rate.is_nonzero):
            return None
        origin = -offset / rate if offset != 0 else S.Zero
        if (weights := exponential_terms(factor.subs(time, time + origin), time)) is None:
            return None

        def stretched(polynomial: Expr, size: int = 0) -> Expr:
            """The rate moves into the roots, so that it divides nothing and may be 0."""
            coefficients = unexpanded_coefficients(polynomial, r)
            size = size or len(coefficients)
            return sympy.Add(*(c * rate ** (size - 1 - k) * r**k for k, c in enumerate(coefficients)))

        top, bottom = proper_fraction(top, bottom, r)
        top = stretched(top, degree_of(bottom, r))
        bottom = sympy.Mul(*(stretched(base) ** n for base, n in factors_of(bottom, r)[1].items()))
        fractions = []
        for coefficient, power, shift in weights:
            above, below = top, bottom
            for _ in range(power):
                above, below = _derivative(-above, below, r)
            fractions.append((coefficient * above.subs(r, r - shift), below.subs(r, r - shift)))
        return origin, fractions

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        function, scale, top, bottom, r = self.parts
        value, top, bottom, r = map(printer._print, (function(scale * r), top, bottom, r))
        text = (
            rf"\left(\sum \operatorname{{Res}}_{{{r}}} \frac{{\left({top}\right) {value}}}{{{bottom}}}\right)"
        )
        return text if exp is None else f"{text}^{{{exp}}}"

    def _numpycode(self, printer: Any) -> str:
        code = program_code(self, printer)
        return self._code(printer, "numpy_residue_sum") if code is None else code

    def _mpmathcode(self, printer: Any) -> str:
        return (
            self._code(printer, "mpmath_residue_sum") if self.exponent is None else ball_code(self, printer)
        )

    _pythoncode = _numpycode

    def _code(self, printer: Any, helper: str) -> str:
        function, scale, top, bottom, r = self.parts
        symbols = sorted(self.free_symbols, key=str)
        names = {symbol: sympy.Symbol(f"_p{number}") for number, symbol in enumerate([*symbols, X])}

        def code(value: Expr) -> str:
            return MpmathPrinter().doprint(value.xreplace(names))

        top, bottom = (", ".join(map(code, coefficients_of(part, r)[::-1])) for part in (top, bottom))
        parts = f"[{top}], [{bottom}], {code(scale)}, lambda {names[X]}: {code(function(X))}"
        describe = f"lambda {', '.join(['mpmath', *map(code, symbols)])}: ({parts})"
        arguments = ", ".join([describe, *map(printer._print, symbols)])
        return f"{printer._module_format(f'{runtime.__name__}.{helper}')}({arguments})"


def _derivative(top: Expr, bottom: Expr, symbol: Expr) -> tuple[Expr, Expr]:
    """Of top / bottom. Each factor that varies gains one power, where the quotient rule would double all."""
    powers = [factor.as_base_exp() for factor in sympy.Mul.make_args(bottom) if factor.has(symbol)]
    extra = sympy.Mul(*(base for base, _ in powers))
    growth = sympy.Add(*(power * base.diff(symbol) * (extra / base) for base, power in powers))
    return top.diff(symbol) * extra - top * growth, bottom * extra


def in_lowest_terms(top: Expr, bottom: Expr, variable: Expr) -> tuple[Expr, Expr]:
    """The fraction with only the factors that hold the variable left below."""
    below, above = sympy.sift(
        sympy.Mul.make_args(normalized({0: top / bottom}).get(0, S.Zero)),
        lambda part: bool(part.as_base_exp()[1].is_negative and part.has(variable)),
        binary=True,
    )
    return sympy.Mul(*above), sympy.Mul(*(1 / part for part in below))
