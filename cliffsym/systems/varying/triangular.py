"""Block triangular matrices: each block is solved with those before it as its forcing."""

from collections.abc import Sequence

from sympy import Expr
from sympy.utilities.iterables import strongly_connected_components

from cliffsym.answers.answer import Form
from cliffsym.expressions.modes import summed
from cliffsym.formulas.conditions import in_order
from cliffsym.matrix_types.entries import Entries
from cliffsym.systems.forcing.signals import Vector
from cliffsym.systems.responses import Solution, Solver


def triangular_blocks(system: Entries) -> list[list[int]]:
    """The rows of each block. A block depends only on earlier ones."""
    edges = [(row, column) for row, column, _ in system.values]
    return list(map(sorted, strongly_connected_components((list(range(system.size)), edges))))


class TriangularSystem:
    def __init__(
        self,
        blocks: Sequence[list[int]],
        system: Entries,
        start: Vector,
        forcing: Vector,
        t: Expr,
        origin: Expr,
        digits: int | None,
        solve: Solver,
    ) -> None:
        self._blocks, self._system, self._start, self._forcing = blocks, system, start, forcing
        self._t, self._origin, self._digits, self._solve = t, origin, digits, solve
        self._solved: dict[Form, list[Solution]] = {}

    def values(self, form: Form) -> Vector:
        return {
            rows[place]: value
            for rows, part in zip(self._blocks, self._parts(form), strict=True)
            for place, value in part.values(form).items()
        }

    def nonzero(self) -> list[Expr]:
        return in_order(value for part in self._parts(Form.GENERIC) for value in part.nonzero())

    def _parts(self, form: Form) -> list[Solution]:
        """What one block passes to the next is exact, and uniform unless generic values will do."""
        passed = Form.GENERIC if form is Form.GENERIC else Form.UNIFORM
        if passed not in self._solved:
            known: Vector = {}
            parts = []
            for rows in self._blocks:
                parts.append(self._block(rows, known, self._digits))
                if any(j in rows and i not in rows for i, j, _ in self._system.values):
                    exact = parts[-1] if self._digits is None else self._block(rows, known, None)
                    known |= {rows[place]: value for place, value in exact.values(passed).items()}
            self._solved[passed] = parts
        return self._solved[passed]

    def _block(self, rows: list[int], known: Vector, digits: int | None) -> Solution:
        places = {row: place for place, row in enumerate(rows)}
        entries = [(places[i], j, value) for (i, j, _), value in self._system.values.items() if i in places]
        matrix = {(i, places[j], 0): value for i, j, value in entries if j in places}
        forcing = [(i, value * known[j]) for i, j, value in entries if j in known]
        forcing += [(places[row], value) for row, value in self._forcing.items() if row in places]
        start = {places[row]: value for row, value in self._start.items() if row in places}
        block = Entries((len(rows),) * 2, matrix, False)
        return self._solve(block, start, summed(forcing), self._t, self._origin, digits)
