"""A place in the tokens of a formula, which the parts of the parser share."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any

import sympy

from cliffsym import limits
from cliffsym.errors import InputError
from cliffsym.syntax.context import Context, Names
from cliffsym.syntax.greek_pairs import with_pairs_joined
from cliffsym.syntax.tokens import Token, error_at, tokenize

CLOSING = {"(": ")", "[": "]"}
OPERAND_STARTS = ("number", "name", "(", "√")


class Cursor(ABC):
    """`tokens` holds those still to come, the next one last."""

    def __init__(self, text: str, names: Names, context: Context) -> None:
        if len(text) > limits.MAX_EXPRESSION_LENGTH:
            raise InputError(
                f"a formula is longer than {limits.MAX_EXPRESSION_LENGTH} characters; name its parts"
            )
        self.text = text
        self.names = names
        self.tokens = with_pairs_joined(tokenize(text), text, names, context)[::-1]
        self.depth = 0
        self.context = context
        # The values of the indices of the sums around this place, and how many tokens sums have repeated.
        self.indices: dict[str, sympy.Expr] = {}
        self.repeated = 0

    @property
    def next(self) -> Token:
        return self.tokens[-1]

    def comes(self, *kinds: str) -> bool:
        """Whether the next tokens are of these kinds."""
        return tuple(token.kind for token in self.tokens[: -len(kinds) - 1 : -1]) == kinds

    def accept(self, *kinds: str) -> Token | None:
        return self.tokens.pop() if self.next.kind in kinds else None

    def expect(self, kind: str) -> None:
        if self.accept(kind):
            return
        if self.next.kind == "end":
            raise self.error(self.next, f"a bracket is still open; add {kind!r}")
        raise self.error(self.next, f"unexpected {self.next.text!r}; remove it or complete the formula")

    def error(self, token: Token, problem: str) -> InputError:
        return error_at(self.text, token.position, problem)

    def build(self, token: Token, operation: Callable[..., Any], *operands: Any) -> sympy.Expr:
        """Run a sympy operation, and place at the token whatever goes wrong in it."""
        try:
            return operation(*operands)
        except InputError as error:
            raise self.error(token, str(error)) from None
        except Exception as error:  # sympy rejects an argument with exceptions of many types
            raise self.error(token, "this has no value; check its arguments") from error

    @abstractmethod
    def sum(self) -> sympy.Expr: ...

    @abstractmethod
    def power(self) -> sympy.Expr: ...

    @abstractmethod
    def exponent(self) -> sympy.Expr | None: ...

    @abstractmethod
    def bound(self) -> sympy.Expr: ...
