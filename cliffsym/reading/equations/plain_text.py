"""Brings equations in any spelling to plain statements with primes."""

import re

from cliffsym.errors import InputError
from cliffsym.limits import MAX_EXPRESSION_LENGTH, MAX_STATES
from cliffsym.reading.decoding import ENCODING_REMEDY, UNDECODED, tidied
from cliffsym.reading.equations import indices
from cliffsym.reading.equations.derivatives import PRIMES, Primer
from cliffsym.reading.equations.layout import statements_of, without_comments
from cliffsym.reading.equations.remarks import check_no_remark, check_no_units
from cliffsym.reading.latex.equations import is_latex_equation, plain_equations
from cliffsym.syntax.tokens import canonical_name


def plain_statements(
    text: str, variable: str | None, discrete: bool, notes: list[str]
) -> tuple[list[str], str]:
    """In plain text, with primes for derivatives. Also the name of the variable."""
    if len(text) > MAX_EXPRESSION_LENGTH:
        raise InputError(
            f"the equations are longer than {MAX_EXPRESSION_LENGTH} characters; give a smaller system"
        )
    text = tidied(text).translate(PRIMES)
    text = indices.with_arguments(text) if discrete else text
    if is_latex := is_latex_equation(re.sub(r"(?m)(?<!\\)[%#].*", "", text)):
        text = plain_equations(re.sub(r"(?m)(?<!\S)(?:#|//).*", "", text), notes)
    else:
        text = without_comments(text)
        for species in set(re.findall(r"(?<!\w)d\[(\w{1,20})\]", text)[: MAX_STATES + 1]):
            text = re.sub(rf"(?<!\w)d\[{species}\]", f"d{species}", text)
            text = text.replace(f"[{species}]", f" {species}")
    texts = statements_of(_with_plain_moments(text), notes)
    check_no_units(texts)
    for statement in texts:
        if not is_latex:
            check_no_remark(statement)
        if UNDECODED in statement:
            raise InputError(f"{statement[:30]!r} is not UTF-8; {ENCODING_REMEDY}")
    if discrete:
        return texts, variable or canonical_name(indices.index_of(texts))
    _check_states(texts)
    primer = Primer(variable)
    texts = primer.primed(texts)
    _check_states(texts)
    words = set(re.findall(r"[^\W\d]\w*'?", "\n".join(texts)))
    if (
        primer.is_by_default
        and {"x", "y'"} <= words
        and not ({"t", "x'"} & words or any(re.match(r"x\s*[(=]", s) for s in texts))
    ):
        raise InputError("x may be the variable or a constant; pass --time x, or --time t")
    return texts, str(primer.variable)


def _with_plain_moments(text: str) -> str:
    """x(0) for x(t = 0) and x(0-), and for x(0+) where nothing can jump."""
    signs = "-⁻" if re.search(r"(?i)delta|δ|dirac|heaviside|step|piecewise", text) else "-⁻+⁺"
    text = re.sub(rf"\(\s*0\s*\^?(?:[{signs}]|\([{signs}]\))\s*\)", "(0)", text)
    return re.sub(r"(?<=[\w'])\(\s*t\s*=\s*(?=[^()=,]{1,40}\)\s*=)", "(", text)


def _check_states(texts: list[str]) -> None:
    orders: dict[str, int] = {}
    for name, primes in re.findall(r"(?<!\w)\d*([^\W\d]\w*)('+)", "\n".join(texts)):
        orders[name] = max(orders.get(name, 0), len(primes))
    if (count := sum(orders.values())) > MAX_STATES:
        raise InputError(
            f"the equations have {count} states, past the limit of {MAX_STATES}; use a numerical integrator"
        )
