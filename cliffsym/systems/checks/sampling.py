"""Holds the matrices of `discretize` to exponentials of numerical matrices.

See Van Loan, "Computing integrals involving the matrix exponential" (1978).
"""

from collections.abc import Iterable, Mapping
from typing import Any

from flint import acb, acb_mat
from sympy import Expr

from cliffsym.answers.numerical_inputs import Evaluate, MatrixOperator
from cliffsym.clifford.spinors import Place
from cliffsym.matrix_types.entries import Entries
from cliffsym.scalars.user_values import float_digits
from cliffsym.systems.checks.solutions import check_values


def check_held(widened: Entries, step: Expr, values: Mapping[Place, Expr]) -> bool:
    """Ad and Bd are the upper rows of the exponential of [[A, B], [0, 0]]."""
    operator = MatrixOperator(widened.block)

    def truth(evaluate: Evaluate) -> Iterable[tuple[Any, acb]]:
        return operator.components((operator.matrix(evaluate) * evaluate(step)).exp(), evaluate)

    return check_values("the sampled system", values, truth, float_digits([step, *widened.values.values()]))


def check_noise(system: Entries, noise: Entries, step: Expr, values: Mapping[Place, Expr]) -> bool:
    """Qd is Ad times the upper right block of the exponential of [[-A, Q], [0, A^H]]."""
    rows = range(size := system.size)

    def truth(evaluate: Evaluate) -> Iterable[tuple[Any, acb]]:
        A, Q = (MatrixOperator(part.block).matrix(evaluate) * evaluate(step) for part in (system, noise))
        joined = acb_mat(2 * size, 2 * size)
        for (i, j, _), entry in system.values.items():
            joined[i, j], joined[size + j, size + i] = -A[i, j], evaluate(entry).conjugate() * evaluate(step)
        for i, j, _ in noise.values:
            joined[i, size + j] = Q[i, j]
        whole = joined.exp()
        result = A.exp() * acb_mat([[whole[i, size + j] for j in rows] for i in rows])
        return (((i, j, 0), result[i, j]) for i in rows for j in rows)

    digits = float_digits([step, *system.values.values(), *noise.values.values()])
    return check_values("the covariance of the noise", values, truth, digits)
