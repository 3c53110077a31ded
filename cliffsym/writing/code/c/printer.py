"""Prints formulas as C statements: on doubles, and on complex numbers where a value may be one."""

from collections import Counter
from collections.abc import Mapping, Sequence
from functools import reduce
from itertools import count
from typing import Any, NamedTuple

import sympy
from sympy import Expr, S

from cliffsym.answers.sums import ResidueSum
from cliffsym.errors import InputError
from cliffsym.formulas.scalar_functions import PowerAtZero
from cliffsym.sympy_internals.binders import written_args
from cliffsym.writing.code.code_nodes import Bracketed, is_call
from cliffsym.writing.report import distinct_parts

REAL, COMPLEX = "double", "@complex"
SUM, PRODUCT, ATOM = range(3)

_MOST_FACTORS = 6


def _by_name(names: str) -> dict[type, str]:
    return {getattr(sympy, name): name for name in names.split()}


_ANYWHERE = _by_name("exp sin cos tan sinh cosh tanh")
_ON_REALS = {
    **{
        kind: f"{name}({{0}})" for kind, name in _by_name("asin acos atan asinh acosh atanh erf erfc").items()
    },
    sympy.gamma: "tgamma({0})",
    sympy.factorial: "tgamma({0} + 1)",
    sympy.floor: "floor({0})",
    sympy.ceiling: "ceil({0})",
    sympy.Mod: "({0} - {1} * floor({0} / {1}))",
    sympy.sinc: "({0} == 0 ? 1.0 : sin({0}) / {0})",
    sympy.Heaviside: "({0} > 0 ? 1.0 : {0} < 0 ? 0.0 : {0} == 0 ? {1} : NAN)",
    PowerAtZero: "({0} == {1} ? 1.0 : {0} > {1} || ({0} >= 0 && {0} == floor({0})) ? 0.0 : NAN)",
    sympy.KroneckerDelta: "({0} == {1} ? 1.0 : 0.0 * ({0} - {1}))",
}
_PARTS = {sympy.re: "@re({})", sympy.im: "@im({})", sympy.Abs: "@abs({})", sympy.arg: "@arg({})"}
_RECIPROCALS = dict(
    zip(_by_name("cot sec csc coth sech csch"), _by_name("tan cos sin tanh cosh sinh"), strict=True)
)
ANALYTIC = (*_ANYWHERE, *_RECIPROCALS, sympy.log)


class Code(NamedTuple):
    """A C expression, its type, and how tightly it binds."""

    text: str
    kind: str = REAL
    rank: int = ATOM

    @property
    def is_real(self) -> bool:
        return self.kind == REAL

    @property
    def real(self) -> "Code":
        """NAN if it is not."""
        return self if self.is_real else Code(f"@real({self.text}, 0)")

    def at(self, rank: int) -> str:
        return self.text if self.rank >= rank else f"({self.text})"


