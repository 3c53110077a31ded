"""Expressions that exist only to be printed."""

import re
from collections.abc import Sequence
from typing import Any

import sympy
from sympy import Expr, S
from sympy.core.cache import cacheit
from sympy.core.symbol import Str
from sympy.printing.precedence import PRECEDENCE

from cliffsym.matrix_types.linear_combinations import LinearCombination
from cliffsym.writing.display.switches import in_order_of_time

_MOST_DIGITS = 6
_KEY_OF_ONE = S.One.sort_key()


class Abbreviation(sympy.Symbol):
    """A name that cliffsym chose. It may carry a prime and arguments, as in p'(r)."""

    @classmethod
    def class_key(cls) -> tuple[int, int, str]:
        """In a product it comes after I and before the user's symbols."""
        return 2, 0, "Name"

    @cacheit
    def sort_key(self, order: str | None = None) -> tuple[Any, ...]:
        """c2 comes before c10."""
        name = re.sub(r"\d+", lambda number: number[0].zfill(_MOST_DIGITS), self.name)
        return self.class_key(), (1, (name,)), _KEY_OF_ONE, S.One


class Variable(Abbreviation):
    """The variable of a polynomial. It comes first, so that terms are in the order of its powers."""

    @classmethod
    def class_key(cls) -> tuple[int, int, str]:
        return 2, 0, "Letter"


class Linear(Expr):
    """A linear operation on its first argument, which is a function of r. It can act on a whole matrix."""

    is_commutative = True
    is_number = False

    def words(self, printer: Any) -> str:
        """The text that stands before a matrix."""
        raise NotImplementedError

    def around(self, printer: Any, body: str) -> str:
        """The LaTeX, given that of the first argument."""
        raise NotImplementedError


class OverRoots(Linear):
    """`OverRoots(body, p)` is the sum of the body over the roots of p."""

    def words(self, printer: Any) -> str:
        return f"the sum over {printer._print(self.args[1])} = 0 of"

    def around(self, printer: Any, body: str) -> str:
        return rf"\sum_{{{printer._print(self.args[1])} = 0}} {body}"

    def _sympystr(self, printer: Any) -> str:
        body, polynomial = map(printer._print, self.args)
        return f"sum({body} for {polynomial} = 0)"

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        return _power(self.around(printer, printer.parenthesize(self.args[0], PRECEDENCE["Add"])), exp)


class InverseLaplace(Linear):
    """`InverseLaplace(F, t)` is the function whose Laplace transform is F, at the time t."""

    def words(self, printer: Any) -> str:
        return f"the inverse Laplace transform, at {printer._print(self.args[1])}, of"

    def around(self, printer: Any, body: str) -> str:
        return rf"\mathcal{{L}}^{{-1}}\left\{{{body}\right\}}\left({printer._print(self.args[1])}\right)"

    def _sympystr(self, printer: Any) -> str:
        return f"inverse_laplace({printer.stringify(self.args, ', ')})"

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        return _power(self.around(printer, printer._print(self.args[0])), exp)


class Residues(Expr):
    """`Residues(body, r)` is the sum of the residues of the body, as a function of r."""

    is_commutative = True
    is_number = False

    def _sympystr(self, printer: Any) -> str:
        body, variable = map(printer._print, self.args)
        return f"sum_of_residues({body}, {variable})"

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        body = printer.parenthesize(self.args[0], PRECEDENCE["Add"])
        return _power(rf"\sum \operatorname*{{Res}}_{{{printer._print(self.args[1])}}} {body}", exp)


class NumberedRoot(Expr):
    """`NumberedRoot(p, k)` is root k of p."""

    is_commutative = True
    is_number = False

    def _sympystr(self, printer: Any) -> str:
        return f"root {self.args[1]} of {printer._print(self.args[0])}"

    def _latex(self, printer: Any) -> str:
        return rf"\text{{root {self.args[1]} of }} {printer._print(self.args[0])}"


