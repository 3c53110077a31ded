"""Printed text is short, and a reader who puts the definitions back gets the exponential."""

import random
import re

import mpmath
import pytest
import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st

import cliffsym as cs
from cliffsym.formulas.resultants import Discriminant, Resultant

t = sp.Symbol("t", real=True)
RLC = "[0 1/C; -1/L -R/L]"
THREE_POOLS = "[-k10-k12-k13 k21 k31; k12 -k21 0; k13 0 -k31]"
TWO_CUBICS = "[0 1 0 0 0 0; 0 0 1 0 0 0; a b c 0 0 0; 0 0 0 0 1 0; 0 0 0 0 0 1; 1 0 0 u v w]"
MODELS = [
    RLC,
    THREE_POOLS,
    TWO_CUBICS,
    "[0 -c b; c 0 -a; -b a 0]",
    "[0 0 1 0; 0 0 0 1; -(k+c)/m c/m 0 0; c/m -(k+c)/m 0 0]",
    "[0 a b c; a 0 -w v; b w 0 -u; c -v u 0]",
    "[0 1 0; 0 -b/J K/J; 0 -K/L -R/L]",
    "[-a-b-c 0 0 0; a -u-v-w 0 0; b u -g-h-k 0; c v g 0]",
    "[0 a 0 0 0 0; b 0 a 0 0 0; 0 b 0 a 0 0; 0 0 b 0 a 0; 0 0 0 b 0 a; 0 0 0 0 b 0]",
]


def positive(text):
    return cs.parse_matrix(text, positive=set(re.findall(r"[A-Za-z]\w*", text)))


def shown(matrix, format="text"):
    derivation = cs.explain(matrix, t)
    return cs.format_answer(derivation.matrix, format, conditions=derivation.conditions, time=t, width=110)


def spins(count):
    total = sp.zeros(2**count)
    for n in range(count):
        w, g = sp.symbols(f"w{n} g{n}", real=True)
        own = -sp.I * sp.Matrix([[w, g], [g, -w]])
        total += sp.kronecker_product(sp.eye(2**n), own, sp.eye(2 ** (count - n - 1)))
    return total


def chain(size):
    rates = sp.symbols(f"l:{size}", positive=True)
    return sp.Matrix(size, size, lambda i, j: rates[j] * ((i == j + 1) - (i == j)))


def read_back(text, point):
    """The matrix that the text means at a point, by Python's arithmetic on mpmath's numbers."""
    text = re.sub(r"\n {4}(?=\S)", " ", text.split("\nValid where")[0]).replace("'(", "_prime(")
    text = re.sub(
        r"(?<![\w.])\d+(?![\w.]|[,\]]\d*\]? =)", r"mpf(\g<0>)", re.sub(r"(\d+) x (\d+)", r"n\1_\2", text)
    )
    text = re.sub(r"\bsum\((.*?) for (\w+)\((\w+)\) = mpf\(0\)\)", r"over(lambda \3: \1, \2)", text)

    def over(body, q):
        coefficients = mpmath.chop(mpmath.taylor(q, 0, 12), 1e-25)[::-1]
        while not coefficients[0]:
            coefficients.pop(0)
        return sum(map(body, mpmath.polyroots(coefficients, maxsteps=500, extraprec=200)))

    names = vars(mpmath) | {"I": mpmath.j, "over": over} | point
    entries, rows, whole = {}, [], "{}"
    for line in text.splitlines():
        if match := re.fullmatch(r"\[(\d+),(\d+)\] = (.*)", line):
            entries[int(match[1]) - 1, int(match[2]) - 1] = match[3]
        elif line.startswith("["):
            rows.append(line)
        elif match := re.fullmatch(r"(\w+) = (.*)", line):
            names[match[1]] = eval(match[2], names)
        elif match := re.fullmatch(r"(\w+)\((\w+)\) = (.*)", line):
            f = names[match[1]] = eval(f"lambda {match[2]}: {match[3]}", names)
            names[match[1] + "_prime"] = lambda x, f=f: mpmath.diff(f, x)
        elif match := re.fullmatch(r"the sum over (\w+)\((\w+)\) = \S+ of (.*) \*( the .* with)?", line):
            whole = f"over(lambda {match[2]}: {match[3]} * ({{}}), {match[1]})"
        elif match := re.fullmatch(r"(.*) \*( the .* with)?", line):
            whole = f"{match[1]} * ({{}})"
    size = len(rows) or int(re.search(r"the n(\d+)_", text)[1])
    rows = rows or [f"[{', '.join(entries.get((i, j), '0') for j in range(size))}]" for i in range(size)]
    return eval(whole.format(f"matrix([{', '.join(rows)}])"), names)


def assert_text_means_the_exponential(matrix):
    rng = random.Random(1)
    point = {s: sp.Rational(rng.randint(300, 1700), 1009) for s in [*sorted(matrix.free_symbols, key=str), t]}
    with mpmath.workdps(50):
        found = read_back(shown(matrix), {s.name: mpmath.mpf(v.p) / v.q for s, v in point.items()})
        right = mpmath.expm(mpmath.matrix((matrix * t).subs(point).evalf(50).tolist()))
        assert mpmath.mnorm(found - right, 1) < 1e-15 * mpmath.mnorm(right, 1)


@pytest.mark.parametrize("matrix", [*map(positive, MODELS), spins(3), chain(7)], ids=range(len(MODELS) + 2))
def test_the_text_of_a_model_means_its_exponential(matrix):
    assert_text_means_the_exponential(matrix)


ENTRIES = ["0", "0", "0", "1", "a", "-b", "a+b+c", "-a-b-c", "a/c", "-b/(2*c)", "sqrt(a+b)", "I*c", "-a^2"]


