"""The minimal polynomial m of an element p, with the quotient q(x, p) = (m(x) - m(p)) / (x - p).

Matrices and multivectors share this file. Horner's rule gives the terms of q, one product each:

    q_0 = 1,    q_k = p q_(k-1) + c_k,    where m = x**d + c_1 x**(d-1) + ... + c_d, and q_d = m(p) = 0.

The degree d is read beforehand from p's image modulo a prime. If all eigenvalues are repeated equally
often, then c_k is -d / k times the mean eigenvalue of p q_(k-1): the recurrence of Faddeev and LeVerrier
(Gantmacher, "The Theory of Matrices", IV.5). Otherwise the c_k are the first linear relation among the
powers of p (Krylov's method, in VII.8 there). The image only says what to try; q_d = 0 is checked exactly.

>>> from cliffsym.clifford.forms import BilinearForm
>>> from cliffsym.rings.domain import Domain
>>> plane = BilinearForm(2, {(1, 1): 1, (2, 2): 1})
>>> minimal_polynomial_of(InAlgebra({0b01: fmpq(3), 0b10: fmpq(4)}, plane, 2), Domain())  # 3 e1 + 4 e2
(x^2 - 25, {0: x, 1: 3, 2: 4})
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import count, islice
from operator import mul
from typing import Protocol

from flint import fmpq, fmpq_mat, nmod, nmod_mat, nmod_poly

from cliffsym.clifford.chevalley import add_multiple
from cliffsym.clifford.forms import BilinearForm
from cliffsym.clifford.products import Product
from cliffsym.errors import InputError
from cliffsym.limits import MAX_BLADES_OF_POWERS, MAX_MATRIX_SIZE, MAX_TERMS_OF_RESOLVENT
from cliffsym.rings.domain import Domain, Poly, degree, exact_quotient
from cliffsym.rings.modular import Residues, random_residues
from cliffsym.scalars.components import Coefficient, Sparse

# The polynomial m, and the components of q(x, p).
Reduction = tuple[Poly, Sparse]
# Modulo a prime: the minimal polynomial, and the mean eigenvalue of each of 1, p, p**2, ... below its degree.
Image = tuple[nmod_poly, Iterable[nmod]]

_ONE = fmpq(1)
# Up to this size the characteristic polynomial takes one product at most, so stopping sooner saves none.
_LARGEST_WITHOUT_FORECAST = 3


class Representation(Protocol):
    """The element p, where its powers are taken. `size` is the degree of its characteristic polynomial."""

    p: Sparse
    unit: Sparse
    size: int

    def times_p(self, term: Sparse) -> Sparse:
        """The product of p and a polynomial in p."""

    def mean(self, term: Sparse) -> Coefficient:
        """The mean eigenvalue."""

    def mean_of_product(self, term: Sparse) -> Coefficient:
        """That of p times the term."""

    def image(self, residues: Residues) -> Image: ...


@dataclass
class InAlgebra:
    """p in the Clifford algebra of a form. `unit` is an idempotent with unit p = p unit = p."""

    p: Sparse[int]
    form: BilinearForm
    size: int
    unit: Sparse[int] = field(default_factory=lambda: {0: _ONE})

    def times_p(self, term: Sparse[int]) -> Sparse[int]:
        return self.form.commuting_product(self.p, term)

    def mean(self, term: Sparse[int]) -> Coefficient:
        return self.form.trace(term) * (1 / self.unit[0])

    def mean_of_product(self, term: Sparse[int]) -> Coefficient:
        if isinstance(product := self.form.product, Product):
            return self.mean({0: product.scalar_part(self.p, term)})
        return self.mean(product(self.p, term))

    def image(self, residues: Residues) -> Image:
        if (found := self.image_within(MAX_MATRIX_SIZE, residues)) is None:
            raise InputError(
                f"the minimal polynomial has a degree past {MAX_MATRIX_SIZE}, or that times the blades "
                f"of the powers is past {MAX_BLADES_OF_POWERS}; take fewer terms, or terms that commute"
            )
        return found

    def image_within(self, most: int, residues: Residues) -> Image | None:
        """Each power is reduced by the earlier ones, until one leaves nothing. None past degree `most`."""
        p, unit = ({blade: residues(v) for blade, v in terms.items()} for terms in (self.p, self.unit))
        form = self.form.changed(residues) if self.form.has_polynomials else self.form
        own, x = replace(self, p=p, unit=unit, form=form), nmod_poly([0, 1], residues.prime)
        echelon: list[tuple[int, Sparse[int], nmod_poly]] = []
        means, reached = [], set[int]()
        for power in _powers(own):
            rest, polynomial = dict(power), x ** len(echelon)
            for pivot, row, row_polynomial in echelon:
                if factor := -rest.get(pivot, 0) / row[pivot]:
                    add_multiple(rest, row.items(), factor)
                    polynomial += row_polynomial * factor
            if not (rest := _nonzero(rest)):
                break
            reached.update(rest)
            if len(reached) * len(echelon) > MAX_BLADES_OF_POWERS or len(echelon) == most:
                return None
            echelon.append((next(iter(rest)), rest, polynomial))
            means.append(own.mean(power))
        return polynomial, means


def minimal_polynomial_of(element: Representation, domain: Domain) -> Reduction:
    """A factor too many stays in m only where the relations among the generators hide it.

    It then cancels from q / m when that is expanded in partial fractions.
    """
    if element.size <= _LARGEST_WITHOUT_FORECAST or (residues := random_residues(domain)) is None:
        return _in_lowest_terms(domain, characteristic_polynomial_of(element, domain))
    image = element.image(residues)
    least, by_traces = image[0].degree(), _steps_by_traces(image, element.size)
    # The relation costs a determinant, whose degree in the entries is that of p p**2 ... p**(least - 1).
    if least < by_traces and (least * (least - 1) // 2 <= by_traces or not _has_polynomials(element.p)):
        coefficients = _first_relation(element, domain, least, residues)
        if coefficients and (found := _horner(element, domain, least, coefficients)):
            return found
    found = characteristic_polynomial_of(element, domain, by_traces)
    return found if degree(found[0]) == least else _in_lowest_terms(domain, found)


def characteristic_polynomial_of(element: Representation, domain: Domain, least: int = 1) -> Reduction:
    """The first polynomial, from this degree on, that vanishes at p and has the characteristic as a power."""
    for steps in _divisors(element.size):
        if steps >= least and (found := _horner(element, domain, steps)):
            return found
    raise AssertionError("an element does not satisfy its characteristic polynomial")


def as_numbers(terms: Sparse) -> Sparse | None:
    """The coefficients as rational numbers, which multiply faster, if they all are such."""
    if all(value.is_constant() for value in terms.values()):
        return {key: value.leading_coefficient() for key, value in terms.items()}
    return None


def _horner(
    element: Representation, domain: Domain, steps: int, given: Sequence[Coefficient] = ()
) -> Reduction | None:
    """With c_1, c_2, ... as given, or else from traces. None if that polynomial does not vanish at p."""
    terms, coefficients, length = [element.unit], [_ONE], 0
    for step in range(1, steps + 1):
        if step == element.size and not given:
            # The last term is 0 by the theorem of Cayley and Hamilton.
            coefficients.append(_reduced(domain, -element.mean_of_product(terms[-1])))
            terms.append({})
            break
        term = element.times_p(terms[-1]) if step > 1 else dict(element.p)
        if domain.relations:
            term = {key: _reduced(domain, value) for key, value in term.items()}
        coefficients.append(given[step - 1] if given else element.mean(term) * fmpq(-steps, step))
        if coefficients[-1]:
            coefficients[-1] = _reduced(domain, coefficients[-1])
            add_multiple(term, element.unit.items(), coefficients[-1])
        terms.append(_nonzero(term))
        length += sum(len(value) for value in term.values() if isinstance(value, Poly))
        if length > MAX_TERMS_OF_RESOLVENT:
            raise InputError(
                f"the answer would pass {MAX_TERMS_OF_RESOLVENT} terms; put in numbers for some symbols"
            )
    if terms.pop():
        return None
    keys = dict.fromkeys(key for term in terms for key in term)
    quotient = {key: domain.in_x([term.get(key, 0) for term in reversed(terms)]) for key in keys}
    return domain.in_x(reversed(coefficients)), quotient


def _steps_by_traces(image: Image, size: int) -> int:
    """The least divisor of the size at which the recurrence by traces ends, for the image."""
    m, first_means = image
    least = m.degree()
    if 2 * least > size:
        return size
    means, lower, zero = list(islice(first_means, least)), m.coeffs()[:-1], nmod(0, m.modulus())
    for steps in _divisors(size):
        if least <= steps < size and steps <= MAX_MATRIX_SIZE:
            while len(means) <= steps:
                means.append(-sum(map(mul, lower, means[-least:]), zero))
            # Newton's identities.
            found = [zero + 1]
            for k in range(1, steps + 1):
                found.append(sum(map(mul, found, means[k:0:-1]), zero) * -steps / k)
            if not nmod_poly(found[::-1], m.modulus()) % m:
                return steps
    return size


def _first_relation(
    element: Representation, domain: Domain, size: int, residues: Residues
) -> list[Coefficient] | None:
    """c_1, ..., c_size, from as many components of the powers: the shortest that are independent."""
    *lower, last = islice(_powers(element, domain), size + 1)
    equations = [
        [*(power.get(key, 0) for power in reversed(lower)), -last.get(key, 0)]
        for key in dict.fromkeys(key for power in lower for key in power)
    ]
    equations.sort(key=lambda row: sum(len(value) for value in row if isinstance(value, Poly)))
    images = nmod_mat([[residues(value) for value in row[:-1]] for row in equations], residues.prime)
    echelon, rank = images.transpose().rref()
    if rank < size:
        return None
    chosen = [equations[next(j for j in count(i) if echelon[i, j] != 0)] for i in range(size)]
    if any(isinstance(value, Poly) for row in chosen for value in row):
        return polynomial_solution(domain, [[domain.one * value for value in row] for row in chosen])
    right = fmpq_mat([row[-1:] for row in chosen])
    return fmpq_mat([row[:-1] for row in chosen]).solve(right).entries()


def polynomial_solution(domain: Domain, rows: list[list[Poly]]) -> list[Poly] | None:
    """The solution of a regular system whose right side is its last column; None unless it is polynomial.

    The elimination is that of Bareiss (Math. Comp. 22, 1968), in which every division is exact.
    """
    previous, solution = domain.one, list[Poly]()
    pivots = []
    while rows:
        pivot = rows.pop(min((n for n, row in enumerate(rows) if row[0]), key=lambda n: len(rows[n][0])))
        rows = [
            [(pivot[0] * u - row[0] * v) / previous for u, v in zip(row[1:], pivot[1:], strict=True)]
            for row in rows
        ]
        pivots.append(pivot)
        previous = pivot[0]
    for first, *others, right in reversed(pivots):
        top = right - sum(c * value for c, value in zip(others, solution, strict=True))
        cofactor, norm = domain.rationalizer(domain.reduce(first))
        if not norm or (value := exact_quotient(domain.reduce(top * cofactor), norm)) is None:
            return None
        solution.insert(0, value)
    return solution


def _in_lowest_terms(domain: Domain, reduction: Reduction) -> Reduction:
    modulus, quotient = reduction
    shared = modulus
    for value in sorted(quotient.values(), key=len):
        if degree(shared := shared.gcd(value)) < 1:
            return reduction
    return modulus / shared, {key: value / shared for key, value in quotient.items()}


def _powers(element: Representation, domain: Domain | None = None) -> Iterator[Sparse]:
    yield element.unit
    power = element.p
    while True:
        yield power
        power = _nonzero({key: _reduced(domain, v) for key, v in element.times_p(power).items()})


def _divisors(size: int) -> list[int]:
    """An algebra's size is a power of two that may be huge, and a matrix's is small."""
    twos = (size & -size).bit_length()
    odd = size >> twos - 1
    return sorted(n << shift for n in range(1, odd + 1, 2) if odd % n == 0 for shift in range(twos))


def _reduced(domain: Domain | None, value: Coefficient) -> Coefficient:
    return domain.reduce(value) if domain and isinstance(value, Poly) else value


def _nonzero(term: Sparse) -> Sparse:
    return {key: value for key, value in term.items() if value}


def _has_polynomials(term: Sparse) -> bool:
    return any(isinstance(value, Poly) for value in term.values())
