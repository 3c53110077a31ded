"""`dsolve`: linear differential equations as people write them."""

from collections.abc import Iterable, Iterator, Mapping
from itertools import count
from typing import Any, Literal, TypeAlias, overload

import sympy
from sympy import Eq, Expr, S

from cliffsym.answers.answer import Form
from cliffsym.errors import InputError
from cliffsym.formulas.conditions import in_order
from cliffsym.scalars.user_values import Scalar, as_scalar, exact, float_digits, names_in
from cliffsym.systems.boundary.fitting import Fit
from cliffsym.systems.checks.solutions import Definition, check_solution
from cliffsym.systems.constant_systems import in_plain_terms
from cliffsym.systems.first_order import FirstOrderSystem, divisors
from cliffsym.systems.forcing.trains import on_one_period
from cliffsym.systems.periodic import PeriodicSystem
from cliffsym.systems.problems import FirstOrderForm, real_time
from cliffsym.systems.statements import (
    condition_terms,
    equation_terms,
    highest_order,
    is_one_equation,
    read_conditions,
    read_equations,
    read_functions,
    with_fluxes,
)

Equation: TypeAlias = Eq | Expr


@overload
def dsolve(
    equations: Iterable[Equation],
    functions: Iterable[Expr] | None = None,
    *,
    ics: Mapping[Expr, Scalar] | None = None,
    constants: Literal["start", "modes"] = "start",
    piecewise: bool = False,
    uniform: bool = False,
    **options: Any,
) -> list[Eq]: ...


@overload
def dsolve(
    equations: Equation,
    functions: Expr | None = None,
    *,
    ics: Mapping[Expr, Scalar] | None = None,
    constants: Literal["start", "modes"] = "start",
    piecewise: bool = False,
    uniform: bool = False,
    **options: Any,
) -> Eq: ...


def dsolve(
    equations: Equation | Iterable[Equation],
    functions: Expr | Iterable[Expr] | None = None,
    *,
    ics: Mapping[Expr, Scalar] | None = None,
    constants: Literal["start", "modes"] = "start",
    piecewise: bool = False,
    uniform: bool = False,
    **options: Any,
) -> Eq | list[Eq]:
    """Solves linear differential equations of any order, with the arguments and results of `sympy.dsolve`.

    Coefficients and forcing are as for `solve_ode`. Derivatives may stand on both sides, under a mass
    matrix, and equations without derivatives may be among the others.

    Parameters
    ----------
    equations : Eq or expression, or a list or matrix of them
        An expression equals 0.
    functions : f(t), or a list of such, optional
        The unknowns. By default they are the functions that are differentiated.
    ics : mapping, optional
        Values such as `{f(0): 1, f(t).diff(t).subs(t, 2): 0}`, at any times. Each holds just before an
        impulse at its time, and one at `oo` or `-oo` is a limit.
    constants : "start" or "modes"
        What C1, C2, ... stand for where the conditions leave something open: values of the functions and
        their derivatives at the start, or the amplitude of each mode.
    piecewise, uniform : bool
        As for `solve_ode`.
    **options
        sympy's `func` is another name for `functions`. Its `hint` and `simplify` have no effect.

    Returns
    -------
    Eq, or a list of Eq for a list of equations
        `Eq(f(t), solution)` for each function.

    Raises
    ------
    CliffsymError
        If a term is not linear, if the equations or conditions contradict each other or leave a function
        open, or if the coefficients vary in a way that has no exact solution here.

    Examples
    --------
    >>> from sympy import Eq, Function, Symbol, cos
    >>> from cliffsym import dsolve
    >>> t, x, y = Symbol("t"), Function("x"), Function("y")
    >>> dsolve(x(t).diff(t, 2) + x(t) - cos(t), ics={x(0): 1})
    Eq(x(t), (C1 + t/2)*sin(t) + cos(t))
    >>> dsolve([Eq(x(t).diff(t), y(t)), Eq(y(t).diff(t), x(t))], ics={x(0): 1, y(0): 1})
    [Eq(x(t), exp(t)), Eq(y(t), exp(t))]
    >>> dsolve(x(t).diff(t, 2) - x(t) - 1, constants="modes")
    Eq(x(t), C1*exp(-t) + C2*exp(t) - 1)
    """
    for name in options.keys() - {"func", "hint", "simplify"}:
        raise InputError(f"dsolve has no option {name}; leave it out")
    if options.get("hint") in ("all", "all_Integral"):
        raise InputError("dsolve has one method, so it can't list the results of all; leave out the hint")
    if functions is not None and options.get("func") is not None:
        raise InputError("func is another name for functions; give one of the two")
    unknowns = options.get("func") if functions is None else functions
    problem = DifferentialEquations(equations, unknowns, ics, constants=constants)
    solutions = problem.solutions(Form.chosen(piecewise, uniform))
    return solutions[0] if is_one_equation(equations) else solutions


