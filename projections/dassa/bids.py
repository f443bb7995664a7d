"""Sealed bids. They stay sealed after the auction too."""

from datetime import date

from gatebook.domain.dassa.bids import BidsAccepted, BidsWithdrawn
from gatebook.domain.quantities import Cents, Instant, Kw
from gatebook.projections.history import History, Row
from gatebook.projections.projection import Projection
from gatebook.projections.store import Store
from gatebook.projections.views import (
    SEALED,
    View,
    columns,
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


_KEY = ("day", "period", "service", "unit")
BIDS = projection.keeps(History("dassa_bids", BidStep, key=_KEY))


@projection.on(BidsAccepted)
def accepted(store: Store, event: BidsAccepted) -> None:
    for bid in event.bids:
        slot = (event.day, bid.period, bid.service)
        for earlier in store.all(BidStep, *slot, event.unit):
            if earlier.quality == bid.quality:
                store.remove(earlier)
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
                )
            )


@projection.on(BidsWithdrawn)
def withdrawn(store: Store, event: BidsWithdrawn) -> None:
    for slot in event.slots:
        store.clear(BidStep, event.day, slot.period, slot.service, event.unit)


projection.shows(
    View(
        "bids",
        "The sealed bids that stand, or stood at the gate: a row for each step.",
        SEALED,
        BIDS,
        columns(BIDS),
        order_by=[BIDS.c[name] for name in (*_KEY, "quality")],
    )
)
