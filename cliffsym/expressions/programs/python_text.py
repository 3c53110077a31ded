"""A program as Python: as functions for a module, or as one expression for `lambdify`."""

from collections.abc import Callable, Sequence
from itertools import count
from typing import Any

from sympy import Expr

from cliffsym.expressions.laplace.fraction_code import arithmetic_text
from cliffsym.expressions.programs.program import Call, Item, Program, RealPart, Refined, Series, Wide

_LARGEST_WHOLE_DOUBLE = 2**53

# Given parameters, assignments and a result, it writes a function and gives the code that names it.
Define = Callable[[Sequence[str], Sequence[tuple[str, str]], str], str]


def as_python(program: Program, names: Sequence[str], define: Define, prefix: str = "") -> str:
    """`names` are those of the inputs, and the helpers have the prefix."""
    return _Body(program, program.results, names, define, prefix).defined("[{}]")


def as_lambda(program: Program) -> str:
    """A function that takes a module with the helpers, and gives the program."""

    def define(parameters: Sequence[str], steps: Sequence[tuple[str, str]], result: str) -> str:
        assignments = "".join(f"({name} := {code}), " for name, code in steps)
        return f"(lambda {', '.join(parameters)}: [{assignments}{result}][-1])"

    return (
        f"lambda _lib: {as_python(program, [f'_p{n}' for n in range(len(program.inputs))], define, '_lib.')}"
    )


class _Body:
    def __init__(
        self, program: Program, results: Sequence[Expr], names: Sequence[str], define: Define, prefix: str
    ) -> None:
        self._program, self._results, self._names = program, results, names
        self._define, self._prefix, self._uses = define, prefix, program.uses(results)
        self._known: dict[Any, str] = dict(zip(program.inputs, names, strict=True))
        self._steps: list[tuple[str, str]] = []
        self._free_names = (name for number in count(1) if (name := f"x{number}") not in names)

    def defined(self, form: str) -> str:
        result = form.format(", ".join(map(self._code, self._results)))
        return self._define(self._names, self._steps, result)

    def _named(self, code: str) -> str:
        if code.isidentifier():
            return code
        self._steps.append((next(self._free_names), code))
        return self._steps[-1][0]

    def _code(self, value: Expr) -> str:
        if value not in self._known:
            step = self._program.steps.get(value)
            code = self._arithmetic(value, self._code, _double) if step is None else self._step(step)
            is_short = isinstance(step, Item) if value.is_Atom and step is not None else len(code) < 8
            is_shared = self._uses[value] > 1 and not (is_short or value.is_number)
            is_list = isinstance(step, Refined) or isinstance(step, Call) and step.count
            self._known[value] = self._named(code) if is_shared or is_list or isinstance(step, Expr) else code
        return self._known[value]

    def _arithmetic(self, value: Expr, code: Callable[[Expr], str], number: Callable[[Expr], str]) -> str:
        return number(value) if value.is_Rational else arithmetic_text(value, code)

    def _wide(self, value: Expr) -> str:
        if (key := Wide(value)) not in self._known:
            is_given = value in self._program.inputs or value in self._program.steps
            code = (
                self._call("DoubleDouble", self._code(value))
                if is_given
                else self._arithmetic(value, self._wide, self._ratio)
            )
            is_shared = is_given or (self._uses[value] > 1 and not value.is_number)
            self._known[key] = self._named(code) if is_shared else code
        return self._known[key]

    def _ratio(self, number: Expr) -> str:
        is_double = (
            abs(number.p) <= _LARGEST_WHOLE_DOUBLE
            and number.q <= _LARGEST_WHOLE_DOUBLE
            and number.q.bit_count() == 1
        )
        return (
            _double(number) if is_double else self._call("double_double_ratio", hex(number.p), hex(number.q))
        )

    def _call(self, helper: str, *arguments: str) -> str:
        return f"{self._prefix}{helper}({', '.join(arguments)})"

    def _step(self, step: Any) -> str:
        if isinstance(step, Expr):
            return self._code(step)
        if isinstance(step, Item):
            return f"{self._code(step.of)}[{step.place}]"
        if isinstance(step, Wide):
            code = self._wide(step.value)
            return code if step.value.free_symbols else self._call("as_double_double", code)
        inputs = f"[{', '.join(self._names)}]"
        if isinstance(step, RealPart):
            return self._call("real_for", inputs, self._code(step.value))
        if isinstance(step, Refined):
            careful = _Body(self._program, step.careful, self._names, self._define, self._prefix).defined(
                "[{}]"
            )
            return self._call(
                "refined_by",
                careful,
                inputs,
                *(self._named(self._argument(x)) for x in (step.sums, step.bounds)),
            )
        arguments = list(map(self._argument, step.arguments))
        if step.helper == "real":
            return arguments[0]
        return self._call("square_root" if step.helper == "real_root" else step.helper, *arguments)

    def _argument(self, argument: Any) -> str:
        if isinstance(argument, tuple):
            whole = self._program.whole_list(argument)
            return f"[{', '.join(map(self._code, argument))}]" if whole is None else self._code(whole)
        if not isinstance(argument, Series):
            return str(argument) if isinstance(argument, int) else self._code(argument)
        if (function := argument.function) is None:
            return self._prefix + argument.helper
        branch = _Body(function, function.results, ["z", "centre", "parameters"], self._define, self._prefix)
        return f"lambda *given: {self._call(argument.helper, branch.defined('{}'), '*given')}"


def _double(number: Expr) -> str:
    return repr(float(number)).replace("inf", "1e999")
