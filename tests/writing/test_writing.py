"""Every output format, read back or run and compared with SciPy."""

import json
import re
import shutil
import subprocess
import sys
from functools import cache

import numpy as np
import pytest
import scipy.integrate
import scipy.linalg
import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st

import cliffsym as cs
from cliffsym import format_answer, parse_answer, parse_matrix
from cliffsym.errors import InputError
from cliffsym.expressions.definite_integrals import DefiniteIntegral

a, b, k, w, z = sp.symbols("a b k w z")
t, m = sp.Symbol("t", real=True), sp.Symbol("m", positive=True)
f = sp.Function("f")
DAMPED = sp.Matrix([[0, 1], [-(w**2), -2 * z * w]])
CUBIC = sp.Matrix([[0, 1, 0], [0, 0, 1], [b, a, 0]])
PLASTIC = CUBIC.subs({a: 1, b: 1})
SHIFT = sp.Matrix([[0, 1, 0], [0, 0, 1], [0, 0, a]])
QUATERNIONIC = cs.QuaternionMatrix([["i", "a + k"], [0, "2*j - 1"]])
AWKWARD = [
    sp.Symbol(name)
    for name in [
        *("lambda", "numpy", "I", "sin", "x1", "points", "Omega", "r", "a b", "x_1_2", "ж", "é"),
        *(r"\input{absent}", "50%_#&$^~", '"""+\\', "x\ny", "_r", "x''", "[1]"),
    ]
]

ANSWERS = {
    "damped": lambda: cs.expm(DAMPED, t),
    "piecewise": lambda: cs.expm(DAMPED, t, piecewise=True),
    "root sum": lambda: cs.expm(CUBIC, t),
    "residue sum": lambda: cs.expm(CUBIC.subs(b, 1), t, piecewise=True),
    "root": lambda: cs.jordan_form(CUBIC)[1],
    "numeric root": lambda: cs.jordan_form(PLASTIC, real=True)[0],
    "integral": lambda: cs.solve_ode([[0, 1], [-m, 0]], [1, 0], t, [0, f(t)]),
    "delta": lambda: cs.powm(SHIFT, k),
    "counting delta": lambda: cs.powm(SHIFT, sp.Symbol("n", integer=True, nonnegative=True)),
    "logarithm": lambda: cs.logm([[a, 1], [-1, b]]),
    "floats": lambda: cs.expm([[0, 1], [-2.5, -0.3]], t),
    "long floats": lambda: cs.write_roots(cs.expm(PLASTIC, t), "decimal", digits=30),
    "long integers": lambda: sp.ImmutableMatrix([[sp.Integer(7) ** 6000, sp.Rational(-1, 3)]]),
    "quaternions": lambda: cs.expm(QUATERNIONIC, t),
    "awkward names": lambda: sp.ImmutableMatrix(AWKWARD) * sp.Function("sin x")(a),
    "polynomial": lambda: cs.minpoly(DAMPED / m),
    "multivector": lambda: cs.Algebra(metric=[1, -m]).parse("a*e1 + e12").exp(t),
    "mapping": lambda: dict(zip(["P", "matrix"], cs.jordan_form(DAMPED), strict=True)),
}


@cache
def answer(name):
    return ANSWERS[name]()


def compiled(value, **options):
    namespace = {}
    exec(format_answer(value, "python", **options), namespace)
    return namespace["answer"]


def numeric(matrix, **values):
    return np.array(matrix.subs({s: values[s.name] for s in matrix.free_symbols}), dtype=complex)


def close(found, expected):
    return np.allclose(found, expected, rtol=1e-9, atol=1e-11)


# JSON


def are_equal_at_a_point(first, second):
    point = {"a": 3, "b": 2, "t": 0.5, "w": 2, "z": 1}
    if isinstance(second, cs.QuaternionMatrix):
        first, second = cs.QuaternionMatrix(first).to_complex(), second.to_complex()
    return close(numeric(first, **point), numeric(second, **point))


def test_json_reads_back_the_parts_of_numeric_roots():
    read, _ = parse_answer(format_answer(answer("numeric root"), "json"))
    assert are_equal_at_a_point(read, answer("numeric root"))


@pytest.mark.parametrize("name", [name for name in ANSWERS if name != "numeric root"])
def test_json_reads_back_equal(name):
    conditions = [sp.Ne(w * m - 1, 0), sp.Ne(z, 0)]
    assert parse_answer(format_answer(answer(name), "json", conditions=conditions)) == (
        answer(name),
        conditions,
    )


