"""Writes an answer as a Python module with one NumPy function."""

import textwrap
from collections.abc import Callable, Sequence
from typing import Any

import sympy
from sympy import Expr

from cliffsym.answers.sums import RootSum, UniformSum
from cliffsym.expressions.programs.program import Program, leaves_of
from cliffsym.expressions.programs.python_text import as_python
from cliffsym.expressions.residue_sums import SumOfResidues
from cliffsym.expressions.single_roots import Root
from cliffsym.rings.conjugation import is_complex
from cliffsym.sympy_internals.binders import written_args
from cliffsym.writing.code.code_nodes import call, computed_once, item, template
from cliffsym.writing.code.error_sizes import Sizes, keeps_digits, may_lose_digits
from cliffsym.writing.code.helper_sources import builtins_in_use, helper_names, standalone
from cliffsym.writing.code.numpy_forms import POINTS, array_form, from_both_ends, mpmath_form
from cliffsym.writing.code.numpy_printer import NumPyPrinter
from cliffsym.writing.code.scalar_printers import MpmathPrinter, ScalarPrinter
from cliffsym.writing.code.shared_forms import prepared, with_programs
from cliffsym.writing.code.signature import Signature, meaning_of_last_axis, shape_of
from cliffsym.writing.identifiers import identifier
from cliffsym.writing.report import Item, Report, claim_name, distinct_parts, scalars_of
from cliffsym.writing.sharing import integration_variables, rewritten

_RESERVED = {
    *(
        "numpy",
        "scipy",
        "mpmath",
        "functools",
        "math",
        "cmath",
        "contextlib",
        "threading",
        "warnings",
        POINTS,
    ),
    *("abs", "all", "complex", "int", "len", "map", "max", "min", "range", "sum", "zip"),
    *("any", "enumerate", "list", "next", "sorted", "tuple", "float", "isinstance"),
}
_LINE_LENGTH = 100


def as_numpy_code(report: Report, function_name: str) -> str:
    return _Module(Signature.of(report), function_name).source()


def as_function(answer: Any, time: Expr | None = None) -> Callable[..., Any]:
    """The function of the Python format, ready to call."""
    namespace: dict[str, Any] = {}
    exec(as_numpy_code(Report([Item(None, answer)], time=time), "answer"), namespace)
    return namespace["answer"]


