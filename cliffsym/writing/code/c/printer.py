"""Prints expressions as C statements: on doubles, and on structures where a value may be complex."""

import math
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from functools import reduce
from itertools import count
from typing import Any, NamedTuple

import sympy
from sympy import Expr, S

from cliffsym.answers.sums import ResidueSum, RootSum
from cliffsym.errors import InputError
from cliffsym.expressions.coinciding_roots import denominators
from cliffsym.expressions.laplace.transforms import unexpanded_coefficients
from cliffsym.expressions.single_roots import Root
from cliffsym.formulas.scalar_functions import PowerAtZero
from cliffsym.rings.conjugation import is_complex
from cliffsym.sympy_internals.binders import written_args
from cliffsym.writing.code.code_nodes import Bracketed, Template, template
from cliffsym.writing.code.shared_forms import Group, with_groups
from cliffsym.writing.report import distinct_parts

# In the code that this module writes, it stands for the prefix of the file's own names.
OWN = "@"


def _by_name(names: str) -> dict[type, str]:
    return {getattr(sympy, name): name for name in names.split()}


_ANYWHERE = _by_name("exp sin cos tan sinh cosh tanh atan2")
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
    sympy.KroneckerDelta: "({0} == {1} ? 1.0 : 0.0)",
}
_PARTS = {sympy.re: "{}.re", sympy.im: "{}.im", sympy.Abs: "@abs({})", sympy.arg: "@arg({})"}
_RECIPROCALS = dict(
    zip(_by_name("cot sec csc coth sech csch"), _by_name("tan cos sin tanh cosh sinh"), strict=True)
)


class Code(NamedTuple):
    """A C expression that needs no brackets as an operand."""

    text: str
    is_real: bool = True

    @property
    def complex(self) -> str:
        return f"@number({self.text}, 0)" if self.is_real else self.text

    @property
    def real(self) -> str:
        return self.text if self.is_real else f"@real({self.text}, 0)"


