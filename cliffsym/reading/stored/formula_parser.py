"""Reads one stored formula.

The grammar is strict and apart from that of typed input, which may grow more lenient or more
careful. A formula with symbols is rebuilt as it stands, so its size needs no limit; arithmetic on
numbers is bounded as it is in typed input.
"""

import re
from collections.abc import Mapping
from typing import Any

import flint
import mpmath
import sympy
from sympy import Expr, S

from cliffsym import limits
from cliffsym.answers.branches import Cases
from cliffsym.errors import CliffsymError, InputError
from cliffsym.expressions.bound_variables import X, unused_variable
from cliffsym.expressions.branch_cuts import is_guarded_angle
from cliffsym.expressions.definite_integrals import DefiniteIntegral, TermwiseSum
from cliffsym.sympy_internals.constructors import float_of
from cliffsym.syntax import bounded_arithmetic as bounded
from cliffsym.syntax.tokens import error_at
from cliffsym.syntax.vocabulary import SPECIAL
from cliffsym.writing.stored import words

_TOKEN = re.compile(r"[0-9]+(?:\.[0-9]*)?(?:e[-+]?[0-9]+)?|[A-Za-z_][A-Za-z0-9_]*|\*\*|\S")
_MAX_NESTING = 100
_MAX_FLOAT_BITS = 8 * limits.MAX_DIGITS
_MAX_DECIMAL_EXPONENT = 100_000
_MAX_DEGREE = 4 * limits.MAX_MATRIX_SIZE
_ROOTS = ("RootSum", "Root", "CRootOf", "ResidueSum", "UniformSum")


class StoredParser:
    """Reads the formulas of one file, whose `symbols` and `functions` give the names their meaning."""

    def __init__(self, symbols: Mapping[str, Expr], functions: Mapping[str, Any]) -> None:
        self._values, self._functions = {**symbols, **words.CONSTANTS}, functions
        self._depth, self._position = 0, 0
        self._tokens: list[tuple[str, int]] = []

    def parse(self, text: str) -> Any:
        self._depth = 0
        self._tokens = [
            ("", len(text)),
            *reversed([(word[0], word.start()) for word in _TOKEN.finditer(text)]),
        ]
        try:
            value = self._sum()
            self._expect("")
        except CliffsymError as error:
            raise error_at(text, self._position, str(error)) from None
        except Exception as error:  # sympy rejects an argument with exceptions of many types
            raise error_at(text, self._position, "this has no value; check its arguments") from error
        return value

    def _take(self) -> str:
        word, self._position = self._tokens.pop() if len(self._tokens) > 1 else self._tokens[0]
        return word

    def _accept(self, *choices: str) -> str:
        return self._take() if self._tokens[-1][0] in choices else ""

    def _expect(self, wanted: str) -> None:
        if self._take() != wanted:
            raise InputError(f"expected {repr(wanted) if wanted else 'the end'}; correct the formula")

    def _sum(self) -> Any:
        terms = [self._product()]
        while self._tokens[-1][0] in ("+", "-"):
            terms.append(self._product())
        return terms[0] if len(terms) == 1 else sympy.Add(*_scalars(terms))

    def _product(self) -> Any:
        factors = [S.NegativeOne] if self._accept("+", "-") == "-" else []
        factors.append(self._power())
        while operator := self._accept("*", "/"):
            factors += [self._power()] if operator == "*" else _reciprocals(self._power())
        if len(factors) == 1:
            return factors[0]
        numbers, others = sympy.sift(_scalars(factors), lambda factor: bool(factor.is_Number), binary=True)
        if len(numbers) > limits.MAX_NESTING:
            raise InputError("too many numbers are multiplied; write their product")
        number = sympy.Mul(*numbers)
        if len(others) == 1 and others[0].is_Add and number not in (S.Zero, S.One):
            return sympy.Mul(number, others[0], evaluate=False)  # sympy would multiply it out
        return sympy.Mul(number, *others)

    def _power(self) -> Any:
        self._depth += 1
        if self._depth > _MAX_NESTING:
            raise InputError(f"nested more than {_MAX_NESTING} deep; flatten the formula")
        value = self._atom()
        if self._accept("**"):
            value = _raised(value, self._power())
        self._depth -= 1
        return value

    def _atom(self) -> Any:
        word = self._take()
        if word == "(":
            items, is_tuple = self._items()
            return sympy.Tuple(*items) if is_tuple else items[0]
        if re.match("[0-9]", word):
            return sympy.Integer(int(flint.fmpz(word))) if word.isdigit() else _float(word, words.DOUBLE_BITS)
        if word == "Float":
            return self._precise_float()
        if self._accept("("):
            return self._call(word, self._items()[0])
        if word.startswith("_") and word not in self._values:
            self._values[word] = _bound_variable(word[1:])
        if word not in self._values:
            raise InputError(
                f'{word!r} is not a value; correct the formula, or list the name under "symbols"'
            )
        return self._values[word]

    def _items(self) -> tuple[list[Any], bool]:
        items, has_comma = [self._sum()], False
        while self._accept(","):
            has_comma = True
            items += [self._sum()] if self._tokens[-1][0] != ")" else []
        self._expect(")")
        return items, has_comma

    def _precise_float(self) -> Expr:
        opening, digits, comma, bits, closing = (self._take() for _ in range(5))
        if (opening, comma, closing) != ("(", ",", ")") or not 0 < int(bits) <= _MAX_FLOAT_BITS:
            raise InputError(f"write Float(digits, bits), with at most {_MAX_FLOAT_BITS} bits")
        return _float(digits, int(bits))

    def _call(self, name: str, arguments: list[Any]) -> Any:
        if name == "sqrt":
            (radicand,) = arguments
            return _raised(radicand, S.Half)
        if name in words.FUNCTIONS:
            return _applied(name, _scalars(arguments))
        if name in words.FORMER_FUNCTIONS:
            return words.FORMER_FUNCTIONS[name](*_scalars(arguments))
        if name in words.RELATIONS:
            return words.RELATIONS[name](*_scalars(arguments), evaluate=False)
        if name == "Piecewise":
            plain = sympy.Piecewise(*arguments, evaluate=False)
            return plain if is_guarded_angle(plain) else Cases(*arguments, evaluate=False)
        if name in ("Integral", "Sum"):
            # One without symbols was given as a constant, and is sympy's.
            own = (DefiniteIntegral if name == "Integral" else TermwiseSum)(*arguments)
            return own if own.free_symbols else words.STRUCTURES[name](*arguments)
        if name == "MatrixSymbol":
            return sympy.MatrixSymbol(arguments[0].name, *arguments[1:])
        if name in _ROOTS:
            _check_degrees(arguments)
        if name in words.STRUCTURES:
            return words.STRUCTURES[name](*arguments)
        if name not in self._functions:
            raise InputError(f'{name!r} is not a function; correct the formula, or list it under "functions"')
        return self._functions[name](*_scalars(arguments))