def test_a_stored_matrix_is_input_too(tmp_path):
    path = tmp_path / "answer.json"
    path.write_text(format_answer(answer("root sum"), "json"), encoding="utf-16")
    assert cs.read_matrix(path) == answer("root sum")
    assert sp.Symbol("a", positive=True) in cs.read_matrix(path, positive="a").free_symbols
    with pytest.raises(InputError, match="parse_answer"):
        parse_matrix(format_answer(answer("mapping"), "json"))


VERSION_1 = """{"format": "cliffsym", "version": 1,
 "symbols": {"t": {"real": true}, "a": {}, "lambda_": {"name": "lambda", "positive": true}},
 "functions": {"f": {}},
 "matrix": [["RootSum(-1 + _r**3 - _r*a, Lambda((_r), exp(_r*t)), _r)", "Root(_r**3 - _r*a - 1, _r, 2)"],
  ["Piecewise((1/a, Ne(a, 0)), (lambda_, True))", "CRootOf(_x**3 - _x - 1, 0) + Float(0.1, 100)"],
  ["ResidueSum(Lambda((_x), exp(_x*t)), 1, 1, _r**2 - a, _r)",
   "PowerAtZero(a, 3) + Integral(f(t), (t, 0, 1))"]],
 "conditions": ["Ne(a, 0)"], "a later key": 1}"""


def test_version_1_keeps_its_meaning():
    matrix, conditions = parse_answer(VERSION_1)
    values = matrix.subs({a: 3}).subs(t, 1)
    roots = np.sort(np.roots([1, 0, -3, -1]))
    plastic = np.roots([1, 0, -1, -1]).real.max()
    expected = [np.exp(roots).sum(), roots[2], 1 / 3, plastic + 0.1, np.sinh(3**0.5) / 3**0.5]
    assert close([complex(value) for value in values[:5]], expected)
    assert values[5] == 1 + sp.Integral(f(t), (t, 0, 1))
    assert matrix[1, 0].subs(a, 0) == sp.Symbol("lambda", positive=True)
    assert conditions == [sp.Ne(a, 0)]


def stored(entry="1", **fields):
    return json.dumps(
        {"format": "cliffsym", "version": 1, "symbols": {"a": {}}, "matrix": [[entry]]} | fields
    )


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (stored(version=99), "upgrade"),
        (stored(version=None), "version"),
        (stored(format=None), '"format"'),
        (stored("b"), "row 1, column 1: .*symbols"),
        (stored("open(a)"), "not a function"),
        (stored("a.name"), "expected the end"),
        (stored("Ne(a, 0)"), "not a value"),
        (stored("1/0"), "division by zero"),
        (stored("9**9**9**9"), "digits"),
        (stored("1e999999999"), "digits"),
        (stored("(2*a)**999999999"), "digits"),
        (stored("factorial(999999999)"), "limit"),
        (stored("CRootOf(_x**999999 - 2, 0)"), "degree"),
        (stored("(" * 999 + "1" + ")" * 999), "nested"),
        (stored(symbols={"a": {"positive": True, "negative": True}}), "contradict"),
        (stored(symbols={"a": {"commutative": "no"}}), "declared"),
        (stored(conditions=["1"]), "not a relation"),
        (stored()[:-1] + ', "matrix": [["2"]]}', "twice"),
    ],
    ids=lambda text: text[-20:],
)
def test_a_damaged_file_is_refused(text, message):
    with pytest.raises(InputError, match=message):
        parse_matrix(text)


PIECES = [
    *"a01(),+-*/",
    "**",
    "_r",
    "1e9",
    "True",
    *(f"{name}(" for name in ["sqrt", "exp", "Ne", "And", "Float"]),
]
PIECES += [f"{name}(" for name in ["Piecewise", "Lambda", "RootSum", "Root", "CRootOf", "Integral"]]


@settings(max_examples=300)
@given(st.lists(st.sampled_from(PIECES), max_size=9).map("".join))
def test_any_stored_formula_gives_a_value_or_an_error(formula):
    try:
        assert isinstance(parse_matrix(stored(formula))[0], sp.Expr)
    except cs.CliffsymError as error:
        assert "\n" not in str(error)


def test_json_refuses_what_it_could_not_read_back():
    with pytest.raises(InputError, match="no form for zeta"):
        format_answer(sp.zeta(a), "json")


# sympy


@pytest.mark.parametrize("name", [name for name in ANSWERS if name != "delta"])
def test_python_reads_the_sympy_format(name):
    own = {name: getattr(cs, name) for name in ["Algebra", "ResidueSum", "Root", "RootSum"]}
    read = eval(format_answer(answer(name), "sympy"), vars(sp) | own)
    read = read.replace(sp.Integral, DefiniteIntegral) if name == "integral" else read
    assert read == answer(name) or are_equal_at_a_point(read, answer(name))


