"""The exponential of an element V whose square is S + Q, where S and Q**2 are scalars.

Bivectors in up to five dimensions are such, and so is a vector plus a bivector of Cl(3,0), where Q is
central. With R**2 = S**2 - Q**2, the two parts (V +- (S - Q) V / R) / 2 commute. Their squares are the
scalars (S +- R) / 2 and their product is Q / 2, so the exponential is a product of two of Euler's formulas.
"""

from collections import defaultdict
from typing import NamedTuple

import sympy
from flint import fmpq
from flint.utils.flint_exceptions import DomainError
from sympy import Expr, S

from cliffsym.answers.multivectors.shortcuts import Formula, denominators, may_vanish
from cliffsym.caching import cached_property
from cliffsym.clifford.forms import BilinearForm
from cliffsym.clifford.products import Element
from cliffsym.clifford.symbolic import PolynomialAlgebra
from cliffsym.expressions.conjugate_pairs import square_root
from cliffsym.reduction.resolvent import pull_out_scale
from cliffsym.rings.conjugation import is_complex
from cliffsym.rings.domain import Poly
from cliffsym.rings.factored import FactorTable
from cliffsym.rings.signs import is_real, observed_signs, proven_sign
from cliffsym.scalars.components import Values, ValuesView
from cliffsym.scalars.terms import Term, added, applied

_HALF = fmpq(1, 2)
_NOTE = (
    "The square of the element is S + Q with scalars S and Q^2, so the element is a sum of two "
    "commuting parts whose squares are scalars."
)


class _Euler(NamedTuple):
    """The exponential of a part u is even + odd u, with cos and sin or with cosh and sinh."""

    even: Term
    wave: Term
    frequency: Term
    sign: int

    @property
    def odd(self) -> Term:
        return self.wave * self.frequency**-1

    @property
    def odd_times_square(self) -> Term:
        return (self.wave * self.frequency).scaled(self.sign)


def exponential_by_square(terms: ValuesView[int], form: BilinearForm, time: Expr) -> Formula | None:
    """None unless the element is of this kind, and its minimal polynomial is an irreducible quartic."""
    if len(terms) < 3 or not form.is_symmetric or any(map(is_complex, terms.values())):
        return None
    square = _Square(PolynomialAlgebra([terms], form))
    # Without S, or where Q**2 is a square, the general formula is as short.
    if not (square.has_irrational_parts() and square.S) or _is_square(square.Q_squared):
        return None
    given = denominators([*terms.values(), *form.entries.values()])
    values = square.exponential(time)
    return Formula(values, [*may_vanish(given), *square.nonzero()], _NOTE, values)


def parts_by_square(terms: ValuesView[int], form: BilinearForm) -> list[Values[int]] | None:
    """The two commuting parts. None unless the element is of this kind, and they hold a root."""
    square = _Square(PolynomialAlgebra([terms], form))
    return square.parts() if square.has_irrational_parts() else None