@settings(max_examples=25)
@given(st.sampled_from([4, 9]).flatmap(lambda n: st.lists(st.sampled_from(ENTRIES), min_size=n, max_size=n)))
def test_the_text_of_any_matrix_means_its_exponential(entries):
    size = round(len(entries) ** 0.5)
    column = cs.parse_matrix(f"[{', '.join(entries)}]", positive="a c")
    assert_text_means_the_exponential(column.reshape(size, size))


def test_a_frequency_is_the_physical_one():
    text = shown(positive(RLC))
    assert text.startswith("Omega = sqrt(1/(C*L) - R**2/(4*L**2))\n")
    assert "-sin(Omega*t)/(Omega*L)" in text and text.endswith("Valid where Omega != 0.")


def test_a_radicand_is_the_square_of_its_name():
    text = shown(cs.parse_matrix(MODELS[3]))
    assert text.count("a**2 + b**2 + c**2") == 1 and "/Omega**2" in text and "c1" not in text


def test_the_factors_of_commuting_parts_are_named_once():
    text = shown(spins(3))
    assert text.count("sin(") == 9 and len(text) < 1500


def test_gaps_are_said_at_once():
    assert shown(chain(6)).endswith("Valid where l0, l1, l2, l3, l4 and l5 are distinct.")


def test_a_long_discriminant_is_put_in_words():
    assert shown(positive(THREE_POOLS)).endswith("Valid where the roots of q(r) are distinct.")
    assert r"q(r)\text{ are distinct}" in shown(positive(THREE_POOLS), "latex")
    assert "k10*k21*k31 are distinct" in " ".join(shown(positive(THREE_POOLS), "python").split())
    assert re.search(r"q1?\(r\) and q1?\(r\) share no root", " ".join(shown(positive(TWO_CUBICS)).split()))


def test_an_unexpanded_condition_is_still_a_relation():
    matrix = positive(THREE_POOLS)
    (condition,) = cs.explain(matrix, t).conditions
    k10, k12, k13, k21, k31 = rates = sorted(matrix.free_symbols, key=str)
    right = -sp.discriminant(matrix.charpoly())
    assert isinstance(condition, sp.Ne) and isinstance(condition.lhs, Discriminant)
    assert condition.subs(dict(zip(rates, range(1, 6), strict=True))) is sp.true
    assert condition.subs({k12: 0, k13: 0, k21: k31}) is sp.false
    assert condition.lhs.subs({k12: 0, k13: 0}).subs(k10, k31) == 0
    assert sp.expand(condition.lhs - right) == sp.expand(condition.lhs.diff(k10) - right.diff(k10)) == 0
    assert sp.lambdify(rates, condition.lhs)(1, 2, 3, 4, 5) == right.subs(
        zip(rates, range(1, 6), strict=True)
    )
    (stored,) = cs.parse_answer(shown(matrix, "json"))[1]
    assert sp.expand(stored.lhs - right) == 0


def test_a_resultant_with_fractions_and_floats():
    a, b, c, x = sp.symbols("a b c x")
    value = Resultant([a / c, b, 0, 1], [1 / b, c, a, 1])
    right = sp.resultant(x**3 + b * x + a / c, x**3 + a * x**2 + c * x + 1 / b, x)
    assert sp.cancel(value.doit() - right) == 0
    assert abs(value.subs({a: 0.5, b: 2, c: 3}) - right.subs({a: 0.5, b: 2, c: 3})) < 1e-12
    assert value.subs(c, 0) is sp.nan


def test_a_uniform_answer_is_an_inverse_laplace_transform():
    answer = cs.expm([[0, 1], ["-k", "-c"]], t, uniform=True)
    assert cs.format_answer(answer, time=t).splitlines() == [
        *("q(s) = s**2 + c*s + k", ""),
        *("the inverse Laplace transform, at t, of 1/q(s) *", "[s + c, 1]", "[   -k, s]"),
    ]
    assert r"\mathcal{L}^{-1}\left\{\frac{1}{q(s)}" in cs.format_answer(answer, "latex")


def test_a_delayed_response_is_shown_without_its_guard():
    answer = cs.solve_ode([[-1]], [0], t, [sp.DiracDelta(t - 1000)])
    assert cs.format_answer(answer) == "[exp(-(t - 1000))*Heaviside(t - 1000, 1)]"


def test_latex_breaks_a_wide_product_inside_its_sum():
    terms = sp.symbols("a:z")
    rows = cs.format_answer(-sp.exp(t) * sum(terms) / 3, "latex").splitlines()[2:-2]
    assert rows[0].startswith(r"&  - \frac{\mathrm{e}^{t}}{3} \Bigl( a + b") and rows[-1].endswith(
        r"+ z \Bigr)"
    )
    assert len(rows) > 1


def test_a_derivation_names_the_structure_and_spares_the_long_polynomial():
    for matrix, word in [(spins(3), "Kronecker"), (chain(12), "triangular")]:
        derivation = cs.explain(matrix, t)
        assert word in " ".join(derivation.structure) and word in repr(derivation)
        assert "a_0" not in repr(derivation)


def test_a_derivation_states_what_its_coefficients_alone_need():
    assert "These need a != 0." in repr(cs.explain(cs.Algebra(2).parse("a*e12"), t))


def test_no_caption_puts_a_power_in_latex_text():
    steps = sp.latex(cs.explain(cs.Algebra(3).parse("a*e1 + e23 + e12"), t))
    assert "commuting" in steps and not re.search(r"\\text\{[^}]*[_^]", steps)