class FormulaPrinter:
    """`lines` gathers the statements that the code of the values rests on."""

    def __init__(self, names: Mapping[Expr, Code], taken: set[str]) -> None:
        self.lines: list[str] = []
        self._known: dict[Any, Code] = dict(names)
        self._taken, self._numbers = taken, count(1)
        self._uses = Counter[Any]()

    def formulas(self, values: Sequence[Expr]) -> list[Code]:
        self._uses.update([*values, *(x for part in distinct_parts(values) for x in written_args(part))])
        return list(map(self._code, values))

    def named(self, code: Code) -> Code:
        is_plain = code.rank == ATOM and "(" not in code.text
        return code if is_plain else Code(self._defined(code.kind, code.text), code.kind)

    def _defined(self, kind: str, text: str, brackets: str = "") -> str:
        name = self.new_name()
        self.lines.append(f"const {kind} {name}{brackets} = {text};")
        return name

    def new_name(self) -> str:
        return next(name for number in self._numbers if (name := f"x{number}") not in self._taken)

    def _code(self, value: Any) -> Code:
        if value not in self._known:
            code = self._written(value)
            is_negation = value.is_Mul and len(value.args) == 2 and value.args[0] is S.NegativeOne
            is_shared = self._uses[value] > 1 and not is_negation and not value.is_Number
            self._known[value] = self.named(code) if is_shared else code
        return self._known[value]

    def _written(self, value: Any) -> Code:
        if isinstance(value, Bracketed):
            return self._code(value.inner)
        if is_call(value, "abs"):
            code = self._code(value.args[1])
            return Code(f"{'fabs' if code.is_real else '@size'}({code.text})")
        if value is S.ImaginaryUnit:
            return Code("@number(0, 1)", COMPLEX)
        if value.is_Atom:
            return literal(float(value)) if value.is_extended_real else Code("NAN")
        if value.is_Add:
            terms = sorted(map(self._code, value.args), key=lambda code: code.text.startswith("-"))
            return Code(
                " + ".join(code.at(PRODUCT) for code in terms).replace("+ -", "- "), _kind(terms), SUM
            )
        if value.is_Mul or value.is_Pow:
            return self._product(value)
        return self._cases(value) if isinstance(value, sympy.Piecewise) else self._call(value)

    def _call(self, value: Any) -> Code:
        for kind in type(value).__mro__:
            if kind in _RECIPROCALS:
                return self._product(sympy.Pow(_RECIPROCALS[kind](*value.args), -1, evaluate=False))
            if kind in _ON_REALS:
                return Code(
                    _ON_REALS[kind].format(*(self.named(self._code(x).real).at(ATOM) for x in value.args))
                )
            if kind in _PARTS:
                (code,) = map(self._code, value.args)
                plain = {sympy.re: code, sympy.Abs: Code(f"fabs({code.text})")} if code.is_real else {}
                return plain.get(kind) or Code(_PARTS[kind].format(code.text))
            if kind in (sympy.Max, sympy.Min):
                texts = (self._code(part).real.text for part in value.args)
                return Code(reduce(f"@{kind.__name__.lower()}({{}}, {{}})".format, texts))
            if kind in (*_ANYWHERE, sympy.atan2, sympy.log, sympy.sign, sympy.conjugate):
                codes, name = list(map(self._code, value.args)), kind.__name__
                text, is_real = f"{name}({', '.join(code.text for code in codes)})", _kind(codes) == REAL
                if is_real and (kind in _ANYWHERE or (kind is sympy.log and value.args[0].is_positive)):
                    return Code(text)
                if is_real and kind is sympy.atan2:
                    # Adding 0 takes the sign off a zero, which would choose the other side of the cut.
                    return Code(f"atan2({codes[0].text} + 0.0, {codes[1].text} + 0.0)")
                return (
                    Code(f"@re(@{text})") if is_real and kind is not sympy.log else Code(f"@{text}", COMPLEX)
                )
        subject = (
            f"residues of {value.parts[0].expr}" if isinstance(value, ResidueSum) else type(value).__name__
        )
        raise InputError(f'C has no form for {subject}; use the format "python"')

    def _product(self, value: Expr) -> Code:
        above, below, sign, is_imaginary = [], [], "", False
        for factor in sympy.Mul.make_args(value):
            if factor.is_Number and factor.is_negative:
                factor, sign = -factor, "-"
            if factor is S.ImaginaryUnit:
                is_imaginary = True
            elif factor.is_Pow and factor.exp.is_Rational and factor.exp < 0:
                below.append(
                    self._code(
                        sympy.Pow(factor.base, -factor.exp, evaluate=False)
                        if factor.exp != -1
                        else factor.base
                    )
                )
            elif factor is not S.One:
                above.append(self._power(*factor.args) if factor is value else self._code(factor))
        if len(above) == 1 and not (below or sign or is_imaginary):
            return above[0]
        texts = [code.at(ATOM if code.text.startswith("-") else PRODUCT) for code in above] or ["1.0"]
        text, kind = (
            sign + " / ".join([" * ".join(texts), *(code.at(ATOM) for code in below)]),
            _kind(above + below),
        )
        if not is_imaginary:
            return Code(text, kind, PRODUCT)
        return (
            Code(f"@number(0, {text})", COMPLEX)
            if kind == REAL
            else Code(f"{text} * @number(0, 1)", kind, PRODUCT)
        )

    def _power(self, base: Expr, exponent: Expr) -> Code:
        code = self._code(base)
        if exponent.is_Integer and 0 < exponent <= _MOST_FACTORS:
            self._known[base] = code = self.named(code)
            return Code(" * ".join([code.text] * int(exponent)), code.kind, PRODUCT)
        power = self._code(exponent)
        if code.is_real and power.is_real and (exponent.is_integer or base.is_nonnegative):
            return Code(f"sqrt({code.text})" if exponent is S.Half else f"pow({code.text}, {power.text})")
        if exponent.is_Integer and exponent < 2**30:
            return Code(f"@whole_power({code.text}, {exponent})", COMPLEX)
        return Code(
            f"@sqrt({code.text})" if exponent is S.Half else f"@power({code.text}, {power.text})", COMPLEX
        )

    def _cases(self, cases: sympy.Piecewise) -> Code:
        pairs = [(self._condition(case.cond), self._code(case.expr)) for case in cases.args]
        *firsts, (_, last) = pairs if cases.args[-1].cond is S.true else [*pairs, ("1", Code("(double)NAN"))]
        text = "".join(f"{test} ? {code.text} : " for test, code in firsts) + last.text
        return Code(f"({text})", _kind([code for _, code in pairs]))

    def _condition(self, condition: Any) -> str:
        if condition in (S.true, S.false):
            return str(int(bool(condition)))
        if isinstance(condition, sympy.And | sympy.Or):
            operator = " && " if isinstance(condition, sympy.And) else " || "
            return f"({operator.join(map(self._condition, condition.args))})"
        if not condition.is_Relational:
            raise InputError(
                f'C has no form for the condition {str(condition)[:60]}; use the format "python"'
            )
        left, right = (
            self._code(x) if condition.rel_op in ("==", "!=") else self._code(x).real for x in condition.args
        )
        return f"{left.text} {condition.rel_op} {right.text}"


def literal(number: float) -> Code:
    text = repr(number).replace("inf", "HUGE_VAL")
    return Code(text, REAL, PRODUCT if text.startswith("-") else ATOM)


def _kind(codes: Sequence[Code]) -> str:
    return REAL if all(code.is_real for code in codes) else COMPLEX
