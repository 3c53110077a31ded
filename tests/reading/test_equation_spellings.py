"""Equations as papers and other systems write them: read as meant, or refused with both meanings."""

import pytest
import sympy as sp

from cliffsym.command.echo import equations_as_read
from cliffsym.errors import InputError
from cliffsym.reading.equations.reader import read_equations
from cliffsym.reading.naming import Naming

DECAY = "x' = -k*x; x(0) = 1"
SPRING = "x'' + omega**2*x = 0; x(0) = 0; x'(0) = v_0"
POOLS = "x' = -a*x; y' = a*x - y; x(0) = 1; y(0) = 0"

SPELLINGS = {
    DECAY: [
        r"\frac{dx}{dt} = -k x, \quad x(0) = 1",
        r"$\dot x = -kx$ with $x(0) = 1$, where $k$ is the rate.",
        r"\[ \frac{\mathrm{d}x(t)}{\mathrm{d}t} = -k\,x(t) \qquad \text{with } x(0)=1. \]",
        r"\frac{d}{dt} x\left(t\right) = -k x(t) \tag{3} \\ x(0) = 1 \label{start}",
        r"\frac{d}{d t} x{\left(t \right)} = - k x{\left(t \right)}, x{\left(0 \right)} = 1",
        r"\left\{\begin{array}{l} x^{\prime} = -k x, \quad t \geq 0 \\ x(0) = 1 \end{array}\right.",
        r"\begin{cases} dx/dt = -kx & \text{for } t > 0 \\ x(0) = 1 \end{cases}",
        r"\dv{x}{t} = -k x \qquad (2.1) \\ x(0) = 1",
        "{x'[t] == -k x[t], x[0] == 1}",
        "In[3]:= DSolve[{D[x[t], t] == -k x[t] && x[0] == 1}, x[t], t] (* decay *)",
        "syms x(t) k\node = diff(x,t) == -k*x;\ncond = x(0) == 1;\nxSol(t) = dsolve(ode, cond)",
        "dsolve('Dx = -k*x', 'x(0) = 1', 't')",
        "ode := diff(x(t), t) = -k*x(t);\ndsolve({ode, x(0) = 1}, x(t));",
        "Eq(x(t).diff(t), -k*x(t)), Eq(x(0), 1)",
        "'diff(x, t) = -k*x$\nx(0) = 1$",
        "d/dt(x) = -k*x and x(0) = 1",
        "(d/dt) x = -k x (t); x (0) = 1",
        "dxdt = -k*x; x(0) = 1",
        "x_dot = -k*x; (x(0) = 1)",
        "Solve the equation x' = -k*x with the initial condition x(0) = 1",
        'dsolve("Dx = -k*x", "x(0) = 1")',
        "d[x]/dt = -k[x]; [x](0) = 1",
        "ẋ = −k·x; x(0) = 1",
        "% first order\nx' = -k*x   % k in 1/h\nx(0) = 1 // at first",
        "x' = -k*x # decay\rx(0) = 1\r",
        "First-order decay (2024)\n-----\n\nModel: x' = ...\n  -k*x\nx(0) = 1",
        "(1) x' = -k*x\n(2) x(0) = 1",
        "1. x' = -k*x\n2. x(0) = 1",
        "1\tx' = -k*x\n2\tx(0) = 1",
        "(a) x' = -k*x\n(b) x(0) = 1",
        "x' = -k*x      (2.3)\nx(0) = 1 (4)",
        "• x' = -k*x  [1]\n• x(0) = 1",
        "x' = -r*x; r = 2*h; h := k/2; x(0) = 1",
    ],
    SPRING: [
        r"$\ddot{x} + \omega^2 x = 0$, $x(0) = 0$, $\dot{x}(0) = v_0$",
        r"\frac{d^{2}x}{dt^2} + \omega^2x = 0; x(0) = 0; x'(0) = v_0",
        "ẍ + ω²x = 0; x(0) = 0; ẋ(0) = v₀",
        r"x''[t] + \[Omega]^2 x[t] == 0, x[0] == 0, Derivative[1][x][0] == v_0",
        "D2x + omega^2*x = 0, x(0) = 0, Dx(0) = v_0",
        "diff(x,t,2) + omega^2*x == 0; Dx = diff(x,t); cond = [x(0) == 0, Dx(0) == v_0];",
        "diff(x(t),t$2) + omega^2*x(t) = 0, x(0) = 0, D(x)(0) = v_0",
        "diff(diff(x(t),t),t) + omega^2*x(t) = 0, x(0) = 0, x(t).diff(t).subs(t, 0) = v_0",
        "x''\n + omega^2*x\n = 0\nx(0) = 0\nx'(0) = v_0",
    ],
    POOLS: [
        "\\begin{align}\n\\dot{x} &= -a x \\\\\n\\dot{y} &= a x\n - y \\\\\n"
        "x(0) &= 1 & y(0) &= 0\n\\end{align}",
        r"\begin{eqnarray*} \dot x &=& -ax \\ \dot y &=& ax \nonumber \\ && -y \\ "
        r"x(0)=1,\; y(0)=0\end{eqnarray*}",
        "eqns = [diff(x,t) == -a*x,\n  diff(y,t) == a*x - y];\nconds = [x(0) == 1; y(0) == 0];",
        "x' = -a*x (1.1)\ny' = a*x - y (1.2)\nx(0) = 1\ny(0) = 0",
    ],
    "x_1' = x_2; x_2' = -x_1": [r"\dot x_1 = x_2 \\ x'_2 = -x_1", r"\dot{x_1} = x_2, \dot{x}_{2} = -x_1"],
    "m*x'' + c*x' + k*x = 0": [r"m\ddot x + c\dot x + kx = 0", "mẍ + cẋ + k x = 0"],
    "x'' + 2*delta*x' = 0": ["x'' + 2δx' = 0", r"\ddot x + 2\delta\dot x = 0", "x'' + 2δ dx/dt = 0"],
    "x'' + x' = dose/V": ["x\" + x' = dose/V", "xddot + xdot =\n  dose/V"],
    "x'''' = 1": ["x^{(4)} = 1", "(D@@4)(x)(t) = 1", "d⁴x/dt⁴ = 1"],
    "T' = -k*(T - T_a)": ["T' = -k(T - T_a)", r"\frac{dT}{dt} = -k\left(T - T_a\right)"],
    "x' = -2*x + DiracDelta(t - 1)": ["x' = -2x + δ(t - 1)", r"\dot x = -2x + \delta(t-1)"],
    "x' = 1; x(0) = gamma": ["x' = 1 (1)\nx(0+) = gamma (2)", "x' = 1; x(t = 0) = γ"],
    "x' = I[t]": ["x' = I(t)"],
    "x' = sin(t); x(0) = 0": ["u(t) = sin(t); x' = u(t); x(0) = 0", "x' = u; u = sin t; x(0) = 0"],
    "c' = -CL/V*c; c(0) = D/V": ["ke = CL/V\nc' = -ke*c\nc(0) = D/V"],
    "x' = y; y' = x; x(0) = 1; y(0) = 1": ["x' = y; y' = x; x(0) = y(0) = 1"],
    "Delta_T' = -k*Delta_T; Delta_T(0) = 1": ["ΔT' = -k*ΔT; ΔT(0) = 1"],
    "c' = -I*Delta*c + Delta": ["c' = -iΔc + Δ"],
}
# Each has one plausible meaning, in which these names are whole.
WHOLE_NAMES = {
    "x'' = -kx*x": "kx",
    "x'' = -kx*(x - x0)": "kx x0",
    "c' = -k*c + dose/Vc": "k dose Vc",
    "J*w' = Kt*q - b*w; q' = 1": "J Kt b",
    "x' = Vmax - flux - kout*x + input": "Vmax flux kout input",
    "x' = vx; x(0) = vx": "vx",
    "vx' = Fx/m; vx(0) = 0": "Fx m",
    "x' = exp(-kt*t) + Heaviside(t - tout)": "kt tout",
    "C*v' = is - v/R": "C is R",
    "x' = -Dx*x; x(0) = 1": "Dx",
    "x' = (a - x)/dt + Höhe": "a dt Höhe",
    "x'[t] == -rate x[t] + 2 dose; x[0] == 2 m; k = m": "rate dose m",
    "x' = -beta*x + theta": "beta theta",
}
REFUSALS = {
    r"one name or k\*x": ["dx/dt = -kx", "x' = -2kx + 1", "x' = -kx^2", "mx'' + kx = 0"],
    "one name or": [
        "x' + x = sin(wt)",
        "x' = exp(-omegat)",
        "x' = cost",
        "x' = at",
        "ihbar*dc/dt = V*c",
        "c' = -iE*c",
        "x' = k1x - y; y' = 0",
        "mx'' = -x",
        "x' = -ωn^2*x",
        "x' = Δt",
        "T' = -T + ΔT",
        r"\dot x = -rate x",
    ],
    "derivative or a quotient": ["Ldi/dt + R*i = 0; i' = 0", "d/dt (2*x) = 1; x' = 0"],
    "number or a factor": ["(2)x' = -x", "(2.3) x' = -x", "x' = -x (2.3)", "(2) x'' + (3) x' = 0"],
    "one function or": ["x' = Acos(t)", "x' = tsin(t)"],
    r"A\*e\^": ["x' = Ae^(-t)"],
    "unit or a factor": ["R = 10 kΩ; v' = -v/R", "x' = -x; x(0) = 5 mg", "k = 0.3 /h; x' = -k*x"],
    "remark or": [f"x' = -k*x {remark}" for remark in ["(decay)", "-- decay", "! decay", "first order"]],
    "remark or part": ["Here x' = -x", "we find x' = -x"],
    "variable or a constant": ["y'' + y = sin(x)"],
    "bullet or a sign": ["- x' = y\n- y' = x"],
    "comment or be an operator": ["x' = 5% * x", "x' = t % 2", "r = 5%\nx' = r*x"],
    "defined twice": ["k = 1; k = 2; x' = k"],
    "defined by itself": ["a = b; b = a; x' = a"],
    "or a condition": ["x' = -x; x0 = 1"],
    "alone; write out": ["u(t) = t; x' = u(t - 1)"],
    "Heaviside": ["x' = u(t - 1)"],
    "--positive": ["x' = -k*x, k > 0"],
    "Piecewise": [r"\dot x = \begin{cases} 1 & t < 1 \\ 0 & t \geq 1 \end{cases}"],
    "no derivative by": ["dx/dt = y; dy/ds = x"],
    "limit of 256": ["diff(x, t, 5000) = x", "\n".join(f"x{n}'' = 0" for n in range(200))],
    "more than 2000": ["x' = 1;" * 3000, "x' = 1\n" * 3000],
    "too long|terms": ["x' = a0\n" + "\n".join(f"a{n} = 1/(a{n + 1} + 1) - 1/a{n + 1}" for n in range(99))],
}


