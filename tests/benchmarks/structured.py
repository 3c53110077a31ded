"""Models with structure: the time, the size and the printed length of each answer.

A case is e^{At}. With `x0` it is the solution from there, with `noise` the sampled covariance, and with
`signature` the exponential of the general element of the given grades. `most` holds its targets.
"""

import itertools
import random
import time

import mpmath
import sympy
from reference import numeric, read, rows, size_of, some_point, t
from systems import WARM_UP

import cliffsym
from cliffsym.scalars.balls import Known, ball, precision


def measure(case):
    subject, call, matrix, wanted = _element(case) if "signature" in case else _matrix(case)
    cliffsym.expm(WARM_UP, t)
    yield None
    start = time.process_time()
    answer = call()
    yield {"seconds": time.process_time() - start}
    entries = answer
    if "signature" in case:
        blades = (next(iter(blade.terms)) for blade in subject.algebra.blades())
        entries = sympy.Matrix([answer.terms.get(blade, 0) for blade in blades])
    _verify(entries, matrix, wanted)
    figures = {}
    if "ops" in case["most"]:
        figures["ops"] = int(sum(map(size_of, entries)))
    if "characters" in case["most"]:
        conditions = [] if "x0" in case or "noise" in case else cliffsym.explain(subject, t).conditions
        figures["characters"] = len(cliffsym.format_answer(answer, conditions=conditions, time=t, width=110))
    yield figures


def _matrix(case):
    """The input, the call, the matrix to exponentiate for the truth, and what to take from that."""
    A = sympy.Matrix(rows(case))
    n = A.rows
    if "x0" in case:
        return A, lambda: cliffsym.solve_ode(A, case["x0"], t), A, lambda E: E * mpmath.matrix(case["x0"])
    if "noise" in case:
        Q = sympy.diag(*(read(text, case) for text in case["noise"]))
        van_loan = (-A).row_join(Q).col_join(sympy.zeros(n).row_join(A.T))

        def covariance():
            return cliffsym.discretize(A, sympy.zeros(n, 1), t, noise=Q)[2]

        return A, covariance, van_loan, lambda E: E[n:, n:].T * E[:n, n:]
    return A, lambda: cliffsym.expm(A, t), A, lambda E: E


def _element(case):
    indices = range(1, sum(case["signature"]) + 1)
    blades = (blade for grade in case["grades"] for blade in itertools.combinations(indices, grade))
    terms = {blade: sympy.Symbol("a" + "".join(map(str, blade)), real=True) for blade in blades}
    p = cliffsym.Algebra(*case["signature"]).multivector(terms)
    return p, lambda: p.exp(t), p.regular_matrix(), lambda E: E[:, 0]


class _Values(Known):
    def __init__(self, point):
        super().__init__()
        self._point = point

    def unknown(self, value):
        return ball(self._point[value]) if value in self._point else None

    def beside(self, values):
        other = _Values(self._point)
        other.update(values)
        return other


def _verify(entries, matrix, wanted):
    """Eight entries against mpmath. They are evaluated in balls, since sympy would take minutes."""
    point = some_point([t, *matrix.free_symbols])
    with mpmath.workdps(40), precision(600):
        truth = wanted(mpmath.expm(numeric(matrix * t, point)))
        known = _Values(point)
        for index in random.Random(0).sample(range(len(entries)), min(8, len(entries))):
            error = complex(ball(entries[index], known)) - truth[divmod(index, entries.cols)]
            assert abs(error) < 1e-12 * max(1, mpmath.mnorm(truth, 1))
