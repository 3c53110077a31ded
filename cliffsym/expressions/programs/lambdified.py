"""The code that `lambdify` gets for one sum of residues."""

from collections.abc import Sequence
from typing import Any

import sympy
from sympy import Expr

from cliffsym.expressions.laplace import fraction_code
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
