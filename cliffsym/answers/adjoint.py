"""e^{p t} Y e^{-p t}, as the exponential of the map Y -> p Y - Y p."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from flint import acb, acb_mat
from sympy import Expr, S
from sympy.core.evalf import dps_to_prec

from cliffsym.answers.answer import Answer, Combined, Form, Remainder
from cliffsym.answers.floats import EXTRA_BITS, are_settled
from cliffsym.answers.numerical_inputs import Evaluate
from cliffsym.clifford.forms import BilinearForm
from cliffsym.clifford.products import commute
from cliffsym.formulas.conditions import in_order
from cliffsym.formulas.scalar_functions import Exponential
from cliffsym.limits import MAX_COMMUTATOR_TERMS, MAX_COMMUTATORS
from cliffsym.reduction.krylov import Commutators, KrylovSpace, combination, too_large
from cliffsym.reduction.multivector_resolvent import commuting_parts
from cliffsym.scalars.balls import ball, precision, to_number
from cliffsym.scalars.components import Sparse, Values, ValuesView
from cliffsym.scalars.gathering import gathered
from cliffsym.scalars.terms import Term

# Up to this dimension the whole formula is short, and it shows what cancels between commuting parts.
_LARGEST_TAKEN_WHOLE = 4


def adjoint_exponential(
    p: ValuesView,
    Y: ValuesView,
    form: BilinearForm | None,
    f: Exponential,
    digits: int | None,
    is_real: bool = False,
) -> Answer:
    """For multivectors in the form, or else for matrices. `is_real` is for quaternionic ones."""

    def whole(part: ValuesView, start: ValuesView) -> Answer:
        given = _InBalls(Commutators(dict(part), dict(start), form), is_real)
        space = KrylovSpace(part, start, form, is_real)
        if digits is not None and (floats := given.in_floats(f.time, digits, space)) is not None:
            return _Numbers(floats)
        return Remainder(f, space.resolvent(), digits, given)

    if not Y:
        return Combined([])
    if form is not None and form.is_diagonal:
        moves = [blade for blade in p if not all(commute(blade, other) for other in Y)]
        parts = [part for part in commuting_parts(p, form) if not part.keys().isdisjoint(moves)]
        p = {blade: value for part in parts for blade, value in part.items()}
        if len(parts) > 1 and KrylovSpace(p, Y, form).dimension(_LARGEST_TAKEN_WHOLE) is None:
            first, *others = sorted(parts, key=len, reverse=True)
            return _PartByPart(whole(first, Y), others, whole, form)
    return whole(p, Y)


class _PartByPart:
    """Each further commuting part moves each blade of what the parts before it have left.

    Two blades that anticommute with the same terms of a part differ by a factor that the part leaves
    alone, so one answer serves both.
    """

    def __init__(
        self,
        first: Answer,
        others: Sequence[ValuesView[int]],
        whole: Callable[[ValuesView, ValuesView], Answer],
        form: BilinearForm,
    ) -> None:
        self._first, self._others, self._whole, self._product = first, others, whole, form.product
        self._used: list[Answer] = []

    def values(self, form: Form) -> Values:
        values, self._used = self._first.values(form), [self._first]
        for part in self._others:
            terms: dict[int, list[Term]] = defaultdict(list)
            images: dict[Any, tuple[int, Values]] = {}
            for blade, value in values.items():
                for other, factor in self._image(part, blade, form, images).items():
                    terms[other].append(Term.of(value) * Term.of(factor))
                if len(terms) > MAX_COMMUTATOR_TERMS:
                    raise too_large()
            sums = {blade: gathered(summands, lambda _: False) for blade, summands in terms.items()}
            values = {blade: value for blade, value in sums.items() if value != 0}
        return values

    def nonzero(self) -> list[Expr]:
        if not self._used:
            self.values(Form.GENERIC)
        return in_order(value for answer in self._used for value in answer.nonzero())

    def structure(self) -> list[str]:
        return []

    def routes(self) -> list[str]:
        return self._first.routes()

    def _image(
        self, part: ValuesView[int], blade: int, form: Form, known: dict[Any, tuple[int, Values]]
    ) -> Values:
        pattern = tuple(commute(term, blade) for term in part)
        if pattern in known:
            twin, image = known[pattern]
            sign = self._product({twin: S.One}, {twin ^ blade: S.One}).get(blade)
            if sign in (1, -1):
                return self._product(image, {twin ^ blade: sign})
        self._used.append(self._whole(part, {blade: S.One}))
        known[pattern] = blade, self._used[-1].values(form)
        return known[pattern][1]


class _Numbers(Combined):
    """Numbers have no special values, so every form is the same."""

    def __init__(self, values: Values) -> None:
        super().__init__([])
        self._values = values

    def values(self, form: Form) -> Values:
        return self._values


@dataclass
class _InBalls:
    """For the self-check and for floats: the map in a basis of the span, by Hessenberg's process."""

    given: Commutators
    is_real: bool

    def matrix(self, evaluate: Evaluate) -> acb_mat:
        columns = self._process(evaluate)[1][1:]
        size = range(len(columns))
        return acb_mat([[column[i] if i < len(column) else 0 for column in columns] for i in size])

    def components(self, result: acb_mat, evaluate: Evaluate) -> Iterable[tuple[Any, acb]]:
        basis, ((length,), *_) = self._process(evaluate)
        total: Sparse = {}
        for row, vector in enumerate(basis):
            total = combination(1, total, length * result[row, 0], vector)
        return total.items()

    def in_floats(self, time: Expr, digits: int, space: KrylovSpace) -> Values | None:
        """Each right to its last digit. None if there are symbols, or the balls stay wide."""
        form, bits = self.given.form, dps_to_prec(digits)
        given = [time, *self.given.p.values(), *self.given.start.values()]
        if not all(value.is_number for value in [*given, *(form.entries.values() if form else ())]):
            return None
        size = space.dimension()
        for extra in EXTRA_BITS if size else ():
            with precision(bits + extra + 8 * (size or 0)):
                if (matrix := self.matrix(ball)).nrows() == size:
                    balls = dict(self.components((matrix * ball(time)).exp(), ball))
                    if are_settled(balls.values(), map(ball, given), bits):
                        return {key: to_number(value, bits) for key, value in balls.items()}
        return None

    def _process(self, evaluate: Evaluate) -> tuple[list[Sparse], list[list[acb]]]:
        """The basis, and in it the coordinates of the start and of each basis vector's image."""
        step = self.given.changed(lambda value: value.p if value.is_Integer else evaluate(value))
        vector = {key: acb(value) for key, value in step.start.items()}
        pivots: list[Any] = []
        basis: list[Sparse] = []
        columns: list[list[acb]] = []
        while True:
            column: list[acb] = []
            columns.append(column)
            for pivot, row in zip(pivots, basis, strict=True):
                column.append(vector.get(pivot, acb(0)))
                vector = combination(1, vector, -column[-1], row)
                vector.pop(pivot, None)
            if all(value.contains(0) for value in vector.values()) or len(basis) > MAX_COMMUTATORS:
                return basis, columns
            pivots.append(max(vector, key=lambda key: float(vector[key].abs_lower())))
            column.append(vector[pivots[-1]])
            basis.append({key: value / column[-1] for key, value in vector.items()})
            vector = step(basis[-1])
