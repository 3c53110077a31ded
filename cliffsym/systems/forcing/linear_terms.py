"""An expression as a linear combination of some of its parts: unknown functions, or impulses."""

from collections.abc import Callable

import sympy
from sympy import Expr, S

from cliffsym.expressions.modes import summed


class NonlinearTerm(Exception):
    """`term` holds an unknown other than as a factor."""

    def __init__(self, term: Expr) -> None:
        super().__init__(term)
        self.term = term


def linear_terms(
    value: Expr, holds_unknown: Callable[[Expr], bool], is_unknown: Callable[[Expr], bool]
) -> dict[Expr, Expr]:
    """The coefficient of each unknown, and under the key 1 what is left."""

    def terms(part: Expr) -> dict[Expr, Expr]:
        if is_unknown(part):
            return {part: S.One}
        if not holds_unknown(part):
            return {S.One: part}
        if part.is_Add:
            return summed(item for term in part.args for item in terms(term).items())
        if part.is_Mul:
            varying, fixed = sympy.sift(part.args, holds_unknown, binary=True)
            if len(varying) == 1:
                return {key: sympy.Mul(*fixed, weight) for key, weight in terms(varying[0]).items()}
        if isinstance(part, sympy.Piecewise) and not any(holds_unknown(when) for _, when in part.args):
            branches = [(terms(branch), when) for branch, when in part.args]
            return {
                key: sympy.Piecewise(*((found.get(key, S.Zero), when) for found, when in branches))
                for key in dict.fromkeys(key for found, _ in branches for key in found)
            }
        raise NonlinearTerm(part)

    return terms(value)
