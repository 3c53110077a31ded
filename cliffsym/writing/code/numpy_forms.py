"""Rewrites an answer into forms that suit floating-point arrays."""

from typing import Any

import sympy
from sympy import Expr
from sympy.core.symbol import Str

from cliffsym.answers.sums import ResidueSum, RootSum, UniformSum
from cliffsym.expressions.coinciding_roots import denominators
from cliffsym.expressions.definite_integrals import switch_triggers, switches_irregularly
from cliffsym.expressions.programs.integrals import Half, halves_of, landmarks
from cliffsym.expressions.single_roots import Root
from cliffsym.rings.symmetric_functions import coefficients_of
from cliffsym.writing.code.code_nodes import Bracketed, Template, call, is_call, template
from cliffsym.writing.code.error_sizes import Sizes, may_lose_digits
from cliffsym.writing.report import distinct_parts
from cliffsym.writing.sharing import rewritten

# The variable that holds the arguments' broadcast shape.
POINTS = "points"


def from_both_ends(value: Any, parts: list[Any]) -> Expr | None:
    """A rule for `rewritten`. An integral becomes two, one from each end, and a finite sum a loop."""
    if not isinstance(value, sympy.Integral | sympy.Sum):
        return None
    total, *limits = parts
    if any(len(limit) < 3 or limit[1].is_infinite or limit[2].is_infinite for limit in limits):
        return None
    if isinstance(value, sympy.Sum):
        return _loops("finite_sum", total, limits)
    for variable, start, stop in limits:
        total = sympy.Add(*map(_quadrature, halves_of(total, variable, start, stop)))
        if switches_irregularly(value.function, variable):
            total = call("across_switches", total)
    return total


def _loops(helper: str, term: Expr, limits: list[Any]) -> Expr:
    for variable, first, last in limits:
        index = sympy.Dummy("k")
        term = call(helper, template("lambda {}: {}", index, _replaced(term, variable, index)), first, last)
    return term


def _quadrature(half: Half) -> Expr:
    integrand, variable, stop = half

    def function(body: Expr) -> Expr:
        return template("lambda {}: {}", variable, body)

    plain = (
        integrand.replace(lambda part: isinstance(part, Bracketed), lambda part: part.inner)
        if integrand.has(Bracketed)
        else integrand
    )
    centres, heights = landmarks(plain, variable, switch_triggers(integrand, variable))
    # An inner integral or sum is code by now, whose variable sympy takes for a free one.
    inner = [part.args[1] for part in plain.atoms(Template) if part.args[0].name.startswith("lambda")]
    centres, heights = ([value for value in own if not value.has(*inner)] for own in (centres, heights))
    is_risky = may_lose_digits(integrand) and not integrand.has(UniformSum)
    size = [function(Sizes.in_doubles()(integrand))] if is_risky else []
    lists = sympy.Tuple(*centres), sympy.Tuple(*map(function, heights))
    return call("graded_quadrature", function(integrand), stop, *lists, *size)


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
