"""A formula that an element's structure gives directly, beside the answer of the general method."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import product
from typing import NamedTuple

from sympy import Add, Expr, Pow, S, count_ops

from cliffsym.answers.answer import Answer, Form
from cliffsym.answers.numerical_inputs import ElementOperator
from cliffsym.answers.self_check import check_answer
from cliffsym.clifford.forms import BilinearForm
from cliffsym.formulas.conditions import in_order, open_factors
from cliffsym.formulas.scalar_functions import ScalarFunction
from cliffsym.reduction.resolvent import Route
from cliffsym.scalars.components import Values, ValuesView
from cliffsym.scalars.gathering import gathered
from cliffsym.scalars.terms import Term, multiplied, total


class Formula(NamedTuple):
    """The values hold where none of `nonzero` vanishes. `note` tells `explain` how they were found.

    `reached` holds the blades of the element's powers, for the self-check. A formula that was
    verified exactly has None.
    """

    values: Values[int]
    nonzero: Sequence[Expr]
    note: str
    reached: Collection[int] | None


@dataclass
class Shortcut:
    """The formula as the generic form. The other forms come from `general`."""

    formula: Formula
    function: ScalarFunction
    terms: ValuesView[int]
    form: BilinearForm
    general: Callable[[], Answer]

    def values(self, form: Form) -> Values[int]:
        if form is Form.UNIFORM or (form is Form.PIECEWISE and self.formula.nonzero):
            return self.general().values(form)
        if self.formula.reached is not None:
            given = ElementOperator(self.terms, self.form, self.formula.reached)
            check_answer(given, self.function, self.formula.values, self.nonzero)
        return self.formula.values

    def nonzero(self) -> list[Expr]:
        return in_order(self.formula.nonzero)

    def structure(self) -> list[str]:
        return [self.formula.note]

    def routes(self) -> list[str]:
        return [Route.ALGEBRA.value]


def may_vanish(values: Iterable[Expr]) -> list[Expr]:
    """The factors of the values that the symbols' assumptions don't keep from zero."""
    return [factor for value in values for factor in open_factors(value, False)]


def denominators(values: Iterable[Expr]) -> set[Expr]:
    """What the values divide by, at any depth."""
    return {
        part.base for value in values for part in value.atoms(Pow) if part.exp.is_Rational and part.exp < 0
    }


def gathered_product(left: Values[int], right: Values[int], form: BilinearForm) -> Values[int]:
    """The product, in which each coefficient holds a long factor of its terms only once."""
    if left.keys() == {0} or right.keys() == {0}:
        return form.product(left, right)
    size = cache(count_ops)
    groups: dict[int, dict[Expr, list[Term]]] = defaultdict(lambda: defaultdict(list))
    for (first, u), (second, v) in product(left.items(), right.items()):
        for blade, factor in form.product({first: S.One}, {second: S.One}).items():
            for parts in product(Add.make_args(u), Add.make_args(v), [factor]):
                term = multiplied(map(Term.of, parts))
                groups[blade][max(term.powers, key=size, default=S.One)].append(term)
    return {
        blade: total(gathered(terms, lambda _: False) for terms in by_factor.values())
        for blade, by_factor in groups.items()
    }
