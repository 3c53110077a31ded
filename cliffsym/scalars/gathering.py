"""Writes a sum of terms the way a textbook would: shared factors once."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Sequence
from typing import Any

import sympy
from flint import fmpq
from sympy import Expr, S

from cliffsym.scalars.terms import Term, total

IsMode = Callable[[Expr], bool]


def gathered(terms: Sequence[Term], is_mode: IsMode) -> Expr:
    """The sum. `is_mode` tells the function's values, such as exp(t) and cos(t), from coefficients."""
    return _as_one_term(_like_terms_added(terms), is_mode).expression()


def is_exponential(base: Expr) -> bool:
    return isinstance(base, sympy.exp) or base is S.Exp1


def _like_terms_added(terms: Sequence[Term]) -> list[Term]:
    if len(terms) < 2:
        return list(terms)
    groups = _grouped(terms, lambda term: frozenset(term.powers.items()))
    added = (Term(sum((term.number for term in group), fmpq(0)), group[0].powers) for group in groups)
    return [term for term in added if term.number]


def _as_one_term(terms: list[Term], is_mode: IsMode) -> Term:
    if len(terms) < 2:
        return terms[0] if terms else Term(fmpq(0))
    shared = _shared_factor(terms)
    if shared.powers:
        inverse = shared**-1
        terms = [term * inverse for term in terms]
    for key in _groupings(terms, is_mode):
        groups = _grouped(terms, key)
        if 1 < len(groups) < len(terms):
            terms = [_as_one_term(group, is_mode) for group in groups]
            break
    bracket = total(term.expression() for term in terms)
    return shared * Term.of(bracket) if shared.powers else Term.of(bracket)


def _groupings(terms: list[Term], is_mode: IsMode) -> Iterable[Callable[[Term], Hashable]]:
    """Keys for grouping, the preferred one first. A term with an empty key stays alone."""

    def part(wanted: Callable[[Expr], bool]) -> Callable[[Term], Hashable]:
        return lambda term: frozenset(pair for pair in term.powers.items() if wanted(pair[0])) or id(term)

    if len(terms) > 2:
        yield part(lambda base: is_exponential(base) and is_mode(base))
        yield part(lambda base: not is_mode(base))
        yield part(is_mode)


def _grouped(terms: Iterable[Term], key: Callable[[Term], Hashable]) -> list[list[Term]]:
    groups = defaultdict(list)
    for term in terms:
        groups[key(term)].append(term)
    return list(groups.values())


def _shared_factor(terms: list[Term]) -> Term:
    powers: dict[Expr, Any] = {}
    for base, first in terms[0].powers.items():
        exponents = [term.powers.get(base, 0) for term in terms]
        if all(exponent == first for exponent in exponents):
            powers[base] = first
        elif base.is_Symbol and all(exponent * first > 0 for exponent in exponents):
            powers[base] = min(exponents, key=abs)
    sizes = [abs(term.number) for term in terms]
    number = sizes[0] if all(size == sizes[0] for size in sizes) else fmpq(1)
    return Term(-number if all(term.number < 0 for term in terms) else number, powers) if powers else Term()
