"""Gives a plain formula in C its digits back near a divisor that vanishes together with its numerator."""

from collections.abc import Mapping, Sequence

import sympy
from sympy import Expr

from cliffsym.writing.code.c.printer import ANALYTIC, COMPLEX, Code
from cliffsym.writing.code.c.sums import CPrinter
from cliffsym.writing.code.code_nodes import Bracketed
from cliffsym.writing.code.error_sizes import Sizes, may_lose_digits
from cliffsym.writing.report import distinct_parts


def can_be_mended(value: Expr) -> bool:
    """Whether the value may cancel over a divisor, and has a form for complex arguments."""
    parts = distinct_parts([value])
    divides = any(part.is_Pow and part.exp.is_negative and not part.is_number for part in parts)
    kinds = (sympy.Add, sympy.Mul, sympy.Pow, Bracketed, *ANALYTIC)
    return (
        divides and all(part.is_Atom or isinstance(part, kinds) for part in parts) and may_lose_digits(value)
    )


def mended_codes(
    printer: CPrinter, values: Sequence[Expr], names: Mapping[Expr, str], time: Expr | None
) -> list[Code]:
    """The code of the values. Those that can be are watched, and mended at the points that need it."""
    watched = list(dict.fromkeys(filter(can_be_mended, values)))
    codes = printer.codes([*values, *map(Sizes.in_doubles(), watched)], time)
    if not watched:
        return codes
    own, sizes = dict(zip(values, codes, strict=False)), codes[len(values) :]
    symbols = [symbol for symbol in names if any(value.has(symbol) for value in watched)]
    inner = CPrinter({symbol: Code(f"x[{k}]", COMPLEX) for k, symbol in enumerate(symbols)}, set())
    stores = [f"values[{k}] = {code.text};" for k, code in enumerate(inner.formulas(watched))]
    printer.define("static void @at_complex(const @complex *x, @complex *values)", [*inner.lines, *stores])
    printer.longest = max(printer.longest, len(symbols), len(watched))
    at, found, bounds = (printer.new_name() for _ in range(3))
    printer.lines += [
        f"const double {at}[] = {{{', '.join(names[symbol] for symbol in symbols)}}};",
        f"@complex {found}[] = {{{', '.join(own[value].text for value in watched)}}};",
        f"double {bounds}[] = {{{', '.join(size.real.text for size in sizes)}}};",
        f"@mend(@at_complex, {len(symbols)}, {at}, {len(watched)}, {found}, {bounds});",
    ]
    own |= {value: Code(f"{found}[{k}]", COMPLEX) for k, value in enumerate(watched)}
    return [own[value] for value in values]
