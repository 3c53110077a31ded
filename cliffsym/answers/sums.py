"""`RootSum` and `ResidueSum`, which turn into each other as their parameters get values."""

from collections.abc import Callable, Mapping
from functools import lru_cache
from itertools import count
from typing import Any

import sympy
from mpmath.libmp import prec_to_dps
from sympy import Expr, Lambda, S

from cliffsym.errors import CliffsymError
from cliffsym.expressions.bound_variables import X
from cliffsym.expressions.coinciding_roots import as_residues, denominators, is_singular
from cliffsym.expressions.laplace.transforms import degree_of
from cliffsym.expressions.residue_sums import SumOfResidues, in_lowest_terms
from cliffsym.expressions.root_sums import SumOverRoots
from cliffsym.expressions.single_roots import splits
from cliffsym.expressions.uniform_sums import SumOfModes
from cliffsym.formulas.closed_form import ClosedForm
from cliffsym.formulas.decimals import rounded_form
from cliffsym.formulas.scalar_functions import function_from, may_branch
from cliffsym.reduction.resolvent import WrittenResolvent
from cliffsym.rings.oracle import is_zero
from cliffsym.rings.symmetric_functions import coefficients_of
from cliffsym.scalars.user_values import exact, float_digits
from cliffsym.sympy_internals.binders import Put, also_from_args

_MAX_POLE_ORDER = 24


class RootSum(SumOverRoots):
    """The sum of a function over the roots of a polynomial.

    `RootSum(m, Lambda(r, f), r)` adds up f over the roots r of m. Answers hold one for each factor of the
    minimal polynomial whose roots are not written out. Unlike sympy's class it never factors m, knows that
    the roots move with m's parameters, and evaluates with error bounds. Where a substitution makes roots
    coincide, it goes over to residues. `write_roots` writes its terms out.

    Parameters
    ----------
    polynomial : Expr
        A polynomial in the variable, whose coefficients may hold parameters.
    function : Lambda
        The term for one root. If it is rational, the sum is worked out at once.
    variable : Symbol
        The variable, which is bound.

    Examples
    --------
    >>> import sympy
    >>> from cliffsym import RootSum
    >>> r, a = sympy.symbols("r a")
    >>> total = RootSum(r**3 - a*r - 1, sympy.Lambda(r, sympy.exp(r)), r)
    >>> total.diff(a).subs(a, 3).evalf(5)
    1.6315
    """

    __module__ = "cliffsym"

    def doit(self, **hints: Any) -> Expr:
        """The closed form, if values for the parameters have made the polynomial split."""
        if self.expr.has(sympy.Float) or not splits(self.expr, self.variable):
            return self.with_body(self.fun.expr.doit(**hints))
        try:
            top, divisor = _residue_form(self.expr, self.fun.expr.doit(**hints), self.variable)
            return top.xreplace({part: part.generic() for part in top.atoms(ResidueSum)}) / divisor
        except CliffsymError:
            return self

    def _eval_evalf(self, prec: int) -> Expr | None:
        """A term on a cut has no tight ball. If the polynomial splits, its closed form shows the side."""
        value = super()._eval_evalf(prec)
        if value is S.NaN and not (closed := self.doit()).has(RootSum):
            return closed.evalf(prec_to_dps(prec) + 1)
        return value

    def at_special_values(self, values: Mapping[Expr, Expr], put: Put) -> Expr | None:
        """By residues, where roots come to coincide."""
        if S.Infinity in values.values():
            return super().at_special_values(values, put)
        is_renaming = len({new for new in values.values() if new.is_Dummy}) == len(values)
        if is_renaming or not self._becomes_singular(lambda part: put(part, values)):
            return None
        if len(values) == 1:
            ((old, new),) = values.items()
            return _value_by_residues(self.expr, self.fun.expr, self.variable, old, new)
        # One at a time, through names that no new value holds.
        names = {old: sympy.Dummy(**old.assumptions0) for old in sympy.ordered(values)}
        return self.xreplace(names).subs([(name, values[old]) for old, name in names.items()])

    def _becomes_singular(self, change: Callable[[Expr], Expr]) -> bool:
        """Whether the change makes roots coincide, or puts a pole of the body on one."""
        divisors = denominators(self.fun.expr, self.variable)
        polynomial, *changed = map(change, (self.expr, *divisors))
        return (
            (polynomial, *changed) != (self.expr, *divisors)
            and is_singular(polynomial, tuple(changed), self.variable)
            and not is_singular(self.expr, divisors, self.variable)
        )

    def _eval_nseries(self, x: Expr, n: int, logx: Any = None, cdir: int = 0) -> Expr:
        form = self._regular_form(x)
        return super()._eval_nseries(x, n) if form is None else form.nseries(x, n=n, logx=logx, cdir=cdir)

    def _eval_as_leading_term(self, x: Expr, logx: Any = None, cdir: int = 0) -> Expr:
        form = self._regular_form(x)
        return (
            super()._eval_as_leading_term(x)
            if form is None
            else form.as_leading_term(x, logx=logx, cdir=cdir)
        )

    def _regular_form(self, x: Expr) -> Expr | None:
        """The residue form, if the terms are singular at x = 0."""
        if not self._becomes_singular(lambda part: part.subs(x, 0)):
            return None
        top, divisor = _residue_form(self.expr, self.fun.expr, self.variable)
        return top / divisor