def read(text, variable=None, parameters=(), **options):
    return read_equations(text, Naming(False, (), (), parameters), variable, **options)


@pytest.mark.parametrize(
    ("plain", "text"), [(plain, text) for plain, texts in SPELLINGS.items() for text in texts]
)
def test_spellings(plain, text):
    assert read(text) == read(plain)


@pytest.mark.parametrize(("text", "names"), WHOLE_NAMES.items())
def test_a_name_with_one_meaning_keeps_it(text, names):
    found = {symbol.name for value in read(text).scalars for symbol in value.free_symbols}
    assert found == {"t", *names.split()}


@pytest.mark.parametrize(
    ("text", "why"), [(text, why) for why, texts in REFUSALS.items() for text in texts], ids=lambda s: s[:30]
)
def test_refusals(text, why):
    with pytest.raises(InputError, match=why):
        read(text)


def test_a_declared_name_is_whole():
    kx, omega_n = sp.symbols("kx omega_n")
    assert read("x' = kx + ωn^2", parameters="kx ωn").sides[0][1] == kx + omega_n**2


@pytest.mark.parametrize(
    "text", ["dy/dx = x*y", "y'[x] == x y[x]", r"\frac{dy}{dx} = xy", "diff(y, x) = x*y"]
)
def test_the_derivatives_name_the_variable(text):
    x, y = sp.Symbol("x"), sp.Function("y")
    assert read(text).zeros == [y(x).diff(x) - x * y(x)]


