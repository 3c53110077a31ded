"""The words of a stored formula. Files outlive releases: add to these tables, and never change an entry."""

from typing import Any

import sympy
from sympy.matrices.expressions.matexpr import MatrixElement

from cliffsym.answers.special_branches import SpecialValue
from cliffsym.answers.sums import ResidueSum, RootSum, UniformSum
from cliffsym.expressions.branch_cuts import angle_off_cut
from cliffsym.expressions.single_roots import Root
from cliffsym.formulas.scalar_functions import PowerAtZero
from cliffsym.scalars.onset_step import OnsetStep
from cliffsym.scalars.signum import ComplexSign

FORMAT = "cliffsym"
VERSION = 1
DOUBLE_BITS = 53

CONSTANTS = {
    "I": sympy.I,
    "E": sympy.E,
    "pi": sympy.pi,
    "EulerGamma": sympy.EulerGamma,
    "GoldenRatio": sympy.GoldenRatio,
    "Catalan": sympy.Catalan,
    "True": sympy.true,
    "False": sympy.false,
}
_FUNCTION_NAMES = """
    exp log sin cos tan cot sec csc sinh cosh tanh coth sech csch
    asin acos atan acot asec acsc asinh acosh atanh acoth asech acsch atan2
    Abs sign re im arg conjugate floor ceiling sinc Heaviside DiracDelta KroneckerDelta Max Min
    gamma polygamma factorial binomial erf erfc erfi airyai airybi airyaiprime airybiprime
    LambertW Si Ci Ei besselj bessely besseli besselk
"""
FUNCTIONS: dict[str, Any] = {
    **{name: getattr(sympy, name) for name in _FUNCTION_NAMES.split()},
    "ComplexSign": ComplexSign,
    "PowerAtZero": PowerAtZero,
    "OnsetStep": OnsetStep,
}
# Words that are read, but written no more.
FORMER_FUNCTIONS = {"AngleOffCut": angle_off_cut}
RELATIONS: dict[str, Any] = {name: getattr(sympy, name) for name in ("Eq", "Ne", "Lt", "Le", "Gt", "Ge")}
STRUCTURES: dict[str, Any] = {
    **{
        name: getattr(sympy, name) for name in ("And", "Or", "Not", "Lambda", "Integral", "Derivative", "Sum")
    },
    "Piecewise": sympy.Piecewise,
    **{name: getattr(sympy, name) for name in ("Indexed", "IndexedBase", "Idx", "MatrixSymbol")},
    "MatrixElement": MatrixElement,
    "CRootOf": sympy.CRootOf,
    "RootSum": RootSum,
    "Root": Root,
    "ResidueSum": ResidueSum,
    "UniformSum": UniformSum,
    "SpecialValue": SpecialValue,
}
RESERVED = {*CONSTANTS, *FUNCTIONS, *FORMER_FUNCTIONS, *RELATIONS, *STRUCTURES, "sqrt", "Float"}
