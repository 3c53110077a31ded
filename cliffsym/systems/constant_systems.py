"""Forcing with cases for its parameters, or with a sum of copies: each part is solved apart."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import sympy
from sympy import Expr, S
from sympy.core.relational import Relational
from sympy.logic.boolalg import Boolean

from cliffsym.answers.answer import Form
from cliffsym.answers.branches import Cases
from cliffsym.answers.special_branches import SpecialValue
from cliffsym.answers.sums import ResidueSum
from cliffsym.expressions.modes import summed
from cliffsym.formulas.conditions import in_order
from cliffsym.matrix_types.entries import Entries
from cliffsym.systems.forcing.signals import Vector, multiplied_out
from cliffsym.systems.forcing.trains import Beat, may_repeat, train_in
from cliffsym.systems.repeating.copies import SumOfResponses, guarded
from cliffsym.systems.repeating.train_responses import train_response
from cliffsym.systems.responses import Solution

_INEQUALITIES = (sympy.Lt, sympy.Le, sympy.Gt, sympy.Ge)
# A sum with more terms than this is solved for one term with a symbol in it.
_MAX_TERMS_WRITTEN_OUT = 1000


class _Scope(NamedTuple):
    """A part counts where `guard` holds. It is summed over `limits`, or repeats for ever at a `beat`."""

    guard: Boolean = S.true
    limits: tuple[sympy.Tuple, ...] = ()
    beat: Beat | None = None


class ConstantSystem:
    """The solution of x' = A x + forcing for a constant A, from `start` just before `origin`."""

    def __init__(
        self, system: Entries, start: Vector, forcing: Vector, t: Expr, origin: Expr, digits: int | None
    ) -> None:
        terms: dict[_Scope, list[tuple[int, Expr]]] = defaultdict(list, {_Scope(): []})
        for row, value in forcing.items():
            for scope, term in _scoped(_in_general(in_plain_terms(value, t), t), t, _Scope()):
                terms[scope].append((row, term))
        self._parts: list[tuple[Boolean, Solution]] = []
        for scope, found in terms.items():
            own = start if scope == _Scope() else {}
            part: Solution
            if scope.beat is None:
                part = SumOfResponses(
                    system, own, summed(found), t, origin, digits, scope.limits, scope.guard
                )
            else:
                part = train_response(system, summed(found), scope.beat, t, origin, digits)
            self._parts.append((S.true if scope.beat is None else scope.guard, part))

    def values(self, form: Form) -> Vector:
        return summed(
            (row, guarded(value, guard))
            for guard, part in self._parts
            for row, value in part.values(form).items()
        )

    def nonzero(self) -> list[Expr]:
        return in_order(value for _, part in self._parts for value in part.nonzero())


def in_plain_terms(value: Expr, t: Expr) -> Expr:
    """The value with its short sums written out, and with steps for its singularity functions."""
    changes = {}
    for part in value.atoms(sympy.SingularityFunction, sympy.Sum):
        if isinstance(part, sympy.SingularityFunction):
            changes[part] = part.rewrite(sympy.Heaviside)
            continue
        for place, (index, low, high) in enumerate(part.limits if part.has(t) else ()):
            if (count := high - low + 1).is_Integer and 0 <= count <= _MAX_TERMS_WRITTEN_OUT:
                body = _summed_over(part.function, part.limits[:place])
                terms = sympy.Add(*(body.subs(index, low + step) for step in range(count)))
                changes[part] = _summed_over(terms, part.limits[place + 1 :])
    return in_plain_terms(changed, t) if changes and (changed := value.xreplace(changes)) != value else value


def _summed_over(term: Expr, limits: Sequence[sympy.Tuple]) -> Expr:
    return sympy.Sum(term, *limits) if limits else term


def _in_general(value: Expr, t: Expr) -> Expr:
    """The value with each piecewise answer in its one formula for all cases."""

    def general(cases: Expr) -> Expr:
        for branch, _ in cases.args:
            if isinstance(branch, SpecialValue) or (
                branch.has(SpecialValue, ResidueSum) and not branch.has(Cases)
            ):
                return branch.xreplace({special: special.general for special in branch.atoms(SpecialValue)})
        return cases

    answers = (
        cases
        for cases in value.atoms(Cases)
        if not any(when.has(t, *_INEQUALITIES) for _, when in cases.args)
    )
    return value.xreplace({cases: general(cases) for cases in answers if cases.has(t)})


def _scoped(value: Expr, t: Expr, scope: _Scope) -> Iterator[tuple[_Scope, Expr]]:
    sums = [total for total in value.atoms(sympy.Sum) if total.has(t)]
    if not sums and not may_repeat(value, t) and _condition_on_parameters(value, t) is None:
        yield scope, value
        return
    for term in sympy.Add.make_args(multiplied_out(value, t)):
        total = next((factor for factor in sympy.Mul.make_args(term) if factor in sums), None)
        if not scope.limits and (train := train_in(term, t)) is not None:
            yield scope._replace(beat=train.beat), train.shape
        elif total is not None and not any(limit.has(t) for limit in total.limits):
            yield from _copies(term / total, total, t, scope)
        elif (condition := _condition_on_parameters(term, t)) is not None:
            for truth, guard in ((S.true, condition), (S.false, ~condition)):
                if (both := scope.guard & guard) is not S.false:
                    yield from _scoped(term.xreplace({condition: truth}), t, scope._replace(guard=both))
        else:
            yield scope, term


def _copies(factor: Expr, total: sympy.Sum, t: Expr, scope: _Scope) -> Iterator[tuple[_Scope, Expr]]:
    *inner, (index, low, high) = total.limits
    body = _summed_over(total.function, inner)
    # The new index knows its sign, which places the switches after the start.
    facts = {"positive": True} if low.is_positive else {"nonnegative": True} if low.is_nonnegative else {}
    own = sympy.Dummy(index.name, integer=True, **facts)
    limits = (sympy.Tuple(own, low, high), *scope.limits)
    yield from _scoped(factor * body.subs(index, own), t, scope._replace(limits=limits))


def _condition_on_parameters(value: Expr, t: Expr) -> Boolean | None:
    """One that chooses between functions of t."""
    for cases in sympy.ordered(value.atoms(sympy.Piecewise)):
        for _, when in cases.args if cases.has(t) else ():
            for part in sympy.ordered(when.atoms(Relational) if when.has(t) else [when]):
                if part is not S.true and not part.has(t) and part.free_symbols <= value.free_symbols:
                    return part
    return None
