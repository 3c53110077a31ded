"""Formulas as Taylor series in the time with balls for coefficients, on one side of a moment.

This is automatic differentiation in Taylor mode (Griewank and Walther, "Evaluating Derivatives", ch. 13).
A switch takes the side that the series of its argument shows, and notes when it will next turn.
"""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from functools import reduce
from operator import add, mul
from typing import Any, TypeAlias

import sympy
from flint import acb, acb_series, arb
from sympy import Expr, S
from sympy.core.function import AppliedUndef

from cliffsym.expressions.bound_variables import X
from cliffsym.expressions.laplace.transforms import unexpanded_coefficients
from cliffsym.expressions.quadrature import residue_derivatives
from cliffsym.expressions.residue_sums import SumOfResidues
from cliffsym.expressions.root_sums import SumOverRoots
from cliffsym.expressions.stand_ins import StandIn
from cliffsym.rings.samples import Point
from cliffsym.scalars.balls import ball, is_nonzero, roots
from cliffsym.systems.checks.series import Before, NoValue, Slope, composed, hull, slopes_of, whole_power

# A ball for what does not vary.
Series: TypeAlias = Any

_MAX_TERMS = 64
# Any point of the range serves, but the middle is often special.
_NODE = 0.4375
_SIDES = {"<": [-1], "<=": [-1, 0], "==": [0], "!=": [-1, 1], ">=": [0, 1], ">": [1]}
_ENTIRE: dict[Any, Callable[[Series], Series]] = {
    sympy.exp: lambda z: z.exp(),
    sympy.sin: lambda z: z.sin(),
    sympy.cos: lambda z: z.cos(),
    sympy.cosh: lambda z: (z.exp() + (-z).exp()) / 2,
    sympy.sinh: lambda z: (z.exp() - (-z).exp()) / 2,
}
_PARTS: dict[Any, Callable[[acb], acb]] = {
    sympy.re: lambda z: acb(z.real),
    sympy.im: lambda z: acb(z.imag),
    sympy.conjugate: acb.conjugate,
}


@dataclass
class Setting:
    """What all moments share: the parameters' values, and the formula for each unknown function.

    `inputs` are the undefined functions of the time, for which an arbitrary one is taken. `blur` is a ball
    about 1 that covers the rounding of floats. The series have `length` terms.
    """

    t: Expr
    point: Point
    length: int
    blur: acb | None = None
    solutions: Mapping[Any, Expr] = field(default_factory=dict)
    inputs: frozenset[Any] = frozenset()
    moments: dict[Expr, "Expansion"] = field(default_factory=dict)
    terms: dict[tuple[Expr, int], Expr] = field(default_factory=dict)

    def beside(self, time: acb, side: int) -> "Expansion":
        return Expansion(self, self.point, {self.t: acb_series([time, 1], self.length)}, side, [])

    def before(self, time: Expr) -> "Expansion":
        if time not in self.moments:
            self.moments[time] = self.beside(ball(time, self.point), -1)
        return self.moments[time]


