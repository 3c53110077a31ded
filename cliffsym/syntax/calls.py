"""Reads a name before a bracket, and a function without one, as in sin 2x."""

import re

import sympy

from cliffsym.syntax import bounded_arithmetic as bounded
from cliffsym.syntax import schedules, vocabulary
from cliffsym.syntax.cursor import CLOSING, OPERAND_STARTS, Cursor
from cliffsym.syntax.fused_names import fused_call
from cliffsym.syntax.tokens import Token

# Stands for LaTeX's explicit spaces, which may or may not end a function's argument.
THIN_SPACE = "\N{THIN SPACE}"

# Products that are by custom one argument: cos ωt, sin nθ, sin kx. Others, as cos θ r, read two ways.
_PHASE = re.compile(r".* (t|tau)(_?\w)?|[a-zA-Z](_\w+)? ((var)?(theta|phi)|psi|alpha|beta|[xyzL])(_?\d)?")
_COEFFICIENTS = ("pi", "Pi", "i", "j", "I", "Degree")
# Before a bracket these are likely to be functions, even of an unknown.
_FUNCTION_LETTERS = ("f", "F", "g", "h", "H", "u", "U", "phi", "Phi", "sigma", "theta", "Theta")
_SEQUENCE_LETTERS = tuple("fghuvwxy")
_STEP_LETTERS = ("H", "u", "U", "theta", "Theta", "step")


def is_plain_name(value: sympy.Expr) -> bool:
    return bool(value.is_Symbol and value.is_commutative)


def _known_function(token: Token, count: int) -> vocabulary.Function | None:
    """The function that a name with so many arguments stands for."""
    key = token.text.lower()
    if token.module in ("np", "numpy") and key in vocabulary.NUMPY:
        return vocabulary.NUMPY[key]
    if key in vocabulary.FOREIGN and count in vocabulary.FOREIGN[key].arities:
        return vocabulary.FOREIGN[key]
    return vocabulary.MATHEMATICA.get(token.text) or vocabulary.FUNCTIONS.get(key)


def call(parser: Cursor, token: Token) -> sympy.Expr:
    name, key = token.text, token.text.lower()
    bracket = parser.tokens.pop().kind
    arguments = [parser.sum()]
    while parser.accept(","):
        arguments.append(parser.sum())
    parser.expect(CLOSING[bracket])
    # Nobody brackets a lone name in a product, and square brackets always make a call.
    is_call = bracket == "[" or (all(map(is_plain_name, arguments)) and name not in vocabulary.CONSTANTS)
    time = parser.context.time
    is_call = is_call or (arguments == [time] and name in ("I", "E", "i", "e"))
    if bracket == "(" and (product := fused_call(name)):
        raise parser.error(token, f"{name}(…) may be one function or {product}(…); write that, or {name}[…]")
    if time is not None and time.is_integer and name in _SEQUENCE_LETTERS and name != str(time):
        is_call = is_call or (arguments[0] - time).is_Integer
    is_own = is_call and (bracket == "[" or parser.context.is_square_matrix)
    if name == "delta" and len(arguments) == 1 and not is_own:
        return _impulse(parser, token, arguments[0])
    if key == "gamma" and token.is_letter and not (name == "Gamma" and arguments[0].is_Number):
        raise parser.error(
            token,
            "the letter gamma before a bracket is ambiguous; write Gamma[…] for Euler's function, "
            "gamma_1(…) for a function of your own, or gamma*(…) for a product",
        )
    if _known_function(token, len(arguments)):
        if is_call or key not in vocabulary.ALSO_PARAMETERS or arguments[0].is_Number:
            return apply(parser, token, arguments)
    elif token.module or key in vocabulary.NOT_READ:
        raise parser.error(token, f"{name} is not a known function here; write the value that it gives")
    elif is_call:
        return parser.build(token, bounded.call, sympy.Function(name), arguments)
    step = ", or Heaviside(…) for a step" * (name in _STEP_LETTERS)
    raise parser.error(
        token, f"{name}(…) is ambiguous; write {name}*(…) for a product or {name}[…] for a function{step}"
    )


