"""Exterior forms with sympy coefficients, for Cramer's rule without a division or an expansion."""

from collections.abc import Iterable, Mapping, Sequence
from functools import reduce
from typing import TypeAlias

from sympy import Expr, S

from cliffsym.expressions.modes import summed

# The coefficient of each product of coordinates, by their sorted indices.
ExteriorForm: TypeAlias = dict[tuple[int, ...], Expr]
Pair: TypeAlias = tuple[ExteriorForm, ...]


def wedge(left: ExteriorForm, right: ExteriorForm) -> ExteriorForm:
    return summed(
        (tuple(sorted(a + b)), (-1) ** sum(i > j for i in a for j in b) * u * v)
        for a, u in left.items()
        for b, v in right.items()
        if set(a).isdisjoint(b)
    )


def contracted(vector: Mapping[int, Expr], form: ExteriorForm) -> ExteriorForm:
    """The interior product."""
    return summed(
        (indices[:place] + indices[place + 1 :], (-1) ** place * vector[index] * value)
        for indices, value in form.items()
        for place, index in enumerate(indices)
        if index in vector
    )


def joined(left: Pair, right: Pair) -> Pair:
    """Linear equations for x are a pair: a form, and x contracted with it. This is the pair of both sets."""
    (a, with_a), (b, with_b) = left, right
    signed = {indices: (-1) ** len(indices) * value for indices, value in a.items()}
    return wedge(a, b), summed([*wedge(with_a, b).items(), *wedge(signed, with_b).items()])


def as_forms(equations: Sequence[tuple[Mapping[int, Expr], Expr]]) -> Pair:
    """The pair for equations that are each given by their coefficients and their right side."""
    pairs: Iterable[Pair] = (
        ({(i,): v for i, v in row.items()}, summed([((), side)])) for row, side in equations
    )
    no_equation: Pair = {(): S.One}, {}
    return reduce(joined, pairs, no_equation)


def numerators(contraction: ExteriorForm, size: int) -> dict[int, Expr]:
    """Those of Cramer's rule, from the pair of as many equations as unknowns."""
    others = {tuple(j for j in range(size) if j != i): i for i in range(size)}
    return {others[indices]: (-1) ** others[indices] * value for indices, value in contraction.items()}
