"""Text that is written is read back the same, and text that is damaged gives a value or a `CliffsymError`."""

import io

import numpy as np
import scipy.io
import scipy.sparse
import sympy as sp
from hypothesis import given
from hypothesis import strategies as st

from cliffsym import Algebra, CliffsymError, parse_matrix, read_matrix
from cliffsym.command.echo import equations_as_read
from cliffsym.reading.equations.reader import read_equations
from cliffsym.reading.naming import Naming

t = sp.Symbol("t")
UNKNOWNS = [sp.Function(name)(t) for name in ("x", "theta", "y_1")]
NAMES = st.sampled_from(sp.symbols("a d k D omega delta Delta gamma lambda k_1 omega_0"))
NUMBERS = st.fractions(-9, 9, max_denominator=4).filter(bool).map(sp.Rational)
FACTORS = (
    NAMES | NUMBERS | st.builds(sp.Pow, NAMES, st.sampled_from([-1, 2])) | st.builds(sp.Add, NAMES, NUMBERS)
)
COEFFICIENTS = st.lists(FACTORS, min_size=1, max_size=2).map(lambda factors: sp.Mul(*factors))
SIGNALS = st.builds(
    lambda function, rate: function(rate * t), st.sampled_from([sp.sin, sp.cos, sp.exp, sp.Id]), COEFFICIENTS
)
SPELLINGS = {
    "primes": lambda name, order: name + "'" * order,
    "Leibniz": lambda name, order: f"(d^{order}{name}/dt^{order})",
    "MATLAB": lambda name, order: f"diff({name}, t, {order})",
    "Maple": lambda name, order: f"diff({name}(t), t${order})",
    "Mathematica": lambda name, order: f"D[{name}[t], {{t, {order}}}]",
}
SCRAPS = [
    *"'()[]{},;=+-*/^_ .&%#$\\\n\r·Δδπẋ0129dtxe",
    "\\\\",
    "//",
    "\\dot",
    "\\frac",
    "diff(",
    "(1) ",
    "w",
    "∞",
]
EDITS = st.lists(
    st.tuples(st.floats(0, 1), st.integers(0, 3), st.sampled_from(["", *SCRAPS])), min_size=1, max_size=3
)


@st.composite
def systems(draw):
    """The sides of each equation and condition."""
    unknowns = UNKNOWNS[: draw(st.integers(1, 3))]
    terms = st.builds(
        lambda c, u, n: c * u.diff(t, n), COEFFICIENTS, st.sampled_from(unknowns), st.integers(0, 1)
    )
    sides = [
        (u.diff(t, draw(st.integers(2, 3))), sp.Add(*draw(st.lists(terms | SIGNALS, min_size=1, max_size=3))))
        for u in unknowns
    ]
    return [*sides, (unknowns[0].subs(t, 0), draw(COEFFICIENTS))]


@st.composite
def texts(draw, sides):
    style = draw(st.sampled_from([*SPELLINGS, "sympy", "LaTeX"]))
    if style == "LaTeX":
        rows = r" \\ ".join(f"{sp.latex(left)} &= {sp.latex(right)}" for left, right in sides)
        return rf"\begin{{align}}{rows}\end{{align}}"

    def written(value):
        derivatives = () if style == "sympy" else value.atoms(sp.Derivative)
        return value.xreplace(
            {d: sp.Symbol(SPELLINGS[style](d.expr.name, d.derivative_count)) for d in derivatives}
        )

    line = draw(
        st.sampled_from(["{1} = {2}", "({0}) {1} == {2}", "{1} = {2}   ({0})", "{1} = {2} % note {0}"])
    )
    end = draw(st.sampled_from(["\n", "\r", "\r\n"]))
    return end.join(line.format(n, *map(written, pair)) for n, pair in enumerate(sides, 1))


def read(text, **options):
    return read_equations(text, Naming(False, (), (), ()), **options)


