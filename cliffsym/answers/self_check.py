"""Compares an answer with f of the input's numerical matrix, at a sample point in ball arithmetic.

Nothing here knows a relation among the entries, or how a formula's branches were chosen.
"""

import math
from collections.abc import Callable, Iterable
from functools import partial, reduce
from itertools import accumulate
from operator import add, mul
from typing import Any

import flint
from flint import acb, acb_mat, arb
from sympy import Add, Expr, RootSum

from cliffsym.answers.numerical_inputs import Operator
from cliffsym.errors import CliffsymError
from cliffsym.expressions.bound_variables import X
from cliffsym.formulas.scalar_functions import Exponential, ScalarFunction
from cliffsym.rings.samples import Point
from cliffsym.scalars.balls import LAST_BITS, QUICK_BITS, WORKING_BITS, ball, is_nonzero, precision
from cliffsym.scalars.components import ValuesView

# One precision for each point. The next point is tried only if the balls at this one say nothing.
_BITS = (QUICK_BITS, WORKING_BITS, WORKING_BITS)
_TIGHT = arb(2) ** -16


def check_answer(
    operator: Operator,
    function: ScalarFunction,
    values: ValuesView,
    nonzero: Callable[[], Iterable[Expr]] = tuple,
    is_thorough: bool = True,
) -> bool:
    """Raise if `values`, without floats, are not function(operator); return whether a point confirmed them.

    A missing component is zero. `nonzero` gives what the answer assumes not to vanish. Unless the check
    `is_thorough`, it evaluates only an even spread of the formulas.
    """
    for index, bits in enumerate(_BITS):
        with precision(bits):
            agrees = _agrees(operator, function, values, is_thorough, Point(index, real=operator.is_real))
        if agrees is False:
            # Rounding can put a value on a branch cut that it only lies close to.
            point, assumed = Point(index, real=operator.is_real), list(nonzero())
            with precision(LAST_BITS):
                agrees = _agrees(operator, function, values, is_thorough, point)
                if agrees is False and all(is_nonzero(ball(value, point)) for value in assumed):
                    raise mismatch(f"the formula found for {function}", point)
        if agrees:
            return True
    return False


def mismatch(what: str, point: Point) -> CliffsymError:
    return CliffsymError(
        f"{what} fails its numerical check{point.described()}. "
        "This is cliffsym's fault, so please report the input. Meanwhile, name the functions "
        "and roots in the entries with symbols, declare the symbols' signs, or put in numbers"
    )


def is_in_domain(given: Iterable[acb], is_real: bool) -> bool:
    """Whether an input has a value at the point, and a real one if it must."""
    return all(value.is_finite() and (not is_real or value.imag.contains(0)) for value in given)


def _agrees(
    operator: Operator, function: ScalarFunction, values: ValuesView, is_thorough: bool, point: Point
) -> bool | None:
    """None where the balls are too wide to tell, or the point is outside the input's domain."""
    evaluate = partial(ball, known=point)
    matrix = operator.matrix(evaluate)
    if not is_in_domain(matrix.entries(), operator.is_real):
        return None
    result = (
        (matrix * evaluate(function.time)).exp()
        if isinstance(function, Exponential)
        else function_in_balls(matrix, function, point)
    )
    if result is None:
        return None
    size = error = arb(0)
    components = list(operator.components(result, evaluate))
    skipped = _skipped({key: values[key] for key, _ in components if key in values}, is_thorough)
    for key, right in components:
        size += right.abs_lower()
        if key not in skipped:
            difference = evaluate(values[key]) - right if key in values else right
            if is_nonzero(difference):
                return False if point.is_consistent and _resolves(matrix) else None
            error += difference.abs_upper()
    return True if error <= size * _TIGHT else None


def _skipped(values: ValuesView, is_thorough: bool) -> set[Any]:
    """Sums over roots are slow to evaluate and share their roots, so a spread always stands for them all."""
    keys = [
        key
        for key, value in values.items()
        if not is_thorough or any(isinstance(term, RootSum) for term in Add.make_args(value))
    ]
    # Of a full matrix, that leaves the entries just above the diagonal.
    return set(keys).difference(keys[1 :: math.isqrt(len(keys)) + 1] or keys)


def _resolves(matrix: acb_mat) -> bool:
    """Whether the smallest part of an entry, which may decide the side of a cut, shows beside the largest."""
    parts = [abs(part) for v in matrix.entries() for part in (v.real, v.imag) if not part.contains(0)]
    return not parts or reduce(arb.min, parts) * 2 ** (flint.ctx.prec // 2) > reduce(arb.max, parts)


def function_in_balls(matrix: acb_mat, function: ScalarFunction, point: Point) -> acb_mat | None:
    """Newton's polynomial through f at the eigenvalues, if the product of (matrix - node) vanishes."""
    clusters = _eigenvalues(matrix)
    identity = acb_mat(matrix.nrows(), matrix.nrows(), 1)
    # Derivatives are needed only where there is a Jordan block.
    for counts in dict.fromkeys([(1,) * len(clusters), tuple(count for _, count in clusters)]):
        nodes = [(node, order) for (node, _), n in zip(clusters, counts, strict=True) for order in range(n)]
        *basis, remainder = accumulate((matrix - identity * node for node, _ in nodes), mul, initial=identity)
        if remainder.contains(identity * 0):
            taylor = [ball(function.taylor(order), point.beside({X: node})) for node, order in nodes]
            return reduce(add, map(mul, basis, _divided_differences(nodes, taylor)))
    return None


def _eigenvalues(matrix: acb_mat) -> list[tuple[acb, int]]:
    """Each with its multiplicity. Rounding scatters a multiple one, but keeps the mean of the pieces."""
    bits, size = flint.ctx.prec, max(value.abs_upper() for value in matrix.entries())
    reach, error = size / 2 ** (bits // 6), arb(0, size / 2 ** (bits * 3 // 4))
    clusters: list[list[acb]] = []
    for value in matrix.eig(algorithm="approx"):
        near = next((cluster for cluster in clusters if abs(cluster[0] - value) < reach), None)
        if near is None:
            clusters.append([value])
        else:
            near.append(value)
    means = ((reduce(add, cluster) / len(cluster) + acb(error, error), len(cluster)) for cluster in clusters)
    return [(_on_axes(mean), count) for mean, count in means]


def _on_axes(value: acb) -> acb:
    """Cuts and branch points lie on the axes, and a ball across one would say nothing."""
    return acb(*(0 if part.contains(0) else part for part in (value.real, value.imag)))


def _divided_differences(nodes: list[tuple[acb, int]], taylor: list[acb]) -> list[acb]:
    """A repeated node comes with the orders 0, 1, ..., and `taylor` holds f's coefficient for each."""
    found = [taylor[place - order] for place, (_, order) in enumerate(nodes)]
    for span in range(1, len(nodes)):
        for last in range(len(nodes) - 1, span - 1, -1):
            node, order = nodes[last]
            found[last] = (
                taylor[last - order + span]
                if span <= order
                else (found[last] - found[last - 1]) / (node - nodes[last - span][0])
            )
    return found
