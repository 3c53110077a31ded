import numpy
import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st
from reference import as_complex
from sympy import I, Matrix, Rational, cos, pi, sin

from cliffsym import (
    CliffsymError,
    expm,
    jordan_form,
    minpoly,
    powm,
    resolvent,
    spectral_decomposition,
    stability_conditions,
    steady_state,
)
from cliffsym.functions import jordan, matrix_functions
from cliffsym.functions.resolvent_fractions import ResolventFractions
from cliffsym.strategies import matrices

x, y = sympy.symbols("x y", real=True)
p = sympy.Symbol("p", positive=True)
THIRDS = st.integers(-6, 6).map(lambda n: Rational(n, 3))


def array(matrix):
    return numpy.array(as_complex(matrix), complex)


@settings(max_examples=12)
@given(
    st.one_of(
        matrices(ring, max_size=size, parts=THIRDS | st.sampled_from([x, y, -x, x / (y + 7)]))
        for ring, size in (("R", 3), ("C", 2), ("H", 1))
    ),
    st.booleans(),
    st.lists(st.tuples(THIRDS, THIRDS), min_size=4, max_size=4),
)
def test_the_conditions_hold_just_where_the_eigenvalues_decay(A, discrete, points):
    for B in (A, A / 4 if discrete else A - 2 * A**0):
        conditions = stability_conditions(B, discrete=discrete)
        for point in ({x: u, y: v} for u, v in points):
            eigenvalues = numpy.linalg.eigvals(array(B.subs(point)))
            growth = abs(eigenvalues).max() - 1 if discrete else eigenvalues.real.max()
            assert all(condition.subs(point) for condition in conditions) == (growth < -1e-5)


def test_conditions_read_as_a_textbooks():
    a, b, m = sympy.symbols("a b m")
    assert stability_conditions([[0, 1, 0], [0, 0, 1], [-x, -2, -3]]) == [sympy.Lt(0, x), x < 6]
    assert str(stability_conditions([[0, 1], [-a / m, -b / m]])) == "[0 < b*m, 0 < a*m]"
    assert stability_conditions([[0, 1], [-(x**2), -p]]) == [sympy.Ne(x, 0)]
    assert stability_conditions([[p * sympy.exp(I * x)]], discrete=True) == [p < 1]
    assert stability_conditions([[-p]]) == [] and stability_conditions([[0, 1], [p, -1]]) == [False]


@st.composite
def stochastic_matrices(draw):
    """Sparse ones, so that some are periodic or fall apart, with rows that are scaled in floats."""
    size = draw(st.integers(1, 5))
    weights = st.sampled_from([0, 0, 1]).flatmap(lambda n: st.integers(n, 999 * n))
    rows = st.lists(weights, min_size=size, max_size=size).filter(any)
    whole = draw(st.lists(rows, min_size=size, max_size=size))
    floats = numpy.array(whole) / 7
    return floats / floats.sum(axis=1)[:, None], Matrix([[Rational(n, sum(r)) for n in r] for r in whole])


@settings(max_examples=12)
@given(stochastic_matrices(), st.booleans())
def test_a_chain_of_floats_behaves_as_the_chain_that_was_meant(chains, by_columns):
    P, meant = (chain.T for chain in chains) if by_columns else chains
    Q = chains[0] - numpy.diag(numpy.diag(chains[0]))
    Q = (Q - numpy.diag(Q.sum(axis=1))).T if by_columns else Q - numpy.diag(Q.sum(axis=1))
    lazy = numpy.linalg.matrix_power((array(meant) + numpy.eye(len(P))) / 2, 2**23)
    assert numpy.allclose(array(steady_state(Q)), lazy, atol=1e-7)
    assert numpy.allclose(array(expm(Q, 2**23)), lazy, atol=1e-7)
    assert numpy.allclose(array(powm(P, 1001)), numpy.linalg.matrix_power(P, 1001), atol=1e-11)
    assert stability_conditions(Q) == stability_conditions(P, discrete=True) == [False]
    if any(abs(z) > 1 - 1e-12 and abs(z - 1) > 1e-9 for z in numpy.linalg.eigvals(P)):
        with pytest.raises(CliffsymError, match="unit circle"):
            steady_state(P, discrete=True)
    else:
        assert numpy.allclose(array(steady_state(P, discrete=True)), lazy, atol=1e-7)
    with pytest.raises(CliffsymError, match="eigenvalue"):
        resolvent(P, 1)


