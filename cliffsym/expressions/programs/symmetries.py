"""Changes of the parameters that move or scale all roots alike, and so can be made before any rounding."""

from collections.abc import Mapping, Sequence
from functools import lru_cache, reduce
from typing import NamedTuple

import sympy
from flint import fmpq, fmpq_mat
from sympy import Expr, S

from cliffsym.expressions.laplace.fraction_code import Coefficients, Factors, Fraction
from cliffsym.expressions.programs.cancellation import factored, is_plainly_real
from cliffsym.expressions.programs.program import Call, Program, leaves_of, operands
from cliffsym.rings.conversion import Converter, common_denominator

# Up to this degree, parameters from 1e-70 to 1e70 stay within the range of doubles.
_MOST_UNSCALED_DEGREE = 4
_MOST_UNSCALED_BITS = 100
_DECADES = 240

Linear = Mapping[Expr, int]


class Shift(NamedTuple):
    """Roots are measured from `amount`, and `values` has each moved symbol in terms of what is left of it."""

    amount: Expr
    values: Mapping[Expr, Expr]

    def of(self, polynomial: Coefficients) -> Coefficients:
        if self.amount == 0:
            return polynomial
        shifted = taylor_coefficients([c.xreplace(self.values) for c in polynomial], self.amount)
        return tuple(factored(shifted[::-1]))


def taylor_coefficients(polynomial: Sequence[Expr], point: Expr) -> list[Expr]:
    """The constant one first, by Horner's scheme."""
    rest, found = list(polynomial), []
    while rest:
        for place in range(1, len(rest)):
            rest[place] += rest[place - 1] * point
        found.append(rest.pop())
    return found


def common_shift(program: Program, factors: Factors, units: Sequence[Expr]) -> Shift:
    """What all roots but 0 have in common, along each of the units 1 and I.

    Of the rates that move together it is the least, so that subtracting it makes no rate much larger.
    """
    amount, values = S.Zero, dict[Expr, Expr]()
    moving = tuple(factor for factor, _ in factors if factor != (1, 0))
    for unit in units if sum(len(factor) - 1 for factor in moving) > 1 else ():
        steps = {w: step for w, step in _steps_with_roots(moving, unit).items() if w not in values}
        if len(steps) == 1:
            ((symbol, step),) = steps.items()
            amount, values = amount + unit * symbol / step, values | {symbol: symbol}
        elif steps:
            rates = (symbol / step for symbol, step in steps.items())
            least = reduce(lambda x, y: program.call("least_of", x, y), rates)
            amount += unit * least
            values |= {w: program.let(w - step * least) + step * least for w, step in steps.items()}
        else:
            amount += _fixed_part_of_roots(moving, unit)
    return Shift(amount, values)


def _fixed_part_of_roots(factors: Sequence[Coefficients], unit: Expr) -> Expr:
    """A number along the unit that all roots are close to where the parameters vanish; else 0."""
    fixed = [list(map(_without_parameters, factor)) for factor in factors]
    mean = -sum(factor[1] for factor in fixed) / sum(len(factor) - 1 for factor in fixed)
    if not (share := sympy.re((mean / unit).evalf(17))).is_Float:
        return S.Zero
    point = unit * sympy.Rational(sympy.Float(share, precision=53))
    rests = (taylor_coefficients(factor, point)[::-1] for factor in fixed)
    is_close = all(abs(c.evalf(5)) <= abs(share / 8) ** k for rest in rests for k, c in enumerate(rest))
    return point if is_close else S.Zero


def _without_parameters(value: Expr) -> Expr:
    """Each parameter counts as 0, and so does its reciprocal."""
    if value.is_number:
        return value
    if value.is_Add or value.is_Mul or (operands(value) and value.exp > 0):
        return value.func(*map(_without_parameters, value.args))
    return S.Zero


def numerical_scale(fractions: Sequence[Fraction]) -> Expr:
    """A power of 2 with about the roots' size at parameters of 1, if powers of that may be out of range."""
    factors = {factor for fraction in fractions for factor, _ in fraction.factors}
    bits = max((_bits(c) / k for factor in factors for k, c in enumerate(factor) if k and c != 0), default=0)
    return S(2) ** round(bits) if abs(bits) * max(f.size for f in fractions) > _MOST_UNSCALED_BITS else S.One


