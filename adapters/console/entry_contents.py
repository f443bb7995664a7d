"""Any command or event as labelled values and tables, in people's units and of a bounded size."""

from collections.abc import Iterator
from datetime import date, datetime
from decimal import Decimal
from enum import Enum
from typing import NamedTuple

from msgspec import Struct, structs

from gatebook.adapters.console import words
from gatebook.adapters.wire import form_of

MOST_ROWS = 50
MOST_ITEMS_IN_A_CELL = 12

_CODES = ("kind", "reason", "code", "status")
"""Fields whose text may be a code, such as `self_lapse`."""


class Rows(NamedTuple):
    title: str
    headings: list[str]
    rows: list[list[str]]
    left_out: int


class EntryContents(NamedTuple):
    facts: list[tuple[str, str]]
    tables: list[Rows]


def contents_of(message: Struct, local: words.LocalTime) -> EntryContents:
    """It reads the wire's types and not their JSON, so a name that looks like a time stays text."""
    contents = EntryContents([], [])
    for label, name, value in _fields(form_of(type(message)).to_wire(message)):
        if isinstance(value, tuple) and value and isinstance(value[0], Struct):
            contents.tables.append(_table(label, value, local))
        elif text := _text(name, value, local):
            contents.facts.append((label, text))
    return contents


def _fields(value: Struct, within: str = "") -> Iterator[tuple[str, str, object]]:
    """The fields of a part are listed among those of the whole."""
    for name, field in structs.asdict(value).items():
        label = f"{within}{words.label(name)}"
        if isinstance(field, Struct):
            yield from _fields(field, f"{label}: ")
        else:
            yield label, name, field


def _table(title: str, items: tuple[Struct, ...], local: words.LocalTime) -> Rows:
    rows = [
        {label: _text(name, value, local) for label, name, value in _fields(item)}
        for item in items[:MOST_ROWS]
    ]
    labels = dict.fromkeys(label for row in rows for label in row)
    filled = [label for label in labels if any(row.get(label) for row in rows)]
    cells = [[row.get(label, "") for label in filled] for row in rows]
    return Rows(title, filled, cells, len(items) - len(rows))


def _text(name: str, value: object, local: words.LocalTime) -> str:
    match value:
        case None:
            return ""
        case bool():
            return "Yes" if value else "No"
        case Enum():
            return words.plain(value.value)
        case Decimal():
            return words.number(value)
        case datetime():
            return local.text(value.isoformat())
        case date():
            return words.day(value)
        case Struct():
            parts = ((label, _text(field, each, local)) for label, field, each in _fields(value))
            return ", ".join(f"{label} {text}" for label, text in parts if text)
        case tuple():
            texts = [_text(name, each, local) for each in value[:MOST_ITEMS_IN_A_CELL]]
            more = len(value) - len(texts)
            return "; ".join([*texts, f"and {more:,} more"] if more else texts)
        case str() if name in _CODES and value.isidentifier() and value.islower():
            return words.plain(value)
    return str(value)
