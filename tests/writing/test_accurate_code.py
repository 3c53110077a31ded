"""The Python and C formats hold each entry to its own size, against ball arithmetic."""

import random
import re
import subprocess
import warnings

import mpmath
import numpy as np
import pytest
import sympy as sp
from compiled import STRICT, c_function, c_library, python_function
from models import MODELS, Model, a, b, c, d, g, holds, k1, k2, k3, t

import cliffsym as cs
from cliffsym.errors import InputError


@pytest.mark.parametrize("name", MODELS)
def test_uniform_answers_and_their_derivatives(name):
    model = MODELS[name]
    answer, points = model.answer(uniform=True), model.points(4)
    function = python_function(answer, time=t)
    assert holds(model, [function(*point) for point in points], points)
    assert holds(model, function(*np.array(points).T), points)
    for symbol in {model.arguments[1], model.arguments[-1]}:
        slopes = sp.lambdify(model.arguments, list(answer.diff(symbol)))(*points[0])
        assert holds(model, [np.reshape(slopes, answer.shape)], points[:1], symbol)


@pytest.mark.parametrize("name", ["damped oscillator", "Singer's noise", "decay chain", "three compartments"])
def test_other_answers_recover_their_digits(name):
    model = MODELS[name]
    points = model.points(5)
    assert holds(model, python_function(model.answer(), time=t)(*np.array(points).T), points)


@pytest.mark.parametrize("seed", range(4))
def test_drawn_matrices_near_a_multiple_eigenvalue(seed, tmp_path):
    rng, size = random.Random(seed), 3 + seed % 2
    noise = sp.Matrix(size, size, lambda *_: rng.choice([0, 1, -1, 2, sp.I if seed > 1 else 0]))
    rows = sp.Matrix(size, size, lambda i, j: -a * int(i == j) + int(j == i + 1)) + d * noise
    model = Model(rows.tolist(), (1e-3, 5), (1e-3, 5), [{d: 0}])
    points = [[time * rng.choice([1, 1, -1, 0]), *rest] for time, *rest in model.points(10, seed)]
    answer = model.answer(uniform=True)
    for function in python_function(answer, time=t), c_function(answer, tmp_path, time=t):
        assert holds(model, [function(*point) for point in points], points)


def test_a_weak_slow_mode_needs_and_gets_double_doubles(tmp_path):
    model = Model([[-k1 - k2, k3], [k2, -k3]], (1, 1), (1, 1))
    points, answer = [[1.0, 1e3, 1e-9, 0.1], [1.0, 300.0, 0.0, 0.1]], model.answer(uniform=True)
    for function in python_function(answer, time=t), c_function(answer, tmp_path, time=t):
        assert holds(model, [function(*point) for point in points], points)


def test_uniform_code_needs_only_numpy():
    code = cs.format_answer(MODELS["Bloch"].answer(uniform=True), "python")
    assert set(re.findall(r"import (\w+)", code)) == {"math", "cmath", "numpy"}


def test_a_difference_of_entries_keeps_its_digits():
    entry = cs.expm([[0, 1], [-a, 0]], t, uniform=True)[0, 0]
    assert python_function(1 - entry, time=t)(1e-9, 1) == pytest.approx(5e-19, rel=1e-14, abs=0)


def test_limits_and_poles_of_a_plain_formula():
    assert python_function(cs.logm([[a, 1], [0, b]]))(2, [2, 2 + 1e-15])[:, 0, 1] == pytest.approx(0.5, 1e-14)
    assert not np.isfinite(python_function((1 + sp.exp(a)) / (a - b))(1, 1))


def test_a_step_hides_what_overflows_before_it(tmp_path):
    value = sp.Heaviside(t - 2000) * cs.expm([[-1, 0], [1, -a]], t - 2000, uniform=True)[
        1, 0
    ] + sp.DiracDelta(t)
    for function in python_function(value, time=t), c_function(value, tmp_path, time=t):
        with warnings.catch_warnings():
            warnings.simplefilter("error")
            assert [function(time, 1) for time in (1, 2001)] == pytest.approx([0, np.exp(-1)])


