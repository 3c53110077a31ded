"""A Greek letter with another letter right after it: a product, as ωt, or one name, as Δω."""

import re

from cliffsym.syntax import vocabulary
from cliffsym.syntax.context import Context, Names
from cliffsym.syntax.tokens import SPELLINGS, Token, canonical_name, error_at

_DIFFERENCES = ("Delta", "delta")
# Letters whose squares are common, so that ωn^2 may well be that of ω_n.
_OFTEN_SQUARED = ("omega", "Omega", "sigma", "tau")
_BASES = tuple("ACGTU")
_LONE_DIFFERENCE = re.compile(r"(?:[Δδ]|(?<![^\W\d])[Dd]elta)(?![^\W²³]|[(\[\\])")


def paired_name(name: str) -> str:
    """The name that an option means: omega_n for ωn."""
    name = name.translate(SPELLINGS)
    is_pair = name[:1] in vocabulary.GREEK and name[1:2].isalpha() and canonical_name(name[1])[0] != "_"
    return canonical_name(f"{name[0]}_{name[1:]}" if is_pair else name)


def implied_names(text: str) -> set[str]:
    """Those that the whole input shows to be parameters: a Δ by itself, and the four base frequencies."""
    names = {canonical_name(letter) for letter in _LONE_DIFFERENCE.findall(text.translate(SPELLINGS))}
    bases = set(re.findall(rf"π({'|'.join(_BASES)})(?![A-Za-z0-9_])", text))
    return names | {f"pi_{base}" for base in bases if len(bases) >= 4}


def with_pairs_joined(tokens: list[Token], text: str, names: Names, context: Context) -> list[Token]:
    """The tokens, with one for each pair that is one name. A pair that may be either is an error."""
    if not any(token.is_letter for token in tokens):
        return tokens
    implied = implied_names(text)
    is_phase = any(_is_function(token.text) or token.text == "e" for token in tokens)

    def is_known(name: str) -> bool:
        is_local = name in implied or name in context.unknowns or name in context.definitions
        return is_local or names(name) is not None

    def is_one_name(before: Token, first: Token, second: Token, after: Token) -> bool | None:
        letter, rest, is_raised = first.text, second.text, after.kind in ("^", "superscript")
        is_time = rest == str(context.time or "t")
        if letter in _DIFFERENCES:
            if is_known(letter) or rest in ("i", "j", "I", "pi") or (rest == "e" and is_raised):
                return False
            meaning = None if rest in vocabulary.CONSTANTS else names(rest)
            if meaning is not None and not meaning.is_commutative:
                return False
            if letter == "delta":
                return False if rest in context.unknowns else None
            is_variable = rest in context.unknowns or (is_time and (is_phase or context.time is not None))
            return None if is_variable else True
        if rest in context.unknowns or rest in context.definitions or is_time or second.is_letter:
            return False
        is_doubtful = (
            (letter == "pi" and rest in _BASES and before.kind != "number")
            or (letter in _OFTEN_SQUARED and is_raised and len(rest) == 1 and rest != "e")
            or (letter != "pi" and rest in ("e", "E") and not is_raised)
        )
        return None if is_doubtful and not is_known(rest) else False

    joined: list[Token] = []
    for index, token in enumerate(tokens):
        first = joined[-1] if joined else token
        if _is_pair(first, token):
            spellings = f"{first.text}_{token.text}", first.text + token.text
            name = next(filter(is_known, spellings), None)
            verdict = bool(name) or is_one_name(tokens[index - 2], first, token, tokens[index + 1])
            if verdict is None:
                letter, rest = text[first.position], token.text[:30]
                problem = (
                    f"{letter}{rest} may be one name or a product; write {letter}_{rest} or {letter}*{rest}"
                )
                raise error_at(text, first.position, problem)
            if verdict:
                joined[-1] = first._replace(text=name or spellings[0], is_letter=False)
                continue
        joined.append(token)
    return joined


def _is_pair(first: Token, second: Token) -> bool:
    is_adjacent = first.kind == second.kind == "name" and second.position == first.position + 1
    return is_adjacent and first.is_letter and second.text != "Degree" and not _is_function(second.text)


def _is_function(name: str) -> bool:
    return name.lower() in vocabulary.FUNCTIONS and name.lower() not in vocabulary.ALSO_PARAMETERS
