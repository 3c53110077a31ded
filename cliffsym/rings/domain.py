"""The ring in which all exact work is done: polynomials over Q in x and in generators.

A generator stands for a sympy expression. A free one (a symbol, pi, f(t)) has no relation. An
algebraic one (I, sqrt(k), cos beside sin) has a monic relation over the older generators. Lex order
puts x first and the newest algebraic generator next, so `%` by the relations gives a normal form.
"""

from __future__ import annotations

import copy
import math
from collections.abc import Iterable, Sequence
from functools import lru_cache, reduce
from typing import Any

from flint import fmpq, fmpq_mpoly, fmpq_mpoly_ctx
from sympy import Expr, S

from cliffsym.errors import InputError
from cliffsym.limits import MAX_DEGREE
from cliffsym.scalars.terms import Term, added, to_rational
from cliffsym.sympy_internals.assembly import power, sum_of

Poly = fmpq_mpoly

_MAX_TERMS_TO_OPEN = 400
_MAX_CONJUGATES = 32
_MANY_GENERATORS = 40


class PolyKey:
    """A polynomial as a dictionary key. Its text won't do: python-flint 0.9 never frees that."""

    __slots__ = ("_poly", "_hash")

    def __init__(self, poly: Poly) -> None:
        self._poly, count = poly, len(poly)
        self._hash = hash((poly.degrees(), count, poly.coefficient(count - 1).p)) if count else 0

    def __eq__(self, other: object) -> bool:
        return isinstance(other, PolyKey) and self._poly == other._poly

    def __hash__(self) -> int:
        return self._hash


class Domain:
    """A ring that grows as generators are added; `lift` brings older polynomials up to date."""

    def __init__(self, symbols: Iterable[Expr] = (), *, real_symbols: bool = False) -> None:
        self.real_symbols = real_symbols
        self.free = list(symbols)
        self.algebraic: list[Expr] = []
        self.relations: list[Poly] = []
        # (sine, cosine, sign) with cosine**2 = 1 + sign * sine**2
        self.circles: list[tuple[Expr, Expr, int]] = []
        # The free generators that stand for a user's sum, each with that sum in the older ones.
        self.sums: dict[Expr, Poly] = {}
        self.has_nested_numbers = False
        self._make_context()

    def _make_context(self) -> None:
        self.context = _context(len(self.algebraic), len(self.free))
        self.values: list[Any] = [None, *reversed(self.algebraic), *self.free]
        self.places = {value: place for place, value in enumerate(self.values)}
        self.relations = [self.lift(relation) for relation in self.relations]
        self.x = self.context.gen(0)
        self.zero = self.context.constant(0)
        self.one = self.context.constant(1)

    def copy(self) -> Domain:
        """A domain that can grow apart from this one."""
        twin = copy.copy(self)
        twin.free, twin.algebraic, twin.relations = map(list, (self.free, self.algebraic, self.relations))
        return twin

    def generator(self, value: Expr) -> Poly:
        """The generator for a value, added as a free one if it is new."""
        if value not in self.places:
            self.free.append(value)
            self._make_context()
        return self.context.gen(self.places[value])

    def adjoin(self, value: Expr, relation: Poly) -> Poly:
        """Add a generator that is a root of `relation`, which is monic in x."""
        self.algebraic.append(value)
        self._make_context()
        root = self.context.gen(1)
        self.relations.append(self.at(self.lift(relation), root))
        return self.reduce(root)

    def opened(self, poly: Poly, sums: Iterable[Expr] | None = None) -> Poly:
        """The polynomial with these sums multiplied out, or with all; a sum stays where that is long."""
        for value in reversed(self.sums) if sums is None else sums:
            place, inner = self.places[value], self.lift(self.sums[value])
            if (count := degree(poly, place)) > 0 and (
                len(poly) * math.comb(len(inner) + count - 1, count) <= _MAX_TERMS_TO_OPEN
            ):
                generators = list(self.context.gens())
                poly = poly.compose(*generators[:place], inner, *generators[place + 1 :])
        return poly

    def lift(self, poly: Poly) -> Poly:
        return poly if poly.context() is self.context else poly.project_to_context(self.context)

    def reduce(self, poly: Poly) -> Poly:
        """The normal form."""
        for relation in reversed(self.relations):
            poly = poly % relation
        return poly

    def at(self, poly: Poly, point: Poly) -> Poly:
        """The polynomial with `point` in place of x."""
        return self.reduce(poly.compose(point, *self.context.gens()[1:]))

    def coefficients(self, poly: Poly, place: int = 0) -> list[Poly]:
        """The coefficients in x, or in the generator at `place`, the constant one first."""
        variable, found = self.context.gen(place), []
        while not poly.is_zero():
            poly, constant = divmod(poly, variable)
            found.append(constant)
        return found

    def in_x(self, coefficients: Iterable[Poly | fmpq | int]) -> Poly:
        """The polynomial in x with these coefficients, the constant one first."""
        others, result, numbers = (0,) * (len(self.values) - 1), self.zero, {}
        for count, value in enumerate(coefficients):
            if isinstance(value, Poly):
                result += value * self.x**count if count else value
            elif value:
                numbers[(count, *others)] = value
        return result + self.context.from_dict(numbers) if numbers else result

    def as_x(self, poly: Poly, place: int) -> Poly:
        """The polynomial with x for the generator at `place`."""
        return sum((c * self.x**count for count, c in enumerate(self.coefficients(poly, place))), self.zero)

    def algebraic_places(self, poly: Poly) -> list[int]:
        """Where the algebraic generators that occur stand, the newest first."""
        degrees = poly.degrees() if self.algebraic else ()
        return [place for place in range(1, len(self.algebraic) + 1) if degrees[place] > 0]

    def extension_degree(self) -> int:
        """The product of the degrees of the relations."""
        return math.prod(degree(self.relations[-place], place) for place in range(1, len(self.relations) + 1))

    def knows_every_relation(self) -> bool:
        """Whether a normal form other than 0 is not zero: no generator is a function or a nested root."""
        return all(
            value.is_Atom
            or (value.is_Pow and value.base.is_Atom and value.exp.is_Rational and value in self.algebraic)
            or value in self.sums
            for value in self.values[1:]
        )

    def is_number(self, poly: Poly) -> bool:
        if poly.is_constant():
            return True
        degrees = poly.degrees()
        return degrees[0] < 1 and all(v.is_number for v, d in zip(self.values, degrees, strict=True) if d > 0)

    def norm(self, poly: Poly, max_terms: int | None = None) -> Poly | None:
        """The product of the conjugates, free of algebraic generators. With `max_terms`, None if long."""
        while places := self.algebraic_places(poly):
            relation = self.relations[-places[0]]
            if max_terms and (len(poly) > max_terms or degree(relation, places[0]) > _MAX_CONJUGATES):
                return None
            poly = self.reduce(relation.resultant(poly, places[0]))
        return poly

    def rationalizer(self, poly: Poly) -> tuple[Poly, Poly]:
        """(c, n) with c * poly = n and n free of algebraic generators. The polynomial has no x."""
        cofactor = self.one
        while places := self.algebraic_places(poly):
            characteristic = self.reduce(self.relations[-places[0]].resultant(self.x - poly, places[0]))
            others, constant = divmod(characteristic, self.x)
            cofactor, poly = self.reduce(cofactor * self.at(others, poly)), -constant
        return cofactor, poly

    def expression(self, poly: Poly, x: Expr | None = None) -> Expr:
        """The polynomial as an expanded sympy sum."""
        if poly.is_constant():
            return to_rational(poly.leading_coefficient()) if poly else S.Zero
        values: list[Any] = [x, *self.values[1:]]
        used = [(place, values[place]) for place, degree in enumerate(poly.degrees()) if degree]
        if all(value.is_Symbol for _, value in used):
            products = [
                (number, [power(value, int(powers[at])) for at, value in used if powers[at]])
                for powers, number in zip(poly.monoms(), poly.coeffs(), strict=True)
            ]
            return sum_of(products)[0]
        bases = [(place, Term.of(value)) for place, value in used]
        return added(_monomial(number, powers, bases) for powers, number in poly.terms())


