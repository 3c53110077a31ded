"""`dsolve`: linear differential equations as people write them."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from functools import cached_property
from itertools import count
from typing import Any, TypeAlias, overload

import sympy
from sympy import Eq, Expr, S

from cliffsym.answers.answer import Combined, Form
from cliffsym.errors import InputError
from cliffsym.expressions.modes import summed
from cliffsym.formulas.conditions import in_order
from cliffsym.formulas.decimals import in_decimals
from cliffsym.rings.conversion import Converter, expressions, normalized
from cliffsym.scalars.user_values import Scalar, exact, float_digits
from cliffsym.systems.antiderivatives import is_finite_at
from cliffsym.systems.delays import constant_in_decimals, open_denominators
from cliffsym.systems.elimination import Elimination, Row
from cliffsym.systems.first_order import FirstOrderSystem, State
from cliffsym.systems.forcing.signals import Vector
from cliffsym.systems.forcing.switches import value_before
from cliffsym.systems.responses import Solution
from cliffsym.systems.statements import (
    condition_terms,
    equation_terms,
    is_one_equation,
    read_conditions,
    read_equations,
    read_functions,
)
from cliffsym.systems.varying.solvable import linear_system

Equation: TypeAlias = Eq | Expr

# Where the constants are taken if no condition names a time: the first at which the equations are regular.
_ORIGINS = (S.Zero, S.One, S.Half, sympy.Integer(2), sympy.Integer(10), S.NegativeOne)


@overload
def dsolve(
    equations: Iterable[Equation],
    functions: Iterable[Expr] | None = None,
    *,
    ics: Mapping[Expr, Scalar] | None = None,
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
    piecewise: bool = False,
    uniform: bool = False,
    **options: Any,
) -> Eq: ...


def dsolve(
    equations: Equation | Iterable[Equation],
    functions: Expr | Iterable[Expr] | None = None,
    *,
    ics: Mapping[Expr, Scalar] | None = None,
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
        impulse at its time. Constants C1, C2, ... stand for the values that are left open.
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
    """
    for name in options.keys() - {"func", "hint", "simplify"}:
        raise InputError(f"dsolve has no option {name}; leave it out")
    if options.get("hint") in ("all", "all_Integral"):
        raise InputError("dsolve has one method, so it can't list the results of all; leave out the hint")
    if functions is not None and options.get("func") is not None:
        raise InputError("func is another name for functions; give one of the two")
    problem = DifferentialEquations(equations, options.get("func") if functions is None else functions, ics)
    solutions = problem.solutions(Form.chosen(piecewise, uniform))
    return solutions[0] if is_one_equation(equations) else solutions


