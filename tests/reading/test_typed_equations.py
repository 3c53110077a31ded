"""Differential equations as people type them."""

import pytest
import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st

from cliffsym.errors import InputError
from cliffsym.reading.equations.reader import read_equations
from cliffsym.reading.naming import Naming

a, t = sp.symbols("a t")
x, y, theta = (sp.Function(name)(t) for name in ("x", "y", "theta"))


def read(text, variable="t", parameters=(), **options):
    return read_equations(text, Naming(False, (), (), parameters), variable, **options)


@pytest.mark.parametrize(
    ("text", "zeros"),
    [
        ("x'' + 2a x' = cos t", [x.diff(t, 2) + 2 * a * x.diff(t) - sp.cos(t)]),
        ("x″(t) == -x(t)", [x.diff(t, 2) + x]),
        ("d^2x/dt^2 = d y / dt", [x.diff(t, 2) - y.diff(t)]),
        ("d²θ/dt² + θ′ = 0", [theta.diff(t, 2) + theta.diff(t)]),
        ("x' = y  # a comment; it's free\ny = a*x;", [x.diff(t) - y, y - a * x]),
        ("x' = dose/duration", [x.diff(t) - sp.Symbol("dose") / sp.Symbol("duration")]),
    ],
)
def test_equations(text, zeros):
    assert read(text).zeros == zeros


def test_conditions_are_those_of_dsolve():
    found = read("x'' = Max(t, 1), x(0) = 1, x'(a) = 2")
    assert found.unknowns == [x] and found.conditions == {x.subs(t, 0): 1, sp.Subs(x.diff(t), t, a): 2}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a = 1", "no derivative"),
        ("x' + x", "one side"),
        ("x' = 1 = 2", "unexpected"),
        ("(x + y)' = 0; x' = 0", "unexpected"),
        ("x' = 1; x(0) = t", "constant"),
        ("x' = 1; x(0) = 1; x(0) = 2", "contradicts"),
        ("dy/dx = y", "--time x"),
        ("y'(x) + y(x) = 0", "--time"),
        ("x' = a; 2*a = 1", "none of the unknowns"),
        ("d^2x/dt = 0", "orders"),
        ("t' = 1", "--time"),
        ("x" + "'" * 999 + " = 0", "limit"),
    ],
    ids=lambda text: text[:30],
)
def test_refuses(text, message):
    with pytest.raises(InputError, match=message):
        read(text)


@settings(max_examples=200)
@given(st.lists(st.sampled_from([*"xyt01'=;,()+^ ", "x'", "dx/dt", "x(0)", "sin"]), max_size=9).map("".join))
def test_any_text_gives_equations_or_a_one_line_error(text):
    try:
        assert read(text).unknowns
    except InputError as error:
        assert "\n" not in str(error)
