"""Finds the units in which a matrix of monomials is one of rational numbers.

A model with one time scale, such as [[0, 1], [-w**2, 0]], is shift + rate * D M / D for a diagonal D
and a rational M. Nothing is assumed about the symbols: the identity is one between monomials.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from sympy import Expr, Rational, S

from cliffsym.clifford.spinors import Place
from cliffsym.reduction.blocks import Block
from cliffsym.scalars.terms import Term, to_rational


class Units(NamedTuple):
    """Entry (i, j) is rate * of_rows[i] / of_rows[j] times a number, and the diagonal has `shift` added."""

    rate: Term
    of_rows: Sequence[Term]
    shift: Term | None

    @property
    def have_surds(self) -> bool:
        return any(base.is_Integer for unit in (self.rate, *self.of_rows) for base in unit.powers)


def in_units(block: Block) -> tuple[dict[Place, Rational], Units] | None:
    """The numbers and their units, if there are such. The block must not fall into independent ones."""
    if block.is_quaternionic or not all(map(_is_monomial, block.entries.values())):
        return None
    size, entries, shift = len(block.indices), block.entries, None
    diagonal = {entries.get((i, i, 0), S.Zero) for i in range(size)}
    if len(diagonal) == 1 and not (common := diagonal.pop()).is_Rational:
        entries, shift = {p: value for p, value in entries.items() if p[0] != p[1]}, Term.of(common)
    terms = {place: Term.of(value) for place, value in entries.items()}
    rows = _along_paths(terms)
    if len(rows) < size:
        return None
    # Each entry closes a loop, around which the monomials multiply to a power of the rate.
    loops = {
        (i, j, 0): (term * rows[j][0] * rows[i][0] ** -1, 1 + rows[i][1] - rows[j][1])
        for (i, j, _), term in terms.items()
    }
    telling = [(product, count) for product, count in loops.values() if count]
    rate = _root(*min(telling, key=lambda loop: abs(loop[1]))) if telling else Term()
    numbers = {}
    for place, (product, count) in loops.items():
        if (rest := product * rate**-count).powers:
            return None
        numbers[place] = to_rational(rest.number)
    return numbers, Units(rate, [rows[i][0] * rate ** rows[i][1] for i in range(size)], shift)


def _is_monomial(value: Expr) -> bool:
    """Whether the value is a product of powers of symbols, of I and pi, and of square roots of numbers."""
    if value.is_Mul:
        return all(map(_is_monomial, value.args))
    if value.is_Pow:
        return bool(
            value.base.is_Integer if value.exp is S.Half else value.base.is_Symbol and value.exp.is_Integer
        )
    return bool(value.is_Rational or value.is_Symbol or value is S.ImaginaryUnit or value is S.Pi)


def _along_paths(terms: Mapping[Place, Term]) -> dict[int, tuple[Term, int]]:
    """The unit of each row that is joined to the first, as a monomial and a power of the unknown rate."""
    steps = defaultdict(list)
    for (i, j, _), term in terms.items():
        steps[j].append((i, term, 1))
        steps[i].append((j, term, -1))
    rows, pending = {0: (Term(), 0)}, [0]
    for row in pending:
        unit, count = rows[row]
        for other, term, direction in steps[row]:
            if other not in rows:
                rows[other] = unit * Term(powers=term.powers) ** direction, count - direction
                pending.append(other)
    return rows


def _root(product: Term, count: int) -> Term:
    """The only monomial whose power may be the product, up to a number."""
    if abs(count) == 1:
        return Term(powers=product.powers) ** count
    return Term(powers={base: whole for base, n in product.powers.items() if (whole := int(n // count))})
