"""What changed in a view between two moments."""

from collections import Counter, defaultdict, deque
from collections.abc import Iterator
from enum import StrEnum, auto
from hashlib import blake2b
from typing import NamedTuple

from gatebook.projections.kinds import Cell
from gatebook.projections.queries import Query, Views
from gatebook.projections.views import View

Row = tuple[Cell, ...]


class Kind(StrEnum):
    ADDED = auto()
    CHANGED = auto()
    REMOVED = auto()


class Change(NamedTuple):
    kind: Kind
    row: Row
    """As it is at the second moment or, if it was removed, at the first."""
    was: dict[str, Cell]
    """The earlier values of the columns that changed."""


def changes(views: Views, view: View, from_seq: int, to_seq: int) -> Iterator[Change]:
    """A row that left and one that came are one changed row if they have the same key."""
    unmatched = Counter(map(_digest, _rows(views, view, from_seq)))
    came = [row for row in _rows(views, view, to_seq) if not _take(unmatched, row)]
    places = _key_places(view)
    left: defaultdict[Row, deque[Row]] = defaultdict(deque)
    for row in _rows(views, view, from_seq):
        if _take(unmatched, row):
            left[tuple(row[place] for place in places)].append(row)

    for row in came:
        if places and (earlier := left.get(tuple(row[place] for place in places))):
            cells = zip(view.columns, earlier.popleft(), row, strict=True)
            yield Change(Kind.CHANGED, row, {c.name: old for c, old, new in cells if old != new})
        else:
            yield Change(Kind.ADDED, row, {})
    for rows in left.values():
        yield from (Change(Kind.REMOVED, row, {}) for row in rows)


def _rows(views: Views, view: View, seq: int) -> Iterator[Row]:
    with views.stream(Query(view.name, seq=seq), None) as answer:
        yield from answer.rows


def _digest(row: Row) -> bytes:
    """Stands in for a row, so that those that did not change take little memory."""
    return blake2b(repr(row).encode(), digest_size=16).digest()


def _take(unmatched: Counter[bytes], row: Row) -> bool:
    digest = _digest(row)
    if not unmatched[digest]:
        return False
    unmatched[digest] -= 1
    return True


def _key_places(view: View) -> list[int]:
    key = view.group_by or [view.history.c[name] for name in view.history.key]
    return [
        place
        for place, column in enumerate(view.columns)
        if any(column.value is part for part in key)
    ]