@lru_cache(maxsize=64)
def _context(algebraic: int, free: int) -> fmpq_mpoly_ctx:
    # Names go by position, so flint's cache of contexts doesn't grow with the symbols seen.
    names = [f"a{index}" for index in reversed(range(algebraic))] + [f"f{index}" for index in range(free)]
    return fmpq_mpoly_ctx.get(("x", *names), "lex")


def _monomial(number: fmpq, powers: Sequence[Any], bases: Sequence[tuple[int, Term]]) -> Term:
    term = Term(number)
    for place, base in bases:
        if powers[place]:
            term *= base ** int(powers[place])
    return term


def degree(poly: Poly, place: int = 0) -> int:
    """The degree in x, or in the generator at `place`; -1 for zero."""
    return int(poly.degrees()[place])


def factorization(poly: Poly) -> tuple[fmpq, list[tuple[Poly, int]]]:
    """The factors with the generators taken as free. flint's time grows with the cube of their count.

    So among many, this is tried first. If a generator has the full degree by itself, it has that in each
    factor too, and the factors stay factors when numbers are put for all the other generators.
    """
    if poly.context().nvars() > _MANY_GENERATORS and (total := poly.total_degree()) in poly.degrees():
        kept = poly.degrees().index(total)
        image = poly.subs({place: 2 + place**2 for place in range(poly.context().nvars()) if place != kept})
        if [count for _, count in image.factor()[1]] == [1]:
            content = reduce(fmpq.gcd, poly.coeffs()) * (1 if poly.leading_coefficient() > 0 else -1)
            return content, [(poly / content, 1)]
    return poly.factor()


def check_degrees(polys: Iterable[Poly]) -> None:
    """Before a greatest common divisor or a factorization, in which flint makes a polynomial dense."""
    if any(poly.total_degree() > MAX_DEGREE for poly in polys):
        raise InputError(f"a power is past the limit of degree {MAX_DEGREE}; name it with a parameter")


def exact_quotient(dividend: Poly, divisor: Poly) -> Poly | None:
    quotient, remainder = divmod(dividend, divisor)
    return quotient if remainder.is_zero() else None
