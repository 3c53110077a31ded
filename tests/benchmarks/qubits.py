"""Times Pauli sums beside sympy and SciPy on the dense matrix, as the qubits grow. Prints Markdown tables.

python tests/benchmarks/qubits.py [--qubits N ...]

cliffsym and sympy give a formula in the parameters and the time. SciPy gives numbers at one point. Building
the operator or its matrix is not timed, and each answer is checked at that point.
"""

import argparse
import math
import time
from functools import reduce

import numpy
import scipy.linalg
import sympy
from isolation import isolated, peak_megabytes

import cliffsym

t, J, h = sympy.symbols("t J h", real=True)
POINT = {t: sympy.Rational(3, 5), J: sympy.Rational(5, 4), h: sympy.Rational(1, 2)}
PAULIS = {"I": [[1, 0], [0, 1]], "X": [[0, 1], [1, 0]], "Y": [[0, -1j], [1j, 0]], "Z": [[1, 0], [0, -1]]}
# Past these a dense matrix can't be built in reasonable time and memory.
MOST_QUBITS = {"cliffsym": 512, "sympy": 8, "scipy": 12}


def far_pair(n):
    """Two coupled spins at the ends of the register."""
    return {f"Z0 Z{n - 1}": J, "X0": h, f"X{n - 1}": h}


def majoranas(n):
    """n strings that anticommute."""
    return {" ".join([*(f"Z{j}" for j in range(i)), f"X{i}"]): J + i * h for i in range(n)}


def ising(n):
    return {f"Z{i} Z{i + 1}": J for i in range(n - 1)} | {f"X{i}": h for i in range(n)}


def free_fermion(n):
    """The end spin of the Ising chain hops along a line of 2 n Majorana operators."""
    hops = numpy.diag([float(POINT[rate]) for rate in [h, J] * (n - 1) + [h]], 1)
    return scipy.linalg.expm(2 * float(POINT[t]) * (hops - hops.T))[0, 0]


def mean_of_pair(_):
    coupling, field, moment = (float(POINT[symbol]) for symbol in (J, h, t))
    return (math.cos(coupling * moment) + math.cos(math.hypot(coupling, 2 * field) * moment)) / 2


def mean_of_majoranas(n):
    return math.cos(float(POINT[t]) * math.hypot(*(float(c.subs(POINT)) for c in majoranas(n).values())))


# The Hamiltonian; the operator that it moves, if any; and the true coefficient of that, or of the identity.
MODELS = {
    "exp of a far pair": (far_pair, None, mean_of_pair),
    "exp of anticommuting strings": (majoranas, None, mean_of_majoranas),
    "end spin of an Ising chain": (ising, "Z0", free_fermion),
}


def dense(string, n):
    letters = {int(word[1:]): word[0] for word in string.split()}
    return reduce(numpy.kron, (numpy.array(PAULIS[letters.get(qubit, "I")]) for qubit in range(n)))


def by_cliffsym(terms, moved, n):
    Q = cliffsym.Qubits(n)
    H = Q.parse(terms)
    cliffsym.exp_adjoint(Q.X(0).exp(t), "Z0", t)
    yield
    answer = cliffsym.exp_adjoint(sympy.I * H, moved, t) if moved else H.exp(-sympy.I * t)
    yield
    yield Q.paulis(answer)[moved or ""].subs(POINT).evalf()


def by_sympy(terms, moved, n):
    H = sum((c * sympy.Matrix(dense(string, n)) for string, c in terms.items()), sympy.zeros(2**n))
    Y = sympy.Matrix(dense(moved or "", n))
    yield
    U = (-sympy.I * t * H).exp()
    answer = U.subs(t, -t) * Y * U if moved else U
    yield
    yield (answer.subs(POINT).evalf() * Y).trace() / 2**n


def by_scipy(terms, moved, n):
    H, Y = sum(float(c.subs(POINT)) * dense(string, n) for string, c in terms.items()), dense(moved or "", n)
    scipy.linalg.expm(numpy.ones((2, 2)))
    yield
    U = scipy.linalg.expm(-1j * float(POINT[t]) * H)
    answer = U.conj().T @ Y @ U if moved else U
    yield
    yield (answer * Y.T).sum() / 2**n