class DifferentialEquations:
    """The checked arguments of `dsolve`, with the solution in each form and its conditions.

    With a `period`, the equations are given on one period, and the solution is the periodic one.
    """

    def __init__(
        self,
        equations: Any,
        functions: Any = None,
        ics: Any = None,
        *,
        constants: str = "start",
        period: Any = None,
    ) -> None:
        if constants not in ("start", "modes"):
            raise InputError(f'constants is {constants!r}; give "start" or "modes"')
        sides, (conditions, self._named_values) = read_equations(equations), read_conditions(ics)
        self.functions = read_functions(functions, sides)
        (self.time,) = self.functions[0].args
        given = [*(side for pair in sides for side in pair), *conditions]
        if period is not None:
            given.append(period := as_scalar(period, "the period", names_in(given)))
            if conditions:
                raise InputError("the period fixes the solution; leave out the conditions")
        self._digits, self._period = float_digits(given), None if period is None else exact(period)
        self._names = {symbol.name for value in given for symbol in value.atoms(sympy.Symbol)}
        self._t = t = real_time(self.time, given, period is not None)
        self._unknowns, self._zeros, self._conditions = (
            [value if t == self.time else value.xreplace({self.time: t}) for value in values]
            for values in (self.functions, (exact(a) - exact(b) for a, b in sides), map(exact, conditions))
        )
        zeros, unknowns = with_fluxes([in_plain_terms(value, t) for value in self._zeros], self._unknowns)
        terms = [equation_terms(value, unknowns) for value in zeros]
        self._system = FirstOrderSystem(terms, unknowns, t)
        read = [condition_terms(value, self._unknowns) for value in self._conditions]
        self._fit = Fit(
            self._system, self._unknowns, read, self._constants, self._digits, constants == "modes"
        )
        whole = self._fit.superposition
        self._periodic = None
        if self._period is not None and whole.matrix.size:
            self._periodic = PeriodicSystem(whole.matrix, whole.forcing, t, self._period, self._digits)

    def solutions(self, form: Form) -> list[Eq]:
        if self._periodic is None:
            values = self._fit.values(form)
        else:
            values = self._system.values_of(self._unknowns, self._periodic.values(form), self._digits)
        found = [values.get(number, S.Zero) for number in range(len(self.functions))]
        self._check(found)
        changes = self._named_values | ({} if self._t == self.time else {self._t: self.time})
        return [
            Eq(f, value.xreplace(changes), evaluate=False)
            for f, value in zip(self.functions, found, strict=True)
        ]

    def nonzero(self) -> list[Expr]:
        """What the generic form assumes not to vanish."""
        own = (self._periodic or self._fit).nonzero()
        return in_order([*own, *divisors(self._system.determinants, self._t)])

    def first_order(self) -> FirstOrderForm:
        whole, is_initial = self._fit.superposition, self._fit.is_initial and self._periodic is None
        states = [function.diff(self._t, order) for function, order in self._system.states]
        start = whole.start(self._constants()) if is_initial else None
        return FirstOrderForm.of(states, whole.matrix, whole.forcing, start, whole.origin, self._t, self.time)

    def _check(self, solutions: list[Expr]) -> None:
        t, period = self._t, self._period
        equations = self._zeros if period is None else [on_one_period(v, t, period) for v in self._zeros]
        by_function = {
            function.func: value for function, value in zip(self._unknowns, solutions, strict=True)
        }
        origin = self._fit.superposition.origin if period is None else S.Zero
        given = [*equations, *self._conditions]
        order = max(map(highest_order, given))
        check_solution(
            Definition(
                t, origin, equations, self._conditions, given, self._digits, order, by_function, period
            )
        )

    def _constants(self) -> Iterator[Expr]:
        return (sympy.Symbol(f"C{number}") for number in count(1) if f"C{number}" not in self._names)
