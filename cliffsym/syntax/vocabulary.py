"""The constants, functions and Greek letters that text may name."""

import unicodedata
from collections.abc import Callable
from typing import NamedTuple

import sympy

from cliffsym.errors import InputError
from cliffsym.syntax import bounded_arithmetic as bounded

CONSTANTS = {
    **dict.fromkeys(["e", "E", "%e"], sympy.E),
    **dict.fromkeys(["i", "I", "j", "im", "%i"], sympy.I),
    **dict.fromkeys(["pi", "Pi", "%pi"], sympy.pi),
    **dict.fromkeys(["EulerGamma", "%gamma", "euler_gamma"], sympy.EulerGamma),
    **dict.fromkeys(["GoldenRatio", "%phi"], sympy.GoldenRatio),
    "Degree": sympy.pi / 180,
    "Catalan": sympy.Catalan,
}

# How programs print a value that is infinite or missing.
NOT_NUMBERS = {
    *("nan", "NaN", "NAN", "nanj", "Indeterminate", "NA", "None", "null", "NULL"),
    *("inf", "Inf", "INF", "infj", "oo", "zoo", "Infinity", "ComplexInfinity"),
    *("True", "False", "true", "false", "TRUE", "FALSE"),
    *("minf", "infinity", "undefined", "missing", "nothing", "Null", "NaN32", "Inf32"),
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


def _cube_root(x: sympy.Expr) -> sympy.Expr:
    if x.is_negative:
        raise InputError("the root may be the real or the principal one; write -cbrt(8) or (-8)^(1/3)")
    return bounded.power(x, sympy.Rational(1, 3))


def _in_degrees(function: Callable[[sympy.Expr], sympy.Expr]) -> Function:
    return Function(lambda x: function(x * sympy.pi / 180))


_CIRCULAR = "sin cos tan cot sec csc sinh cosh tanh coth sech csch"
_INVERSES = _from_sympy(" ".join("a" + name for name in _CIRCULAR.split()), 1)

# These may go without brackets, as in "sin x". All keys are in lower case.
ELEMENTARY = {
    **_from_sympy(f"exp ln {_CIRCULAR}", 1),
    **_from_sympy("log", 1, 2),
    "log2": Function(lambda x: sympy.log(x, 2)),
    "log10": Function(lambda x: sympy.log(x, 10)),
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
    **_from_sympy("atan2 Mod", 2),
    **_from_sympy("Max Min", 2, 3, 4),
    **dict.fromkeys(["rational", "fraction"], Function(_quotient, (1, 2))),
    **dict.fromkeys(["integer", "int64", "float64", "complex128"], Function(_quotient)),
    "conj": Function(sympy.conjugate),
    "cbrt": Function(_cube_root),
}

# Other systems' names. With another number of arguments, as in power(t), each is an unknown function.
FOREIGN = {
    **dict.fromkeys(["power", "pow"], Function(bounded.power, (2,))),
    **dict.fromkeys(["real", "realpart"], FUNCTIONS["re"]),
    **dict.fromkeys(["imag", "imagpart"], FUNCTIONS["im"]),
    **dict.fromkeys(["sgn", "signum"], FUNCTIONS["sign"]),
    **dict.fromkeys(["cabs", "fabs", "absolute"], FUNCTIONS["abs"]),
    **dict.fromkeys(["deg2rad", "radians"], _in_degrees(_quotient)),
    **dict.fromkeys(["float", "float32", "hfloat"], Function(_quotient)),
    **{name + "d": _in_degrees(getattr(sympy, name)) for name in _CIRCULAR.split()[:6]},
    **{f"bessel_{kind}": FUNCTIONS[f"bessel{kind}"] for kind in "jyik"},
    "complex": Function(lambda x, y: x + sympy.I * y, (2,)),
    "plus": Function(lambda *terms: bounded.combine(sympy.Add, terms), tuple(range(2, 100))),
    "times": Function(lambda *factors: bounded.combine(sympy.Mul, factors), tuple(range(2, 100))),
    "divide": Function(_quotient, (2,)),
    "subtract": Function(lambda x, y: x - y, (2,)),
    "minus": Function(lambda x: -x),
    "arctan2": FUNCTIONS["atan2"],
    "carg": FUNCTIONS["arg"],
    "ceil": FUNCTIONS["ceiling"],
    "cis": Function(lambda x: bounded.call(sympy.exp, [sympy.I * x])),
    "expm1": Function(lambda x: bounded.call(sympy.exp, [x]) - 1),
    "log1p": Function(lambda x: sympy.log(1 + x)),
    "heavisidetheta": Function(sympy.Heaviside),
    "unitstep": Function(lambda x: sympy.Heaviside(x, 1)),
    "dirac": Function(sympy.DiracDelta),
}

# Other systems compute these, so an unknown function of the same name would be a misreading.
NOT_READ = {
    *("rem", "round", "fix", "hypot", "root", "rootof", "nthroot", "surd", "piecewise", "if"),
    *("diff", "derivative", "int", "integrate", "integral", "limit", "eye", "zeros", "ones", "diag"),
    *("inv", "inverse", "det", "transpose", "norm", "rand", "randn", "expm", "sqrtm", "logm"),
}

# Where NumPy means another function by a name than sympy does.
NUMPY = {
    "sinc": Function(lambda x: sympy.sinc(sympy.pi * x)),
    "cbrt": Function(lambda x: sympy.sign(x) * _cube_root(sympy.Abs(x))),
    "angle": FUNCTIONS["arg"],
}

# Mathematica's Log[b, x] and ArcTan[x, y] take their arguments in the other order.
MATHEMATICA = {
    "Log": Function(lambda *arguments: sympy.log(*arguments[::-1]), (1, 2)),
    "ArcTan": Function(lambda x, y=None: sympy.atan(x) if y is None else sympy.atan2(y, x), (1, 2)),
}

# Functions that are common parameters too, so that "gamma(1 - p)" may well be a product.
ALSO_PARAMETERS = frozenset(["gamma", "si", "ci", "ei"])