def test_the_sympy_format_has_sympys_own_delta():
    read = sp.sympify(format_answer(answer("delta"), "sympy"))
    assert [read.subs(k, n).expand() for n in range(4)] == [SHIFT**n for n in range(4)]


# NumPy


@pytest.mark.parametrize(
    ("name", "matrix", "values"),
    [
        ("damped", DAMPED, {"w": 2, "z": 0.3}),
        ("damped", DAMPED, {"w": 2, "z": 3}),
        ("damped", DAMPED, {"w": 100, "z": 50}),
        ("damped", DAMPED, {"w": 1 + 1j, "z": -0.5j}),
        *[("piecewise", DAMPED, {"w": w, "z": z}) for w, z in [(2, 0.5), (2, 1), (2, -1), (0, 3), (0, 1)]],
        ("root sum", CUBIC, {"a": 1, "b": 1}),
        ("root sum", CUBIC, {"a": -2, "b": 1j}),
        ("floats", sp.Matrix([[0, 1], [-2.5, -0.3]]), {}),
        ("long floats", PLASTIC, {}),
    ],
)
def test_generated_exponentials_agree_with_scipy(name, matrix, values):
    times = np.linspace(0, 2, 6).reshape(2, 3)
    found = compiled(answer(name), time=t)(times, **values)
    assert close(found, scipy.linalg.expm(numeric(matrix, **values) * times[..., None, None]))
    assert np.isrealobj(found) == np.isrealobj(list(values.values()))


def test_generated_code_where_roots_coincide():
    matrix = CUBIC.subs(b, 2)
    found = compiled(cs.expm(matrix, t, piecewise=True), time="t")(0.5, np.array([3, 1]))
    assert close(found, [scipy.linalg.expm(numeric(matrix, a=value) / 2) for value in (3, 1)])


def test_generated_code_broadcasts_parameters_against_times():
    found = compiled(answer("root sum"), time=t)(np.array([[0.5], [1], [2]]), [1, 2, 3], 1)
    assert found.shape == (3, 3, 3, 3)
    assert close(found[2, 1], scipy.linalg.expm(2 * numeric(CUBIC, a=2, b=1)))


def test_generated_quaternions():
    p, q, r, s = np.moveaxis(compiled(answer("quaternions"), time=t)(0.7, a=2), -1, 0)
    expected = scipy.linalg.expm(0.7 * numeric(QUATERNIONIC.to_complex(), a=2))
    assert close(p + 1j * q, expected[::2, ::2]) and close(r + 1j * s, expected[::2, 1::2])


@pytest.mark.parametrize(
    "values", [{"a": 1, "b": 2}, {"a": 1, "b": 5}, {"a": -1, "b": -5}, {"a": 3, "b": -4}]
)
def test_generated_logarithms_take_the_principal_branch(values):
    assert close(
        compiled(answer("logarithm"))(**values), scipy.linalg.logm([[values["a"], 1], [-1, values["b"]]])
    )


def test_generated_powers():
    powers = np.arange(5)
    for matrix, values in [(SHIFT, {"a": -2}), (sp.Matrix([[1, 1], [1, 0]]), {}), (PLASTIC, {})]:
        found = compiled(cs.powm(matrix, k))(k=powers, **values)
        assert close(found, [np.linalg.matrix_power(numeric(matrix, **values), n) for n in powers])


def test_generated_roots_and_mappings():
    for matrix, values in [(CUBIC, {"a": 2, "b": 3}), (PLASTIC, {})]:
        found = compiled(dict(zip("PJ", cs.jordan_form(matrix, real=not values), strict=True)))(**values)
        assert close(found["P"] @ found["J"] @ np.linalg.inv(found["P"]), numeric(matrix, **values))


def test_generated_integrals():
    times = [0.5, 2]
    expected = scipy.integrate.solve_ivp(
        lambda t, x: [x[1], np.tanh(t) - 3 * x[0]], (0, 2), [1, 0], t_eval=times, rtol=1e-12, atol=1e-13
    )
    assert close(compiled(answer("integral"), time=t)(times, m=3, f=np.tanh)[..., 0], expected.y.T)


def test_generated_code_takes_any_names():
    function = compiled(sp.Matrix(AWKWARD), conditions=[sp.Ne(sum(AWKWARD), 0)])
    order = sorted(AWKWARD, key=str)
    assert list(function(*range(len(order)))[:, 0]) == [order.index(symbol) for symbol in AWKWARD]
    assert "lambda_ stands for lambda" in function.__doc__


