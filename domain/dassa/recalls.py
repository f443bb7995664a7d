"""Recalling a mistaken trade. The trade stays in the log, and a new event reverses it."""

from datetime import date

from gatebook.domain.dassa.books import transfer
from gatebook.domain.dassa.checks import check_qualified
from gatebook.domain.dassa.cover import cancel_uncovered
from gatebook.domain.dassa.messages import DassaCommand, DassaEvent, PublicEvent
from gatebook.domain.dassa.products import OPERATOR, Product
from gatebook.domain.dassa.state import Dassa, gate_closed
from gatebook.domain.dassa.trades import use_new_room
from gatebook.domain.dassa.transfers import Party, Right, Traded
from gatebook.domain.handlers import Handlers
from gatebook.domain.messages import PUBLIC, Event, Events
from gatebook.domain.names import Label, OptionalLabel, Prose
from gatebook.domain.parties import User
from gatebook.domain.quantities import Kw
from gatebook.domain.refusals import Ground

handlers = Handlers[Dassa]()

UNKNOWN_TRADE = Ground("unknown_trade", "No trade {trade} stands on a day that is not over.")
PASSED_ON = Ground("passed_on", "{unit} has since sold or lapsed what it bought in {trade}.")


class RecallTrade(DassaCommand, frozen=True):
    """Reverses a trade, until an hour before delivery. Its orders do not return to the book."""

    trade: Label
    reason: Prose


class RecallReported(PublicEvent, frozen=True):
    """A recall as the public feed shows it."""

    trade: Label


class TradeRecalled(DassaEvent, frozen=True):
    """The obligation and its right to payment went back from the buyer to the seller."""

    trade: Label
    day: date
    period: int
    service: Label
    quality: OptionalLabel
    volume_kw: Kw
    buyer: Party
    seller: Party
    rights: tuple[Right, ...]
    reason: Prose

    def disclosures(self) -> tuple[tuple[str, Event], ...]:
        if self.buyer.organisation == self.seller.organisation:
            return ((self.buyer.organisation, self),)
        return (
            (self.buyer.organisation, self),
            (self.seller.organisation, self),
            (PUBLIC, RecallReported(self.trade)),
        )


@handlers.decides(RecallTrade)
def recall_trade(dassa: Dassa, command: RecallTrade, sender: User) -> Events:
    trade = dassa.books.standing_trade(command.trade)
    if trade is None:
        raise UNKNOWN_TRADE(trade=command.trade)
    product = dassa.products[trade.day, trade.period, trade.service, trade.quality]
    if dassa.core.now >= product.period.lapse_closes_at:
        raise gate_closed(product, "recalling", product.period.lapse_closes_at)
    _check_reversible(dassa, product, trade)
    buyer, seller = trade.buyer.without_order(), trade.seller.without_order()
    yield TradeRecalled(
        trade.trade, *product.key, trade.volume_kw, buyer, seller, trade.rights, command.reason
    )
    for party in (buyer, seller):
        if party.unit != OPERATOR:
            yield from cancel_uncovered(dassa, dassa.core.parties.units[party.unit])
    yield from use_new_room(dassa, product)


def _check_reversible(dassa: Dassa, product: Product, trade: Traded) -> None:
    """Open orders give way to a recall. What the two units hold does not."""
    held = product.positions[trade.buyer.unit].rights
    if any(held.get(right.price_cents, 0) < right.volume_kw for right in trade.rights):
        raise PASSED_ON(unit=trade.buyer.unit, trade=trade.trade)
    seller = trade.seller.unit
    if seller != OPERATOR:
        for name, quality in product.covers.items():
            positions = (each.positions.get(seller) for each in product.sharing[name])
            total_kw = trade.volume_kw + sum(each.held_kw for each in positions if each)
            check_qualified(dassa, seller, product.rules.service(name), quality, total_kw)


@handlers.applies(TradeRecalled)
def trade_recalled(dassa: Dassa, event: TradeRecalled) -> None:
    product = dassa.products[event.day, event.period, event.service, event.quality]
    transfer(product, event.buyer, event.seller, event.volume_kw, event.rights)
    product.positions[event.buyer.unit].purchases -= 1
    dassa.books.forget_trade(event.day, event.trade)
