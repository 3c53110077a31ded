"""f modulo the minimal polynomial, written out component by component."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator
from typing import NamedTuple

import sympy
from flint import fmpq
from sympy import Expr, S

from cliffsym.caching import cached_property
from cliffsym.errors import UndecidedError, UndefinedError
from cliffsym.expressions.bound_variables import X
from cliffsym.expressions.branch_cuts import with_real_arguments, without_needless_guards
from cliffsym.expressions.conjugate_pairs import SquareRoot, square_root
from cliffsym.formulas.exponential_pairs import Pairing
from cliffsym.formulas.polar_forms import at_one_of_pair, at_reciprocal_pair, has_polar_form
from cliffsym.formulas.scalar_functions import Exponential, ScalarFunction, Terms, may_branch
from cliffsym.reduction.hidden_zeros import partial_fractions
from cliffsym.reduction.partial_fractions import Residue
from cliffsym.reduction.resolvent import Resolvent
from cliffsym.rings.brackets import by_multiples_of
from cliffsym.rings.conversion import normalized
from cliffsym.rings.domain import Poly, degree
from cliffsym.rings.factored import Factor, Factored
from cliffsym.rings.oracle import is_zero, may_be_zero_constant, undecided_zero
from cliffsym.rings.signs import is_real, observed_signs, proven_sign
from cliffsym.rings.symmetric_functions import is_rational_in, product_over_roots
from cliffsym.scalars.components import Values
from cliffsym.scalars.gathering import gathered
from cliffsym.scalars.terms import Term

_TWO = Factored(fmpq(2), {})


class _Pair(NamedTuple):
    """As in `PairValues`, with `odd` multiplied by `sign`, which is J**2."""

    even: Terms
    odd: Terms
    radius: SquareRoot
    sign: int
    nonzero: tuple[Expr, ...]
    has_irrational_square: bool


class ComponentFormula:
    """One component's formula, and what it takes for granted."""

    def __init__(self) -> None:
        self.value: Expr = S.Zero
        self.coefficients: list[Term] = []
        # (factor, polynomial): the polynomial vanishes at no root of the factor.
        self.root_denominators: set[tuple[int, Factor]] = set()
        # (factor, order): f has this derivative at the roots of the factor.
        self.derivatives: set[tuple[int, int]] = set()

    @property
    def denominators(self) -> set[Expr]:
        return {
            base for term in self.coefficients for base, power in term.powers.items() if power.numerator < 0
        }


