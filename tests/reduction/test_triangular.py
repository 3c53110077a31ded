import mpmath
import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st
from reference import assert_close, assert_zero, by_eigenvalues, number, numeric, size_of, some_point, t

from cliffsym import (
    QuaternionMatrix,
    explain,
    expm,
    jordan_form,
    logm,
    powm,
    solve_ode,
    spectral_decomposition,
    sqrtm,
)

a, b, c, d = sympy.symbols("a b c d", positive=True)
POINT = some_point([a, b, c, d, t])
ENTRIES = [0, 1, -1, a, -a, b, -b - c, a * d, c / d, -a - b - d, sympy.I * b, sympy.sqrt(2)]


@st.composite
def block_triangular(draw):
    """Blocks may repeat, which gives multiple poles, and the rows come in any order."""
    entries = st.sampled_from(ENTRIES)
    kinds = [
        sympy.Matrix(n, n, draw(st.lists(entries, min_size=n * n, max_size=n * n)))
        for n in draw(st.sampled_from([(1, 1, 1), (1, 2), (1, 1, 2)]))
    ]
    matrix = sympy.diag(*kinds, *draw(st.lists(st.sampled_from(kinds[:2]), max_size=1)))
    for row in range(matrix.rows):
        for column in range(row):
            if matrix[row, column] == matrix[column, row] == 0:
                matrix[row, column] = draw(entries)
    order = draw(st.permutations(range(matrix.rows)))
    return matrix.extract(order, order)


def chain(rates):
    size = len(rates)
    return sympy.Matrix(size, size, lambda i, j: rates[j] * (int(i == j + 1) - int(i == j)))


@settings(max_examples=20)
@given(block_triangular())
def test_the_triangular_route_agrees_with_the_general_one(matrix):
    assert_zero(expm(matrix, t) - expm(matrix, t, method="matrix"), POINT)


@settings(max_examples=10)
@given(block_triangular(), st.integers(0, 2))
def test_one_column_agrees_with_mpmath(matrix, start):
    column = [int(row == start) * c + int(row == 2) for row in range(matrix.rows)]
    with mpmath.workdps(50):
        truth = mpmath.expm(numeric(matrix * t, POINT)) * numeric(sympy.Matrix(column), POINT)
        assert mpmath.norm(numeric(solve_ode(matrix, column, t), POINT) - truth) < 1e-25


def test_a_long_decay_series_is_batemans_formula():
    rates = sympy.symbols("k1:15", positive=True)
    point = some_point([*rates, t])
    bateman = sympy.Mul(*rates[:-1]) * sum(
        sympy.exp(-own * t) / sympy.Mul(*(rate - own for rate in rates if rate != own)) for own in rates
    )
    entry = expm(chain(rates), t)[13, 0]
    assert abs(number(entry - bateman, point)) < 1e-30
    assert size_of(entry) < 1.1 * size_of(bateman)


def test_the_conditions_are_the_gaps_on_paths():
    matrix = sympy.Matrix([[-a, 0, 0], [a, -b, 0], [a, 0, -c]])
    assert {abs(condition.lhs) for condition in explain(matrix, t).conditions} == {abs(a - b), abs(a - c)}


@pytest.mark.parametrize("options", [{"piecewise": True}, {"uniform": True}])
def test_equal_rates_in_a_series(options):
    matrix, point = chain([a, b, c / d]), POINT | {a: 2, b: 2, c: 6, d: 3}
    assert_close(expm(matrix, t, **options), matrix * t, point=point)


@pytest.mark.parametrize(
    "block", [[[-b - c, d], [c, -d]], [[0, 1], [-b, -c]], [[0, 1, 0], [0, 0, 1], [b, c, 0]]]
)
def test_a_high_power_of_a_gap_stays_a_power(block):
    matrix = sympy.diag(chain([a] * 9), sympy.Matrix(block))
    matrix[9, 8] = a
    entry = solve_ode(matrix, [1] + [0] * (matrix.rows - 1), t)[-1]
    with mpmath.workdps(50):
        assert abs(number(entry, POINT) - mpmath.expm(numeric(matrix * t, POINT))[matrix.rows - 1, 0]) < 1e-25
    assert len(entry.atoms(sympy.Add)) < 80


def test_a_full_triangle_keeps_its_sums_in_brackets():
    matrix = sympy.Matrix(6, 6, lambda i, j: sympy.Symbol(f"k{i}{j}", positive=True) if i > j else 0)
    matrix -= sympy.diag(*(sum(matrix[:, j]) for j in range(6)))
    answer = expm(matrix, t)
    assert_close(answer, matrix * t, point=some_point([*matrix.free_symbols, t]), entries=8)
    assert size_of(answer[4, 0]) < 600


@pytest.mark.parametrize(
    ("ours", "scalar"),
    [(logm, mpmath.log), (sqrtm, mpmath.sqrt), (lambda matrix: powm(matrix, d), None)],
)
def test_other_functions_of_a_triangular_matrix(ours, scalar):
    matrix = sympy.Matrix([[a, 0, 0, 0], [1, b, c, 0], [d, -c, b, 0], [1, a, 0, a + c]])
    truth = by_eigenvalues(scalar or (lambda z: z ** number(d, POINT)))
    assert_close(ours(matrix), matrix, truth, POINT)


def test_a_triangular_matrix_of_quaternions():
    i, j = sympy.Quaternion(0, a, 0, 0), sympy.Quaternion(0, 0, 1, 0)
    matrix = QuaternionMatrix([[i, 0, 0], [j, -b, 0], [i, i + j, i]])
    assert_close(expm(matrix, t), matrix * t, point=POINT)


@pytest.mark.parametrize("real", [False, True])
@pytest.mark.parametrize("rates", [(a, b, c, d), (a, b, a, 0), (a, 0, b, 0)])
def test_the_decompositions_of_a_large_triangular_matrix(rates, real):
    matrix = sympy.diag(chain(rates), sympy.Matrix([[-1, b], [-b, -1]]))
    matrix[4, 2], matrix[5, 0] = c, 1
    P, J = jordan_form(matrix, real=real)
    assert_zero(matrix * P - P * J, POINT)
    assert abs(mpmath.det(numeric(P, POINT))) > 1e-9 and not (real and J.has(sympy.I))
    parts = spectral_decomposition(matrix)
    assert_zero(sum((part.semisimple + part.nilpotent for part in parts), -matrix), POINT)
    assert sum(sum(part.block_sizes) for part in parts) == 6
