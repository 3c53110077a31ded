"""Fits the states at one time, the origin, to the conditions."""

from collections import Counter
from collections.abc import Iterator, Sequence

import sympy
from sympy import Expr, S

from cliffsym.answers.answer import Combined, Form
from cliffsym.caching import cached_property
from cliffsym.errors import InputError
from cliffsym.expressions.modes import summed
from cliffsym.scalars.user_values import NOT_FINITE
from cliffsym.systems.antiderivatives import is_finite_at
from cliffsym.systems.elimination import Elimination, Row, shortest
from cliffsym.systems.first_order import FirstOrderSystem
from cliffsym.systems.forcing.signals import Vector
from cliffsym.systems.forcing.switches import from_the_left, value_before
from cliffsym.systems.responses import Solution
from cliffsym.systems.statements import Condition
from cliffsym.systems.varying.solvable import linear_system

# Where the constants are taken if no condition names a time: the first at which the equations are regular.
_ORIGINS = (S.Zero, S.One, S.Half, sympy.Integer(2), sympy.Integer(10), S.NegativeOne)


class Superposition:
    """The solution from a start at the origin. Conditions at infinity are left out."""

    def __init__(self, system: FirstOrderSystem, conditions: Sequence[Condition], t: Expr) -> None:
        self._system, self._t = system, t
        self.matrix, self.forcing = system.matrix_and_forcing()
        times = Counter(time for found in conditions for _, time in found.terms if not time.is_infinite)
        self.times = sorted(times, key=lambda time: (time != 0, -times[time]))
        self.origin = self._chosen_origin()
        self._conditions = [c for c in conditions if not any(time.is_infinite for _, time in c.terms)]

    @cached_property
    def fitted(self) -> Elimination:
        fitted = Elimination(self._rows(Form.GENERIC), range(self.matrix.size))
        for row in fitted.left_over:
            raise InputError(
                f"no solution meets all the conditions, since they need {row[None]} = 0; "
                "leave one out, or correct its value"
            )
        return fitted

    @property
    def is_unique(self) -> bool:
        return len(self.fitted.rows) == self.matrix.size

    def solved(self, start: Vector, forcing: Vector, digits: int | None) -> Solution:
        if not self.matrix.size:
            return Combined([])
        return linear_system(self.matrix, start, forcing, self._t, self.origin, digits)

    @cached_property
    def basis(self) -> dict[int | None, Solution]:
        """The solution from each unit start, and under None the forced one from rest."""
        units = {row: self.solved({row: S.One}, {}, None) for row in range(self.matrix.size)}
        return dict([(None, self.solved({}, self.forcing, None)), *units.items()])

    def start(self, constants: Iterator[Expr], fitted: Elimination | None = None) -> Vector:
        """The states at the origin, with constants for those that are left open."""
        rows = (fitted or self.fitted).rows
        free = dict(zip((row for row in range(self.matrix.size) if row not in rows), constants, strict=False))
        known = dict([(None, S.One), *free.items()])
        return free | summed(
            (row, -shortest(weight) * known[key])
            for row, terms in rows.items()
            for key, weight in terms.items()
            if key != row
        )

    def states(self, constants: Iterator[Expr], form: Form) -> Vector:
        """The exact states, for conditions at several times."""
        fitted = self.fitted
        if form is not Form.GENERIC and len(fitted.rows) == len(self._conditions):
            # The generic form has shown that the determinant is not zero, and only that is divided by.
            fitted = Elimination(self._rows(form), list(fitted.rows), is_zero=lambda _: False)
        weights = dict([(None, S.One), *self.start(constants, fitted).items()])
        return summed(
            (row, w * value)
            for key, w in weights.items()
            for row, value in self.basis[key].values(form).items()
        )

    def by_time(self) -> list[tuple[Expr, list[tuple[Vector, Expr]]]] | None:
        """Each time with its equations for the states then; None if a condition joins two times."""
        found: dict[Expr, list[tuple[Vector, Expr]]] = {time: [] for time in self.times}
        for condition in self._conditions:
            (time, *others), (weights, constant) = (
                {time for _, time in condition.terms},
                self._read(condition),
            )
            if others:
                return None
            found[time].append(({row: weight for (row, _), weight in weights.items()}, -constant))
        return list(found.items()) if len(self._conditions) == self.matrix.size else None

    def _chosen_origin(self) -> Expr:
        varying = [v for v in (*self.matrix.values.values(), *self.forcing.values()) if v.has(self._t)]
        candidates = self.times or _ORIGINS
        regular = (time for time in candidates if all(is_finite_at(v, self._t, time) for v in varying))
        return candidates[0] if len(candidates) == 1 else next(regular, candidates[0])

    def _read(self, condition: Condition) -> tuple[dict[tuple[int, Expr], Expr], Expr]:
        """The weight of each state at each time, and the constant term."""
        t, terms, constant = self._t, [], condition.constant
        for (quantity, time), factor in condition.terms.items():
            weights, rest = self._system.reading(quantity)
            constant += factor * value_before(rest, t, time)
            terms += [((row, time), factor * value_before(w, t, time)) for row, w in weights.items()]
            self._check_finite([constant, *(weight for _, weight in terms)], time)
        return summed(terms), constant

    def _rows(self, form: Form) -> list[Row]:
        """The conditions as equations for the states at the origin."""
        t, rows = self._t, []
        basis = {key: part.values(form) for key, part in self.basis.items()} if self.times[1:] else {}
        for weights, constant in map(self._read, self._conditions):
            terms: list[tuple[int | None, Expr]] = [(None, constant)]
            for (row, time), weight in weights.items():
                shares: dict[int | None, Expr] = {row: S.One}
                if time != self.origin:
                    shares = {k: from_the_left(c[row], t).subs(t, time) for k, c in basis.items() if row in c}
                    self._check_finite(list(shares.values()), time)
                terms += [(key, weight * share) for key, share in shares.items()]
            rows.append(summed(terms))
        return rows

    def _check_finite(self, values: list[Expr], time: Expr) -> None:
        if any(value.has(*NOT_FINITE) and not value.has(sympy.Sum, sympy.Integral) for value in values):
            raise InputError(
                f"the equations are singular at {self._t} = {time}; give the condition at another time"
            )
