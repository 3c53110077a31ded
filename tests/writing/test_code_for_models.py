"""Code that is made for the model: its length, stiff models, units, infinite times and other functions."""

import re
import subprocess
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import mpmath
import numpy as np
import pytest
import sympy as sp
from compiled import STRICT, c_function, python_function
from models import MODELS, STIFF_MODELS, a, b, c, d, g, holds, t

import cliffsym as cs

x, y = sp.symbols("x y", real=True)


def both(answer, folder, **options):
    return python_function(answer, **options), c_function(answer, folder, **options)


def by_mpmath(function, matrix):
    with mpmath.workdps(60):
        return np.array(function(mpmath.matrix(sp.Matrix(matrix).evalf(60).tolist())).tolist(), complex)


@pytest.mark.parametrize("name", ["oral dose", "damped oscillator", "rigid motion", "Rabi"])
def test_a_small_model_has_short_code_without_a_solver(name):
    source = cs.format_answer(MODELS[name].answer(uniform=True), "c")
    assert len(source.splitlines()) < 60 and "roots" not in source


@pytest.mark.parametrize("name", STIFF_MODELS)
def test_stiff_models(name, tmp_path):
    model = STIFF_MODELS[name]
    points = model.points(5)
    python, compiled = both(model.answer(uniform=True), tmp_path, time=t)
    assert holds(model, python(*np.array(points).T), points)
    assert holds(model, [compiled(*point) for point in points], points)


def test_a_top_that_is_small_all_over_a_cluster(tmp_path):
    A = sp.Matrix([[-a, b, 0], [a, -b - c, d], [0, c, -d - g]])
    values = {a: 6e-4, b: 4e-6, c: 1.6e-5, d: 274.0, g: 2e8}
    true = by_mpmath(mpmath.expm, 700 * A.subs({s: sp.Rational(v) for s, v in values.items()}))[2, 2]
    python, compiled = both(cs.expm(A, t, uniform=True)[2, 2], tmp_path, time=t)
    point = [700.0, *values.values()]
    assert [compiled(*point), *python([700.0] * 2, *point[1:])] == pytest.approx([true] * 3, 1e-12, 0)


def test_a_second_derivative_in_si_units(tmp_path):
    H = sp.Matrix([[a, b, 0], [b, 4 * a, b], [0, b, 9 * a]])
    bend = cs.expm(-sp.I * H / c, t, uniform=True)[0, 0].diff(b, 2)
    slope, zero = H.diff(b), 0 * H
    blocks = sp.Matrix([[H, slope, zero], [zero, H, slope], [zero, zero, H]]).subs({a: 1, b: 2})
    true = 2e50 * by_mpmath(mpmath.expm, -sp.I * blocks)[0, 6]
    for function in both(bend, tmp_path, time=t):
        assert function(1e-9, 1e-25, 2e-25, 1e-34) == pytest.approx(true, 1e-11)


@pytest.mark.parametrize(("frequency", "unit"), [(10**11, 1), (0, 10**60)])
def test_large_numbers_in_the_matrix(frequency, unit):
    H = sp.Matrix([[0, g, 0, 0], [g, 1, 1, 0], [0, 1, 0, 2], [0, 0, 2, 3]])
    answer = cs.expm(-sp.I * unit * (H + frequency * sp.eye(4)), t, uniform=True)[0, 3]
    true = abs(by_mpmath(mpmath.expm, -sp.I * H.subs(g, 2))[0, 3])
    assert abs(python_function(answer, time=t)(1 / unit, 2)) == pytest.approx(true, 1e-12)


def test_float32_arguments_are_widened():
    dose = cs.expm([[-a, 0], [a, -b]], t, uniform=True)[1, 0]
    given = np.float32([0.5, 8]), np.float32(1.001), np.float32(1)
    for answer in dose, dose.generic():
        time, ka, ke = (np.float64(value) for value in given)
        true = ka * np.exp(-ka * time) * np.expm1((ka - ke) * time) / (ka - ke)
        assert python_function(answer, time=t)(*given) == pytest.approx(true, 1e-11)


