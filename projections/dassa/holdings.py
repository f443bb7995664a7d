"""What each unit holds, and what it must still provide: the register, added up."""

from datetime import date

from gatebook.domain.dassa.lapses import Lapsed
from gatebook.domain.dassa.products import OPERATOR
from gatebook.domain.dassa.publication import Awarded
from gatebook.domain.dassa.recalls import TradeRecalled
from gatebook.domain.dassa.transfers import Party, Traded
from gatebook.domain.quantities import Cents, Instant, Kw
from gatebook.projections.dassa.auctions import period_start
from gatebook.projections.history import History, Row
from gatebook.projections.kinds import EXACT_MONEY, MW
from gatebook.projections.projection import Projection
from gatebook.projections.store import Store
from gatebook.projections.views import (
    PRIVATE,
    Column,
    View,
    column,
    columns,
    total,
)

projection = Projection()


class Holding(Row):
    """A unit's volume of one product at one clearing price. A recalled trade counts for nothing."""

    day: date
    period: int
    starts_at: Instant
    service: str
    quality: str
    unit: str
    organisation: str
    zone: str
    clearing_price_cents: Cents
    awarded_kw: Kw = 0
    bought_kw: Kw = 0
    sold_kw: Kw = 0
    lapsed_kw: Kw = 0


_POSITION = ("day", "period", "service", "quality", "unit")
_KEY = (*_POSITION, "clearing_price_cents")
HOLDINGS = projection.keeps(
    History(
        "dassa_holdings",
        Holding,
        key=_KEY,
        indexed=["day"],
        encoded=[["day"], ["period", "service", "quality"], ["unit", "organisation", "zone"]],
    )
)

Movement = Awarded | Traded | TradeRecalled | Lapsed
Holder = Awarded | Party | Lapsed


@projection.on(Awarded)
def awarded(store: Store, event: Awarded) -> None:
    # Nothing is held before publication, and a unit wins each product once.
    _open(store, event, event, event.price_cents).awarded_kw = event.volume_kw


@projection.on(Traded)
def traded(store: Store, event: Traded) -> None:
    _transfer(store, event, 1)


@projection.on(TradeRecalled)
def recalled(store: Store, event: TradeRecalled) -> None:
    _transfer(store, event, -1)


@projection.on(Lapsed)
def lapsed(store: Store, event: Lapsed) -> None:
    for right in event.rights:
        _holding(store, event, event, right.price_cents).lapsed_kw += right.volume_kw


def _transfer(store: Store, event: Traded | TradeRecalled, sign: int) -> None:
    for right in event.rights:
        volume_kw = sign * right.volume_kw
        _holding(store, event, event.buyer, right.price_cents).bought_kw += volume_kw
        if event.seller.unit != OPERATOR:
            _holding(store, event, event.seller, right.price_cents).sold_kw += volume_kw


def _holding(store: Store, event: Movement, holder: Holder, price_cents: int) -> Holding:
    key = (event.day, event.period, event.service, event.quality, holder.unit, price_cents)
    held = store.all(Holding, *key)
    return store.revise(held[0]) if held else _open(store, event, holder, price_cents)


def _open(store: Store, event: Movement, holder: Holder, price_cents: int) -> Holding:
    holding = Holding(
        event.day,
        event.period,
        period_start(store, event.day, event.period),
        event.service,
        event.quality,
        holder.unit,
        holder.organisation,
        holder.zone,
        price_cents,
    )
    store.add(holding)
    return holding


_PLACE = columns(
    HOLDINGS, "day", "period", "starts_at", "service", "quality", "unit", "organisation", "zone"
)
_HELD = HOLDINGS.c.awarded_kw + HOLDINGS.c.bought_kw - HOLDINGS.c.sold_kw
_OWED = _HELD - HOLDINGS.c.lapsed_kw
_PARTS = columns(HOLDINGS, "awarded_kw", "bought_kw", "sold_kw", "lapsed_kw")

projection.shows(
    View(
        "positions",
        "What each unit holds: awarded, plus bought, less sold. A lapse does not lower it.",
        PRIVATE,
        HOLDINGS,
        [
            *_PLACE,
            Column("mw", MW, total(_HELD)),
            *(Column(part.name, MW, total(part.value)) for part in _PARTS),
        ],
        group_by=[HOLDINGS.c[name] for name in (*_POSITION, "starts_at", "organisation", "zone")],
    ),
    View(
        "obligations",
        "What each unit must still provide after lapses, and the payment due if it does.",
        PRIVATE,
        HOLDINGS,
        [
            *_PLACE,
            Column("mw", MW, _OWED),
            column(HOLDINGS, "clearing_price_cents"),
            Column("payment", EXACT_MONEY, _OWED * HOLDINGS.c.clearing_price_cents),
        ],
        where=[_OWED > 0],
        order_by=[HOLDINGS.c[name] for name in _KEY],
    ),
)
