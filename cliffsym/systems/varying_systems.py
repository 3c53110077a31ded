"""Matrices that depend on the time, and whose systems still have an exact solution."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from itertools import combinations
from typing import Any, TypeAlias

import sympy
from sympy import Expr, S

from cliffsym.answers.answer import Form
from cliffsym.answers.method import function_of_matrix
from cliffsym.clifford.spinors import Place
from cliffsym.errors import InputError
from cliffsym.expressions.modes import as_exponentials, summed
from cliffsym.formulas.conditions import in_order
from cliffsym.formulas.scalar_functions import Exponential
from cliffsym.matrix_types.entries import Entries
from cliffsym.reduction.blocks import matrix_product
from cliffsym.rings.conversion import Converter, normalized
from cliffsym.systems.antiderivatives import Area
from cliffsym.systems.constant_systems import ConstantSystem
from cliffsym.systems.delays import LAG, Delay, constant_in_decimals
from cliffsym.systems.elimination import Elimination, is_zero
from cliffsym.systems.forcing.signals import Vector, multiplied_out, signals_in
from cliffsym.systems.responses import Solution

Constant: TypeAlias = dict[Place, Expr]


def linear_system(
    system: Entries, start: Vector, forcing: Vector, t: Expr, origin: Expr, digits: int | None
) -> Solution:
    """The solution of x' = A x + forcing from `start` just before `origin`, by row. All inputs are exact."""
    varying = [value for value in system.values.values() if t in value.free_symbols]
    if not varying:
        return ConstantSystem(system, start, forcing, t, origin, digits)
    if any(value.has(sympy.DiracDelta) for value in varying):
        raise InputError("an impulse multiplies the solution where that jumps; give it as forcing")
    for split in (_by_terms, _by_monomials):
        parts = _merged(split(system.values, t))
        if all(_commute(a, b) for (_, a), (_, b) in combinations(parts, 2)):
            return _CommutingSystem(system.size, parts, start, forcing, t, origin, digits)
    if (rotation := _rotation(system, t)) is not None:
        return _RotatingSystem(system, rotation, start, forcing, t, origin, digits)
    raise InputError(
        f"the matrix depends on {t}, as in {varying[0]}, so e^{{At}} does not solve this system. Its values "
        "don't commute, and no rotating frame makes it constant; use a numerical integrator"
    )


class _Flow:
    """e^{M angle} for a constant matrix M and any angle."""

    def __init__(self, size: int, matrix: Constant, digits: int | None) -> None:
        block = Entries((size, size), matrix, False).block
        self.answer = function_of_matrix(block, Exponential(LAG), digits)

    def times(self, angle: Expr, vector: Vector, form: Form) -> Vector:
        delay = Delay(angle)
        return summed(
            (row, _joined(_with_powers(delay(value)), vector[column]))
            for (row, column, _), value in self.answer.values(form).items()
            if column in vector
        )


class _CommutingSystem:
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
        self._flows = [(_Flow(size, m, digits), Area(f, t, origin, digits)) for f, m in parts]
        self._exact_flows = [(_Flow(size, m, None), Area(f, t, origin, None)) for f, m in parts if forcing]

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


class _RotatingSystem:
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
            _Flow(system.size, rotation, digits),
        )
        at_origin = ((place, value.subs(t, origin)) for place, value in system.values.items())
        constant = normalized(summed([*at_origin, *((place, -value) for place, value in rotation.items())]))
        if forcing:
            # The piecewise form makes the forcing in the frame right for all parameters.
            forcing = _Flow(system.size, rotation, None).times(origin - t, forcing, Form.PIECEWISE)
        self._inner = ConstantSystem(
            Entries(system.shape, constant, False), start, forcing, t, origin, digits
        )

    def values(self, form: Form) -> Vector:
        return self._frame.times(self._lag, self._inner.values(form), form)

    def nonzero(self) -> list[Expr]:
        return in_order([*self._frame.answer.nonzero(), *self._inner.nonzero()])


def _joined(a: Expr, b: Expr) -> Expr:
    """The product with its exponentials joined, also into a sum of them. Apart they may overflow."""
    factors = [*sympy.Mul.make_args(a), *sympy.Mul.make_args(b)]
    growth, others = sympy.sift(factors, lambda factor: isinstance(factor, sympy.exp), binary=True)
    if not growth or any(factor.has(sympy.Float) for factor in growth):
        return a * b
    joined = sympy.exp(sympy.Add(*(factor.exp for factor in growth)))
    for total in (part for part in others if part.is_Add and part.has(sympy.exp)):
        others.remove(total)
        return sympy.Mul(sympy.Add(*(_joined(joined, term) for term in total.args)), *others)
    return sympy.Mul(joined, *others)


def _with_powers(value: Expr) -> Expr:
    """exp(a log(t)) as t**a."""
    powers = {}
    for growth in value.atoms(sympy.exp):
        logarithms = [factor for factor in sympy.Mul.make_args(growth.exp) if isinstance(factor, sympy.log)]
        if len(logarithms) == 1:
            powers[growth] = logarithms[0].args[0] ** (growth.exp / logarithms[0])
    return value.xreplace(powers)


def _grouped(terms: Iterable[tuple[Any, Place, Expr]]) -> dict[Any, Constant]:
    found = defaultdict(list)
    for key, place, weight in terms:
        found[key].append((place, weight))
    return {key: matrix for key, entries in found.items() if (matrix := normalized(summed(entries)))}


def _by_terms(entries: Mapping[Place, Expr], t: Expr) -> dict[Expr, Constant]:
    """The constant matrix that multiplies each function of t, as the entries are written."""
    terms = (
        (place, term.as_independent(t, as_Add=False))
        for place, value in entries.items()
        for term in sympy.Add.make_args(multiplied_out(value, t))
    )
    return _grouped((function, place, weight) for place, (weight, function) in terms)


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
        shape = normalized({place: value / first for place, value in matrix.items()})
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
    return all(map(is_zero, summed([*matrix_product(a, b).items(), *backward]).values()))


def _rotation(system: Entries, t: Expr) -> Constant | None:
    """A constant K with A' = K A - A K, if there is one.

    Then A is a sum of terms t**k exp(rate t) M, and comparing those gives linear equations for K.
    """
    terms = []
    for place, value in system.values.items():
        signals = signals_in(value, t)
        if signals is None or any(signal.carriers for signal in signals):
            return None
        terms += [((m.power, sympy.expand(m.rate)), place, w) for m, w in as_exponentials(signals).items()]
    modes, span = _grouped(terms), range(system.size)
    equations: dict[Any, list[tuple[Any, Expr]]] = defaultdict(list)
    for (power, rate), matrix in modes.items():
        for (i, j, _), value in matrix.items():
            equations[power, rate, i, j].append((None, -rate * value))
            equations[power - 1, rate, i, j].append((None, -power * value))
            for k in span:
                equations[power, rate, k, j].append(((k, i, 0), value))
                equations[power, rate, i, k].append(((j, k, 0), -value))
    rows = [summed(equation) for equation in equations.values()]
    if is_zero(sympy.Add(*(system.values.get((i, i, 0), S.Zero) for i in span))):
        # K is free up to a multiple of the identity, which would add a phase and take it away again.
        rows.insert(0, {(i, i, 0): S.One for i in span})
    solved = Elimination(rows, [(i, j, 0) for i in span for j in span])
    return (
        None if solved.left_over else {place: -row[None] for place, row in solved.rows.items() if None in row}
    )