class Expansion:
    """Evaluates formulas, with series for the `variables`. `side` is -1 just before the moment, or 1.

    `switches` collects how far each switch that was met lies from the moment.
    """

    def __init__(
        self, setting: Setting, point: Point, variables: dict[Expr, Series], side: int, switches: list[acb]
    ) -> None:
        self._setting, self._point, self._variables, self._side = setting, point, variables, side
        self._known, self.switches = dict(variables), switches
        self._at_roots: dict[Expr, list[Expansion]] = {}

    @property
    def time(self) -> acb:
        return self._variables[self._setting.t][0]

    def __call__(self, value: Expr) -> Series:
        found = self._known.get(value)
        if found is None and (found := self._point.get(value)) is None:
            found = self._expanded(value)
            (self._point if type(found) is acb else self._known)[value] = found
        return found

    def series(self, value: Expr) -> acb_series:
        return self._as_series(self(value))

    def chosen(self, cases: sympy.Piecewise) -> Expr:
        """The branch that holds. Where none does, nothing is on."""
        for branch, condition in cases.args:
            if self._holds(condition):
                return branch
        if cases.args[-1].cond.has(self._setting.t):
            return S.Zero
        raise NoValue

    def terms(self, total: sympy.Sum) -> list[Expr]:
        """Those of an endless sum end with one that is still to be switched on."""
        *inner, (index, low, high) = total.limits

        def term(number: int) -> Expr:
            if (total, number) not in self._setting.terms:
                body = sympy.Sum(total.function, *inner) if inner else total.function
                self._setting.terms[total, number] = body.subs(index, number)
            return self._setting.terms[total, number]

        first = self._whole(low)
        if high is not S.Infinity:
            if abs((stop := self._whole(high) + 1) - first) > _MAX_TERMS:
                raise NoValue
            return [*map(term, range(first, stop)), *(-term(number) for number in range(stop, first))]
        for last in range(first, first + _MAX_TERMS):
            probe = Expansion(self._setting, self._point, self._variables, self._side, [])
            is_off = not probe.series(term(last)).coeffs()
            if not probe.switches and not is_off:
                break
            if is_off and probe.switches and all(distance.real > 0 for distance in probe.switches):
                return list(map(term, range(first, last + 1)))
        raise NoValue

    def _as_series(self, value: Series | int) -> acb_series:
        return value if type(value) is acb_series else acb_series([value], self._setting.length)

    def _expanded(self, value: Any) -> Series:
        blur = self._setting.blur
        if value.is_Add:
            terms = map(self, value.args)
            return reduce(add, terms if blur is None else (term * blur for term in terms))
        if value.is_Mul:
            return self._product(value.args)
        if value.is_Atom:
            return ball(value, self._point) * (blur if blur is not None and value.is_Float else 1)
        if value.is_Pow:
            return self._power(self(value.base), value.exp)
        if value.func in _ENTIRE:
            return _ENTIRE[value.func](self(value.args[0]))
        for kind in type(value).__mro__:
            if kind in _RULES:
                return self._as_series(_RULES[kind](self, value))
        if isinstance(value, sympy.Function) and all(isinstance(part, Expr) for part in value.args):
            return self._call(value)
        if value.free_symbols.isdisjoint(self._variables):
            return ball(value, self._point)
        raise NoValue

    def _product(self, factors: Iterable[Expr]) -> Series:
        """What a step has switched off need not have a value."""
        for factor in factors:
            if isinstance(factor, sympy.Heaviside) and not self.series(factor).coeffs():
                return self._as_series(0)
        return reduce(mul, map(self, factors))

    def _power(self, base: Series, exponent: Expr) -> Series:
        if type(base) is acb and type(power := self(exponent)) is acb:
            return base ** (int(exponent) if exponent.is_Integer else power)
        if exponent.is_Integer and exponent > 0:
            return whole_power(base, int(exponent))
        if not is_nonzero((base := self._as_series(base))[0]):
            raise NoValue
        return (
            whole_power(base.inv(), -int(exponent))
            if exponent.is_Integer
            else (base.log() * self(exponent)).exp()
        )

    def _call(self, call: Any) -> Series:
        arguments = list(map(self, call.args))
        varying = [place for place, argument in enumerate(arguments) if type(argument) is not acb]
        if call.func in self._setting.solutions:
            (time,), solution = call.args, self._setting.solutions[call.func]
            return self.series(solution if time == self._setting.t else Before(solution, time))
        if call.func in self._setting.inputs:
            rate = ball(sympy.Symbol(call.name, positive=True), self._point)
            return self._as_series((reduce(add, arguments) * rate).sin() + 2)
        if not varying:
            return ball(call, self._point)
        if call.func in _PARTS:
            return acb_series(list(map(_PARTS[call.func], arguments[0].coeffs())), self._setting.length)
        if len(varying) > 1 or isinstance(call, AppliedUndef):
            raise NoValue
        (place,), length = varying, self._setting.length
        point = self._point.beside({X: arguments[place][0]})
        slopes = slopes_of(call.func, (*call.args[:place], X, *call.args[place + 1 :]), length)
        return composed([ball(slope, point) for slope in slopes], arguments[place])

    def _sign(self, trigger: Series) -> int:
        series = self._as_series(trigger)
        if not series[0].imag.contains(0) or not series[0].is_finite():
            raise NoValue
        if is_nonzero(series[1]) and series[2].is_zero():
            self.switches.append(acb((-series[0] / series[1]).real))
        for order, coefficient in enumerate(series.coeffs()):
            if is_nonzero(coefficient):
                return (1 if coefficient.real > 0 else -1) * self._side**order
        if series.coeffs():
            raise NoValue
        return 0

    def _holds(self, condition: Any) -> bool:
        if isinstance(condition, sympy.And | sympy.Or):
            return (all if isinstance(condition, sympy.And) else any)(list(map(self._holds, condition.args)))
        if isinstance(condition, sympy.Not):
            return not self._holds(condition.args[0])
        if isinstance(condition, sympy.Contains) and isinstance(condition.args[1], sympy.Interval):
            return self._holds(condition.args[1].as_relational(condition.args[0]))
        if condition is S.true or condition is S.false:
            return bool(condition)
        if not condition.is_Relational:
            raise NoValue
        gap = self.series(condition.lhs) - self.series(condition.rhs)
        if condition.rel_op in ("==", "!=") and is_nonzero(gap[0]):
            return bool(condition.rel_op == "!=")
        return self._sign(gap) in _SIDES[condition.rel_op]

    def _whole(self, value: Expr) -> int:
        number = self.series(value)[0]
        if not number.is_finite() or (whole := number.unique_fmpz()) is None:
            raise NoValue
        return int(whole)

    def _floor(self, value: Series) -> int:
        if not (height := self._as_series(value)[0]).is_finite():
            raise NoValue
        nearest = int((height.real.mid() + 0.5).mid().floor().unique_fmpz() or 0)
        below = nearest - (self._sign(value - nearest) < 0)
        self._sign(value - below - 1), self._sign(value - below)
        return below

    def _step(self, step: Any) -> Series:
        sign = self._sign(self(step.args[0]))
        return int(sign > 0) if sign else self(step.args[1])

    def _extreme(self, call: Any) -> Series:
        def better(a: acb_series, b: acb_series) -> acb_series:
            if all(gap.contains(0) for gap in (a - b).coeffs()):
                return hull(a, b)
            return a if (self._sign(a - b) > 0) == isinstance(call, sympy.Max) else b

        return reduce(better, map(self.series, call.args))

    def _size(self, call: Any) -> Series:
        inner = self.series(call.args[0])
        if inner[0].imag.contains(0):
            return inner * self._sign(inner)
        return (inner * acb_series([z.conjugate() for z in inner.coeffs()], self._setting.length)).sqrt()

    def _impulse(self, delta: Any) -> int:
        self._sign(self(delta.args[0]))
        return 0

    def _derivative(self, value: Any) -> Series:
        t, ((variable, order), *others) = self._setting.t, value.variable_count
        if others or not order.is_Integer:
            raise NoValue
        if variable in self._variables:
            if len(self._variables) > 1:
                raise NoValue
            return reduce(lambda series, _: series.derivative(), range(order), self.series(value.expr))
        # This is how sympy writes a derivative at a time that is a symbol.
        if not value.has(*self._setting.solutions):
            return ball(value, self._point)
        return self._before(sympy.Derivative(value.expr.xreplace({variable: t}), (t, order)), variable)

    def _substituted(self, value: Any) -> Series:
        if len(value.variables) > 1 or value.point[0].has(*self._variables):
            raise NoValue
        return self._before(value.expr.xreplace({value.variables[0]: self._setting.t}), value.point[0])

    def _before(self, value: Expr, time: Expr) -> acb:
        return self._setting.before(time).series(value)[0]

    def _over_roots(self, total: Any) -> Series:
        key = total.expr
        if key not in self._point.at_roots or total.variable not in self._point.at_roots[key][0]:
            if not key.free_symbols.isdisjoint(self._variables):
                raise NoValue
            if not (found := roots(unexpanded_coefficients(key, total.variable), self._point)):
                raise NoValue
            self._point.at_roots[key] = [self._point.beside({total.variable: root}) for root in found]
        if key not in self._at_roots:
            self._at_roots[key] = [self._with(point, {}) for point in self._point.at_roots[key]]
        return reduce(add, (at_root(total.fun.expr) for at_root in self._at_roots[key]))

    def _residues(self, total: Any) -> Series:
        if total.exponent is None or not all(map(total.is_time, self._variables)):
            raise NoValue
        time = self.series(total.exponent)
        return composed(residue_derivatives(total, time[0], self._setting.length, self._point), time)

    def _integral(self, integral: Any) -> Series:
        """Leibniz's rule: what the moving ends add, and one value of the integrand for all between them.

        An integral of solutions is a solution under any rule of quadrature, so that one node serves.
        """
        (variable, *ends), *others = integral.limits
        if others or len(ends) < 2 or integral.free_symbols.isdisjoint(self._variables):
            raise NoValue
        start, stop = map(self.series, ends)

        def height(place: Series) -> Series:
            return self._with(self._point.beside({}), {variable: self._as_series(place)})(integral.function)

        area = self._as_series(0)
        if not (width := stop[0] - start[0]).contains(0):
            if any(moment is self for moment in self._setting.moments.values()):
                raise NoValue  # A condition needs the true value.
            area += height(start[0] + width * _NODE) * width
        size = self._setting.length // 2 + 1
        for end, sign in ((start, -1), (stop, 1)):
            move = acb_series([0, *end.coeffs()[1:]], self._setting.length)
            for node, weight in (arb.legendre_p_root(size, k, weight=True) for k in range(size)):
                if move.coeffs():
                    area += height(move * ((node + 1) / 2) + end[0]) * move * (sign * weight / 2)
        return area

    def _with(self, point: Any, variables: dict[Expr, Series]) -> "Expansion":
        return Expansion(self._setting, point, self._variables | variables, self._side, self.switches)


