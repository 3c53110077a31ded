"""`rsolve`: linear recurrences as people write them.

With constant coefficients, a shift by one step obeys the algebra of the derivative. So the equations are
brought to first order as differential ones are, with f(n + j) for the j-th derivative of f.
"""

from collections.abc import Iterable, Mapping, Sequence
from itertools import count
from typing import Any, overload

import sympy
from sympy import Eq, Expr, S
from sympy.core.function import AppliedUndef

from cliffsym.answers.answer import Form
from cliffsym.caching import cached_property
from cliffsym.errors import InputError
from cliffsym.expressions.modes import summed
from cliffsym.formulas.conditions import in_order, open_factors
from cliffsym.formulas.decimals import in_decimals
from cliffsym.limits import MAX_MATRIX_SIZE
from cliffsym.scalars.user_values import Scalar, exact, float_digits
from cliffsym.systems.elimination import Elimination, Row
from cliffsym.systems.first_order import FirstOrderSystem, State
from cliffsym.systems.forcing.linear_terms import NonlinearTerm, linear_terms
from cliffsym.systems.recurrences.checks import check_recurrence, steps_to_check
from cliffsym.systems.recurrences.orbits import STEP, Orbit, Vector
from cliffsym.systems.statements import is_one_equation, read_conditions, read_equations

# The coefficient of each function at each index, and what is left.
_Terms = tuple[dict[tuple[Expr, Expr], Expr], Expr]


@overload
def rsolve(
    equations: Iterable[Eq | Expr],
    functions: Iterable[Expr] | None = None,
    *,
    ics: Mapping[Expr, Scalar] | None = None,
    piecewise: bool = False,
    uniform: bool = False,
) -> list[Eq]: ...
@overload
def rsolve(
    equations: Eq | Expr,
    functions: Expr | None = None,
    *,
    ics: Mapping[Expr, Scalar] | None = None,
    piecewise: bool = False,
    uniform: bool = False,
) -> Eq: ...
def rsolve(
    equations: Eq | Expr | Iterable[Eq | Expr],
    functions: Expr | Iterable[Expr] | None = None,
    *,
    ics: Mapping[Expr, Scalar] | None = None,
    piecewise: bool = False,
    uniform: bool = False,
) -> Eq | list[Eq]:
    """Solves linear recurrences with constant coefficients, of any order, and answers as `dsolve` does.

    The solution holds from the lowest index in `ics` on, or from 0 if there is none. Forcing is as for
    `solve_recurrence`. `from cliffsym import *` leaves this function out, since sympy has one of its name.

    Parameters
    ----------
    equations : Eq or expression, or a list of them
        In terms such as f(n + 2) and f(n - 1). An expression equals 0.
    functions : f(n), or a list of such, optional
        The unknowns. By default they are the functions that occur at more than one index.
    ics : mapping, optional
        Values such as `{f(0): 0, f(N): 1}`, at any indices. Constants C1, C2, ... stand for the first
        values that are left open.
    piecewise, uniform : bool
        As for `solve_ode`.

    Returns
    -------
    Eq, or a list of Eq for a list of equations

    Raises
    ------
    CliffsymError
        If a term is not linear, a coefficient depends on the index, or the equations or conditions
        contradict each other or leave a function open.

    Examples
    --------
    >>> from sympy import Eq, Function, Symbol
    >>> from cliffsym import rsolve
    >>> n, f = Symbol("n"), Function("f")
    >>> rsolve(Eq(f(n), 2 * f(n - 1) + 1), ics={f(0): 0})
    Eq(f(n), 2**n - 1)
    """
    solutions = DifferenceEquations(equations, functions, ics).solutions(Form.chosen(piecewise, uniform))
    return solutions[0] if is_one_equation(equations) and len(solutions) == 1 else solutions


