"""The command: its answers, its errors, its files, and how it stops."""

import ctypes
import io
import os
import re
import shlex
import signal
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import scipy.linalg
import sympy as sp

from cliffsym import QuaternionMatrix, parse_answer
from cliffsym.cli import main
from cliffsym.command import plotting, work
from cliffsym.command.arguments import parse_arguments
from cliffsym.command.catalogue import COMMANDS
from cliffsym.writing.report import Item

ROOT = Path(__file__).parents[2]
COMMAND = [sys.executable, "-m", "cliffsym"]
DAMPED = "[[0, 1], [-w**2, -2*z*w]]"
# The general 9 x 9 matrix keeps native code busy for far longer than any test waits.
ENDLESS = str([[f"a{i}{j}" for j in range(9)] for i in range(9)])
a, b, n, t, w = sp.symbols("a b n t w")
posix_only = pytest.mark.skipif(os.name != "posix", reason="needs signals and terminals")


@pytest.fixture
def run(capsys, monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("COLUMNS", "100")

    def run(line, stdin=b""):
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(stdin)))
        return main(shlex.split(line)), *capsys.readouterr()

    return run


@pytest.fixture
def answer(run):
    def answer(line, stdin=b""):
        status, out, err = run(f"{line} --format json", stdin)
        assert (status, err) == (0, "")
        return parse_answer(out)[0]

    return answer


def close(found, expected):
    return np.allclose(np.array(found, dtype=complex), expected, rtol=1e-9, atol=1e-11)


def documented_examples():
    for page in ["command.md", "input.md", "output.md"]:
        for block in re.findall(
            r"```console\n(.*?)```", (ROOT / "docs" / page).read_text("utf-8"), re.DOTALL
        ):
            yield re.findall(r"(?m)^\$ cliffsym (.*)\n((?:(?!\$ ).*\n)*)", block)


@pytest.mark.parametrize(
    "transcript", list(documented_examples()), ids=lambda transcript: transcript[0][0][:40]
)
def test_the_manual_shows_the_real_output(run, transcript):
    for line, shown in transcript:
        _, out, err = run(line)
        assert re.fullmatch(re.escape(shown).replace(r"\.\.\." + "\\\n", r"(?s:.*)"), out + err), out + err


@pytest.mark.parametrize("line", [line for command in COMMANDS.values() for line in command.examples])
def test_the_examples_in_the_help_run(run, line):
    status, out, err = run(line)
    assert (status, err) == (0, "") and re.search(r" [=<]\s", out)


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ("exp '[1 2; 3 4]'", scipy.linalg.expm([[1, 2], [3, 4]])),
        ("exp '[1 2; 3 4]' --time -1/2", scipy.linalg.expm([[-0.5, -1], [-1.5, -2]])),
        (f"exp '{DAMPED}' --time t --at z=1,w=2 --at t=0.5", scipy.linalg.expm([[0, 0.5], [-2, -2]])),
        ("exp '[0 e; 0 0]' --parameter e --at e=3", [[1, 3], [0, 1]]),
        ("exp '[0 ω; 0 0]' --at 'ω=Max(2, 3)'", [[1, 3], [0, 1]]),
        ("log '[a 1; 0 b]' --at a=2,b=2", scipy.linalg.logm([[2, 1], [0, 2]])),
        ("sqrt '[1 2; 3 4]' --digits 12", scipy.linalg.sqrtm([[1, 2], [3, 4]])),
        ("power '[2 1; 1 3]' -1/3", scipy.linalg.fractional_matrix_power([[2, 1], [1, 3]], -1 / 3)),
        ("power '[1 a; 1 0]' n --at n=10,a=1", [[89, 55], [55, 34]]),
        ("ode '[0 1; -w^2 0]' --x0 -1,0 --forcing '[0, cos(t)]' --at w=1,t=pi/2", [[np.pi / 4], [1.5]]),
    ],
)
def test_answers(answer, line, expected):
    assert close(answer(line), expected)


