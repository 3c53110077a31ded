"""The names that a display introduces, the fitting of matrices, and the notation for switches."""

import re

import pytest
import sympy as sp

import cliffsym as cs
from cliffsym.expressions.branch_cuts import angle_off_cut

t = sp.Symbol("t", real=True)
a, b, k, z = sp.symbols("a b k z")


def defined(text):
    return re.findall(r"^(?:& )?(\S+) = ", text, re.MULTILINE)


@pytest.mark.parametrize("name", ["Omega", "Ω", "\u2126", r"\Omega"])
def test_a_frequency_avoids_every_spelling_of_its_name(name):
    w = sp.Symbol(name)
    answer = cs.expm([[0, 1], [-(w**2), -2 * z * w]], t)
    assert defined(cs.format_answer(answer, "latex")) == [r"\Omega_{1}"]
    assert defined(cs.format_answer(answer, width=200)) == ["Omega1"]


@pytest.mark.parametrize("name", ["c1", "c_1", "c₁", "c_{1}", "c7"])
def test_an_abbreviation_avoids_the_letter_that_the_user_numbers(name):
    long = (a + b + k + sp.Symbol(name)) ** 3 + sp.log(a + b)
    assert defined(cs.format_answer(sp.Matrix([long, 2 / long, sp.atan(long)]))) == ["u1"]


def test_abbreviations_and_steps_avoid_the_generators():
    p = cs.Algebra(3, names="c1 c2 c3").parse("a*c1 + b*c2 + k*c3 + s*c1*c2")
    names = defined(cs.format_answer(p.exp(t)))
    assert names and not any(name.startswith("c") for name in names)
    steps = repr(cs.explain(cs.Algebra(2, names="x p").parse("a*x + p"), t))
    assert "u = a*x + p" in steps and "m(s) = " in steps


def test_a_derivation_avoids_the_parameters():
    steps = repr(cs.explain([["A", "φ"], ["a₁", "m"]], t))
    assert "Phi(M) = " in steps and "mu(x) = " in steps and "b_0*I + b_1*M" in steps


def test_constants_differ_from_parameters_of_their_names():
    e, i, inertia = sp.symbols("e i I")
    assert r"e \mathrm{e}^{\mathrm{i} i}" in cs.format_answer(e * sp.exp(sp.I * i), "latex")
    assert "e^{i a}" in cs.format_answer(sp.exp(sp.I * a), "latex")
    assert cs.format_answer(inertia + sp.I) == "sqrt(-1) + I"


def test_quaternion_units_differ_from_a_parameter_k():
    shown = cs.format_answer(cs.QuaternionMatrix([[sp.Quaternion(0, 0, 0, k)]]))
    assert shown == "The quaternion units are qi, qj and qk.\n[k*qk]"


def test_the_entries_of_a_large_matrix_avoid_the_users_letter():
    shown = cs.format_answer(sp.eye(40) * sp.Symbol("m_1_1"), "latex")
    assert "M_{1,1} = m_{1,1}" in shown


def test_a_small_matrix_stays_a_matrix_in_latex():
    for matrix in ([[0, -k, b], [k, 0, -a], [-b, a, 0]], [[-a, 0, 0], [a, -b, 0], [z, b, -k]]):
        shown = cs.format_answer(cs.expm(matrix, t), "latex", name="E")
        assert r"\begin{array}{ccc}" in shown and "m_{" not in shown


def test_switches_come_in_the_order_of_time_with_one_kind_of_step():
    step = sp.Heaviside
    forcing = step(t - 25) + sp.DiracDelta(t - 10) - step(t - 4)
    for format in ("text", "latex"):
        shown = cs.format_answer(cs.solve_ode([[-k]], [0], t, [forcing])[0], format)
        assert list(dict.fromkeys(re.findall(r"t - (\d+)", shown))) == ["4", "10", "25"]
        assert r"\theta" not in shown and not re.search(r"Heaviside\(t - \d+\)", shown)


def test_a_step_that_jumps_keeps_its_value_there():
    shown = cs.format_answer(a * sp.Heaviside(t - 1) + sp.Heaviside(t - 2, 1))
    assert shown == "a*Heaviside(t - 1) + Heaviside(t - 2, 1)"


def test_a_late_switch_brings_no_huge_factor():
    shown = cs.format_answer(cs.solve_ode([[-0.865]], [0], t, [sp.DiracDelta(t - 1000)])[0])
    assert shown == "exp(-0.865*(t - 1000))*Heaviside(t - 1000, 1)"
    for rate, start in [(-1, "- "), (-3, "- 3 "), (-0.5, "- 0.5 ")]:
        shown = cs.format_answer(cs.solve_ode([[rate]], [0], t, [sp.DiracDelta(t - 720)]), "latex")
        assert rf"e^{{{start}\left(t - 720\right)}}" in shown


def test_cases_in_time_become_steps_beside_steps():
    T = sp.Symbol("T", positive=True)
    pulse = sp.Piecewise((0, t < T), (a, t < 2 * T), (b, True))
    shown = cs.format_answer(pulse + sp.Heaviside(t, 1), width=200)
    on, off = "Heaviside(t - T, 1)", "Heaviside(t - 2*T, 1)"
    assert shown == f"Heaviside(t, 1) + a*(1 - {off})*{on} + b*{off}"
    assert "otherwise" in cs.format_answer(pulse)


def test_an_angle_is_shown_without_its_guard():
    assert cs.format_answer(angle_off_cut(t, sp.Symbol("u", real=True))) == "atan2(t, u)"


def test_a_frequency_does_not_take_the_sign_of_the_time():
    answer = cs.expm([[a, b], [b, -a]], -sp.I * t)
    assert cs.format_answer(answer, time=-sp.I * t).startswith("Omega = sqrt(a**2 + b**2)\n")


def test_a_label_stands_for_its_value_unless_a_parameter_has_its_name():
    long = (a + b + k + z) ** 3 + sp.log(a + b)
    assert cs.format_answer({"y": long, "w": sp.atan(long), "v": 1 / long}).endswith("w = atan(y)\nv = 1/y")
    assert "atan(c1)" in cs.format_answer({"a": long, "w": sp.atan(long), "v": 1 / long})
