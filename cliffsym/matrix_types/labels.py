"""Matches the labels of rows and columns, in a table that is read from text or given as an object."""

import os.path
from collections.abc import Sequence
from typing import Any

from cliffsym.errors import InputError

Labels = tuple[str, ...]


def labels_of(table: Any, edge: str) -> Labels | None:
    """The "index" or the "columns" of a pandas object, as text."""
    labels = getattr(table, edge, None) if hasattr(table, "iloc") else None
    return None if labels is None else tuple(map(str, labels))


def matching_order(labels: Sequence[str], wanted: Sequence[str]) -> list[int] | None:
    """The place among `labels` of each wanted label, or None if they don't match one to one.

    Case is ignored if need be, and then what all of an edge's labels share, such as "from " or "/dt".
    """
    folded = [label.casefold() for label in labels], [label.casefold() for label in wanted]
    for have, want in [(labels, wanted), folded, (_stems(folded[0]), _stems(folded[1]))]:
        if sorted(have) == sorted(want) and len(set(want)) == len(wanted):
            return [have.index(label) for label in want]
    return None


def misplaced_label(labels: Sequence[str], wanted: Sequence[str]) -> str | None:
    """One that both edges bear, but in different places. A count from 0 beside one from 1 has none."""
    if _is_count(labels) and _is_count(wanted):
        return None
    return next((w for w, label in zip(wanted, labels, strict=False) if w != label and w in labels), None)


def aligned(labels: Labels | None, wanted: Labels | None, size: int, clash: str) -> list[int]:
    """The order that puts the labels as they are wanted. Labels that have nothing in common keep theirs."""
    if labels is not None and wanted is not None and len(labels) == len(wanted):
        if (order := matching_order(labels, wanted)) is not None:
            return order
        if (label := misplaced_label(labels, wanted)) is not None:
            raise InputError(
                f"{label[:30]!r} labels {clash} in different places, but other labels differ; "
                "spell them alike to match them, or pass .to_numpy() to keep the order"
            )
    return list(range(size))


def _stems(labels: list[str]) -> list[str]:
    start = len(os.path.commonprefix(labels))
    end = len(os.path.commonprefix([label[start:][::-1] for label in labels]))
    return [label[start : len(label) - end] for label in labels]


def _is_count(labels: Sequence[str]) -> bool:
    counts = [str(number) for number in range(len(labels) + 1)]
    return list(labels) in (counts[:-1], counts[1:])
