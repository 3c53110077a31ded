"""One run of the command, from its options to its result."""

from argparse import Namespace
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

import sympy

from cliffsym.answers.answer import Form
from cliffsym.command.arguments import CODE_FORMATS, SYSTEMS, WITH_UNIFORM_FORM
from cliffsym.command.catalogue import COMMANDS
from cliffsym.command.input_reader import read_inputs
from cliffsym.command.inputs import Inputs
from cliffsym.command.plotting import check_plottable, picture
from cliffsym.command.reports.algebra import algebra_report
from cliffsym.command.reports.answers import ANSWERS
from cliffsym.command.reports.assumptions import with_defined_input
from cliffsym.command.request import Request, rounded
from cliffsym.command.result import Result
from cliffsym.command.sources import File
from cliffsym.explanation.by_modes import in_modes
from cliffsym.reading.equations.reader import Equations
from cliffsym.syntax.greek_pairs import paired_name
from cliffsym.writing.answer_formats import written
from cliffsym.writing.display.plain import conditions_sentence
from cliffsym.writing.report import Report

# A file has no terminal to fit.
_FILE_WIDTH = 100


def run(options: Namespace, files: Mapping[str, File], announce: Callable[[str], Any]) -> Result:
    drawing, reading = b"", ""
    remarks: list[str] = []
    if options.command == "algebra":
        announce("finding the spinor representation")
        report = algebra_report(options.p, options.q)
    else:
        announce("reading the input")
        inputs = read_inputs(options, files)
        reading = "\n".join(inputs.readings)
        remarks += inputs.remarks
        if options.command == "exp" and inputs.time in inputs.subject.free_symbols:
            remarks.append(f"Note: the input depends on {inputs.time}, so this does not solve x' = A*x.")
        if options.plot:
            check_plottable(inputs)
        request = Request(inputs, options, _form(options, inputs), announce)
        report = ANSWERS[options.command](request)
        if request.form is Form.GENERIC:
            moving = inputs.time if options.command in SYSTEMS else None
            report = replace(report, conditions=with_defined_input(report.conditions, request.given, moving))
        if options.plot:
            plain = Namespace(
                **vars(options) | {"format": "text", "explain": False, "powers": False, "modes": False}
            )
            accurate = ANSWERS[options.command](Request(inputs, plain, _accurate_form(inputs), announce))
            announce("drawing the plot")
            drawing = picture(accurate, options.plot, options.range or _one_period(inputs))
        if options.modes:
            announce("finding the modes")
            report = in_modes(report)
        if options.digits:
            announce("finding the decimals")
            report = _in_decimals(report, options.digits, options.explain)
    announce("writing the answer")
    if options.arguments is not None:
        report = replace(report, arguments=[*map(paired_name, options.arguments)])
    name = options.name or COMMANDS[options.command].function
    text = written(report, options.format, name, _FILE_WIDTH if options.output else None)
    if options.format == "sympy" and (report.conditions or report.proviso):
        remarks.append(conditions_sentence(report.conditions, report.proviso))
    return Result(text, "\n".join(remarks), drawing, reading)


def _one_period(inputs: Inputs) -> tuple[float, float] | None:
    period = inputs.at_values(inputs.beside.get("period"))
    return None if period is None else (0, float(period))


def _form(options: Namespace, inputs: Inputs) -> Form:
    is_code = options.format in CODE_FORMATS and options.command in WITH_UNIFORM_FORM
    if is_code and not (options.piecewise or options.uniform):
        return _accurate_form(inputs)
    return Form.chosen(options.piecewise, options.uniform)


def _accurate_form(inputs: Inputs) -> Form:
    """A condition at infinity picks out modes, which the uniform form does not tell apart."""
    places = inputs.subject.conditions if isinstance(inputs.subject, Equations) else ()
    return Form.GENERIC if any(place.has(sympy.oo, -sympy.oo) for place in places) else Form.UNIFORM


def _in_decimals(report: Report, digits: int, is_derivation: bool) -> Report:
    """In a derivation, only the answer after its last caption is rounded."""
    captioned = [place for place, item in enumerate(report.items) if item.caption]
    start = max(captioned, default=0) if is_derivation else 0
    answers = [item._replace(value=rounded(item.value, digits)) for item in report.items[start:]]
    return replace(report, items=[*report.items[:start], *answers])
