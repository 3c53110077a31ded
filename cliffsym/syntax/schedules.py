"""The two calls whose arguments are more than formulas: `Piecewise`, and `Sum`."""

from itertools import islice, pairwise

import sympy

from cliffsym.limits import MAX_EXPRESSION_LENGTH, MAX_NESTING
from cliffsym.syntax import bounded_arithmetic as bounded
from cliffsym.syntax.cursor import Cursor
from cliffsym.syntax.tokens import Token

_COMPARISONS = {"<": sympy.Lt, "<=": sympy.Le, ">": sympy.Gt, ">=": sympy.Ge}
_DEPTHS = {"(": 1, "[": 1, ")": -1, "]": -1}
_PIECEWISE = "write Piecewise((1, t < 2), (0, True))"
_SUM = "write Sum(DiracDelta(t - 8*k), (k, 0, 5))"


def piecewise(parser: Cursor, name: Token) -> sympy.Expr:
    """Piecewise((value, condition), ..., (value, True)), after its opening bracket."""
    branches: list[tuple[sympy.Expr, sympy.Basic]] = []
    while not branches or parser.accept(","):
        if not parser.accept("("):
            raise parser.error(parser.next, f"a (value, condition) is due; {_PIECEWISE}")
        value = parser.sum()
        if not parser.accept(","):
            raise parser.error(parser.next, f"a comma and a condition are due; {_PIECEWISE}")
        branches.append((value, _condition(parser)))
        parser.expect(")")
    parser.expect(")")
    whole = parser.build(name, sympy.Piecewise, *branches)
    if whole is sympy.nan or (whole.is_Piecewise and whole.args[-1].cond is not sympy.true):
        raise parser.error(name, "the conditions may leave some values out; end with, say, (0, True)")
    return parser.build(name, bounded.checked, whole)


def summation(parser: Cursor, name: Token) -> sympy.Expr:
    """Sum(term, (k, first, last)), written out. Each term is read anew, so the limits on input hold.

    In a function of the time the last may be a name or oo. Such a sum stays a `Sum`.
    """
    length = length_before(parser, (",", ")"))
    term = parser.tokens[-length - 1 :]
    del parser.tokens[len(parser.tokens) - length :]
    if not parser.comes(",", "(", "name", ","):
        raise parser.error(parser.next, f"an index and its range are due; {_SUM}")
    _, _, index, _ = (parser.tokens.pop() for _ in range(4))
    first, last = parser.sum(), parser.bound() if parser.accept(",") else sympy.nan
    is_open = parser.context.time is not None and (last is sympy.oo or bool(last.free_symbols))
    if not (first.is_Integer and (is_open or (last.is_Integer and first <= last))):
        raise parser.error(index, f"the range is not two whole numbers in rising order; {_SUM}")
    parser.expect(")")
    parser.expect(")")
    parser.repeated += (1 if is_open else int(last - first + 1)) * (length + 1)
    if parser.repeated > MAX_EXPRESSION_LENGTH:
        raise parser.error(name, "the sum is too long to write out; take fewer terms")
    counter = sympy.Symbol(index.text, integer=True)
    outer, terms = parser.indices, []
    for value in [counter] if is_open else map(sympy.Integer, range(first, last + 1)):
        parser.indices = {**outer, index.text: value}
        parser.tokens += term
        terms.append(parser.sum())
        parser.expect(",")
    parser.indices = outer
    if is_open:
        return parser.build(name, sympy.Sum, terms[0], (counter, first, last))
    return parser.build(name, bounded.combine, sympy.Add, terms)


def _condition(parser: Cursor) -> sympy.Basic:
    """Comparisons joined by & and |. & binds tighter."""
    start, alternatives = parser.next, [[_comparison(parser)]]
    while joint := parser.accept("&", "|"):
        alternatives += [[]] * (joint.kind == "|")
        alternatives[-1].append(_comparison(parser))
    return parser.build(start, lambda: sympy.Or(*(sympy.And(*parts) for parts in alternatives)))


def _comparison(parser: Cursor) -> sympy.Basic:
    """True, a condition in brackets, or a chain such as 0 <= t < 1."""
    start = parser.next
    if start.text in ("True", "true"):
        parser.tokens.pop()
        return sympy.true
    if _is_bracketed_condition(parser):
        parser.depth += 1
        if parser.depth > MAX_NESTING:
            raise parser.error(start, f"nested more than {MAX_NESTING} deep; flatten the condition")
        parser.expect("(")
        condition = _condition(parser)
        parser.expect(")")
        parser.depth -= 1
        return condition
    sides, signs = [parser.sum()], []
    while sign := parser.accept(*_COMPARISONS):
        signs.append(sign)
        sides.append(parser.sum())
    if not signs:
        raise parser.error(parser.next, f"one of < <= > >= is due; {_PIECEWISE}")
    pairs = zip(signs, pairwise(sides), strict=True)
    return sympy.And(*(parser.build(sign, _COMPARISONS[sign.kind], *pair) for sign, pair in pairs))


def _is_bracketed_condition(parser: Cursor) -> bool:
    """A bracket that opens a formula, as in (t - 1)/2 < 3, is followed by more of the comparison."""
    length = length_before(parser, (*_COMPARISONS, "&", "|", ")"))
    return parser.comes("(") and parser.tokens[-length - 1].kind not in _COMPARISONS


def length_before(parser: Cursor, kinds: tuple[str, ...], skipped: int = 0) -> int:
    """How many tokens come before the first of these kinds outside brackets, or before the end."""
    depth = 0
    for count, token in enumerate(islice(reversed(parser.tokens), skipped, None)):
        if depth == 0 and token.kind in kinds:
            return count
        depth += _DEPTHS.get(token.kind, 0)
    return len(parser.tokens) - 1 - skipped


CALLS = {"Piecewise": piecewise, "Sum": summation}
