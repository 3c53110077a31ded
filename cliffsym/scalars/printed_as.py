"""Print hooks for a class of ours that reads as an ordinary formula."""

from typing import Any

from sympy import Expr
from sympy.printing.precedence import PRECEDENCE, precedence


class PrintedAsPlain(Expr):
    """Every printer shows `plain()`, in brackets wherever a sum would have them."""

    __slots__ = ()

    def plain(self) -> Expr:
        raise NotImplementedError

    @property
    def precedence(self) -> int:
        # A product's own rank is too high: sympy would print -a/(b*c) as -a/b*c.
        plain = self.plain()
        is_power = plain.is_Pow and not plain.exp.could_extract_minus_sign()
        rank = precedence(plain)
        return rank if is_power or rank >= PRECEDENCE["Func"] else PRECEDENCE["Add"]

    def _sympystr(self, printer: Any) -> Any:
        return printer._print(self.plain())

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        text = printer._print(self.plain())
        # sympy's LaTeX puts a minus sign before a term without asking for its rank.
        if exp is not None or self.plain().is_Add and printer._print_level > 1:
            text = rf"\left({text}\right)"
        return text if exp is None else f"{text}^{{{exp}}}"

    def _pythoncode(self, printer: Any) -> str:
        return f"({printer._print(self.plain())})"

    _pretty = _sympyrepr = _mathml_content = _mathml_presentation = _sympystr
    _numpycode = _mpmathcode = _lambdacode = _cupycode = _jaxcode = _tensorflowcode = _torchcode = _pythoncode
    _numexprcode = _ccode = _cxxcode = _fcode = _julia = _octave = _rust_code = _rcode = _pythoncode
    _javascript = _mcode = _maple = _glsl = _pythoncode