def test_a_chain_of_floats_and_symbols():
    limit = steady_state([[-0.1 - 0.2 - p, 0.4, 0.5], [0.1 + p, -0.4, 0], [0.2, 0, -0.5]])
    assert numpy.allclose(array(limit.subs(p, 1))[:, 0], numpy.array([20, 55, 8]) / 83)


def test_a_chain_whose_rows_sum_to_one_in_disguise():
    u = 37 * pi / 180
    limit = steady_state([[cos(u) ** 2, sin(u) ** 2], [sin(u) ** 2, cos(u) ** 2]], discrete=True)
    assert numpy.allclose(array(limit), 0.5)


def test_a_narrow_range_of_stability_is_found():
    assert steady_state([[x * y - 5001, 0], [1, 5000 - x * y]]) == sympy.zeros(2)


@pytest.mark.parametrize(
    ("A", "discrete", "message"),
    [
        ([[0, 1], [2.5, x]], True, "no limit"),
        ([[0, 1], [Rational(5, 2), x * y]], True, "no values were found"),
        ([[0, 1], [2 + cos(x), -p]], False, r"cos\(x\) \+ 2 < 0"),
        ([[x, 0], [0, -x]], False, "never all decay"),
        ([[0.3, 1], [-1, -0.1 - 0.2]], False, "rounding"),
        ([[0.3, p + 1], [-1, -0.1 - 0.2]], False, "rounding"),
        ([[-(0.1 + 0.2) * p, 0.6], [0.15 * p, -0.3]], False, "rounding"),
        ([[numpy.cos(0.3), -numpy.sin(0.3)], [numpy.sin(0.3), numpy.cos(0.3)]], True, "unit circle"),
    ],
)
def test_no_limit_is_given_where_none_is_sure(A, discrete, message):
    with pytest.raises(CliffsymError, match=message):
        steady_state(A, discrete=discrete)


def test_eigenvectors_of_floats():
    A = numpy.random.default_rng(3).normal(size=(7, 7))
    for real in (False, True):
        P, J = map(array, jordan_form(A, real=real))
        assert numpy.allclose(P @ J @ numpy.linalg.inv(P), A, atol=1e-13) and P.imag.any() != real
    parts = spectral_decomposition(A)
    assert numpy.allclose(sum(array(part.semisimple) for part in parts), A, atol=1e-13)
    assert numpy.allclose(sum(array(part.idempotent) for part in parts), numpy.eye(7), atol=1e-13)


def doubled(values):
    return {key: 2 * value for key, value in values.items()}


@pytest.mark.parametrize(
    ("owner", "name", "spoil", "action"),
    [
        (ResolventFractions, "written", doubled, lambda A: resolvent(A, x)),
        (ResolventFractions, "limits", lambda found: dict(list(found.items())[1:]), steady_state),
        (ResolventFractions, "factors", lambda found: found[:0], lambda A: stability_conditions(-A)),
        (matrix_functions, "written_minimal_polynomial", lambda m: m + 1, minpoly),
        (jordan, "_assembled", lambda pair: (pair[0], doubled(pair[1])), jordan_form),
    ],
)
def test_the_self_check_stops_a_spoilt_answer(monkeypatch, owner, name, spoil, action):
    original = getattr(owner, name)
    monkeypatch.setattr(owner, name, lambda *parts, **options: spoil(original(*parts, **options)))
    with pytest.raises(CliffsymError, match="fails its numerical check"):
        action(Matrix([[-p, p], [1, -1]]))