def test_generated_code_is_standalone_and_shares_its_work():
    code = format_answer(answer("damped"), "python")
    assert set(re.findall(r"^import (\w+)", code, re.MULTILINE)) <= {"numpy", *sys.stdlib_module_names}
    assert code.count("numpy.sqrt") == 1


# Text and LaTeX


def value_of_text(text):
    """What a reader would get by putting the definitions back into the entries."""
    names, entries, factor = {name: sp.Symbol(name) for name in "abcdtwz"}, {}, 1
    for line in re.sub(r"\n {4}", " ", text).splitlines():
        if match := re.fullmatch(r"\[(\d),(\d)\] = (.*)", line):
            entries[int(match[1]) - 1, int(match[2]) - 1] = sp.sympify(match[3], names)
        elif match := re.fullmatch(r"(.*) \* the .* with", line):
            factor = sp.sympify(match[1], names)
        elif match := re.fullmatch(r"(\w+) = (.*)", line):
            names[match[1]] = sp.sympify(match[2], names)
    size = max(map(max, entries)) + 1
    return factor * sp.Matrix(size, size, lambda i, j: entries.get((i, j), 0))


@pytest.mark.parametrize("text", ["[0 1; -w^2 -2*z*w]", "[a b; c d]", "[-a-b c 0; a -c 0; b 0 -d]"])
def test_abbreviated_text_still_means_the_answer(text):
    matrix = parse_matrix(text)
    shown = format_answer(cs.expm(matrix, "t"), time="t", width=40)
    values = {"a": 1, "b": 2, "c": 0.5, "d": 3, "w": 2, "z": 0.25}
    assert re.match(r"(Omega|rho) = .*sqrt", shown)
    assert close(numeric(value_of_text(shown), t=1, **values), scipy.linalg.expm(numeric(matrix, **values)))


@pytest.mark.parametrize("name", [name for name in ANSWERS if name != "long integers"])
def test_text_fits_its_width(name):
    assert max(map(len, format_answer(answer(name), width=50).splitlines())) <= 50


def test_an_abbreviation_never_takes_a_parameters_name():
    shown = format_answer(cs.expm([[0, "Omega"], ["r + 1", "q"]], t))
    assert shown.startswith("Omega1 = sqrt(")
    assert format_answer(cs.expm([[0, "Omega"], ["Omega_1 + 1", "q"]], t)).startswith("Omega2 = sqrt(")
    assert format_answer(cs.expm(CUBIC.subs({a: "r", b: "q"}), t)).startswith("q1(r1) = r1**3 - r*r1 - q")


def test_an_integration_variable_stays_inside_its_integral():
    shown = format_answer(cs.solve_ode([[0, 1], [-1, 0]], [0, 0], t, [0, sp.sqrt(1 + t + t**3)]))
    assert " = " not in shown


def test_a_derivation_shows_its_steps():
    derivation = cs.explain([[a, 1, 0], [0, a, 0], [0, 0, 1 / b]], t)
    shown = str(derivation)
    for part in [
        "Cl(3,1) = R(4)",
        "phi(A) = ",
        "(x - a)**2",
        "a_0*I + a_1*A + a_2*A**2",
        "t*exp(a*t)",
        "b != 0",
    ]:
        assert part in shown
    assert repr(derivation) == shown
    assert derivation._repr_latex_() == f"$${sp.latex(derivation)}$$"


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_latex_compiles(tmp_path):
    parts = [format_answer(answer(name), "latex", conditions=[sp.Ne(AWKWARD[-6], 0)]) for name in ANSWERS]
    parts += [format_answer(sp.eye(12), "latex", name="a_b$"), rf"\[{sp.latex(cs.explain(CUBIC, t))}\]"]
    parts = [part for part in parts if not re.search(r"\d{2000}", part)]  # wider than TeX can measure
    body = "\n".join(parts)
    (tmp_path / "all.tex").write_text(
        rf"\documentclass{{article}}\usepackage{{amsmath}}\begin{{document}}{body}\end{{document}}", "utf-8"
    )
    run = subprocess.run(
        ["pdflatex", "-halt-on-error", "all.tex"], cwd=tmp_path, capture_output=True, stdin=subprocess.DEVNULL
    )
    assert run.returncode == 0, run.stdout[-800:]
    assert r"\input" not in body


@pytest.mark.parametrize(
    ("value", "options", "message"),
    [
        (a, {"format": "html"}, "choose from"),
        ([[1]], {}, "is a list"),
        (a, {"conditions": ["a != 0"]}, "not a relation"),
        (a, {"width": 3}, "width"),
        (sp.Derivative(f(a), a), {"format": "python"}, "no form"),
    ],
)
def test_refuses(value, options, message):
    with pytest.raises(InputError, match=message):
        format_answer(value, **options)
