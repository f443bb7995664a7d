"""Data that is entered for a span of periods, each entry in place of any before."""

from collections.abc import Iterable
from datetime import date

from msgspec.structs import replace

from gatebook.domain.quantities import Instant
from gatebook.projections.history import Row
from gatebook.projections.store import Store


class Span(Row):
    seq: int
    """The entry that set the value. What a correction leaves of a span keeps it."""
    set_at: Instant
    day: date
    first_period: int
    last_period: int


def span(store: Store, day: date, first: int, last: int | None) -> tuple[int, int, date, int, int]:
    assert last is not None, "An event spells out its last period."
    return store.seq, store.at, day, first, last


def overlay(store: Store, new: Span, earlier: Iterable[Span]) -> None:
    """Adds a span, and cuts its periods out of the earlier ones."""
    first, last = new.first_period, new.last_period
    for old in [
        each for each in earlier if each.first_period <= last and first <= each.last_period
    ]:
        store.remove(old)
        if old.first_period < first:
            store.add(replace(old, last_period=first - 1, to_seq=None))
        if last < old.last_period:
            store.add(replace(old, first_period=last + 1, to_seq=None))
    store.add(new)
