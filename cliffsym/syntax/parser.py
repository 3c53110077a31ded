"""Reads a formula into a sympy expression by recursive descent. The text never runs as code."""

import re
from collections.abc import Callable
from typing import Any

import sympy

from cliffsym import limits
from cliffsym.errors import InputError
from cliffsym.syntax import bounded_arithmetic as bounded
from cliffsym.syntax import schedules, vocabulary
from cliffsym.syntax.context import Context, Names
from cliffsym.syntax.fused_names import fused_call, is_fused_with_e
from cliffsym.syntax.greek_pairs import with_pairs_joined
from cliffsym.syntax.tokens import Token, error_at, tokenize

# Stands for LaTeX's explicit spaces, which may or may not end a function's argument.
THIN_SPACE = "\N{THIN SPACE}"

_CLOSING = {"(": ")", "[": "]"}
_OPERAND_STARTS = ("number", "name", "(", "√")
# Products that are by custom one argument: cos ωt, sin nθ, sin kx. Others, as cos θ r, read two ways.
_PHASE = re.compile(r".* (t|tau)(_?\w)?|[a-zA-Z](_\w+)? ((var)?(theta|phi)|psi|alpha|beta|[xyzL])(_?\d)?")
_ZERO_EXPONENT = re.compile(r"\^\s*(?:0|\(\s*0\s*\))")
_COEFFICIENTS = ("pi", "Pi", "i", "j", "I", "Degree")
_INFINITIES = ("oo", "inf", "Inf", "infinity", "Infinity")
# Before a bracket these are likely to be functions, even of an unknown.
_FUNCTION_LETTERS = ("f", "F", "g", "h", "H", "u", "U", "phi", "Phi", "sigma", "theta", "Theta")
_SEQUENCE_LETTERS = tuple("fghuvwxy")
_STEP_LETTERS = ("H", "u", "U", "theta", "Theta", "step")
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


def _is_plain_name(value: sympy.Expr) -> bool:
    return bool(value.is_Symbol and value.is_commutative)


def _known_function(token: Token, count: int) -> vocabulary.Function | None:
    """The function that a name with so many arguments stands for."""
    key = token.text.lower()
    if token.module in ("np", "numpy") and key in vocabulary.NUMPY:
        return vocabulary.NUMPY[key]
    if key in vocabulary.FOREIGN and count in vocabulary.FOREIGN[key].arities:
        return vocabulary.FOREIGN[key]
    return vocabulary.MATHEMATICA.get(token.text) or vocabulary.FUNCTIONS.get(key)


