"""The capacity market's notices of secondary trade."""

from gatebook.domain.capacity.register import CapacityTradeRegistered
from gatebook.domain.capacity.secondary import clearing, interim, orders, products
from gatebook.domain.capacity.trades import TradeOrigin
from gatebook.domain.messages import PUBLIC, Role
from gatebook.domain.quantities import MW
from gatebook.projections.capacity.rules import local
from gatebook.projections.projection import Projection
from gatebook.projections.shared.notices import Reach, Topic
from gatebook.projections.shared.phrases import (
    amount_text,
    day_text,
)
from gatebook.projections.store import Store

projection = Projection()

PRODUCT = Topic("capacity_product", "/capacity/products", Reach.MAIL)
CALENDAR = Topic("capacity_secondary", "/capacity/secondary", Reach.CONSOLE)
TRADING = Topic("capacity_secondary", "/capacity/secondary", Reach.MAIL)
OUTAGE = Topic("capacity_outage", "/capacity/outages", Reach.MAIL)


def _page(auction: str) -> str:
    return f"{CALENDAR.link}/{auction}"


def _at_price(volume_kw: int, price_cents: int) -> str:
    return f"{MW.text(abs(volume_kw))} MW at {amount_text(price_cents, 'EUR')} per MW per year"


@projection.on(products.ProductProposed)
def proposed(store: Store, event: products.ProductProposed) -> None:
    subject = f"Product type {event.product.name} waits for a decision"
    PRODUCT.tell_desk(store, Role.REGULATOR, subject, "Approve or refuse it, with its price cap.")


@projection.on(products.ProductDecided)
def decided(store: Store, event: products.ProductDecided) -> None:
    outcome = "approved" if event.approved else "refused"
    subject = f"Product type {event.product.name} is {outcome}"
    PRODUCT.tell(store, PUBLIC, subject, "Auctions that are on the calendar keep their terms.")


@projection.on(products.SecondaryAuctionScheduled)
def scheduled(store: Store, event: products.SecondaryAuctionScheduled) -> None:
    terms, subject = event.terms, f"Secondary auction {event.auction} is on the calendar"
    body = (
        f"It is for {terms.product}, {day_text(terms.first_day)} to {day_text(terms.last_day)}. "
        f"It takes orders {local(store).span(terms.opens_at, terms.gate_at)}."
    )
    CALENDAR.tell(store, PUBLIC, subject, body, _page(event.auction))


@projection.on(products.SecondaryAuctionCancelled)
def cancelled(store: Store, event: products.SecondaryAuctionCancelled) -> None:
    subject = f"Secondary auction {event.auction} is cancelled"
    body = f"Its orders no longer count.\nReason: {event.reason}"
    TRADING.tell(store, PUBLIC, subject, body, _page(event.auction))


@projection.on(clearing.SecondaryAuctionCleared)
def cleared(store: Store, event: clearing.SecondaryAuctionCleared) -> None:
    price_cents, subject = event.price_cents, f"Secondary auction {event.auction} has cleared"
    traded = "nothing" if price_cents is None else _at_price(event.volume_kw, price_cents)
    CALENDAR.tell(store, PUBLIC, subject, f"It traded {traded}.", _page(event.auction))


@projection.on(orders.SecondaryOrderWithdrawn)
def withdrawn(store: Store, event: orders.SecondaryOrderWithdrawn) -> None:
    if event.reason != orders.OWNER_ASKED:
        subject = f"The order of {event.unit} in {event.auction} is withdrawn"
        body = f"The unit may not trade.\nReason: {event.reason}"
        TRADING.tell(store, event.organisation, subject, body, _page(event.auction))


@projection.on(orders.SecondaryTradePermitted)
def permitted(store: Store, event: orders.SecondaryTradePermitted) -> None:
    days = f"{day_text(event.first_day)} to {day_text(event.last_day)}"
    subject = f"The regulator lets {event.unit} shed obligation"
    TRADING.tell(store, event.organisation, subject, f"From {days}.\nReason: {event.reason}")


@projection.on(CapacityTradeRegistered)
def traded(store: Store, event: CapacityTradeRegistered) -> None:
    trade, verb = event.trade, "takes on" if event.trade.volume_kw > 0 else "sheds"
    line = f"{trade.id}: {trade.unit} {verb} {_at_price(trade.volume_kw, trade.price_cents)}."
    if trade.origin is TradeOrigin.SECONDARY:
        TRADING.tell_line(store, event.organisation, f"You traded in {trade.auction}", line)
    elif trade.origin is TradeOrigin.INTERIM:
        OUTAGE.tell(store, event.organisation, f"The outage of {trade.unit} is covered", line)
    elif trade.origin is TradeOrigin.REVERSAL:
        subject = f"{trade.unit} no longer holds an award that it had shed"
        TRADING.tell_line(store, event.organisation, subject, line)


@projection.on(interim.InterimTradeNotified)
def notified(store: Store, event: interim.InterimTradeNotified) -> None:
    subject = f"The interim notice for {event.unit} holds from {day_text(event.from_day)}"
    body = f"It then sheds up to {MW.text(event.volume_kw)} MW during planned outages."
    OUTAGE.tell(store, event.organisation, subject, body)


@projection.on(interim.OutagePlanned)
def outage_planned(store: Store, event: interim.OutagePlanned) -> None:
    body = f"It is {local(store).span(event.span.starts_at, event.span.ends_at)}."
    OUTAGE.tell(store, event.organisation, f"An outage of {event.unit} is recorded", body)


@projection.on(interim.OutageCancelled)
def outage_cancelled(store: Store, event: interim.OutageCancelled) -> None:
    body = f"It was to start at {local(store).time(event.span.starts_at)}."
    OUTAGE.tell(store, event.organisation, f"An outage of {event.unit} is cancelled", body)
