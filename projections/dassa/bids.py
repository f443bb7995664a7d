"""Sealed bids. Once an auction is published, only their anonymous stack is shown."""

from datetime import date

from sqlalchemy import select

from gatebook.domain.dassa.bids import BidsAccepted, BidsWithdrawn
from gatebook.domain.dassa.lots import spans
from gatebook.domain.dassa.state import Stage
from gatebook.domain.quantities import Cents, Instant, Kw
from gatebook.projections.dassa.auctions import AUCTIONS
from gatebook.projections.history import History, Row
from gatebook.projections.kinds import MW
from gatebook.projections.projection import Projection
from gatebook.projections.store import Store
from gatebook.projections.views import (
    PUBLIC,
    SEALED,
    Column,
    View,
    columns,
    total,
)

projection = Projection()


class BidStep(Row):
    day: date
    period: int
    service: str
    quality: str
    unit: str
    organisation: str
    step: int
    price_cents: Cents
    up_to_kw: Kw
    divisible: bool
    cap_kw: Kw | None
    submitted_at: Instant
    offered_kw: Kw
    """What this step alone offers to the auction, after any cap."""


_KEY = ("day", "period", "service", "unit")
BIDS = projection.keeps(History("dassa_bids", BidStep, key=_KEY))


@projection.on(BidsAccepted)
def accepted(store: Store, event: BidsAccepted) -> None:
    for bid in event.bids:
        slot = (event.day, bid.period, bid.service)
        for earlier in store.all(BidStep, *slot, event.unit):
            if earlier.quality == bid.quality:
                store.remove(earlier)
        offered_kw = (step.up_to_kw - from_kw for step, from_kw in spans(bid.auction_steps()))
        for number, step in enumerate(bid.steps, 1):
            store.add(
                BidStep(
                    *slot,
                    bid.quality,
                    event.unit,
                    event.organisation,
                    number,
                    step.price_cents,
                    step.up_to_kw,
                    step.divisible,
                    bid.cap_kw,
                    store.at,
                    next(offered_kw, 0),
                )
            )


@projection.on(BidsWithdrawn)
def withdrawn(store: Store, event: BidsWithdrawn) -> None:
    for slot in event.slots:
        store.clear(BidStep, event.day, slot.period, slot.service, event.unit)


_LEVEL = columns(BIDS, "day", "period", "service", "quality", "price_cents")
_PUBLISHED_DAYS = select(AUCTIONS.c.day).where(
    AUCTIONS.true_then, AUCTIONS.c.stage == Stage.PUBLISHED.value
)

projection.shows(
    View(
        "bids",
        "The sealed bids that stand, or stood at the gate: a row for each step.",
        SEALED,
        BIDS,
        [each for each in columns(BIDS) if each.name != "offered_mw"],
        order_by=[BIDS.c[name] for name in (*_KEY, "quality")],
    ),
    View(
        "bid_stack",
        "The volume that was offered at each price, without its bidders, once it is published.",
        PUBLIC,
        BIDS,
        [*_LEVEL, Column("mw", MW, total(BIDS.c.offered_kw))],
        where=[BIDS.c.offered_kw > 0, BIDS.c.day.in_(_PUBLISHED_DAYS)],
        group_by=[each.value for each in _LEVEL],
    ),
)