class DifferentialEquations:
    """The checked arguments of `dsolve`, with the solution in each form and its conditions."""

    def __init__(self, equations: Any, functions: Any = None, ics: Any = None) -> None:
        sides, (conditions, self._named_values) = read_equations(equations), read_conditions(ics)
        self.functions = read_functions(functions, sides)
        (self.time,) = self.functions[0].args
        given = [*(side for pair in sides for side in pair), *conditions]
        self._digits = float_digits(given)
        self._names = {symbol.name for value in given for symbol in value.atoms(sympy.Symbol)}
        terms = [equation_terms(exact(left) - exact(right), self.functions) for left, right in sides]
        self._system = FirstOrderSystem(terms, self.functions, self.time)
        self._matrix, self._forcing = self._system.matrix_and_forcing()
        self._conditions = [condition_terms(exact(value), self.functions) for value in conditions]
        times = Counter(time for found, _ in self._conditions for _, time in found)
        self._origin = self._chosen_origin(sorted(times, key=lambda time: (time != 0, -times[time])))
        self._is_initial = len(times) < 2
        self._start = Elimination(self._rows(Form.GENERIC), range(self._matrix.size))
        for row in self._start.left_over:
            raise InputError(
                f"no solution meets all the conditions, since they need {row[None]} = 0; "
                "leave one out, or correct its value"
            )

    def solutions(self, form: Form) -> list[Eq]:
        states = self._solution.values(form) if self._is_initial else self._superposed(form)
        # Superposed terms may cancel, so they are rounded only once they are summed.
        digits = self._digits if self._is_initial else None
        values = {}
        for function in self.functions:
            weights, rest = self._system.reading(State(function, 0))
            terms = (constant_in_decimals(w, digits) * states.get(row, S.Zero) for row, w in weights.items())
            values[function] = sympy.Add(*terms, constant_in_decimals(rest, digits))
        if self._digits and not self._is_initial and form is not Form.UNIFORM:
            values = in_decimals(values, self._digits, time=self.time)
        return [Eq(f, value.xreplace(self._named_values), evaluate=False) for f, value in values.items()]

    def nonzero(self) -> list[Expr]:
        """What the generic form assumes not to vanish."""
        parts = [self._solution] if self._is_initial else self._basis.values()
        reciprocals = normalized(
            dict(enumerate(1 / d for d in (*self._system.determinants, self._start.determinant)))
        )
        divisors = (value for value in open_denominators(reciprocals.values()) if not value.has(self.time))
        return in_order([*(value for part in parts for value in part.nonzero()), *divisors])

    def _chosen_origin(self, times: list[Expr]) -> Expr:
        varying = [
            value
            for value in (*self._matrix.values.values(), *self._forcing.values())
            if value.has(self.time)
        ]
        candidates = times or _ORIGINS
        regular = (time for time in candidates if all(is_finite_at(v, self.time, time) for v in varying))
        return candidates[0] if len(candidates) == 1 else next(regular, candidates[0])

    def _solved(self, start: Vector, forcing: Vector, digits: int | None) -> Solution:
        if not self._matrix.size:
            return Combined([])
        return linear_system(self._matrix, start, forcing, self.time, self._origin, digits)

    @cached_property
    def _solution(self) -> Solution:
        return self._solved(self._start_values(self._start), self._forcing, self._digits)

    @cached_property
    def _basis(self) -> dict[int | None, Solution]:
        """The solution from each unit start, and under None the forced one from rest."""
        units = {row: self._solved({row: S.One}, {}, None) for row in range(self._matrix.size)}
        return dict([(None, self._solved({}, self._forcing, None)), *units.items()])

    def _rows(self, form: Form) -> list[Row]:
        """The conditions as equations for the states at the origin."""
        t, rows = self.time, []
        basis = {} if self._is_initial else {key: part.values(form) for key, part in self._basis.items()}
        for found, constant in self._conditions:
            terms: list[tuple[int | None, Expr]] = [(None, constant)]
            for (quantity, time), factor in found.items():
                weights, rest = self._system.reading(quantity)
                terms.append((None, factor * value_before(rest, t, time)))
                for row, weight in weights.items():
                    shares = (
                        {row: S.One}
                        if time == self._origin
                        else {
                            key: _before_jumps(column[row], t).subs(t, time)
                            for key, column in basis.items()
                            if row in column
                        }
                    )
                    terms += [(key, factor * weight.subs(t, time) * share) for key, share in shares.items()]
                if any(
                    value.has(S.NaN, S.ComplexInfinity, S.Infinity, S.NegativeInfinity) for _, value in terms
                ):
                    raise InputError(
                        f"the equations are singular at {t} = {time}; give the condition at another time"
                    )
            rows.append(summed(terms))
        return rows

    def _start_values(self, solved: Elimination) -> Vector:
        free = dict(
            zip(
                (row for row in range(self._matrix.size) if row not in solved.rows),
                self._constants(),
                strict=False,
            )
        )
        known = dict([(None, S.One), *free.items()])
        return free | summed(
            (row, -_shortest(weight) * known[key])
            for row, terms in solved.rows.items()
            for key, weight in terms.items()
            if key != row
        )

    def _superposed(self, form: Form) -> Vector:
        """The exact states, for conditions at several times."""
        solved = self._start
        if form is not Form.GENERIC and len(solved.rows) == len(self._conditions):
            # The generic form has shown that the determinant is not zero, and only that is divided by.
            solved = Elimination(self._rows(form), list(solved.rows), is_zero=lambda _: False)
        weights = dict([(None, S.One), *self._start_values(solved).items()])
        return summed(
            (row, w * value)
            for key, w in weights.items()
            for row, value in self._basis[key].values(form).items()
        )

    def _constants(self) -> Iterator[Expr]:
        return (sympy.Symbol(f"C{number}") for number in count(1) if f"C{number}" not in self._names)


def _before_jumps(value: Expr, t: Expr) -> Expr:
    """A solution has the value after each jump at the time of the jump. This has the value before."""
    jumps = (step for step in value.atoms(sympy.Heaviside) if step.has(t) and step.args[1] != S.Half)
    return value.xreplace({step: sympy.Heaviside(step.args[0], 1 - step.args[1]) for step in jumps})


def _shortest(value: Expr) -> Expr:
    """The value, with identities such as sin**2 + cos**2 = 1 used if that shortens it."""
    if not value.has(sympy.Function):
        return value
    converter = Converter([value])
    related = expressions(converter.domain, {0: converter.fractions([value])[0]}).get(0, S.Zero)
    return min(value, related, key=sympy.count_ops)
