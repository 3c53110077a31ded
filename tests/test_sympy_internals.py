"""What cliffsym needs of sympy's private names, and that it leaves sympy as it found it."""

import inspect
import pickle
from pathlib import Path

import pytest
import sympy
from sympy import I, Lambda, exp, log, sqrt

import cliffsym
from cliffsym import ResidueSum, Root, RootSum, UniformSum, expm, logm, sqrtm
from cliffsym.sympy_internals.assembly import order_key, total
from cliffsym.sympy_internals.attributes import bits_of, declared_of_call

a, b, c, r, s = sympy.symbols("a b c r s")
x, y, t = sympy.symbols("x y t", real=True)
X0 = sympy.Symbol("x0")

PRIVATE = {
    "Basic._subs": ["self", "old", "new", "hints"],
    "Basic._xreplace": ["self", "rule"],
    "Basic._hashable_content": ["self"],
    "Basic._exec_constructor_postprocessors": ["obj"],
    "Add._from_args": ["args", "is_commutative"],
    "Float._new": ["_mpf_", "_prec", "zero"],
    "Expr._from_mpmath": ["x", "prec"],
    "ImmutableMatrix._fromrep": ["rep"],
    "Rational.from_coprime_ints": ["p", "q"],
    "CRootOf._get_interval": ["self"],
}
SUMS = [
    RootSum(r**3 - a * r - 1, Lambda(r, exp(r * t) / (r + b)), r),
    ResidueSum(Lambda(s, log(s)), 1, r + b, r**2 - a * r + t, r),
    UniformSum(r + b, r**2 + a * r + 1, r, t),
    Root(r**3 - a * r - t, r, 1),
]


def test_sympy_is_as_cliffsym_expects():
    advice = f"sympy {sympy.__version__} differs from the tested ones; see cliffsym/sympy_internals"
    for name, parameters in PRIVATE.items():
        owner, method = name.split(".")
        found = getattr(getattr(sympy, owner), method, None)
        assert found and list(inspect.signature(found).parameters) == parameters, f"{name}: {advice}"
    terms = [sqrt(a) * b, 3 * exp(t), sympy.cos(t), a**2, sympy.S(2)]
    assert total(terms).args == sympy.Add(*terms).args, f"the order of terms: {advice}"
    assert sorted(terms[:4], key=order_key) == list(sympy.Add(*terms[:4]).args), f"`compare`: {advice}"
    assert bits_of(sympy.Float(1)) == 53, f"a float's precision: {advice}"
    assert declared_of_call(sympy.Function("f", real=True)(t))["real"], f"assumptions: {advice}"
    assert hasattr(t * SUMS[2], "_eval_Integral"), f"the constructor hook: {advice}"


def test_nothing_reads_the_call_stack():
    sources = Path(cliffsym.__file__).parent.rglob("*.py")
    words = ("_getframe", "currentframe", "inspect.stack")
    assert not [path for path in sources if any(word in path.read_text("utf-8") for word in words)]


def test_no_class_has_the_name_of_one_of_sympys():
    expm([[a, 1], [0, b]], t, piecewise=True)
    pending, ours = [sympy.Basic], set()
    for kind in pending:
        pending += kind.__subclasses__()
        ours |= {kind.__name__} if str(kind.__module__).startswith("cliffsym") else set()
    assert ours & set(sympy.__all__) == {"RootSum"}


def test_an_answer_leaves_nothing_in_sympys_cache():
    at = {a: log(4), b: 2 * log(2)}
    before = (1 / (a - b)).subs(at)
    sympy.core.cache.clear_cache()
    expm([[a, 1], [0, b]], t).subs(a, c).subs(t, 1)
    assert type((1 / (c - b)).base) is sympy.Add and (1 / (a - b)).subs(at) == before


def test_a_logarithm_is_plain_sympy_without_a_value_on_the_cut():
    L = logm([[x, -y], [y, x]])
    assert sympy.sympify(sympy.srepr(L)) == L and L.subs(sympy.atan2(y, x), s)[1, 0].subs(x, 1) == s
    assert L.subs(y, 0).subs(x, -1).has(sympy.nan) and L.subs(x, -1).subs(y, 0).has(sympy.nan)
    assert L.subs({x: 1, y: 0}).is_zero_matrix and not sqrtm([[a**3 + b, 1], [0, I]]).has(sympy.nan)


def test_an_undefined_function_shows_through_a_sum():
    f = sympy.Function("f")
    total = RootSum(r**3 - r - 1, Lambda(r, f(r * t) + f(r).diff(r)), r).subs(t, 2)
    assert total.has(f) and not total.is_number and sympy.cse([total, 2 * total + f(t)])[0] == [(X0, total)]
    right = sum(exp(2 * z) + exp(z) for z in sympy.Poly(r**3 - r - 1).nroots())
    assert complex((1 + total).replace(f, exp).doit()) == pytest.approx(complex(1 + right))


@pytest.mark.parametrize("value", SUMS)
def test_args_hold_no_bound_variable(value):
    assert not value.has(r, s) and value.atoms(sympy.Symbol) == value.free_symbols
    assert value.func(*value.args) == value == pickle.loads(pickle.dumps(value))
    # A new value that holds the variable's name is not captured.
    renamed, point = value.func(*(part.xreplace({a: r}) for part in value.args)), {b: 1, t: 2}
    assert renamed.subs(point | {r: 5}).evalf() == value.subs(point | {a: 5}).evalf()


def test_a_users_sign_can_be_replaced_in_the_answer():
    assert expm([[0, sympy.sign(a)], [0, 0]], t).subs(sympy.sign(a), b)[0, 1] == b * t