class ResidueSum(SumOfResidues):
    """A sum of residues, which is right however the roots of its denominator coincide.

    `ResidueSum(f, scale, top, bottom, r)` adds up the residues of f(scale r) top / bottom at the roots r
    of `bottom`. Piecewise answers hold one where a special case has no formula of its own. It works
    itself out once `bottom` has no parameters.

    Parameters
    ----------
    function : Lambda
        The function f, analytic at the scaled roots.
    scale : Expr
        The factor by which each root is multiplied.
    top, bottom : Expr
        Polynomials in the variable, whose coefficients may hold parameters.
    variable : Symbol
        The variable, which is bound.

    Raises
    ------
    UndefinedError
        If it works itself out, and f lacks a derivative that it needs at a root.

    Examples
    --------
    >>> import sympy
    >>> from cliffsym import ResidueSum
    >>> x, r, a = sympy.symbols("x r a")
    >>> slope = ResidueSum(sympy.Lambda(x, sympy.log(x)), 1, 1, (r - a) * (r - 2), r)
    >>> slope.subs(a, 1), slope.subs(a, 2)
    (log(2), 1/2)
    """

    __module__ = "cliffsym"

    @also_from_args
    def __new__(cls, function: Lambda, scale: Expr, top: Expr, bottom: Expr, variable: Expr) -> Any:
        scale, top, bottom = (
            sympy.Integer(part) if isinstance(part, int) else part for part in (scale, top, bottom)
        )
        parts = function, scale, top, bottom, variable
        if any(part.has(S.NaN, S.ComplexInfinity) for part in parts):
            return S.NaN
        is_entire = isinstance(function.expr, sympy.exp) or function.expr.is_number
        if top == 0 or not (bottom.free_symbols - {variable}) and (is_entire or scale.is_number):
            return _computed(*parts)
        weight = function(scale * variable)
        if weight.is_polynomial(variable) and not weight.has(S.NaN, S.ComplexInfinity):
            return _residues(weight * top, bottom, variable)
        return Expr.__new__(cls, *parts)

    def generic(self) -> Expr:
        """The closed form, which fails at the special values of the parameters."""
        return _computed(*self.given)

    def doit(self, **hints: Any) -> Expr:
        """In lowest terms, where the parameters may have left the denominator."""
        function, scale, top, bottom, r = self.given
        if top.has(sympy.Float) or bottom.has(sympy.Float):
            return self
        lowest = ResidueSum(function, scale, *in_lowest_terms(top, bottom, r), r)
        return self if isinstance(lowest, ResidueSum) else lowest

    def _eval_as_leading_term(self, x: Expr, logx: Any = None, cdir: int = 0) -> Expr:
        if may_branch(self.given[0].expr):
            raise sympy.PoleError("the sum may jump where an eigenvalue crosses the cut")
        return super()._eval_as_leading_term(x, logx, cdir)


