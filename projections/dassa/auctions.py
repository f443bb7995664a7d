"""The calendar, and the stage that each day's auction has reached."""

from datetime import date

from gatebook.domain.dassa.auction import Abandonment, AuctionAbandoned, AuctionClosed
from gatebook.domain.dassa.closing import DayEnded, TradingClosed, TradingStopped
from gatebook.domain.dassa.publication import AuctionPublished
from gatebook.domain.dassa.schedule import AuctionScheduled
from gatebook.domain.dassa.state import Stage
from gatebook.domain.quantities import MINUTE, Instant
from gatebook.projections.history import History, Row
from gatebook.projections.projection import Projection
from gatebook.projections.store import Store
from gatebook.projections.views import (
    PUBLIC,
    View,
    columns,
)

projection = Projection()
projection.ignores(TradingClosed, TradingStopped)


class Auction(Row):
    day: date
    stage: Stage
    gate_at: Instant
    publication_at: Instant
    starts_at: Instant
    ends_at: Instant
    periods: int
    period_minutes: int
    published_seq: int | None = None
    delivered: bool = False
    abandonment: Abandonment | None = None
    reason: str = ""

    def start_of(self, period: int) -> int:
        return self.starts_at + (period - 1) * self.period_minutes * MINUTE


AUCTIONS = projection.keeps(History("dassa_auctions", Auction, key=["day"]))


def period_start(store: Store, day: date, period: int) -> int:
    return store.one(Auction, day).start_of(period)


@projection.on(AuctionScheduled)
def scheduled(store: Store, event: AuctionScheduled) -> None:
    auction = Auction(
        event.day,
        Stage.BIDDING,
        event.gate_at,
        event.publication_at,
        event.starts_at,
        event.ends_at,
        len(event.calendar.periods),
        event.period_minutes,
    )
    # A change of rules moves the times even of an auction that has been abandoned.
    for earlier in store.all(Auction, event.day):
        auction.stage = earlier.stage
        auction.abandonment, auction.reason = earlier.abandonment, earlier.reason
    store.put(auction)


@projection.on(AuctionClosed)
def closed(store: Store, event: AuctionClosed) -> None:
    store.revise(store.one(Auction, event.day)).stage = Stage.CLEARING


@projection.on(AuctionPublished)
def published(store: Store, event: AuctionPublished) -> None:
    auction = store.revise(store.one(Auction, event.day))
    auction.stage, auction.published_seq = Stage.PUBLISHED, store.seq


@projection.on(AuctionAbandoned)
def abandoned(store: Store, event: AuctionAbandoned) -> None:
    auction = store.revise(store.one(Auction, event.day))
    auction.stage, auction.abandonment, auction.reason = Stage.ABANDONED, event.cause, event.reason


@projection.on(DayEnded)
def ended(store: Store, event: DayEnded) -> None:
    store.revise(store.one(Auction, event.day)).delivered = True


projection.shows(
    View(
        "auctions",
        "The calendar: each day's times, and the stage of its auction.",
        PUBLIC,
        AUCTIONS,
        columns(AUCTIONS),
        order_by=[AUCTIONS.c.day],
    )
)