class ClosedForm:
    """The formula for each component of f(element). `root_sum` builds a sum over a polynomial's roots.

    `is_unitary` is asked only where that would give a logarithm or a power a shorter form.
    """

    def __init__(
        self,
        resolvent: Resolvent,
        function: ScalarFunction,
        root_sum: Callable[[Expr, sympy.Lambda, Expr], Expr],
        is_unitary: Callable[[], bool] = bool,
    ) -> None:
        has_cut = not isinstance(function, Exponential) and may_branch(function.value)
        refine = "quartics beside a cut" if has_cut else "quartics"
        self.fractions = fractions = partial_fractions(resolvent, refine, function.given)
        self.function, self._sum_over_roots = function, root_sum
        self._is_exponential = isinstance(function, Exponential)
        self._is_rational = not self._is_exponential and is_rational_in(function.value, X)
        # An exponential is even in each root, so only the rounding of a phase can harm it.
        self._meets_cuts = not self._is_exponential or any(
            value.args and value.has(S.ImaginaryUnit) for value in fractions.domain.values[1:]
        )
        self._is_polar, self._is_unitary = not self._is_exponential and has_polar_form(function), is_unitary
        self._table = self.fractions.table
        self._off_cut: dict[tuple[int, int], tuple[Expr, ...]] = {}
        self._values: dict[tuple[int, int], Terms] = {}
        self._pairs: dict[tuple[int, int], _Pair] = {}
        self._modes: set[Expr] = set()
        self._pairing = Pairing(self._modes)
        self.components: dict[Hashable, ComponentFormula] = {}
        for keys, residues in fractions.components():
            self.components |= dict.fromkeys(keys, self._component(residues))

    @cached_property
    def values(self) -> Values:
        return {key: component.value for key, component in self.components.items()}

    def has_no_value(self) -> bool:
        """Whether it divides by a number that seems to be zero, though nothing proves that.

        An exponential still has its uniform form, which is right either way. Any other f is refused.
        """
        if self.fractions.domain.knows_every_relation():
            return False
        bases = {base for component in self.components.values() for base in component.denominators}
        zeros = [base for base in bases if may_be_zero_constant(base)]
        if zeros and not self._is_exponential:
            raise undecided_zero(min(zeros, key=sympy.default_sort_key))
        return bool(zeros)

    def singular_products(self, index: int, order: int) -> Iterator[Expr]:
        """Values that vanish where the formula for this derivative of f fails at a root of the factor."""
        fractions = self.fractions
        point = self._scaled(fractions.domain.x).expression()
        for part in self.function.singular_where_zero(order):
            value, product = part.subs(X, point), None
            if is_rational_in(value, fractions.variable):
                product = product_over_roots(fractions.polynomial(index), value, fractions.variable)
            elif index in self._polynomials and part.subs(X, 0) == 0:
                # Of the zeros of exp(x) - 1 or sin(x), a polynomial can only be tested for 0.
                product = product_over_roots(fractions.polynomial(index), point, fractions.variable)
            if product is not None and (product != 0 or index in self._polynomials):
                yield product
            else:
                # At a root that is always singular the formula holds the limit, and assumes nothing.
                values = (part.subs(X, root) for root in self._written_eigenvalues(index, order))
                yield from (value for value in values if not is_zero(value))
        yield from self._off_cut.get((index, order), ())
        if (index, order) in self._pairs:
            yield from self._pairs[index, order].nonzero

    def _written_eigenvalues(self, index: int, order: int) -> list[Expr]:
        """Those of the factor, unless the formula holds them in a sum over roots."""
        if index in self._polynomials:
            return []
        mean = self._scaled(self.fractions.mean_and_spread(index)[0]).expression()
        if (pair := self._pairs.get((index, order))) is None:
            return [mean]
        half_gap = sympy.sqrt(pair.sign) * pair.radius.times(Term()).expression()
        return [mean + half_gap, mean - half_gap]

    def _component(self, residues: Iterable[Residue]) -> ComponentFormula:
        component = ComponentFormula()
        terms: Terms = []
        summands: dict[int, Terms] = defaultdict(list)
        for residue in residues:
            component.derivatives.add((residue.factor, residue.order))
            size = self.fractions.degrees[residue.factor]
            is_pair = size == 2 and not self._is_rational
            for coefficient, values in (self._at_two_roots if is_pair else self._at_one_root)(
                residue, component
            ):
                component.coefficients.append(coefficient)
                (terms if size == 1 or is_pair else summands[residue.factor]).extend(
                    coefficient * value for value in values
                )
        terms += [Term.of(self._root_sum(index, summand)) for index, summand in summands.items()]
        component.value = gathered(
            self._pairing(terms) if self._is_exponential or self._is_polar else terms,
            self._modes.__contains__,
        )
        if self._is_rational:
            component.value = normalized({0: component.value}).get(0, S.Zero)
            component.coefficients, component.root_denominators = [], set()
        elif self._meets_cuts:
            component.value = with_real_arguments(without_needless_guards(component.value))
        return component

    def _at_one_root(self, residue: Residue, component: ComponentFormula) -> Iterator[tuple[Term, Terms]]:
        index, order = residue.factor, residue.order
        if (index, order) not in self._values:
            factor = self.fractions.factors[index]
            root = self.fractions.domain.x - factor if degree(factor) == 1 else self.fractions.domain.x
            point, parts = self._scaled(root), None
            if self._is_polar and degree(factor) == 1 and self._has_reciprocal(root):
                parts = at_one_of_pair(self.function, order, point.expression())
                self._off_cut[index, order] = parts.nonzero if parts else ()
            self._values[index, order] = self._noted(parts.even if parts else self.function.at(order, point))
        coefficient = self._table.times(residue.numerator, residue.multiplier)
        if self.fractions.degrees[index] > 1:
            below = (factor for factor, power in coefficient.powers.items() if power < 0)
            component.root_denominators.update((index, factor) for factor in below if degree(factor.poly) > 0)
        yield self._table.term(coefficient), self._values[index, order]

    def _at_two_roots(self, residue: Residue, _: ComponentFormula) -> Iterator[tuple[Term, Terms]]:
        """With the numerator a + b s at the roots mean + s and mean - s, the sum is 2 a u + 2 b s J v."""
        if (residue.factor, residue.order) not in self._pairs:
            self._pairs[residue.factor, residue.order] = self._pair(residue.factor, residue.order)
        even, odd, radius, sign, _nonzero, has_irrational_square = self._pairs[residue.factor, residue.order]
        slope, constant = divmod(residue.numerator, self.fractions.domain.x)
        level = self.fractions.domain.reduce(
            constant + slope * self.fractions.mean_and_spread(residue.factor)[0]
        )
        multiplier = residue.multiplier * _TWO
        if level:
            yield self._by_spread(residue.factor, level, multiplier), even
        if not slope:
            return
        fractions = self.fractions
        if has_irrational_square:
            # b s as (b s**2) / s: the ring has divided by the number s**2, which lengthens b.
            slope = fractions.domain.reduce(slope * fractions.mean_and_spread(residue.factor)[1] * sign)
            yield (
                radius.dividing(self._table.term(self._table.times(slope, multiplier * fractions.scale))),
                odd,
            )
        else:
            yield (
                radius.times(self._by_spread(residue.factor, slope, multiplier * fractions.scale**-1)),
                odd,
            )

    def _by_spread(self, index: int, poly: Poly, multiplier: Factored) -> Term:
        """The product. A quartic's root inside it is written through the spread, where that is shorter."""
        fractions, table = self.fractions, self._table
        value = table.times(poly, multiplier)
        spread = fractions.mean_and_spread(index)[1]
        if not (fractions.domain.relations and fractions.domain.algebraic_places(spread)):
            return table.term(value)
        powers = {by_multiples_of(spread, f, table) if n > 0 else f: n for f, n in value.powers.items()}
        return table.term(Factored(value.number, powers))

    def _pair(self, index: int, order: int) -> _Pair:
        fractions, domain = self.fractions, self.fractions.domain
        mean, spread = fractions.mean_and_spread(index)
        top, bottom = map(domain.lift, fractions.resolvent.scale)
        # A root in the scale stays outside the radius: squared, it would no longer cancel against the scale.
        outside = Factored(
            fmpq(1),
            {
                factor: power
                for factor, power in self._table.factored(top).powers.items()
                if domain.algebraic_places(factor.poly) and not domain.is_number(factor.poly)
            },
        )
        kept = math.prod((factor.poly**power for factor, power in outside.powers.items()), start=domain.one)
        spread = domain.reduce(spread * (top / kept) ** 2)
        square = self._table.term(self._table.times(spread, self._table.factored(bottom) ** -2))
        are_real = False
        if not self._is_exponential:
            proven = proven_sign(domain, spread, 2)
            is_centred = all(is_real(domain, part) for part in (domain.reduce(mean * top), kept, bottom))
            are_real = is_centred and proven is not None and proven.direction < 0
        if (
            self._is_polar
            and not are_real
            and self._is_one(mean * mean - fractions.mean_and_spread(index)[1])
        ):
            cosine = self._scaled(mean).expression()
            if found := at_reciprocal_pair(self.function, order, cosine, self._is_unitary):
                (even, odd, nonzero), sine = found
                return _Pair(
                    self._noted(even), self._noted([t.scaled(-1) for t in odd]), sine, -1, nonzero, True
                )
        for circular in (
            (True, False) if are_real or -1 in observed_signs(domain, domain.opened(spread)) else (False,)
        ):
            radius = square_root(square.scaled(-1) if circular else square)
            radius = radius._replace(outside=radius.outside * self._table.term(outside))
            parts = self.function.around(order, self._scaled(mean), radius.times(Term()), circular, are_real)
            if parts is not None:
                sign = -1 if circular else 1
                odd = [term.scaled(sign) for term in parts.odd]
                is_irrational = radius.radicand.is_number and not radius.radicand.is_Rational
                return _Pair(
                    self._noted(parts.even), self._noted(odd), radius, sign, parts.nonzero, is_irrational
                )
        raise AssertionError("a function has no value at two real-looking roots")

    def _has_reciprocal(self, root: Poly) -> bool:
        x = self.fractions.domain.x
        return any(
            degree(factor) == 1 and self._is_one(root * (x - factor)) for factor in self.fractions.factors
        )

    def _is_one(self, product_of_two_roots: Poly) -> bool:
        """Whether the ring shows that the two eigenvalues have the product 1."""
        domain = self.fractions.domain
        top, bottom = map(domain.lift, self.fractions.resolvent.scale)
        return bool(domain.reduce(product_of_two_roots * top**2 - bottom**2).is_zero())

    def _scaled(self, root: Poly) -> Term:
        return self._table.term(self._table.times(root, self.fractions.scale))

    def _noted(self, values: Terms) -> Terms:
        self._modes.update(base for term in values for base in term.powers)
        return values

    def _root_sum(self, index: int, summands: Terms) -> Expr:
        variable = self.fractions.variable
        if not self._is_exponential:
            self._check_regular(index)
        body = sympy.Lambda(variable, gathered(summands, self._modes.__contains__))
        return self._sum_over_roots(self._polynomials[index], body, variable)

    @cached_property
    def _polynomials(self) -> dict[int, Expr]:
        return {
            i: self.fractions.polynomial(i)
            for i, factor in enumerate(self.fractions.factors)
            if degree(factor) > 1 + (not self._is_rational)
        }

    def _check_regular(self, index: int) -> None:
        if any(value == 0 for value in self.singular_products(index, 0)):
            if self._is_rational:
                raise UndefinedError(
                    f"{self.function} has a pole at an eigenvalue; shift or restrict the input"
                )
            raise UndecidedError(
                f"the formula for {self.function} is singular at a root of {self._polynomials[index]}; "
                "cancel the singularity in the formula if it is removable"
            )
