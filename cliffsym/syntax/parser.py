"""Reads a formula into a sympy expression by recursive descent. The text never runs as code."""

import re

import sympy

from cliffsym import limits
from cliffsym.errors import InputError
from cliffsym.syntax import bounded_arithmetic as bounded
from cliffsym.syntax import calls, schedules, vocabulary
from cliffsym.syntax.calls import is_plain_name
from cliffsym.syntax.context import Context, Names
from cliffsym.syntax.cursor import CLOSING, OPERAND_STARTS, Cursor
from cliffsym.syntax.fused_names import is_fused_with_e
from cliffsym.syntax.tokens import Token

_ZERO_EXPONENT = re.compile(r"\^\s*(?:0|\(\s*0\s*\))")
_INFINITIES = ("oo", "inf", "Inf", "infinity", "Infinity")
_NO_CONTEXT = Context()


def parse_expression(text: str, names: Names | None = None, context: Context = _NO_CONTEXT) -> sympy.Expr:
    """The value of a formula. Products keep their order, so symbols need not commute.

    `names` is asked for the meaning of each name; where it gives None, the name is a
    constant (pi, e, E, i, I, j) or else a plain symbol.

    >>> parse_expression("2ω² − 3i/4")
    2*omega**2 - 3*I/4
    """
    parser = _Parser(text, names or (lambda name: None), context)
    value = parser.sum()
    parser.expect("end")
    return value


def parse_sides(text: str, names: Names, context: Context) -> list[sympy.Expr]:
    """The sides of an equation: two, or more in a chain such as x(0) = y(0) = 1."""
    parser = _Parser(text, names, context)
    sides = [parser.sum()]
    while parser.accept("="):
        sides.append(parser.sum())
    end = parser.next
    parser.expect("end")
    if len(sides) == 1:
        raise parser.error(end, "the equation has one side; add, say, = 0")
    return sides


def _number(word: str) -> sympy.Expr:
    mantissa, _, exponent = word.partition("e")
    if len(word) > limits.MAX_DIGITS or abs(int(exponent or 0)) > limits.MAX_DIGITS:
        raise InputError(bounded.TOO_MANY_DIGITS)
    if not exponent and "." not in mantissa:
        return sympy.Integer(int(word))
    return sympy.Float(word, max(15, len(mantissa.replace(".", "").lstrip("0"))))