class DifferenceEquations:
    """The checked arguments of `rsolve`, with the solution in each form and its conditions."""

    def __init__(self, equations: Any, functions: Any = None, ics: Any = None) -> None:
        sides, (conditions, self._named_values) = read_equations(equations), read_conditions(ics)
        given = [*(side for pair in sides for side in pair), *conditions]
        self._digits = float_digits(given)
        self._names = {symbol.name for value in given for symbol in value.atoms(sympy.Symbol)}
        written = [exact(left) - exact(right) for left, right in sides]
        self.functions = _unknowns(functions, written)
        (self.time,) = self.functions[0].args
        self._equations = _from_offset_zero(written, self.functions)
        self._conditions = [exact(value) for value in conditions]
        self._inputs: dict[Expr, Expr] = {}
        self._system = self._first_order()
        self._matrix, forcing = self._system.matrix_and_forcing()
        self._at = [self._condition_terms(value) for value in self._conditions]
        indices = list(dict.fromkeys(index for terms, _ in self._at for _, index in terms))
        lowest = (a for a in indices if all((b - a).is_nonnegative for b in indices))
        numbers = (index for index in indices if index.is_number)
        self._origin = next(lowest, min(numbers, default=indices[0] if indices else S.Zero))
        self._forcing = {row: self._known(value, self._origin + STEP) for row, value in forcing.items()}
        self._is_initial = all(map(self._is_near, indices))
        self._start = Elimination(self._rows(Form.GENERIC), range(self._matrix.size))
        for row in self._start.left_over:
            raise InputError(
                f"no solution meets all the conditions, since they need {row[None]} = 0; "
                "leave one out, or correct its value"
            )

    def solutions(self, form: Form) -> list[Eq]:
        n, origin = self.time, self._origin
        states = (
            self._orbit.values(form) if self._is_initial or form is Form.GENERIC else self._superposed(form)
        )
        values = {}
        for function in self.functions:
            weights, rest = self._system.reading(State(function, 0))
            terms = (w * states.get(row, S.Zero).subs(STEP, n - origin) for row, w in weights.items())
            values[function] = sympy.Add(*terms, self._known(rest, n))
        steps = steps_to_check(self._matrix.size, self._orbit.breaks, origin)
        check_recurrence(values, self._equations, self._conditions, steps)
        if self._digits and form is not Form.UNIFORM:
            values = in_decimals(values, self._digits)
        return [Eq(f, value.xreplace(self._named_values), evaluate=False) for f, value in values.items()]

    def nonzero(self) -> list[Expr]:
        """What the generic form assumes not to vanish."""
        divisors = (*self._system.determinants, self._start.determinant)
        return in_order(
            [*self._orbit.nonzero(), *(f for value in divisors for f in open_factors(value, False))]
        )

    def _first_order(self) -> FirstOrderSystem:
        """Each forcing goes in as an unknown function, whose derivatives come out as its later values."""
        n, equations = self.time, []
        for number, equation in enumerate(self._equations):
            terms, rest = _linear_terms(equation, self.functions)
            for weight in (weight for weight in terms.values() if weight.has(n)):
                raise InputError(
                    f"the coefficient {weight} depends on {n}; only constant ones are solved here, "
                    "so try sympy.rsolve"
                )
            self._inputs[name := sympy.Function(f"forcing {number}")(n)] = rest
            states = {State(f, int(index - n)): weight for (f, index), weight in terms.items()}
            equations.append((states, S.Zero if rest == 0 else name))
        try:
            return FirstOrderSystem(equations, self.functions, n)
        except InputError:
            raise InputError(
                f"the equations don't determine {', '.join(map(str, self.functions))}, or are not "
                "independent; give one equation for each function"
            ) from None

    def _known(self, value: Expr, index: Expr) -> Expr:
        """A sum of the forcings and their later values, at an index."""
        later = (d for d in value.atoms(sympy.Derivative) if d.expr in self._inputs)
        shifts = {name: (name, 0) for name in self._inputs} | {d: (d.expr, d.derivative_count) for d in later}
        return value.xreplace(
            {key: self._inputs[name].subs(self.time, index + j) for key, (name, j) in shifts.items()}
        )

    def _condition_terms(self, condition: Expr) -> _Terms:
        terms, constant = _linear_terms(condition, self.functions)
        if not terms:
            raise InputError(f"the condition {condition} = 0 is on none of the functions; leave it out")
        if any(str(symbol) == str(self.time) for symbol in condition.free_symbols):
            raise InputError(f"the condition {condition} = 0 depends on {self.time}; give constants")
        for _, index in terms:
            if index.is_integer is False or index.is_finite is False:
                raise InputError(f"a condition is at the index {index}; give a whole number")
        return terms, constant

    def _is_near(self, index: Expr) -> bool:
        """Whether the equations reach it from the origin in a few steps, with no need of the solution."""
        steps = index - self._origin
        return bool(steps.is_Integer and 0 <= steps <= self._matrix.size)

    def _rows(self, form: Form) -> list[Row]:
        """The conditions as equations for the states at the origin."""
        rows = []
        for found, constant in self._at:
            terms: list[tuple[int | None, Expr]] = [(None, constant)]
            for (function, index), factor in found.items():
                steps, is_near = index - self._origin, self._is_near(index)
                weights, rest = self._system.reading(State(function, int(steps) if is_near else 0))
                terms.append((None, factor * self._known(rest, self._origin if is_near else index)))
                if is_near:
                    terms += [(row, factor * weight) for row, weight in weights.items()]
                    continue
                for key, orbit in self._basis.items():
                    states = orbit.values(form)
                    terms += [
                        (key, factor * w * states[row].subs(STEP, steps))
                        for row, w in weights.items()
                        if row in states
                    ]
            rows.append(summed(terms))
        return rows

    @cached_property
    def _orbit(self) -> Orbit:
        return Orbit(self._matrix, self._start_values(self._start), self._forcing)

    @cached_property
    def _basis(self) -> dict[int | None, Orbit]:
        """The solution from each unit start, and under None the forced one from rest."""
        units = [(row, Orbit(self._matrix, {row: S.One}, {})) for row in range(self._matrix.size)]
        return dict([(None, Orbit(self._matrix, {}, self._forcing)), *units])

    def _start_values(self, solved: Elimination) -> Vector:
        constants = (sympy.Symbol(f"C{number}") for number in count(1) if f"C{number}" not in self._names)
        free = {row: next(constants) for row in range(self._matrix.size) if row not in solved.rows}
        known = dict([(None, S.One), *free.items()])
        return free | summed(
            (row, -weight * known[key])
            for row, terms in solved.rows.items()
            for key, weight in terms.items()
            if key != row
        )

    def _superposed(self, form: Form) -> Vector:
        """For distant conditions, whose weights need the form too. The generic form chose the pivots."""
        solved = self._start
        if len(solved.rows) == len(self._at):
            solved = Elimination(self._rows(form), list(solved.rows), is_zero=lambda _: False)
        weights = dict([(None, S.One), *self._start_values(solved).items()])
        return summed(
            (row, w * value)
            for key, w in weights.items()
            for row, value in self._basis[key].values(form).items()
        )


