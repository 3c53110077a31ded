"""Other packages' matrices, tables and systems as arguments."""

import flint
import numpy as np
import pytest
import sympy as sp
from sympy.physics.control import StateSpace

from cliffsym import expm
from cliffsym.errors import InputError
from cliffsym.matrix_types.entries import read_column, read_entries, read_square
from cliffsym.matrix_types.state_spaces import input_matrix

ROWS = [[0, 1], [-4, 0]]


class Table:
    """What is read of a pandas DataFrame or Series."""

    iloc = None

    def __init__(self, values, index, columns=None):
        self.values, self.index, self.columns = values, index, columns

    def __array__(self, dtype=None, copy=None):
        return np.array(self.values)


class Operator:
    def full(self):
        return np.array(ROWS)


class System:
    """As SciPy has it."""

    def __init__(self, dt):
        self.A, self.B, self.C, self.D, self.dt = np.array(ROWS), np.array([[0], [3]]), None, None, dt


class ControlSystem(System):
    def isdtime(self, strict):
        return self.dt > 0


@pytest.mark.parametrize(
    "matrix",
    [
        *(kind(ROWS) for kind in (flint.fmpz_mat, flint.fmpq_mat, flint.arb_mat, flint.acb_mat)),
        Operator(),
        np.ma.array(ROWS, mask=False),
        Table([[1, 0], [0, -4]], ["x", "v"], ["v", "x"]),
        Table([[1, 0], [0, -4]], ["from X", "from V"], ["to v", "to x"]),
        Table(ROWS, [1, 2], [0, 1]),
        Table(ROWS, [0, 1], ["x", "v"]),
        System(None),
        StateSpace(sp.Matrix(ROWS), sp.Matrix([0, 1])),
    ],
    ids=lambda matrix: type(matrix).__name__,
)
def test_stands_for_its_entries(matrix):
    assert expm(matrix).tolist() == [[sp.cos(2), sp.sin(2) / 2], [-2 * sp.sin(2), sp.cos(2)]]


def test_flint_numbers_keep_their_value():
    assert read_square(flint.fmpq_mat([[flint.fmpq(1, 3)]])).matrix()[0] == sp.Rational(1, 3)
    assert abs(read_square(flint.arb_mat([[flint.arb(1) / 3]])).matrix()[0] * 3 - 1) < 1e-14


@pytest.mark.parametrize(
    ("matrix", "message"),
    [
        (np.ma.masked_equal([[1, -9], [0, 2]], -9), "row 1, column 2 of the matrix is masked"),
        (Table(ROWS, ["x", "v"], ["v", "y"]), "'v' labels a row and a column"),
        (flint.arb_mat([[flint.arb(0, 1)]]), "no certain digit"),
        (flint.nmod_mat([[1]], 7), "nmod"),
        (flint.fmpz_mat(300, 300), "limit"),
        (np.zeros((2, 2), "m8[s]"), "times"),
    ],
    ids=lambda value: type(value).__name__,
)
def test_refuses(matrix, message):
    with pytest.raises(InputError, match=message):
        read_square(matrix)


def test_what_goes_with_a_table_follows_its_labels():
    labels = read_square(Table(ROWS, ["x", "v"], ["x", "v"])).labels
    for start in (Table([5, 7], ["v", "x"]), Table([[5, 7]], [0], ["v", "x"]), [7, 5]):
        assert list(read_column(start, 2, "x0", labels=labels).matrix()) == [7, 5]
    noise = Table([[1, 2], [3, 4]], ["v", "x"], ["v", "x"])
    assert read_entries(noise, labels=labels).matrix().tolist() == [[4, 3], [2, 1]]


@pytest.mark.parametrize(
    ("system", "kinds"),
    [
        (System(None), [False]),
        (System(0.1), [True]),
        (System(True), [True]),
        (ControlSystem(0), [False]),
        (ControlSystem(2), [True]),
        (ControlSystem(None), [False, True]),
    ],
)
def test_a_system_is_continuous_or_discrete(system, kinds):
    assert input_matrix(system, None).tolist() == [[0], [3]]
    for discrete in (None, False, True):
        if discrete in (None, *kinds):
            assert read_square(system, discrete=discrete).matrix().tolist() == ROWS
        else:
            with pytest.raises(InputError, match="is meant here"):
                read_square(system, discrete=discrete)
