"""Relates the exponential, circular and hyperbolic functions in a set of expressions.

Each is a rational function of exponentials. Exponents that are rational multiples of one another
form a family with one unit angle. The family's generator is the exponential of that unit or, where
the user wrote sines and cosines, their pair with cos**2 = 1 - sin**2.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import reduce
from typing import Any, NamedTuple

import sympy
from flint import fmpq
from sympy import Add, Expr, I, Rational, S

from cliffsym.rings.domain import Domain, Poly
from cliffsym.scalars.terms import Term, applied, multiple_and_primitive, to_fmpq, to_rational, whole

# Up to pi over this, cos and sin are algebraic numbers to the ring. Past it they are a pair like any other.
MAX_ANGLE_DENOMINATOR = 60
_MAX_MULTIPLE_OF_ANGLE = 12
_MAX_MULTIPLE_OF_EXPONENT = 64

# Each function from the odd and the even function of its argument.
_CIRCULAR = {
    sympy.sin: lambda s, c: s, sympy.cos: lambda s, c: c, sympy.tan: lambda s, c: s / c,
    sympy.csc: lambda s, c: 1 / s, sympy.sec: lambda s, c: 1 / c, sympy.cot: lambda s, c: c / s,
}  # fmt: skip
_HYPERBOLIC = {
    sympy.sinh: lambda s, c: s, sympy.cosh: lambda s, c: c, sympy.tanh: lambda s, c: s / c,
    sympy.csch: lambda s, c: 1 / s, sympy.sech: lambda s, c: 1 / c, sympy.coth: lambda s, c: c / s,
}  # fmt: skip


class _Direction(NamedTuple):
    """Stands for base ** angle, or base ** (I * angle) if circular."""

    base: Expr
    angle: Expr
    is_circular: bool


_HALF_TURN = _Direction(S.Exp1, I * S.Pi, False)


@dataclass
class _Family:
    """Without a unit, the multiples are too far apart to relate, and each is its own."""

    unit: Rational | None
    uses_pair: bool


class Angles:
    def __init__(
        self, domain: Domain, leaves: Iterable[Expr], convert: Callable[[Expr], tuple[Poly, Poly]]
    ) -> None:
        self._domain, self._convert = domain, convert
        self._pairs: dict[Expr, tuple[Expr, Expr, int]] = {}
        self._generators: dict[Expr, Expr] = {}
        parts = {leaf: found for leaf in leaves if (found := _directions(leaf)) is not None}
        self._parts = _from_lowest_power(_independent(parts) if len(parts) > 1 else parts)
        self._families = _families(self._parts) if parts else {}

    def fraction(self, value: Expr) -> tuple[Poly, Poly] | None:
        """The value in its families' generators; None if it belongs to none."""
        domain = self._domain
        if value in self._generators:
            return self._generator(self._generators[value]), domain.one
        if value not in self._parts or not all(
            d in self._families or d == _HALF_TURN for d in self._parts[value]
        ):
            return None
        if (own := self._as_generator(value)) is not None:
            return own
        growth, decay = (
            sympy.Mul(*(self._exponential(d, sign * k) for d, k in self._parts[value].items()))
            for sign in (1, -1)
        )
        if value.func in _CIRCULAR:
            plain = _CIRCULAR[value.func](
                sympy.expand((growth - decay) / (2 * I)), sympy.expand((growth + decay) / 2)
            )
        elif value.func in _HYPERBOLIC:
            plain = _HYPERBOLIC[value.func]((growth - decay) / 2, (growth + decay) / 2)
        else:
            plain = growth
        return None if plain == value else self._convert(plain)

    def _as_generator(self, value: Expr) -> tuple[Poly, Poly] | None:
        """The common case, in which the value is its family's generator or the reciprocal of that."""
        if len(self._parts[value]) != 1:
            return None
        ((direction, multiple),) = self._parts[value].items()
        family = self._families.get(direction)
        if (
            family is None
            or family.unit is None
            or abs(multiple) != family.unit
            or direction.base is not S.Exp1
        ):
            return None
        argument = value.args[0] if value.args else S.One
        if not _is_expanded(argument) or argument.is_number:
            return None
        odd, even = (sympy.sin, sympy.cos) if direction.is_circular else (sympy.sinh, sympy.cosh)
        if family.uses_pair and value.func in (odd, even) and multiple.p > 0:
            cosine = value if value.func is even else applied(even, argument)
            self._pairs[cosine] = applied(odd, argument), cosine, -1 if direction.is_circular else 1
            return self._generator(value), self._domain.one
        if not family.uses_pair and value.func is sympy.exp:
            if multiple.p > 0:
                return self._domain.generator(value), self._domain.one
            generator = self._domain.generator(applied(sympy.exp, Term.of(argument).scaled(-1).expression()))
            return self._domain.one, generator
        return None

    def _exponential(self, direction: _Direction, multiple: Rational) -> Expr:
        base, angle, is_circular = direction
        if direction == _HALF_TURN:
            return sympy.cos(multiple * S.Pi) + I * sympy.sin(multiple * S.Pi)
        if angle is S.One and base is not S.Exp1 and not is_circular:
            return base**multiple
        family = self._families[direction]
        step = family.unit or abs(multiple)
        count, unit = whole(to_fmpq(multiple / step)), step * angle
        if not family.uses_pair:
            power = base ** (I * unit if is_circular else unit)
            # exp(log(u) / 2) is sqrt(u), which the ring relates to u.
            is_algebraic = base is S.Exp1 and not power.has(sympy.exp, S.Exp1)
            return (power if is_algebraic else self._placeholder(power)) ** count
        odd, even = (sympy.sin, sympy.cos) if is_circular else (sympy.sinh, sympy.cosh)
        sine, cosine = odd(unit, evaluate=False), even(unit, evaluate=False)
        self._pairs[cosine] = sine, cosine, -1 if is_circular else 1
        turn = (I if is_circular else 1) * sympy.sign(count)
        return (self._placeholder(cosine) + turn * self._placeholder(sine)) ** abs(count)

    def _placeholder(self, value: Expr) -> Expr:
        """A symbol that keeps sympy from merging the generator's powers back into one function."""
        for placeholder, known in self._generators.items():
            if known == value:
                return placeholder
        placeholder = sympy.Dummy()
        self._generators[placeholder] = value
        return placeholder

    def _generator(self, value: Expr) -> Poly:
        domain = self._domain
        if value not in self._pairs or value in domain.places:
            return domain.generator(value)
        sine = domain.generator(self._pairs[value][0])
        domain.circles.append(self._pairs[value])
        return domain.adjoin(value, domain.x**2 - 1 - self._pairs[value][2] * sine**2)


