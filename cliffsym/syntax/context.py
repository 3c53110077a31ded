"""What the parser is told about the text around a formula."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

from sympy import Expr

Names = Callable[[str], Expr | None]


@dataclass(frozen=True)
class Context:
    # The variable of an equation or of a forcing. Beside it δ(t) is an impulse, and a sum may be endless.
    time: Expr | None = None
    # x(t) for the name x. Then x' is its derivative, and x'(0) the value of that at 0.
    unknowns: Mapping[str, Expr] = field(default_factory=dict)
    # The values of names that lines such as k = CL/V or u(t) = sin(t) define.
    definitions: Mapping[str, Expr] = field(default_factory=dict)
    # Between blades, a dot and a cross are other products than the geometric one.
    has_blades: bool = False
    # In a square matrix an impulse has no place, so δ(t) is a function of the user's own.
    is_square_matrix: bool = False