def test_a_matrix_that_depends_on_time_gets_a_warning(run):
    status, out, err = run("exp [t] --time t")
    assert status == 0 and "exp(t**2)" in out and "does not solve" in err


def test_a_decimal_minimal_polynomial_is_shown_monic(run):
    assert run("minpoly [0.5]")[1] == "m(x) = x - 0.5\n"


def test_minpoly(answer):
    x = sp.Symbol("x1")
    assert answer("minpoly '[x 0; 0 a]'") == sp.Poly((x - a) * (x - sp.Symbol("x")), x)
    assert answer("minpoly '[a 0; 0 1]' --at a=1").all_coeffs() == [1, -1]
    assert answer("minpoly [i] --real-form").all_coeffs() == [1, 0, 1]
    assert str(answer("minpoly [1/3] --digits 30").all_coeffs()[1]) == "-0." + "3" * 30


def test_jordan(answer):
    found = answer(f"jordan '{DAMPED}' --at z=1")
    assert found["J"] == sp.Matrix([[-w, 1], [0, -w]])
    assert (found["P"] * found["J"] * found["P"].inv()).expand() == sp.Matrix([[0, 1], [-(w**2), -2 * w]])


def test_quaternions(answer):
    assert answer("exp [j] --quaternion --time t") == QuaternionMatrix([[[sp.cos(t), 0, sp.sin(t), 0]]])
    assert answer("ode [j] --quaternion --x0 [i] --at t=pi/2") == QuaternionMatrix([["j*i"]])


def test_equations(answer):
    found = answer("ode \"x'' + 2*z*w*x' + w^2*x = cos(t); x(0) = 1; x'(0) = 0\" --at z=0,w=1")
    assert sp.expand(found - sp.cos(t) - t * sp.sin(t) / 2) == 0
    Path("pools.txt").write_text("dx/dt = -a*x  # the gut\ndy/dt = a*x - b*y\nx(0) = 1, y(0) = 0\n")
    assert answer("ode pools.txt --at a=b") == {"x": sp.exp(-b * t), "y": b * t * sp.exp(-b * t)}


@pytest.mark.parametrize(
    ("forcing", "expected"),
    [
        ("Heaviside(t - 1)", 2),
        ("Sum(n*DiracDelta(t - n), (n, 1, 5))/2 - DiracDelta(t - 3)*3/2", 1.5),
        ("Piecewise((t, 1 < t <= 2), (0, True))", 1.5),
        ("Min(t, 1) + Max(0, t - 2)", 3),
    ],
)
def test_switched_forcing(answer, forcing, expected):
    assert close(answer(f'ode "x\' = {forcing}; x(0) = 0" --at t=3'), expected)
    assert close(answer(f"ode [0] --x0 [0] --forcing '[{forcing}]' --at t=3"), [[expected]])


def test_a_constant_that_looks_like_something_else_gets_a_note(run):
    assert "Euler" in run('ode "L*i\' + R*i = E"')[2] and "--time x" in run('ode "y\' = x"')[2]
    assert run('ode "y\' = e^t*x"')[2] == ""


def test_a_plot_shows_the_full_height_of_each_dose(monkeypatch):
    figures = []
    monkeypatch.setattr("matplotlib.figure.Figure.savefig", lambda figure, *_, **__: figures.append(figure))
    doses = "c' = -c + Sum(DiracDelta(t - 7*n), (n, 1, 3)); c(0) = 0"
    work.run(parse_arguments(["ode", doses, "--plot", "a.svg"]), {}, str)
    times, values = figures[0].axes[0].lines[0].get_data()
    assert times[-1] > 21 and abs(values.max() - 1 - np.exp(-7) - np.exp(-14)) < 1e-6


