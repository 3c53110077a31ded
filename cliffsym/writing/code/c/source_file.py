"""Writes an answer as one C99 file that needs only libm."""

import re
import textwrap
from collections.abc import Sequence
from typing import Any

from cliffsym.answers.sums import UniformSum
from cliffsym.errors import InputError
from cliffsym.rings.conjugation import is_complex
from cliffsym.writing.code.c.helpers import OWN, blocks_for
from cliffsym.writing.code.c.names import as_comment, function_name, parameter_name
from cliffsym.writing.code.c.plain_formulas import mended_codes
from cliffsym.writing.code.c.printer import Code
from cliffsym.writing.code.c.sums import CPrinter
from cliffsym.writing.code.error_sizes import may_lose_digits
from cliffsym.writing.code.shared_forms import prepared
from cliffsym.writing.code.signature import Signature, meaning_of_last_axis, shape_of
from cliffsym.writing.report import Report, scalars_of

_LINE_LENGTH = 110


def as_c_code(report: Report, name: str) -> str:
    signature, function = Signature.of(report), function_name(name)
    report, prefix = signature.report, function.rstrip("_") + "_"
    for symbol in (symbol for symbol in signature.parameters if symbol.is_real is False):
        raise InputError(f"C takes real arguments, and {symbol} is not real; write it as x + I*y")
    outputs, taken = ([], {function}) if report.is_mapping else (["out"], {function, "out"})
    names = {symbol: parameter_name(word, taken, prefix) for symbol, word in signature.parameters.items()}
    outputs = outputs or [parameter_name(str(item.label), taken, prefix) for item in report.items]

    printer, values = CPrinter({s: Code(word) for s, word in names.items()}, taken), prepared(report.scalars)
    codes, arguments = (
        iter(mended_codes(printer, values, names, report.time)),
        [f"double {word}" for word in names.values()],
    )
    notes = [f"{function} stands for {name}."] if function != name else []
    for item, output in zip(report.items, outputs, strict=True):
        scalars = scalars_of(item.value)
        is_real = not any(map(is_complex, scalars))
        arguments.append(f"double {'' if is_real else '_Complex '}*{output}")
        _store(printer, [next(codes) for _ in scalars] or [Code("0.0")], output, is_real)
        notes.append(f"{output} gets {_described(item.value)}.")
    notes += signature.notes(names)
    if any(may_lose_digits(value) and not value.has(UniformSum) for value in values):
        notes.append(
            "This is the plain formula. The uniform form is quicker and more accurate where terms cancel."
        )

    used = set(re.findall(rf"(?<![\w{OWN}.])\w+", "\n".join(printer.lines)))
    lines = [*(f"(void){word};" for word in names.values() if word not in used), *printer.lines]
    head = f"void {function}({', '.join(arguments)})"
    declaration = f'#ifdef __cplusplus\nextern "C"\n#endif\n{head};'
    own = [f"{start}\n{{\n{_laid_out(body)}\n}}" for start, body in (*printer.functions, (head, lines))]
    code = "\n\n".join(["#include <math.h>", declaration, *blocks_for("".join(own), printer.longest), *own])
    return f"{_comment(notes)}\n\n{code.replace(OWN, prefix)}"


def _store(printer: CPrinter, codes: Sequence[Code], output: str, is_real: bool) -> None:
    """A real answer may pass through complex values. An entry that ends up complex is NAN."""
    size = "0"
    if is_real and not all(code.is_real for code in codes):
        named = {code: printer.named(code) for code in dict.fromkeys(codes) if not code.is_real}
        codes = [named.get(code, code) for code in codes]
        sizes = (f"fabs(@re({code.text}))" for code in named.values())
        size = printer.named(Code(" + ".join(sizes))).text
    for place, code in enumerate(codes):
        if is_real:
            printer.lines.append(
                f"{output}[{place}] = {code.text if code.is_real else f'@real({code.text}, {size})'};"
            )
        else:
            # In C++ the file's own complex type is another one than that of the output.
            printer.lines.append(f"((@complex *){output})[{place}] = {code.text};")


def _described(value: Any) -> str:
    shape = shape_of(value)
    size = " x ".join(map(str, shape))
    return (
        f"{size} numbers{', row by row' * (len(shape) > 1)}{meaning_of_last_axis(value)}"
        if shape
        else "one number"
    )


def _comment(notes: Sequence[str]) -> str:
    notes = ["Written by cliffsym. It needs only libm. Do not compile it with -ffast-math.", *notes]
    lines = (line for note in notes for line in textwrap.wrap(as_comment(note), _LINE_LENGTH))
    return "/* " + "\n * ".join(lines) + "\n */"


def _laid_out(lines: Sequence[str]) -> str:
    """Declarations of one type share a line while they fit, and a long line is broken."""
    joined = [""]
    for line in lines:
        kind = re.match(r" *const \S+ ", line)
        if (
            kind
            and joined[-1].startswith(kind[0])
            and len(joined[-1] + line) - len(kind[0]) < _LINE_LENGTH - 4
        ):
            joined[-1] = f"{joined[-1][:-1]}, {line[kind.end() :]}"
        else:
            joined.append(line)
    wrapper = textwrap.TextWrapper(
        _LINE_LENGTH, "    ", " " * 12, break_long_words=False, break_on_hyphens=False
    )
    return "\n".join(map(wrapper.fill, joined[1:]))
