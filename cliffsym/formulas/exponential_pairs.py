"""Two exponentials: joined into cosh, sinh, cos or sin at equal weights, and apart if they decay."""

from collections import defaultdict
from functools import lru_cache
from typing import Any

import sympy
from flint import fmpq
from sympy import Expr, I, S

from cliffsym.rings.conversion import Converter, cancelled, expressions
from cliffsym.rings.factored import FactorTable
from cliffsym.rings.samples import Point
from cliffsym.rings.signs import Sign, proven_sign
from cliffsym.scalars.balls import QUICK_BITS, ball, precision
from cliffsym.scalars.gathering import gathered, is_exponential
from cliffsym.scalars.terms import Term, applied


class Pairing:
    """Joins the exponentials among `modes`, a set that may grow between calls."""

    def __init__(self, modes: set[Expr]) -> None:
        self._modes, self._count = modes, 0
        self._joinable: set[Expr] = set()

    def __call__(self, terms: list[Term]) -> list[Term]:
        """The same sum, with two exponentials of equal weight joined where they can be."""
        if len(terms) < 2:
            return terms
        if self._count != len(self._modes):
            self._count, self._joinable = len(self._modes), _joinable(self._modes)
        if not self._joinable:
            return terms
        groups: dict[Any, list[tuple[Expr, Term]]] = defaultdict(list)
        result = []
        for term in terms:
            found = self._joinable.intersection(term.powers)
            if len(found) == 1 and term.powers[mode := found.pop()] == 1:
                others = dict(term.powers)
                del others[mode]
                groups[frozenset(others.items())].append((mode, Term(term.number, others)))
            else:
                result.append(term)
        for group in groups.values():
            while group:
                mode, rest = group.pop()
                result.append(rest * _joined_with_partner(mode, rest.number, group))
        return result


def _joinable(modes: set[Expr]) -> set[Expr]:
    """The exponentials that have their reciprocal beside them, and those with I if there are several."""
    exponents = {mode: Term.of(_exponent(mode)) for mode in modes if is_exponential(mode)}
    if len(exponents) < 2:
        return set()
    alike = defaultdict(list)
    for mode, exponent in exponents.items():
        alike[frozenset(exponent.powers.items()), abs(exponent.number.p), exponent.number.q].append(mode)
    found = {mode for same in alike.values() if len(same) > 1 for mode in same}
    with_i = [mode for mode, exponent in exponents.items() if any(map(_holds_i, exponent.powers))]
    return found.union(with_i) if len(with_i) > 1 else found


def _exponent(mode: Expr) -> Expr:
    return mode.args[0] if mode.args else S.One


def _holds_i(value: Expr) -> bool:
    return value is I or any(map(_holds_i, value.args))


def _joined_with_partner(mode: Expr, weight: fmpq, others: list[tuple[Expr, Term]]) -> Term:
    """The mode with its partner, which leaves `others`; or the mode alone."""
    for place, (other, rest) in enumerate(others):
        if abs(rest.number) == abs(weight) and (pair := _joined(mode, other, rest.number == weight)):
            del others[place]
            return pair
    return Term(powers={mode: 1})


@lru_cache(maxsize=256)
def _joined(first: Expr, second: Expr, is_sum: bool) -> Term | None:
    """first + second or first - second, if their exponents are opposite or differ by an imaginary amount."""
    above, below = _exponent(first), _exponent(second)
    mean, half_gap = Term(fmpq(0)), Term.of(above)
    opposite = Term.of(below).scaled(-1)
    if (opposite.number, opposite.powers) != (half_gap.number, half_gap.powers):
        if not (_holds_i(above) and _holds_i(below)):
            return None
        converter = Converter([above, below], relate_functions=False)
        (u, v), bottom = converter.over_one_denominator([above, below])
        table = FactorTable(converter.domain)
        mean, half_gap = (
            table.term(table.times(top, table.factored(2 * bottom) ** -1)) for top in (u + v, u - v)
        )
        if I not in half_gap.powers or sum(map(_holds_i, half_gap.powers)) > 1:
            return None
    angle = Term(
        abs(half_gap.number), {base: power for base, power in half_gap.powers.items() if base is not I}
    )
    even, odd = (sympy.cos, sympy.sin) if I in half_gap.powers else (sympy.cosh, sympy.sinh)
    weight = (
        Term(fmpq(2))
        if is_sum
        else Term(2 * half_gap.number / angle.number, {I: 1} if I in half_gap.powers else {})
    )
    return (
        weight
        * Term.of(applied(sympy.exp, mean.expression()))
        * Term.of(applied(even if is_sum else odd, angle.expression()))
    )


def are_decaying(mean: Term, radius: Term) -> bool:
    """Whether mean +- radius are real, about a negative mean, at a typical point. It only picks a form."""
    if not mean.number:
        return False
    point = Point(0, typical=True)
    with precision(QUICK_BITS):
        centre, gap = (ball(part.expression(), point) for part in (mean, radius))
        return bool(centre.real < 0 and centre.imag.is_zero() and gap.imag.is_zero())


def _positive_product(mean: Term, radius: Term) -> Expr | None:
    """mean**2 - radius**2, if that is proven positive and the mean negative."""
    given = mean.expression(), (radius**2).expression()
    converter = Converter(given, relate_functions=False)
    (centre, square), bottom = converter.over_one_denominator(given)
    domain = converter.domain
    top, below = cancelled(domain.reduce(centre**2 - square * bottom), domain.reduce(bottom**2))
    if all(
        proven_sign(domain, domain.reduce(u * v)) == Sign(1, True)
        for u, v in ((top, below), (-centre, bottom))
    ):
        return expressions(domain, {0: (top, below)})[0]
    return None


def two_rates(mean: Term, radius: Term) -> tuple[Term, Term]:
    """mean + radius and mean - radius.

    Where the first cancels and is sure to be negative, it is their product over the second, which shows that.
    """
    is_root = any(
        base.is_Add and power == S.Half and base.free_symbols for base, power in radius.powers.items()
    )
    if is_root and (product := _positive_product(mean, radius)) is not None:
        both = Term.of(gathered([mean.scaled(-1), radius], lambda _: False))
        return (Term.of(product) * both**-1).scaled(-1), both.scaled(-1)
    upper, lower = (Term.of(gathered([mean, radius.scaled(side)], lambda _: False)) for side in (1, -1))
    return upper, lower