def test_discretize(answer):
    found = answer("discretize '[0 1; 0 0]' --input 0,1 --step t --noise 0,a")
    assert found["Ad"].tolist() == [[1, t], [0, 1]] and list(found["Bd"]) == [t**2 / 2, t]
    assert found["Qd"] == a * sp.Matrix([[t**3 / 3, t**2 / 2], [t**2 / 2, t]])


def test_the_periodic_state(answer):
    for system in ['"x\' = -x + DiracDelta(t)"', "[-1] --forcing [DiracDelta(t)]"]:
        assert close(answer(f"ode {system} --period T --at T=2,t=1"), np.exp(-1) / (1 - np.exp(-2)))


def test_a_general_solution_by_modes_and_its_derivation(run):
    assert "C1*exp(-2*t) + C2*exp(-t)" in run("ode \"x'' + 3*x' + 2*x = 0\" --modes")[1]
    assert "minimal polynomial" in run("ode \"x'' + x = 0\" --explain")[1]


def test_recurrences(answer):
    assert answer("recurrence 'F_{n+1} = F_n + F_{n-1}, F_0 = 0, F_1 = 1' --at n=10") == 55
    assert list(answer("recurrence '[1 1; 0 2]' --x0 0,1 --forcing [n,0] --index n --at n=3")) == [10, 8]


def test_the_long_run(run, answer):
    assert list(answer("steady '[-a b; a -b]' --x0 1,0")) == [b / (a + b), a / (a + b)]
    assert run("steady '[-a b; a -b]'")[1].endswith("Valid where 0 < a + b.\n")
    assert answer("covariance [a] --noise [b] --discrete --at a=1/2") == sp.Matrix([[4 * b / 3]])
    stable = answer("stability '[0 1 0; 0 0 1; -a -2 -3]'")
    assert [stable.subs(a, value) for value in (0, 1, 5, 6)] == [0, 1, 1, 0]


def test_qubits_and_the_adjoint(answer):
    moved = answer("exp a*Z0 --qubits 1 --time i*t --adjoint X0")
    assert moved.algebra.paulis(moved) == {"X0": sp.cos(2 * a * t), "Y0": -sp.sin(2 * a * t)}
    assert answer("gamma Y0 --qubits 1").tolist() == [[0, -sp.I], [sp.I, 0]]
    assert answer("exp '[a 0; 0 0]' --adjoint '[0 1; 0 0]'").tolist() == [[0, sp.exp(a)], [0, 0]]


def test_code_takes_its_arguments_in_the_order_given(run):
    assert "def expm(b, t, a):" in run("exp [a*b] --time t --format python --arguments b,t,a")[1]


def test_one_line_gives_a_kalman_filters_matrices_in_c(run):
    line = "discretize '[0 1 0; 0 0 1; 0 0 -a]' --input 0,0,1 --step T --noise 0,0,q --format c --name singer"
    assert run(f"{line} -o singer.c") == (0, "", "")
    subprocess.run(
        shlex.split("cc -std=c99 -Wall -Werror -shared -fPIC singer.c -o singer.so -lm"), check=True
    )
    Ad, Bd, Qd = ((ctypes.c_double * size)() for size in (9, 3, 9))
    ctypes.CDLL(os.path.abspath("singer.so")).singer(*map(ctypes.c_double, (0.01, 1e-12, 1)), Ad, Bd, Qd)
    assert np.allclose([Ad[2], Bd[0], Qd[0]], [0.01**2 / 2, 0.01**3 / 6, 0.01**5 / 20], rtol=1e-12, atol=0)


def test_code_is_right_where_the_textbook_formula_is_not(run):
    namespace = {}
    exec(run("exp '[-a 0; a -b]' --time t --format python")[1], namespace)
    assert close(namespace["expm"](2, 1, 1), scipy.linalg.expm([[-2, 0], [2, -2]]))
    exec(run("log '[a 1; 0 b]' --format python")[1], namespace)
    exec(run("recurrence 'x(k + 1) = a*x(k) + 1; x(0) = 0' --format python")[1], namespace)
    assert close(namespace["logm"](1, 1), [[0, 1], [0, 0]])
    assert close([namespace["solution"](k=5, a=a) for a in (1, 0, -2)], [5, 1, 11])
    assert "Valid" not in run("exp '[-a 0; a -b]' --time t --uniform")[1]


