"""Operators on qubits, held to Kronecker products of NumPy's matrices."""

import json
import pickle
from functools import reduce

import numpy as np
import pytest
import scipy.linalg
import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st

import cliffsym as cs
from cliffsym import Qubits, exp_adjoint

t, a, b = sp.symbols("t a b", real=True)
POINT = {t: sp.Rational(3, 5), a: sp.Rational(7, 11), b: sp.Rational(-13, 17)}
PAULIS = {"I": np.eye(2), "X": [[0, 1], [1, 0]], "Y": [[0, -1j], [1j, 0]], "Z": [[1, 0], [0, -1]]}
QUICK = settings(max_examples=10, deadline=None, derandomize=True)


def number(value):
    return complex(sp.S(value).subs(POINT).evalf(20))


def dense(terms):
    """The matrix of a mapping from strings such as "XIZ"."""
    return sum(number(c) * np.array(reduce(np.kron, map(PAULIS.get, word))) for word, c in terms.items())


def dense_of(p):
    """The same for an element, through `paulis` alone."""
    n, words = p.algebra.n, {}
    for name, value in p.algebra.paulis(p).items():
        letters = {int(factor[1:]): factor[0] for factor in name.split()}
        words["".join(letters.get(qubit, "I") for qubit in range(n))] = value
    return dense(words or {"I" * n: 0})


def assert_same(p, matrix):
    np.testing.assert_allclose(dense_of(p), matrix, atol=1e-10)


def operators(count, coefficients=(1, -2, a, b, sp.I, a + sp.I), most=3):
    """A register, and so many mappings from its strings to coefficients."""

    def on(n):
        words = st.text("IXYZ", min_size=n, max_size=n)
        terms = st.dictionaries(words, st.sampled_from(coefficients), min_size=1, max_size=most)
        return st.tuples(st.just(Qubits(n)), *[terms] * count)

    return st.integers(1, 4).flatmap(on)


@QUICK
@given(operators(2))
def test_the_algebra_is_that_of_the_matrices(drawn):
    Q, left, right = drawn
    p, q = Q.parse(left), Q.parse(right)
    assert_same(p * q, dense(left) @ dense(right))
    assert_same(Q.dagger(p), dense(left).conj().T)
    np.testing.assert_allclose(np.array(Q.matrix(p).subs(POINT), complex), dense(left))
    assert Q.from_matrix(Q.matrix(p)).equals(p)
    assert Q.parse(repr(p), [a, b]).equals(p) and Q.parse(Q.paulis(p)).equals(p)
    assert cs.parse_answer(cs.format_answer(p, "json"))[0].equals(p)


@QUICK
@given(operators(1, (1, -2, a, b), 4), st.booleans())
def test_the_exponential(drawn, uniform):
    Q, H = drawn
    assert_same(Q.parse(H).exp(-sp.I * t, uniform=uniform), scipy.linalg.expm(-1j * number(t) * dense(H)))


@settings(QUICK, max_examples=4)
@given(operators(1, (1, -2, 3, sp.I)))
def test_other_functions_and_the_minimal_polynomial(drawn):
    Q, terms = drawn
    p, matrix = Q.parse(terms) + 11, dense(terms) + 11 * np.eye(2**Q.n)
    assert_same(p.log(), scipy.linalg.logm(matrix))
    assert_same(p.sqrt(), scipy.linalg.sqrtm(matrix))
    assert_same(p.apply(sp.cos), scipy.linalg.cosm(matrix))
    assert p.minpoly() == cs.minpoly(Q.matrix(p))


@QUICK
@given(operators(2, (1, -2, a, sp.I)), st.booleans())
def test_the_heisenberg_picture(drawn, uniform):
    Q, H, Y = drawn
    U = scipy.linalg.expm(1j * number(t) * dense(H))
    found = exp_adjoint(sp.I * Q.parse(H), Q.parse(Y), t, uniform=uniform)
    assert_same(found, U @ dense(Y) @ np.linalg.inv(U))


def test_fermions_anticommute():
    Q = Qubits(4)
    c = [Q.annihilator(i) for i in range(4)]
    for i, j in np.ndindex(4, 4):
        assert c[i] * Q.dagger(c[j]) + Q.dagger(c[j]) * c[i] == int(i == j) and c[i] * c[j] == -c[j] * c[i]
    assert_same(c[1], np.kron(np.kron(PAULIS["Z"], [[0, 1], [0, 0]]), np.eye(4)))


def test_the_logarithm_of_a_real_gate_is_complex():
    Q = Qubits(2)
    cnot = Q.parse("(1 + Z0 + X1 - Z0*X1)/2")
    assert cnot.log() == sp.I * sp.pi * (1 - cnot) / 2 and (cnot.sqrt() ** 2).equals(cnot)


