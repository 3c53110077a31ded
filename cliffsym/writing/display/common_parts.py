"""Marks the sums within longer sums, and the factors that go together, so that they can get a name."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from typing import Any

import sympy
from sympy import Basic, Expr

from cliffsym.sympy_internals.binders import written_args
from cliffsym.writing.report import distinct_parts
from cliffsym.writing.sharing import rewritten, with_parts

_FEWEST_TERMS = 3
_FEWEST_PRODUCTS = 8
_MOST_COMPARED = 8


class Marked(Expr):
    """Keeps a sum or a product whole inside another."""

    is_commutative = True
    is_number = False


def unmarked(values: Sequence[Basic]) -> list[Any]:
    return rewritten(values, lambda value, parts: parts[0] if isinstance(value, Marked) else None)


def with_marked_factors(values: Sequence[Basic]) -> list[Any]:
    """Where the values are products, a function and all that stands beside it each time are one factor.

    So each part of a product of commuting exponentials comes out whole.
    """
    products = {value: set(value.args) for value in values if value.is_Mul and value.is_commutative}
    holders: dict[Expr, list[Expr]] = defaultdict(list)
    for product in products:
        for factor in product.args:
            holders[factor].append(product)
    for anchor, own in list(holders.items()):
        if anchor.is_Function and len(own) >= _FEWEST_PRODUCTS:
            common = set.intersection(*(products[product] for product in own))
            group = {factor for factor in common if not (factor.is_number or isinstance(factor, Marked))}
            if anchor in group and len(group) > 1:
                for product in own:
                    products[product] = products[product] - group | {Marked(sympy.Mul(*group))}
    changed = {old: sympy.Mul(*factors) for old, factors in products.items() if factors != set(old.args)}
    return [changed.get(value, value) for value in values]


def with_marked_sums(values: Sequence[Basic]) -> list[Any]:
    """A sum that stands alone, or in a mirrored pair, is one term in each sum that holds a multiple."""
    sums = {
        part: part.as_coefficients_dict()
        for part in distinct_parts(values)
        if part.is_Add
        and part.is_commutative
        and not any(arg.as_coeff_Mul()[0].is_Float for arg in part.args)
    }
    sums |= {total: total.as_coefficients_dict() for total in _mirrored_parts(sums) if total not in sums}
    counts = Counter(term for terms in sums.values() for term in terms)
    by_rarest_term: dict[Expr, list[Expr]] = defaultdict(list)
    pieces: dict[Expr, list[Expr]] = {}
    for total in sorted(sums, key=lambda total: len(total.args)):
        if found := _pieces(sums[total], [c for term in sums[total] for c in by_rarest_term[term]], sums):
            pieces[total] = found
        if len(found) != 1 and (len(total.args) >= _FEWEST_TERMS or not _is_short(total)):
            by_rarest_term[min(sums[total], key=counts.__getitem__)].append(total)
    inner = {marked.args[0] for found in pieces.values() for piece in found for marked in _marks(piece)}
    done: dict[Basic, Any] = {}

    def written(value: Any) -> Any:
        if value not in done:
            if isinstance(value, Marked) and value.args[0] in inner:
                return written(value.args[0])
            if value in pieces:
                new = sympy.Add(*map(written, pieces[value]))
            else:
                new = with_parts(value, [*map(written, written_args(value))])
            done[value] = Marked(new) if value in inner else new
        return done[value]

    return [*map(written, values)] if pieces else list(values)


def _mirrored_parts(sums: dict[Expr, Any]) -> Iterator[Expr]:
    """The y of each pair x + y and x - y, where x is one term. Two conjugate roots give such pairs."""
    waiting: dict[frozenset[tuple[Expr, Expr]], list[dict[Expr, Expr]]] = defaultdict(list)
    for terms in sums.values():
        if len(terms) > _FEWEST_TERMS:
            alike = waiting[frozenset((term, abs(number)) for term, number in terms.items())]
            for other in alike[-_MOST_COMPARED:]:
                same = [term for term in terms if terms[term] == other[term]]
                if len(same) in (1, len(terms) - 1):
                    kept = (term for term in terms if (term in same) == (len(same) > 1))
                    yield sympy.Add(*(other[term] * term for term in kept))
            alike.append(terms)


def _pieces(terms: dict[Expr, Expr], candidates: list[Expr], sums: dict[Expr, Any]) -> list[Expr]:
    """Multiples of the longest candidates that fit, and the other terms; nothing if none fits."""
    left, found = dict(terms), []
    for candidate in sorted(candidates, key=lambda total: -len(total.args)):
        own = sums[candidate]
        if own.keys() <= left.keys() and len(multiples := {left[term] / own[term] for term in own}) == 1:
            found.append(multiples.pop() * Marked(candidate))
            left = {term: number for term, number in left.items() if term not in own}
    return [*found, *(number * term for term, number in left.items())] if found else []


def _marks(piece: Expr) -> list[Expr]:
    return [factor for factor in sympy.Mul.make_args(piece) if isinstance(factor, Marked)]


def _is_short(total: Expr) -> bool:
    return all(term.as_coeff_Mul()[1].is_Atom for term in total.args)
