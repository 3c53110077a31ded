"""The two rules that define the product, and the engine that rewrites a word with them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

Word = tuple[int, ...]
Metric = Sequence[Any]


@dataclass(frozen=True)
class Rule:
    """Replaces two neighbouring generators by a factor times a shorter or more ordered word."""

    name: str
    matches: Callable[[int, int], bool]
    replace: Callable[[int, int, Metric], tuple[Any, Word]]

    def __repr__(self) -> str:
        return self.name

    def __reduce__(self) -> str:
        return self.name.upper()


SWAP = Rule("swap", lambda j, i: j > i, lambda j, i, metric: (-1, (i, j)))
CONTRACT = Rule("contract", lambda j, i: j == i, lambda j, i, metric: (metric[i - 1], ()))
RULES = (SWAP, CONTRACT)

Match = tuple[Rule, int]


class Step(NamedTuple):
    """`rule` was applied at `position` (from 0), which left `coefficient` times `word`."""

    rule: Rule
    position: int
    coefficient: Any
    word: Word

    def __repr__(self) -> str:
        factors = " ".join(f"e{index}" for index in self.word)
        scale = (
            f"({self.coefficient})" if getattr(self.coefficient, "is_Add", False) else str(self.coefficient)
        )
        sign = {"1": "", "-1": "-"}.get(scale, scale + " ")
        return f"{self.rule.name} at {self.position}: {sign + factors if factors else scale}"


def matches(word: Word) -> list[Match]:
    """Every rule that applies, with its position."""
    return [
        (rule, at) for at in range(len(word) - 1) for rule in RULES if rule.matches(word[at], word[at + 1])
    ]


def rewrite(word: Word, metric: Metric, choose: Callable[[list[Match]], Match] | None = None) -> list[Step]:
    """The steps to the normal form. `choose` picks among the matches; by default the leftmost."""
    steps: list[Step] = []
    coefficient: Any = 1
    while coefficient != 0 and (found := matches(word)):
        rule, at = choose(found) if choose else found[0]
        factor, replacement = rule.replace(word[at], word[at + 1], metric)
        coefficient = coefficient * factor
        word = word[:at] + replacement + word[at + 2 :] if coefficient != 0 else ()
        steps.append(Step(rule, at, coefficient, word))
    return steps


def normal_form(word: Word, metric: Metric) -> tuple[Any, Word]:
    """The coefficient and the sorted blade that the word equals."""
    steps = rewrite(word, metric)
    return (steps[-1].coefficient, steps[-1].word) if steps else (1, word)
