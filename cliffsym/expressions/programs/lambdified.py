"""The code that `lambdify` gets for one sum over roots, or one integral."""

from collections.abc import Callable, Sequence
from typing import Any

import sympy
from sympy import Expr
from sympy.printing.pycode import MpmathPrinter

from cliffsym.expressions.laplace import fraction_code
from cliffsym.expressions.programs.integrals import halves_of, landmarks, term_by_term
from cliffsym.expressions.programs.program import leaves_of
from cliffsym.expressions.programs.python_text import as_lambda
from cliffsym.expressions.programs.sums import as_member, program_for


def program_code(total: Any, printer: Any) -> str | None:
    """For NumPy; None if the sum's function is not elementary."""
    if (member := as_member(total)) is None:
        return None
    family, fraction = member
    if not fraction.factors:
        return "0"
    program = program_for(family, (fraction,))
    # By name, since that module needs NumPy and this one does not.
    helper = printer._module_format("cliffsym.runtime.lambdified.sum_of_residues")
    return f"{helper}({', '.join([as_lambda(program), *map(printer._print, program.inputs.values())])})"


def ball_code(total: Any, printer: Any) -> str:
    """For mpmath, of a sum of exponentials."""
    multiplier, factors, top = fraction_code.as_fraction(*total.parts[2:])
    if not factors:
        return "0"
    leaves = sympy.ordered(leaves_of(*top, *(c for factor, _ in factors for c in factor)))
    names = {leaf: f"_p{number}" for number, leaf in enumerate(leaves)}

    def code(value: Expr) -> str:
        if value.is_Rational:
            return f"ratio({hex(value.p)}, {hex(value.q)})"
        return names.get(value) or fraction_code.arithmetic_text(value, code)

    def listed(polynomial: Sequence[Expr]) -> str:
        return f"[{', '.join(map(code, polynomial))}]"

    below = ", ".join(f"({listed(factor)}, {count})" for factor, count in factors)
    describe = f"lambda {', '.join(['ratio', *names.values()])}: ([{below}], {listed(top)})"
    arguments = ", ".join([describe, *map(printer._print, [total.exponent, *names])])
    helper = printer._module_format(f"{fraction_code.__name__}.mpmath_inverse_laplace")
    return f"(({printer._print(multiplier)})*{helper}({arguments}))"


def context_code(value: Expr, outer: Any) -> str:
    """Code in which `mpmath` may be a context in place of the module."""

    class Printer(MpmathPrinter):
        def _module_format(self, name: str, register: bool = True) -> str:
            return name if name.startswith("mpmath.") else outer._module_format(name, register)

    return Printer({"allow_unknown_functions": True}).doprint(value)


def integral_code(
    integral: Any, printer: Any, helper: str, triggers: Callable[[Expr, Expr], list[Expr]]
) -> str:
    """A call of the helper for each half. sympy's code would hold a small integral to an absolute error."""
    *inner, (variable, start, stop) = integral.limits
    integrand = integral.func(integral.function, *inner) if inner else integral.function
    if isinstance(
        whole := term_by_term(integrand, variable, lambda f: integral.func(f, (variable, start, stop))),
        sympy.Sum | sympy.Add,
    ):
        return f"({printer._print(whole)})"
    calls = []
    for half in halves_of(integrand, variable, start, stop):
        name = sympy.Symbol(f"_u{len(integrand.atoms(sympy.Integral))}")
        function = half.integrand.xreplace({half.variable: name})
        centres, heights = landmarks(function, name, triggers(function, name))
        functions = [f"lambda {name}: {printer._print(value)}" for value in (function, *heights)]
        lists = f"[{', '.join(map(printer._print, centres))}], [{', '.join(functions[1:])}]"
        calls.append(
            f"{printer._module_format(helper)}({functions[0]}, {printer._print(half.stop)}, {lists})"
        )
    return f"({' + '.join(calls)})"
