"""Copies what a generated module calls from the runtime, so that the module stands alone."""

import ast
import builtins
from functools import cache
from importlib import resources
from typing import Any

_MODULES = ("math", "cmath", "contextlib", "functools", "threading", "warnings", "numpy", "scipy.special")


def helper_names() -> set[str]:
    return set(_definitions())


@cache
def builtins_in_use() -> frozenset[str]:
    """The built-in names that the helpers use, and that a global name would hide."""
    nodes = (node for helper in _definitions().values() for node in ast.walk(helper))
    return frozenset(node.id for node in nodes if isinstance(node, ast.Name) and hasattr(builtins, node.id))


def standalone(functions: list[str]) -> str:
    """A module with the imports that the functions need, the functions, and the helpers that they reach."""
    helpers: dict[str, ast.stmt] = {}
    trees: list[ast.AST] = [ast.parse(function) for function in functions]
    used = {"numpy"}
    for tree in trees:
        for node in ast.walk(tree):
            if isinstance(node, ast.Attribute) and isinstance(node.value, ast.Name):
                used |= {node.value.id, f"{node.value.id}.{node.attr}"}
            elif isinstance(node, ast.Name) and node.id in _definitions() and node.id not in helpers:
                helpers[node.id] = _definitions()[node.id]
                trees.append(helpers[node.id])
            elif isinstance(node, ast.Name):
                used.add(node.id)
    imports = "\n".join(f"import {module}" for module in _MODULES if module in used)
    constants = "\n".join(ast.unparse(node) for node in helpers.values() if isinstance(node, ast.Assign))
    others = [ast.unparse(node) for node in helpers.values() if not isinstance(node, ast.Assign)]
    return "\n\n\n".join(filter(None, [imports, *functions, constants, *others]))


@cache
def _definitions() -> dict[str, ast.stmt]:
    """The runtime is read and not imported, since it needs NumPy and writing code does not."""
    found: dict[str, ast.stmt] = {}
    for file in resources.files("cliffsym.runtime").iterdir():
        if file.name.endswith(".py") and file.name != "lambdified.py":
            for node in _Plain().visit(ast.parse(file.read_text())).body:
                if isinstance(node, ast.FunctionDef | ast.ClassDef):
                    found[node.name] = node
                elif isinstance(node, ast.Assign):
                    found[ast.unparse(node.targets[0])] = node
    return found


class _Plain(ast.NodeTransformer):
    """Drops the annotations, which would need imports, and the import that every module has."""

    def visit_FunctionDef(self, node: ast.FunctionDef) -> ast.AST:
        node.returns = None
        return self.generic_visit(node)

    def visit_arg(self, node: ast.arg) -> ast.AST:
        return ast.arg(node.arg)

    def visit_AnnAssign(self, node: ast.AnnAssign) -> Any:
        return node.value and ast.copy_location(ast.Assign([node.target], node.value), node)

    def visit_Import(self, node: ast.Import) -> ast.AST | None:
        return None if node.names[0].name == "numpy" else node
