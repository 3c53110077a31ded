"""Matrices that are constant in a rotating frame."""

from collections import defaultdict
from typing import Any

import sympy
from sympy import Expr, S

from cliffsym.answers.answer import Form
from cliffsym.expressions.modes import as_exponentials, summed
from cliffsym.formulas.conditions import in_order
from cliffsym.matrix_types.entries import Entries
from cliffsym.systems.constant_systems import ConstantSystem
from cliffsym.systems.delays import constant_in_decimals
from cliffsym.systems.elimination import Elimination, is_absent, tidied
from cliffsym.systems.forcing.signals import Vector, signals_in
from cliffsym.systems.varying.flows import Constant, Flow, grouped


class RotatingSystem:
    """With A' = K A - A K, the column y = e^{-K t} x solves a system with the constant matrix A(0) - K."""

    def __init__(
        self,
        system: Entries,
        rotation: Constant,
        start: Vector,
        forcing: Vector,
        t: Expr,
        origin: Expr,
        digits: int | None,
    ) -> None:
        self._lag, self._frame = (
            t - constant_in_decimals(origin, digits),
            Flow(system.size, rotation, digits),
        )
        at_origin = ((place, value.subs(t, origin)) for place, value in system.values.items())
        constant = tidied(summed([*at_origin, *((place, -value) for place, value in rotation.items())]))
        if forcing:
            # The piecewise form makes the forcing in the frame right for all parameters.
            forcing = Flow(system.size, rotation, None).times(origin - t, forcing, Form.PIECEWISE)
        self._inner = ConstantSystem(
            Entries(system.shape, constant, False), start, forcing, t, origin, digits
        )

    def values(self, form: Form) -> Vector:
        return self._frame.times(self._lag, self._inner.values(form), form)

    def nonzero(self) -> list[Expr]:
        return in_order([*self._frame.answer.nonzero(), *self._inner.nonzero()])


def rotation_of(system: Entries, t: Expr) -> Constant | None:
    """A constant K with A' = K A - A K, if there is one.

    Then A is a sum of terms t**k exp(rate t) M, and comparing those gives linear equations for K.
    """
    terms = []
    for place, value in system.values.items():
        signals = signals_in(value, t)
        if signals is None or any(signal.carriers for signal in signals):
            return None
        terms += [((m.power, sympy.expand(m.rate)), place, w) for m, w in as_exponentials(signals).items()]
    modes, span = grouped(terms), range(system.size)
    equations: dict[Any, list[tuple[Any, Expr]]] = defaultdict(list)
    for (power, rate), matrix in modes.items():
        for (i, j, _), value in matrix.items():
            equations[power, rate, i, j].append((None, -rate * value))
            equations[power - 1, rate, i, j].append((None, -power * value))
            for k in span:
                equations[power, rate, k, j].append(((k, i, 0), value))
                equations[power, rate, i, k].append(((j, k, 0), -value))
    rows = [summed(equation) for equation in equations.values()]
    if is_absent(sympy.Add(*(system.values.get((i, i, 0), S.Zero) for i in span))):
        # K is free up to a multiple of the identity, which would add a phase and take it away again.
        rows.insert(0, {(i, i, 0): S.One for i in span})
    solved = Elimination(rows, [(i, j, 0) for i in span for j in span])
    return (
        None if solved.left_over else {place: -row[None] for place, row in solved.rows.items() if None in row}
    )