def test_quadrature_finds_a_narrow_pulse():
    pulse = sp.Integral(sp.exp(-((10**5 * (c - a)) ** 2)) / (1 + c), (c, 0, t))
    found = python_function(pulse, time=t)(10, np.array([3, 7.3, 20]))
    assert found * 10**5 / np.sqrt(np.pi) == pytest.approx([1 / 4, 1 / 8.3, 0], rel=1e-8)


@pytest.mark.parametrize(("switch", "sign"), [(sp.Max, -1), (sp.Min, 1)])
def test_quadrature_finds_where_two_lines_cross(switch, sign):
    peak = sp.exp(sign * (switch(1000 * c - 20000, 54000 - 1000 * c) - 17000))
    assert python_function(sp.Integral(peak, (c, 0, t)), time=t)(100.0) == pytest.approx(2 / 1000, rel=1e-8)


@pytest.mark.parametrize(("wave", "area"), [(sp.sign(sp.sin(c)), 2 * np.pi - 4), (sp.floor(c), 6)])
def test_quadrature_warns_of_switches_that_it_cannot_place(wave, area):
    with pytest.warns(RuntimeWarning, match="switches"):
        assert python_function(sp.Integral(wave, (c, 0, t)), time=t)(4.0) == pytest.approx(area, rel=1e-2)


def test_a_finite_sum_with_ends_that_vary():
    k, n = sp.symbols("k n", integer=True)
    total = sp.Sum(k * t, (k, 2, n))
    ends = [4, 1, -3]
    assert list(python_function(total, time=t)(2, ends)) == [
        float(total.subs({t: 2, n: e}).doit()) for e in ends
    ]
    cancelling = sp.Sum((sp.exp(k * t) - 1) / t, (k, 1, n))
    assert python_function(cancelling, time=t)([0, 1e-20], 3) == pytest.approx([6, 6], rel=1e-14)


def test_special_functions_of_a_symbolic_order():
    assert python_function(sp.hermite(a, b))([3, 2.5], 0.5) == pytest.approx(
        [-5, float(mpmath.hermite(2.5, 0.5))]
    )
    assert python_function(sp.ff(a, b))([5, -2], 2) == pytest.approx([20, 6])


def test_c_takes_roots_and_cuts_as_python_does(tmp_path):
    cubic = [[0, 1, 0], [0, 0, 1], [-a, -b, -1]]
    values = [cs.expm(cubic)[0, 1], cs.logm([[a, 1], [-b, 1]])[0, 1], cs.expm([[0, 1], [-a, -b]])[0, 0]]
    answer = sp.Matrix([*values, sp.I * cs.Root(g**3 - a * g - b, g, 1) + sp.log(a - b)])
    assert np.allclose(c_function(answer, tmp_path)(0.7, 1.1), python_function(answer)(0.7, 1.1), 1e-12, 0)


def test_names_stay_names_in_c_and_cpp(tmp_path):
    names = [
        "double",
        "exp",
        "NAN",
        "M_PI",
        "out",
        "x1",
        "new",
        "linux",
        "*/ oops /*",
        "??/",
        "sin__add",
        "λ",
    ]
    symbols = sorted(map(sp.Symbol, names), key=str)
    answer = sp.Matrix([*symbols, cs.expm([[0, 1], [-sp.Symbol("exp"), 0]], uniform=True)[0, 0]])
    source = cs.format_answer(answer, "c", name="sin", conditions=[sp.Ne(sum(symbols), 0)])
    assert c_library(source, tmp_path, "-O0").sin_
    subprocess.run(["c++", "-x", "c++", "-fsyntax-only", *STRICT, "-"], input=source, text=True, check=True)
    assert list(c_function(answer, tmp_path)(*range(len(names)))[:-1, 0]) == list(range(len(names)))


@pytest.mark.parametrize(
    "value", [sp.Function("u")(t), sp.Integral(sp.exp(-(c**3)), (c, 0, t)), sp.airyai(t)]
)
def test_c_refuses_what_it_has_no_form_of(value):
    with pytest.raises(InputError, match="C has no form"):
        cs.format_answer(value, "c")