@pytest.mark.parametrize(
    "text",
    [
        "2*X0*Y2",
        "2 X0 Y2",
        "2*XIY",
        "2*Y2X0",
        "2*X_0*Y₂",
        "2*X(0)*Y[2]",
        "2*X(q(0))*Y(q(2))",
        "2 [X0 Y2] + 0 []",
    ],
)
def test_spellings(text):
    assert Qubits(3).paulis(text) == {"X0 Y2": 2}


def test_a_parameter_may_have_a_blades_name():
    assert Qubits(1).paulis("e1*Z0 + e12") == {"": sp.Symbol("e12"), "Z0": sp.Symbol("e1")}


def test_sympys_operators():
    from sympy.physics import paulialgebra
    from sympy.physics.quantum import Dagger, TensorProduct, fermion, gate, pauli

    Q = Qubits(2)
    assert Q.parse(a * pauli.SigmaX(0) * pauli.SigmaY(1) + 1) == a * Q.X(0) * Q.Y(1) + 1
    assert Q.parse(gate.Z(1) * gate.Y(0)) == Q.parse("YZ")
    assert Q.parse(TensorProduct(pauli.SigmaZ(), pauli.SigmaX() + pauli.SigmaY())) == Q.parse("ZX + ZY")
    assert Q.parse(pauli.SigmaPlus(1)) == Q.parse("(X1 + I*Y1)/2")
    hop = Dagger(fermion.FermionOp(0)) * fermion.FermionOp(1)
    assert Q.parse(hop) == Q.dagger(Q.annihilator(0)) * Q.annihilator(1)
    assert Qubits(1).parse(paulialgebra.Pauli(2)) == Qubits(1).Y(0)
    with pytest.raises(cs.CliffsymError, match="names no qubit"):
        Q.parse(pauli.SigmaX())


def test_answers_print_as_strings_and_come_back():
    Q = Qubits(12)
    U = Q.parse("a*Y0*X11", [a]).exp(-sp.I * t)
    assert repr(U) == cs.format_answer(U) == "cos(a*t) - I*sin(a*t)*Y0*X11"
    assert "Y_{0} X_{11}" in U._repr_latex_() and "Y_{0} X_{11}" in cs.format_answer(U, "latex")
    stored = json.loads(cs.format_answer(U, "json"))
    assert stored["version"] == 3 and list(stored["paulis"]["terms"]) == ["", "Y0 X11"]
    assert (
        pickle.loads(pickle.dumps(U))
        == U
        == eval(cs.format_answer(U, "sympy"), vars(sp) | {"Qubits": Qubits})
    )
    assert "Y0" in repr(cs.explain(Q.Y(0) + Q.Z(0), t))


def test_code_gives_the_coefficients_of_the_strings():
    Q = Qubits(2)
    moved = exp_adjoint(Q.parse("a*Z0*Z1 + b*X0 + b*X1", [a, b]), "Z0", sp.I * t, uniform=True)
    module = {}
    exec(cs.format_answer(moved, "python", time=t), module)
    values = module["answer"](*(float(POINT[symbol]) for symbol in (t, a, b)))
    np.testing.assert_allclose(values, [number(value) for value in Q.paulis(moved).values()])
    source = cs.format_answer(moved, "c", time=t)
    assert "double *out" in source and "Y0, Z0, X0*Y1, X0*Z1" in " ".join(source.split())


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: Qubits(0), "from 1 to 512"),
        (lambda: Qubits(2.0), "whole number"),
        (lambda: Qubits(2).X(2), "from 0 to 1"),
        (lambda: Qubits(2).Z(-1), "no qubit -1"),
        (lambda: Qubits(2).parse("X0*Z5"), "no qubit 5"),
        (lambda: Qubits(3).parse("XX"), "each of the 3"),
        (lambda: Qubits(1).parse("a*I + b*X"), "identity or the imaginary"),
        (lambda: Qubits(2).parse("hZ0 + X0*X1"), r"h\*Z0"),
        (lambda: Qubits(2).parse("J1XX"), r"J1\*XX"),
        (lambda: Qubits(2).parse("exp(X0)"), "not a sum of products"),
        (lambda: Qubits(2).parse({"A0": 1}), "no Pauli string"),
        (lambda: Qubits(2).parse("X0", [sp.Symbol("X0")]), "rename"),
        (lambda: Qubits(2).X(0) * Qubits(3).X(0), "can't mix"),
        (lambda: cs.Algebra(metric=[1, -1]).e(1) + Qubits(1).X(0), "can't mix"),
        (lambda: Qubits(9).matrix("X0"), "use paulis"),
        (lambda: Qubits(2).from_matrix(sp.eye(3)), "size 3"),
    ],
)
def test_refuses(call, message):
    with pytest.raises(cs.CliffsymError, match=message):
        call()
