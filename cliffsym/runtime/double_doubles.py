"""Numbers with twice the digits of a double, from pairs of doubles. Real or complex, single or arrays."""

from typing import Any

from cliffsym.runtime.points import has_complex_type


class DoubleDouble:
    """The sum high + low, in which low is what rounding took from high (Dekker's arithmetic)."""

    __slots__ = ("high", "low")
    __array_ufunc__ = None

    def __init__(self, high: Any, low: Any = 0.0) -> None:
        self.high, self.low = high, low

    def __neg__(self) -> "DoubleDouble":
        return DoubleDouble(-self.high, -self.low)

    def __add__(self, other: Any) -> "DoubleDouble":
        other = as_double_double(other)
        total = self.high + other.high
        share = total - self.high
        lost = (self.high - (total - share)) + (other.high - share)
        return with_correction(total, lost + (self.low + other.low))

    def __sub__(self, other: Any) -> "DoubleDouble":
        return self + -other

    def __rsub__(self, other: Any) -> "DoubleDouble":
        return -self + other

    def __mul__(self, other: Any) -> "DoubleDouble":
        other = as_double_double(other)
        if has_complex_type(other.high) and has_complex_type(self.high):
            across = self * DoubleDouble(other.high.imag, other.low.imag)
            along = self * DoubleDouble(other.high.real, other.low.real)
            return along + DoubleDouble(1j * across.high, 1j * across.low)
        product = self.high * other.high
        (a, b), (c, d) = halves_of(self.high), halves_of(other.high)
        lost = (a * c - product) + a * d + b * c + b * d
        return with_correction(product, lost + (self.high * other.low + self.low * other.high))

    def __truediv__(self, other: Any) -> "DoubleDouble":
        other = as_double_double(other)
        quotient = self.high / other.high
        return with_correction(quotient, (self - other * quotient).high / other.high)

    def __rtruediv__(self, other: Any) -> "DoubleDouble":
        return DoubleDouble(other) / self

    def __pow__(self, count: int) -> "DoubleDouble":
        if count == 1:
            return self
        half = self ** (count // 2)
        return half * half * self if count % 2 else half * half

    __radd__ = __add__
    __rmul__ = __mul__


def as_double_double(value: Any) -> DoubleDouble:
    return value if isinstance(value, DoubleDouble) else DoubleDouble(value * 1.0)


def to_double(value: Any) -> Any:
    return value.high if isinstance(value, DoubleDouble) else value


def double_double_ratio(top: int, bottom: int) -> DoubleDouble:
    numerator, denominator = (top / bottom).as_integer_ratio()
    lost = (top * denominator - numerator * bottom) / (bottom * denominator)
    return DoubleDouble(top / bottom, lost)


def with_correction(value: Any, correction: Any) -> DoubleDouble:
    high = value + correction
    return DoubleDouble(high, correction - (high - value))


def halves_of(value: Any) -> tuple[Any, Any]:
    """Two parts of 26 bits, whose products are exact."""
    spread = 134217729.0 * value
    upper = spread - (spread - value)
    return upper, value - upper
