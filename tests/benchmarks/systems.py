"""One timed, verified exponential in each system."""

import re
import shutil
import subprocess
import time

import mpmath
import sympy
from isolation import peak_megabytes
from reference import as_complex, assert_close, numeric, rows, size_of, some_point, symbols_of, t

WARM_UP = sympy.Matrix([[1, 2], [3, 4]])


def installed():
    return ["cliffsym", "sympy", *(name for name in PROGRAMS if shutil.which(name))]


def measure(system, case, with_size=True):
    A = rows(case)
    point = some_point([t, *symbols_of(case).values()])
    if system in PROGRAMS:
        yield from _in_program(PROGRAMS[system](), as_complex(A), point, with_size)
        return
    if system == "cliffsym":
        from cliffsym import expm
    else:
        A = as_complex(A)

        def expm(matrix, time):
            return (matrix * time).exp()

    expm(WARM_UP, t)
    yield None
    start = time.process_time()
    answer = expm(A, t)
    yield {"seconds": time.process_time() - start, "megabytes": peak_megabytes()}
    digits = 12 if as_complex(A).has(sympy.Float) else 20
    assert_close(answer, as_complex(A) * t, point=point, digits=digits, entries=8 if with_size else 2)
    yield {"ops": _size(as_complex(answer))} if with_size else {}


def _size(matrix):
    return int(sum(map(size_of, matrix)))


def _in_program(program, A, point, with_size):
    """A program is timed until it has its answer; printing and reading that back are not counted."""
    names = {symbol: sympy.Symbol(f"p{n}", **symbol.assumptions0) for n, symbol in enumerate(point)}
    program.ask(program.exponential(WARM_UP, names[t]))
    program.ask(program.assumptions([symbol for symbol in names.values() if symbol.is_positive]))
    program.ask(program.complex_symbols([names[call.args[0]] for call in A.atoms(sympy.conjugate)]))
    command = program.exponential(A.xreplace(names), names[t])
    yield None
    yield {"seconds": program.seconds(command)}
    values = {names[symbol]: value for symbol, value in point.items()}
    computed = numeric(sympy.Matrix(program.read(program.numbers(values))))
    truth = mpmath.expm(numeric(A * t, point))
    assert mpmath.mnorm(computed - truth, 1) < 1e-8 * max(1, mpmath.mnorm(truth, 1))
    yield {"ops": _size(sympy.Matrix(program.read(program.formula)))} if with_size else {}


class _Program:
    def __init__(self):
        self.process = subprocess.Popen(
            self.command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True
        )

    def ask(self, text):
        self.process.stdin.write(f"{text}\n{self.sentinel}\n")
        self.process.stdin.flush()
        lines = []
        while (line := self.process.stdout.readline()).strip() != "12346":
            if not line:
                raise ChildProcessError
            lines.append(line)
        return "".join(lines)

    def seconds(self, command):
        start = time.perf_counter()
        self.ask(command)
        return time.perf_counter() - start

    def write(self, value):
        return re.sub(r"[A-Za-z]\w*", lambda name: self.words.get(name[0], name[0]), str(value)).replace(
            "**", "^"
        )


class _Maxima(_Program):
    command, sentinel = ["maxima", "--very-quiet"], "print(12345+1)$"
    words = {"I": "%i", "pi": "%pi", "Abs": "abs"}
    formula = "print(args(answer))$"

    def assumptions(self, positive):
        return "display2d:false$ linel:1000000$ fpprec:40$ " + "".join(f"assume({s}>0)$" for s in positive)

    def complex_symbols(self, symbols):
        return "".join(f"declare({s},complex)$" for s in symbols)

    def exponential(self, A, time):
        return f"kill(answer)$ answer:matrixexp(apply(matrix,{self.write(A.tolist())}),{time})$"

    def numbers(self, values):
        pairs = ",".join(f"{name}={self.write(value)}" for name, value in values.items())
        return f"print(args(expand(bfloat(rectform(bfloat(subst([{pairs}],answer)))))))$"

    def read(self, command):
        text = re.sub(r"(?<=\d)b(?=-?\d)", "e", self.ask(command).strip().splitlines()[-1])
        return sympy.sympify(text.replace("%i", "I").replace("%e", "E"))


class _Giac(_Program):
    command, sentinel = ["giac"], "12345+1"
    words = {"I": "i", "Abs": "abs", "conjugate": "conj"}
    formula = "answer"

    def assumptions(self, positive):
        return "".join(f"assume({s}>0);" for s in positive) + "0"

    def complex_symbols(self, symbols):
        return "".join(f"assume({s},complex);" for s in symbols) + "0"

    def exponential(self, A, time):
        return f"answer:=exp({self.write(A.tolist())}*{time})"

    def seconds(self, command):
        """Its prompt takes longer than a small case, so Giac's own clock is used; that repeats a quick call.

        It gives the processor's time, and then the time on the wall.
        """
        reply = self.ask(f'purge(answer);print("@"+string(time({command}))):;')
        return float(re.search(r"^@\[?([\d.e-]+)", reply, re.MULTILINE)[1])

    def numbers(self, values):
        return f"evalf(subst(answer,{list(values)},{self.write(list(values.values()))}),40)"

    def read(self, command):
        reply = self.ask(f'print("@"+string({command})):;')
        text = re.search(r"^@(?:matrix)?(\[\[.*)", reply, re.MULTILINE)[1]
        text = re.sub(r"rootof\(\[\[(.*?)\],\[(.*?)\]\]\)", r"rootof(\1,\2)", text)
        return sympy.sympify(text, {"i": sympy.I, "rootof": sympy.Function("rootof")})


PROGRAMS = {"maxima": _Maxima, "giac": _Giac}
