import pytest
import sympy
from reference import number, t
from sympy import Derivative, DiracDelta, Eq, Heaviside, Piecewise, Rational, cos, cosh, exp, oo, sinh, sqrt

from cliffsym import CliffsymError, dsolve, format_answer

f, g = sympy.symbols("f g", cls=sympy.Function)
x, y = f(t), g(t)
p, q = sympy.symbols("p q", positive=True)
C1, C2 = sympy.symbols("C1 C2")
STEP = Piecewise((1, t < 1), (2, True))


def slope(time, order=1):
    return x.diff(t, order).subs(t, time)


def in_doubles(value, **point):
    module = {}
    exec(format_answer(value, "python"), module)
    return module["answer"](**point)


@pytest.mark.parametrize(
    ("equation", "ics", "point", "right"),
    [
        (1e-4 * x.diff(t, 2) - x + Heaviside(t - 0.5), {f(0): 0, f(1): 0}, {t: 0.95}, 1 - exp(-5)),
        (1e-7 * x.diff(t, 2) - x + 1, {f(0): 0, f(1): 0}, {t: 0.5}, 1),
        (x.diff(t, 2) - 2500.0 * x, {f(0): 1, f(q): 1}, {t: 0.9, q: 1}, cosh(20) / cosh(25)),
        (x.diff(t, 2) - p**2 * x, {f(0): 1, slope(2): 0}, {t: 1.5, p: 30.0}, cosh(15) / cosh(60)),
        (x.diff(t, 2) - 900 * x + DiracDelta(t - q), {f(0): 0, f(3): 0}, {t: 1.5, q: 1.0}, exp(-15) / 60),
        (x.diff(t, 2) + C1 * x, {f(0): 1, f(1): 1}, {t: 0.9, C1: -2500 + 0j}, cosh(20) / cosh(25)),
        (x.diff(t, 2) - 2500 * STEP**2 * x, {f(0): 1, f(2): 1}, {t: 1.9}, exp(-10)),
        (x.diff(t, 2) - 900 * (x - t), {f(0): f(2), slope(0): slope(2)}, {t: 1.9}, 1.9 - exp(-3)),
        (x.diff(t, 3) - 900.0 * x.diff(t) + 1e-9 * x, {f(0): 1, f(1): 0, f(2): 1}, {t: 1.9}, exp(-3)),
    ],
)
def test_a_layer_keeps_its_digits_in_floats(equation, ics, point, right):
    found = dsolve(equation, ics=ics).rhs
    assert sympy.lambdify(list(point), found)(*point.values()) == pytest.approx(float(right), rel=1e-9, abs=0)


def test_a_layer_with_an_integral():
    exact = exp(-(t**2))
    forcing = exact.diff(t, 2) - 2500 * exact
    found = dsolve(x.diff(t, 2) - 2500.0 * x - forcing, ics={f(0): 1, f(1): exp(-1)}).rhs
    assert float(found.subs(t, 0.9).evalf()) == pytest.approx(float(exp(-0.81)), rel=1e-10)


def test_a_uniform_layer_keeps_its_digits_and_its_limit():
    found = dsolve(x.diff(t, 2) - p**2 * (x - 3), ics={f(0): 1, f(2): 4}, uniform=True).rhs
    assert in_doubles(found, p=20.0, t=1.8) == pytest.approx(float(3 + (sinh(36) - 2 * sinh(4)) / sinh(40)))
    assert in_doubles(found, p=1e-9, t=1.0) == pytest.approx(2.5)


def test_a_uniform_beam_on_a_stiff_bed():
    clamped = {f(0): 0, slope(0): 0, f(2): 0, slope(2): 0}
    found = dsolve(x.diff(t, 4) + 4 * p**4 * (x - 1), ics=clamped, uniform=True).rhs
    right = 1 - exp(-3) * (cos(3) + sympy.sin(3))
    assert in_doubles(found, p=30.0, t=1.9) == pytest.approx(float(right), rel=1e-9)


