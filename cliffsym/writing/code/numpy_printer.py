"""Prints expressions as NumPy code."""

from collections.abc import Mapping
from typing import Any

import sympy
from sympy import Expr, S
from sympy.core.function import AppliedUndef
from sympy.printing.numpy import SciPyPrinter
from sympy.printing.precedence import PRECEDENCE

from cliffsym.errors import InputError
from cliffsym.formulas.scalar_functions import PowerAtZero
from cliffsym.runtime import roots as runtime
from cliffsym.writing.code.numpy_functions import ELEMENTARY, SPECIAL

_LARGEST_WHOLE_DOUBLE = 2**53
_LONGEST_CHAIN = 100


class NumPyPrinter(SciPyPrinter):
    """`names` gives the identifier of each symbol and undefined function."""

    def __init__(self, names: Mapping[Any, str]) -> None:
        super().__init__({"order": "none", "strict": True})
        self._names = names

    def code(self, value: sympy.Basic) -> str:
        try:
            return self._print(value)
        except (NotImplementedError, ValueError):  # sympy raises the second where it has no rewriting
            raise InputError(f'NumPy has no form for {str(value)[:60]}; use the format "sympy"') from None

    def _print(self, value: Any, **options: Any) -> str:
        if isinstance(value, AppliedUndef):
            return f"{self._names[value.func]}({', '.join(map(self._print, value.args))})"
        if isinstance(value, sympy.NumberSymbol):
            return {S.Pi: "numpy.pi", S.Exp1: "numpy.e"}.get(value, repr(float(value)))
        for kind in type(value).__mro__:
            if kind in ELEMENTARY:
                return ELEMENTARY[kind].format(*map(self._print, value.args))
            if kind in SPECIAL:
                return self._special(value, *SPECIAL[kind])
        if isinstance(value, sympy.Indexed | sympy.Idx | sympy.MatrixExpr):
            raise NotImplementedError
        return super()._print(value, **options)

    def _special(self, value: Expr, quick: str, general: str) -> str:
        if isinstance(value, sympy.polygamma) and not value.args[0].is_integer:
            raise NotImplementedError
        has_default_branch = isinstance(value, sympy.LambertW) and len(value.args) == 1
        arguments = [*map(self._print, value.args), *["0"] * has_default_branch]
        fields = "uv"[: len(arguments)]
        return (
            f"special_function(lambda {', '.join(fields)}: {quick.format(*fields)}, "
            f"lambda mpmath, {', '.join(fields)}: {general.format(*fields)}, {', '.join(arguments)})"
        )

    def _module_format(self, name: str, register: bool = True) -> str:
        return name.removeprefix(runtime.__name__ + ".")

    def _print_Symbol(self, symbol: sympy.Symbol) -> str:
        return self._names[symbol]

    _print_Dummy = _print_Symbol

    def _print_Str(self, code: Any) -> str:
        return code.name

    def _print_Tuple(self, items: sympy.Tuple) -> str:
        return f"[{', '.join(map(self._print, items))}]"

    def _print_Rational(self, number: sympy.Rational) -> str:
        if max(abs(number.p), number.q) > _LARGEST_WHOLE_DOUBLE:
            return self._print_Float(number)
        return str(number)

    _print_Integer = _print_Half = _print_Rational

    def _print_Float(self, number: Expr) -> str:
        return repr(float(number)).replace("inf", "numpy.inf")

    def _print_Pow(self, power: Any, rational: bool = False) -> str:
        if power.exp.is_Integer:
            base = self.parenthesize(power.base, PRECEDENCE["Pow"], strict=False)
            return f"{base}**{power.exp}"
        if power.exp is S.Half:
            return f"numpy.sqrt({self._principal(power.base)})"
        return f"numpy.power({self._principal(power.base)}, {self._print(power.exp)})"

    def _print_log(self, logarithm: sympy.log) -> str:
        return f"numpy.log({self._principal(logarithm.args[0])})"

    def _principal(self, value: Expr) -> str:
        is_positive = value.is_Atom and value.is_number and value.is_positive
        return self._print(value) if is_positive else f"principal({self._print(value)})"

    def _print_Piecewise(self, cases: sympy.Piecewise) -> str:
        pairs = (f"({self._print(case.cond)}, lambda: {self._print(case.expr)})" for case in cases.args)
        return f"first_case({', '.join(pairs)})"

    def _print_And(self, both: sympy.And) -> str:
        return "(" + " & ".join(map(self._print, both.args)) + ")"

    def _print_Or(self, either: sympy.Or) -> str:
        return "(" + " | ".join(map(self._print, either.args)) + ")"

    def _print_KroneckerDelta(self, delta: sympy.KroneckerDelta) -> str:
        arguments = ", ".join(map(self._print, delta.args))
        return (
            f"power_at_zero({arguments})"
            if isinstance(delta, PowerAtZero)
            else f"(1.0*numpy.equal({arguments}))"
        )

    def _print_Integral(self, integral: sympy.Integral) -> str:
        """One with finite ends has become a call by now."""
        raise NotImplementedError

    _print_Sum = _print_Integral

    def _print_Add(self, total: sympy.Add, order: Any = None) -> str:
        """Python's compiler recurses over a chain of +, and gives up on a long one."""
        if len(total.args) > _LONGEST_CHAIN:
            return f"sum([{', '.join(map(self._print, total.args))}])"
        return super()._print_Add(total, order)