class _Module:
    """The public function tries a single point in Python's own numbers, and otherwise works on arrays."""

    def __init__(self, signature: Signature, function_name: str) -> None:
        self._signature, self._report = signature, signature.report
        self._taken = _RESERVED | helper_names()
        self._name = identifier(function_name, self._taken | builtins_in_use())
        self._taken.add(self._name)
        scalars = self._report.scalars
        self._names = {key: identifier(name, self._taken) for key, name in signature.arguments.items()}
        self._arrays = [self._names[symbol] for symbol in signature.parameters]
        self._arguments, self._docstring = list(self._names.values()), self._written_docstring()
        self._values = prepared(scalars)
        is_uniform = any(value.has(UniformSum) for value in self._values)
        self._watched = [
            place
            for place, value in enumerate(self._values)
            if may_lose_digits(value) and not (is_uniform and _is_uniform_entry(value))
        ]
        self._functions: list[str] = []
        self._programs: dict[Program, Expr] = {}
        self._bound, self._count = set[Expr](), 0

    def source(self) -> str:
        computed: list[Expr] = []

        def unknown(program: Program, inputs: list[Expr]) -> list[Expr]:
            computed.extend(value for value in inputs if not value.is_Symbol)
            return [sympy.Dummy() for _ in program.results]

        computed += with_programs(self._values, unknown, self._report.time)
        leaves = leaves_of(*computed)
        if self._watched or not all(leaf.is_Atom for leaf in leaves):
            attempt, converted = self._at_one_point(), self._arrays
        else:
            # A program has its own way with a single point, and converts its own arguments.
            attempt, converted = [], [self._names[x] for x in self._signature.parameters if x in leaves]
        conversions = (f"{name} = as_doubles({name})" for name in converted)
        body = [self._docstring, *attempt, *conversions, *self._on_arrays()]
        return standalone([_function(self._name, self._arguments, body), *self._functions])

    def _at_one_point(self) -> list[str]:
        """The lines that try the quick way; none if the answer holds more than elementary functions."""
        parts = distinct_parts(self._values)
        radicands = (part.base for part in parts if part.is_Pow and not part.exp.is_Integer)
        is_plain = all(base.is_Number and base > 0 for base in radicands) and not any(
            isinstance(part, sympy.log) for part in parts
        )
        is_real = is_plain and not any(map(is_complex, self._values))
        sizes = Sizes.in_doubles()
        checked = keeps_digits([(self._values[place], sizes(self._values[place])) for place in self._watched])
        values = self._with_programs(
            [checked, *self._values], lambda name, inputs: template("{}(*{})", name, inputs)
        )
        try:
            steps, (holds, *codes) = self._steps(
                values, ScalarPrinter(self._names, "math" if is_real else "cmath")
            )
        except NotImplementedError:
            return []

        def array(value: Any, own: list[str]) -> str:
            entries = f"[\n{_listed(own or ['0.0'])}]"
            if not is_real and not any(map(is_complex, scalars_of(value))):
                entries = f"real_if_close({entries})"
            return f"numpy.array({entries}).reshape({shape_of(value)})"

        lines = [f"return {self._result(codes, array)}"]
        lines = [f"if {holds}:", _indented(lines)] if self._watched else lines
        name, found = claim_name("at_one_point", self._taken), claim_name("result", self._taken)
        self._functions.insert(0, _function(name, self._arrays, [*steps, *lines]))
        attempt = [
            "try:",
            f"    {found} = {name}({', '.join(f'float({x})' for x in self._arrays)})",
            f"    if {found} is not None:",
            f"        return {found}",
            "except (ArithmeticError, TypeError, ValueError):",
            "    pass  # The way of arrays has a value here too.",
        ]
        are_numbers = " and ".join(f"isinstance({x}, (float, int))" for x in self._arrays)
        return [f"if {are_numbers}:", _indented(attempt)] if are_numbers else attempt

    def _on_arrays(self) -> list[str]:
        values = list(self._values)
        if self._watched:
            checked = self._without_lost_digits([values[place] for place in self._watched])
            for row, place in enumerate(self._watched):
                values[place] = item(checked, row)
        steps, codes = self._array_steps(values, self._arrays)

        def array(value: Any, own: list[str]) -> str:
            is_real = not any(map(is_complex, scalars_of(value)))
            options = f"[{', '.join(self._arrays)}], {shape_of(value)}, is_real={is_real}"
            return f"stacked([\n{_listed(own or ['0'])}], {options})"

        lines = [*steps, f"return {self._result(codes, array)}"]
        if not any(value.has(sympy.Piecewise) for value in values):
            return lines
        return [
            "# A case is computed at every point, also where it has no value and another one applies.",
            'with numpy.errstate(all="ignore"):',
            _indented(lines),
        ]

    def _without_lost_digits(self, values: list[Expr]) -> Expr:
        """Code for the list of the values. What mpmath has no form for is an argument, in doubles."""
        printer, opaque = MpmathPrinter(self._names), dict[Expr, Expr]()

        def outside(value: Any) -> Any:
            if isinstance(value, SumOfResidues) or all(map(is_known, distinct_parts([value]))):
                return value
            if printer.knows(value):
                return value.func(*map(outside, written_args(value)))
            if value not in opaque:
                opaque[value] = self._new_name(value)
            return opaque[value]

        def is_known(part: Any) -> bool:
            return printer.knows(part) or isinstance(
                part, Root | RootSum | sympy.Sum | SumOfResidues | sympy.Lambda | sympy.Tuple
            )

        values = list(map(outside, values))
        parameters = [*self._signature.parameters, *opaque.values()]
        arguments = [self._names[symbol] for symbol in parameters]
        quick, precise = (claim_name(name, self._taken) for name in ("in_doubles", "in_mpmath"))
        steps, codes = self._array_steps([*values, *map(Sizes.in_doubles(), values)], arguments)
        self._functions.append(_function(quick, arguments, [*steps, _values_and_sizes(codes)]))
        both = rewritten([*values, *map(Sizes.in_mpmath(), values)], mpmath_form)
        steps, codes = self._steps(both, printer)
        self._functions.append(_function(precise, ["mpmath", *arguments], [*steps, _values_and_sizes(codes)]))
        has_time = not opaque and parameters[:1] == [self._report.time]
        given = sympy.Tuple(*self._signature.parameters, *opaque)
        return call("without_lost_digits", template(quick), template(precise), given, template(str(has_time)))

    def _array_steps(self, values: list[Expr], arrays: list[str]) -> tuple[list[str], list[str]]:
        shape = f"{POINTS} = numpy.broadcast_shapes(*map(numpy.shape, [{', '.join(arrays)}]))"
        first = [shape] if any(value.has(RootSum) for value in values) else []
        values = rewritten(values, from_both_ends)
        values = self._with_programs(values, lambda name, inputs: call("evaluated_at", name, *inputs))
        steps, codes = self._steps(rewritten(values, array_form), NumPyPrinter(self._names))
        return first + steps, codes

    def _steps(self, values: list[Expr], printer: Any) -> tuple[list[str], list[str]]:
        """Assignments for what is used twice, and then the code of each value."""
        parts = distinct_parts(values)
        variables = {part for part in parts if part.is_Dummy} | integration_variables(parts)
        bound = variables - self._names.keys() | (variables & self._bound)
        self._bound |= bound
        for variable in sympy.ordered(bound - self._names.keys()):
            self._names[variable] = identifier(variable.name, self._taken)
        # A sum of residues is slow, so it stays in the case that needs it.
        staying: set[Any] = set(bound)
        for part in parts:
            if isinstance(part, SumOfResidues | sympy.Lambda) or not staying.isdisjoint(written_args(part)):
                staying.add(part)
        definitions, values = computed_once(values, self._new_name, staying.__contains__)
        steps = [f"{self._names[symbol]} = {printer.code(value)}" for symbol, value in definitions]
        return steps, list(map(printer.code, values))

    def _new_name(self, _: Expr) -> Expr:
        self._count += 1
        symbol = sympy.Dummy()
        self._names[symbol] = identifier(f"x{self._count}", self._taken)
        return symbol

    def _with_programs(self, values: list[Expr], run: Callable[[Expr, sympy.Tuple], Expr]) -> list[Expr]:
        has_cases = any(value.has(sympy.Piecewise) for value in values)

        def results_of(program: Program, inputs: list[Expr]) -> list[Expr]:
            found = run(self._defined(program), sympy.Tuple(*inputs))
            if has_cases and program.has_call("function_weights"):
                # It goes point by point, so it waits until a case needs it.
                return [
                    template(f"{{}}()[{k}]", template("functools.cache(lambda: {})", found))
                    for k in range(len(program.results))
                ]
            return [item(found, place) for place in range(len(program.results))]

        return with_programs(values, results_of, self._report.time)

    def _defined(self, program: Program) -> Expr:
        """The name of the program's function."""

        def define(parameters: Sequence[str], steps: Sequence[tuple[str, str]], result: str) -> str:
            name = claim_name("sums", self._taken, numbered=True)
            lines = [*(f"{variable} = {code}" for variable, code in steps), f"return {result}"]
            self._functions.append(_function(name, parameters, lines))
            return name

        if program not in self._programs:
            taken = set(self._taken)
            names = [self._names.get(leaf) or identifier("u", taken) for leaf in program.inputs]
            self._programs[program] = template(as_python(program, names, define))
        return self._programs[program]

    def _result(self, codes: list[str], array: Callable[[Any, list[str]], str]) -> str:
        remaining, items = iter(codes), self._report.items
        arrays = [array(item.value, [next(remaining) for _ in scalars_of(item.value)]) for item in items]
        if not self._report.is_mapping:
            return arrays[0]
        return (
            "{\n"
            + _listed([f"{str(i.label)!r}: {code}" for i, code in zip(items, arrays, strict=True)])
            + "}"
        )

    def _written_docstring(self) -> str:
        paragraphs = []
        for label, value, _ in self._report.items:
            shape = ", ".join(["...", *map(str, shape_of(value))])
            label = "The answer" if label is None else label
            paragraphs.append(f"{label}, as an array of shape ({shape}){meaning_of_last_axis(value)}.")
        if self._names:
            paragraphs.append("Arguments may be arrays; the leading axes are their broadcast shape.")
        paragraphs += self._signature.notes(self._names)
        text = "\n\n".join(textwrap.fill(paragraph, _LINE_LENGTH - 10) for paragraph in paragraphs)
        # Names are the user's text, which must not end the string or start an escape.
        lines = (line.encode("unicode_escape").decode().replace('"', r"\"") for line in text.split("\n"))
        return '"""' + "\n".join(lines) + '\n"""'


def _is_uniform_entry(value: Expr) -> bool:
    """Beside its uniform sums, a uniform answer has plain products, which switches add to one another."""
    terms = [term.function if isinstance(term, sympy.Sum) else term for term in sympy.Add.make_args(value)]
    unswitched = sum(not term.has(sympy.Piecewise) for term in terms)
    return value.has(UniformSum) or (unswitched <= 1 and not any(map(may_lose_digits, terms)))


def _values_and_sizes(codes: list[str]) -> str:
    half = len(codes) // 2
    return f"return [\n{_listed(codes[:half])}], [\n{_listed(codes[half:])}]"


def _function(name: str, arguments: Sequence[str], body: Sequence[str]) -> str:
    return f"def {name}({', '.join(arguments)}):\n{_indented(body)}"


def _listed(codes: Sequence[str]) -> str:
    """As many on a line as fit."""
    lines = [""]
    for code in codes:
        lines += [""] if lines[-1] and len(lines[-1] + code) > _LINE_LENGTH - 10 else []
        lines[-1] += f"{code}, "
    return _indented([line.rstrip() for line in lines]) + "\n"


def _indented(lines: Sequence[str]) -> str:
    return textwrap.indent("\n".join(lines), "    ")