def _directions(leaf: Any) -> dict[_Direction, Rational] | None:
    """The exponent as rational multiples of directions: a real one, a circular one and constants."""
    if leaf.func in _CIRCULAR or leaf.func in _HYPERBOLIC or isinstance(leaf, sympy.exp):
        base, exponent = S.Exp1, leaf.args[0]
    elif leaf is S.Exp1 or leaf.is_Pow:
        base, exponent = leaf.as_base_exp()
    else:
        return None
    if _is_expanded(exponent):
        turn = Term(powers={I: 1} if leaf.func in _CIRCULAR else {})
        terms = [(Term.of(term) * turn).expression() for term in Add.make_args(exponent)]
    else:
        exponent *= I if leaf.func in _CIRCULAR else 1
        terms = Add.make_args(sympy.expand(exponent, power_exp=False, power_base=False, log=False))
    found: dict[_Direction, Rational] = {}
    sums: dict[bool, list[Term]] = {False: [], True: []}
    for term in map(Term.of, terms):
        is_circular = term.powers.get(I) == 1
        angle = Term(
            powers={factor: n for factor, n in term.powers.items() if not (is_circular and factor is I)}
        )
        is_turn = angle.powers == {S.Pi: 1} and is_circular and base is S.Exp1
        if is_turn and term.number.q <= MAX_ANGLE_DENOMINATOR:
            found[_HALF_TURN] = to_rational(term.number)
        elif not angle.powers and base is not S.Exp1 and not is_circular:
            found[_Direction(base, angle.expression(), is_circular)] = Term(term.number).expression()
        else:
            sums[is_circular].append(angle.scaled(term.number))
    for is_circular, parts in sums.items():
        if parts:
            multiple, primitive = multiple_and_primitive(parts)
            if primitive.is_Add and primitive.could_extract_minus_sign():
                multiple, primitive = -multiple, -primitive
            found[_Direction(base, primitive, is_circular)] = Term(multiple).expression()
    return found