_RULES: dict[Any, Callable[[Expansion, Any], Series]] = {
    Slope: lambda at, value: at.series(value.args[0]).derivative(),
    Before: lambda at, value: at._before(*value.args),
    StandIn: lambda at, value: at(value.plain()),
    SumOverRoots: Expansion._over_roots,
    SumOfResidues: Expansion._residues,
    sympy.Derivative: Expansion._derivative,
    sympy.Subs: Expansion._substituted,
    sympy.Integral: Expansion._integral,
    sympy.Sum: lambda at, value: sum(map(at.series, at.terms(value))),
    sympy.Piecewise: lambda at, value: at(at.chosen(value)),
    sympy.Heaviside: Expansion._step,
    sympy.DiracDelta: Expansion._impulse,
    sympy.SingularityFunction: lambda at, value: at(value.rewrite(sympy.Heaviside)),
    sympy.sign: lambda at, value: at._sign(at(value.args[0])),
    sympy.Abs: Expansion._size,
    sympy.Max: Expansion._extreme,
    sympy.Min: Expansion._extreme,
    sympy.floor: lambda at, value: at._floor(at(value.args[0])),
    sympy.ceiling: lambda at, value: -at._floor(-at(value.args[0])),
    sympy.frac: lambda at, value: at(value.args[0]) - at._floor(at(value.args[0])),
    sympy.Mod: lambda at, v: at(v.args[0]) - at(v.args[1]) * at._floor(at(v.args[0] / v.args[1])),
}
