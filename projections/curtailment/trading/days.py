"""Each day for which the host has posted lists, and how far its trading has come."""

from datetime import date
from enum import StrEnum, auto

from gatebook.domain.curtailment.trading import posting, results, timetable, verification
from gatebook.domain.quantities import Instant
from gatebook.projections.history import History, Row
from gatebook.projections.projection import Projection
from gatebook.projections.store import Store
from gatebook.projections.views import PUBLIC, View, columns

projection = Projection()
projection.ignores(posting.AnnouncingPaused, results.MatchesChecked, verification.VerifyingPaused)


class DayStage(StrEnum):
    OPEN = auto()
    MATCHING = auto()
    MATCHED = auto()
    ENDED = auto()


class Day(Row):
    """`complete` is false if the day began before matching had finished."""

    day: date
    host: str
    starts_at: Instant
    ends_at: Instant
    deadline_at: Instant
    stage: DayStage = DayStage.OPEN
    postings: int = 1
    trades: int | None = None
    complete: bool | None = None
    updates: int = 0
    verified_at: Instant | None = None


DAYS = projection.keeps(History("curtailment_days", Day, key=["day"], indexed=["ends_at"]))


def _revise(store: Store, day: date) -> Day:
    return store.revise(store.one(Day, day))


@projection.on(posting.ListsPosted)
def posted(store: Store, event: posting.ListsPosted) -> None:
    if store.all(Day, event.day):
        _revise(store, event.day).postings += 1
    else:
        times = (event.starts_at, event.ends_at, event.deadline_at)
        store.add(Day(event.day, event.organisation, *times))


@projection.on(timetable.CurtailmentOrdersClosed)
def closed(store: Store, event: timetable.CurtailmentOrdersClosed) -> None:
    _revise(store, event.day).stage = DayStage.MATCHING


@projection.on(timetable.CurtailmentDayMatched)
def matched(store: Store, event: timetable.CurtailmentDayMatched) -> None:
    day = _revise(store, event.day)
    day.stage, day.trades, day.complete = DayStage.MATCHED, event.trades, event.complete


@projection.on(verification.LookAheadsUpdated)
def updated(store: Store, event: verification.LookAheadsUpdated) -> None:
    _revise(store, event.day).updates += 1


@projection.on(verification.CurtailmentTradesVerified)
def verified(store: Store, event: verification.CurtailmentTradesVerified) -> None:
    _revise(store, event.day).verified_at = store.at


@projection.on(timetable.CurtailmentDayEnded)
def ended(store: Store, event: timetable.CurtailmentDayEnded) -> None:
    _revise(store, event.day).stage = DayStage.ENDED


projection.shows(
    View(
        "curtailment_days",
        "Each day that has lists, with its deadline, its stage and its latest verification.",
        PUBLIC,
        DAYS,
        columns(DAYS),
        order_by=[DAYS.c.day],
    )
)
