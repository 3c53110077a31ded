"""The exponential of a constant matrix, at an angle that is any function of the time."""

from collections import defaultdict
from collections.abc import Iterable
from typing import Any, TypeAlias

import sympy
from sympy import Expr

from cliffsym.answers.answer import Form
from cliffsym.answers.method import function_of_matrix
from cliffsym.clifford.spinors import Place
from cliffsym.expressions.modes import summed
from cliffsym.formulas.scalar_functions import Exponential
from cliffsym.matrix_types.entries import Entries
from cliffsym.systems.delays import LAG, Delay
from cliffsym.systems.elimination import tidied
from cliffsym.systems.forcing.signals import Vector

Constant: TypeAlias = dict[Place, Expr]


class Flow:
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


def grouped(terms: Iterable[tuple[Any, Place, Expr]]) -> dict[Any, Constant]:
    found = defaultdict(list)
    for key, place, weight in terms:
        found[key].append((place, weight))
    return {key: matrix for key, entries in found.items() if (matrix := tidied(summed(entries)))}
