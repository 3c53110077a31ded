"""Rewrites an answer into forms that suit floating-point arrays."""

from typing import Any

import sympy
from sympy import Expr
from sympy.core.symbol import Str

from cliffsym.answers.sums import ResidueSum, RootSum, UniformSum
from cliffsym.expressions.coinciding_roots import denominators
from cliffsym.expressions.definite_integrals import switch_triggers, switches_irregularly
from cliffsym.expressions.laplace.transforms import unexpanded_coefficients
from cliffsym.expressions.single_roots import Root
from cliffsym.rings.symmetric_functions import coefficients_of
from cliffsym.writing.code.code_nodes import Bracketed, call, is_call, template
from cliffsym.writing.code.error_sizes import Sizes, may_lose_digits
from cliffsym.writing.report import distinct_parts
from cliffsym.writing.sharing import integration_variables, rewritten

# The variable that holds the arguments' broadcast shape.
POINTS = "points"


def from_both_ends(value: Any, parts: list[Any]) -> Expr | None:
    """A rule for `rewritten`. An integral becomes two, each over the distance from one of its ends.

    Doubles resolve a short distance from 0, but not from t, where a stiff kernel has its weight. A finite
    sum becomes a loop.
    """
    if not isinstance(value, sympy.Integral | sympy.Sum):
        return None
    total, *limits = parts
    if any(len(limit) < 3 or limit[1].is_infinite or limit[2].is_infinite for limit in limits):
        return None
    if isinstance(value, sympy.Sum):
        return _loops("finite_sum", total, limits)
    for variable, start, stop in limits:
        distance = sympy.Dummy("u")
        halves = (total.subs(variable, point) for point in (start + distance, stop - distance))
        total = sympy.Add(*(_quadrature(half, distance, (stop - start) / 2) for half in halves))
        if switches_irregularly(value.function, variable):
            total = call("across_switches", total)
    return total


def _loops(helper: str, term: Expr, limits: list[Any]) -> Expr:
    for variable, first, last in limits:
        index = sympy.Dummy("k")
        term = call(helper, template("lambda {}: {}", index, _replaced(term, variable, index)), first, last)
    return term


def _quadrature(integrand: Expr, variable: Expr, stop: Expr) -> Expr:
    def function(body: Expr) -> Expr:
        return template("lambda {}: {}", variable, body)

    is_risky = may_lose_digits(integrand) and not integrand.has(UniformSum)
    size = [function(Sizes.in_doubles()(integrand))] if is_risky else []
    return call("integral", function(integrand), stop, sympy.Tuple(*_centres(integrand, variable)), *size)


def _centres(integrand: Expr, variable: Expr) -> list[Expr]:
    """Where a pulse or a kink may sit: at the zero of a linear argument, or the vertex of a quadratic one."""
    arguments = switch_triggers(integrand, variable)
    for part in distinct_parts([integrand]):
        own = part.args if part.is_Function else [part.base] if part.is_Pow else []
        for argument in (argument for argument in own if isinstance(argument, Expr)):
            argument = argument.inner if isinstance(argument, Bracketed) else argument
            if not isinstance(part, sympy.exp | sympy.sin | sympy.cos):
                arguments.append(argument)
            elif argument.is_polynomial(variable):
                arguments.append(argument.diff(variable))
    found: dict[Expr, None] = {}
    for argument in arguments:
        if argument.has(variable) and argument.is_polynomial(variable):
            *lower, leading = unexpanded_coefficients(argument, variable)
            found[-lower[-1] / (len(lower) * leading)] = None
    # An inner integral or sum has variables of its own, which mean nothing out here.
    inner = {*integrand.atoms(sympy.Dummy), *integration_variables(distinct_parts([integrand]))}
    return [c for c in found if c != 0 and not c.is_negative and inner.isdisjoint(c.free_symbols)]