@pytest.mark.parametrize(
    ("line", "terms"),
    [
        ("exp a*e12 --algebra 1,1", {(): sp.cosh(a), (1, 2): sp.sinh(a)}),
        ("exp a*e12 --metric 1,g --at g=0", {(): 1, (1, 2): a}),
        ("log 1+e12 --algebra 2,0", {(): sp.log(2) / 2, (1, 2): sp.pi / 4}),
        ("sqrt 2*e12 --algebra 2,0", {(): 1, (1, 2): 1}),
        ("power 1+e1 3 --algebra 0,0,1", {(): 1, (1,): 3}),
        ("inverse -u^v --metric '[0 2; 2 0]' --generators u,v", {(1, 2): -sp.S(1) / 4}),
        ("phi '[0 1; 1 2]'", {(): 1, (1,): -1, (2,): 1}),
    ],
)
def test_multivectors(answer, line, terms):
    assert dict(answer(line).terms) == terms


def test_gamma_undoes_phi_through_a_stored_file(run, answer):
    assert run("phi '[a b; n w]' --algebra 1,1 --format json -o p.json")[0] == 0
    assert answer("gamma p.json") == sp.Matrix([[a, b], [n, w]])
    assert answer("minpoly p.json").all_coeffs() == [1, -a - w, a * w - b * n]


def test_a_name_is_one_symbol_in_every_argument(answer):
    found = answer("ode [-a] --x0 [a] --forcing [a] --positive a --real t")
    assert found.free_symbols == {sp.Symbol("a", positive=True), sp.Symbol("t", real=True)}


def test_files_and_standard_input(run, answer):
    data = "x;y\r\n0;1,5\r\n0;0\r\n".encode("utf-16")
    Path("a (1).csv").write_bytes(data)
    for found in [answer("exp 'a (1).csv'"), answer("exp", data), answer("exp -", data)]:
        assert close(found, [[1, 1.5], [0, 1]])
    assert run("exp '[0 a; 0 0]' --positive a --format json -o stored.json")[0] == 0
    assert answer("log stored.json") == sp.Matrix([[0, sp.Symbol("a", positive=True)], [0, 0]])


@pytest.mark.parametrize(
    ("format", "stream", "condition"),
    [("text", 1, "w != 0"), ("latex", 1, r"w \neq 0"), ("json", 1, "Ne(w, 0)"), ("sympy", 2, "w != 0")]
    + [("python", 1, "m != 0"), ("c", 1, "m != 0")],
)
def test_conditions_are_always_shown(run, format, stream, condition):
    assert condition in run(f"ode '[0 1; -w^2/m 0]' --x0 0,1 --format {format}")[stream]


@pytest.mark.parametrize(
    "line", ["exp [1] --time 1/w", "power [2] 1/w", "discretize [-1] --step 1/w", "ode [1] --x0 [1/w]"]
)
def test_the_conditions_cover_every_argument(run, line):
    assert run(line)[1].endswith("Valid where w != 0.\n")


def test_equations_and_latex_are_shown_as_read(run):
    assert run(r"ode '\dot x = -kx'")[1].startswith("Read as equations for x(t):\n    x' = -k*x\n\nx(t) =")
    assert run(r"exp '\pmatrix{ab}'")[1].startswith("Read the matrix as:\n    [a*b]\n\n")


def test_an_impulse_at_0_counts_though_the_time_is_positive(run):
    for system in ["[-1] --x0 [0] --forcing [δ(t)]", '"x\' = -x + δ(t); x(0) = 0"']:
        assert "exp(-1)" in run(f"ode {system} --positive t --at t=1")[1]


