"""Models whose textbook formulas cancel, points that make them cancel, and true values from balls."""

import math
import random
from dataclasses import dataclass, field

import flint
import numpy as np
import sympy as sp

import cliffsym as cs
from cliffsym.caching import cached_property

t = sp.Symbol("t", real=True)
a, b, c, k1, k2, k3, k4, k5, k6, q, w, z = sp.symbols("a b c k1:7 q w z", positive=True)
d, g, v1, v2, v3, w1, w2, w3 = sp.symbols("d g v1:4 w1:4", real=True)


@dataclass
class Model:
    """`rates` and `times` are ranges. Each of `near` gives some parameters the values where roots meet."""

    rows: list
    rates: tuple
    times: tuple
    near: list = field(default_factory=list)
    noise: sp.Matrix | None = None
    # The ranges of the parameters that have their own.
    ranges: dict = field(default_factory=dict)

    @cached_property
    def exponent(self):
        """With noise it is Van Loan's block matrix."""
        A = sp.Matrix(self.rows)
        return t * (A if self.noise is None else sp.Matrix([[-A, self.noise], [0 * A, A.T]]))

    @cached_property
    def arguments(self):
        return [t, *sorted(self.exponent.free_symbols - {t}, key=str)]

    def answer(self, **options):
        if self.noise is None:
            return cs.expm(self.rows, t, **options)
        return cs.discretize(self.rows, [0] * len(self.rows), t, noise=self.noise, **options)[2]

    def points(self, count, seed=0):
        """Log-uniform, and half of them on or near a meeting of roots."""
        rng, found = random.Random(seed), []
        for _ in range(count):
            point = {}
            for symbol in self.arguments:
                ends = self.times if symbol is t else self.ranges.get(symbol, self.rates)
                size = math.exp(rng.uniform(*map(math.log, ends)))
                point[symbol] = size if symbol.is_positive or symbol is t else rng.choice([-size, size])
            if self.near and rng.random() < 0.5:
                distance = rng.choice([0, 1e-3, 1e-6, 1e-9, 1e-12, 1e-15])
                for symbol, formula in rng.choice(self.near).items():
                    target = float(sp.S(formula).xreplace(point))
                    point[symbol] = target + distance * rng.uniform(0.5, 1) * (target or 1)
            found.append(list(point.values()))
        return found

    def truth(self, point, by=None, bits=2000):
        """The entries, or their derivatives by a symbol, and the error that each may have.

        That is 1e-11 of it, and what a relative change of 1e-14 in each argument would make.
        """
        with flint.ctx.workprec(bits):
            step, values = flint.arb(2) ** -200, list(map(flint.acb, point))

            def at(values):
                if by is None:
                    return self._entries(values)
                ahead, behind = (
                    self._entries([x + side * step**3 * (s == by) for x, s in zip(values, self.arguments)])  # noqa: B905
                    for side in (1, -1)
                )
                return (ahead - behind) / (2 * step**3)

            entries = at(values)
            slack = abs(entries) * 1e-11 + (1e-280 if by is None else 1e-200)
            for place, value in enumerate(values):
                moved = at([*values[:place], value * (1 + step), *values[place + 1 :]])
                slack = slack + abs(moved - entries) / step * 1e-14
            return entries.astype(complex), slack.astype(float)

    @cached_property
    def _exponent_at(self):
        return sp.lambdify(self.arguments, self.exponent.tolist(), {"I": flint.acb(0, 1)})

    def _entries(self, values):
        E, n = np.array(flint.acb_mat(self._exponent_at(*values)).exp().tolist()), len(self.rows)
        return E if self.noise is None else E[n:, n:].T @ E[:n, n:]


def holds(model, values, points, by=None):
    """Whether the values have the stated accuracy at the points."""
    pairs = (model.truth(point, by, bits=1500) for point in points)
    return all((abs(found - true) <= slack).all() for found, (true, slack) in zip(values, pairs, strict=True))


