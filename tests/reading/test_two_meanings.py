"""Names and signs that may mean two things, in matrices and multivectors."""

import pytest
import sympy as sp
from sympy import I, pi

from cliffsym import Algebra, expm, parse_matrix, solve_ode
from cliffsym.errors import InputError

a, t, x, y, G, Delta, delta, omega = sp.symbols("a t x y G Delta delta omega")
Delta_omega, Delta_t = sp.symbols("Delta_omega Delta_t")


def pmatrix(body):
    return rf"\begin{{pmatrix}}{body}\end{{pmatrix}}"


@pytest.mark.parametrize(
    ("text", "entries"),
    [
        ("[-Δω^2, Δt]", [-(Delta_omega**2), Delta_t]),
        (pmatrix(r"\Delta\omega^2 & \Delta t"), [Delta_omega**2, Delta_t]),
        (
            pmatrix(r"\Delta e^{ix} & \Delta\,t & \Delta\cos x"),
            [Delta * sp.exp(I * x), Delta * t, Delta * sp.cos(x)],
        ),
        ("[Δ, cos(Δt)]", [Delta, sp.cos(Delta * t)]),
        ("[δ, 2δω]", [delta, 2 * delta * omega]),
        ("[4πG, πa^2, ωt^2]", [4 * pi * G, pi * a**2, omega * t**2]),
        ("[πA, πC, πG, 2πT]", [*sp.symbols("pi_A pi_C pi_G"), 2 * sp.Symbol("pi_T")]),
        ("[δ(t) 0; 0 0]", [sp.Function("delta")(t), 0, 0, 0]),
        ("[ki, iL, x**0]", [*sp.symbols("ki iL"), 1]),
        (pmatrix(r"x_1^N & {x_1}^{A}"), [sp.Symbol("x_1") ** sp.Symbol(name) for name in "NA"]),
    ],
)
def test_one_meaning_is_kept(text, entries):
    assert list(parse_matrix(text)) == entries


@pytest.mark.parametrize(
    ("text", "message"),
    [
        *[(f"[{entry}, 1]", "one name or") for entry in ["cos(Δt)", "δω", "πG", "ωn^2", "μE", "ihbar"]],
        *[(f"[{entry}, 1]", "one name or") for entry in ["a+bi", "x+iy", "jw", "g*ig"]],
        *[(f"[{entry}, 1]", "label or a power") for entry in ["R_2^0", "R₂⁰"]],
        *[(pmatrix(entry), "label or a power") for entry in ["R_2^{0}", "R_2^A", r"k^{\mathrm{on}}"]],
        ("[δ(t), 0]", "DiracDelta"),
        ("(2) " + pmatrix("1"), "number or a factor"),
    ],
)
def test_two_meanings_are_named(text, message):
    with pytest.raises(InputError, match=message):
        parse_matrix(text)


def test_a_declared_pair_is_one_name():
    assert list(parse_matrix("[ωn^2, δω]", parameters="ωn δω")) == [
        sp.Symbol("omega_n") ** 2,
        sp.Symbol("delta_omega"),
    ]


def test_a_unit_fused_with_its_coefficient_is_no_parameter():
    with pytest.raises(InputError, match=r"c\*j"):
        parse_matrix("[1 + cj]", quaternion=True)


def test_text_among_the_entries_is_held_to_the_same_rules():
    assert expm([["Δ", 0], [0, "Δω"]]).free_symbols == {Delta, omega}
    assert solve_ode([["-Kt"]], [1], t)[0] == sp.exp(-sp.Symbol("Kt") * t)
    for forcing, message in [("sin(wt)", r"w\*t"), ("δ(t)", "DiracDelta")]:
        with pytest.raises(InputError, match=message):
            solve_ode([[-1]], [0], t, [forcing])


SKEW = {"metric": [[1, 5, 0], [5, 1, 0], [0, 0, 1]]}
DIRAC = {"p": 1, "q": 3, "names": "gamma0 gamma1 gamma2 gamma3"}


@pytest.mark.parametrize(
    ("algebra", "text", "plain"),
    [
        (SKEW, "2e1e2 + a*e2e1e3", "2*e1*e2 + a*e2*e1*e3"),
        (SKEW, "3e_1 + e₂ + e_{13} + e_1e_2", "3*e1 + e2 + e13 + e1*e2"),
        (SKEW, "2*Id + 3*e1we2 + e2we1we3", "2 + 3*e12 - e123"),
        (SKEW, "e1∧e2 + 2·a·e3", "e12 + 2*a*e3"),
        (DIRAC, "γ₀γ₁ + gamma_2 + gamma0gamma3 + gamma_12", "gamma01 + gamma2 + gamma03 + gamma12"),
        ({"p": 2, "names": "x y"}, "xy + max", "x*y + max"),
        ({"p": 12}, "e1we12 + 2e1_10", "e1_12 + 2*e1_10"),
    ],
)
def test_spellings_of_blades(algebra, text, plain):
    algebra = Algebra(**algebra)
    assert algebra.parse(text) == algebra.parse(plain)


def test_scalars_that_look_like_blades_stay_scalars():
    e_1 = sp.Symbol("e_1")
    assert Algebra(2).parse("Id + phase1*e1").terms == {(): sp.Symbol("Id"), (1,): sp.Symbol("phase1")}
    assert Algebra(2).parse("e_1*e1", [e_1]).terms == {(1,): e_1}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("e1·e2", "geometric or the inner"),
        ("(e1 + e2)⋅2 e2", "geometric or the inner"),
        ("e1×e2", "commutator"),
        ("ae12", r"a\*e12"),
        ("e_1*e2", "blade or a coefficient"),
        ("e_12", "one generator or a blade"),
        ("a∧e1", "two multivectors"),
    ],
)
def test_doubtful_multivectors(text, message):
    with pytest.raises(InputError, match=message):
        Algebra(12).parse(text)