@pytest.mark.parametrize(
    ("line", "status", "message"),
    [
        ("", 2, "COMMAND"),
        ("exp [1, 2]", 2, "quotes"),
        ("exp [1] --digits 0", 2, "from 1 to"),
        ("exp [1] --timeout nan", 2, "positive"),
        ("exp [1] --explain --format json", 2, "text or latex"),
        ("exp [1] --plot a.doc", 2, ".png"),
        ("algebra 1 -1", 2, "whole number"),
        ("algebra 30 0", 1, "limit"),
        ("exp", 1, "no entries"),
        ("exp absent.csv", 1, "no file"),
        ("exp '[1 2]'", 1, "square"),
        ("exp '[1 2; 3 4+]'", 1, "row 2, column 2"),
        ("exp [9^9^9^9]", 1, "digits"),
        ("exp [a^n] --at a=9,n=10^9", 1, "digits"),
        ("exp [a^n] --at n=10^9", 1, "exponent"),
        ("exp [factorial(n)] --at n=10^9", 1, "limit"),
        ("ode [0] --x0 [0] --forcing [sin(wt)]", 1, "w*t"),
        ("exp [a] --arguments a", 2, "python or c"),
        ("exp [a] --at b=1", 1, "the parameters are: a"),
        ("exp [a] --at a", 1, "NAME=VALUE"),
        ("exp [a] --at a=1,a=2", 1, "two values"),
        ("exp [1/a] --at a=0", 1, "not defined"),
        ("exp [a] --positive a --at a=-1", 1, "is positive"),
        ("exp [a] --real b", 1, "--real: there is no parameter"),
        ("exp [a] --plot a.png", 1, "--at a=1"),
        ("exp [1000] --plot a.png", 1, "--range"),
        ("exp [1] -o absent/out.txt", 1, "folder"),
        ("log [0]", 1, "eigenvalue 0"),
        ("power [i] k --quaternion", 1, "rename"),
        ("ode [1] --x0 1,2", 1, "x0"),
        ("exp [a] --uniform --piecewise", 2, "no cases"),
        ("exp [a] --modes --powers", 2, "two ways"),
        ("exp [a] --modes --format c", 2, "text or latex"),
        ("exp X0*X1", 1, "--qubits"),
        ("recurrence [k] --x0 [1]", 1, "--index"),
        ("exp [a] --name f", 2, "python or c"),
        ("exp a*e12", 1, "--algebra"),
        ("exp 2e12 --algebra 2", 1, "ambiguous"),
        ("exp e1 --algebra x", 2, "P,Q"),
        ("exp e1 --algebra 1 --metric [1]", 2, "not allowed"),
        ("exp e1 --generators a", 2, "--algebra"),
        ("exp [1] --algebra 2", 1, "phi"),
        ("exp e1 --metric '[1 2 3; 4 5 6]'", 1, "square"),
        ("inverse 1+e1 --algebra 1", 1, "no inverse"),
        ("gamma e1", 1, "needs its algebra"),
        ("phi [1] [2]", 1, "semisimple"),
        ("ode [1]", 2, "--x0"),
        ('ode "x\' = x" --x0 [1]', 1, "goes with a matrix"),
        ('ode "x\' = x^2"', 1, "not linear"),
        ('ode "x\' = x" --plot a.png', 1, "C1"),
        ("discretize [dt]", 1, "--step"),
        ("exp [a] --positive a b", 2, "commas between names"),
    ],
)
def test_an_error_is_one_line(run, line, status, message):
    found, out, err = run(line)
    assert (found, out) == (status, "")
    assert re.fullmatch(r"cliffsym: .*\n", err) and message in err


