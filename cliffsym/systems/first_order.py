"""Linear equations of any order as x' = A x + forcing, with the other quantities in terms of x."""

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

import sympy
from sympy import Expr, S

from cliffsym.errors import InputError
from cliffsym.expressions.modes import summed
from cliffsym.limits import MAX_STATES
from cliffsym.matrix_types.entries import Entries
from cliffsym.systems.delays import constant_in_decimals, open_denominators
from cliffsym.systems.elimination import Elimination, Row, combination, is_absent, substituted, tidied
from cliffsym.systems.forcing.signals import Vector
from cliffsym.systems.forcing.switches import SWITCHES, derivative, pieces_of
from cliffsym.systems.forcing.windows import partition


class State(NamedTuple):
    """A derivative of an unknown function, which is a variable of the first-order system."""

    function: Expr
    order: int


class _Term(NamedTuple):
    """A derivative of a state, or of the forcing of the equation with this number."""

    source: State | int
    primes: int


class Reading(NamedTuple):
    """A quantity as a weighted sum of the states, by their rows, plus a known function of time."""

    weights: Vector
    rest: Expr


def divisors(determinants: Iterable[Expr], t: Expr) -> list[Expr]:
    """Their constant factors that may be zero."""
    reciprocals = tidied(dict(enumerate(1 / value for value in determinants)))
    return [value for value in open_denominators(reciprocals.values()) if not value.has(t)]


def too_many_states(count: object) -> InputError:
    return InputError(
        f"the equations have {count} states or more, one for each order of each function, past the limit "
        f"of {MAX_STATES}; use a numerical integrator"
    )


class FirstOrderSystem:
    """Each equation says that its coefficients times its states, plus its forcing, sum to 0.

    Where the highest derivatives cancel, the equations tie states together. Those are eliminated.
    `determinants` holds what was divided by.
    """

    def __init__(
        self, equations: Sequence[tuple[Mapping[State, Expr], Expr]], functions: Sequence[Expr], t: Expr
    ) -> None:
        self._t, self._inputs = t, [forcing for _, forcing in equations]
        found = [state for terms, _ in equations for state in terms]
        self._orders = {f: max((order for g, order in found if g == f), default=0) for f in functions}
        self.states = [State(f, k) for f, order in self._orders.items() for k in range(max(order, 1))]
        if len(self.states) > MAX_STATES:
            raise too_many_states(len(self.states))
        self.determinants: list[Expr] = []
        self._solved: dict[_Term, Row] = {}
        rows = [
            {_Term(State(f, k - 1), 1): S.One, _Term(State(f, k), 0): -S.One} for f, k in self.states if k
        ]
        for number, (terms, forcing) in enumerate(equations):
            own = {_Term(number, 0): S.One} if forcing != 0 else {}
            rows.append({self._term(state): weight for state, weight in terms.items()} | own)
        while True:
            slopes = self._eliminated(rows, [_Term(state, 1) for state in self.states])
            ties = self._ties(slopes.left_over)
            if not ties:
                break
            self._put_in(ties | {_Term(key.source, 1): self._derivative(row) for key, row in ties.items()})
            self.states = [state for state in self.states if _Term(state, 0) not in ties]
            rows = [substituted(row, self._solved) for row in slopes.rows.values()]
        for function, order in (state for state in self.states if _Term(state, 1) not in slopes.rows):
            term = function.diff(t, min(order + 1, self._orders[function]))
            raise InputError(
                f"the equations don't determine {term}: the mass matrix is singular, and elimination leaves "
                f"no equation for it. Add an equation, or leave {function} out of the functions to solve for"
            )
        self._put_in(slopes.rows)

    def matrix_and_forcing(self) -> tuple[Entries, Vector]:
        slopes = [self.reading(State(function, order + 1)) for function, order in self.states]
        values = {(i, j, 0): value for i, slope in enumerate(slopes) for j, value in slope.weights.items()}
        forcing = {row: slope.rest for row, slope in enumerate(slopes) if slope.rest != 0}
        return Entries((len(slopes),) * 2, values, False), forcing

    def reading(self, quantity: State) -> Reading:
        """Any derivative of an unknown function."""
        function, order = quantity
        known = min(order, self._orders[function])
        row = substituted({self._term(State(function, known)): S.One}, self._solved)
        for _ in range(order - known):
            row = substituted(self._derivative(row), self._solved)
        weights = {self.states.index(s): weight for (s, _), weight in row.items() if isinstance(s, State)}
        return Reading(weights, self._known_part(row))

    def values_of(
        self, functions: Sequence[Expr], states: Vector, digits: int | None, is_forced: bool = True
    ) -> Vector:
        """The formula for each function by its number, from those for the states."""
        values = {}
        for number, function in enumerate(functions):
            weights, rest = self.reading(State(function, 0))
            terms = (constant_in_decimals(w, digits) * states.get(row, S.Zero) for row, w in weights.items())
            values[number] = sympy.Add(*terms, constant_in_decimals(rest, digits) if is_forced else S.Zero)
        return values

    def _term(self, state: State) -> _Term:
        function, order = state
        return (
            _Term(State(function, order - 1), 1) if 0 < order == self._orders[function] else _Term(state, 0)
        )

    def _eliminated(self, rows: list[Row], unknowns: list[_Term]) -> Elimination:
        elimination = Elimination(rows, unknowns, self._is_absent)
        self.determinants.append(elimination.determinant)
        return elimination

    def _is_absent(self, value: Expr) -> bool:
        """The ring doesn't know that switched coefficients cancel, but it does on each interval."""
        if not value.has(*SWITCHES) or value.has(sympy.DiracDelta):
            return is_absent(value)
        return all(is_absent(piece) for _, piece in partition(pieces_of(value, self._t)))

    def _ties(self, constraints: list[Row]) -> dict[_Term, Row]:
        """The states that these equations without derivatives give. Those without dynamics go first."""
        states = sorted(self.states, key=lambda state: (self._orders[state.function] == 0, state.order))
        ties = self._eliminated(constraints, [_Term(state, 0) for state in reversed(states)])
        for rest in map(self._known_part, ties.left_over):
            if not self._is_absent(rest):
                raise InputError(
                    f"the equations contradict each other: the mass matrix is singular, and elimination "
                    f"leaves {rest} = 0. Correct them, or name every unknown function"
                )
        return ties.rows

    def _put_in(self, solved: dict[_Term, Row]) -> None:
        self._solved = {key: substituted(row, solved) for key, row in self._solved.items()} | solved

    def _derivative(self, row: Row) -> Row:
        raised = {_Term(source, primes + 1): weight for (source, primes), weight in row.items()}
        slopes = summed((key, derivative(weight, self._t)) for key, weight in row.items())
        return combination([(S.One, raised), (S.One, slopes)])

    def _known_part(self, row: Row) -> Expr:
        terms = []
        for (source, primes), weight in row.items():
            if isinstance(source, int):
                value = self._inputs[source]
                for _ in range(primes):
                    value = derivative(value, self._t)
                terms.append(weight * value)
        return sympy.Add(*terms)
