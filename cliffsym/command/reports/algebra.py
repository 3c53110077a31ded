"""The spinor representation of Cl(p,q), for `cliffsym algebra`."""

import sympy

from cliffsym.algebras.algebra import Algebra
from cliffsym.algebras.multivector import Multivector
from cliffsym.matrix_types.linear_combinations import blade_symbol
from cliffsym.writing.report import Item, Report

_RINGS = {"R": "real", "C": "complex", "H": "quaternionic"}


def algebra_report(p: int, q: int) -> Report:
    algebra = Algebra(p, q)
    spinors = algebra.spinors
    ring, size, is_double = algebra.classification
    matrices = f"{'pairs of ' * is_double}{size} x {size} {_RINGS[ring]} matrices"
    units = "ijk" if ring == "H" else "I"
    items = [
        Item(caption=f"{algebra} = {algebra.classification}, the algebra of {matrices}."),
        Item(sympy.Symbol("f"), spinors.idempotent, "A primitive idempotent is"),
        *_section(
            f"The ring K = f Cl f is {ring}, with the unit f" + " and" * (ring != "R") + "." * (ring == "R"),
            [
                Item(sympy.Symbol(u), _times_f(g))
                for u, g in zip(units, spinors.ring_generators[1:], strict=False)
            ],
        ),
        *_section(
            "A basis over K of the spinors Cl f is",
            [Item(sympy.Symbol(f"f_{n}"), _times_f(g)) for n, g in enumerate(spinors.spinor_generators, 1)],
        ),
    ]
    for index, vector in enumerate(algebra.vectors, 1):
        images = spinors.gamma(vector) if is_double else [spinors.gamma(vector)]
        names = ["gamma_1", "gamma_2"] if is_double else ["gamma"]
        caption = "In this basis, the generators have the matrices" if index == 1 else ""
        for name, image in zip(names, images, strict=True):
            items.append(Item(sympy.Function(name)(blade_symbol((index,))), image, caption))
            caption = ""
    return Report(items)


def _section(caption: str, items: list[Item]) -> list[Item]:
    return [Item(caption=caption), *items]


def _times_f(generator: Multivector) -> sympy.Expr:
    ((blade, sign),) = generator.terms.items()
    return sign * blade_symbol(blade) * sympy.Symbol("f", commutative=False)