class Phrase(Expr):
    """`Phrase("{} and {} differ", a, b)` is a condition in words. The words are never the user's."""

    is_commutative = False

    def __new__(cls, words: str | Str, *parts: Expr) -> Any:
        return super().__new__(cls, Str(str(words)), *parts)

    def _sympystr(self, printer: Any) -> str:
        return self.args[0].name.format(*map(printer._print, self.args[1:]))

    def _latex(self, printer: Any) -> str:
        return " ".join(self.pieces(printer))

    def pieces(self, printer: Any) -> list[str]:
        """The LaTeX, cut where a line may break."""
        first, *words = (rf"\text{{{text}}}" * bool(text) for text in self.args[0].name.split("{}"))
        parts = (printer._print(part) + text for part, text in zip(self.args[1:], words, strict=True))
        return [first, *parts]


def roots_apart(*polynomials: Expr) -> Phrase:
    """What it means that the discriminant of one polynomial, or the resultant of two, is not zero."""
    words = "the roots of {} are distinct" if len(polynomials) == 1 else "{} and {} share no root"
    return Phrase(words, *polynomials)


class FactoredPolynomial(Expr):
    """Sums and their powers in turn, multiplied in the order given."""

    is_commutative = False

    def _sympystr(self, printer: Any) -> str:
        return "*".join(self._factors(printer, "({})", "{}**{}"))

    def _latex(self, printer: Any) -> str:
        return " ".join(self._factors(printer, r"\left({}\right)", "{}^{{{}}}"))

    def _factors(self, printer: Any, bracketed: str, raised: str) -> list[str]:
        texts = []
        for factor, power in zip(self.args[::2], self.args[1::2], strict=True):
            text = printer._print(factor) if factor.is_Atom else bracketed.format(printer._print(factor))
            texts.append(text if power == 1 else raised.format(text, power))
        return texts


class InOrder(Expr):
    """A product of matrices by their names, in the order given."""

    is_commutative = False

    def _sympystr(self, printer: Any) -> str:
        return "*".join(map(printer._print, self.args))

    def _latex(self, printer: Any) -> str:
        return " ".join(map(printer._print, self.args))


class Primed(Expr):
    """`Primed(x(t), 2)` is x''(t)."""

    is_commutative = True
    is_number = False

    def _sympystr(self, printer: Any) -> str:
        call, order = self.args
        return call.name + "'" * int(order) + f"({printer._print(call.args[0])})"

    def _latex(self, printer: Any) -> str:
        call, order = self.args
        name = printer._print(sympy.Symbol(call.name))
        return name + "'" * int(order) + rf"{{\left({printer._print(call.args[0])}\right)}}"


def in_powers(coefficients: Sequence[Expr], variable: sympy.Symbol) -> Expr:
    """The polynomial from its highest power down, with the variable last in each term."""
    last = type(variable)(variable.name, commutative=False)
    powers = range(len(coefficients) - 1, -1, -1)
    coefficients = [*map(_with_sign_outside, coefficients[:-1]), coefficients[-1]]
    return LinearCombination.of(zip(coefficients, (last**n if n else S.One for n in powers), strict=True))


def in_reading_order(terms: list[Expr]) -> list[Expr]:
    """1 - x in place of -x + 1, and early switches before late ones."""
    signs = [bool(term.as_coeff_Mul()[0].is_extended_negative) for term in terms]
    return in_order_of_time(terms[::-1] if signs == [True, False] else terms)


def _with_sign_outside(value: Expr) -> Expr:
    is_negated = value.is_Add and all(term.as_coeff_Mul()[0].is_extended_negative for term in value.args)
    return sympy.Mul(-1, -value, evaluate=False) if is_negated else value


def _power(text: str, exp: str | None) -> str:
    return text if exp is None else rf"\left({text}\right)^{{{exp}}}"
