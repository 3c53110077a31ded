"""e^{p t} Y e^{-p t}, as the exponential of the map Y -> p Y - Y p."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from flint import acb, acb_mat
from sympy import Expr, S
from sympy.core.evalf import dps_to_prec

from cliffsym.answers.answer import Answer, Combined, Form, Remainder
from cliffsym.answers.floats import EXTRA_BITS, are_settled
from cliffsym.answers.method import function_times_vector
from cliffsym.answers.numerical_inputs import Evaluate
from cliffsym.clifford.blades import Span
from cliffsym.clifford.forms import BilinearForm
from cliffsym.clifford.products import commute
from cliffsym.errors import InputError
from cliffsym.formulas.conditions import in_order
from cliffsym.formulas.scalar_functions import Exponential
from cliffsym.limits import MAX_COMMUTATOR_TERMS, MAX_COMMUTATORS, MAX_MATRIX_SIZE
from cliffsym.reduction.blocks import Block, diagonal_blocks, independent_blocks
from cliffsym.reduction.krylov import Commutators, KrylovSpace, combination, too_large
from cliffsym.reduction.multivector_resolvent import commuting_parts
from cliffsym.scalars.balls import ball, precision, to_number
from cliffsym.scalars.components import Sparse, Values, ValuesView
from cliffsym.scalars.gathering import gathered
from cliffsym.scalars.terms import Term

# Up to this dimension the whole formula is short, and it shows what cancels between commuting parts.
_LARGEST_TAKEN_WHOLE = 4
_LARGEST_AS_MATRIX = 16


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
        column = _as_column(given.given, MAX_MATRIX_SIZE if form is None else _LARGEST_AS_MATRIX)
        # The eigenvalues of a triangular map are on its diagonal, and need no relation to be found.
        if column is not None and form is None and not is_real and column.is_triangular:
            return column.answer(f, digits)
        try:
            return Remainder(f, space.resolvent(), digits, given)
        except InputError:
            # The relation swells with many parameters. A small matrix's recurrence has no division.
            if column is None or is_real or len(column.places) > _LARGEST_AS_MATRIX:
                raise
            return column.answer(f, digits)

    def by_parts(parts: Sequence[ValuesView[int]], start: ValuesView[int], form: BilinearForm) -> Answer:
        moving = [part for part in parts if not all(commute(a, b) for a in part for b in start)]
        total = {blade: value for part in moving for blade, value in part.items()}
        if len(moving) > 1 and KrylovSpace(total, start, form).dimension(_LARGEST_TAKEN_WHOLE) is None:
            first, *others = sorted(moving, key=len, reverse=True)
            return _PartByPart(whole(first, start), others, whole, form)
        return whole(total, start)

    # Terms of Y that never mix are taken apart, since one polynomial for them all would be far longer.
    if form is None:
        return Combined([whole(part, start) for part, start in _between_blocks(p, Y)])
    if not form.is_diagonal:
        return Combined([whole(p, Y)] if Y else [])
    parts = commuting_parts(p, form)
    return Combined([by_parts(parts, start, form) for start in _grouped(Y, Span(p).remainder).values()])


class _Column(NamedTuple):
    """The map as a matrix on the entries or blades that it reaches, which begin with those of the start."""

    matrix: Block
    start: Sequence[Expr]
    places: Sequence[Any]

    @property
    def is_triangular(self) -> bool:
        return len(self.places) == 1 or len(diagonal_blocks(self.matrix.entries, len(self.places))) > 1

    def answer(self, f: Exponential, digits: int | None) -> Answer:
        start = dict(enumerate(self.start))
        column = function_times_vector(self.matrix, start, len(self.places), f, digits, may_split=False)
        return _AtPlaces(column, self.places)


def _as_column(step: Commutators, most: int) -> _Column | None:
    """None if the map reaches more places than `most`."""
    rows, places = {place: row for row, place in enumerate(step.start)}, list(step.start)
    entries: Values = {}
    for column, place in enumerate(places):  # grows until the map leads to no new place
        if len(places) > most:
            return None
        for image, value in step({place: S.One}).items():
            if value != 0:
                if image not in rows:
                    rows[image] = len(places)
                    places.append(image)
                entries[rows[image], column, 0] = value
    return _Column(Block(tuple(range(len(places))), entries, False), list(step.start.values()), places)


class _AtPlaces(Combined):
    """A column, with each row put back at its entry or blade."""

    def __init__(self, column: Answer, places: Sequence[Any]) -> None:
        super().__init__([column])
        self._places = places

    def values(self, form: Form) -> Values:
        return {self._places[row]: value for row, value in super().values(form).items()}


def _between_blocks(p: ValuesView, Y: ValuesView) -> Iterator[tuple[Values, Values]]:
    """For each pair of p's independent blocks, those two and the entries of Y between them."""
    size = 1 + max((index for row, column, _ in (*p, *Y) for index in (row, column)), default=0)
    blocks = independent_blocks(Block(tuple(range(size)), p, False))
    home = {index: number for number, block in enumerate(blocks) for index in block.indices}
    own = _grouped(p, lambda place: home[place[0]])
    for (left, right), start in _grouped(Y, lambda place: (home[place[0]], home[place[1]])).items():
        yield own[left] | own[right], start


def _grouped(values: ValuesView, label: Callable[[Any], Any]) -> dict[Any, Values]:
    groups: dict[Any, Values] = defaultdict(dict)
    for key, value in values.items():
        groups[label(key)][key] = value
    return groups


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
