"""Matrices whose values at different times commute."""

from collections import defaultdict
from collections.abc import Mapping
from itertools import combinations

import sympy
from sympy import Expr, S

from cliffsym.answers.answer import Form
from cliffsym.clifford.spinors import Place
from cliffsym.expressions.modes import summed
from cliffsym.formulas.conditions import in_order
from cliffsym.matrix_types.entries import Entries
from cliffsym.reduction.blocks import matrix_product
from cliffsym.rings.conversion import Converter
from cliffsym.systems.delays import constant_in_decimals
from cliffsym.systems.elimination import is_absent, tidied
from cliffsym.systems.forcing.signals import Vector, multiplied_out
from cliffsym.systems.varying.areas import Area
from cliffsym.systems.varying.flows import Constant, Flow, grouped


def commuting_parts(system: Entries, t: Expr) -> list[tuple[Expr, Constant]] | None:
    """Functions of t, each with the constant matrix that it multiplies; None unless those commute."""
    for split in (_by_terms, _by_monomials):
        parts = _merged(split(system.values, t))
        if all(_commute(a, b) for (_, a), (_, b) in combinations(parts, 2)):
            return parts
    return None


class CommutingSystem:
    """With A = sum of f(t) M over commuting M, the propagator is the product of the e^{M integral of f}."""

    def __init__(
        self,
        size: int,
        parts: list[tuple[Expr, Constant]],
        start: Vector,
        forcing: Vector,
        t: Expr,
        origin: Expr,
        digits: int | None,
    ) -> None:
        self._start, self._forcing, self._t, self._origin, self._digits = start, forcing, t, origin, digits
        self._flows = [(Flow(size, m, digits), Area(f, t, origin, digits)) for f, m in parts]
        self._exact_flows = [(Flow(size, m, None), Area(f, t, origin, None)) for f, m in parts if forcing]

    def values(self, form: Form) -> Vector:
        start = ((row, constant_in_decimals(value, self._digits)) for row, value in self._start.items())
        vector = summed([*start, *((row, area.value(form)) for row, area in self._gains(form).items())])
        for flow, angle in self._flows:
            vector = flow.times(angle.value(form), vector, form)
        return vector

    def nonzero(self) -> list[Expr]:
        parts = [part for flow, angle in self._flows for part in (flow.answer, angle)]
        return in_order(
            value for part in [*parts, *self._gains(Form.GENERIC).values()] for value in part.nonzero()
        )

    def _gains(self, form: Form) -> dict[int, Area]:
        """What the forcing adds to the start, by variation of constants."""
        vector = self._forcing
        for flow, angle in self._exact_flows:
            vector = flow.times(-angle.value(form), vector, form)
        return {row: Area(value, self._t, self._origin, self._digits) for row, value in vector.items()}


def _by_terms(entries: Mapping[Place, Expr], t: Expr) -> dict[Expr, Constant]:
    """The constant matrix that multiplies each function of t, as the entries are written."""
    terms = (
        (place, term.as_independent(t, as_Add=False))
        for place, value in entries.items()
        for term in sympy.Add.make_args(multiplied_out(value, t))
    )
    return grouped((function, place, weight) for place, (weight, function) in terms)


def _by_monomials(entries: Mapping[Place, Expr], t: Expr) -> dict[Expr, Constant]:
    """The same over one denominator and with the ring's relations, for functions that are related."""
    converter = Converter(entries.values())
    tops, bottom = converter.over_one_denominator(entries.values())
    write = converter.domain.expression
    found = _by_terms({place: write(top) for place, top in zip(entries, tops, strict=True)}, t)
    return {function / sympy.factor(write(bottom)): matrix for function, matrix in found.items()}


def _merged(parts: dict[Expr, Constant]) -> list[tuple[Expr, Constant]]:
    """Functions with proportional matrices are added, so that their sum is one angle."""
    merged: dict[frozenset[tuple[Place, Expr]], Expr] = defaultdict(lambda: S.Zero)
    for function, matrix in parts.items():
        first = matrix[min(matrix)]
        shape = tidied({place: value / first for place, value in matrix.items()})
        # A factor I stays in the matrix, where it turns into cos and sin.
        unit = S.ImaginaryUnit if first.as_coefficient(S.ImaginaryUnit) is not None else S.One
        if all(value.is_number for value in shape.values()):
            matrix, function = (
                {place: unit * value for place, value in shape.items()},
                first / unit * function,
            )
        merged[frozenset(matrix.items())] += function
    return [(function, dict(sorted(matrix, key=lambda item: item[0]))) for matrix, function in merged.items()]


def _commute(a: Constant, b: Constant) -> bool:
    backward = ((place, -value) for place, value in matrix_product(b, a).items())
    return all(map(is_absent, summed([*matrix_product(a, b).items(), *backward]).values()))
