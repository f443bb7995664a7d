"""A table of results, whatever it is later written as."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from decimal import Decimal

Cell = str | int | bool | Decimal | None
"""Numbers stay numbers, so that a spreadsheet can tell them from a user's text."""


@dataclass(frozen=True)
class Table:
    name: str
    columns: Sequence[str]
    rows: Iterable[Sequence[Cell]]
    """May be read only once."""