def _bits(value: Expr) -> float:
    """About the binary logarithm of the largest term, with each parameter and irrational number as 1."""
    if value.is_Rational:
        return value.p.bit_length() - value.q.bit_length()
    found = list(map(_bits, operands(value)))
    return max(found) if value.is_Add else sum(found) * (int(value.exp) if found and value.is_Pow else 1)


@lru_cache(maxsize=256)
def _steps_with_roots(factors: tuple[Coefficients, ...], unit: Expr) -> dict[Expr, Expr]:
    """Steps of some symbols that together move every root by the unit; none if there are no such steps."""
    trace, x = -sympy.Add(*(factor[1] for factor in factors)), sympy.Dummy("x")
    symbols = _bare_symbols([c for factor in factors for c in factor]) & trace.free_symbols
    slopes = {symbol: sympy.expand_mul(trace.diff(symbol) / unit) for symbol in sympy.ordered(symbols)}
    slopes = {
        symbol: slope
        for symbol, slope in slopes.items()
        if slope != 0 and not slope.has(symbol) and sympy.numer(slope).is_number and is_plainly_real(slope)
    }
    if not slopes:
        return {}
    polynomials = [sympy.Add(*(c * x**k for k, c in enumerate(factor[::-1]))) for factor in factors]
    parts = [unit, *(1 / slope for slope in slopes.values()), *polynomials]
    converter = Converter(parts, relate_functions=False)
    fractions, domain, rows = converter.fractions(parts), converter.domain, []
    weights, _ = common_denominator(domain, fractions[: 1 + len(slopes)])
    for top, bottom in fractions[1 + len(slopes) :]:
        places = [domain.places[symbol] for symbol in (x, *slopes)]
        changes = (top.derivative(place) * bottom - top * bottom.derivative(place) for place in places)
        terms = [
            domain.reduce(change * weight).to_dict() for change, weight in zip(changes, weights, strict=True)
        ]
        rows += [[own.get(powers, 0) for own in (*terms[1:], terms[0])] for powers in set().union(*terms)]
    solution = _null_vectors(rows, len(slopes) + 1).get(len(slopes), ())
    steps = {w: share / slope for (w, slope), share in zip(slopes.items(), solution, strict=False) if share}
    return {} if any(step.has(*steps) for step in steps.values()) else steps