def _unknowns(functions: Any, equations: Sequence[Expr]) -> list[Expr]:
    if functions is None:
        parts = (part for equation in equations for part in sympy.preorder_traversal(equation))
        calls = list(
            dict.fromkeys(part for part in parts if isinstance(part, AppliedUndef) and part.free_symbols)
        )
        names = [call.func for call in calls]
        every = sorted(set(names), key=str)
        chosen = every if len(every) == len(equations) else [name for name in every if names.count(name) > 1]
        indices = {symbol for call in calls if call.func in chosen for symbol in call.free_symbols}
        if len(indices) != 1 or len(chosen) > len(equations):
            raise InputError("can't tell which functions of which index to solve for; name them, as f(n)")
        functions = [name(*indices) for name in chosen]
    listed = list(functions) if sympy.utilities.iterables.iterable(functions) else [functions]
    for f in listed or [None]:
        if not (
            isinstance(f, AppliedUndef)
            and len(f.args) == 1
            and f.args[0].is_Symbol
            and f.args == listed[0].args
        ):
            raise InputError(f"can't solve for {f}; give undefined functions of one symbol, such as f(n)")
    return list(dict.fromkeys(listed))


def _linear_terms(value: Expr, functions: Sequence[Expr]) -> _Terms:
    kinds = {function.func: function for function in functions}

    def is_unknown(part: Expr) -> bool:
        return part.func in kinds and len(part.args) == 1 and not part.args[0].has(*kinds)

    try:
        terms = linear_terms(value, lambda part: part.has(*kinds), is_unknown)
    except NonlinearTerm as error:
        raise InputError(
            f"the term {error.term} is not linear in the functions; linearize it, or iterate"
        ) from None
    rest = terms.pop(S.One, S.Zero)
    return {(kinds[call.func], call.args[0]): weight for call, weight in terms.items()}, rest


def _from_offset_zero(equations: Sequence[Expr], functions: Sequence[Expr]) -> list[Expr]:
    """Each equation with n for its lowest index. One with a single index moves by the lowest of all."""
    (n,), offsets = functions[0].args, []
    for equation in equations:
        terms, _ = _linear_terms(equation, functions)
        if not terms:
            raise InputError(f"the equation {equation} = 0 holds none of the functions; leave it out")
        for function, index in terms:
            if not (index - n).is_Integer:
                raise InputError(
                    f"the index of {function.func(index)} is not {n} plus a whole number; write it so"
                )
        offsets.append({index - n for _, index in terms})
    lowest = min(map(min, offsets))
    shifts = [min(own) if len(own) > 1 else lowest for own in offsets]
    if sum(max(own) - shift for own, shift in zip(offsets, shifts, strict=True)) > MAX_MATRIX_SIZE:
        raise InputError(f"the order is past the limit of {MAX_MATRIX_SIZE}; take a longer step")
    return [equation.subs(n, n - shift) for equation, shift in zip(equations, shifts, strict=True)]
