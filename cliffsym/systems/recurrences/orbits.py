"""The solution of x(k + 1) = A x(k) + forcing, as a power of a matrix times a vector.

Forcing such as k 2**k or cos(k) solves a recurrence of its own, so it becomes further states.
"""

import math
from collections.abc import Iterator
from itertools import pairwise

import sympy
from sympy import Expr, S
from sympy.core.relational import Relational

from cliffsym.answers.answer import Answer, Form
from cliffsym.answers.method import function_of_matrix, function_times_vector
from cliffsym.caching import cached_property
from cliffsym.clifford.spinors import Place
from cliffsym.errors import InputError
from cliffsym.expressions.modes import Mode, modes_in, straight_line, summed
from cliffsym.formulas.conditions import in_order
from cliffsym.formulas.scalar_functions import power_function
from cliffsym.limits import MAX_MATRIX_SIZE
from cliffsym.matrix_types.entries import Entries
from cliffsym.scalars.components import Values

Vector = dict[int, Expr]

# The steps since the start.
STEP = sympy.Dummy("k", integer=True, nonnegative=True)

_SWITCHES = (sympy.Heaviside, sympy.KroneckerDelta, Relational)
# With more pieces than this, a sum over the steps is the shorter answer.
_MAX_PIECES = 24


class Orbit:
    """The states as formulas in STEP, from `start` at 0. Switched forcing gives a formula for each piece."""

    def __init__(self, system: Entries, start: Vector, forcing: Vector) -> None:
        self._system, self._start, self._forcing = system, start, forcing
        switches = {s for value in forcing.values() for s in value.atoms(*_SWITCHES) if s.has(STEP)}
        self.breaks = _breaks(switches)
        self._switches = switches if self.breaks else set()
        self._solutions: dict[Form, tuple[Vector, list[_Piece]]] = {}

    def values(self, form: Form) -> Vector:
        return self._solved(form)[0]

    def nonzero(self) -> list[Expr]:
        return in_order(value for piece in self._solved(Form.GENERIC)[1] for value in piece.nonzero())

    def _solved(self, form: Form) -> tuple[Vector, list["_Piece"]]:
        """Each piece starts from the state at which the last one ended."""
        if form not in self._solutions:
            start, pieces, up_to = self._start, [], dict[Expr, Vector]()
            for first, last in pairwise([*(self.breaks or [S.Zero]), S.Infinity]):
                forcing = self._forcing_between(first, last)
                if last - first == 1:
                    up_to.setdefault(first, start)
                    products = (
                        (i, a * start[j]) for (i, j, _), a in self._system.values.items() if j in start
                    )
                    start = summed([*products, *_moved(forcing, first).items()])
                    continue
                pieces.append(_Piece(self._system, start, _moved(forcing, STEP + first), form))
                up_to[last] = _moved(pieces[-1].values, STEP - first)
                start = {} if last is S.Infinity else _moved(up_to[last], last)
            ranges = [(own, last is S.Infinity or last >= STEP) for last, own in up_to.items()]
            cases = (
                (row, [(own.get(row, S.Zero), when) for own, when in ranges])
                for row in range(self._system.size)
            )
            self._solutions[form] = summed((row, sympy.Piecewise(*own)) for row, own in cases), pieces
        return self._solutions[form]

    def _forcing_between(self, first: Expr, last: Expr) -> Vector:
        """Each switch is constant there. Between symbolic ends, it may show that at only one of them."""
        held = {switch: switch.subs(STEP, first) for switch in self._switches}
        if last is not S.Infinity:
            held |= {
                switch: switch.subs(STEP, last - 1) for switch, value in held.items() if not value.is_Atom
            }
        return {row: value.xreplace(held) for row, value in self._forcing.items()}


def _moved(values: Vector, step: Expr) -> Vector:
    return values if step == STEP else summed((row, value.subs(STEP, step)) for row, value in values.items())


