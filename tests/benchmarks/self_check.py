"""The share of each call's time that the self-check of a solution takes: `python self_check.py`."""

import statistics
import time
from contextlib import ExitStack
from unittest import mock

import sympy
from sympy import DiracDelta, Eq, Heaviside, Piecewise, Sum, cos, exp, oo

from cliffsym import discretize, dsolve, periodic_solution, solve_ode
from cliffsym.systems import discretization, equations, problems

CHECKS = [
    (problems, "check_solution"),
    (equations, "check_solution"),
    (discretization, "check_held"),
    (discretization, "check_noise"),
]
ROUNDS = 5


def calls(suffix):
    """With symbols of their own in each round, so that no cache serves."""
    t = sympy.Symbol(f"t{suffix}", real=True)
    k, q, w, T = (sympy.Symbol(name + suffix, positive=True) for name in "kqwT")
    n, x, y = sympy.Symbol("n", integer=True), sympy.Function("x"), sympy.Function("y")
    u, chain = x(t), [[-k, 0], [k, -q]]
    return {
        "decay": lambda: solve_ode([[-k]], [1], t, [q]),
        "two compartments": lambda: solve_ode(chain, [1, 0], t),
        "driven oscillator": lambda: solve_ode([[0, 1], [-k, -q]], [1, 0], t, [0, cos(w * t)]),
        "cubic": lambda: solve_ode([[0, 1, 0], [0, 0, 1], [-1, -k, -2]], [1, 0, 0], t, [0, 0, 1]),
        "floats": lambda: solve_ode([[0, 1], [-2.5, -0.3]], [1, 0], t, [0, exp(-t)]),
        "uniform": lambda: solve_ode(chain, [1, 0], t, [1, 0], uniform=True),
        "step": lambda: solve_ode(chain, [0, 0], t, [Heaviside(t - T), 0]),
        "five doses": lambda: solve_ode(chain, [0, 0], t, [sum(DiracDelta(t - 8 * j) for j in range(5)), 0]),
        "endless doses": lambda: solve_ode(chain, [0, 0], t, [Sum(DiracDelta(t - n * T), (n, 0, oo)), 0]),
        "intervals": lambda: solve_ode([[-k, 0], [k, -Piecewise((q, t < T), (w, True))]], [1, 0], t),
        "commuting": lambda: solve_ode([[-t, cos(t)], [-cos(t), -t]], [1, 0], t),
        "periodic": lambda: periodic_solution(chain, t, [DiracDelta(t), 0], T),
        "general solution": lambda: dsolve(u.diff(t, 2) + w**2 * u - cos(t)),
        "initial values": lambda: dsolve(
            [Eq(u.diff(t), y(t)), Eq(y(t).diff(t), -k * u)], ics={x(0): 1, y(0): 0}
        ),
        "boundary values": lambda: dsolve(u.diff(t, 2) - k**2 * (u - 3), ics={x(0): 1, x(T): 4}),
        "Euler": lambda: dsolve(t**2 * u.diff(t, 2) + t * u.diff(t) - k**2 * u),
        "sampled": lambda: discretize(chain, [1, 0], T),
        "sampled with noise": lambda: discretize([[0, 1], [0, -k]], [0, 1], T, noise=[[0, 0], [0, q]]),
    }


def measured(call):
    """The seconds of the whole call, and of its checks."""
    spent = []

    def timed(check):
        def run(*arguments):
            start = time.perf_counter()
            check(*arguments)
            spent.append(time.perf_counter() - start)

        return run

    with ExitStack() as patches:
        for module, name in CHECKS:
            patches.enter_context(mock.patch.object(module, name, timed(getattr(module, name))))
        start = time.perf_counter()
        call()
        return time.perf_counter() - start - sum(spent), sum(spent)


def main():
    rounds = [{name: measured(call) for name, call in calls(str(n)).items()} for n in range(ROUNDS + 1)][1:]
    shares = []
    for name in rounds[0]:
        solving, checking = (min(own[name][part] for own in rounds) for part in (0, 1))
        shares.append(checking / solving)
        print(f"{name:20} {1000 * solving:6.1f} ms + {shares[-1]:4.0%}")
    print(f"median {statistics.median(shares):.0%}")


if __name__ == "__main__":
    main()
