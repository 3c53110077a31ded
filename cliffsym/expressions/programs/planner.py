"""Writes the program for sums of residues, with only what the factors of their bottoms need."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import sympy
from sympy import Expr, S

from cliffsym.expressions.laplace.fraction_code import Coefficients, Factors, Fraction
from cliffsym.expressions.programs.bottoms import Bottom
from cliffsym.expressions.programs.cancellation import (
    is_plainly_real,
)
from cliffsym.expressions.programs.functions import Function
from cliffsym.expressions.programs.program import Program
from cliffsym.expressions.programs.symmetries import in_own_units, numerical_scale


def exponential_program(fractions: Sequence[Fraction], time: Expr) -> Program:
    """For each fraction the sum of the residues of its product with exp(time x)."""
    real, others = sympy.sift(sympy.Mul.make_args(time), is_plainly_real, binary=True)
    scale = numerical_scale(fractions)
    fractions = [fraction.stretched(sympy.Mul(*others) / scale) for fraction in fractions]
    time = sympy.Mul(*real)
    name = time if time.is_Symbol else sympy.Dummy("time")
    program = Program({name: time})
    fractions, name, units = in_own_units(program, fractions, program.let(scale * name))
    sums = _sums(program, fractions, name, None)
    return program.finished([unit * total for unit, total in zip(units, sums, strict=True)])


def function_program(fractions: Sequence[Fraction], function: Function) -> Program:
    """For each fraction the sum of the residues of its product with the function."""
    program = Program()
    return program.finished(
        [function.multiplier * total for total in _sums(program, fractions, S.Zero, function)]
    )


def _sums(
    program: Program, fractions: Sequence[Fraction], time: Expr, function: Function | None
) -> list[Expr]:
    tops: dict[Factors, dict[Coefficients, None]] = defaultdict(dict)
    for fraction in fractions:
        tops[fraction.factors][fraction.top] = None
    bottoms = {factors: Bottom(program, factors, time, function) for factors in tops}
    # Bottoms with one frequency share its waves, so each asks for as many as the longest needs.
    most_waves = max([3, *(f.size for f in fractions if bottoms[f.factors].has_waves())])
    found, smaller = {}, dict[frozenset[Any], Expr]()
    for factors in dict.fromkeys(f.factors for f in sorted(fractions, key=lambda fraction: fraction.size)):
        own = list(tops[factors])
        joined = bottoms[factors].from_smaller(smaller) if own == [(1,)] else None
        sums = bottoms[factors].sums(own, most_waves) if joined is None else [joined]
        found[factors] = dict(zip(own, map(program.let, sums), strict=True))
        if (1,) in own:
            smaller[frozenset(factors)] = found[factors][(S.One,)]
    return [fraction.multiplier * found[fraction.factors][fraction.top] for fraction in fractions]
