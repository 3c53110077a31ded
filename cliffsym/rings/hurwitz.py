"""The conditions for all roots of a polynomial to have negative real parts, by Routh and Hurwitz.

With p(i w) = i**n (U(w) - i V(w)), they hold just if the Sturm sequence of U and V has n + 1 members,
all with positive leading coefficients (Gantmacher, "The Theory of Matrices", chapter 15). For real
coefficients that is Routh's table.

>>> from sympy import S, symbols
>>> a, b, c = symbols("a b c")
>>> decay_conditions([[c, b, a, S.One]], discrete=False)
[0 < a, 0 < c, c < a*b]
"""

import math
from collections.abc import Sequence
from functools import reduce

import sympy
from sympy import Expr, S
from sympy.logic.boolalg import Boolean

from cliffsym.errors import UndecidedError
from cliffsym.rings.conjugation import OF_COMPLEX_VALUES, is_complex, with_explicit_i
from cliffsym.rings.conversion import Converter
from cliffsym.rings.domain import Domain, Poly, PolyKey
from cliffsym.rings.oracle import is_zero_in, undecided_zero
from cliffsym.rings.signs import proven_sign

_MAX_TERMS_IN_ROW = 2000

Row = list[Poly]


def decay_conditions(polynomials: Sequence[Sequence[Expr]], discrete: bool) -> list[Boolean]:
    """For monic polynomials, each by its coefficients from the constant one. `[false]` if none can meet them.

    If `discrete`, each root plus 1 must be inside the unit circle.
    """
    marked = {call.args[0] for p in polynomials for c in p for call in c.atoms(*OF_COMPLEX_VALUES)}
    parts = [[part for c in p for part in _real_and_imaginary(c, marked)] for p in polynomials]
    every = [part for own in parts for part in own]
    converter = Converter(every, real_symbols=True)
    converter.fractions(every)
    conditions = _Conditions(domain := converter.domain)
    for own in parts:
        tops, bottom = converter.over_one_denominator(own)
        conditions.take_as_nonzero(bottom)
        # Times the denominator once more, the leading coefficient is positive.
        real, imaginary = ([domain.reduce(top * bottom) for top in tops[start::2]] for start in (0, 1))
        if discrete:
            real, imaginary = (_from_circle(domain, row) for row in (real, imaginary))
            if any(imaginary):
                u, v, pairs = real[-1], imaginary[-1], list(zip(real, imaginary, strict=True))
                real = [domain.reduce(a * u + b * v) for a, b in pairs]
                imaginary = [domain.reduce(b * u - a * v) for a, b in pairs]
            elif not conditions.require(real[-1]):
                return [S.false]
        if not _meets_sturm(conditions, real, imaginary):
            return [S.false]
    return conditions.relations()


def _real_and_imaginary(value: Expr, marked: set[Expr]) -> tuple[Expr, Expr]:
    """A parameter is real unless it is declared not to be, or is `marked`."""
    names: dict[Expr, Expr] = {}

    def is_plain(part: Expr) -> bool:
        return not (
            is_complex(part) or part.has(*marked) or any(s.is_real is False for s in part.free_symbols)
        )

    def hidden(part: Expr) -> Expr:
        if part.is_number or (part.is_Atom and not is_plain(part)):
            return part
        if is_plain(part) and not (part.is_Add or part.is_Mul):
            return names.setdefault(part, sympy.Dummy(real=True))
        return part.func(*map(hidden, part.args))

    if is_plain(value):
        return value, S.Zero
    parts = hidden(with_explicit_i(value)).as_real_imag()
    real, imaginary = (part.xreplace({name: own for own, name in names.items()}) for part in parts)
    return real, imaginary


def _from_circle(domain: Domain, row: Row) -> Row:
    """The eigenvalue 1 + root is (1 + w) / (1 - w), and is inside the circle where w is to the left."""
    w, size = domain.x, len(row) - 1
    mapped = sum((c * (2 * w) ** k * (1 - w) ** (size - k) for k, c in enumerate(row)), domain.zero)
    return (domain.coefficients(mapped) + [domain.zero] * len(row))[: len(row)]


def _meets_sturm(conditions: "_Conditions", real: Row, imaginary: Row) -> bool:
    """Requires each leading coefficient to be positive; False if one can't be."""
    domain, upper, lower = conditions.domain, [], []
    for turns, (a, b) in enumerate(zip(real[::-1], imaginary[::-1], strict=True)):
        u, v = ((a, -b), (b, a), (-a, b), (-b, -a))[turns % 4]
        upper.append(u)
        lower.append(v)
    lower = lower[1:]
    while lower:
        if sum(map(len, lower)) > _MAX_TERMS_IN_ROW:
            raise UndecidedError(
                f"the conditions for stability have over {_MAX_TERMS_IN_ROW} terms; "
                "put in numbers for some parameters"
            )
        if not conditions.require(lower[0]):
            return False
        lower, rest = conditions.shortened(lower), upper
        for _ in range(2):
            if rest[0]:
                padded = zip(rest, [*lower, domain.zero], strict=False)
                rest = [domain.reduce(lower[0] * a - rest[0] * b) for a, b in padded]
            rest = rest[1:]
        upper, lower = lower, [-value for value in rest]
    return True


