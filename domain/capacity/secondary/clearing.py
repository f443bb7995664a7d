"""A secondary auction clears at its gate, at one price, where bids and offers cross."""

from collections import Counter
from collections.abc import Iterator
from datetime import date
from typing import NamedTuple

from gatebook.domain.book import Side
from gatebook.domain.capacity.currencies import rate_for, to_euro
from gatebook.domain.capacity.messages import CapacityEvent, PublicEvent
from gatebook.domain.capacity.register import TRADE, held, register
from gatebook.domain.capacity.secondary import limits
from gatebook.domain.capacity.secondary.orders import SecondaryOrderWithdrawn, limit_kw
from gatebook.domain.capacity.secondary.products import ClearSecondaryAuction
from gatebook.domain.capacity.state import Capacity
from gatebook.domain.capacity.trades import CapacityTrade, TradeOrigin, extremes
from gatebook.domain.handlers import Handlers
from gatebook.domain.messages import Events
from gatebook.domain.names import Label, Slug
from gatebook.domain.parties import User
from gatebook.domain.quantities import Cents, Kw, fill_in_merit_order

handlers = Handlers[Capacity]()


class Tranche(NamedTuple):
    price_cents: int
    unit: str
    volume_kw: int


def cross(bids: list[Tranche], offers: list[Tranche]) -> tuple[int | None, Counter[str]]:
    """The most volume that can trade, at the lowest price that leaves no dearer bid unfilled.

    Gives the price, and what each unit takes on or, if negative, sheds. Ties share pro rata.
    """
    volume_kw = max(
        (
            min(
                sum(bid.volume_kw for bid in bids if bid.price_cents >= price_cents),
                sum(offer.volume_kw for offer in offers if offer.price_cents <= price_cents),
            )
            for price_cents in {offer.price_cents for offer in offers}
        ),
        default=0,
    )
    bought = list(_fill(sorted(bids, key=lambda each: (-each.price_cents, each.unit)), volume_kw))
    sold = list(_fill(sorted(offers), volume_kw))
    changes: Counter[str] = Counter()
    for sign, fills in ((-1, bought), (1, sold)):
        for each, filled_kw in fills:
            changes[each.unit] += sign * filled_kw
    floors = [each.price_cents for each, filled_kw in sold if filled_kw]
    floors += [each.price_cents for each, filled_kw in bought if filled_kw < each.volume_kw]
    return max(floors) if volume_kw else None, changes


def _fill(ranked: list[Tranche], volume_kw: int) -> Iterator[tuple[Tranche, int]]:
    steps = ((each.price_cents, each.volume_kw) for each in ranked)
    return zip(ranked, fill_in_merit_order(volume_kw, steps), strict=True)


class SecondarySaleMade(CapacityEvent, frozen=True):
    """The position that a sale lets its unit reach, and the days that it uses of its allowance."""

    organisation: Slug
    unit: Label
    trade: Label
    ceiling_kw: Kw
    days_above_derated: tuple[date, ...]


class SecondaryAuctionCleared(PublicEvent, frozen=True):
    """A secondary auction's price in euro, if anything traded, and its volume."""

    auction: Label
    price_cents: Cents | None
    volume_kw: Kw


@handlers.decides(ClearSecondaryAuction)
def clear(capacity: Capacity, command: ClearSecondaryAuction, sender: User) -> Events:
    name, auction = command.auction, capacity.secondary_auctions[command.auction]
    for unit in list(auction.orders):
        owner = capacity.units[unit].organisation
        if reason := capacity.suspension(owner, unit):
            yield SecondaryOrderWithdrawn(name, owner, unit, reason)
    bids, offers = (list(_tranches(capacity, name, side)) for side in (Side.BUY, Side.SELL))
    price_cents, changes = cross(bids, offers)
    for unit, volume_kw in sorted(changes.items()):
        if volume_kw and price_cents is not None:
            yield from _trade(capacity, name, unit, volume_kw, price_cents)
    yield SecondaryAuctionCleared(name, price_cents, sum((+changes).values()))


def _tranches(capacity: Capacity, name: str, side: Side) -> Iterator[Tranche]:
    """An order is cut to its unit's limit as that stands at the gate."""
    auction = capacity.secondary_auctions[name]
    for unit, order in auction.orders.items():
        if order.side is not side:
            continue
        rate_ppm, below_kw = rate_for(capacity, unit, auction.terms.rate_ppm), 0
        most_kw = limit_kw(capacity, name, unit, order)
        for step in order.steps:
            up_to_kw = min(step.up_to_kw, most_kw)
            price_cents = min(to_euro(step.price_cents, rate_ppm), auction.terms.price_cap_cents)
            if up_to_kw > below_kw:
                yield Tranche(price_cents, unit, up_to_kw - below_kw)
            below_kw = up_to_kw


def _trade(capacity: Capacity, name: str, unit: str, volume_kw: int, price_cents: int) -> Events:
    terms = capacity.secondary_auctions[name].terms
    trade = CapacityTrade(
        capacity.next_id(TRADE),
        TradeOrigin.SECONDARY,
        name,
        unit,
        capacity.account_of(unit),
        capacity.units[unit].zone,
        terms.spans,
        volume_kw,
        price_cents,
        rate_for(capacity, unit, terms.rate_ppm),
    )
    yield from register(capacity, trade)
    if volume_kw > 0:
        normal_kw = limits.ceiling_kw(capacity, terms, unit, False)
        position = held(capacity, unit)
        above = [span for span in terms.spans if extremes(position, [span])[1] > normal_kw]
        ceiling_kw = limits.ceiling_kw(capacity, terms, unit, bool(above))
        days = tuple(sorted(limits.days_of(capacity, above)))
        yield SecondarySaleMade(trade.account.organisation, unit, trade.id, ceiling_kw, days)


@handlers.applies(SecondarySaleMade)
def sale_made(capacity: Capacity, event: SecondarySaleMade) -> None:
    capacity.ceilings_kw[event.trade] = event.ceiling_kw
    days = capacity.days_above_derated.setdefault(event.unit, {})
    days |= dict.fromkeys(event.days_above_derated)


@handlers.applies(SecondaryAuctionCleared)
def cleared(capacity: Capacity, event: SecondaryAuctionCleared) -> None:
    del capacity.secondary_auctions[event.auction]