def test_limits_at_an_infinite_time(tmp_path):
    ring = [[-a, 0, b], [a, -1, 0], [0, 1, -b]]
    draining = [[-a, 1, 0, 1], [-b, -1, 0, 0], [0, 1, -a, 1], [0, 0, 1, -2]]
    parts = [cs.expm(A, t, uniform=True) for A in (ring, draining, [[-a, 1], [0, -a]], [[0, b], [-b, 0]])]
    answer = sp.Matrix([parts[0][1, 0], parts[1][2, 0], parts[1][0, 1], parts[2][0, 1], parts[3][0, 0]])
    for function in both(answer, tmp_path, time=t):
        *limits, wave = function(np.inf, 2.0, 3.0)[:, 0]
        assert limits == pytest.approx([6 / 11, 0, 0, 0], 1e-13, 0) and np.isnan(wave)


def test_complex_arguments_and_times_in_python():
    for A in [[0, 1], [-a, -b]], [[0, 1], [-(a**2), 0]], [[0, 1, 0], [0, 0, 1], [-a, -b, -1]]:
        found = python_function(cs.expm(A, t, uniform=True), arguments=[t, a, b])(1 - 2j, 1 + 1j, 0.5)
        true = by_mpmath(mpmath.expm, (1 - 2 * sp.I) * sp.Matrix(A).subs({a: 1 + sp.I, b: sp.S.Half}))
        assert np.allclose(found, true, 1e-12, 0)


def test_the_logarithm_of_a_rotation_from_the_identity_to_a_half_turn(tmp_path):
    for function in both(cs.logm(sp.rot_axis3(x), uniform=True), tmp_path):
        for angle in 0.0, 1e-12, 1e-5, 1.0, np.pi:
            assert np.allclose(function(angle), [[0, angle, 0], [-angle, 0, 0], [0, 0, 0]], 0, 1e-11 * angle)


@pytest.mark.parametrize("uniform", [True, False])
def test_a_removable_singularity(uniform, tmp_path):
    turn = sp.Matrix([[0, -x, y], [x, 0, 0], [-y, 0, 0]])
    jacobian = cs.funm(turn, lambda z: z / (sp.exp(z) - 1), uniform=uniform)
    for function in both(jacobian, tmp_path):
        for size in 0.0, 1e-9, 1e-4:
            K = np.array(turn.subs({x: 3, y: 4}), float) * size
            assert np.allclose(function(3 * size, 4 * size), np.eye(3) - K / 2 + K @ K / 12, 0, 1e-14)


def test_a_plain_formula_in_c_keeps_its_poles(tmp_path):
    assert not np.isfinite(c_function((a - b + 1e-9) / (a - b), tmp_path)(1, 1))


def test_functions_where_roots_meet_on_and_off_the_cut(tmp_path):
    A = sp.Matrix([[x, 1, 0], [y, x, 1], [0, y, 1]])
    for function in both(cs.sqrtm(A, uniform=True), tmp_path):
        for point in (1.0, 0.0), (1.0, 1e-12), (-2.0, -1e-6):
            root = function(*point)
            assert np.allclose(root @ root, np.array(A.subs(zip((x, y), point, strict=True)), float), 0, 1e-9)
    python, compiled = both(cs.funm([[x, 1], [0, y]], lambda z: z * sp.log(z), uniform=True)[0, 1], tmp_path)
    assert python(-2, -2) == pytest.approx(1 + np.log(2) + np.pi * 1j, 1e-13) and np.isnan(compiled(-2, -2))


def test_c_at_a_signed_zero_and_through_a_maximum(tmp_path):
    angle, greatest = c_function(sp.Matrix([sp.atan2(-y, x), sp.Max(sp.asin(2 * x), 0)]), tmp_path)(-1, 0)
    assert angle == np.pi and np.isnan(greatest)