def is_factor_of_bracket(parser: Cursor, name: str) -> bool:
    """Whether this is a product such as k(T - T0): in a linear equation an unknown has no function."""
    is_letter = len(name.partition("_")[0].rstrip("0123456789")) == 1 or name in vocabulary.GREEK.values()
    if not (parser.context.unknowns and parser.comes("(") and is_letter) or name in _FUNCTION_LETTERS:
        return False
    inside = parser.tokens[-schedules.length_before(parser, (")", ","), skipped=1) - 1 : -1]
    has_unknown = any(token.text in parser.context.unknowns for token in inside)
    return has_unknown and any(token.kind in ("+", "-") for token in inside)


def _impulse(parser: Cursor, token: Token, inside: sympy.Expr) -> sympy.Expr:
    if parser.context.time is not None and inside.has(parser.context.time):
        return parser.build(token, bounded.call, sympy.DiracDelta, [inside])
    raise parser.error(
        token,
        "delta(…) is ambiguous; write DiracDelta(…) for an impulse, "
        "delta[…] for a function of your own, or delta*(…) for a product",
    )


def call_without_brackets(parser: Cursor, token: Token) -> sympy.Expr:
    """Forms such as sin 2x and cos^2 x. The argument ends at an operator or the next function."""
    exponent = _exponent_of_function(parser)
    if parser.next.kind in CLOSING:
        value = call(parser, token)
    elif parser.next.kind in OPERAND_STARTS:
        value = apply(parser, token, [_bare_argument(parser, token)])
    else:
        raise parser.error(token, f"{token.text} needs an argument; write {token.text}(x)")
    return value if exponent is None else parser.build(token, bounded.power, value, exponent)


def _bare_argument(parser: Cursor, function: Token) -> sympy.Expr:
    """It ends at an operator, a function or a power of e, and is refused where custom is silent."""
    starts, factors = [parser.next], [parser.power()]
    while parser.next.kind in ("name", "√") and not _at_function(parser):
        starts.append(parser.next)
        factors.append(parser.power())
    names = [start.text for start in starts if start.kind != "number" and start.text not in _COEFFICIENTS]
    is_scaled = len(names) < 2 and (not names or starts[-1].text in (names[0], "pi", "Degree"))
    is_spaced = THIN_SPACE in parser.text[starts[0].position : starts[-1].position]
    is_logarithm = function.text.lower().startswith("l")
    may_go_on = parser.comes("*", "name") and (parser.tokens[-2].text == "t" or not (names or is_logarithm))
    is_customary = is_scaled or _PHASE.fullmatch(" ".join(names))
    if parser.next.kind in ("/", "(") or is_spaced or may_go_on or not is_customary:
        name = function.text
        raise parser.error(function, f"the argument's end is ambiguous; write {name}(a*b) or {name}(a)*b")
    return parser.build(function, bounded.combine, sympy.Mul, factors)


def _at_function(parser: Cursor) -> bool:
    name = parser.next.text
    if vocabulary.CONSTANTS.get(name) is sympy.E:
        return parser.comes("name", "^") or parser.comes("name", "superscript")
    is_called = parser.comes("name", "(") or parser.comes("name", "[")
    return name.lower() in vocabulary.ELEMENTARY or (is_called and name.lower() in vocabulary.FUNCTIONS)


def _exponent_of_function(parser: Cursor) -> sympy.Expr | None:
    token, exponent = parser.next, parser.exponent()
    if exponent is not None and not (exponent.is_Integer and exponent > 0):
        raise parser.error(token, "this power of a function is ambiguous; write asin(x) or sin(x)^-1")
    return exponent


def apply(parser: Cursor, token: Token, arguments: list[sympy.Expr]) -> sympy.Expr:
    key = token.text.lower()
    function = _known_function(token, len(arguments)) or vocabulary.FUNCTIONS[key]
    if len(arguments) not in function.arities:
        counts = " or ".join(map(str, function.arities))
        raise parser.error(token, f"{token.text} takes {counts} argument(s), not {len(arguments)}")
    if key.replace("_", "") in vocabulary.SPECIAL:
        parser.build(token, bounded.check_special_arguments, arguments)
    return parser.build(token, bounded.call, function.build, arguments)
