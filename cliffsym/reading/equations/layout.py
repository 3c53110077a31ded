"""Cuts text into single statements, without the comments, prose and other systems' calls around them."""

import re
from collections.abc import Iterator
from itertools import pairwise

from cliffsym.errors import InputError
from cliffsym.limits import MAX_NESTING, MAX_STATEMENTS
from cliffsym.reading.equations.numbering import without_numbers
from cliffsym.reading.tables.labels import has_word
from cliffsym.reading.transcripts import without_block_comments, without_input_prompts

# Maxima's constants begin with %, and Julia's fractions hold //.
_COMMENT = re.compile(r"(?m)^```.*|(?:#|%(?!(?:pi|e|i|gamma|phi)\b)|(?<![^\s;,])//(?!\s*\d+\s*$)).*")
_PERCENT = re.compile(r"\d%|% *[*/]\s*\w|(?<!\w)t *% *(?:[\d.]+|\w)\s*(?:[-+*/),;<>]|$)")
_EQUALS = re.compile(r"(?<![<>!])=")
_CONNECTIVES = r"and|with|where|for|given|subject to|such that|s\.t\."
_MARKS = re.compile(rf"[][(){{}}]|[,;]|&&|(?<!\S)(?:{_CONNECTIVES})(?=\s+[^\s=*/^+-]|\s*$)")
_SETUP = re.compile(r"(?:syms|import|from|format|close)\s+[A-Za-z][^=]*|clear(?: \w+)*|clc|restart")
_ASSIGNMENT = re.compile(r"(?P<name>[^\W\d][\w ]{0,40}?(?:\(\w+\))?)\s*(?P<sign>:=|<-|=(?!=)|:)\s*")
_SOLVER = re.compile(r"(?:\w+\.)?(?:[dr]solve|[DR]Solve(?:Value)?|NDSolve|desolve)\s*(?=[(\[])")
_QUOTED = re.compile(r"(?<![^(,\s])'([^'=\n]{1,500}=[^'\n]{1,500}|\w)'(?=\s*[,)])")
_STRING = re.compile(r'(?<![^\s(\[{,=])["“]([^"”\n]*)["”]')
_INTRODUCTION = re.compile(
    r"(?i)(?:(?:solve|let|consider|suppose|assume|then|that|the|system|equations?|differential|initial"
    r"|boundary|conditions?|values?|problem)\s+(?=[^\s=*/^+-]|-\S)){1,9}"
)
_MENTION = re.compile(r"[\w\s,\[\]{}()\\]*")
_RULE = re.compile(r"\s*[-=_]{3,}\s*")
_OPERATORS = tuple("+-−*/=^")


def without_comments(text: str) -> str:
    text = without_block_comments(without_input_prompts(text))
    for comment in _COMMENT.finditer(text):
        around = text[max(0, comment.start() - 20) : comment.end()].rpartition("\n")[2]
        start = len(around) - len(comment[0])
        if any(match.start() <= start < match.end() for match in _PERCENT.finditer(around[: start + 40])):
            raise InputError(
                f"the % in {around.strip()[:50]!r} may start a comment or be an operator; "
                "write # for a comment, /100 for per cent, or Mod(a, b) for a remainder"
            )
    return _COMMENT.sub("", text)


def statements_of(text: str, notes: list[str]) -> list[str]:
    """The equations, conditions and definitions of a text that has no comments."""
    text = _QUOTED.sub(r"\1", re.sub(r"(?:\.\.\.|\\)[ \t]*\n", " ", text))
    # A quotation mark that closes no string is two primes, as in y" + y = 0.
    text = re.sub('["”]', "''", _STRING.sub(r"\1", text))
    lines = [line for line in text.split("\n") if line.strip()]
    _check_count(len(lines))
    statements: list[str] = []
    pairs = pairwise(["", *lines])
    lines = [line for above, line in pairs if _is_unfinished(above) or not _is_heading(line)]
    for line in _joined(without_numbers(lines, notes)):
        for statement in _flattened(line, 0):
            statements.append(statement)
            _check_count(len(statements))
    return statements


def _check_count(count: int) -> None:
    if count > MAX_STATEMENTS:
        raise InputError(
            f"the text has more than {MAX_STATEMENTS} lines or statements; give a smaller system"
        )