class _Square:
    """The element is scale * V, with polynomials for V, S and Q."""

    def __init__(self, ring: PolynomialAlgebra) -> None:
        self._ring, self._table = ring, FactorTable(ring.domain)
        self._scale, self._V = pull_out_scale(ring.domain, *ring.elements[0])
        self._Q = self._reduced(ring.form.commuting_product(self._V, self._V))
        self.S = self._Q.pop(0, ring.domain.zero)
        product = self._reduced(ring.form.commuting_product(self._Q, self._Q))
        self.Q_squared = product[0] if product.keys() == {0} else ring.domain.zero

    @cached_property
    def _R_squared(self) -> Poly:
        return self._ring.domain.reduce(self.S**2 - self.Q_squared)

    def has_irrational_parts(self) -> bool:
        """Whether Q**2 is a nonzero scalar, and R is no polynomial and may be real."""
        domain = self._ring.domain
        return (
            bool(observed_signs(domain, self.Q_squared))
            and not _is_square(self._R_squared)
            and 1 in observed_signs(domain, self._R_squared)
        )

    def parts(self) -> list[Values[int]]:
        scale = self._term(self._scale[0]) * self._term(self._scale[1]) ** -1
        return [
            {
                blade: (scale * self._term(self._ring.stretch(blade)) * term).expression()
                for blade, term in part.items()
            }
            for part in self._parts(self._R())
        ]

    def exponential(self, time: Expr) -> Values[int]:
        domain, R = self._ring.domain, self._R()
        rate = self._term(self._scale[0]) * self._term(self._scale[1]) ** -1 * Term.of(time)
        signs_of_D, signs_of_S = observed_signs(domain, self.Q_squared), observed_signs(domain, self.S)
        # The two squares have the product Q**2 / 4 and the sum S. A sign only picks cos or cosh.
        both_alike = signs_of_D == {1}
        first = self._euler(R, rate, is_circular=both_alike and -1 in signs_of_S)
        second = self._euler(R.scaled(-1), rate, is_circular=not both_alike or -1 in signs_of_S)
        # Over a centre the textbook's two weights are short. Elsewhere each would be too long to repeat.
        is_central = len(self._Q) == 1 and not domain.is_number(self._R_squared)
        sums = (self._by_weights if is_central else self._by_parts)(first, second, R)
        sums.setdefault(0, []).append(first.even * second.even)
        of_Q = (first.odd * second.odd).scaled(_HALF)
        minus_D = added(term.scaled(-1) for term in self._terms_of_Q_squared())
        is_long = minus_D.is_Add and not (is_central or minus_D.is_number)
        if is_long and not both_alike and is_real(domain, self.S) and is_real(domain, self.Q_squared):
            # The frequencies are the roots of (R + S) / 2 and (R - S) / 2, which are not both negative.
            of_Q = first.wave * second.wave * Term.of(1 / sympy.sqrt(minus_D))
        for blade, value in self._Q.items():
            sums.setdefault(blade, []).append(of_Q * self._term(value))
        return {
            blade: added(term * self._term(self._ring.stretch(blade)) for term in terms)
            for blade, terms in sums.items()
        }

    def nonzero(self) -> list[Expr]:
        """The formula divides by R and by the two squares."""
        domain = self._ring.domain
        found = _short_conditions(added(self._terms_of_Q_squared()).primitive()[1])
        sign = (
            proven_sign(domain, self.Q_squared, 2) if len(self._Q) == 1 and is_real(domain, self.S) else None
        )
        return found + (_short_conditions(self._radicand()) if sign is None or sign.direction > 0 else [])

    def _R(self) -> Term:
        """The principal root for real parameters. For others either root serves, so squares come out."""
        if is_real(self._ring.domain, self.S) and is_real(self._ring.domain, self.Q_squared):
            return Term.of(sympy.sqrt(self._radicand()))
        return square_root(Term.of(self._radicand())).times(Term())

    def _euler(self, R: Term, rate: Term, is_circular: bool) -> _Euler:
        sign = -1 if is_circular else 1
        twice = added([self._term(self.S).scaled(sign), R.scaled(sign)])
        frequency = Term(powers={twice: S.Half}) * Term.of(1 / sympy.sqrt(2))
        angle = (frequency * rate).expression()
        even, odd = (sympy.cos, sympy.sin) if is_circular else (sympy.cosh, sympy.sinh)
        return _Euler(Term.of(applied(even, angle)), Term.of(applied(odd, angle)), frequency, sign)

    def _by_weights(self, first: _Euler, second: _Euler, R: Term) -> dict[int, list[Term]]:
        """The terms that are odd in V, as one weight times V and another times Q V."""
        of_V = added(
            [first.odd_times_square * second.even, (first.even * second.odd_times_square).scaled(-1)]
        )
        of_QV = added([first.even * second.odd, (first.odd * second.even).scaled(-1)])
        sums = {blade: [self._term(value) * Term.of(of_V) * R**-1] for blade, value in self._V.items()}
        for blade, terms in self._terms_of_QV().items():
            sums.setdefault(blade, []).extend((term * Term.of(of_QV) * R**-1).scaled(_HALF) for term in terms)
        return sums

    def _by_parts(self, first: _Euler, second: _Euler, R: Term) -> dict[int, list[Term]]:
        """The terms that are odd in V, as a multiple of each of the two parts."""
        plus, minus = self._parts(R)
        return {b: [first.odd * second.even * plus[b], first.even * second.odd * minus[b]] for b in plus}

    def _parts(self, R: Term) -> tuple[dict[int, Term], dict[int, Term]]:
        zero, of_QV = self._ring.domain.zero, self._terms_of_QV()
        twisted = self._times({0: self.S} | {blade: -value for blade, value in self._Q.items()}, self._V)
        plus, minus = {}, {}
        for blade in {*self._V, *twisted}:
            own = self._term(self._V.get(blade, zero))
            spelled = [self._term(self.S) * own, *(term.scaled(-1) for term in of_QV.get(blade, ()))]
            gap = Term.of(self._shorter(twisted.get(blade, zero), spelled)) * R**-1
            plus[blade], minus[blade] = (Term.of(added([own, gap.scaled(k)])).scaled(_HALF) for k in (1, -1))
        return plus, minus

    def _terms_of_QV(self) -> dict[int, list[Term]]:
        """Q V, with the coefficients of Q kept as factors."""
        terms = defaultdict(list)
        for blade, value in self._Q.items():
            for other, factor in self._times({blade: self._ring.domain.one}, self._V).items():
                terms[other].append(self._term(value) * self._term(factor))
        return terms

    def _radicand(self) -> Expr:
        terms = [self._term(self.S) ** 2, *(term.scaled(-1) for term in self._terms_of_Q_squared())]
        return self._shorter(self._R_squared, terms)

    def _terms_of_Q_squared(self) -> list[Term]:
        one, Q = self._ring.domain.one, self._Q.items()
        return [
            self._term(u) * self._term(v) * self._term(factor)
            for left, u in Q
            for right, v in Q
            if (factor := self._times({left: one}, {right: one}).get(0))
        ]

    def _shorter(self, poly: Poly, terms: list[Term]) -> Expr:
        """The polynomial, or the sum of terms that it equals."""
        spelled = added(terms)
        size = sympy.count_ops(spelled)
        return (
            spelled if len(poly) > size else min(self._term(poly).expression(), spelled, key=sympy.count_ops)
        )

    def _times(self, left: Element, right: Element) -> Element:
        return self._reduced(self._ring.form.product(left, right))

    def _reduced(self, element: Element) -> Element:
        return {
            blade: value for blade, given in element.items() if (value := self._ring.domain.reduce(given))
        }

    def _term(self, poly: Poly) -> Term:
        return self._table.term(self._table.factored(poly))


def _short_conditions(value: Expr) -> list[Expr]:
    """The factors that may vanish, or the value as it is written if they are longer."""
    found = may_vanish([value])
    return [value] if sum(map(sympy.count_ops, found)) > sympy.count_ops(value) else found


def _is_square(poly: Poly) -> bool:
    try:
        poly.sqrt()
    except DomainError:
        return False
    return True
