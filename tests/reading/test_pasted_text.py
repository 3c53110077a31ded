"""Text as people type it and as other systems print it: read as meant, or refused."""

import pytest
import sympy as sp
from sympy import E, I, Rational, cos, exp, log, pi, sin, sqrt

from cliffsym import parse_matrix
from cliffsym.errors import InputError

a, b, c, d, k, m, n, r, t, w, x, z = sp.symbols("a b c d k m n r t w x z")
omega, omega_0, phi, theta, gamma = sp.symbols("omega omega_0 phi theta gamma")
f = sp.Function("f")
HALF = Rational(1, 2)
COUNTING = [[1, 2], [3, 4]]
OSCILLATOR = [[0, 1], [-(w**2), 0]]
BODY = r"\begin{pmatrix}1&2\\3&4\end{pmatrix}"


def pmatrix(body):
    return rf"\begin{{pmatrix}}{body}\end{{pmatrix}}"


LATEX_ENTRIES = {
    r"\sin\theta e^{-i\phi}": sin(theta) * exp(-I * phi),
    r"\sin\theta\,\mathrm{e}^{i\phi}": sin(theta) * exp(I * phi),
    r"\sin\frac{\theta}{2}e^{i\phi}": sin(theta / 2) * exp(I * phi),
    r"\cos\omega t\,e^{-\gamma t}": cos(omega * t) * exp(-gamma * t),
    r"r\,\sin\theta\,\cos\phi": r * sin(theta) * cos(phi),
    r"\cos n\theta + \sin 2\pi t + \cos kx": cos(n * theta) + sin(2 * pi * t) + cos(k * x),
    r"\cos\theta\cdot r": r * cos(theta),
    r"-im\omega": -I * m * omega,
    r"re^{i\theta}": r * exp(I * theta),
    r"isin\theta": I * sin(theta),
    r"\log_2 x + \log_{10}(a)": log(x, 2) + log(a, 10),
    r"\Im(z) + \Re{\left(z\right)}": sp.im(z) + sp.re(z),
    r"\Gamma(1/2)": sqrt(pi),
    r"\gamma_1(t)": sp.Function("gamma_1")(t),
    r"k_\gamma \gamma^2": sp.Symbol("k_gamma") * gamma**2,
    r"f^{2}{\left(t \right)}": f(t) ** 2,
    r"f^2(t)": f(t) ** 2,
    r"0.\overline{3}": Rational(1, 3),
    r"-1.1\bar6": Rational(-7, 6),
    r"\omega^2_0": omega_0**2,
    r"x^2\frac{1}{2} + 2\frac{a}{b}": x**2 / 2 + 2 * a / b,
    r"\sin 30^\circ": HALF,
    r"\phantom{-}2{}\mathrm{i}": 2 * I,
    r"{{a}\over{2}}": a / 2,
    r"\frac{d}{2} + \frac{d_1}{d_2}": d / 2 + sp.Symbol("d_1") / sp.Symbol("d_2"),
    r"{\rm e}^{x} k_{\rm on}": exp(x) * sp.Symbol("k_on"),
    r"2d-3": 2 * d - 3,
}
ENTRIES = {
    "1.0d-3": sp.Float("0.001"),
    "15.5D+03": sp.Float(15500),
    "1d0": sp.Float(1),
    "1.0f-3": sp.Float("0.001"),
    "2d-3": 2 * d - 3,
    "0.5b+1": 0.5 * b + 1,
    "-im": -I,
    "1//2+3//4*im": HALF + 3 * I / 4,
    "0x10+0b11+0o7": 26,
    "np.sinc(x)": sp.sinc(pi * x),
    "np.cbrt(-8)": -2,
    "sind(30)": HALF,
    "real(z)": sp.re(z),
    "power(t)": sp.Function("power")(t),
    "%e^-t*%pi*%i": I * pi * exp(-t),
    "(2^3)^2": 64,
    "a^2*b^(c^2)": a**2 * b ** (c**2),
    r"\[Omega]*\[CapitalOmega]": omega * sp.Symbol("Omega"),
    r"Subscript[\[Omega], 0]": omega_0,
    "Sin[30 Degree]": HALF,
    "Complex[0, 1]": I,
    "Times[2, Power[x, 2]]": 2 * x**2,
    "1.5`": sp.Float(1.5),
    "1.5`20.*^2": sp.Float(150),
    "Log[2, 8]+log(9, 3)": 5,
    "ArcTan[0, 1]": pi / 2,
    "kₐ": sp.Symbol("k_a"),
}
MATRICES = [
    *[
        (text, COUNTING)
        for text in [
            f"Let ${BODY}$",
            f"Let $A$ be \\({BODY}\\), which is regular.",
            f"We have\n\\begin{{equation}}A = {BODY}\\end{{equation}}\nand so on.",
            pmatrix("1 & 2 \\\\% first row\n 3 & 4"),
            "```latex\n\\left[\\begin{array}{@{}cc@{}} 1 & 2 \\\\ 3 & 4 \\end{array}\\right]\n```",
            r"\left[ \begin {array}{*{2}{c}} 1&2\\ \noalign{\medskip}3&4\end {array} \right]",
            r"$$\ifx\endpmatrix\undefined\pmatrix{\else\begin{pmatrix}\fi 1&2\cr 3&4\cr "
            r"\ifx\endpmatrix\undefined}\else\end{pmatrix}\fi $$",
            "[1 2\n%{\n9 9\n%{\n8 8\n%}\n7 7\n%}\n3 4]",
            "[1 2 %first\n3 4]",
            "[1 2;%first\n3 4] #last",
            "# see data/*.csv\n1 2\n3 4",
            "{{1, 2}, (* 9, *) {3, 4}}",
            ">> A = [1 2; 3 4]\n\nA =\n\n     1     2\n     3     4\n\n>> ",
            ">> A = [1 2; 3 4];",
            "ans =\n\n  2×2 int32 matrix\n\n   1   2\n   3   4",
            "A =\n\n Column 1:\n\n   1\n   3\n\n Column 2:\n\n   2\n   4\n",
            "julia> A = [1 2; 3 4]\n2×2 Matrix{Int64}:\n 1  2\n 3  4",
            "2×2 adjoint(::Matrix{Int64}) with eltype Int64:\n 1  2\n 3  4",
            "Rational{Int64}[1//1 2//1; 3//1 4//1]",
            "[1; 3;; 2; 4]",
            "In[1]:= A\n\nOut[1]= {{1, 2}, {3, 4}}",
            "Out[2]//MatrixForm= 1   2\n\n                    3   4",
            "MatrixForm[{{1, 2}, {3, 4}}]",
            "(%i1) A;\n      [ 1  2 ]\n(%o1) [      ]\n      [ 3  4 ]",
            "A: matrix([1,2],[3,4])$",
            "<<1,3>|<2,4>>",
            "A := <<1|2>,<3|4>>;",
            "<1,2;3,4>",
            "<1,3|2,4>",
            "Matrix(2, 2, [1, 2, 3, 4])",
            "A := Matrix([[1, 2], [3, 4]]):",
            ">>> A\nMatrix([\n[1, 2],\n[3, 4]])",
            "[1 2]\n[3 4]",
            "A = 2×2\n   1   2\n   3   4",
            "Out[3]= {{1, 2}, \n \n>    {3, 4}}",
            "> A := Matrix([[1,2],[3,4]]);\n      [1    2]\n A := [      ]\n      [3    4]",
        ]
    ],
    ("(%o6) matrix([0,1],[-w^2,0])", OSCILLATOR),
    ("Matrix(2, 2, [[0, 1], [-w^2, 0]])", OSCILLATOR),
    (
        "Matrix(2,2,{(1, 2) = 1, (2, 1) = -w^2},datatype = anything,storage = rectangular,shape = [])",
        OSCILLATOR,
    ),
    ("A =\n \n[   0,  1]\n[-w^2, -c]\n", [[0, 1], [-(w**2), -c]]),
    ("⎡0   1⎤\n⎢     ⎥\n⎣-w  0⎦", [[0, 1], [-w, 0]]),
    (
        "      [ a - b   - 1   ]\n(%o3) [               ]\n      [ - 2 w  %i %pi ]",
        [[a - b, -1], [-2 * w, I * pi]],
    ),
    ("matrix([2.5b0],[%e])", [2.5, E]),
    ("1, 2\n%pi, 3\n4, 5", [[1, 2], [pi, 3], [4, 5]]),
    ("1×2 Matrix{Float32}:\n 2.5f-1  2.0", [[0.25, 2.0]]),
    ("{{E^x^2}}", [exp(x**2)]),
    ("   1.0e+03 *\n\n    1.2000    0.0010\n    0.5000    2.0000\n", [[1200.0, 1.0], [500.0, 2000.0]]),
    (
        "A =\n   1.0e-03 *\n  Columns 1 through 2\n   1.0000 + 2.0000i   0.0000 - 5.0000i\n"
        "  Column 3\n  -4.0000 + 0.0000i",
        [[0.001 + 0.002 * I, -0.005 * I, -0.004]],
    ),
    ("A =\n\nDiagonal Matrix\n\n   1   0\n   0   2\n", [[1, 0], [0, 2]]),
    ("2×2 Diagonal{Int64, Vector{Int64}}:\n 1  ⋅\n ⋅  2", [[1, 0], [0, 2]]),
    ("2-element Vector{ComplexF64}:\n -1.0 - 5.0im\n -1.0 + 5.0im", [-1.0 - 5.0 * I, -1.0 + 5.0 * I]),
    (",well,ill\nill,3,-3\nwell,-1,1\n", [[-3, 3], [1, -1]]),
    (",to well,to ill\nfrom ill,3,-3\nfrom well,-1,1\n", [[-3, 3], [1, -1]]),
    ("gut,plasma,state\n-1.5,0,gut\n1.5,-0.5,plasma\n", [[-1.5, 0], [1.5, -0.5]]),
    ("x,y,\n1,2,y\n3,4,x\n", [[2, 1], [4, 3]]),
]
REFUSALS = {
    "argument's end": [
        pmatrix(entry)
        for entry in [
            r"\cos\theta\,r",
            r"\cos\theta r",
            r"\cos\omega\,t",
            r"\cos\omega\cdot t",
            r"\sin\theta\sqrt{2}",
            r"\sin^2\frac{\pi}{2}t",
            r"\operatorname{erf} x",
        ]
    ],
    r"Im\(x\) or Im\*x": [pmatrix(r"\Im z")],
    "Euler's function": [pmatrix(r"\gamma(t)"), pmatrix(r"\Gamma(t)"), "[γ(t)]", r"{\[Gamma][t]}"],
    "mixed number or a product": [pmatrix(r"2\frac{1}{2}"), pmatrix(r"-3\,\tfrac14")],
    "derivative or a quotient": [pmatrix(r"\frac{dx}{dt}")],
    "label or a power": [pmatrix("a^{(1)}")],
    "real or the principal": [pmatrix(r"\sqrt[3]{-8}"), "[cbrt(-8)]"],
    "prose or a factor": [f"Let {BODY}", rf"\text{{Let }} {BODY}"],
    "followed by": [f"${BODY}$ $^{{-1}}$", f"${BODY}$ times ${BODY}$"],
    r"\(a\^b\)\^c or": ["[2^3^2 0]", "[a.^(b+1).^2; 0]", "1,2^-1^2\n0,1"],
    "2.5e0 or 2.5[*]d0": ["[2.5d0]"],
    "floor": ["[a//2]", "np.array([[7//2]])"],
    "may repeat": ["[0.(3)]", "[1.234(5)]"],
    "--parameter": ["[re im]", "[i 2im]", "matrix([e],[%e])"],
    "not a known": ["[np.foo(x)]", "[math.tau]", "{Round[a, 2]}", "[eye(n)]"],
    "end the divisor": [pmatrix(r"1/2\pi"), pmatrix("1/2 m")],
    "no meaning": ["[eᵗ]"],
    "several lines": [
        "[ 2   2]\n[a   b ]",
        "[ 1 ]\n[ - ]\n[ 2 ]",
        "                    2\nOut[1]= {{0, 1}, {-w , 0}}",
        "      [ a   1 ]\n(%o1) [  1    ]",
    ],
    "left out": ["9×9 Matrix{Int64}:\n 1  …  2\n ⋮  ⋱"],
    "copy": ["3×2 Matrix{Int64}:\n 1  2\n 3  4", "Columns 3 through 4\n1 2\n3 4"],
    "list all": ["Matrix(2, 2, [[1], [2, 3]], shape = symmetric)"],
    "never ends": ["[1 2\n%{\n3 4]"],
    "columns": ["[[1, 2] [3, 4]]"],
    "spell them alike": [",well,sick\nill,3,-3\nwell,-1,1\n"],
}