class UniformSum(SumOfModes):
    """An entry of a uniform answer: the inverse Laplace transform of top / bottom.

    `UniformSum(top, bottom, r, time)` is the sum of the residues in r of exp(r time) top / bottom. It
    divides by no gap between roots, so it is right at all values of the parameters, and so are its
    derivatives. It stays whole under `subs`, and becomes a float with the last value if one was a float.
    `lambdify` and the code formats evaluate it without cancellation.

    Parameters
    ----------
    top, bottom : Expr
        Polynomials in r, whose coefficients may hold parameters. `bottom` may be a product.
    r : Symbol
        The variable, which is bound.
    time : Expr
        Any value, also a negative one.

    Raises
    ------
    InputError
        If r is not a symbol, or the time holds it.

    Examples
    --------
    >>> import sympy
    >>> from cliffsym import UniformSum
    >>> r, a, b, t = sympy.symbols("r a b t")
    >>> dose = UniformSum(1, (r + a) * (r + b), r, t)
    >>> dose.subs(b, a)
    t*exp(-a*t)
    >>> dose.diff(b).subs(b, a)
    -t**2*exp(-a*t)/2
    >>> dose.subs({a: 1, b: 2}).doit()
    exp(-t) - exp(-2*t)
    """

    __module__ = "cliffsym"

    def generic(self) -> Expr:
        """The textbook formula, which fails at the special values of the parameters and cancels near them.

        >>> import sympy
        >>> from cliffsym import UniformSum
        >>> r, w, t = sympy.symbols("r w t")
        >>> UniformSum(1, r**2 + w**2, r, t).generic()
        sin(t*w)/w
        """
        return _computed(*self.parts)

    def doit(self, **hints: Any) -> Expr:
        """The textbook formula if that has no special values, and otherwise the sum in lowest terms."""
        top, bottom, r, time = self.given
        lowest = self.reduced(top.doit(**hints), bottom.doit(**hints), r, time.doit(**hints))
        if not isinstance(lowest, UniformSum):
            return lowest
        has_one_root = degree_of(lowest.bottom.as_base_exp()[0], r) == 1
        return lowest.generic() if has_one_root or lowest.bottom.free_symbols == {r} else lowest

    def _eval_simplify(self, **options: Any) -> Expr:
        return self.doit() if options.get("doit", True) else self

    def _eval_rewrite_as_tractable(self, *_: Any, limitvar: Expr | None = None, **__: Any) -> Expr:
        if limitvar is not None and self.has(limitvar) and self.final_value(limitvar) is not S.NaN:
            raise sympy.PoleError("this turns `limit` from series, where signs are open, to the final value")
        return self.generic().rewrite("tractable")


@lru_cache(maxsize=64)
def _residue_form(polynomial: Expr, body: Expr, variable: Expr) -> tuple[Expr, Expr]:
    """The sum of the body over the roots, as residue sums over a divisor."""
    sums, divisor = as_residues(polynomial, body, variable)
    return sympy.Add(*(ResidueSum(*parts, polynomial, variable) for parts in sums)), divisor


def _value_by_residues(polynomial: Expr, body: Expr, variable: Expr, old: Expr, new: Expr) -> Expr:
    """The sum where `old` is `new`, by l'Hopital's rule if need be; nan at a pole, or if it can't be told."""
    try:
        top, divisor = _residue_form(polynomial, body, variable)
        for order in count():
            if not is_zero(exact(divisor).subs(old, exact(new))):
                break
            if order > _MAX_POLE_ORDER or not old.is_Symbol:
                return S.NaN
            if not is_zero(exact(top).subs(old, exact(new))):
                return S.NaN
            top, divisor = top.diff(old), divisor.diff(old)
        return top.subs(old, new) / divisor.subs(old, new)
    except CliffsymError:
        return S.NaN


def _residues(top: Expr, bottom: Expr, variable: Expr) -> Expr:
    """The sum of the residues of top / bottom, which is the coefficient of 1 / r at infinity."""
    rest, (*lower, leading) = coefficients_of(top, variable), coefficients_of(bottom, variable)
    while len(rest) > len(lower):
        factor = rest.pop() / leading
        for place, coefficient in enumerate(lower, len(rest) - len(lower)):
            rest[place] = sympy.expand(rest[place] - factor * coefficient)
    return rest[-1] / leading if lower and len(rest) == len(lower) else S.Zero


@lru_cache(maxsize=256)
def _computed(function: Lambda, scale: Expr, top: Expr, bottom: Expr, variable: Expr) -> Expr:
    if top == 0:
        return S.Zero
    digits = float_digits([function.expr, scale, top, bottom])
    written = WrittenResolvent(variable, scale, bottom, {0: top}).changed(exact)
    form = ClosedForm(written.in_ring(), function_from(exact(function(X))), RootSum)
    if form.has_no_value():
        return UniformSum(top, bottom, variable, scale * form.function.given)
    return rounded_form(form, digits).get(0, S.Zero)