def _is_heading(line: str) -> bool:
    """Words, with nothing of a formula. A rule under them is part of it."""
    is_prose = has_word(line) and not re.search(r"[=*^+<>\[{]|^\s*[-−/)]|\w\(|['′]+(?![a-z])", line)
    return is_prose or bool(_RULE.fullmatch(line))


def _is_unfinished(line: str) -> bool:
    return line.rstrip().endswith((*_OPERATORS, *"([{")) and not _RULE.fullmatch(line)


def _joined(lines: list[str]) -> list[str]:
    """A line goes on past an open bracket or an operator."""
    groups: list[list[str]] = []
    depth, has_equals = 0, False
    for line in filter(None, lines):
        starts_anew = has_equals and _EQUALS.search(line[1:].lstrip("="))
        goes_on = groups and (
            groups[-1][-1].endswith(_OPERATORS) or (line.startswith(_OPERATORS) and not starts_anew)
        )
        if depth <= 0 and not goes_on:
            groups.append([])
            depth, has_equals = 0, False
        elif depth > 0 and starts_anew and not groups[-1][-1].endswith((*_OPERATORS, *",;([{")):
            groups[-1][-1] += ","
        groups[-1].append(line)
        depth += sum(map(line.count, "([{")) - sum(map(line.count, ")]}"))
        has_equals = has_equals or bool(_EQUALS.search(line))
    return [" ".join(group) for group in groups]


def _flattened(text: str, depth: int) -> Iterator[str]:
    if depth > MAX_NESTING:
        raise InputError(f"nested more than {MAX_NESTING} deep; list the equations one to a line")
    for piece in _pieces(text):
        piece = re.sub(r"(?<!\d)\.$", "", piece.rstrip(":$ "))
        piece = piece[words.end() :] if (words := _INTRODUCTION.match(piece)) else piece
        if not piece or _SETUP.fullmatch(piece):
            continue
        assignment, solver = _ASSIGNMENT.match(piece), _SOLVER.match(piece)
        rest = piece[assignment.end() :] if assignment else ""
        if assignment and _is_label(assignment["sign"], rest):
            yield from _flattened(rest, depth + 1)
        elif assignment:
            yield f"{assignment['name']} = {rest}"
        elif solver or piece[0] in "[{" or (piece[0] == "(" and _is_enclosed(piece)):
            yield from _contents(piece, solver.end() if solver else 0, depth)
        elif re.match(r"(?:\w+\.)?Eq\(", piece) and piece.endswith(")"):
            yield " = ".join(_pieces(piece.partition("(")[2][:-1]))
        else:
            yield piece


def _is_label(sign: str, rest: str) -> bool:
    """Whether the name before the sign names equations, as in ode = diff(x, t) == -x."""
    if sign == ":" or rest.startswith(("[", "{", "Eq(")) or _SOLVER.match(rest):
        return True
    return "==" in rest or (sign == ":=" and bool(_EQUALS.search(rest)))


def _contents(piece: str, start: int, depth: int) -> Iterator[str]:
    """The statements in a list, or among a solver's arguments. The rest name equations or unknowns."""
    if piece[-1] not in ")]}" or not (start or _is_enclosed(piece)):
        yield piece
        return
    for item in _pieces(piece[start + 1 : -1]):
        if "Eq(" in item or not _MENTION.fullmatch(item) or (item[:1].isdigit() and not start):
            yield from _flattened(item, depth + 1)


def _is_enclosed(text: str) -> bool:
    """Whether the bracket that opens the text is the one that ends it."""
    depth = 0
    for mark in re.finditer(r"[][(){}]", text):
        depth += 1 if mark[0] in "([{" else -1
        if not depth:
            return mark.end() == len(text)
    return False


def _pieces(text: str) -> Iterator[str]:
    """The parts between separators outside brackets. Quotes count for nothing, since primes look alike."""
    start, depth = 0, 0
    for mark in _MARKS.finditer(text):
        depth += (mark[0] in ("(", "[", "{")) - (mark[0] in (")", "]", "}"))
        if depth == 0 and mark[0] not in (")", "]", "}"):
            yield text[start : mark.start()].strip()
            start = mark.end()
    yield text[start:].strip()