def test_a_value_overrides_a_definition():
    assert read("k = 3; " + DECAY, overridden=["k"]) == read(DECAY)


def test_conditions_may_be_mixed_or_at_infinity():
    x, t = sp.Function("x"), sp.Symbol("t")
    found = read("x'' = x; x(0) + 2*x'(0) = 3; x(∞) = 0").conditions
    assert found == {x(0) + 2 * sp.Subs(x(t).diff(t), t, 0): 3, x(sp.oo): 0}


@pytest.mark.parametrize(
    "text",
    [
        "F(n) = F(n-1) + a*F(n-2) + u(n-1); F(0) = 0",
        "RSolve[{F[n] == F[n-1] + a F[n-2] + u[n-1], F[0] == 0}, F[n], n]",
        r"$F_n = F_{n-1} + aF_{n-2} + u_{n-1}$, $F_0 = 0$",
    ],
)
def test_recurrences(text):
    found, F, u = read(text, discrete=True), sp.Function("F"), sp.Function("u")
    n = found.time
    assert found.sides == [(F(n), F(n - 1) + sp.Symbol("a") * F(n - 2) + u(n - 1))]
    assert (n.name, n.is_integer, found.unknowns, found.conditions) == ("n", True, [F(n)], {F(0): 0})


def test_the_reading_is_shown_as_one_would_type_it():
    text = "m*x'' + (a + b)*x' - x/2 = Heaviside(t - 4) - Heaviside(t - 10); x'(0) = 0.5"
    assert equations_as_read(read(text), False).split("\n    ") == [
        "Read as equations for x(t):",
        "m*x'' + (a + b)*x' - x/2 = Heaviside(t - 4) - Heaviside(t - 10)",
        "x'(0) = 0.5",
    ]
