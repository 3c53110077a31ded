"""Writes an answer as a Python module with one NumPy function."""

import textwrap
from collections.abc import Callable, Sequence
from typing import Any

import sympy
from sympy import Expr

from cliffsym.answers.sums import RootSum, UniformSum
from cliffsym.expressions.residue_sums import SumOfResidues
from cliffsym.expressions.single_roots import Root
from cliffsym.rings.conjugation import is_complex
from cliffsym.sympy_internals.binders import written_args
from cliffsym.writing.code.code_nodes import call, computed_once, item, template
from cliffsym.writing.code.error_sizes import Sizes, may_lose_digits
from cliffsym.writing.code.helper_sources import builtins_in_use, helper_names, standalone
from cliffsym.writing.code.numpy_forms import POINTS, array_form, from_both_ends, mpmath_form
from cliffsym.writing.code.numpy_printer import NumPyPrinter
from cliffsym.writing.code.scalar_printers import MpmathPrinter, ScalarPrinter
from cliffsym.writing.code.shared_forms import Group, prepared, with_groups
from cliffsym.writing.code.signature import Signature, meaning_of_last_axis, shape_of
from cliffsym.writing.code.textbook_sums import keeps_digits, textbook_sums
from cliffsym.writing.identifiers import identifier
from cliffsym.writing.report import Item, Report, claim_name, distinct_parts, scalars_of
from cliffsym.writing.sharing import integration_variables, rewritten

_RESERVED = {
    *("numpy", "scipy", "mpmath", "functools", "math", "cmath", "warnings", POINTS),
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
        self._groups: dict[Group, Expr] = {}
        self._bound, self._count = set[Expr](), 0

    def source(self) -> str:
        arrays = self._arrays
        body = [
            self._docstring,
            *self._at_one_point(),
            *(f"{name} = numpy.asarray({name}) * 1.0" for name in arrays),
            f"{POINTS} = numpy.broadcast_shapes({', '.join(f'{name}.shape' for name in arrays)})",
            *self._on_arrays(),
        ]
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
        values = with_groups(
            [checked, *self._values], lambda group: textbook_sums(group, self._call(group), sizes, is_plain)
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
        steps, codes = self._array_steps(values)

        def array(value: Any, own: list[str]) -> str:
            is_real = not any(map(is_complex, scalars_of(value)))
            checks = " and ".join(f"numpy.isrealobj({name})" for name in self._arrays) or "True"
            options = f"{POINTS}, {shape_of(value)}, may_be_real={checks if is_real else False}"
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
        steps, codes = self._array_steps([*values, *map(Sizes.in_doubles(), values)])
        if any(value.has(RootSum) for value in values):
            steps.insert(0, f"{POINTS} = numpy.broadcast_shapes(*map(numpy.shape, [{', '.join(arguments)}]))")
        self._functions.append(_function(quick, arguments, [*steps, _values_and_sizes(codes)]))
        both = rewritten([*values, *map(Sizes.in_mpmath(), values)], mpmath_form)
        steps, codes = self._steps(both, printer)
        self._functions.append(_function(precise, ["mpmath", *arguments], [*steps, _values_and_sizes(codes)]))
        has_time = not opaque and parameters[:1] == [self._report.time]
        given = sympy.Tuple(*self._signature.parameters, *opaque)
        return call("without_lost_digits", template(quick), template(precise), given, template(str(has_time)))

    def _array_steps(self, values: list[Expr]) -> tuple[list[str], list[str]]:
        def sums_of(group: Group) -> list[Expr]:
            return [item(self._call(group), place) for place in range(len(group.fractions.tops))]

        values = with_groups(rewritten(values, from_both_ends), sums_of)
        return self._steps(rewritten(values, array_form), NumPyPrinter(self._names))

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

    def _call(self, group: Group) -> Expr:
        """Code for the list of a group's sums, by the runtime's careful way."""
        if group not in self._groups:
            inputs, name = group.fractions.inputs, claim_name("fraction", self._taken, numbered=True)
            taken = self._taken | {"ratio"}
            own = [self._names.get(value) if value.is_Symbol else None for value in inputs]
            names = [word if word and word != "ratio" else identifier("u", taken) for word in own]
            factors, tops = group.fractions.python(names)
            body = [f"return [\n{_listed(factors)}], [\n{_listed(tops)}]"]
            self._functions.append(_function(name, ["ratio", *names], body))
            self._groups[group] = call("inverse_laplace", template(name), group.time, *inputs)
        return self._groups[group]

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
    return _indented([f"{code}," for code in codes]) + "\n"


def _indented(lines: Sequence[str]) -> str:
    return textwrap.indent("\n".join(lines), "    ")
