"""A function other than the exponential, as the series that gives its divided differences."""

from functools import lru_cache
from typing import Any, NamedTuple

import sympy
from sympy import Expr, S
from sympy.functions.elementary.hyperbolic import HyperbolicFunction, InverseHyperbolicFunction
from sympy.functions.elementary.trigonometric import InverseTrigonometricFunction, TrigonometricFunction

from cliffsym.expressions.bound_variables import X
from cliffsym.expressions.programs.program import Item, Program, Series, operands

_SINGLE_VALUED = (sympy.exp, sympy.sin, sympy.cos, sympy.tan, sympy.sinh, sympy.cosh, sympy.tanh)


class Function(NamedTuple):
    """multiplier * f, where the series of f takes the parameters."""

    multiplier: Expr
    series: Series
    parameters: tuple[Expr, ...]
    has_cut: bool


@lru_cache(maxsize=64)
def as_series(value: Expr) -> Function | None:
    """For a function of X; None if it is not elementary."""
    multiplier, value = value.as_independent(X, as_Add=False)
    base, power = value.as_base_exp()
    if base == X and not power.has(X):
        return Function(multiplier, Series("power_series"), (power,), not power.is_integer)
    if value == sympy.log(X):
        return Function(multiplier, Series("logarithm_series"), (), True)
    branch = _Branch()
    try:
        program = branch.program.finished([branch.at(branch.point, value)])
    except NotImplementedError:
        return None
    return Function(multiplier, Series("contour_series", program), tuple(branch.parameters), branch.has_cut)


class _Branch:
    """The program of the branch of f that is principal at a centre."""

    def __init__(self) -> None:
        self.point, self._centre, self._list = names = sympy.symbols("z centre parameters", cls=sympy.Dummy)
        self.program, self.parameters, self.has_cut = Program({x: x for x in names}), dict[Expr, int](), False

    def at(self, point: Expr, value: Any) -> Expr:
        if value == X:
            return point
        if value.is_Rational:
            return value
        if not value.has(X):
            return self.program.let(Item(self._list, self.parameters.setdefault(value, len(self.parameters))))
        if operands(value):
            return value.func(*(self.at(point, part) for part in value.args))
        if isinstance(value, _SINGLE_VALUED):
            return self.program.call(f"numpy.{type(value).__name__}", self.at(point, value.args[0]))
        if value.is_Pow and not value.base.has(X):
            return self.program.call("numpy.exp", self.at(point, value.exp * sympy.log(value.base)))
        if value.is_Pow or isinstance(value, sympy.log):
            self.has_cut, (argument, *power) = True, value.args
            arguments = (
                self.at(point, argument),
                self.at(self._centre, argument),
                *(self.at(point, p) for p in power),
            )
            return self.program.call("power_near" if power else "logarithm_near", *arguments)
        return self.at(point, _in_plainer_functions(value))


def _in_plainer_functions(value: Any) -> Expr:
    if isinstance(value, sympy.sinc):
        return sympy.sin(value.args[0]) / value.args[0]
    if isinstance(value, TrigonometricFunction | HyperbolicFunction) and (
        plain := _RECIPROCALS.get(type(value))
    ):
        return S.One / plain(value.args[0])
    if isinstance(value, InverseTrigonometricFunction | InverseHyperbolicFunction) and len(value.args) == 1:
        plain = value.func(X).rewrite(sympy.log)
        if not plain.has(value.func):
            return plain.xreplace({X: value.args[0]})
    raise NotImplementedError


_RECIPROCALS = {
    **{sympy.cot: sympy.tan, sympy.sec: sympy.cos, sympy.csc: sympy.sin},
    **{sympy.coth: sympy.tanh, sympy.sech: sympy.cosh, sympy.csch: sympy.sinh},
}
