"""What the help says of each command."""

from typing import NamedTuple


class Command(NamedTuple):
    """`function` is the default name of the function in generated code."""

    summary: str
    function: str
    examples: list[str]


COMMANDS = {
    "exp": Command(
        "the exponential exp(A*t)",
        "expm",
        [
            'exp "[[0, 1], [-w**2, -2*z*w]]" --time t',
            'exp "[0 1; -w^2 -2*z*w]" --time t --at z=1',
            'exp "[-a 0; a -b]" --time t --format python',
            'exp "[i 1; 0 j]" --quaternion --explain',
            'exp "[-a-b c; a -c]" --modes',
            'exp "[0 -c b; c 0 -a; -b a 0]" --powers',
            'exp "J*X0*X1 + h*Z0" --qubits 2 --time=-i*t',
            'exp "J*Z0*Z1" --qubits 2 --time i*t --adjoint X0',
            'exp "a*e12 + b*e34" --algebra 1,3',
        ],
    ),
    "log": Command("the principal logarithm", "logm", ['log "[0 1; -1 0]"', 'log "1 + e12" --algebra 2,0']),
    "sqrt": Command("the principal square root", "sqrtm", ['sqrt "{{a, 1}, {0, b}}" --positive a,b']),
    "power": Command(
        "a whole, fractional or symbolic power", "powm", ['power "[1 1; 1 0]" n', 'power "[a b; c d]" -1']
    ),
    "inverse": Command(
        "the inverse",
        "inverse",
        ['inverse "[a b; c d]"', 'inverse "a + e0^einf" --metric "[0 -1; -1 0]" --generators e0,einf'],
    ),
    "minpoly": Command("the minimal polynomial", "minpoly", ['minpoly "[0 1; -k/m -c/m]" --format latex']),
    "jordan": Command("P and J with A*P = P*J", "jordan", ['jordan "[0 1; -2 -2]" --real-form']),
    "ode": Command(
        "the solution of linear differential equations, or of x' = A*x + forcing",
        "solution",
        [
            "ode \"x'' + 4*x = cos(t); x(0) = 1; x'(0) = 0\"",
            'ode "c\' = -k*c + Sum(DiracDelta(t - 8*n), (n, 1, 3)); c(0) = 1"',
            'ode "c\' = -k*c + D*DiracDelta(t)" --period T --positive T',
            'ode "[0 1; -1 0]" --x0 "[1, 0]" --forcing "[0, Heaviside(t - 1)]"',
        ],
    ),
    "recurrence": Command(
        "the solution of linear recurrences, or of x(k + 1) = A*x(k) + forcing",
        "solution",
        [
            'recurrence "x(k + 1) = a*x(k) + 1; x(0) = 0"',
            'recurrence "[1-p q; p 1-q]" --x0 "[1, 0]" --index n',
        ],
    ),
    "steady": Command(
        "the limit of exp(A*t) or of A**k, and where it exists",
        "steady_state",
        ['steady "[-a b; a -b]" --x0 "[1, 0]"', 'steady "[1-p p; q 1-q]" --discrete'],
    ),
    "stability": Command(
        "the conditions under which every mode decays", "is_stable", ['stability "[0 1 0; 0 0 1; -k -2 -3]"']
    ),
    "covariance": Command(
        "the stationary covariance of x' = A*x + noise",
        "covariance",
        ['covariance "[0 1; -k -c]" --noise "[0, q]"'],
    ),
    "discretize": Command(
        "the Ad, Bd and Qd of x' = A*x + B*u + noise, sampled with a step",
        "discretize",
        ['discretize "[0 1; 0 -a]" --input "[0, 1]" --step T --noise "[0, q]" --format c'],
    ),
    "phi": Command(
        "the multivector of a matrix", "phi", ['phi "[a b; c d]"', 'phi "[a b; c d]" --algebra 1,1']
    ),
    "gamma": Command("the matrix of a multivector", "matrix", ['gamma "a + b*e12" --algebra 3,0']),
    "algebra": Command("the idempotent, spinor basis and matrices of Cl(P,Q)", "algebra", ["algebra 3 1"]),
}
FIRST_EXAMPLES = [
    *COMMANDS["exp"].examples[:2],
    COMMANDS["exp"].examples[-1],
    *(COMMANDS[name].examples[0] for name in ("power", "ode", "discretize")),
]
