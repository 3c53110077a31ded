"""Multivectors with many terms, with floats, or past a limit; and the check of their answers."""

import pytest
import sympy
from sympy import Rational

from cliffsym import Algebra, CliffsymError, Qubits, expm, resolvent
from cliffsym.answers.multivectors import spectrum
from cliffsym.formulas.closed_form import ClosedForm

a, b, x, t = sympy.symbols("a b x t", real=True)


@pytest.mark.parametrize(("first", "wave"), [((), sympy.cosh), ((1,), sympy.cos)])
def test_the_exponential_of_many_symbolic_terms(first, wave):
    weights = sympy.symbols("k0:120")
    p = Algebra(121).multivector({(*first, i + 2): weight for i, weight in enumerate(weights)})
    assert p.exp().scalar_part.xreplace(dict.fromkeys(weights, Rational(1, 10))) == wave(sympy.sqrt(120) / 10)


def test_versors_and_blades_with_floats():
    space, conformal, plain = Algebra(3, 0, 1), Algebra(4, 1), Algebra(4)
    for distance in (1e-9, 1.0, 6.4e6, 1e15):
        assert space.multivector({(1, 2): 0.3, (3, 4): distance}).exp().is_versor() is True
    assert space.parse("1.0 + 6400000.0*e34 + 0.5*e1234").is_versor() is False
    assert conformal.parse("1.0 + 6400000.0*(e14 + e15)").is_versor() is not False
    assert conformal.parse("0.6*e1 + 0.8*e2 + e5").is_versor() is False
    u, v = plain.parse("0.1*e1 + 0.7*e2 + 0.3*e3 + 0.9*e4"), plain.parse("0.3*e1 + x*e2 + 0.11*e3 + 0.23*e4")
    assert (u ^ v).is_blade() is not False and (u * v).is_versor() is not False
    assert (u ^ v).subs("x", 0.37).is_blade() is True
    assert plain.parse("0.5*e12 + x*e34").is_blade() is False


@pytest.mark.parametrize(
    "call",
    [
        lambda: Algebra(metric=[1] * 2000),
        lambda: Algebra(metric=sympy.SparseMatrix(2000, 2000, {})),
        lambda: Algebra(2).parse("e1 + 2*e12").exp_series(10**6),
        lambda: expm([[a**10**20, 1], [0, b]], t),
        lambda: expm([[1 / (a**10**9 + b), 1], [1, 1 / (a + b)]], t),
        lambda: resolvent([[a**10**6, 1], [a, b]], x),
        lambda: Qubits(30).parse({f"Z{i} Z{i + 1}": a for i in range(29)}).exp(t),
    ],
)
def test_what_is_past_a_limit_is_refused(call):
    with pytest.raises(CliffsymError, match="limit|more than"):
        call()


@pytest.mark.parametrize("power", [Rational(67, 100), Rational(667, 1000), Rational(10**16 // 3, 10**16)])
def test_a_root_of_high_order(power):
    k = sympy.Symbol("k", positive=True)
    assert expm([[-(k**power), 1], [1, k]], t).subs(k, 1) == expm([[-1, 1], [1, 1]], t)


def test_commuting_blades_with_few_eigenvalues_stay_together():
    qubits = Qubits(12)
    c = qubits.annihilator
    excitation = qubits.dagger(c(11)) * qubits.dagger(c(7)) * c(2) * c(0)
    found = (excitation - qubits.dagger(excitation)).exp(x).scalar_part
    assert found.expand() == (7 + sympy.cos(x)) / 8


def test_the_series_with_denominators():
    p = Algebra(2).parse("a + e1/b + e12")
    assert p.exp_series(4).equals(sum(p**n / sympy.factorial(n) for n in range(5)))


def test_a_wrong_inverse_is_caught(monkeypatch):
    right = spectrum.inverse
    monkeypatch.setattr(spectrum, "inverse", lambda *given: right(*given) | {0: a})
    with pytest.raises(CliffsymError, match="numerical check"):
        Algebra(3).parse("2 + a*e1 + e23").inverse()


@pytest.mark.parametrize("name", ["log", "sqrt"])
def test_a_wrong_function_is_caught(name, monkeypatch):
    doubled = property(lambda form: {key: 2 * part.value for key, part in form.components.items()})
    monkeypatch.setattr(ClosedForm, "values", doubled)
    with pytest.raises(CliffsymError, match="numerical check"):
        getattr(Algebra(3).parse("9 + a*e1 + 2*e2"), name)()
