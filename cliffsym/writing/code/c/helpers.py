"""The C of the runtime: what each helper takes, and the blocks that some code reaches."""

import re
from functools import cache
from importlib import resources
from typing import NamedTuple

# In the code that is being written, it stands for the prefix of the file's own names.
OWN = "@"

_FILES = (
    "numbers",
    "double_doubles",
    "modes",
    "clusters",
    "polynomials",
    "cubics",
    "other_functions",
    "plain_formulas",
)
_OWN_NAME = re.compile(OWN + r"(\w+)")


class Parameter(NamedTuple):
    kind: str
    is_array: bool
    name: str


class Prototype(NamedTuple):
    result: str
    parameters: list[Parameter]


def prototype_of(helper: str) -> Prototype | None:
    head = re.search(rf"^static (?:inline )?(\S+) {OWN}{helper}\(([^)]*)\)", _blocks().get(helper, ""), re.M)
    if head is None:
        return None
    found = re.findall(r"(\S+) (\*?)(\w+)(?:,|$)", head[2])
    return Prototype(head[1], [Parameter(kind, bool(star), name) for kind, star, name in found])


def blocks_for(code: str, longest: int) -> list[str]:
    """The blocks that the code reaches, in their order."""
    blocks = {"LONGEST": f"enum {{ {OWN}LONGEST = {longest} }};", **_blocks()}
    needed, found = set(_OWN_NAME.findall(code)), []
    for name, block in reversed(blocks.items()):
        if name in needed:
            needed.update(_OWN_NAME.findall(block))
            found.append(block)
    return found[::-1]


@cache
def _blocks() -> dict[str, str]:
    """Each block by the name that it defines: the first one before a bracket, or the last of a typedef."""
    blocks = {}
    for file in _FILES:
        text = (resources.files("cliffsym.runtime") / "c" / f"{file}.c").read_text()
        for block in re.sub(r"\bcs_", OWN, text).strip().split("\n\n")[1:]:
            blocks[re.findall(OWN + r"(\w+)(?:\)?\(|;$)", block, re.M)[0]] = block
    return blocks
