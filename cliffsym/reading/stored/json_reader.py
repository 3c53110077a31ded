"""Reads an answer back from the stored JSON format."""

import json
import re
from typing import Any

import sympy
from sympy import Expr

from cliffsym.algebras.algebra import Algebra
from cliffsym.algebras.qubits.register import Qubits
from cliffsym.errors import InputError
from cliffsym.matrix_types.quaternion_matrix import QuaternionMatrix
from cliffsym.reading.cells import as_grid, cell_error
from cliffsym.reading.decoding import check_length
from cliffsym.reading.json_input import json_error
from cliffsym.reading.stored.formula_parser import StoredParser
from cliffsym.writing.stored.json_writer import NEWEST_VERSION
from cliffsym.writing.stored.words import FORMAT, RESERVED

# Read as a plain matrix, a file with a damaged "format" would lose its assumptions unnoticed.
_MARK = re.compile(rf'"\s*format\s*"\s*:\s*"\s*{FORMAT}|"symbols"\s*:\s*\{{', re.IGNORECASE)
_KINDS = ("matrix", "polynomial", "multivector", "paulis", "expression")
# Zero settles every fact that sympy knows of, except these two.
_FACTS = {*sympy.Symbol("x", zero=True).assumptions0, "polar", "antihermitian"}
_JSON_NAMES: dict[type, str] = {dict: "an object", list: "a list", str: "a formula in quotes"}


def is_stored_answer(text: str) -> bool:
    return text.lstrip("\ufeff \t\r\n").startswith("{") and bool(_MARK.search(text))


def parse_answer(text: str) -> tuple[Any, list[sympy.Basic]]:
    """The answer and the conditions that `format_answer(..., "json")` wrote.

    Parameters
    ----------
    text : str
        The JSON itself, not a file's name. It never runs as code.

    Returns
    -------
    answer
        A matrix, multivector, polynomial or expression, or a dict of them, with the symbols' assumptions.
    conditions : list
        The relations under which it holds.

    Raises
    ------
    CliffsymError
        If the text is damaged, or was written by a later release.

    Examples
    --------
    >>> import sympy
    >>> from cliffsym import format_answer, parse_answer
    >>> w = sympy.Symbol("w", real=True)
    >>> parse_answer(format_answer(1 / w, "json", conditions=[sympy.Ne(w, 0)]))
    (1/w, [Ne(w, 0)])
    """
    if not isinstance(text, str):
        raise InputError(f"parse_answer takes text, not {type(text).__name__}; give the file's content")
    document = _document(text)
    parser = StoredParser(
        _declarations(document, "symbols", sympy.Symbol), _declarations(document, "functions", sympy.Function)
    )
    conditions = [parser.parse(_of(str, c, "a condition")) for c in _field(document, "conditions", list, [])]
    if not all(isinstance(condition, sympy.logic.boolalg.Boolean) for condition in conditions):
        raise InputError('a condition is not a relation; write one such as "Ne(w, 0)"')
    if "parts" not in document:
        return _value(document, parser), conditions
    parts = _field(document, "parts", dict)
    return {
        name: _value(_of(dict, part, f"the part {name!r}"), parser) for name, part in parts.items()
    }, conditions