@pytest.mark.parametrize(
    ("equation", "ics", "right"),
    [
        (x.diff(t, 2) - p**2 * x, {f(0): 1, f(oo): 0}, exp(-p * t)),
        (x.diff(t, 2) - p**2 * (x - 2), {f(0): 1, slope(-oo): 0}, 2 - exp(p * t)),
        (x.diff(t, 2) + x.diff(t), {f(0): 0, f(oo): q}, q - q * exp(-t)),
        (x.diff(t, 2) - p**2 * x + DiracDelta(t), {f(-oo): 0, f(oo): 0}, exp(-p * t) / (2 * p)),
        (x.diff(t, 2) + p * x.diff(t) - q * x, {f(0): 1, f(oo): 0}, exp(-t * (p + sqrt(p**2 + 4 * q)) / 2)),
        (x.diff(t, 3) + x, {f(0): 1, f(oo): 0}, exp(-t)),
        (t**2 * x.diff(t, 2) + t * x.diff(t) - p**2 * x, {f(q): 1, f(oo): 0}, (q / t) ** p),
        (p * x.diff(t, 2) + 2, {f(0): 5, Derivative(p * x, t).subs(t, q): 0}, 5 + t * (2 * q - t) / p),
        (x.diff(t, 2), {f(0): 0, Derivative(t * x, t).subs(t, 3): 6}, t),
        (Derivative(STEP * x, t) + x, {f(0): 1}, exp(-(1 + t) / 2) / 2),
        (Derivative(STEP * x.diff(t), t), {f(0): 0, f(3): 2}, (1 + t) / 2),
    ],
)
def test_conditions_at_infinity_and_on_fluxes(equation, ics, right):
    point = {p: 3, q: Rational(5, 4), t: 2}
    assert abs(number(dsolve(equation, ics=ics).rhs, point) - number(right, point)) < 1e-30


def test_a_switched_algebraic_equation():
    found = dsolve([Eq(x.diff(t), -y), Eq(STEP * y, x)], [x, y], ics={f(0): 1})
    assert [part.rhs.subs(t, 2) for part in found] == [exp(-Rational(3, 2)), exp(-Rational(3, 2)) / 2]


@pytest.mark.parametrize(
    ("equations", "right"),
    [
        ([x.diff(t, 2) - p**2 * x - 1], [C1 * exp(-p * t) + C2 * exp(p * t) - 1 / p**2]),
        ([x.diff(t, 2) + 2 * x.diff(t) + x], [(C1 + C2 * t) * exp(-t)]),
        ([t**2 * x.diff(t, 2) - 2 * x - t], [C1 / t + C2 * t**2 - t / 2]),
        (
            [x.diff(t) - y, y.diff(t) - 2 * x - y],
            [C1 / exp(t) + C2 * exp(2 * t), 2 * C2 * exp(2 * t) - C1 / exp(t)],
        ),
        ([x.diff(t) + x, y.diff(t) + y], [C1 * exp(-t), C2 * exp(-t)]),
    ],
)
def test_a_constant_for_each_mode(equations, right):
    assert [part.rhs for part in dsolve(equations, constants="modes")] == right


@pytest.mark.parametrize(
    ("equation", "options", "message"),
    [
        (x.diff(t, 2) - C1 * x, {"ics": {f(0): 1, f(oo): 0}}, "declare the signs"),
        (x.diff(t, 2) + x, {"ics": {f(0): 1, f(oo): 0}}, "no solution meets"),
        (x.diff(t) + x - sympy.sin(t), {"ics": {f(oo): 0}}, "no solution meets"),
        (x.diff(t) + t * x, {"constants": "modes"}, "need constant coefficients"),
        (x.diff(t), {"constants": "roots"}, "start"),
        (Heaviside(t - 1) * x.diff(t) + x, {}, "0 for a while"),
        (Derivative(x, (t, 10**9)) + x, {}, "past the limit"),
        (x.diff(t) - t**10**9, {}, "lower its degree"),
        (x.diff(t) - DiracDelta(t, 10**6), {}, "past the limit"),
    ],
)
def test_refusals(equation, options, message):
    with pytest.raises(CliffsymError, match=message):
        dsolve(equation, **options)


def test_a_high_power_stays_whole():
    rate = (p + q - C2) ** 400
    assert dsolve(x.diff(t) + rate * x - 1, ics={f(0): 0}).rhs.subs({p: 2, q: 3, C2: 4}) == 1 - exp(-t)
