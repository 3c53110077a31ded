"""The resolvent of the map Y -> p Y - Y p at one Y, found in the span of Y's repeated commutators.

The first linear relation among them is the least polynomial m with m(ad p) Y = 0 (Krylov's method; see
Gantmacher, "The Theory of Matrices", VII.8). Horner's rule then gives q(x, ad p) Y, as it does for a matrix.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import reduce
from typing import Any

import sympy
from flint import fmpq_mat

from cliffsym.clifford.blades import Span
from cliffsym.clifford.forms import BilinearForm
from cliffsym.clifford.products import Product, commute
from cliffsym.clifford.symbolic import PolynomialAlgebra
from cliffsym.errors import InputError
from cliffsym.limits import MAX_COMMUTATOR_TERMS, MAX_COMMUTATORS
from cliffsym.reduction.blocks import matrix_product
from cliffsym.reduction.resolvent import Resolvent, common_scale, pull_out_scale
from cliffsym.rings.conversion import Converter
from cliffsym.rings.domain import Domain, Poly
from cliffsym.rings.modular import random_residues
from cliffsym.scalars.components import Coefficient, Sparse, ValuesView

_MAX_PRODUCTS = 20_000_000
_MAX_TERMS_OF_RELATION = 5_000


@dataclass(frozen=True)
class Commutators:
    """The map Y -> p Y - Y p with the first Y, over any ring. Matrices have no `form`."""

    p: Sparse
    start: Sparse
    form: BilinearForm | None

    def __call__(self, Y: Sparse) -> Sparse:
        product = matrix_product if self.form is None else self.form.product
        if isinstance(product, Product):
            # In a long chain, most blades of p commute with all that Y holds.
            basis = Span(Y).basis
            near = {blade: 2 * v for blade, v in self.p.items() if not all(commute(blade, b) for b in basis)}
            return product(near, Y, lambda left, right: not commute(left, right))
        return combination(1, product(self.p, Y), -1, product(Y, self.p))

    def changed(self, change: Callable[[Coefficient], Coefficient]) -> "Commutators":
        p, start = ({key: change(value) for key, value in terms.items()} for terms in (self.p, self.start))
        return Commutators(p, start, None if self.form is None else self.form.changed(change))


class KrylovSpace:
    """The span of Y and its repeated commutators with p, whose coefficients are sympy expressions."""

    def __init__(
        self, p: ValuesView, Y: ValuesView, form: BilinearForm | None, is_real: bool = False
    ) -> None:
        self._unstretched: Callable[[Sparse], Sparse] = dict
        if form is None:
            self._converter = Converter([*p.values(), *Y.values()], real_symbols=is_real)
            self._converter.fractions([*p.values(), *Y.values()])
            self._scale, scaled = common_scale(self._converter, p)
            tops, self._divisor = self._converter.over_one_denominator(Y.values())
            start = dict(zip(Y, tops, strict=True))
        else:
            ring = PolynomialAlgebra([p, Y], form)
            self._converter, form, self._unstretched = ring.converter, ring.form, ring.unstretched
            self._scale, scaled = pull_out_scale(ring.domain, *ring.elements[0])
            start, self._divisor = ring.elements[1]
        domain = self._converter.domain
        if sympy.I in domain.places and not self._scale[0] % (unit := domain.generator(sympy.I)):
            # The commutators with I H are real where those with H are not, and so is the formula.
            scaled = {key: domain.reduce(value * unit) for key, value in scaled.items()}
            self._scale = self._scale[0] / unit, self._scale[1]
        self._map = Commutators(scaled, {key: value for key, value in start.items() if value}, form)

    def dimension(self, most: int = MAX_COMMUTATORS) -> int | None:
        """As it is modulo a prime, which is quick. None if it is past `most`, or holds too many terms."""
        if (residues := random_residues(self._converter.domain)) is None:
            return most
        step = self._map.changed(residues)
        echelon: list[tuple[Any, Sparse]] = []
        vector, reached = step.start, set[Any]()
        while True:
            for pivot, row in echelon:
                if factor := vector.get(pivot):
                    vector = combination(1, vector, -factor / row[pivot], row)
            if not (vector := _nonzero(vector)):
                return len(echelon)
            reached |= vector.keys()
            if len(echelon) == most or len(reached) > max(MAX_COMMUTATOR_TERMS, len(step.start)):
                return None
            echelon.append((next(iter(vector)), vector))
            vector = step(vector)

    def resolvent(self) -> Resolvent:
        if (size := self.dimension()) is None:
            raise too_large()
        domain, start = self._converter.domain, self._map.start
        # Symbols that only Y holds would swell the elimination, and at most values of them m is the same.
        held = [*self._map.p.values(), *domain.relations]
        held += [v for v in self._map.form.entries.values() if isinstance(v, Poly)] if self._map.form else []
        own = set(range(1, len(domain.values))) - {
            n for v in held for n, d in enumerate(v.degrees()) if d > 0
        }
        is_numerical = len(own) == len(domain.free)
        numbers = {place: pow(3, 7 + place, 10_007) for place in own}
        for guess in ({key: value.subs(numbers) for key, value in start.items()}, start):
            if is_numerical and guess is not start:
                modulus = _relation_of_numbers(domain, self._step, _nonzero(guess), size)
            else:
                modulus = _first_relation(domain, self._step, _nonzero(guess))
            term, quotient = start, dict[Any, Poly]()
            for coefficient in reversed(domain.coefficients(modulus)[:-1]):
                quotient = combination(domain.x, quotient, 1, term)
                term = _nonzero(combination(1, self._step(term), coefficient, start))
            if not term:
                numerators = self._unstretched(quotient)
                return Resolvent(self._converter, self._scale, modulus, numerators, self._divisor)
        raise AssertionError("the relation among the commutators does not hold")

    def _step(self, vector: Sparse) -> Sparse:
        reduced = self._converter.domain.reduce
        return _nonzero({key: reduced(value) for key, value in self._map(vector).items()})


def too_large() -> InputError:
    return InputError(
        f"the repeated commutators span more than {MAX_COMMUTATORS} dimensions, or hold more than "
        f"{MAX_COMMUTATOR_TERMS} terms, so their closed form would be of no use; take a smaller system, "
        "or one in which more terms commute"
    )


def combination(a: Any, left: Sparse, b: Any, right: Sparse) -> Sparse:
    """a * left + b * right."""
    result = dict(left) if type(a) is int and a == 1 else {key: a * value for key, value in left.items()}
    for key, value in right.items():
        result[key] = result[key] + b * value if key in result else b * value
    return result


def _first_relation(domain: Domain, step: Callable[[Sparse], Sparse], start: Sparse) -> Poly:
    """Each vector g(ad p) Y is kept with its g, and is reduced by the earlier ones until it vanishes.

    Only the free generators count as scalars: Y and I Y are independent. So greatest common divisors
    exist, and the last g is monic by Gauss's lemma. A factor too many cancels in the partial fractions.
    """
    echelon: list[tuple[Any, Poly, Poly, Sparse, Poly]] = []
    vector, g, work = start, domain.one, 0
    while True:
        for key, monomial, pivot, row, row_g in echelon:
            if key in vector and (factor := _parts(domain, vector[key]).get(monomial)):
                shared = pivot.gcd(factor)
                a, b = pivot / shared, -factor / shared
                work += len(a) * sum(map(len, vector.values())) + len(b) * sum(map(len, row.values()))
                if work > _MAX_PRODUCTS or len(g) > _MAX_TERMS_OF_RELATION:
                    raise InputError(
                        f"the relation among the commutators has more than {_MAX_TERMS_OF_RELATION:,} "
                        f"terms, or takes more than {_MAX_PRODUCTS:,} products of terms to find; "
                        "put in numbers for some parameters, or give some the same name"
                    )
                vector, g = _nonzero(combination(a, vector, b, row)), a * g + b * row_g
                content = reduce(Poly.gcd, sorted(domain.coefficients(g), key=len))
                content *= g.leading_coefficient() / content.leading_coefficient()
                if not content.is_one():
                    vector, g = {key: value / content for key, value in vector.items()}, g / content
        if not vector:
            return g
        key = min(vector, key=lambda key: (len(vector[key]), vector[key].total_degree()))
        monomial, pivot = min(_parts(domain, vector[key]).items(), key=lambda pair: len(pair[1]))
        echelon.append((key, monomial, pivot, vector, g))
        vector, g = step(vector), g * domain.x


def _relation_of_numbers(domain: Domain, step: Callable[[Sparse], Sparse], start: Sparse, size: int) -> Poly:
    """The same where there is no free generator, by flint's elimination. `size` is the span's dimension."""
    columns: list[dict[Any, Poly]] = []
    for _ in range(size * domain.extension_degree() + 1):
        columns.append({(key, at): c for key in start for at, c in _parts(domain, start[key]).items()})
        start = step(start)
    places = dict.fromkeys(place for column in columns for place in column)
    rows = [[column[at].leading_coefficient() if at in column else 0 for column in columns] for at in places]
    echelon, rank = fmpq_mat(rows or [[0]]).rref()
    lower = (echelon[k, rank] * domain.x**k for k in range(rank) if rank < len(columns))
    return domain.x**rank - sum(lower, domain.zero)


def _parts(domain: Domain, value: Poly) -> dict[Any, Poly]:
    """The coefficient of each product of algebraic generators, by its exponents."""
    parts: dict[Any, Poly] = {(): value}
    for place in range(1, len(domain.algebraic) + 1):
        parts = {
            (*powers, power): coefficient
            for powers, part in parts.items()
            for power, coefficient in enumerate(domain.coefficients(part, place))
            if coefficient
        }
    return parts


def _nonzero(vector: Sparse) -> Sparse:
    return {key: value for key, value in vector.items() if value}