def _chain(*rates):
    return sp.Matrix(len(rates), len(rates), lambda i, j: rates[j] * ((i == j + 1) - (i == j))).tolist()


_DISCRIMINANT = (k1 + k2 + k3) ** 2 - 4 * k1 * k3
MODELS = {
    "oral dose": Model(_chain(a, b), (0.01, 10), (1e-3, 100), [{b: a}]),
    "damped oscillator": Model([[0, 1], [-(w**2), -2 * z * w]], (1e-2, 300), (1e-4, 10), [{z: 1}]),
    "alpha synapse": Model(
        [[-1 / a, 0, 0], [1, -1 / a, 0], [0, 1 / c, -1 / b]], (0.1, 50), (0.01, 1), [{a: b}]
    ),
    "coordinated turn": Model(
        [[0, 1, 0, 0], [0, 0, 0, -d], [0, 0, 0, 1], [0, d, 0, 0]], (1e-6, 1), (0.01, 10), [{d: 0}]
    ),
    "Singer's noise": Model(
        [[0, 1, 0], [0, 0, 1], [0, 0, -a]], (1e-3, 5), (1e-3, 10), noise=sp.diag(0, 0, q)
    ),
    "rigid motion": Model(
        [[0, -w3, w2, v1], [w3, 0, -w1, v2], [-w2, w1, 0, v3], [0, 0, 0, 0]],
        (1e-4, 3),
        (1e-3, 3),
        [{w1: 0, w2: 0, w3: 0}],
    ),
    "decay chain": Model(
        _chain(k1, k2, k3, k4, k5, k6), (1e-18, 0.01), (1, 1e12), [{k2: k1}, {k5: k2, k3: k2}]
    ),
    "two compartments": Model(
        [[-a, 0, 0], [a, -k1 - k2, k3], [0, k2, -k3]],
        (1e-3, 10),
        (0.01, 200),
        [{a: (k1 + k2 + k3 + sp.sqrt(_DISCRIMINANT)) / 2}],
    ),
    "three compartments": Model(
        [[-k1 - k2 - k3, k4, k5], [k2, -k4, 0], [k3, 0, -k5]], (1e-3, 10), (0.01, 200), [{k5: k4}]
    ),
    "Rabi": Model(
        (sp.Matrix([[d, g], [g, -d]]) * -sp.I / 2).tolist(), (1e-3, 100), (1e-3, 10), [{d: 0, g: 0}]
    ),
    "Bloch": Model(
        [[-b, d, 0], [-d, -b, g], [0, -g, -a]], (0.1, 100), (1e-4, 1), [{d: 0, g: (b - a) / 2}, {a: b}]
    ),
}
STIFF_MODELS = {
    "three levels in the laboratory": Model(
        (sp.Matrix([[w, g, 0], [g, w + d, a], [0, a, w + b]]) * -sp.I).tolist(),
        (1, 1e3),
        (1e-4, 1),
        [{d: 0, b: 0}],
        ranges={w: (1e6, 1e11)},
    ),
    "fast binding": Model(
        [[-a, b, 0], [a, -b - c, k1], [0, c, -k1 - k2]], (1e-4, 10), (10, 1e6), ranges={a: (1e8, 1e11)}
    ),
    "lossy cavities": Model(
        [[-sp.I * w - a, -sp.I * g], [-sp.I * g, -sp.I * (w + d) - b]],
        (1e-3, 30),
        (1e-3, 10),
        [{d: 0, g: (a - b) / 2}],
        ranges={w: (1, 1e10)},
    ),
    "driven oscillator": Model(
        [[0, 1, 0, 0], [-(w**2), -2 * z * w, 1, 0], [0, 0, 0, b], [0, 0, -b, 0]],
        (1e-3, 30),
        (1e-3, 30),
        [{b: w, z: 0}, {z: 1}],
    ),
}
