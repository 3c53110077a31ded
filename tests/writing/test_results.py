"""`format_answer` takes whatever a public function returns."""

import pytest
import sympy as sp
from compiled import python_function

import cliffsym as cs

t, x = sp.symbols("t x", real=True)
A = [[-1, 1], [0, x]]


def test_a_tuple_has_numbered_parts():
    found = python_function(cs.discretize([[x]], [1], t), time=t)(1, 2)
    assert list(found) == ["answer_1", "answer_2"]
    assert found["answer_2"][0, 0] == pytest.approx(float(sp.exp(2) - 1) / 2)


def test_modes_and_components_have_named_parts():
    assert list(python_function(cs.modes(t * sp.exp(x * t), t))(3).items()) == [
        ("rate_1", 3),
        ("power_1", 1),
        ("amplitude_1", 1),
    ]
    parts, _ = cs.parse_answer(cs.format_answer(cs.spectral_decomposition(A), "json"))
    assert {parts["eigenvalue_1"], parts["eigenvalue_2"]} == {-1, x}


def test_a_derivation_gives_people_its_steps_and_programs_its_answer():
    derivation = cs.explain(A, t)
    assert cs.format_answer(derivation) == repr(derivation)
    stored = cs.parse_answer(cs.format_answer(derivation, "json"))
    assert stored == (derivation.matrix, derivation.conditions)
    assert cs.format_answer(stored, "json") == cs.format_answer(derivation, "json")


def test_conditions_are_listed_or_become_a_test():
    conditions = cs.stability_conditions(A)
    assert cs.format_answer(conditions) == "x < 0"
    assert list(python_function(conditions)([-1, 1])) == [1, 0]
