"""Each auction is billed by itself, by the week or by the month."""

from datetime import date

from gatebook.domain.calendar import ONE_DAY, month_of
from gatebook.domain.flex.messages import MARKET, BuyerCommand, PublicEvent
from gatebook.domain.flex.scopes import remember_calls
from gatebook.domain.flex.state import Auction, Flex, FlexStage
from gatebook.domain.flex.terms import SettlementPeriod
from gatebook.domain.handlers import Handlers
from gatebook.domain.messages import Events
from gatebook.domain.names import Label
from gatebook.domain.parties import User
from gatebook.domain.shared.cycles import CycleClosed, cycle_of, cycles_over, opening, settling

handlers = Handlers[Flex]()


def open_cycles(flex: Flex, auction: Auction) -> Events:
    """A cycle runs from its first delivery day to its last."""
    is_weekly = auction.terms.settlement_period is SettlementPeriod.WEEKLY
    periods: dict[date, list[date]] = {}
    for day in auction.terms.days():
        first = day - day.weekday() * ONE_DAY if is_weekly else month_of(day)[0]
        periods.setdefault(first, []).append(day)
    for days in periods.values():
        ends_at = auction.rules.span(days[0], days[-1]).ends_at
        yield opening(
            MARKET, auction.id, (days[0], days[-1]), flex.core.seq, ends_at, auction.rules
        )


class GenerateInvoices(BuyerCommand, frozen=True):
    """Settles one's own auction now, for the week or month of this delivery day."""

    auction: Label
    day: date


@handlers.decides(GenerateInvoices)
def generate_invoices(flex: Flex, command: GenerateInvoices, sender: User) -> Events:
    auction = flex.auction_of(sender, command.auction, FlexStage.AWARDED)
    yield settling(flex.core, cycle_of(flex.core, MARKET, command.day, auction.id))


class FlexAuctionClosed(PublicEvent, frozen=True):
    """Nothing of this auction can be corrected any more, and it leaves the engine's memory."""

    auction: Label


@handlers.follows(CycleClosed)
def after_cycle_closed(flex: Flex, event: CycleClosed) -> Events:
    if event.market == MARKET and not any(
        cycles_over(flex.core, MARKET, date.min, date.max, event.scope)
    ):
        yield FlexAuctionClosed(event.scope)


@handlers.applies(FlexAuctionClosed)
def auction_closed(flex: Flex, event: FlexAuctionClosed) -> None:
    remember_calls(flex, event.auction)
    del flex.auctions[event.auction]
    flex.activations = {
        name: each
        for name, each in flex.activations.items()
        if each.activation.auction != event.auction
    }