class _Parser(Cursor):
    """One method for each level of precedence, from the loosest to the tightest."""

    def sum(self) -> sympy.Expr:
        start, terms = self.next, [self.product()]
        while self.next.kind in ("+", "-"):
            terms.append(self.product())
        return self.build(start, bounded.combine, sympy.Add, terms)

    def product(self) -> sympy.Expr:
        start = self.next
        factors = [*self.sign(), self.power()]
        slash: Token | None = None
        dots: list[tuple[int, Token]] = []
        while True:
            if star := self.accept("*"):
                dots += [(len(factors), star)] * (
                    self.context.has_blades and self.text[star.position] in "·⋅×"
                )
                factors += [*self.sign(), self.power()]
                slash = None
            elif self.next.kind in ("/", "//"):
                previous, slash = slash, self.tokens.pop()
                factors += self.sign()
                divisor = self.power()
                if slash.kind == "//" and (previous or not (factors[-1].is_Integer and divisor.is_Integer)):
                    raise self.error(slash, "a//b is ambiguous; write a/b or floor(a/b)")
                is_coefficient = factors[-1].is_Number and divisor.is_Number and self.next.after_space
                if self.next.kind in OPERAND_STARTS and not is_coefficient:
                    raise self.error(self.next, "a/bc is ambiguous; write a/(b*c) or a/b*c")
                factors.append(self.build(slash, bounded.power, divisor, sympy.S.NegativeOne))
            elif self.next.kind == "number":
                raise self.error(self.next, "an operator or a separator is missing before this number")
            elif self.next.kind in OPERAND_STARTS:
                factors.append(self.power())
            else:
                self.check_dots(factors, dots)
                return self.build(start, bounded.combine, sympy.Mul, factors)

    def check_dots(self, factors: list[sympy.Expr], dots: list[tuple[int, Token]]) -> None:
        """Each dot or cross comes with the number of factors before it."""
        blades = [place for place, factor in enumerate(factors) if dots and not factor.is_commutative]
        for count, dot in dots:
            if blades and blades[0] < count <= blades[-1]:
                kind, sign = ("commutator", "-") if self.text[dot.position] == "×" else ("inner", "+")
                raise self.error(
                    dot,
                    f"{self.text[dot.position]} may be the geometric or the {kind} product; "
                    f"write a*b for the first, or for the second of two vectors (a*b {sign} b*a)/2",
                )

    def sign(self) -> list[sympy.Expr]:
        """The factor that leading signs stand for, if any."""
        negative = False
        while token := self.accept("+", "-"):
            negative ^= token.kind == "-"
        return [sympy.S.NegativeOne] if negative else []

    def power(self) -> sympy.Expr:
        self.depth += 1
        if self.depth > limits.MAX_NESTING:
            raise self.error(self.next, f"nested more than {limits.MAX_NESTING} deep; flatten the formula")
        base, value = self.next, self.atom()
        if token := self.accept("!"):
            value = calls.apply(self, token._replace(text="factorial"), [value])
        token, is_bracketed = self.next, self.tokens[-2:][0].kind == "("
        if self.accept("∧"):
            value = self.build(token, bounded.wedge, value, self.power())
        elif (exponent := self.exponent()) is not None:
            is_literal = token.kind == "superscript" or _ZERO_EXPONENT.match(self.text, token.position)
            if base.kind == "name" and is_plain_name(value) and is_literal and exponent is sympy.S.Zero:
                raise self.error(token, f"the raised 0 may be a label or a power; write {base.text}_0 or 1")
            runs_on = self.next.kind in OPERAND_STARTS and not self.next.after_space
            if value is sympy.E and runs_on and token.kind == "^" and not is_bracketed:
                raise self.error(self.next, "e^ab is ambiguous; write e^(a*b) or e^a*b")
            if (
                base.kind == "name"
                and is_plain_name(value)
                and is_fused_with_e(base.text, exponent, self.context.time)
            ):
                raise self.error(
                    base,
                    f"{base.text}^… may be a power of one name or {base.text[:-1]}*e^…; "
                    f"write that, or ({base.text})^…",
                )
            is_function = base.kind == "name" and is_plain_name(value) and not self.next.after_space
            if is_function and (self.comes("[") or self.comes("(", "name", ")")):
                if not (exponent.is_Integer and exponent > 0):
                    raise self.error(token, "f^a(t) is ambiguous; write f(t)^a or f^a*t")
                value = calls.call(self, base)
            value = self.build(token, bounded.power, value, exponent)
        self.depth -= 1
        return value

    def exponent(self) -> sympy.Expr | None:
        if token := self.accept("superscript"):
            return self.build(token, _number, token.text)
        return sympy.Mul(*self.sign(), self.power()) if self.accept("^") else None

    def atom(self) -> sympy.Expr:
        if token := self.accept("number"):
            if "." in token.text and self.comes("(", "number", ")") and self.tokens[-2].text.isdigit():
                raise self.error(
                    token, "digits in brackets may repeat, be an error bar or be a factor; write one number"
                )
            return self.build(token, _number, token.text)
        if token := self.accept("√"):
            radicand = self.atom() if self.next.kind == "(" else sympy.Mul(*self.sign(), self.power())
            return self.build(token, bounded.power, radicand, sympy.S.Half)
        if self.accept("("):
            value = self.sum()
            self.expect(")")
            return value
        if token := self.accept("name"):
            return self.named(token)
        raise self.error(self.next, "a value is missing; put a number, a name or a bracket here")

    def named(self, token: Token) -> sympy.Expr:
        name, key = token.text, token.text.lower()
        if name in self.indices:
            return self.indices[name]
        if name in self.context.unknowns:
            return self.unknown(token)
        if name in self.context.definitions:
            return self.defined(token)
        if name in schedules.CALLS and self.accept("("):
            return schedules.CALLS[name](self, token)
        is_function = key in vocabulary.FUNCTIONS and key not in vocabulary.ALSO_PARAMETERS
        is_called = self.next.kind in CLOSING and (is_function or not self.next.after_space)
        if is_called and not calls.is_factor_of_bracket(self, name):
            return calls.call(self, token)
        if name == "delta" and self.comes("(", "name") and self.tokens[-2].text == str(self.context.time):
            raise self.error(
                token, "delta (…) is ambiguous; add * for a product, or drop the space for an impulse"
            )
        if self.comes("(", "name", ")"):
            raise self.error(token, f"{name} (…) is ambiguous; add * for a product or drop the space")
        if (value := self.names(name)) is not None:
            return value
        if key in vocabulary.ELEMENTARY:
            return calls.call_without_brackets(self, token)
        if (is_function or key == "sgn") and self.next.kind in OPERAND_STARTS:
            raise self.error(token, f"{name} x is ambiguous; write {name}(x) or {name}*x")
        if token.module and name not in vocabulary.CONSTANTS:
            raise self.error(token, f"{token.module}.{name} is not a known constant; write its value")
        if name in vocabulary.NOT_NUMBERS:
            raise self.error(token, f"{name} is not a finite number; give a value, or make it a parameter")
        return vocabulary.CONSTANTS[name] if name in vocabulary.CONSTANTS else sympy.Symbol(name)

    def unknown(self, token: Token) -> sympy.Expr:
        function, order = self.context.unknowns[token.text], 0
        (time,) = function.args
        while self.accept("'"):
            order += 1
        if order > limits.MAX_MATRIX_SIZE:
            raise self.error(token, f"the order is past the limit of {limits.MAX_MATRIX_SIZE}; lower it")
        value = sympy.Derivative(function, (time, order)) if order else function
        moment = self.moment() if self.at_argument() else time
        if moment == time:
            return value
        return sympy.Subs(value, time, moment) if order else function.func(moment)

    def defined(self, token: Token) -> sympy.Expr:
        """A bracket after a constant is a factor, unless it holds the time alone."""
        value, time = self.context.definitions[token.text], self.context.time
        is_at_time = self.at_argument() and self.comes(self.next.kind, "name", CLOSING[self.next.kind])
        is_at_time = is_at_time and self.tokens[-2].text == str(time)
        if (is_at_time or (self.at_argument() and value.has(time))) and self.moment() != time:
            raise self.error(token, f"{token.text} is defined at {time} alone; write out its formula here")
        return value

    def at_argument(self) -> bool:
        """Whether a bracket follows that is no factor: nobody brackets a lone name or number in a product."""
        is_lone = self.comes("(", "name", ")") or self.comes("(", "number", ")")
        return self.comes("[") or is_lone or (self.comes("(") and not self.next.after_space)

    def moment(self) -> sympy.Expr:
        bracket = self.tokens.pop().kind
        value = self.bound()
        self.expect(CLOSING[bracket])
        return value

    def bound(self) -> sympy.Expr:
        """A formula, or an infinity where there is a time to run to it."""
        is_signed = self.next.kind in ("+", "-")
        if self.context.time is None or self.tokens[-1 - is_signed].text not in _INFINITIES:
            return self.sum()
        value = sympy.Mul(*self.sign(), sympy.oo)
        self.tokens.pop()
        return value