class _Conditions:
    """Each says that a product of irreducible polynomials has a sign, or that one is not zero."""

    def __init__(self, domain: Domain) -> None:
        self.domain = domain
        self._polys: dict[PolyKey, Poly] = {}
        self._signs: dict[frozenset[PolyKey], int] = {}
        self._nonzero: dict[PolyKey, None] = {}
        self._given: set[PolyKey] = set()

    def take_as_nonzero(self, value: Poly) -> None:
        self._given |= {PolyKey(factor) for factor, _ in value.factor()[1]}

    def require(self, value: Poly) -> bool:
        """Add that the value is positive; False if it can't be."""
        if (vanishes := is_zero_in(self.domain, value)) is None and self.domain.is_number(value):
            raise undecided_zero(self.domain.expression(value))
        if vanishes:
            return False
        sign, odd, others = self._open_factors(value)
        self._nonzero |= dict.fromkeys(others)
        if odd:
            self._signs[odd] = sign
        return bool(odd) or sign > 0

    def shortened(self, row: Row) -> Row:
        """The row over as much of its common factor as the conditions keep positive."""
        common = reduce(Poly.gcd, row)
        sign, odd, _ = self._open_factors(common)
        kept = math.prod((self._polys[key] for key in odd), start=self.domain.one * sign)
        size = abs(row[0].leading_coefficient())
        return [self.domain.reduce(value / common * kept / size) for value in row]

    def relations(self) -> list[Boolean]:
        expression, signed = self.domain.expression, {key for keys in self._signs for key in keys}
        found = [
            _positive(sign * sympy.Mul(*(expression(self._polys[key]) for key in keys)))
            for keys, sign in self._signs.items()
        ]
        nonzero = [expression(self._polys[key]) for key in self._nonzero if key not in signed | self._given]
        return _tightest(found + [sympy.Ne(value, 0, evaluate=False) for value in nonzero])

    def _open_factors(self, value: Poly) -> tuple[int, frozenset[PolyKey], list[PolyKey]]:
        """The value has the sign of `sign` times the first factors, where the others are not zero."""
        number, factors = value.factor()
        sign, odd, others = (1 if number > 0 else -1), set(), []
        for factor, count in factors:
            self._polys[key := PolyKey(factor)] = factor
            proven = proven_sign(self.domain, factor, 2)
            if proven:
                sign *= proven.direction**count
            if count % 2 and not proven:
                odd.add(key)
            elif not (proven and proven.strict):
                others.append(key)
        for known, direction in sorted(self._signs.items(), key=lambda item: len(item[0])):
            if known <= odd:
                sign, odd = sign * direction, odd - known
        return sign, frozenset(odd), others


def _positive(value: Expr) -> Boolean:
    """That the value is positive: as a bound if it is linear in one symbol, and else with no minus sign."""
    constant, rest = value.as_independent(*value.free_symbols, as_Add=True)
    slope, symbol = rest.as_independent(*value.free_symbols, as_Add=False)
    if symbol.is_Symbol and slope.is_extended_real and slope.is_nonzero:
        sides = (-constant / slope, symbol)
        return sympy.Lt(*(sides if slope > 0 else sides[::-1]), evaluate=False)
    negative = sympy.Add(*(term for term in sympy.Add.make_args(value) if term.as_coeff_Mul()[0] < 0))
    return sympy.Lt(-negative, value - negative, evaluate=False)


def _tightest(relations: list[Boolean]) -> list[Boolean]:
    """The bounds on single symbols first, and of those only the tightest."""
    lower = [r for r in relations if isinstance(r, sympy.Lt) and r.lhs.is_number and r.rhs.is_Symbol]
    upper = [r for r in relations if isinstance(r, sympy.Lt) and r.rhs.is_number and r.lhs.is_Symbol]
    bounds = []
    for symbol in sympy.ordered({r.rhs for r in lower} | {r.lhs for r in upper}):
        low = sympy.Max(S.NegativeInfinity, *(r.lhs for r in lower if r.rhs == symbol))
        high = sympy.Min(S.Infinity, *(r.rhs for r in upper if r.lhs == symbol))
        if (high - low).is_nonpositive:
            return [S.false]
        pairs = ((low, symbol), (symbol, high))
        bounds += [sympy.Lt(*pair, evaluate=False) for pair in pairs if not any(v.is_infinite for v in pair)]
    return bounds + [relation for relation in relations if relation not in lower + upper]
