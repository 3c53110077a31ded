"""The `Piecewise` of an answer, which picks its branch at exact values and has series and limits."""

from __future__ import annotations

from itertools import pairwise
from typing import Any

import sympy
from sympy import Expr, S
from sympy.concrete.expr_with_limits import AddWithLimits
from sympy.logic.boolalg import Boolean

from cliffsym.answers.special_branches import SpecialValue
from cliffsym.answers.sums import UniformSum
from cliffsym.errors import UndecidedError
from cliffsym.expressions.bound_variables import as_integral
from cliffsym.expressions.branch_cuts import with_real_arguments
from cliffsym.expressions.uniform_sums import joined
from cliffsym.rings.conversion import normalized
from cliffsym.rings.oracle import is_zero
from cliffsym.scalars.balls import QUICK_BITS, approximate, ball
from cliffsym.scalars.printed_as import PrintedAsPlain

# Stands for "just beside 0" where a condition may hold on a whole interval, as on a branch cut.
_BESIDE_ZERO = sympy.Rational(1, 2**61 - 1)


class Cases(PrintedAsPlain, sympy.Piecewise):
    """Formulas for one function, under conditions that say which values are zero, or which time it is.

    sympy's own class leaves `Ne((1 + I)**2 - 2*I, 0)` open, and expands about a point by the branch that
    holds at that point alone.
    """

    def __new__(cls, *branches: Any, **options: Any) -> Any:
        decided = ((value, _decided(sympy.sympify(holds, strict=True))) for value, holds in branches)
        chosen = super().__new__(cls, *decided, **options)
        # The values that chose a branch may also have put one of its roots on the cut.
        return chosen if isinstance(chosen, sympy.Piecewise) else with_real_arguments(chosen)

    def plain(self) -> Expr:
        return sympy.Piecewise(*self.args, evaluate=False)

    def _eval_simplify(self, **options: Any) -> Expr:
        """The conditions stay: sympy would turn `Ne(a, 0)` into `(a > 0) | (a < 0)` for a complex a too."""
        return Cases(*((sympy.simplify(value, **options), holds) for value, holds in self.args))

    def _eval_Integral(self, *limits: Any, **options: Any) -> Expr:
        """Interval by interval, where the cases are times in a known order. Most pieces then cancel."""
        unevaluated = AddWithLimits.__new__(sympy.Integral, self, *limits, **options)
        (t, *ends), *others = unevaluated.limits
        switches = [holds.gts for _, holds in self.args if isinstance(holds, sympy.Lt) and holds.lts == t]
        if others or len(ends) < 2 or len(switches) != len(self.args) - 1 or self.args[-1].cond is not S.true:
            return unevaluated
        spans = list(pairwise([ends[0], *switches, ends[1]]))
        if any(end.has(t) or not (end - start).is_extended_nonnegative for start, end in spans):
            return unevaluated
        terms = (
            (*term.as_independent(t, as_Add=False), span)
            for (value, _), span in zip(self.args, spans, strict=True)
            for term in sympy.Add.make_args(sympy.expand_mul(value, deep=False))
        )
        area = sympy.Add(*(weight * sympy.integrate(part, (t, *span)) for weight, part, span in terms))
        top, bottom = area.as_numer_denom()
        return as_integral(joined(sympy.expand_mul(top)) / bottom if area.has(UniformSum) else area)

    def _eval_is_meromorphic(self, x: Expr, a: Expr) -> None:
        """sympy's test fails on a condition with two symbols."""

    def _eval_nseries(self, x: Expr, n: int, logx: Expr | None, cdir: Any = 0) -> Expr:
        branches = self._near(x, -_BESIDE_ZERO if cdir == -1 else _BESIDE_ZERO)
        series = [_in_general(value).nseries(x, n=n, logx=logx, cdir=cdir).expand() for value, _ in branches]
        remainder = sympy.Add(*(part.getO() or S.Zero for part in series))
        return _by_powers([part.removeO() for part in series], branches, x) + remainder

    def _eval_as_leading_term(self, x: Expr, logx: Expr | None = None, cdir: Any = 0) -> Expr:
        branches = self._near(x, -_BESIDE_ZERO if cdir == -1 else _BESIDE_ZERO)
        terms = [value.as_leading_term(x, logx=logx, cdir=cdir) for value, _ in branches]
        if len(terms) == 1:
            return terms[0]
        exponents = [term.as_coeff_exponent(x)[1] for term in terms]
        if not all(exponent.is_Rational for exponent in exponents):
            raise sympy.PoleError("the branches have no common leading term")
        lowest = min((e for e, term in zip(exponents, terms, strict=True) if term != 0), default=S.Zero)
        kept = [term if e == lowest else S.Zero for e, term in zip(exponents, terms, strict=True)]
        return _by_powers(kept, branches, x)

    def _eval_rewrite_as_tractable(self, *_: Any, limitvar: Expr | None = None, **__: Any) -> Expr | None:
        if limitvar is None or not self.has(limitvar):
            return None
        (value, _holds), *others = self._near(limitvar, 1 / _BESIDE_ZERO)
        if others:
            raise UndecidedError(
                "this limit of a piecewise answer may differ between its branches; "
                "give the other parameters values first, or take the limit of the default formula"
            )
        return value.rewrite("tractable", deep=True, limitvar=limitvar)

    def _near(self, x: Expr, place: Expr) -> list[tuple[Expr, Boolean]]:
        """The branches that may hold where x is about `place`, under conditions that are free of x."""

        def settled(relation: Any) -> Boolean:
            if not isinstance(relation, sympy.Eq | sympy.Ne):
                return _in_the_limit(relation, x, place)
            gap = (relation.lhs - relation.rhs).subs(x, place)
            return S(bool(is_zero(gap)) == isinstance(relation, sympy.Eq))

        branches = []
        for value, holds in self.args:
            holds = holds.xreplace({r: settled(r) for r in holds.atoms(sympy.Rel) if r.has(x)})
            if holds is not S.false:
                branches.append((value, holds))
            if holds is S.true:
                break
        return branches


