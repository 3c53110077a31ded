"""Names the parts of formulas that repeat, or that are too long to read in place."""

from collections.abc import Sequence
from typing import Any

import sympy
from sympy import Basic, Expr

from cliffsym.writing.display.common_parts import Marked, unmarked, with_marked_factors, with_marked_sums
from cliffsym.writing.display.glossary import Glossary
from cliffsym.writing.display.notation import Linear, Phrase
from cliffsym.writing.display.switches import Lag
from cliffsym.writing.report import distinct_parts
from cliffsym.writing.sharing import CHARACTERS, shared

# All in characters. A part that reads at a glance, as cos(Omega*t) does, must save more than a long one.
_SHORTEST_NAMED = 7
_AT_A_GLANCE = 18
_LEAST_SAVING, _LEAST_SAVING_AT_A_GLANCE = 25, 120
_LONGEST_INNER_SUM = 110
_DEFINITION = len("c1 = \n")

_MEASURE = CHARACTERS._replace(of_own=lambda part: 0 if isinstance(part, Marked) else CHARACTERS.of_own(part))


def with_named_repeats(values: Sequence[Basic], glossary: Glossary) -> list[Any]:
    """The values in terms of new names. The glossary's earlier definitions get shorter too."""
    names = list(glossary.definitions)
    everything = with_marked_sums([*glossary.definitions.values(), *with_marked_factors(values)])
    outermost = {v for v in everything[len(names) :] if v.is_Mul and sum(f.is_Add for f in v.args) == 1}
    outermost |= {meaning for meaning in everything[: len(names)] if meaning.is_Pow}
    products = (part for part in distinct_parts(everything) if part.is_Mul or part.is_Pow)
    inner = {factor for product in products if product not in outermost for factor in product.args}

    def deserves_name(part: Expr, length: int, uses: int) -> bool:
        if (
            isinstance(part, Linear | Phrase | sympy.Piecewise | sympy.Heaviside | Lag)
            or not part.is_commutative
        ):
            return False
        if length < _SHORTEST_NAMED or (part.is_Pow and (part.exp.is_Integer or part.exp.is_negative)):
            return False
        if part.is_Mul and part.args[0].is_Float and len(part.args) == 2:
            return False
        saving = (uses - 1) * length - uses * CHARACTERS.of_name - _DEFINITION
        is_long = part.is_Add and part in inner and length > _LONGEST_INNER_SUM
        return is_long or saving >= (_LEAST_SAVING if length > _AT_A_GLANCE else _LEAST_SAVING_AT_A_GLANCE)

    _, short = shared(everything, deserves_name, glossary.abbreviate, _MEASURE)
    glossary.definitions.update(zip(names, short, strict=False))
    glossary.definitions.update(
        zip(list(glossary.definitions), unmarked([*glossary.definitions.values()]), strict=True)
    )
    return unmarked(short[len(names) :])
