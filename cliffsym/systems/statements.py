"""Checks the equations, functions and conditions that `dsolve` is given, and finds their linear terms."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from functools import reduce
from itertools import count, islice
from typing import Any, NamedTuple, cast

import sympy
from sympy import Expr, S
from sympy.core.function import AppliedUndef

from cliffsym.errors import InputError
from cliffsym.expressions.definite_integrals import STAIRCASES
from cliffsym.expressions.modes import summed
from cliffsym.limits import MAX_STATES
from cliffsym.scalars.user_values import as_scalar
from cliffsym.systems.first_order import State, too_many_states
from cliffsym.systems.forcing.linear_terms import NonlinearTerm, linear_terms
from cliffsym.systems.forcing.switches import SWITCHES, derivative, value_before

_MAX_OPERATIONS_TO_EXPAND = 60


class Condition(NamedTuple):
    """The sum of the constant and of each derivative at each time, times its weight, is 0."""

    terms: dict[tuple[State, Expr], Expr]
    constant: Expr


def read_equations(equations: Any) -> list[tuple[Expr, Expr]]:
    """The two sides of each equation. A matrix gives one for each entry, and an expression equals 0."""
    sides = list(islice(_sides(equations), 2 * MAX_STATES + 1))
    if len(sides) > 2 * MAX_STATES:
        raise too_many_states(len(sides))
    if not sides:
        raise InputError("there is no equation; give one, or a list of them")
    return sides


def is_one_equation(equations: Any) -> bool:
    sides = equations.args if isinstance(equations, sympy.Eq) else [equations]
    return all(isinstance(side, Expr) and not side.is_Matrix for side in sides)


def read_functions(functions: Any, sides: Sequence[tuple[Expr, Expr]]) -> list[Expr]:
    """The unknowns. By default they are the differentiated functions, or all if the equations are as many."""
    parts = [part for pair in sides for side in pair for part in sympy.preorder_traversal(side)]
    if functions is None:
        derivatives = (part for part in parts if isinstance(part, sympy.Derivative))
        found = _calls([part for d in derivatives for part in sympy.preorder_traversal(d.expr)])
        every = _calls([*found, *parts])
        functions = every if len(every) == len(sides) else found
        if len(functions) > len(sides):
            raise InputError(
                f"there are more differentiated functions ({', '.join(map(str, functions))}) than equations; "
                "add equations, or name the functions to solve for"
            )
    listed = list(functions) if sympy.utilities.iterables.iterable(functions) else [functions]
    if not listed:
        raise InputError("the equations hold no derivative of a function; write one as f(t).diff(t)")
    for function in listed:
        if not (
            isinstance(function, AppliedUndef) and len(function.args) == 1 and function.args[0].is_Symbol
        ):
            raise InputError(
                f"can't solve for {function}; give an undefined function of one symbol, such as f(t)"
            )
        if function.args != listed[0].args:
            raise InputError(
                f"{listed[0]} and {function} have different variables; use the same symbol in both"
            )
    (t,) = listed[0].args
    if any(part.is_Symbol and part != t and str(part) == str(t) for part in parts):
        raise InputError(f"the equations hold another symbol named {t}; use the same one throughout")
    return list(dict.fromkeys(listed))


def with_fluxes(values: Sequence[Expr], functions: Sequence[Expr]) -> tuple[list[Expr], list[Expr]]:
    """The equations and the unknowns, with a further one for each switched product that is differentiated.

    In (C(t) u)' the charge C u is continuous where C jumps, and so it is the state, not u.
    """
    (t,), kinds = functions[0].args, [function.func for function in functions]
    taken = {call.name for value in values for call in value.atoms(AppliedUndef)}
    names = (name for number in count(1) if (name := f"flux{number}") not in taken)
    fluxes: dict[Expr, Expr] = defaultdict(lambda: sympy.Function(next(names))(t))

    def is_switched(part: Any) -> bool:
        switches = part.expr.atoms(*SWITCHES, *STAIRCASES) if isinstance(part, sympy.Derivative) else ()
        return any(switch.has(t) for switch in switches) and part.has(*kinds)

    def of_flux(part: sympy.Derivative) -> Expr:
        kinds.append(fluxes[part.expr].func)
        return sympy.Derivative(fluxes[part.expr], *part.variable_count)

    values = [v.replace(is_switched, of_flux) if v.has(*SWITCHES, *STAIRCASES) else v for v in values]
    return [*values, *(flux - product for product, flux in fluxes.items())], [*functions, *fluxes.values()]


def equation_terms(value: Expr, functions: Sequence[Expr]) -> tuple[dict[State, Expr], Expr]:
    """The coefficient of each derivative of the functions, and the forcing."""
    (t,), kinds = functions[0].args, [function.func for function in functions]

    def is_unknown(part: Expr) -> bool:
        if isinstance(part, sympy.Derivative):
            return part.expr in functions and all(v == t and n.is_Integer for v, n in part.variable_count)
        return part in functions

    def worked_out(part: sympy.Derivative) -> Expr:
        if part.has(*kinds) or set(part.variables) != {t} or not part.has(*SWITCHES):
            return part.doit(deep=False)
        return reduce(derivative, [t] * int(part.derivative_count), part.expr)

    _check_orders(value)
    pending = (part for part in value.atoms(sympy.Derivative) if not is_unknown(part))
    value = value.xreplace({part: worked_out(part) for part in pending})
    try:
        try:
            terms = linear_terms(value, lambda part: part.has(*kinds), is_unknown)
        except NonlinearTerm as error:
            if sympy.count_ops(value) > _MAX_OPERATIONS_TO_EXPAND:
                raise
            try:
                terms = linear_terms(sympy.expand(value), lambda part: part.has(*kinds), is_unknown)
            except NonlinearTerm:
                raise error from None
    except NonlinearTerm as error:
        raise InputError(
            f"the term {error.term} is not linear in {', '.join(map(str, functions))} and the derivatives "
            f"at the time {t}; linearize it, or use sympy.dsolve or a numerical integrator"
        ) from None
    forcing = terms.pop(S.One, S.Zero)
    return {_state(part): weight for part, weight in terms.items()}, forcing


def read_conditions(ics: Any) -> tuple[list[Expr], dict[Expr, Expr]]:
    """Each condition as an expression that equals 0, and the values of the symbols that were put in.

    As in sympy, {f(0): f(0)} asks for the solution in terms of f(0), for which a symbol stands meanwhile.
    """
    if ics is not None and not isinstance(ics, Mapping | sympy.Dict):
        raise InputError(f"ics is a {type(ics).__name__}; give a mapping such as {{f(0): 1}}")
    for key in ics or ():
        if not isinstance(key, Expr):
            raise InputError(f"{key!r} is no key of a condition; write f(0) or f(t).diff(t).subs(t, 0)")
    values = {key: as_scalar(value, f"the value of {key}") for key, value in (ics or {}).items()}
    symbols = {key: sympy.Dummy() for key, value in values.items() if key == value}
    conditions = [key - value.xreplace(symbols) for key, value in values.items()]
    return conditions, {symbol: key for key, symbol in symbols.items()}


def condition_terms(value: Expr, functions: Sequence[Expr]) -> Condition:
    (t,), kinds = functions[0].args, [function.func for function in functions]

    def at_time(part: Expr) -> tuple[Expr, Expr] | None:
        """An expression in t and the time at which it is taken. sympy puts a symbolic time in place."""
        if isinstance(part, sympy.Subs) and len(part.variables) == 1:
            inner, variable, time = part.expr, part.variables[0], part.point[0]
        elif isinstance(part, sympy.Derivative) and len(set(part.variables)) == 1:
            inner, variable, time = part, part.variables[0], part.variables[0]
        elif part.func in kinds and len(part.args) == 1:
            return part.func(t), part.args[0]
        else:
            return None
        return inner.xreplace({variable: t}), time

    _check_orders(value)
    try:
        terms = linear_terms(
            value, lambda part: part.has(*kinds), lambda p: p.has(*kinds) and bool(at_time(p))
        )
    except NonlinearTerm as error:
        raise InputError(
            f"the term {error.term} of a condition is not linear; write f(0) or f(t).diff(t).subs(t, 0)"
        ) from None
    constant, weights = terms.pop(S.One, S.Zero), []
    for part, factor in terms.items():
        inner, time = cast(tuple[Expr, Expr], at_time(part))
        own, rest = equation_terms(inner, functions)
        if time.is_infinite and any(value.has(t) for value in (rest, *own.values())):
            raise InputError(f"{inner} has a factor with {t}; give a function or its derivative at {time}")
        constant += factor * value_before(rest, t, time)
        weights += [((state, time), factor * value_before(weight, t, time)) for state, weight in own.items()]
    found = summed(weights)
    if not found:
        raise InputError(
            f"the condition {value} = 0 is on none of {', '.join(map(str, functions))}; leave it out"
        )
    times = [time for _, time in found]
    if any(str(s) == str(t) for part in (constant, *times, *found.values()) for s in part.free_symbols):
        raise InputError(
            f"the condition {value} = 0 depends on {t}; give a constant value at a constant time"
        )
    for time in times:
        if time.is_extended_real is False or time is S.NaN:
            raise InputError(f"a condition is at the time {time}; give a real time, oo or -oo")
    return Condition(found, constant)


def highest_order(value: Any) -> int:
    """Of the derivatives in the value, nested ones added up."""
    own = value.derivative_count if isinstance(value, sympy.Derivative) else S.Zero
    return (int(own) if own.is_Integer else 0) + max(map(highest_order, value.args), default=0)


def _check_orders(value: Expr) -> None:
    if (order := highest_order(value)) > MAX_STATES:
        raise too_many_states(order)


def _state(part: Expr) -> State:
    if isinstance(part, sympy.Derivative) and part.derivative_count.is_Integer:
        return State(part.expr, int(part.derivative_count))
    return State(part, 0)


def _calls(parts: Sequence[Any]) -> list[Expr]:
    return list(
        dict.fromkeys(
            part
            for part in parts
            if isinstance(part, AppliedUndef) and not part.is_number and part.free_symbols
        )
    )


def _sides(equations: Any) -> Iterator[tuple[Expr, Expr]]:
    if isinstance(equations, sympy.Eq):
        left, right = (_explicit(side) for side in equations.args)
        if not (left.is_Matrix or right.is_Matrix):
            yield as_scalar(left, "an equation"), as_scalar(right, "an equation")
        elif getattr(left, "shape", None) != getattr(right, "shape", None):
            raise InputError("the two sides of a matrix equation differ in shape; give both the same")
        else:
            yield from _sides([sympy.Eq(a, b, evaluate=False) for a, b in zip(left, right, strict=True)])
    elif isinstance(equations, sympy.Basic) and equations.is_Matrix:
        yield from _sides(list(_explicit(equations)))
    elif isinstance(equations, Expr):
        yield as_scalar(equations, "an equation"), S.Zero
    elif sympy.utilities.iterables.iterable(equations):
        yield from (sides for equation in equations for sides in _sides(equation))
    elif isinstance(equations, bool | sympy.logic.boolalg.BooleanAtom):
        raise InputError(f"an equation is {equations}; write Eq(left, right) in place of ==, or left - right")
    else:
        raise InputError(f"an equation is a {type(equations).__name__}; give a sympy Eq or expression")


def _explicit(side: Any) -> Any:
    side = side.doit() if isinstance(side, sympy.Derivative) and side.expr.is_Matrix else side
    return side.as_explicit() if isinstance(side, sympy.MatrixExpr) else side
