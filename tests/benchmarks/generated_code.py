"""Times the code that cliffsym writes for uniform answers, beside SciPy's and Eigen's exponentials.

    python tests/benchmarks/generated_code.py

Eigen's headers must be in Debian's place, or in a folder that CPLUS_INCLUDE_PATH names.
"""

import ctypes
import functools
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import scipy.linalg
import sympy as sp

sys.path.insert(0, str(Path(__file__).parents[1]))

from compiled import c_library, python_function  # noqa: E402
from models import MODELS, STIFF_MODELS, Model, a, b, c, k1, k2, t  # noqa: E402

from cliffsym import format_answer  # noqa: E402

POINTS = 5000
COLUMNS = (
    *("writing, s", "lines of Python", "lines of C", "C, ns", "C over Eigen"),
    *(f"Python over SciPy, {POINTS} points", "Python over SciPy, one point"),
)
# Stiff models, and one whose roots need the general solver.
FURTHER_MODELS = STIFF_MODELS | {
    "two masses": Model(
        [[0, 1, 0, 0], [-a - c, -k1, c, 0], [0, 0, 0, 1], [c, 0, -b - c, -k2]], (0.01, 100), (1e-3, 10)
    )
}
EIGEN = """#include <unsupported/Eigen/MatrixFunctions>
using Matrix = Eigen::Matrix<{scalar}, {size}, {size}>;
extern "C" void loop(int count, const Matrix::Scalar *A, Matrix::Scalar *out) {{
    for (int n = 0; n < count; n++, A += {size} * {size})
        Matrix::Map(out + n * {size} * {size}) = Matrix(A).exp();
}}
"""


def seconds(action, repeats=1):
    def once():
        start = time.process_time()
        for _ in range(repeats):
            action()
        return (time.process_time() - start) / repeats

    return min(once() for _ in range(3))


def c_loop(source, model, points, folder):
    """Calls the function at each point from C, so that ctypes is not timed."""
    count = len(model.arguments)
    arguments = ", ".join(f"points[{count} * n + {place}]" for place in range(count))
    body = f"for (int n = 0; n < size; n++) f({arguments}, out);"
    loop = f"void loop(int size, double *points, void *out) {{ {body} }}"
    library, out = c_library(f"{source}\n{loop}\n", folder), np.zeros(model.exponent.rows**2, complex)
    return lambda: library.loop(len(points), *(ctypes.c_void_p(array.ctypes.data) for array in (points, out)))


@functools.cache
def eigen_library(size, is_complex):
    source = EIGEN.format(size=size, scalar="std::complex<double>" if is_complex else "double")
    with tempfile.TemporaryDirectory() as folder:
        flags = [
            "-O2",
            "-DNDEBUG",
            "-shared",
            "-fPIC",
            "-I/usr/include/eigen3",
            "-xc++",
            "-",
            "-o",
            "eigen.so",
        ]
        subprocess.run(["c++", *flags], input=source, text=True, cwd=folder, check=True)
        return ctypes.CDLL(f"{folder}/eigen.so")


def eigen_loop(matrices):
    """Eigen's exponential of a matrix of fixed size. It takes each as its transpose, which costs the same."""
    library, out = eigen_library(matrices.shape[1], np.iscomplexobj(matrices)), np.empty_like(matrices)
    return lambda: library.loop(len(matrices), *(ctypes.c_void_p(x.ctypes.data) for x in (matrices, out)))


def measured(model):
    """A row of the table. Writing is deriving the answer and writing the slower format."""
    start = time.process_time()
    answer = model.answer(uniform=True)
    solved = time.process_time()
    function = python_function(answer, time=t)
    between = time.process_time()
    source = format_answer(answer, "c", time=t, name="f")
    writing = solved - start + max(between - solved, time.process_time() - between)

    points, matrix = np.array(model.points(POINTS)), sp.lambdify(model.arguments, model.exponent)
    stacked, columns = np.array([matrix(*point) for point in points]), list(points.T.copy())
    ordinary = [1.5, *(0.7 + 0.45 * place for place in range(len(model.arguments) - 1))]
    single = matrix(*ordinary)
    with tempfile.TemporaryDirectory() as folder, np.errstate(all="ignore"):
        in_c = seconds(c_loop(source, model, points, Path(folder)), 10)
        return (
            writing,
            len(format_answer(answer, "python", time=t).splitlines()),
            len(source.splitlines()),
            in_c / POINTS * 1e9,
            seconds(eigen_loop(stacked), 10) / in_c,
            seconds(lambda: scipy.linalg.expm(stacked)) / seconds(lambda: function(*columns)),
            seconds(lambda: scipy.linalg.expm(single), 1000) / seconds(lambda: function(*ordinary), 1000),
        )


def code(_=None):
    """Prints the tables. A ratio says how many times faster than the other the code is."""
    for models in MODELS, FURTHER_MODELS:
        print("\n| model |", " | ".join(COLUMNS), "|\n|" + " --- |" * (1 + len(COLUMNS)))
        rows = []
        for name, model in models.items():
            rows.append(measured(model))
            print_row(name, rows[-1])
        print_row("geometric mean", map(statistics.geometric_mean, zip(*rows, strict=True)))
        print_row("median", map(statistics.median, zip(*rows, strict=True)))


def print_row(name, figures):
    print(f"| {name} |", " | ".join(f"{x:.0f}" if x >= 10 else f"{x:.2g}" for x in figures), "|", flush=True)


if __name__ == "__main__":
    code()
