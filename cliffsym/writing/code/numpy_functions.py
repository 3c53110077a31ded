"""The code for functions that NumPy or SciPy define on less than sympy does, or with other sides of a cut.

Each template has a numbered field for each argument.
"""

import sympy

ELEMENTARY: dict[type, str] = {
    sympy.asin: "numpy.arcsin(beside_real_cuts({0}))",
    sympy.acos: "numpy.arccos(beside_real_cuts({0}))",
    sympy.atanh: "numpy.arctanh(beside_real_cuts({0}))",
    sympy.atan: "numpy.arctan(beside_imaginary_cuts({0}))",
    sympy.asinh: "numpy.arcsinh(beside_imaginary_cuts({0}))",
    sympy.acosh: "numpy.arccosh(principal({0}, 1))",
    sympy.acsc: "numpy.arcsin(beside_real_cuts(reciprocal({0})))",
    sympy.asec: "numpy.arccos(beside_real_cuts(reciprocal({0})))",
    sympy.acoth: "numpy.arctanh(beside_real_cuts(reciprocal({0}, -numpy.inf)))",
    sympy.acot: "numpy.arctan(beside_imaginary_cuts(reciprocal({0})))",
    sympy.acsch: "numpy.arcsinh(beside_imaginary_cuts(reciprocal({0})))",
    sympy.asech: "numpy.arccosh(principal(reciprocal({0}), 1))",
    sympy.atan2: "angle_of({0}, {1})",
    sympy.arg: "numpy.angle(principal({0}))",
    sympy.sign: "sign_of({0})",
    sympy.conjugate: "numpy.conjugate({0})",
    sympy.floor: "by_parts(numpy.floor, {0})",
    sympy.ceiling: "by_parts(numpy.ceil, {0})",
    sympy.Heaviside: "numpy.heaviside(real_or_nan({0}), {1})",
    sympy.Mod: "numpy.mod(real_or_nan({0}), real_or_nan({1}))",
    sympy.factorial: "scipy.special.gamma({0} + 1)",
    sympy.erfi: "scipy.special.erfi({0})",
    sympy.airyai: "scipy.special.airy({0} + 0.0)[0]",
    sympy.airyaiprime: "scipy.special.airy({0} + 0.0)[1]",
    sympy.airybi: "scipy.special.airy({0} + 0.0)[2]",
    sympy.airybiprime: "scipy.special.airy({0} + 0.0)[3]",
}

# SciPy's code for arguments that are real and not negative, and mpmath's for all others.
SPECIAL: dict[type, tuple[str, str]] = {
    sympy.loggamma: ("scipy.special.gammaln({0})", "mpmath.loggamma({0})"),
    sympy.polygamma: ("scipy.special.polygamma({0}, {1})", "mpmath.psi(int({0}), {1})"),
    sympy.lowergamma: (
        "scipy.special.gamma({0})*scipy.special.gammainc({0}, {1})",
        "mpmath.gammainc({0}, 0, {1})",
    ),
    sympy.uppergamma: (
        "scipy.special.gamma({0})*scipy.special.gammaincc({0}, {1})",
        "mpmath.gammainc({0}, {1})",
    ),
    sympy.beta: ("scipy.special.beta({0}, {1})", "mpmath.beta({0}, {1})"),
    sympy.binomial: ("scipy.special.binom({0}, {1})", "mpmath.binomial({0}, {1})"),
    sympy.RisingFactorial: ("scipy.special.poch({0}, {1})", "mpmath.rf({0}, {1})"),
    sympy.FallingFactorial: ("scipy.special.poch({0} - {1} + 1, {1})", "mpmath.ff({0}, {1})"),
    sympy.hermite: (
        "numpy.where({0} % 1, numpy.nan, scipy.special.eval_hermite({0}.astype(int), {1}))",
        "mpmath.hermite({0}, {1})",
    ),
    sympy.Ei: ("scipy.special.expi({0})", "mpmath.ei({0})"),
    sympy.Ci: ("scipy.special.sici({0})[1]", "mpmath.ci({0})"),
    sympy.besselj: ("scipy.special.jv({0}, {1})", "mpmath.besselj({0}, {1})"),
    sympy.bessely: ("scipy.special.yv({0}, {1})", "mpmath.bessely({0}, {1})"),
    sympy.besseli: ("scipy.special.iv({0}, {1})", "mpmath.besseli({0}, {1})"),
    sympy.besselk: ("scipy.special.kv({0}, {1})", "mpmath.besselk({0}, {1})"),
    sympy.LambertW: ("scipy.special.lambertw({0}, {1}.astype(int))", "mpmath.lambertw({0}, int({1}))"),
    sympy.legendre: ("scipy.special.eval_legendre({0}, {1})", "mpmath.legendre({0}, {1})"),
    sympy.chebyshevt: ("scipy.special.eval_chebyt({0}, {1})", "mpmath.chebyt({0}, {1})"),
    sympy.chebyshevu: ("scipy.special.eval_chebyu({0}, {1})", "mpmath.chebyu({0}, {1})"),
}
