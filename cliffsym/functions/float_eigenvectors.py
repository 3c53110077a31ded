"""The eigenvectors of a matrix of floats whose eigenvalues are distinct, from flint's enclosures."""

import math
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from flint import acb, acb_mat
from sympy import Expr
from sympy.core.evalf import dps_to_prec

from cliffsym.answers.floats import EXTRA_BITS, are_settled, numerical_matrix
from cliffsym.clifford.spinors import Place
from cliffsym.formulas.decimal_modes import widened
from cliffsym.matrix_types.entries import Entries
from cliffsym.scalars.balls import precision, to_number
from cliffsym.scalars.components import Values


class Eigenvector(NamedTuple):
    """The largest entry of `column` is 1. `projections` gives the idempotent, and the eigenvalue times it."""

    eigenvalue: Expr
    column: list[Expr]
    projections: Callable[[], list[Values[Place]]]


def float_eigenvectors(entries: Entries, digits: int) -> list[Eigenvector] | None:
    """With further digits where the projections cancel. None asks for exact work, as equal eigenvalues do."""
    if entries.is_quaternionic or not all(value.is_number for value in entries.values.values()):
        return None
    matrix = numerical_matrix(entries.block)
    for extra in EXTRA_BITS:
        with precision(working := dps_to_prec(digits) + extra):
            given = matrix.balls()
            eigenvalues, left, right = given.eig(left=True, right=True, nonstop=True)
            if not all(map(acb.is_finite, eigenvalues)):
                return None
            columns, rows = right.transpose().tolist(), left.tolist()
            for n, column in enumerate(columns):
                largest = max(column, key=lambda value: abs(value).mid())
                columns[n] = [acb(1) if value is largest else value / largest for value in column]
                rows[n] = [value * largest for value in rows[n]]
            size = max(abs(value).mid() for row in rows for value in row)
            if not size.is_finite():
                continue
            bits = dps_to_prec(widened(digits, float(size.log()) / math.log(10)))
            if all(are_settled(part, given.entries(), bits) for part in (eigenvalues, *columns, *rows)):
                return [
                    Eigenvector(
                        to_number(eigenvalue, bits),
                        [to_number(value, bits) for value in column],
                        partial(_projections, eigenvalue, column, row, working, bits),
                    )
                    for eigenvalue, column, row in zip(eigenvalues, columns, rows, strict=True)
                ]
    return None


def _projections(
    eigenvalue: acb, column: list[acb], row: list[acb], working: int, bits: int
) -> list[Values[Place]]:
    with precision(working):
        idempotent, size = acb_mat([column]).transpose() * acb_mat([row]), range(len(row))
        parts = (idempotent, idempotent * eigenvalue)
        return [{(i, j, 0): to_number(part[i, j], bits) for i in size for j in size} for part in parts]