@pytest.mark.parametrize(("latex", "value"), LATEX_ENTRIES.items(), ids=list(LATEX_ENTRIES))
def test_latex_entries(latex, value):
    assert parse_matrix(pmatrix(latex))[0, 0] == value


@pytest.mark.parametrize(("text", "value"), ENTRIES.items(), ids=list(ENTRIES))
def test_entries_of_other_systems(text, value):
    assert parse_matrix(f"[{text} 0]")[0, 0] == value


@pytest.mark.parametrize(("text", "rows"), MATRICES)
def test_matrices_of_other_systems(text, rows):
    assert parse_matrix(text) == sp.ImmutableMatrix(rows)


@pytest.mark.parametrize(("text", "why"), [(text, why) for why, texts in REFUSALS.items() for text in texts])
def test_two_readings_are_refused(text, why):
    with pytest.raises(InputError, match=why):
        parse_matrix(text)


def test_block_comments_are_limited():
    with pytest.raises(InputError, match="more than 10000"):
        parse_matrix("/* */" * 5001 + "[1]")


def test_a_declared_name_is_never_a_constant():
    assert list(parse_matrix("[im e %e]", parameters="im e")) == [*sp.symbols("im e"), E]


FLAT = [0, -1, a - b, -2 * I * omega_0, -w, sin(t), pi * a, sp.Abs(a), f(t), HALF, E]
TALL = [a**2, exp(-t), a / b, sqrt(a + 1), 1 / w, 2**a, sp.conjugate(a), sqrt(2), sp.Symbol("k_b")]


@pytest.mark.parametrize("use_unicode", [True, False])
@pytest.mark.parametrize("shape", [(2, 2), (1, 2), (2, 1)])
def test_pretty_output_is_read_rightly_or_refused(use_unicode, shape):
    for entry in FLAT + TALL:
        for other in (entry, x):
            matrix = sp.ImmutableMatrix(*shape, [entry, other, x, entry][: shape[0] * shape[1]])
            try:
                found = parse_matrix(sp.pretty(matrix, use_unicode=use_unicode))
            except InputError:
                assert entry in TALL or shape[0] == 1
            else:
                assert list(found) == list(matrix)


def test_sympy_latex_is_read_back():
    calls = [f(t - 1) ** 2, sp.im(a), log(a) ** 2, sp.asin(a) ** 2, sp.atan2(a, b), sp.Max(a, t), sp.erf(a)]
    matrix = sp.ImmutableMatrix(FLAT + TALL + calls)
    assert parse_matrix(sp.latex(matrix)) == matrix