def edited(text, edits):
    for place, length, scrap in edits:
        start = int(place * len(text))
        text = text[:start] + scrap + text[start + length :]
    return text


def value_or_error(function, *arguments, **options):
    try:
        return function(*arguments, **options)
    except CliffsymError as error:
        assert "\n" not in str(error)
        return error


@given(st.data(), systems())
def test_equations_are_read_back_and_so_is_their_reading(data, sides):
    text = data.draw(texts(sides))
    found = value_or_error(read, text)
    if isinstance(found, CliffsymError):
        # In LaTeX a space is no sign of a product, and d over d may be a derivative.
        assert "align" in text and ("may be" in str(found) or "ambiguous" in str(found))
        return
    for equations in (found, read(equations_as_read(found, False).partition("\n")[2])):
        pairs = zip([*equations.sides, *equations.conditions.items()], sides, strict=True)
        differences = [a - b for own, given in pairs for a, b in zip(own, given, strict=True)]
        if not any(
            symbol.name.startswith("Delta_") for value in differences for symbol in value.free_symbols
        ):
            assert all(sp.expand(value) == 0 for value in differences)


@given(st.data(), systems(), EDITS)
def test_damaged_equations(data, sides, edits):
    text = edited(data.draw(texts(sides)), edits)
    if not isinstance(found := value_or_error(read, text), CliffsymError):
        assert equations_as_read(found, False).count("\n") == len(found.sides) + len(found.conditions)


@given(
    st.sampled_from(["x(k+1) = a*x(k) + u(k-1); x(0) = 1", r"$F_{n+1} = F_n + \alpha F_{n-1}$, $F_0 = 1$"]),
    EDITS,
)
def test_damaged_recurrences(text, edits):
    found = value_or_error(read, edited(text, edits), discrete=True)
    assert isinstance(found, CliffsymError) or found.time.is_integer


@given(
    st.lists(COEFFICIENTS | SIGNALS, min_size=4, max_size=4),
    st.sampled_from(
        [str, sp.latex, sp.octave_code, sp.pretty, lambda A: A.table(sp.StrPrinter(), "", "", colsep=";")]
    ),
    EDITS,
    st.sampled_from([None, "rows"]),
)
def test_damaged_matrices(entries, show, edits, rates):
    found = value_or_error(parse_matrix, edited(show(sp.Matrix(2, 2, entries)), edits), rates=rates)
    assert isinstance(found, CliffsymError) or not found.has(sp.nan, sp.zoo)


@given(
    st.dictionaries(st.sets(st.integers(1, 4)).map(sorted).map(tuple), COEFFICIENTS, max_size=3),
    st.sampled_from([None, "gamma_0 gamma_1 gamma_2 gamma_3", "u v e0 einf"]),
    EDITS,
)
def test_multivectors_are_read_back_or_damaged(terms, names, edits):
    algebra = Algebra(1, 3, names=names)
    element = algebra.multivector(terms)
    assert algebra.parse(str(element)).equals(element)
    found = value_or_error(algebra.parse, edited(str(element), edits))
    assert isinstance(found, CliffsymError) or found.algebra == algebra


def binary_files():
    array = np.array([[0.5, 0], [1j, 2]])
    for save, value in [(np.save, array), (np.savez, array), (scipy.io.savemat, {"A": array})]:
        save(file := io.BytesIO(), value)
        yield file.getvalue()
    scipy.io.savemat(file := io.BytesIO(), {"A": scipy.sparse.csc_array(array)})
    yield file.getvalue()


@given(
    st.integers(0, 3), st.lists(st.tuples(st.integers(0, 200), st.integers(0, 255)), min_size=1, max_size=3)
)
def test_damaged_binary_files(kind, changes):
    data = bytearray([*binary_files()][kind])
    for place, byte in changes:
        data[-1 - place % len(data)] = byte
    found = value_or_error(read_matrix, io.BytesIO(data))
    assert isinstance(found, CliffsymError) or max(found.shape) <= 256
