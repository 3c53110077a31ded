"""Prints sums over roots and sums of residues as C, among the formulas that hold them."""

import math
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from fractions import Fraction
from functools import reduce
from typing import Any

import sympy
from sympy import Expr, S

from cliffsym.answers.sums import RootSum
from cliffsym.expressions.coinciding_roots import denominators
from cliffsym.expressions.laplace.transforms import unexpanded_coefficients
from cliffsym.expressions.programs.program import (
    Call,
    Item,
    Program,
    RealPart,
    Refined,
    Series,
    Wide,
    operands,
)
from cliffsym.expressions.single_roots import Root
from cliffsym.sympy_internals.binders import written_args
from cliffsym.writing.code.c.helpers import Parameter, prototype_of
from cliffsym.writing.code.c.printer import ATOM, COMPLEX, REAL, Code, FormulaPrinter, literal
from cliffsym.writing.code.shared_forms import with_programs
from cliffsym.writing.report import distinct_parts

WIDE, COMPLEX_WIDE = "@wide", "@complex_wide"

# As TOLERATED_ROUNDINGS of the runtime.
_TOLERATED_ROUNDINGS = "2e4"
# The text for a real argument, and for a complex one, with the types that they give.
_BY_TYPE = {
    "abs": (("fabs({})", REAL), ("@size({})", REAL)),
    "real": (("{}", REAL), ("@re({})", REAL)),
    "real_root": (("sqrt({})", REAL), ("@sqrt({})", COMPLEX)),
    "square_root": (("@sqrt({})", COMPLEX),) * 2,
    "to_double": (("{}.high", REAL), ("@to_double({})", COMPLEX)),
}