class CPrinter:
    """`lines` gathers the statements that the code of the values rests on."""

    def __init__(self, names: Mapping[Expr, str], taken: set[str]) -> None:
        self.lines: list[str] = []
        self.most_roots = 0
        self._known: dict[Any, Code] = {symbol: Code(name) for symbol, name in names.items()}
        self._taken, self._numbers = taken, count(1)
        self._sums: dict[Expr, tuple[Group, int]] = {}
        self._uses = Counter[Any]()

    def codes(self, values: Sequence[Expr]) -> list[Code]:
        def sums_of(group: Group) -> list[Expr]:
            marks = [template(f"sum {len(self._sums) + place}") for place in range(len(group.fractions.tops))]
            self._sums |= {mark: (group, place) for place, mark in enumerate(marks)}
            return marks

        values = with_groups(values, sums_of)
        self._uses.update(
            [*values, *(inner for part in distinct_parts(values) for inner in written_args(part))]
        )
        return list(map(self._code, values))

    def named(self, code: Code) -> Code:
        if code.text.isidentifier():
            return code
        return Code(self._defined("double" if code.is_real else "@complex", code.text), code.is_real)

    def _defined(self, kind: str, text: str, brackets: str = "") -> str:
        name = self._new_name()
        self.lines.append(f"const {kind} {name}{brackets} = {text};")
        return name

    def _new_name(self) -> str:
        return next(name for number in self._numbers if (name := f"x{number}") not in self._taken)

    def _code(self, value: Any) -> Code:
        if value not in self._known:
            code = self._written(value)
            self._known[value] = self.named(code) if self._uses[value] > 1 and not value.is_Atom else code
        return self._known[value]

    def _written(self, value: Any) -> Code:
        if value in self._sums:
            return self._sum_of_modes(*self._sums[value])
        if isinstance(value, Bracketed):
            return self._code(value.inner)
        if isinstance(value, Template):
            return Code(value.filled(str))
        if value is S.ImaginaryUnit:
            return Code("@number(0, 1)", False)
        if value.is_Atom:
            return Code(_literal(float(value)) if value.is_extended_real else "NAN")
        if value.is_Add:
            return _joined(list(map(self._code, value.args)), " + ", "@add({}, {})", "@add({}, {})")
        if value.is_Mul or value.is_Pow:
            return self._product(value)
        if isinstance(value, sympy.Piecewise):
            return self._cases(value)
        if isinstance(value, RootSum):
            return self._root_sum(value)
        if isinstance(value, Root):
            polynomial, variable, index = value.given
            return Code(f"{self._roots(polynomial, variable, False)[0]}[{int(index)}]", False)
        return self._call(value)

    def _call(self, value: Any) -> Code:
        for kind in type(value).__mro__:
            if kind in _RECIPROCALS:
                return self._product(sympy.Pow(_RECIPROCALS[kind](*value.args), -1, evaluate=False))
            if kind in _ON_REALS:
                return Code(_ON_REALS[kind].format(*(self.named(self._code(x)).real for x in value.args)))
            if kind in _PARTS:
                (code,) = map(self._code, value.args)
                plain = {sympy.re: code.text, sympy.Abs: f"fabs({code.text})"} if code.is_real else {}
                return Code(plain.get(kind) or _PARTS[kind].format(code.complex))
            if kind in (sympy.Max, sympy.Min):
                texts = (self._code(part).real for part in value.args)
                return Code(reduce(f"f{kind.__name__.lower()}({{}}, {{}})".format, texts))
            if kind in (*_ANYWHERE, sympy.log, sympy.sign, sympy.conjugate):
                codes, name = list(map(self._code, value.args)), kind.__name__
                is_real = all(code.is_real for code in codes)
                if is_real and (kind in _ANYWHERE or (kind is sympy.log and value.args[0].is_positive)):
                    return Code(f"{name}({', '.join(code.text for code in codes)})")
                text = f"@{name}({', '.join(code.complex for code in codes)})"
                return Code(f"{text}.re") if is_real and kind is not sympy.log else Code(text, False)
        remedy = "leave out piecewise" if isinstance(value, ResidueSum) else 'use the format "python"'
        raise InputError(f"C has no form for {type(value).__name__}; {remedy}")

    def _product(self, value: Expr) -> Code:
        above, below = [], []
        for factor in sympy.Mul.make_args(value):
            if factor.is_Pow and factor.exp.is_Rational and factor.exp < 0:
                below.append(self._code(sympy.Pow(factor.base, -factor.exp, evaluate=False)))
            else:
                above.append(self._power(*factor.args) if factor is value else self._code(factor))
        top, bottom = (
            _joined(codes, " * ", "@multiply({}, {})", "@scale({}, {})") for codes in (above, below)
        )
        if not below:
            return top
        if top.is_real and bottom.is_real:
            return Code(f"({top.text} / {bottom.text})")
        return Code(f"@divide({top.complex}, {bottom.complex})", False)

    def _power(self, base: Expr, exponent: Expr) -> Code:
        code = self._code(base)
        if exponent == 1:
            return code
        if (
            code.is_real
            and (power := self._code(exponent)).is_real
            and (exponent.is_integer or base.is_nonnegative)
        ):
            return Code(f"sqrt({code.text})" if exponent is S.Half else f"pow({code.text}, {power.text})")
        if exponent.is_Integer and exponent < 2**30:
            return Code(f"@whole_power({code.text}, {exponent})", False)
        if exponent is S.Half:
            return Code(f"@sqrt({code.complex})", False)
        return Code(f"@power({code.complex}, {self._code(exponent).complex})", False)

    def _cases(self, cases: sympy.Piecewise) -> Code:
        pairs = [(self._condition(case.cond), self._code(case.expr)) for case in cases.args]
        pairs += [] if cases.args[-1].cond is S.true else [("1", Code("NAN"))]
        is_real = all(code.is_real for _, code in pairs)
        *firsts, (_, last) = [(test, code.text if is_real else code.complex) for test, code in pairs]
        return Code("(" + "".join(f"{test} ? {text} : " for test, text in firsts) + last + ")", is_real)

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
        left, right = map(self._code, condition.args)
        if condition.rel_op in ("==", "!=") and not (left.is_real and right.is_real):
            return f"@size(@subtract({left.complex}, {right.complex})) {condition.rel_op} 0"
        return f"{left.real} {condition.rel_op} {right.real}"

    def _once(self, key: Any, write: Callable[[], str]) -> str:
        if key not in self._known:
            self._known[key] = Code(write())
        return self._known[key].text

    def _sum_of_modes(self, group: Group, place: int) -> Code:
        factors, tops = group.fractions.factors, group.fractions.tops
        polynomials = [*(factor for factor, _ in factors), *tops]

        def write() -> str:
            layout = [n for factor, power in factors for n in (len(factor) - 1, power)] + [
                0,
                *map(len, tops),
                0,
            ]
            self.most_roots = max(self.most_roots, sum((len(f) - 1) * power for f, power in factors))
            arguments = [
                self._defined("int", "{" + ", ".join(map(str, layout)) + "}", "[]"),
                self._coefficients([c for polynomial in polynomials for c in polynomial]),
                self._code(group.time).complex,
                name := self._new_name(),
            ]
            self.lines += [f"@complex {name}[{len(tops)}];", f"@inverse_laplace({', '.join(arguments)});"]
            return name

        text = f"{self._once(group, write)}[{place}]"
        is_real = all(self._code(part).is_real for part in (group.time, *group.fractions.inputs))
        is_real = is_real and not any(is_complex(c) for polynomial in polynomials for c in polynomial)
        return Code(f"{text}.re") if is_real else Code(text, False)

    def _roots(self, polynomial: Expr, variable: Expr, must_differ: bool) -> tuple[str, int]:
        """The name of the array of the roots, and its length."""
        leading, *lower = reversed(unexpanded_coefficients(polynomial, variable))

        def write() -> str:
            monic, name = self._coefficients([S.One, *(c / leading for c in lower)]), self._new_name()
            self.most_roots = max(self.most_roots, len(lower))
            self.lines.append(f"@complex {name}[{len(lower)}];")
            self.lines.append(f"@sorted_roots({monic}, {len(lower)}, {int(must_differ)}, {name});")
            return name

        return self._once((polynomial, variable, must_differ), write), len(lower)

    def _root_sum(self, total: RootSum) -> Code:
        roots, size = self._roots(
            total.expr, total.variable, bool(denominators(total.fun.expr, total.variable))
        )
        name, index, outer, known = self._new_name(), self._new_name(), self.lines, self._known
        self.lines, self._known = [], known | {total.variable: Code(f"{roots}[{index}]", False)}
        term = self._code(total.fun.expr).complex
        body = [f"    {line}" for line in (*self.lines, f"{name} = @add({name}, {term});")]
        loop = f"for (int {index} = 0; {index} < {size}; {index}++) {{"
        self.lines, self._known = [*outer, f"@complex {name} = {{0, 0}};", loop, *body, "}"], known
        return Code(name, False)

    def _coefficients(self, values: Sequence[Expr]) -> str:
        return self._defined("@wide", "{" + ", ".join(list(map(self._wide, values))) + "}", "[]")

    def _wide(self, value: Any) -> str:
        """Code for the value in double-doubles."""
        if value.is_Rational or value.is_Float:
            exact = sympy.Rational(value)
            high = float(exact)
            low = float(Fraction(exact.p, exact.q) - Fraction(high)) if math.isfinite(high) else 0.0
            return f"@wide_real({_literal(high)}, {_literal(low)})"
        if value.is_Add or value.is_Mul or (value.is_Pow and value.exp.is_Integer):
            return self._once(("wide", value), lambda: self._defined("@wide", self._wide_arithmetic(value)))
        return f"@widen({self._code(value).complex})"

    def _wide_arithmetic(self, value: Any) -> str:
        if value.is_Pow and value.exp < 0:
            return f"@wide_divide({self._wide(S.One)}, {self._wide(1 / value)})"
        if value.is_Pow:
            return f"@wide_power({self._wide(value.base)}, {value.exp})"
        if value.is_Mul and value.args[0] is S.NegativeOne:
            return f"@wide_negate({self._wide(value.func(*value.args[1:]))})"
        operation = "@wide_add({}, {})" if value.is_Add else "@wide_multiply({}, {})"
        return reduce(operation.format, list(map(self._wide, value.args)))


def _joined(codes: Sequence[Code], operator: str, of_complex: str, of_mixed: str) -> Code:
    """A sum or a product. `of_mixed` joins that of the real terms with that of the others."""
    reals, others = ([code.text for code in codes if code.is_real is kind] for kind in (True, False))
    real = Code(f"({operator.join(reals)})" if len(reals) > 1 else reals[0] if reals else "1.0")
    if not others:
        return real
    text = reduce(of_complex.format, others)
    return Code(
        of_mixed.format(real.complex if of_mixed == of_complex else real.text, text) if reals else text, False
    )


def _literal(number: float) -> str:
    text = repr(number).replace("inf", "HUGE_VAL")
    return f"({text})" if text.startswith("-") else text
