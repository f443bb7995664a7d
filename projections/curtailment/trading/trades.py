"""Trades as verification has left them, their volumes, and what each revision took away."""

from collections.abc import Iterable
from datetime import date
from enum import StrEnum, auto

from gatebook.domain.curtailment.resources import Relief
from gatebook.domain.curtailment.trades import TradedHalfHour
from gatebook.domain.curtailment.trading.results import CurtailmentTraded, TradeEvent
from gatebook.domain.curtailment.trading.verification import CurtailmentTradeRevised, RevisionCause
from gatebook.domain.quantities import HALF_HOUR, Cents, Instant, Kw
from gatebook.projections.curtailment.trading.days import Day
from gatebook.projections.history import History, Row
from gatebook.projections.projection import Projection
from gatebook.projections.store import Store
from gatebook.projections.views import PRIVATE, View, columns

projection = Projection()


class TradeStatus(StrEnum):
    STANDING = auto()
    SHORTENED = auto()
    CANCELLED = auto()


class OfTrade(Row):
    trade: str
    day: date
    buyer: str
    seller: str
    host: str


class Trade(OfTrade):
    """A cancelled trade keeps its last window, and has no half hours."""

    constraint: str
    relief: Relief
    buyer_resource: str
    buyer_contract: str
    seller_resource: str
    seller_contract: str
    starts_at: Instant
    ends_at: Instant
    half_hours: int
    peak_kw: Kw
    availability_price_cents: Cents
    utilisation_price_cents: Cents
    baseline_kw: Kw
    bid: str
    offer: str
    status: TradeStatus = TradeStatus.STANDING


class Volume(OfTrade):
    starts_at: Instant
    ends_at: Instant
    volume_kw: Kw


class Revision(OfTrade):
    """`update` counts the day's updates of the look-aheads, from 1."""

    starts_at: Instant
    ends_at: Instant
    volume_kw: Kw
    cause: RevisionCause
    update: int
    revised_at: Instant


TRADES = projection.keeps(
    History("curtailment_trades", Trade, key=["day", "buyer_resource"], indexed=["day", "trade"])
)
VOLUMES = projection.keeps(
    History("curtailment_trade_volumes", Volume, key=["trade"], indexed=["day", "trade"])
)
REVISIONS = projection.keeps(
    History(
        "curtailment_trade_revisions", Revision, key=["day", "update"], indexed=["day", "trade"]
    )
)


def stretches(half_hours: Iterable[TradedHalfHour]) -> list[tuple[int, int, int]]:
    """The start, end and volume of each unbroken run of half hours at one volume."""
    found: list[tuple[int, int, int]] = []
    for each in half_hours:
        joins = found and found[-1][1:] == (each.starts_at, each.volume_kw)
        starts_at = found.pop()[0] if joins else each.starts_at
        found.append((starts_at, each.starts_at + HALF_HOUR, each.volume_kw))
    return found


@projection.on(CurtailmentTraded)
def traded(store: Store, event: CurtailmentTraded) -> None:
    trade, buyer, seller = event.trade, event.trade.buyer, event.trade.seller
    store.all(Trade, trade.day, buyer.resource)
    store.add(
        Trade(
            *_heading(event),
            trade.constraint,
            trade.relief,
            buyer.resource,
            buyer.contract,
            seller.resource,
            seller.contract,
            *_extent(trade.half_hours),
            trade.availability_price_cents,
            trade.utilisation_price_cents,
            trade.baseline_kw,
            event.bid,
            event.offer,
        )
    )
    _add_volumes(store, event)


@projection.on(CurtailmentTradeRevised)
def revised(store: Store, event: CurtailmentTradeRevised) -> None:
    trade = event.trade
    own = store.all(Trade, trade.day, trade.buyer.resource)
    row = store.revise(next(each for each in own if each.trade == trade.id))
    if trade.half_hours:
        row.status = TradeStatus.SHORTENED
        row.starts_at, row.ends_at, row.half_hours, row.peak_kw = _extent(trade.half_hours)
    else:
        row.status, row.half_hours, row.peak_kw = TradeStatus.CANCELLED, 0, 0
    store.clear(Volume, trade.id)
    _add_volumes(store, event)
    update = store.one(Day, trade.day).updates
    store.all(Revision, trade.day, update)
    for stretch in stretches(event.cancelled):
        store.add(Revision(*_heading(event), *stretch, event.cause, update, store.at))


def _heading(event: TradeEvent) -> tuple[str, date, str, str, str]:
    trade = event.trade
    return trade.id, trade.day, trade.buyer.organisation, trade.seller.organisation, event.host


def _extent(half_hours: tuple[TradedHalfHour, ...]) -> tuple[int, int, int, int]:
    peak_kw = max(each.volume_kw for each in half_hours)
    return half_hours[0].starts_at, half_hours[-1].starts_at + HALF_HOUR, len(half_hours), peak_kw


def _add_volumes(store: Store, event: TradeEvent) -> None:
    heading = _heading(event)
    for stretch in stretches(event.trade.half_hours):
        store.add(Volume(*heading, *stretch))


projection.shows(
    *(
        View(
            history.table.name,
            summary,
            PRIVATE,
            history,
            columns(history),
            owners=("buyer", "seller", "host"),
        )
        for history, summary in (
            (TRADES, "Each trade, with its sides, its prices and what is left of its window."),
            (VOLUMES, "The volumes that stand, for each run of a trade's half hours."),
            (REVISIONS, "The half hours that verification took from each trade, and why."),
        )
    )
)
