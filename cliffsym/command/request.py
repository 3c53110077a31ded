"""One answer that the command is asked for."""

from argparse import Namespace
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import sympy
from sympy import Expr

from cliffsym.answers.answer import Form
from cliffsym.command.inputs import Inputs
from cliffsym.functions.written_roots import write_roots
from cliffsym.writing.display.naming import Names
from cliffsym.writing.report import names_used


@dataclass(frozen=True)
class Request:
    """`announce` is told the name of each stage of the work."""

    inputs: Inputs
    options: Namespace
    form: Form
    announce: Callable[[str], Any]

    @property
    def is_for_people(self) -> bool:
        return self.options.format in ("text", "latex")

    @property
    def given(self) -> list[Expr]:
        """Every scalar of the input, at the values of --at."""
        return [self.inputs.at_values(scalar, self.inputs.time) for scalar in self.inputs.scalars]

    def name(self, stem: str) -> sympy.Symbol:
        """A symbol that the input does not use."""
        inputs = self.inputs
        taken = names_used([*inputs.scalars, *inputs.values.values()])
        return sympy.Symbol(Names([*taken, *(inputs.algebra.names if inputs.algebra else ())]).claim(stem))

    def rounded(self, answer: Any) -> Any:
        """In decimals, if --at has made the input's decimals exact."""
        return rounded(answer, self.inputs.digits)


def rounded(answer: Any, digits: int | None) -> Any:
    if digits is None or answer is None:
        return answer
    if isinstance(answer, sympy.Rel):
        return answer.func(*(rounded(side, digits) for side in answer.args), evaluate=False)
    if isinstance(answer, sympy.Poly):
        # Poly would bring every coefficient to 15 digits in its own choice of domain.
        return sympy.Poly([rounded(c, digits) for c in answer.all_coeffs()], answer.gen, domain=sympy.EX)
    return write_roots(answer, "decimal", digits=digits)
