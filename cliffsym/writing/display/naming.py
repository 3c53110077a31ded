"""Chooses names that a reader can't take for one of the user's."""

import re
from collections.abc import Iterable
from itertools import count
from string import digits

from cliffsym.syntax.tokens import canonical_name


class Names:
    """Hands out names. None looks like one in `taken`, or like an earlier one, in text or in LaTeX.

    >>> names = Names(["Ω", "c₁"])
    >>> names.claim("Omega"), names.claim("Omega", "W"), names.numbered(names.letters("cu")[0])
    ('Omega1', 'W', 'u1')
    """

    def __init__(self, taken: Iterable[str]) -> None:
        self._looks = set(map(_look, taken))
        self._numbered = {look.rstrip(digits) for look in self._looks if look[-1:].isdigit()}

    def __contains__(self, name: str) -> bool:
        return _look(name) in self._looks

    def claim(self, *choices: str) -> str:
        """The first that is free, or else the first with a number."""
        for name in choices:
            if name not in self:
                self._looks.add(_look(name))
                return name
        return self.numbered(choices[0])

    def numbered(self, stem: str) -> str:
        look = _look(stem)
        return self.claim(stem + str(next(n for n in count(1) if f"{look}{n}" not in self._looks)))

    def letters(self, choices: str) -> list[str]:
        """Those that the user has not numbered, or else all. Beside constants C1 and C2, C3 would mislead."""
        return [letter for letter in choices if letter not in self._numbered] or list(choices)


def _look(name: str) -> str:
    return re.sub(r"[\\{}_ ]", "", canonical_name(name))