def in_own_units(
    program: Program, fractions: Sequence[Fraction], time: Expr
) -> tuple[list[Fraction], Expr, list[Expr]]:
    """The fractions and the time in units that keep high powers within range, and each sum's unit.

    A symbol that only sets a unit, as Planck's constant does, becomes 1. Then so does the time.
    """
    polynomials = {p for f in fractions for p in (f.top, *(factor for factor, _ in f.factors))}
    coefficients = [c for polynomial in polynomials for c in polynomial]
    degree = max(*map(_degree, coefficients), *(_degree_of_work(f.factors) for f in fractions))
    if degree <= _MOST_UNSCALED_DEGREE:
        return list(fractions), time, [S.One] * len(fractions)
    in_bottoms = leaves_of(*(c for f in fractions for factor, _ in f.factors for c in factor))
    divisors = {part.base for part in Program().uses(coefficients) if part.is_Pow and part.exp < 0}
    bare = _bare_symbols([*coefficients, *(f.multiplier for f in fractions)]) & leaves_of(*coefficients)
    symbols = sorted(sympy.ordered(bare), key=lambda symbol: (symbol in divisors, symbol in in_bottoms))
    dimensions = _Dimensions(symbols)
    degrees = [dimensions.of_sum(fraction) for fraction in fractions]
    columns = [*symbols, dimensions.rate]
    vectors = _null_vectors([[row.get(key, 0) for key in columns] for row in dimensions.zeros], len(columns))
    values, units = {symbol: symbol for symbol in symbols}, [S.One] * len(fractions)

    def measure_in(unit: Expr, vector: Sequence[Expr]) -> None:
        weights = dict(zip(columns, vector, strict=True))
        values.update({symbol: value / unit ** weights[symbol] for symbol, value in values.items()})
        for place, own in enumerate(degrees):
            units[place] *= unit ** sum(weights[key] * count for key, count in own.items())

    for free, vector in vectors.items():
        if columns[free] in divisors and all(weight.is_Integer for weight in vector):
            measure_in(columns[free], vector)
    if len(symbols) in vectors:
        # A symbol whose dimension is open is taken for a rate.
        chosen = [
            v for free, v in vectors.items() if columns[free] in {dimensions.rate, *in_bottoms - divisors}
        ]
        vector = [sum(column) for column in zip(*chosen, strict=True)]
        if all(weight.is_Integer for weight in vector):
            weights = dict(zip(symbols, vector, strict=False))
            rate = sympy.Add(*(_rate(program, values[s], weights[s]) for s in symbols if s in in_bottoms))
            unit = program.call("unit_of_time", time, rate, S(10) ** (_DECADES // degree))
            measure_in(1 / unit, vector)
            time = program.let(time / unit)
    # Signs stay as they are, unless a divisor may be negative.
    names = {
        symbol: program.let(value, **symbol.assumptions0 if _keeps_sign(value / symbol, program) else {})
        for symbol, value in values.items()
    }
    return [fraction.changed(lambda c: c.xreplace(names)) for fraction in fractions], time, units


def _keeps_sign(factor: Expr, program: Program) -> bool:
    return all(symbol in program.steps or symbol.is_positive for symbol in factor.free_symbols)


def _rate(program: Program, value: Expr, weight: Expr) -> Expr:
    if abs(weight) not in (1, 2):
        return S.Zero
    size = value if value.is_nonnegative else program.let(Call("abs", (value,)), nonnegative=True)
    return (program.call("square_root", size) if abs(weight) == 2 else size) ** sympy.sign(weight)


class _Dimensions:
    """Dimensions as linear forms in those of the symbols and of the roots. Each of `zeros` must be 0."""

    def __init__(self, symbols: Sequence[Expr]) -> None:
        self.rate, self.zeros = sympy.Dummy("rate"), list[Linear]()
        self._known: dict[Expr, Linear] = {symbol: {symbol: 1} for symbol in symbols}

    def of_sum(self, fraction: Fraction) -> Linear:
        bottom = [(self._of_polynomial(factor), -count) for factor, count in fraction.factors]
        return _combined(
            (self._of(fraction.multiplier), 1),
            (self._of_polynomial(fraction.top), 1),
            ({self.rate: 1}, 1),
            *bottom,
        )

    def _of_polynomial(self, polynomial: Coefficients) -> Linear:
        terms = [(c, {self.rate: power}) for power, c in enumerate(polynomial[::-1]) if c != 0]
        return self._common([_combined((self._of(c), 1), (power, 1)) for c, power in terms])

    def _common(self, forms: Sequence[Linear]) -> Linear:
        self.zeros += [_combined((form, 1), (forms[0], -1)) for form in forms if form != forms[0]]
        return forms[0]

    def _of(self, value: Expr) -> Linear:
        if value not in self._known:
            forms = list(map(self._of, operands(value)))
            count = int(value.exp) if forms and value.is_Pow else 1
            self._known[value] = (
                self._common(forms) if value.is_Add else _combined(*((f, count) for f in forms))
            )
        return self._known[value]


def _combined(*terms: tuple[Linear, int]) -> Linear:
    total: dict[Expr, int] = {}
    for form, multiple in terms:
        for key, count in form.items():
            total[key] = total.get(key, 0) + multiple * count
    return total


def _degree(value: Expr) -> int:
    degrees = list(map(_degree, operands(value)))
    if not degrees:
        return int(not value.is_number)
    return max(degrees) if value.is_Add else sum(degrees) * (abs(int(value.exp)) if value.is_Pow else 1)


def _degree_of_work(factors: Factors) -> int:
    """Weights divide by a gap for each root, and the search for roots squares a factor's values."""
    return max(sum((len(f) - 1) * count for f, count in factors), *(2 * len(f) - 2 for f, _ in factors))


def _bare_symbols(values: Sequence[Expr]) -> set[Expr]:
    """The symbols that stand in no function or radical."""
    leaves = leaves_of(*values)
    return {leaf for leaf in leaves if leaf.is_Symbol}.difference(
        *(x.free_symbols for x in leaves if not x.is_Symbol)
    )


def _null_vectors(rows: Sequence[Sequence[int | fmpq]], size: int) -> dict[int, list[Expr]]:
    """For each free column, the solution in which it is 1 and the other free ones are 0."""
    reduced, rank = fmpq_mat([*map(list, rows), [0] * size]).rref()
    pivots = {next(k for k in range(size) if reduced[row, k]): row for row in range(rank)}

    def entry(k: int, free: int) -> Expr:
        value = -reduced[pivots[k], free] if k in pivots else fmpq(int(k == free))
        return sympy.Rational(int(value.p), int(value.q))

    return {free: [entry(k, free) for k in range(size)] for free in range(size) if free not in pivots}
