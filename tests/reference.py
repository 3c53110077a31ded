"""The case files, and independent numerical truths to hold answers against."""

import json
import random
from pathlib import Path

import mpmath
import sympy

from cliffsym import ResidueSum, Root, RootSum, UniformSum

t = sympy.Symbol("t", real=True)

_ASSUMPTIONS = {"real": {"real": True}, "positive": {"positive": True}, "complex": {}}


def load(name):
    cases = json.loads((Path(__file__).parent / "cases" / f"{name}.json").read_text())
    return {case["id"]: case for case in cases}


def symbols_of(case):
    return {name: sympy.Symbol(name, **_ASSUMPTIONS[kind]) for name, kind in case.get("symbols", {}).items()}


def read(text, case):
    """A formula, a quaternion's four parts, or a list of them, from the project's own case files."""
    if isinstance(text, list):
        return sympy.Quaternion(*(read(part, case) for part in text))
    return sympy.parse_expr(text, symbols_of(case))


def rows(case, key="matrix"):
    return [[read(text, case) for text in row] for row in case[key]]


def as_complex(matrix):
    """A sympy matrix, with each quaternion as its complex 2 x 2 block."""
    grid = matrix.tolist() if hasattr(matrix, "tolist") else matrix
    if not isinstance(grid[0][0], sympy.Quaternion):
        return sympy.Matrix(grid)
    i = sympy.I
    halves = (lambda q: (q.a + i * q.b, q.c + i * q.d), lambda q: (-q.c + i * q.d, q.a - i * q.b))
    return sympy.Matrix([[value for q in row for value in half(q)] for row in grid for half in halves])


def number(value, point=None):
    parts = sympy.S(value).subs(point or {}).evalf(40).as_real_imag()
    assert all(part.is_Number and part.is_finite for part in parts), f"{value} has no value at {point}"
    with mpmath.workdps(50):
        return mpmath.mpc(*(sympy.Float(part, 40) for part in parts))


def numeric(matrix, point=None):
    return mpmath.matrix([[number(value, point) for value in row] for row in as_complex(matrix).tolist()])


def assert_close(answer, matrix, function=mpmath.expm, point=None, digits=25, entries=None):
    """The answer at the point is function(matrix at the point); `entries` limits how many are compared."""
    answer = as_complex(answer)
    places = [(i, j) for i in range(answer.rows) for j in range(answer.cols)]
    with mpmath.workdps(50):
        truth = function(numeric(matrix, point))
        tolerance = mpmath.mpf(10) ** -digits * max(1, mpmath.mnorm(truth, 1))
        for place in random.Random(0).sample(places, min(len(places), entries or len(places))):
            assert abs(number(answer[place], point) - truth[place]) <= tolerance, (place, point)


def assert_zero(matrix, point=None, digits=25):
    assert mpmath.mnorm(numeric(matrix, point), 1) <= mpmath.mpf(10) ** -digits


def some_point(symbols, seed=0):
    """Values that respect the assumptions and miss special values."""
    rng = random.Random(seed)

    def value(symbol):
        size = sympy.Rational(rng.randint(200, 2500), 1009)
        size *= 1 if symbol.is_positive else rng.choice([-1, 1])
        return size if symbol.is_real else size + sympy.I * sympy.Rational(rng.randint(-90, 90), 103)

    return {symbol: value(symbol) for symbol in sorted(symbols, key=str)}


def identity_like(matrix):
    return sympy.eye(as_complex(matrix).rows)


def by_eigenvalues(function):
    """f(A) by mpmath's eigenvectors, for a diagonalizable A; eigenvalues on the real axis are put
    exactly on it.
    """

    def apply(matrix):
        values, vectors = mpmath.eig(matrix)
        return vectors * mpmath.diag([function(mpmath.chop(v, 1e-35)) for v in values]) * vectors**-1

    return apply


def size_of(value):
    """`count_ops`, which by itself does not look inside a sum over roots."""
    if isinstance(value, sympy.MatrixBase):
        return sum(map(size_of, value))
    sums = value.atoms(RootSum, ResidueSum, UniformSum, Root)
    return sympy.count_ops(value.xreplace({total: sympy.Function("f")(*total.given) for total in sums}))
