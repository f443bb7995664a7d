"""Each trade in the register as it stands, and what has been terminated of it."""

from enum import StrEnum, auto

from gatebook.domain.capacity.projects.commissioning import CapacityDelivered
from gatebook.domain.capacity.projects.security import ProjectActivated
from gatebook.domain.capacity.register import CapacityTradeRegistered, CapacityTradeTerminated
from gatebook.domain.capacity.trades import TradeOrigin
from gatebook.domain.parties import Currency
from gatebook.domain.quantities import Cents, Instant, Kw, Ppm
from gatebook.projections.history import History, Row
from gatebook.projections.projection import Projection
from gatebook.projections.store import Store
from gatebook.projections.views import PRIVATE, View, columns, entry_column

projection = Projection()


class TradeStatus(StrEnum):
    PENDING = auto()
    ACTIVE = auto()
    TERMINATED = auto()


class Trade(Row):
    """`volume_kw` is what is left of `traded_kw`, from `starts_at` to `ends_at`."""

    trade: str
    origin: TradeOrigin
    auction: str
    project: str
    unit: str
    organisation: str
    zone: str
    starts_at: Instant
    ends_at: Instant
    traded_kw: Kw
    volume_kw: Kw
    commissioned_kw: Kw
    price_cents: Cents
    currency: Currency
    rate_ppm: Ppm
    status: TradeStatus


class Termination(Row):
    at: Instant
    trade: str
    unit: str
    organisation: str
    starts_at: Instant
    ends_at: Instant
    volume_kw: Kw
    reason: str


TRADES = projection.keeps(
    History("capacity_trades", Trade, key=["trade"], indexed=["organisation", "unit"])
)
TERMINATIONS = projection.keeps(History("capacity_terminations", Termination))


@projection.on(CapacityTradeRegistered)
def registered(store: Store, event: CapacityTradeRegistered) -> None:
    trade = event.trade
    row = Trade(
        trade.id,
        trade.origin,
        trade.auction,
        trade.project,
        trade.unit,
        event.organisation,
        trade.zone,
        trade.spans[0].starts_at,
        trade.spans[-1].ends_at,
        trade.volume_kw,
        trade.volume_kw,
        0 if trade.project else trade.volume_kw,
        trade.price_cents,
        trade.account.currency,
        trade.rate_ppm,
        TradeStatus.PENDING if trade.project else TradeStatus.ACTIVE,
    )
    store.add(row)


@projection.on(ProjectActivated)
def activated(store: Store, event: ProjectActivated) -> None:
    for trade in event.trades:
        store.revise(store.one(Trade, trade)).status = TradeStatus.ACTIVE


@projection.on(CapacityDelivered)
def delivered(store: Store, event: CapacityDelivered) -> None:
    store.revise(store.one(Trade, event.trade)).commissioned_kw = event.volume_kw


@projection.on(CapacityTradeTerminated)
def terminated(store: Store, event: CapacityTradeTerminated) -> None:
    """A trade that loses only some volume, or its first year, keeps its status."""
    row, left = store.revise(store.one(Trade, event.trade)), event.remainder
    if left is None or left.spans[-1].ends_at < row.ends_at:
        row.status = TradeStatus.TERMINATED
    if left is None:
        row.volume_kw = row.commissioned_kw = 0
    else:
        row.starts_at, row.ends_at = left.spans[0].starts_at, left.spans[-1].ends_at
        row.volume_kw = left.volume_kw
    whose = (event.trade, event.unit, event.organisation)
    span = (event.spans[0].starts_at, event.spans[-1].ends_at)
    store.add(Termination(store.at, *whose, *span, event.volume_kw, event.reason))


projection.shows(
    View(
        "capacity_trades",
        "The Capacity & Trade Register: each trade, its status, and how much is commissioned.",
        PRIVATE,
        TRADES,
        [entry_column(TRADES), *columns(TRADES)],
    ),
    View(
        "capacity_terminations",
        "Each part of a capacity trade that was terminated, and why.",
        PRIVATE,
        TERMINATIONS,
        [entry_column(TERMINATIONS), *columns(TERMINATIONS)],
    ),
)