def array_form(value: Any, parts: list[Any]) -> Expr | None:
    """A rule for `rewritten`. The roots of a polynomial become one array, along a new first axis."""
    if isinstance(value, ResidueSum):
        return value
    if isinstance(value, Root):
        return call("numpy_root", _coefficients(parts[0], parts[1]), parts[2])
    if isinstance(value, RootSum):
        polynomial, function, variable = parts
        coefficients = _coefficients(polynomial, variable)
        roots = call("roots_along_first_axis", coefficients, Str(POINTS))
        terms = _replaced(function.expr, variable, roots)
        if denominators(value.fun.expr, value.variable):
            terms *= call("numpy_if_simple", coefficients, roots)
        return call("numpy.sum", terms, Str("axis=0"))
    if value.is_Mul:
        return _with_joined_growth(parts)
    if value.is_Pow and value.exp.is_Rational and value.exp.q == 2 and value.exp.p != 1:
        # One square root serves all its powers.
        return sympy.Pow(call("numpy.sqrt", call("principal", parts[0])), value.exp.p, evaluate=False)
    if value.is_Pow and value.exp is sympy.S.Half and not value.base.is_Number:
        return call("numpy.sqrt", call("principal", parts[0]))
    return None


def mpmath_form(value: Any, parts: list[Any]) -> Expr | None:
    """A rule for `rewritten`, for a single point in mpmath."""
    if isinstance(value, sympy.Sum):
        return _loops("mpmath_finite_sum", parts[0], parts[1:])
    if isinstance(value, ResidueSum):
        # It is in the case for special values, and the other cases give it as their limit.
        return template("mpmath.nan")
    if isinstance(value, Root):
        return template(
            "{}[{}]", call("mpmath_simple_roots", _coefficients(*parts[:2])), template(str(parts[2]))
        )
    if isinstance(value, RootSum):
        polynomial, function, variable = parts
        roots = call("mpmath_simple_roots", _coefficients(polynomial, variable))
        term = function.expr
        # The size of a root is slow, and stands in a term many times.
        for part in distinct_parts([term]):
            if is_call(part, "root_size") and part.args[3] == variable:
                size = sympy.Dummy("size")
                term = _replaced(term, part, size)
                return template(
                    "mpmath.fsum({} for {} in {} for {} in [{}])", term, variable, roots, size, part
                )
        return template("mpmath.fsum({} for {} in {})", term, variable, roots)
    return None


def _replaced(value: Expr, old: Expr, new: Expr) -> Expr:
    return rewritten([value], lambda part, _: new if part == old else None)[0]


def _coefficients(polynomial: Expr, variable: Expr) -> sympy.Tuple:
    return sympy.Tuple(*coefficients_of(polynomial, variable)[::-1])


def _with_joined_growth(factors: list[Expr]) -> Expr | None:
    """In a stiff system exp(-a t) underflows while cosh(b t) overflows, so each such pair is one call."""
    decays, others = sympy.sift(factors, lambda factor: isinstance(factor, sympy.exp), binary=True)
    rest = sympy.Mul(*others)
    return _times_exp(sympy.Add(*(decay.exp for decay in decays)), rest) if decays and _grows(rest) else None


def _times_exp(exponent: Expr, value: Expr) -> Expr:
    if not _grows(value):
        return sympy.exp(exponent, evaluate=False) * value
    if value.is_Add:
        return sympy.Add(*(_times_exp(exponent, term) for term in value.args))
    if value.is_Mul:
        growing = next(factor for factor in value.args if _grows(factor))
        return sympy.Mul(*(_times_exp(exponent, f) if f is growing else f for f in value.args))
    return call("exp_times", exponent, Str(f"numpy.{type(value).__name__}"), value.args[0])


def _grows(value: Expr) -> bool:
    """Whether a term has a factor cosh or sinh, or a wave whose frequency may well be imaginary."""
    if value.is_Add or value.is_Mul:
        return any(map(_grows, value.args))
    is_wave = isinstance(value, sympy.sin | sympy.cos)
    return isinstance(value, sympy.sinh | sympy.cosh) or (is_wave and value.has(Str("principal({})")))