def _breaks(switches: set[Expr]) -> list[Expr]:
    """The steps from 0 on at which a switch may change. There are none if their order is not known."""
    found = {S.Zero}
    for switch in switches:
        gap = switch.args[0] if isinstance(switch, sympy.Heaviside) else switch.args[0] - switch.args[1]
        if (line := straight_line(gap, STEP)) is None or not line[0].is_Rational:
            return []
        at = -line[1] / line[0]
        if not (at.is_integer or at.is_Rational):
            return []
        first, after = sympy.ceiling(at), sympy.floor(at) + 1
        found |= {step for step in (first, after) if switch.subs(STEP, step) != switch.subs(STEP, step - 1)}
    steps = [step for step in found if not step.is_negative]
    steps = sorted(steps, key=lambda step: sum(bool((step - other).is_nonnegative) for other in found))
    is_ordered = all((b - a).is_nonnegative for a, b in zip([S.Zero, *steps], steps, strict=False))
    return steps if switches and is_ordered and len(steps) <= _MAX_PIECES else []


class _Piece:
    """Forcing that is no sum of modes leaves a `Sum` over the steps."""

    def __init__(self, system: Entries, start: Vector, forcing: Vector, form: Form) -> None:
        self._system, self._form, self._others = system, form, dict[int, Expr]()
        drive: dict[tuple[int, Mode], Expr] = {}
        for row, value in forcing.items():
            terms = [(term, modes_in(term, STEP)) for term in sympy.Add.make_args(value)]
            drive |= summed(((row, mode), w) for _, modes in terms for mode, w in (modes or {}).items())
            self._others |= summed((row, term) for term, modes in terms if modes is None)
        widened, vector = _with_forcing_states(system, start, drive)
        self._answer = function_times_vector(widened.block, vector, system.size, power_function(STEP), None)

    @cached_property
    def values(self) -> Vector:
        terms = list(self._answer.values(self._form).items())
        if self._others:
            j, powers = sympy.Dummy("j", integer=True, nonnegative=True), self._powers.values(self._form)
            summands = summed(
                (row, power.subs(STEP, STEP - 1 - j) * self._others[column].subs(STEP, j))
                for (row, column, _), power in powers.items()
                if column in self._others
            )
            terms += [(row, sympy.Sum(summand, (j, 0, STEP - 1))) for row, summand in summands.items()]
        return summed(terms)

    def nonzero(self) -> list[Expr]:
        return [*self._answer.nonzero(), *(self._powers.nonzero() if self._others else [])]

    @cached_property
    def _powers(self) -> Answer:
        return function_of_matrix(self._system.block, power_function(STEP))


def _with_forcing_states(
    system: Entries, start: Vector, drive: dict[tuple[int, Mode], Expr]
) -> tuple[Entries, Vector]:
    rows: dict[Mode, int] = {}
    for _, mode in drive:
        if system.size + len(rows) + mode.power >= MAX_MATRIX_SIZE:
            raise InputError(
                f"with its forcing, the system has over {MAX_MATRIX_SIZE} states; lower its degree"
            )
        for power in range(mode.power + 1):
            for is_sine in (False, True) if mode.frequency != 0 else (False,):
                rows.setdefault(mode._replace(power=power, is_sine=is_sine), system.size + len(rows))
    values: Values[Place] = {**system.values, **{(row, rows[mode], 0): w for (row, mode), w in drive.items()}}
    values |= summed(((row, rows[other], 0), w) for mode, row in rows.items() for other, w in _next(mode))
    at_zero = {row: S.One for mode, row in rows.items() if not (mode.power or mode.is_sine)}
    return Entries((system.size + len(rows),) * 2, values, False), start | at_zero


def _next(mode: Mode) -> Iterator[tuple[Mode, Expr]]:
    """The mode one step later, by the binomial and the addition theorems."""
    ratio, cosine, sine = sympy.exp(mode.rate), sympy.cos(mode.frequency), sympy.sin(mode.frequency)
    for power in range(mode.power + 1):
        weight = math.comb(mode.power, power) * ratio
        yield mode._replace(power=power), weight * cosine
        if mode.frequency != 0:
            yield (
                mode._replace(power=power, is_sine=not mode.is_sine),
                weight * (sine if mode.is_sine else -sine),
            )
