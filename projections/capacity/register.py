"""The capacity market's lines in the register: one for each span of a trade or a termination."""

from collections.abc import Iterable

from gatebook.domain.calendar import Span
from gatebook.domain.capacity.messages import MARKET
from gatebook.domain.capacity.projects.security import ProjectActivated
from gatebook.domain.capacity.register import CapacityTradeRegistered, CapacityTradeTerminated
from gatebook.domain.capacity.rules import CapacityRules
from gatebook.domain.capacity.settlement.payments import SERVICE
from gatebook.domain.capacity.trades import TradeOrigin
from gatebook.domain.quantities import Cents
from gatebook.projections.capacity.rules import local
from gatebook.projections.history import History, Row
from gatebook.projections.projection import Projection
from gatebook.projections.shared import register
from gatebook.projections.shared.register import Line, LineStatus, Movement
from gatebook.projections.store import Store

projection = Projection()


class TradeTerms(Row):
    """What a termination's line repeats from its trade."""

    trade: str
    unit: str
    organisation: str
    zone: str
    price_cents: Cents


projection.keeps(History("capacity_register_terms", TradeTerms, key=["trade"]))
register.index_rare("market", MARKET)


@projection.on(CapacityTradeRegistered)
def registered(store: Store, event: CapacityTradeRegistered) -> None:
    trade = event.trade
    terms = TradeTerms(trade.id, trade.unit, event.organisation, trade.zone, trade.price_cents)
    store.add(terms)
    side = Movement.SELL if trade.volume_kw > 0 else Movement.BUY
    kind = Movement.AWARD if trade.origin is TradeOrigin.PRIMARY else side
    _enter(store, kind, terms, trade.spans, trade.volume_kw, bool(trade.project))


@projection.on(ProjectActivated)
def activated(store: Store, event: ProjectActivated) -> None:
    for trade in event.trades:
        register.activate(store, MARKET, trade)


@projection.on(CapacityTradeTerminated)
def terminated(store: Store, event: CapacityTradeTerminated) -> None:
    """It has the status of its trade, so that the lines of either status add up."""
    terms, pending = (
        store.one(TradeTerms, event.trade),
        register.pending(store, MARKET, event.trade),
    )
    _enter(store, Movement.TERMINATION, terms, event.spans, -event.volume_kw, bool(pending))


def _enter(
    store: Store,
    kind: Movement,
    terms: TradeTerms,
    spans: Iterable[Span],
    volume_kw: int,
    pending: bool,
) -> None:
    calendar = CapacityRules(time_zone=local(store).time_zone)
    for span in spans:
        line = Line(
            known_at=store.at,
            kind=kind,
            day=calendar.day_at(span.starts_at),
            period=None,
            starts_at=span.starts_at,
            service=SERVICE,
            quality="",
            unit=terms.unit,
            organisation=terms.organisation,
            zone=terms.zone,
            volume_kw=volume_kw,
            clearing_price_cents=terms.price_cents,
            trade=terms.trade,
            trade_price_cents=None,
            market=MARKET,
            ends_at=span.ends_at,
            status=LineStatus.PENDING if pending else LineStatus.ACTIVE,
        )
        register.enter(store, line)