def _scalars(values: list[Any]) -> list[Expr]:
    if not all(isinstance(value, Expr) and not isinstance(value, sympy.Lambda) for value in values):
        raise InputError("a condition or a list stands where a value belongs; correct the formula")
    return values


def _float(digits: str, bits: int) -> Expr:
    if len(digits) > _MAX_FLOAT_BITS or abs(int(digits.partition("e")[2] or 0)) > _MAX_DECIMAL_EXPONENT:
        raise InputError(bounded.TOO_MANY_DIGITS)
    return float_of(mpmath.libmp.from_str(digits, bits, "n"), bits)


def _reciprocals(divisor: Any) -> list[Expr]:
    if _scalars([divisor])[0].is_Number and divisor.is_zero:
        raise InputError("the value is a division by zero; give a finite one")
    return [factor**-1 for factor in sympy.Mul.make_args(divisor)]


def _raised(base: Expr, exponent: Expr) -> Expr:
    _scalars([base, exponent])
    if exponent.free_symbols:
        return sympy.Pow(base, exponent, evaluate=False)
    for factor in sympy.Mul.make_args(base):
        if not factor.free_symbols:
            bounded.check_growth(factor, exponent)
    return sympy.Pow(base, exponent, evaluate=False)


def _applied(name: str, arguments: list[Expr]) -> Expr:
    if all(argument.is_Number for argument in arguments) and name.lower() in SPECIAL:
        bounded.check_special_arguments(arguments)
    if name == "exp":
        bounded.check_logarithms(arguments[0])
    return words.FUNCTIONS[name](*arguments, evaluate=False)


def _check_degrees(arguments: list[Any]) -> None:
    for power in sympy.Tuple(*arguments).atoms(sympy.Pow):
        if power.exp.is_Integer and abs(power.exp) > _MAX_DEGREE:
            raise InputError(f"a polynomial's degree is past the limit of {_MAX_DEGREE}; give a smaller one")


def _bound_variable(name: str) -> Expr:
    """The library's own variables, so that an answer that is read back equals the one written."""
    own = [X, unused_variable()]
    for _ in range(3):
        own.append(unused_variable(*own))
    return next((variable for variable in own if variable.name == name), sympy.Dummy(name))
