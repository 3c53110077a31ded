"""exp_adjoint against E Y E**-1, with SciPy's exponential."""

import numpy as np
import pytest
import scipy.linalg
import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st

import cliffsym as cs
from cliffsym import Qubits, exp_adjoint
from cliffsym.functions.adjoint import Adjoint
from cliffsym.reduction import krylov

t, a, b = sp.symbols("t a b", real=True)
POINT = {t: sp.Rational(3, 5), a: sp.Rational(7, 11), b: sp.Rational(-13, 17)}


def array(matrix, point=POINT):
    matrix = matrix.to_complex() if isinstance(matrix, cs.QuaternionMatrix) else sp.Matrix(matrix)
    return np.array(matrix.subs(point).evalf(20), complex)


def assert_right(found, A, Y, point=POINT):
    E = scipy.linalg.expm(array(A, point) * float(point[t]))
    np.testing.assert_allclose(array(found, point), E @ array(Y, point) @ np.linalg.inv(E), atol=1e-10)


def chain(n, **fields):
    couplings = {f"Z{i} Z{i + 1}": a for i in range(n - 1)}
    return Qubits(n).parse(couplings | {f"{axis}{i}": h for axis, h in fields.items() for i in range(n)})


def pairs(n):
    entries = st.sampled_from([0, 0, 0, 1, -1, 2, a, 1 / b, sp.I])
    matrix = st.lists(st.lists(entries, min_size=n, max_size=n), min_size=n, max_size=n)
    return st.tuples(matrix, matrix)


@settings(max_examples=5, deadline=None, derandomize=True)
@given(pairs(2))
def test_matrices(pair):
    assert_right(exp_adjoint(*pair, t), *pair)


@pytest.mark.parametrize(
    ("A", "Y"),
    [
        ([[sp.cos(a), sp.sin(a)], [sp.sin(a), -sp.cos(a)]], [[1, b], [0, sp.sqrt(2)]]),
        ([[0, 1, 0], [-a, -b, 0], [1, 0, -1]], [[1, 0, sp.I], [0, 0, 0], [0, 2, 0]]),
        (sp.Matrix(4, 4, lambda i, j: ((i == j + 1) - (i == j)) * [a, b, 1, a + b][j]), sp.ones(4)),
        ([[0, sp.I, 0], [0, sp.I, sp.I], [a, 0, 1 / b]], [[0, 0, 0], [0, 0, 0], [0, 1, a]]),
        ([[0.5, 1.25], [-2.0, 0.1]], [[1, 0], [a, 2]]),
        (cs.QuaternionMatrix([["i", "j"], [0, "2*k"]]), cs.QuaternionMatrix([["j", 0], [1, 0]])),
    ],
)
def test_functions_chains_floats_and_quaternions(A, Y):
    assert_right(exp_adjoint(A, Y, t), A, Y)


def test_floats_with_no_symbol_give_floats():
    A, Y = np.random.default_rng(0).uniform(-1, 1, (2, 5, 5)).round(3)
    found = exp_adjoint(A, Y, 0.6)
    assert all(entry.is_Float for entry in found)
    assert_right(found, A, Y)


def test_the_forms_hold_where_the_generic_one_fails():
    A, Y, point = [[a, 1], [0, b]], [[1, 0], [1, 0]], POINT | {b: POINT[a]}
    assert [abs(gap) for gap in Adjoint(A, Y, t).nonzero()] == [abs(a - b)]
    assert_right(exp_adjoint(A, Y, t, uniform=True), A, Y, point)
    assert_right(exp_adjoint(A, Y, t, piecewise=True), A, Y, point)


@pytest.mark.parametrize("metric", [[1, 1, 1], [2, 1 / b, 0], [[0, -1, 0], [-1, 0, 0], [1, 0, 1]]])
def test_multivectors_of_any_form(metric):
    G = cs.Algebra(metric=metric)
    A, Y = G.parse("e12 + 2*e23"), G.parse("e2 + e3")
    found = exp_adjoint(A, Y, t)
    assert_right(found.regular_matrix(), A.regular_matrix(), Y.regular_matrix())


def test_the_end_of_an_ising_chain_is_a_free_fermion():
    hops = np.diag([float(POINT[b]), float(POINT[a])] * 5 + [float(POINT[b])], 1)
    found = Qubits(6).paulis(exp_adjoint(sp.I * chain(6, X=b), "Z0", t))
    right = scipy.linalg.expm(2 * float(POINT[t]) * (hops - hops.T))[0, 0]
    assert len(found) == 12 and abs(found["Z0"].subs(POINT).evalf() - right) < 1e-12
    assert not any(value.has(sp.I) for value in found.values())


def test_commuting_parts_give_a_product_and_a_conserved_operator_stays():
    moved = exp_adjoint(chain(30, Z=b), "X14", sp.I * t)
    assert Qubits(30).paulis(moved)["X14"] == sp.cos(2 * a * t) ** 2 * sp.cos(2 * b * t)
    H = chain(24, X=b, Z=1)
    assert exp_adjoint(H, H, t) == H and exp_adjoint(H, 0, t) == 0
    assert exp_adjoint(Qubits(2).parse("Z0 + Z1"), "XX + YY", t) == Qubits(2).parse("XX + YY")


def test_the_interaction_picture_of_many_levels():
    levels = sp.symbols("w:8")
    found = exp_adjoint(sp.diag(*levels), sp.ones(8), sp.I * t)
    assert found[2, 7].expand() == sp.exp(sp.I * t * (levels[2] - levels[7])).expand()


def test_many_commuting_parts():
    Q = Qubits(3)
    H, Y = Q.parse("a*ZZI + b*IZZ + ZIZ + 3*ZII + 2*IIZ", [a, b]), Q.parse("XII + XYZ + 2*IYY")
    assert_right(Q.matrix(exp_adjoint(sp.I * H, Y, t)), Q.matrix(sp.I * H), Q.matrix(Y))


def test_a_wrong_relation_fails_the_self_check(monkeypatch):
    right = krylov.Resolvent
    monkeypatch.setattr(
        krylov, "Resolvent", lambda ring, scale, *rest: right(ring, (2 * scale[0], scale[1]), *rest)
    )
    with pytest.raises(cs.CliffsymError, match="numerical check"):
        exp_adjoint([[0, sp.sin(a)], [1, 0]], [[1, 0], [0, 0]], t)


@pytest.mark.parametrize(
    ("A", "Y", "message"),
    [
        (chain(24, X=b, Z=1), "Z12", "more than 128 dimensions"),
        (Qubits(14).parse({f"Z0 Z{i}": i + a for i in range(1, 14)}), "X0", "4096 terms"),
        (Qubits(2).X(0), Qubits(3).X(0), "can't mix"),
        (Qubits(1).X(0), [[1, 0], [0, 1]], "two of one kind"),
        ([[1, 0], [0, 2]], [[1, 2]], "Y is 1 x 2"),
        (cs.QuaternionMatrix([["i"]]), [[sp.I]], "quaternionic"),
    ],
)
def test_refuses(A, Y, message):
    with pytest.raises(cs.CliffsymError, match=message):
        exp_adjoint(A, Y, t)