def test_c_compiles_after_the_standard_headers():
    names = "assert complex errno inttypes iso646 signal stdbool stdio stdlib string tgmath time wchar"
    headers = "".join(f"#include <{name}.h>\n" for name in names.split())
    answer = cs.expm([[0, sp.Symbol("I")], [sp.Symbol("stdin"), sp.I]], t, uniform=True)
    source = headers + "".join(cs.format_answer(answer, "c", name=name) for name in ("clock", "signal"))
    subprocess.run(["cc", "-fsyntax-only", *STRICT, "-xc", "-"], input=source, text=True, check=True)


def test_the_global_precision_of_mpmath_is_left_alone():
    special, gap = python_function(sp.Ei(x)), python_function((sp.exp(a) - sp.exp(b)) / (a - b))
    true = float(mpmath.ei(-2.5))
    with mpmath.workdps(5):
        assert special(-2.5) == pytest.approx(true, 1e-14)
        found = ThreadPoolExecutor(4).map(lambda n: gap(1.0, 1 + 1e-15 * n), range(8))
        assert list(found) == pytest.approx([np.e] * 8, 1e-13) and mpmath.mp.dps == 5


def test_a_special_function_whose_factors_overflow():
    assert python_function(sp.lowergamma(a, b))(172, 10) == pytest.approx(float(mpmath.gammainc(172, 0, 10)))


@pytest.mark.parametrize("scale", [1e-36, 1e100])
def test_roots_in_mpmath_at_any_scale(scale):
    A = sp.Matrix([[0, a, 0], [0, 0, a], [b, a, 0]])
    function = sp.lambdify((t, a, b), cs.expm(A, t)[0, 0], "mpmath")
    true = by_mpmath(mpmath.expm, A.subs({a: 1, b: 2}))[0, 0]
    assert complex(function(1 / scale, scale, 2 * scale)) == pytest.approx(true, 1e-13)


def test_a_small_narrow_integral():
    response = cs.solve_ode([[-1]], [0], t, [a * sp.exp(-5000 * sp.log(t / 7) ** 2) / t])[0]
    true = mpmath.quad(lambda u: mpmath.exp(u - 40 - 5000 * mpmath.log(u / 7) ** 2) / u * 1e16, [6, 7, 8])
    functions = (
        python_function(response, time=t),
        *(sp.lambdify((t, a), response, m) for m in (None, "mpmath")),
    )
    assert [float(f(40.0, 1e-20)) for f in functions] == pytest.approx([float(true) * 1e-36] * 3, 1e-9, 0)


def test_each_term_of_a_sum_of_pulses_is_found():
    k, n = sp.symbols("k n", integer=True)
    area = sp.Integral(sp.Sum(sp.exp(-(10**4) * (c - 3 * k) ** 2), (k, 1, n)), (c, 0, t))
    assert python_function(area, time=t)(20.0, 3) == pytest.approx(3 * np.sqrt(np.pi) / 100, 1e-9)


def test_the_manuals_program_prints_what_it_shows(tmp_path):
    manual = (Path(__file__).parents[2] / "docs" / "numbers.md").read_text("utf-8")
    source, program, shown = re.search(
        r"--name dose\n(.*?)```.*?```c\n(.*?)```.*?```text\n(.*?)```", manual, re.DOTALL
    ).groups()
    ka, ke = sp.symbols("ka ke")
    written = cs.format_answer(cs.expm([[-ka, 0], [ka, -ke]], t, uniform=True), "c", time=t, name="dose")
    assert source.strip() == written.strip()
    (tmp_path / "dose.c").write_text(source)
    (tmp_path / "main.c").write_text(program)
    subprocess.run(["cc", *STRICT, "main.c", "dose.c", "-lm"], cwd=tmp_path, check=True)
    assert subprocess.run([tmp_path / "a.out"], capture_output=True, text=True).stdout == shown


def test_a_chain_of_equal_and_stiff_rates(tmp_path):
    model = MODELS["decay chain"]
    points, compiled = model.points(6), c_function(model.answer(uniform=True), tmp_path, time=t)
    assert holds(model, [compiled(*point) for point in points], points)
