"""The base of the classes that only serve sympy's algorithms, and that an ordinary formula can replace."""

from sympy import Expr

from cliffsym.scalars.printed_as import PrintedAsPlain


class StandIn(PrintedAsPlain):
    """`plain()` has the same value."""

    __slots__ = ()


def without_stand_ins(value: Expr, *kinds: type[StandIn]) -> Expr:
    """The value with the ordinary formula in place of each stand-in, or of those of the given kinds."""
    while found := value.atoms(*kinds or [StandIn]):
        value = value.xreplace({part: part.plain() for part in found})
    return value