class CPrinter(FormulaPrinter):
    """`functions` gathers the head and the lines of each that is called, beside those of the runtime."""

    def __init__(self, names: Mapping[Expr, Code], taken: set[str]) -> None:
        super().__init__(names, taken)
        self.longest, self.functions = 1, list[tuple[str, Sequence[str]]]()
        self._steps: dict[Expr, tuple[Any, Program]] = {}
        self._series: dict[Series, str] = {}
        self._roots = Program()

    def codes(self, values: Sequence[Expr], time: Expr | None) -> list[Code]:
        def results_of(program: Program, inputs: list[Expr]) -> Sequence[Expr]:
            self._take(program)
            self._steps |= {
                x: (value, program) for x, value in zip(program.inputs, inputs, strict=True) if value != x
            }
            self._uses.update(inner for part in distinct_parts(inputs) for inner in written_args(part))
            self._uses.subtract(
                {
                    *program.results,
                    *(x for part in distinct_parts(program.results) for x in written_args(part)),
                }
            )
            return program.results

        return self.formulas(with_programs(values, results_of, time))

    def define(self, head: str, lines: Sequence[str]) -> None:
        self.functions.append((head, lines))

    def _take(self, program: Program) -> None:
        self._steps |= {name: (step, program) for name, step in program.steps.items()}
        self._uses += program.uses()

    def _written(self, value: Any) -> Code:
        if value in self._steps:
            return self._step(*self._steps[value])
        if isinstance(value, RootSum):
            return self._root_sum(value)
        if isinstance(value, Root):
            polynomial, variable, index = value.given
            return self._sorted_roots(polynomial, variable, False)[int(index)]
        return super()._written(value)

    def _step(self, step: Any, program: Program) -> Code:
        if isinstance(step, Expr):
            return self._code(step)
        if isinstance(step, Item):
            whole = self._code(step.of)
            return self._known.get(step) or Code(f"{whole.text}[{step.place}]", whole.kind)
        if isinstance(step, Wide):
            return self._wide(step.value)
        if isinstance(step, RealPart):
            code = self._code(step.value)
            is_real = all(
                self._code(x).is_real for x in program.inputs if not x.is_Symbol or x in self._steps
            )
            return Code(f"@re({code.text})") if is_real and not code.is_real else code
        if isinstance(step, Refined):
            return self._refined(step, program)
        if step.helper not in _BY_TYPE:
            return self._helper(step, program)
        code = self._code(step.arguments[0])
        form, kind = _BY_TYPE[step.helper][code.kind not in (REAL, WIDE)]
        return Code(form.format(code.text), kind, code.rank if form == "{}" else ATOM)

    def _helper(self, call: Call, program: Program) -> Code:
        """The prototype says which arguments are lengths, and which type each array has."""
        helper = call.helper.removeprefix("numpy.")
        values = (
            x
            for argument in call.arguments
            for x in (argument if isinstance(argument, tuple) else [argument])
        )
        are_real = [self._code(value).is_real for value in values if isinstance(value, Expr)]
        # The real helper has no Newton's form.
        are_real.append(helper != "mode_weights" or call.arguments[-1] > 0)
        helper = f"complex_{helper}" if not all(are_real) and prototype_of(f"complex_{helper}") else helper
        prototype, arguments, texts = prototype_of(helper), list(call.arguments), []
        assert prototype is not None
        for parameter in prototype.parameters:
            if parameter.kind == "int" and parameter.name.partition("_")[0] == "n":
                self.longest = max(self.longest, len(arguments[0]))
                texts.append(str(len(arguments[0])))
            elif parameter.name == "out":
                texts.append(name := self.new_name())
                self.lines += [f"{parameter.kind} {name}[{call.count}];", f"@{helper}({', '.join(texts)});"]
                return Code(name, parameter.kind)
            else:
                texts.append(self._argument(arguments.pop(0), parameter, program))
        return Code(f"@{helper}({', '.join(texts)})", prototype.result)

    def _argument(self, argument: Any, parameter: Parameter, program: Program) -> str:
        if isinstance(argument, Series):
            return self._series_name(argument)
        if not isinstance(argument, tuple):
            return (
                str(argument)
                if isinstance(argument, int)
                else _converted(self._code(argument), parameter.kind)
            )
        if not argument:
            return "0"
        whole = program.whole_list(argument)
        if whole is not None and self._code(whole).kind == parameter.kind:
            return self._code(whole).text
        if (key := (parameter.kind, argument)) not in self._known:
            texts = [_converted(self._code(value), parameter.kind) for value in argument]
            self._known[key] = Code(self._defined(parameter.kind, f"{{{', '.join(texts)}}}", "[]"))
        return self._known[key].text

    def _refined(self, step: Refined, program: Program) -> Code:
        sums, tests = [], []
        for place, value in enumerate(step.sums):
            code = self._code(value)
            sums.append(Code(self.new_name(), code.kind))
            self.lines.append(f"{code.kind} {sums[-1].text} = {code.text};")
            self._known[Item(program.let(step), place)] = sums[-1]
        for total, bound in zip(sums, step.bounds, strict=True):
            size = f"{'fabs' if total.is_real else '@size'}({total.text})"
            tests.append(f"{self._code(bound).real.text} <= {_TOLERATED_ROUNDINGS} * {size}")
        self.lines.append("/* If rounding may have taken too many digits, use double-doubles. */")
        with self._block(f"if (!({' && '.join(tests)}))"):
            for total, value in zip(sums, step.careful, strict=True):
                text = _converted(self._code(value), total.kind)
                self.lines.append(f"{total.text} = {text};")
        return sums[0]

    @contextmanager
    def _block(self, head: str) -> Iterator[None]:
        outer, known = self.lines, self._known
        self.lines, self._known = [], dict(known)
        yield
        self.lines, self._known = [*outer, f"{head} {{", *(f"    {line}" for line in self.lines), "}"], known

    def _series_name(self, series: Series) -> str:
        if (program := series.function) is None:
            return f"@{series.helper}"
        if series not in self._series:
            words, number = ("z", "centre", "parameters"), len(self._series) + 1
            own = CPrinter(
                {x: Code(word, COMPLEX) for x, word in zip(program.inputs, words, strict=True)}, set()
            )
            own._take(program)
            result, given = own._code(program.results[0]).text, "const @complex *parameters"
            self._series[series] = name = f"@series{number}"
            self.define(
                f"static @complex @function{number}(@complex z, @complex centre, {given})",
                ["(void)centre, (void)parameters;", *own.lines, f"return {result};"],
            )
            self.define(
                f"static int {name}({given}, int m, const @complex *x, @complex *sum)",
                [f"return @{series.helper}(@function{number}, parameters, m, x, sum);"],
            )
        return self._series[series]

    def _sorted_roots(self, polynomial: Expr, variable: Expr, must_differ: bool) -> list[Code]:
        leading, *lower = reversed(unexpanded_coefficients(polynomial, variable))
        monic = [self._roots.let(Wide(c / leading)) for c in (leading, *lower)]
        roots = self._roots.items(len(lower), "sorted_roots", monic, int(must_differ))
        self._take(self._roots)
        return list(map(self._code, roots))

    def _root_sum(self, total: RootSum) -> Code:
        roots = self._sorted_roots(
            total.expr, total.variable, bool(denominators(total.fun.expr, total.variable))
        )
        name, index = self.new_name(), self.new_name()
        self.lines.append(f"@complex {name} = 0.0;")
        with self._block(f"for (int {index} = 0; {index} < {len(roots)}; {index}++)"):
            self._known[total.variable] = Code(roots[0].text.replace("[0]", f"[{index}]"), COMPLEX)
            term = self._code(total.fun.expr).text
            self.lines.append(f"{name} += {term};")
        return Code(name, COMPLEX)

    def _wide(self, value: Any) -> Code:
        """Code for the value in double-doubles."""
        if (key := Wide(value)) not in self._known:
            code = self._wide_written(value)
            is_shared = self._uses[value] > 1 and not value.is_Number
            self._known[key] = self.named(code) if is_shared else code
        return self._known[key]

    def _wide_written(self, value: Any) -> Code:
        if value.is_Rational or value.is_Float:
            exact = sympy.Rational(value)
            high = float(exact)
            low = float(Fraction(exact.p, exact.q) - Fraction(high)) if math.isfinite(high) else 0.0
            return Code(f"@widen({literal(high).text}, {literal(low).text})", WIDE)
        if not operands(value):
            code = self._code(value)
            return (
                Code(f"@widen({code.text}, 0)", WIDE)
                if code.is_real
                else Code(f"@complex_widen({code.text})", COMPLEX_WIDE)
            )
        if value.is_Pow and value.exp < 0:
            return _wide_operation("invert", self._wide(1 / value))
        if value.is_Pow:
            half = self._known[Wide(value.base ** (value.exp // 2))] = self.named(
                self._wide(value.base ** (value.exp // 2))
            )
            codes = [half, half, *[self._wide(value.base)] * int(value.exp % 2)]
        elif value.is_Mul and value.args[0] is S.NegativeOne:
            return _wide_operation("negate", self._wide(sympy.Mul(*value.args[1:])))
        else:
            codes = sorted(map(self._wide, value.args), key=lambda code: code.kind != WIDE)
        return reduce(lambda x, y: _wide_operation("add" if value.is_Add else "multiply", x, y), codes)


def _wide_operation(name: str, *codes: Code) -> Code:
    kind = WIDE if all(code.kind == WIDE for code in codes) else COMPLEX_WIDE
    return Code(f"{kind}_{name}({', '.join(_converted(code, kind) for code in codes)})", kind)


def _converted(code: Code, kind: str) -> str:
    if kind == COMPLEX_WIDE and code.kind == WIDE:
        return f"@from_real({code.text})"
    return code.real.text if kind == REAL else code.text
