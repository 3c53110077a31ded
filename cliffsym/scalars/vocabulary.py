"""The constants, functions and Greek letters that text may name."""

import unicodedata
from collections.abc import Callable
from typing import NamedTuple

import sympy

from cliffsym.scalars import bounded

CONSTANTS = {
    **dict.fromkeys(["e", "E"], sympy.E),
    **dict.fromkeys(["i", "I", "j"], sympy.I),
    **dict.fromkeys(["pi", "Pi"], sympy.pi),
    "EulerGamma": sympy.EulerGamma,
    "GoldenRatio": sympy.GoldenRatio,
    "Catalan": sympy.Catalan,
}

# How programs print a value that is infinite or missing.
NOT_NUMBERS = {
    *("nan", "NaN", "NAN", "nanj", "Indeterminate", "NA", "None", "null", "NULL"),
    *("inf", "Inf", "INF", "infj", "oo", "zoo", "Infinity", "ComplexInfinity"),
    *("True", "False", "true", "false", "TRUE", "FALSE"),
}


def _greek_letters() -> dict[str, str]:
    letters = {"ħ": "hbar", "ς": "sigma"}
    for letter in "αβγδεζηθικλμνξοπρστυφχψω":
        name = unicodedata.name(letter).split()[-1].lower().replace("lamda", "lambda")
        letters[letter], letters[letter.upper()] = name, name.capitalize()
    return letters


GREEK = _greek_letters()


class Function(NamedTuple):
    build: Callable[..., sympy.Expr]
    arities: tuple[int, ...] = (1,)


def _from_sympy(names: str, *arities: int) -> dict[str, Function]:
    return {name.lower(): Function(getattr(sympy, name), arities) for name in names.split()}


def _quotient(numerator: sympy.Expr, denominator: sympy.Expr = sympy.S.One) -> sympy.Expr:
    return numerator / denominator


_CIRCULAR = "sin cos tan cot sec csc sinh cosh tanh coth sech csch"
_INVERSES = _from_sympy(" ".join("a" + name for name in _CIRCULAR.split()), 1)

# These may go without brackets, as in "sin x". All keys are in lower case.
ELEMENTARY = {
    **_from_sympy(f"exp log ln {_CIRCULAR}", 1),
    **_INVERSES,
    **{"arc" + name[1:]: function for name, function in _INVERSES.items()},
    "sqrt": Function(lambda x: bounded.power(x, sympy.S.Half)),
}
SPECIAL = {
    **_from_sympy("gamma factorial erf erfc erfi airyai airybi LambertW Si Ci Ei", 1),
    **_from_sympy("besselj bessely besseli besselk binomial", 2),
}
FUNCTIONS = {
    **ELEMENTARY,
    **SPECIAL,
    **_from_sympy("Abs sign re im arg conjugate floor ceiling sinc", 1),
    **_from_sympy("Heaviside DiracDelta", 1, 2),
    **_from_sympy("atan2", 2),
    **_from_sympy("Max Min", 2, 3, 4),
    **dict.fromkeys(["rational", "fraction"], Function(_quotient, (1, 2))),
    **dict.fromkeys(["integer", "int64", "float64", "complex128"], Function(_quotient)),
    "conj": Function(sympy.conjugate),
    "cbrt": Function(lambda x: bounded.power(x, sympy.Rational(1, 3))),
    "log2": Function(lambda x: sympy.log(x, 2)),
    "log10": Function(lambda x: sympy.log(x, 10)),
}

# Functions that are common parameters too, so that "gamma(1 - p)" may well be a product.
ALSO_PARAMETERS = frozenset(["gamma", "si", "ci", "ei"])