def _in_the_limit(relation: Any, x: Expr, place: Expr) -> Boolean:
    """An inequality, such as a switch in time, as x tends to the 0 or the infinity that `place` is near."""
    gap = relation.gts - relation.lts
    end = sympy.limit(gap, x, S.Infinity) if place > 1 else sympy.limit(gap, x, 0, "+" if place > 0 else "-")
    return (gap.subs(x, place) if end == 0 else end) > 0


def _decided(condition: Boolean) -> Boolean:
    verdicts = {
        relation: S(holds == isinstance(relation, sympy.Eq))
        for relation in condition.atoms(sympy.Eq, sympy.Ne)
        if not relation.free_symbols and (holds := _is_special(relation.lhs - relation.rhs)) is not None
    }
    return condition.xreplace(verdicts) if verdicts else condition


def _is_special(gap: Expr) -> bool | None:
    """An undecided gap that cancels to over 1,000 digits is special too: that branch is right to as many."""
    if (verdict := is_zero(gap)) is None and approximate(lambda: ball(gap), QUICK_BITS) == 0:
        return True
    return verdict


def _in_general(value: Expr) -> Expr:
    """The value with its special branches in the form that still holds every parameter."""
    return value.xreplace({special: special.general for special in value.atoms(SpecialValue)})


def _by_powers(sums: list[Expr], branches: list[tuple[Expr, Boolean]], x: Expr) -> Expr:
    """One sum for all the branches, with cases only in the coefficients on which they differ."""
    coefficients: dict[Expr, list[Expr]] = {}
    for place, total in enumerate(sums):
        for term in sympy.Add.make_args(total):
            coefficient, power = term.as_independent(x, as_Add=False)
            coefficients.setdefault(power, [S.Zero] * len(sums))[place] += coefficient
    terms = []
    for power, values in coefficients.items():
        short = normalized(dict(enumerate(values)))
        cases = [(short.get(place, S.Zero), holds) for place, (_, holds) in enumerate(branches)]
        terms.append(Cases(*cases) * power)
    return sympy.Add(*terms)
