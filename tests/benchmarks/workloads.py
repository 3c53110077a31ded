"""Matrices, products and loops beyond the case file."""

import gc
import random
import subprocess
import sys
import time
from functools import partial

import sympy
from isolation import peak_megabytes
from reference import t


def as_case(matrix):
    names = {str(symbol): "positive" for symbol in matrix.free_symbols}
    return {"symbols": names, "matrix": [list(map(str, row)) for row in matrix.tolist()]}


def random_integers(size):
    rng = random.Random(size)
    return sympy.Matrix(size, size, lambda *_: rng.randint(-5, 5))


def random_floats(size):
    rng = random.Random(size)
    return sympy.Matrix(size, size, lambda *_: rng.gauss(0, 1))


def defective(size):
    """Dense, with up to 7 distinct integer eigenvalues in Jordan blocks of size up to 3."""
    rng = random.Random(size)
    A = [[(i // 3 % 7 - 3) * (i == j) + (j == i + 1 and j % 3 > 0) for j in range(size)] for i in range(size)]
    for _ in range(6 * size):
        (i, j), sign = rng.sample(range(size), 2), rng.choice([-1, 1])
        A[i] = [x + sign * y for x, y in zip(A[i], A[j], strict=True)]
        for row in A:
            row[j] -= sign * row[i]
    return sympy.Matrix(A)


def with_parameters(count):
    """A dense 4 x 4 matrix with this many entries symbolic."""
    A = random_integers(4)
    for place in random.Random(0).sample(range(16), count):
        A[place] = sympy.Symbol(f"a{place}")
    return A


def _vector_as_matrix():
    from cliffsym import Algebra, expm, gamma

    algebra = Algebra(5, 5)
    A = gamma(sum(a * e for a, e in zip(sympy.symbols("a0:10", real=True), algebra.vectors, strict=True)))
    return lambda: expm(A, t)


def _long_vector():
    from cliffsym import Algebra

    return Algebra(300).multivector({(n + 1,): sympy.Symbol(f"k{n}") for n in range(300)}).exp


def _birth_and_death():
    from cliffsym import expm

    birth, death = sympy.symbols("b d", positive=True)
    A = sympy.Matrix(40, 40, lambda i, j: {1: birth, -1: death}.get(i - j, 0))
    A -= sympy.diag(*(sympy.ones(1, 40) * A))
    return lambda: expm(A, t)


def _long_entries():
    from cliffsym import expm, powm

    p, q, r, u, w = sympy.symbols("p q r u w", positive=True)
    L = sympy.Matrix([[-r - p, q], [p, -u - q + sympy.I * w]])
    P = expm(L, t) * expm(L.conjugate(), 2 * t) * expm(L, t)
    return lambda: powm(P, sympy.Symbol("n", integer=True, positive=True))


def _complex_floats():
    from cliffsym import expm

    A = random_floats(40) + sympy.I * random_floats(40).T
    return lambda: expm(A)


def _dense_symbols(method):
    from cliffsym import expm

    A = sympy.Matrix(5, 5, sympy.symbols("a0:25"))
    return lambda: expm(A, t, method=method)


LARGE = {
    "`expm` of the 32 × 32 matrix of a vector of Cl(5,5), with 10 symbols": _vector_as_matrix,
    "`exp` of a vector with 300 symbolic terms": _long_vector,
    "`expm` of a birth–death chain with 40 states and two rates": _birth_and_death,
    "`powm(P, n)`, where P is a product of three 2 × 2 exponentials": _long_entries,
    "`expm` of a complex 40 × 40 matrix of floats, with no symbol": _complex_floats,
    "`expm` of a 5 × 5 matrix of 25 symbols, in the algebra": partial(_dense_symbols, "auto"),
    'The same with `method="matrix"`': partial(_dense_symbols, "matrix"),
}


def large(title):
    """cliffsym's own check confirms each of these answers."""
    call = LARGE[title]()
    yield None
    start = time.process_time()
    call()
    yield {"seconds": time.process_time() - start, "megabytes": peak_megabytes()}
    yield {}


def dense_product(library, generators, is_symbolic):
    rng = random.Random(0)
    left, right = (
        [
            sympy.Symbol(f"{name}{n}")
            if is_symbolic
            else sympy.Rational(rng.randint(1, 99), rng.randint(1, 9))
            for n in range(2**generators)
        ]
        for name in "ab"
    )
    if library == "cliffsym":
        from cliffsym import Algebra

        algebra = Algebra(generators)
        blades = [next(iter(blade.terms)) for blade in algebra.blades()]
        x, y = (algebra.multivector(dict(zip(blades, values, strict=True))) for values in (left, right))
    else:
        import kingdon

        algebra = kingdon.Algebra(generators, simp_func=None)
        x, y = algebra.multivector(left), algebra.multivector(right)
    x * y
    sympy.core.cache.clear_cache()
    yield None
    start = time.process_time()
    product = x * y
    yield {"seconds": time.process_time() - start}
    grades = [grade for grade in range(generators + 1) for _ in range(sympy.binomial(generators, grade))]
    expected = sum((-1) ** (grade // 2) * u * v for grade, u, v in zip(grades, left, right, strict=True))
    assert (product.scalar_part if library == "cliffsym" else product.e) == expected
    yield {}


def sparse_element(operation):
    from cliffsym import Algebra, explain

    p = Algebra(12, 8).parse("7*e5_6 + a*e1 + 3*e2_13 + b*e1_3_4_20 - e1_7_19")
    yield None
    start = time.process_time()
    result = getattr(p, operation)()
    yield {"seconds": time.process_time() - start}
    assert p * result == 1 if operation == "inverse" else explain(p, t).verify()
    yield {}


def dense_inverse():
    from cliffsym import Algebra

    algebra, rng = Algebra(5, 3), random.Random(0)
    p = algebra.multivector({next(iter(blade.terms)): rng.gauss(0, 1) for blade in algebra.blades()})
    yield None
    start = time.process_time()
    inverse = p.inverse()
    yield {"seconds": time.process_time() - start}
    assert all(abs(value) < 1e-10 for value in (p * inverse - 1).terms.values())
    yield {}


def many_small_calls():
    from cliffsym import expm

    yield None
    start, peaks = time.process_time(), []
    for n in range(10_000):
        expm([[n % 7, sympy.Symbol(f"a{n}")], [n, -1]] if n % 2 else [[0, 1, 0], [0, 0, 1], [n, 1, 0]], t)
        if n % 2000 == 1999:
            gc.collect()
            peaks.append(peak_megabytes())
    yield {"seconds": time.process_time() - start}
    yield {"peaks": peaks}


def import_seconds(statement):
    program = f"import time; start = time.process_time(); {statement}; print(time.process_time() - start)"
    return min(float(subprocess.check_output([sys.executable, "-c", program])) for _ in range(7))
