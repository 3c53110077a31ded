"""The caller chooses what generated code takes."""

import inspect
import math

import pytest
import sympy as sp
from compiled import python_function

from cliffsym import format_answer
from cliffsym.errors import InputError

t, V, ke = sp.symbols("t V ke", positive=True)
u, r = sp.Function("u"), sp.IndexedBase("r")
LEVEL = sp.exp(-ke * t) / V


def names(answer, **options):
    return list(inspect.signature(python_function(answer, **options)).parameters)


def test_by_default_capitals_come_first():
    assert names(LEVEL, time=t) == ["t", "V", "ke"]


def test_symbols_and_names_in_order_with_an_unused_one():
    chosen = ["ke", sp.Symbol("t"), V, "spare"]
    assert python_function(LEVEL, arguments=chosen)(0.1, 2, 50, 7) == pytest.approx(math.exp(-0.2) / 50)
    source = format_answer(LEVEL, "c", time=t, arguments=chosen)
    assert "answer(double ke, double t, double V, double spare, double *out)" in source


def test_elements_and_unknown_functions():
    answer = r[1] * u(t) + r[2] + r[3]
    assert names(answer, arguments=[u(t), r[2], "r[3]", "r_1", t]) == ["u", "r_2", "r_3", "r_1", "t"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ([t, V], "depends on ke"),
        ([t, V, ke, "t"], "twice"),
        ([t, V, ke, 2], "not a symbol"),
        ("t V ke", "give a list"),
        ({t, V, ke}, "give a list"),
    ],
)
def test_bad_arguments(arguments, message):
    with pytest.raises(InputError, match=message):
        format_answer(LEVEL, "python", arguments=arguments)


def test_a_name_of_two_symbols_and_a_format_without_arguments():
    with pytest.raises(InputError, match="2 parameters called t"):
        format_answer(t + sp.Symbol("t"), "c", arguments=["t"])
    with pytest.raises(InputError, match="has no arguments"):
        format_answer(t, "latex", arguments=[t])