def measure(system, model, n):
    hamiltonian, moved, truth = MODELS[model]
    stages = {"cliffsym": by_cliffsym, "sympy": by_sympy, "scipy": by_scipy}[system](hamiltonian(n), moved, n)
    yield next(stages)
    start = time.process_time()
    next(stages)
    yield {"seconds": time.process_time() - start}
    assert abs(complex(next(stages)) - truth(n)) < 1e-9
    yield None


def excitation(Q):
    T = Q.dagger(Q.annihilator(11)) * Q.dagger(Q.annihilator(7)) * Q.annihilator(2) * Q.annihilator(0)
    return (T - Q.dagger(T)).exp(t)


def refused(Q):
    try:
        cliffsym.exp_adjoint(Q.parse(ising(Q.n) | {f"Z{i}": "g" for i in range(Q.n)}), "Z12", sympy.I * t)
    except cliffsym.InputError:
        return
    raise AssertionError("an interacting chain has no closed form")


def evolved(terms, **options):
    return lambda Q: Q.parse(terms).exp(-sympy.I * t, **options)


def moved_by(terms, Y):
    return lambda Q: cliffsym.exp_adjoint(Q.parse(terms), Y, sympy.I * t)


# Jobs that are timed from the text on, with the number of qubits. The tests check their like.
JOBS = {
    "exp of an XXZ gate in a field": (2, evolved("J*(X0*X1 + Y0*Y1) + g*Z0*Z1 + h*Z0")),
    "uniform exp of four strings": (3, evolved("J*Z0*X1 + g*X1 + k*Z1*Z2 + h*Z0", uniform=True)),
    "log of the controlled NOT": (2, lambda Q: Q.parse("(1 + Z0 + X1 - Z0*X1)/2").log()),
    "exp of 20 anticommuting strings": (20, evolved({key: f"w{i}" for i, key in enumerate(majoranas(20))})),
    "exp of a double excitation": (12, excitation),
    "a spin among ZZ couplings": (
        30,
        moved_by({f"Z{i} Z{i + 1}": J for i in range(29)} | {f"Z{i}": h for i in range(30)}, "X14"),
    ),
    "end spin of an Ising chain": (20, moved_by(ising(20), "Z0")),
    "refusal of an interacting chain": (24, refused),
}


def measure_job(name):
    n, job = JOBS[name]
    cliffsym.exp_adjoint(cliffsym.Qubits(1).X(0).exp(t), "Z0", t)
    yield None
    start = time.process_time()
    job(cliffsym.Qubits(n))
    yield {"seconds": time.process_time() - start}
    yield {"megabytes": peak_megabytes()}


def shown(outcome):
    if "fault" in outcome:
        return outcome["fault"] if outcome["fault"] in ("timeout", "unverified", "–") else "fails"
    return f"{1000 * outcome['seconds']:.1f}"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--qubits", nargs="*", type=int, default=[2, 3, 4, 6, 8, 10, 20, 40])
    sizes = parser.parse_args().qubits
    print("| job | qubits | ms | peak MB |\n|---|---|---|---|")
    for name, (n, _) in JOBS.items():
        outcome = isolated(measure_job, name)
        print(f"| {name} | {n} | {shown(outcome)} | {outcome.get('megabytes', '')} |", flush=True)
    print("\n| ms, for so many qubits | |", " | ".join(map(str, sizes)), "|")
    print("|---" * (len(sizes) + 2) + "|")
    for model in MODELS:
        for system, most in MOST_QUBITS.items():
            cells = []
            for n in sizes:
                # What has timed out or failed is not tried on more qubits.
                outcome = isolated(measure, system, model, n) if n <= most else {"fault": "–"}
                most = 0 if "fault" in outcome else most
                cells.append(shown(outcome))
            print("|", " | ".join([model, system, *cells]), "|", flush=True)


if __name__ == "__main__":
    main()