def _is_expanded(value: Expr) -> bool:
    """Whether the value is a sum of products of symbols, rational numbers and I."""
    factors = (factor for term in Add.make_args(value) for factor in sympy.Mul.make_args(term))
    return all(factor.is_Symbol or factor.is_Rational or factor is I for factor in factors)


def _independent(parts: dict[Expr, dict[_Direction, Rational]]) -> dict[Expr, dict[_Direction, Rational]]:
    """Split an angle such as a + b into its terms, unless it is independent of the other angles anyway."""
    terms = {direction: _terms_of(direction) for found in parts.values() for direction in found}
    tangled = set(terms)
    while True:
        uses = Counter(term for direction in tangled for term in terms[direction])
        free = {direction for direction in tangled if any(uses[term] == 1 for term in terms[direction])}
        if not free:
            break
        tangled -= free
    if not tangled:
        return parts
    result: dict[Expr, dict[_Direction, Rational]] = {}
    for leaf, found in parts.items():
        result[leaf] = {}
        for direction, multiple in found.items():
            for term, share in terms[direction].items() if direction in tangled else [(direction, S.One)]:
                result[leaf][term] = result[leaf].get(term, S.Zero) + multiple * share
    return result


def _from_lowest_power(
    parts: dict[Expr, dict[_Direction, Rational]],
) -> dict[Expr, dict[_Direction, Rational]]:
    """Count u**(v + 1) and u**(v + 2) from the first: as u u**v it would be 0, not 1, at u = 0, v = -1."""
    result = dict(parts)
    for direction in {d for found in parts.values() for d in found if not d.base.is_number}:
        one = _Direction(direction.base, S.One, False)
        members = {leaf: found for leaf, found in parts.items() if direction in found}
        sign, *others = {sympy.sign(found[direction]) for found in members.values()}
        is_alone = all(found.keys() <= {direction, one} for found in members.values())
        if direction == one or direction.is_circular or others or not is_alone:
            continue
        lowest = min(found.get(one, S.Zero) / abs(found[direction]) for found in members.values())
        shifted = direction._replace(angle=sign * direction.angle + lowest)
        for leaf, found in members.items():
            excess = found.get(one, S.Zero) - lowest * (multiple := abs(found[direction]))
            result[leaf] = {shifted: multiple} | ({one: excess} if excess else {})
    return result


def _terms_of(direction: _Direction) -> dict[_Direction, Rational]:
    pairs = (term.as_coeff_Mul(rational=True) for term in Add.make_args(direction.angle))
    return {direction._replace(angle=angle): multiple for multiple, angle in pairs}


def _families(parts: dict[Expr, dict[_Direction, Rational]]) -> dict[_Direction, _Family]:
    members: dict[_Direction, list[Expr]] = defaultdict(list)
    for leaf, found in parts.items():
        for direction in found:
            members[direction].append(leaf)
    families = {}
    for direction, leaves in members.items():
        multiples = [abs(parts[leaf][direction]) for leaf in leaves]
        unit = to_rational(reduce(fmpq.gcd, map(to_fmpq, multiples)))
        written_as_pair = [leaf.func in _CIRCULAR or leaf.func in _HYPERBOLIC for leaf in leaves]
        uses_pair = any(written_as_pair) if direction.is_circular else all(written_as_pair)
        is_alone = len(leaves) == 1 and len(parts[leaves[0]]) == 1 and uses_pair
        limit = _MAX_MULTIPLE_OF_ANGLE if uses_pair else _MAX_MULTIPLE_OF_EXPONENT
        if not is_alone and max(multiples) / unit <= limit:
            families[direction] = _Family(unit, uses_pair)
        elif not is_alone:
            families[direction] = _Family(None, uses_pair)
    return families
