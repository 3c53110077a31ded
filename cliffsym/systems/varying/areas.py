"""The integral of a function of time from a start, in closed form where that is sure."""

import sympy
from sympy import Expr, S

from cliffsym.answers.answer import Form
from cliffsym.caching import cached_property
from cliffsym.errors import InputError
from cliffsym.formulas.conditions import in_order
from cliffsym.matrix_types.entries import Entries
from cliffsym.scalars.user_values import NOT_FINITE
from cliffsym.systems.antiderivatives import ELEMENTARY, SPECIAL, closed_integral, is_finite_at
from cliffsym.systems.constant_systems import ConstantSystem
from cliffsym.systems.delays import constant_in_decimals, open_denominators
from cliffsym.systems.forcing.signals import split_signals


class Area:
    """Signals and switches are integrated as the system x' = f. sympy tries the other short terms."""

    def __init__(self, function: Expr, t: Expr, origin: Expr, digits: int | None) -> None:
        self._function, self._t, self._origin, self._digits = function, t, origin, digits

    def value(self, form: Form) -> Expr:
        system, found = self._parts(form is Form.GENERIC)
        return system.values(form).get(0, S.Zero) + constant_in_decimals(found, self._digits)

    def nonzero(self) -> list[Expr]:
        system, found = self._parts(True)
        return in_order([*system.nonzero(), *(v for v in open_denominators([found]) if not v.has(self._t))])

    def _parts(self, may_divide: bool) -> tuple[ConstantSystem, Expr]:
        t, (closed, terms) = self._t, self._terms
        usable = {
            term: area
            for term, area in terms.items()
            if area is not None
            and (may_divide or {*open_denominators([area])} <= {*open_denominators([term])})
        }
        rest = sympy.Add(closed, *(term for term in terms if term not in usable))
        system = ConstantSystem(Entries((1, 1), {}, False), {}, {0: rest}, t, self._origin, self._digits)
        return system, sympy.Add(*usable.values())

    @cached_property
    def _terms(self) -> tuple[Expr, dict[Expr, Expr | None]]:
        closed, rest = split_signals(self._function, self._t)
        terms = sympy.Add.make_args(rest) if rest != 0 else ()
        if len(terms) > 1 and not all(is_finite_at(term, self._t, self._origin) for term in terms):
            # The terms of (1 - cos(t)) / t have no integrals of their own.
            terms = (rest,)
        areas = {term: closed_integral(term, self._t, self._origin, ELEMENTARY + SPECIAL) for term in terms}
        for term, area in areas.items():
            if area is not None and area.has(*NOT_FINITE):
                raise InputError(
                    f"{term} has no integral from {self._t} = {self._origin}; "
                    "give dsolve the start at another time"
                )
        return closed, areas