class _Parser:
    """One method for each level of precedence, from the loosest to the tightest."""

    def __init__(self, text: str, names: Names, context: Context) -> None:
        if len(text) > limits.MAX_EXPRESSION_LENGTH:
            raise InputError(
                f"a formula is longer than {limits.MAX_EXPRESSION_LENGTH} characters; name its parts"
            )
        self.text = text
        self.names = names
        self.tokens = with_pairs_joined(tokenize(text), text, names, context)[::-1]
        self.depth = 0
        self.context = context
        # The values of the indices of the sums around this place, and how many tokens sums have repeated.
        self.indices: dict[str, sympy.Expr] = {}
        self.repeated = 0

    @property
    def next(self) -> Token:
        return self.tokens[-1]

    def comes(self, *kinds: str) -> bool:
        """Whether the next tokens are of these kinds."""
        return tuple(token.kind for token in self.tokens[: -len(kinds) - 1 : -1]) == kinds

    def accept(self, *kinds: str) -> Token | None:
        return self.tokens.pop() if self.next.kind in kinds else None

    def expect(self, kind: str) -> None:
        if self.accept(kind):
            return
        if self.next.kind == "end":
            raise self.error(self.next, f"a bracket is still open; add {kind!r}")
        raise self.error(self.next, f"unexpected {self.next.text!r}; remove it or complete the formula")

    def error(self, token: Token, problem: str) -> InputError:
        return error_at(self.text, token.position, problem)

    def build(self, token: Token, operation: Callable[..., Any], *operands: Any) -> sympy.Expr:
        """Run a sympy operation, and place at the token whatever goes wrong in it."""
        try:
            return operation(*operands)
        except InputError as error:
            raise self.error(token, str(error)) from None
        except Exception as error:  # sympy rejects an argument with exceptions of many types
            raise self.error(token, "this has no value; check its arguments") from error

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
                if self.next.kind in _OPERAND_STARTS and not is_coefficient:
                    raise self.error(self.next, "a/bc is ambiguous; write a/(b*c) or a/b*c")
                factors.append(self.build(slash, bounded.power, divisor, sympy.S.NegativeOne))
            elif self.next.kind == "number":
                raise self.error(self.next, "an operator or a separator is missing before this number")
            elif self.next.kind in _OPERAND_STARTS:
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
            value = self.apply(token._replace(text="factorial"), [value])
        token, is_bracketed = self.next, self.tokens[-2:][0].kind == "("
        if self.accept("∧"):
            value = self.build(token, bounded.wedge, value, self.power())
        elif (exponent := self.exponent()) is not None:
            is_literal = token.kind == "superscript" or _ZERO_EXPONENT.match(self.text, token.position)
            if base.kind == "name" and _is_plain_name(value) and is_literal and exponent is sympy.S.Zero:
                raise self.error(token, f"the raised 0 may be a label or a power; write {base.text}_0 or 1")
            runs_on = self.next.kind in _OPERAND_STARTS and not self.next.after_space
            if value is sympy.E and runs_on and token.kind == "^" and not is_bracketed:
                raise self.error(self.next, "e^ab is ambiguous; write e^(a*b) or e^a*b")
            if (
                base.kind == "name"
                and _is_plain_name(value)
                and is_fused_with_e(base.text, exponent, self.context.time)
            ):
                raise self.error(
                    base,
                    f"{base.text}^… may be a power of one name or {base.text[:-1]}*e^…; "
                    f"write that, or ({base.text})^…",
                )
            is_function = base.kind == "name" and _is_plain_name(value) and not self.next.after_space
            if is_function and (self.comes("[") or self.comes("(", "name", ")")):
                if not (exponent.is_Integer and exponent > 0):
                    raise self.error(token, "f^a(t) is ambiguous; write f(t)^a or f^a*t")
                value = self.call(base)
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
        is_called = self.next.kind in _CLOSING and (is_function or not self.next.after_space)
        if is_called and not self.is_factor_of_bracket(name):
            return self.call(token)
        if name == "delta" and self.comes("(", "name") and self.tokens[-2].text == str(self.context.time):
            raise self.error(
                token, "delta (…) is ambiguous; add * for a product, or drop the space for an impulse"
            )
        if self.comes("(", "name", ")"):
            raise self.error(token, f"{name} (…) is ambiguous; add * for a product or drop the space")
        if (value := self.names(name)) is not None:
            return value
        if key in vocabulary.ELEMENTARY:
            return self.call_without_brackets(token)
        if (is_function or key == "sgn") and self.next.kind in _OPERAND_STARTS:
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
        is_at_time = self.at_argument() and self.comes(self.next.kind, "name", _CLOSING[self.next.kind])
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
        self.expect(_CLOSING[bracket])
        return value

    def bound(self) -> sympy.Expr:
        """A formula, or an infinity where there is a time to run to it."""
        is_signed = self.next.kind in ("+", "-")
        if self.context.time is None or self.tokens[-1 - is_signed].text not in _INFINITIES:
            return self.sum()
        value = sympy.Mul(*self.sign(), sympy.oo)
        self.tokens.pop()
        return value

    def call(self, token: Token) -> sympy.Expr:
        name, key = token.text, token.text.lower()
        bracket = self.tokens.pop().kind
        arguments = [self.sum()]
        while self.accept(","):
            arguments.append(self.sum())
        self.expect(_CLOSING[bracket])
        # Nobody brackets a lone name in a product, and square brackets always make a call.
        is_call = bracket == "[" or (all(map(_is_plain_name, arguments)) and name not in vocabulary.CONSTANTS)
        time = self.context.time
        is_call = is_call or (arguments == [time] and name in ("I", "E", "i", "e"))
        if bracket == "(" and (product := fused_call(name)):
            raise self.error(
                token, f"{name}(…) may be one function or {product}(…); write that, or {name}[…]"
            )
        if time is not None and time.is_integer and name in _SEQUENCE_LETTERS and name != str(time):
            is_call = is_call or (arguments[0] - time).is_Integer
        is_own = is_call and (bracket == "[" or self.context.is_square_matrix)
        if name == "delta" and len(arguments) == 1 and not is_own:
            return self.impulse(token, arguments[0])
        if key == "gamma" and token.is_letter and not (name == "Gamma" and arguments[0].is_Number):
            raise self.error(
                token,
                "the letter gamma before a bracket is ambiguous; write Gamma[…] for Euler's function, "
                "gamma_1(…) for a function of your own, or gamma*(…) for a product",
            )
        if _known_function(token, len(arguments)):
            if is_call or key not in vocabulary.ALSO_PARAMETERS or arguments[0].is_Number:
                return self.apply(token, arguments)
        elif token.module or key in vocabulary.NOT_READ:
            raise self.error(token, f"{name} is not a known function here; write the value that it gives")
        elif is_call:
            return self.build(token, bounded.call, sympy.Function(name), arguments)
        step = ", or Heaviside(…) for a step" * (name in _STEP_LETTERS)
        raise self.error(
            token, f"{name}(…) is ambiguous; write {name}*(…) for a product or {name}[…] for a function{step}"
        )

    def is_factor_of_bracket(self, name: str) -> bool:
        """Whether this is a product such as k(T - T0): in a linear equation an unknown has no function."""
        is_letter = len(name.partition("_")[0].rstrip("0123456789")) == 1 or name in vocabulary.GREEK.values()
        if not (self.context.unknowns and self.comes("(") and is_letter) or name in _FUNCTION_LETTERS:
            return False
        inside = self.tokens[-schedules.length_before(self, (")", ","), skipped=1) - 1 : -1]
        has_unknown = any(token.text in self.context.unknowns for token in inside)
        return has_unknown and any(token.kind in ("+", "-") for token in inside)

    def impulse(self, token: Token, inside: sympy.Expr) -> sympy.Expr:
        if self.context.time is not None and inside.has(self.context.time):
            return self.build(token, bounded.call, sympy.DiracDelta, [inside])
        raise self.error(
            token,
            "delta(…) is ambiguous; write DiracDelta(…) for an impulse, "
            "delta[…] for a function of your own, or delta*(…) for a product",
        )

    def call_without_brackets(self, token: Token) -> sympy.Expr:
        """Forms such as sin 2x and cos^2 x. The argument ends at an operator or the next function."""
        exponent = self.exponent_of_function()
        if self.next.kind in _CLOSING:
            value = self.call(token)
        elif self.next.kind in _OPERAND_STARTS:
            value = self.apply(token, [self.bare_argument(token)])
        else:
            raise self.error(token, f"{token.text} needs an argument; write {token.text}(x)")
        return value if exponent is None else self.build(token, bounded.power, value, exponent)

    def bare_argument(self, function: Token) -> sympy.Expr:
        """It ends at an operator, a function or a power of e, and is refused where custom is silent."""
        starts, factors = [self.next], [self.power()]
        while self.next.kind in ("name", "√") and not self.at_function():
            starts.append(self.next)
            factors.append(self.power())
        names = [start.text for start in starts if start.kind != "number" and start.text not in _COEFFICIENTS]
        is_scaled = len(names) < 2 and (not names or starts[-1].text in (names[0], "pi", "Degree"))
        is_spaced = THIN_SPACE in self.text[starts[0].position : starts[-1].position]
        is_logarithm = function.text.lower().startswith("l")
        may_go_on = self.comes("*", "name") and (self.tokens[-2].text == "t" or not (names or is_logarithm))
        is_customary = is_scaled or _PHASE.fullmatch(" ".join(names))
        if self.next.kind in ("/", "(") or is_spaced or may_go_on or not is_customary:
            name = function.text
            raise self.error(function, f"the argument's end is ambiguous; write {name}(a*b) or {name}(a)*b")
        return self.build(function, bounded.combine, sympy.Mul, factors)

    def at_function(self) -> bool:
        name = self.next.text
        if vocabulary.CONSTANTS.get(name) is sympy.E:
            return self.comes("name", "^") or self.comes("name", "superscript")
        is_called = self.comes("name", "(") or self.comes("name", "[")
        return name.lower() in vocabulary.ELEMENTARY or (is_called and name.lower() in vocabulary.FUNCTIONS)

    def exponent_of_function(self) -> sympy.Expr | None:
        token, exponent = self.next, self.exponent()
        if exponent is not None and not (exponent.is_Integer and exponent > 0):
            raise self.error(token, "this power of a function is ambiguous; write asin(x) or sin(x)^-1")
        return exponent

    def apply(self, token: Token, arguments: list[sympy.Expr]) -> sympy.Expr:
        key = token.text.lower()
        function = _known_function(token, len(arguments)) or vocabulary.FUNCTIONS[key]
        if len(arguments) not in function.arities:
            counts = " or ".join(map(str, function.arities))
            raise self.error(token, f"{token.text} takes {counts} argument(s), not {len(arguments)}")
        if key.replace("_", "") in vocabulary.SPECIAL:
            self.build(token, bounded.check_special_arguments, arguments)
        return self.build(token, bounded.call, function.build, arguments)