def test_output_is_replaced_only_by_a_whole_answer(run):
    Path("kept.txt").write_text("before")
    os.chmod("kept.txt", 0o640)
    mode = os.stat("kept.txt").st_mode
    assert run("log [0] -o kept.txt")[0] == 1
    assert run(f'exp "{ENDLESS}" -o kept.txt --timeout 0.3')[0] == 124
    assert Path("kept.txt").read_text() == "before"
    assert run("exp [0] -o kept.txt") == (0, "", "")
    assert Path("kept.txt").read_text() == "exp(A) =\n[1]\n"
    assert (os.listdir(), os.stat("kept.txt").st_mode) == (["kept.txt"], mode)


def test_plot(run):
    assert run(f"exp '{DAMPED}' --at z=2,w=1 --plot a.png --range -1 1")[0] == 0
    assert Path("a.png").read_bytes().startswith(b"\x89PNG")


def test_curves_are_labelled_by_their_entries():
    matrix = sp.ImmutableMatrix([[sp.cos(t), 0], [sp.I * t, sp.cos(t)]])
    times = np.linspace(0, 1, 5)
    entries = plotting._entries(Item(None, matrix))
    curves = dict(plotting._curves(entries, plotting._sampler(list(matrix), t)(times)))
    assert list(curves) == ["Re [1,1], [2,2]", "Im [2,1]"]
    assert close(list(curves.values()), [np.cos(times), times])


def test_help_does_not_load_sympy():
    command = [sys.executable, "-X", "importtime", "-m", "cliffsym", "exp", "--help"]
    done = subprocess.run(command, capture_output=True, text=True, cwd=ROOT, check=True)
    assert "examples:" in done.stdout
    assert "cliffsym.cli" in done.stderr and "sympy" not in done.stderr


@posix_only
@pytest.mark.parametrize(
    ("name", "status", "word"), [("SIGINT", 130, "interrupted"), ("SIGTERM", 143, "terminated")]
)
def test_a_terminal_shows_the_stage_and_a_signal_ends_all(name, status, word):
    terminal, device = os.openpty()
    command = [*COMMAND, "exp", ENDLESS, "--timeout", "30"]

    def listen():
        """A shell's background job ignores SIGINT, and its children would inherit that."""
        signal.signal(signal.SIGINT, signal.SIG_DFL)

    with subprocess.Popen(
        command, stderr=device, cwd=ROOT, start_new_session=True, preexec_fn=listen
    ) as process:
        os.close(device)
        shown = b""
        while b"finding the closed form" not in shown:
            shown += os.read(terminal, 1000)
        (os.killpg if name == "SIGINT" else os.kill)(process.pid, getattr(signal, name))
        assert process.wait() == status
    while not shown.endswith(b"\n"):
        shown += os.read(terminal, 1000)
    assert shown.endswith(f"\rcliffsym: {word}\r\n".encode())
    os.close(terminal)
    with pytest.raises(ProcessLookupError):
        os.killpg(process.pid, 0)


@posix_only
def test_a_closed_pipe_is_no_error_message(monkeypatch, capsys):
    reader, writer = os.pipe()
    os.close(reader)
    with open(writer, "w") as pipe:
        monkeypatch.setattr(sys, "stdout", pipe)
        assert (main(["exp", "[0]"]), capsys.readouterr().err) == (141, "")


@pytest.mark.parametrize(
    ("text", "why", "shown"),
    [
        (",well,ill\nill,3,-3\nwell,-1,1\n", "order of the rows' labels", "[-3, 3]\n[1, -1]\n"),
        ("[0 -im; im 0]", "imaginary unit", "[0, -I]\n[I, 0]\n"),
        (r"Let $2\begin{pmatrix}1&0\\0&a\end{pmatrix}$", "prose", "[2, 0]\n[0, 2*a]\n"),
    ],
)
def test_an_unusual_reading_is_shown_on_standard_error(run, text, why, shown):
    status, out, err = run("minpoly -", text.encode())
    assert status == 0 and "Note" not in out
    assert why in err and err.endswith(f"the matrix is read as\n{shown}")