def _document(text: str) -> dict[str, Any]:
    check_length(text)
    try:
        document = json.loads(text.lstrip("\ufeff"), object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        raise json_error(error) from None
    except InputError:
        raise
    except (RecursionError, ValueError):
        raise InputError("the JSON nests too deep or has too long a number; write the answer anew") from None
    if not isinstance(document, dict) or document.get("format") != FORMAT:
        raise InputError(
            f'a stored answer has "format": "{FORMAT}"; add that, or drop "symbols" from a plain matrix'
        )
    version = document.get("version")
    if isinstance(version, bool) or not isinstance(version, int | float) or not version >= 1:
        raise InputError(f'the stored answer has no valid "version"; give 1 to {NEWEST_VERSION}')
    if version > NEWEST_VERSION:
        raise InputError(
            f"the file has version {version}, and this release reads up to {NEWEST_VERSION}; upgrade cliffsym"
        )
    return document


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for key, value in pairs:
        if key in found:
            raise InputError(f"the key {key[:30]!r} occurs twice; keep one")
        found[key] = value
    return found


def _of(kind: type, value: Any, place: str) -> Any:
    if not isinstance(value, kind):
        raise InputError(f"{place} is {json.dumps(value)[:30]}; give {_JSON_NAMES[kind]}")
    return value


def _field(document: dict[str, Any], key: str, kind: type, default: Any = None) -> Any:
    return _of(kind, document.get(key, default), f'"{key}"')


def _declarations(document: dict[str, Any], key: str, build: Any) -> dict[str, Any]:
    found = {}
    for word, entry in _field(document, key, dict, {}).items():
        facts = dict(_of(dict, entry, f"the entry for {word[:30]!r}"))
        name = facts.pop("name", word)
        is_known = all(fact in _FACTS and isinstance(truth, bool) for fact, truth in facts.items())
        if word in RESERVED or not isinstance(name, str) or not is_known:
            raise InputError(f'{word[:30]!r} can\'t be declared so; write, say, "w": {{"positive": true}}')
        try:
            found[word] = build(name, **facts)
        except ValueError:
            raise InputError(f"the assumptions on {word[:30]!r} contradict each other; drop one") from None
    return found


def _value(document: dict[str, Any], parser: StoredParser) -> Any:
    def scalar(text: Any) -> Expr:
        value = parser.parse(_of(str, text, "a value"))
        if not isinstance(value, Expr) or isinstance(value, sympy.Lambda):
            raise InputError(f"{text[:30]!r} is not a value; give a formula")
        return value

    def entry(row: int, column: int, given: Any) -> Any:
        try:
            return [scalar(part) for part in given] if isinstance(given, list) else scalar(given)
        except InputError as error:
            raise cell_error(row, column, error) from None

    if sum(kind in document for kind in _KINDS) != 1:
        raise InputError(f"a stored answer has exactly one of the keys {', '.join(_KINDS)}; correct the file")
    if "expression" in document:
        return scalar(document["expression"])
    if "matrix" in document:
        grid = as_grid([_of(list, row, "a row") for row in _field(document, "matrix", list)])
        rows = [[entry(i, j, given) for j, given in enumerate(row)] for i, row in enumerate(grid)]
        has_parts = any(isinstance(given, list) for row in grid for given in row)
        return QuaternionMatrix(rows) if has_parts else sympy.ImmutableMatrix(rows)
    if "polynomial" in document:
        fields = _field(document, "polynomial", dict)
        variable = scalar(_field(fields, "variable", str))
        coefficients = [scalar(text) for text in _field(fields, "coefficients", list)]
        if not variable.is_Symbol or not coefficients or any(c.has(variable) for c in coefficients):
            raise InputError("a polynomial needs a symbol and coefficients free of it; correct the file")
        return sympy.Poly(coefficients, variable)
    if "paulis" in document:
        fields = _field(document, "paulis", dict)
        strings = {name: scalar(text) for name, text in _field(fields, "terms", dict).items()}
        return Qubits(fields.get("qubits", 0)).parse(strings)
    fields = _field(document, "multivector", dict)
    metric = _field(fields, "metric", list)
    algebra = Algebra(
        metric=[list(map(scalar, entry)) if isinstance(entry, list) else scalar(entry) for entry in metric],
        names=_field(fields, "names", list) if "names" in fields else None,
    )
    terms = _field(fields, "terms", list)
    if not all(isinstance(term, list) and len(term) == 2 and _are_indices(term[0]) for term in terms):
        raise InputError('a term is not a blade and its coefficient; write, say, [[1, 2], "a"]')
    return algebra.multivector({tuple(blade): scalar(text) for blade, text in terms})


def _are_indices(blade: Any) -> bool:
    return isinstance(blade, list) and all(isinstance(index, int) for index in blade)
