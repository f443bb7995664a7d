"""Bids and offers. They are sealed, and can be replaced or withdrawn until the deadline."""

from datetime import date
from enum import StrEnum, auto

from gatebook.domain.curtailment.messages import CurtailmentEvent, ParticipantCommand
from gatebook.domain.curtailment.onboarding.eligibility import ResourceRemoved
from gatebook.domain.curtailment.state import Curtailment
from gatebook.domain.curtailment.trading.book import CurtailmentOrder
from gatebook.domain.curtailment.trading.contradictions import fits
from gatebook.domain.curtailment.trading.lists import MarketSide, half_hours
from gatebook.domain.curtailment.trading.state import ListedDay
from gatebook.domain.handlers import Handlers
from gatebook.domain.messages import Events
from gatebook.domain.names import Label, Slug
from gatebook.domain.parties import User
from gatebook.domain.quantities import MONEY, MW, Cents, Instant, Kw
from gatebook.domain.refusals import Ground
from gatebook.domain.shared.units import VOLUME_NOT_POSITIVE
from gatebook.domain.stages import UNKNOWN, check_count, check_gate

handlers = Handlers[Curtailment]()

BAD_ORDER = Ground("bad_curtailment_order", "This order cannot be taken: {problem}.")

ORDERS_A_RESOURCE = 50
"""One for each half hour of the longest day."""


class SubmitCurtailmentBid(ParticipantCommand, frozen=True):
    """Bids for another to be curtailed in this resource's place, at these prices or lower."""

    resource: Label
    starts_at: Instant
    ends_at: Instant
    volume_kw: Kw
    availability_price_cents: Cents
    utilisation_price_cents: Cents
    replaces: Label | None = None


class SubmitCurtailmentOffer(ParticipantCommand, frozen=True):
    """Offers to take a buyer's place. The baseline is the resource's own forecast of net export."""

    resource: Label
    starts_at: Instant
    ends_at: Instant
    volume_kw: Kw
    availability_price_cents: Cents
    utilisation_price_cents: Cents
    baseline_kw: Kw
    replaces: Label | None = None


class WithdrawCurtailmentOrder(ParticipantCommand, frozen=True):
    """Takes back a bid or an offer before the deadline."""

    order: Label


class CurtailmentOrderAccepted(CurtailmentEvent, frozen=True):
    """This bid or offer will be matched at the deadline."""

    organisation: Slug
    day: date
    order: CurtailmentOrder


class OrderRemoval(StrEnum):
    WITHDRAWN = auto()
    REPLACED = auto()
    SUSPENDED = auto()
    NOT_QUALIFIED = auto()
    NOT_LISTED = auto()


class CurtailmentOrdersRemoved(CurtailmentEvent, frozen=True):
    """These orders of one resource will not be matched."""

    organisation: Slug
    day: date
    resource: Label
    orders: tuple[Label, ...]
    reason: OrderRemoval


@handlers.decides(SubmitCurtailmentBid)
def submit_bid(market: Curtailment, command: SubmitCurtailmentBid, sender: User) -> Events:
    return _submit(market, command, sender, MarketSide.BUY, 0)


@handlers.decides(SubmitCurtailmentOffer)
def submit_offer(market: Curtailment, command: SubmitCurtailmentOffer, sender: User) -> Events:
    return _submit(market, command, sender, MarketSide.SELL, command.baseline_kw)


def _submit(
    market: Curtailment,
    command: SubmitCurtailmentBid | SubmitCurtailmentOffer,
    sender: User,
    side: MarketSide,
    baseline_kw: int,
) -> Events:
    owner, day = sender.organisation, market.rulebook.day_of(command.starts_at)
    market.core.parties.check_not_suspended(owner)
    resource = market.resources.get(command.resource)
    if not resource or resource.organisation != owner:
        raise UNKNOWN(kind="qualified resource of yours named", name=command.resource)
    listed = market.trading.on(day)
    check_gate(f"orders for {day}", market.core.now, listed.deadline_at)
    order = CurtailmentOrder(
        f"CO-{market.core.seq}",
        owner,
        resource.id,
        side,
        command.starts_at,
        command.ends_at,
        command.volume_kw,
        command.availability_price_cents,
        command.utilisation_price_cents,
        baseline_kw,
    )
    _check_terms(market, day, order)
    placed = listed.placed.get(resource.id, [])
    if command.replaces and command.replaces not in placed:
        raise UNKNOWN(kind=f"order of {resource.id} for {day} named", name=command.replaces)
    others = [listed.orders[name] for name in placed if name != command.replaces]
    check_count("orders for a resource in a day", len(others) + 1, ORDERS_A_RESOURCE)
    for other in others:
        overlaps = other.starts_at < order.ends_at and order.starts_at < other.ends_at
        if overlaps and other.baseline_kw != baseline_kw:
            raise BAD_ORDER(problem=f"it overlaps {other.id}, which has another baseline")
    if command.replaces:
        replaced = (command.replaces,)
        yield CurtailmentOrdersRemoved(owner, day, resource.id, replaced, OrderRemoval.REPLACED)
    yield CurtailmentOrderAccepted(owner, day, order)


def _check_terms(market: Curtailment, day: date, order: CurtailmentOrder) -> None:
    lists = market.trading.on(day).lists
    cap_cents = market.rulebook.on(day).price_cap_cents
    if order.volume_kw <= 0:
        raise VOLUME_NOT_POSITIVE(mw=MW.text(order.volume_kw))
    if not fits(lists.span, order.starts_at, order.ends_at):
        raise BAD_ORDER(problem=f"its window must be whole half hours of {day}")
    for price_cents in (order.availability_price_cents, order.utilisation_price_cents):
        if not 0 <= price_cents <= cap_cents:
            price, cap = MONEY.text(price_cents), MONEY.text(cap_cents)
            raise BAD_ORDER(problem=f"a price must be from 0 to {cap}, not {price}")
    most_kw = _most_kw(market, market.trading.on(day), order)
    if not most_kw:
        raise BAD_ORDER(problem=f"{order.resource} has nothing to {order.side} in this window")
    if order.volume_kw > most_kw:
        most = f"{MW.text(most_kw)} MW at most"
        raise BAD_ORDER(problem=f"{order.resource} can {order.side} {most} in this window")
    if abs(order.baseline_kw) > (installed_kw := market.resources[order.resource].installed_kw):
        installed = f"its installed capacity of {MW.text(installed_kw)} MW"
        raise BAD_ORDER(problem=f"the baseline of {order.resource} is beyond {installed}")


def _most_kw(market: Curtailment, listed: ListedDay, order: CurtailmentOrder) -> int:
    lists = listed.lists
    if lists.side_of(order.resource) is not order.side:
        return 0
    window = half_hours(lists.span.starts_at, order.starts_at, order.ends_at)
    return max(lists.overall_maxima(market.resources[order.resource])[window.start : window.stop])


@handlers.applies(CurtailmentOrderAccepted)
def order_accepted(market: Curtailment, event: CurtailmentOrderAccepted) -> None:
    listed, order = market.trading.days[event.day], event.order
    listed.orders[order.id] = order
    listed.placed.setdefault(order.resource, []).append(order.id)


@handlers.decides(WithdrawCurtailmentOrder)
def withdraw(market: Curtailment, command: WithdrawCurtailmentOrder, sender: User) -> Events:
    for day, listed in market.trading.days.items():
        order = listed.orders.get(command.order)
        if order and order.organisation == sender.organisation:
            check_gate(f"orders for {day}", market.core.now, listed.deadline_at)
            yield CurtailmentOrdersRemoved(
                order.organisation, day, order.resource, (order.id,), OrderRemoval.WITHDRAWN
            )
            return
    raise UNKNOWN(kind="open order of yours named", name=command.order)


@handlers.applies(CurtailmentOrdersRemoved)
def orders_removed(market: Curtailment, event: CurtailmentOrdersRemoved) -> None:
    listed = market.trading.days[event.day]
    for name in event.orders:
        del listed.orders[name]
        listed.placed[event.resource].remove(name)
    if not listed.placed[event.resource]:
        del listed.placed[event.resource]


def drop_orders(market: Curtailment, day: date, resource: str, reason: OrderRemoval) -> Events:
    listed = market.trading.days[day]
    if names := tuple(listed.placed.get(resource, ())):
        owner = listed.orders[names[0]].organisation
        yield CurtailmentOrdersRemoved(owner, day, resource, names, reason)


@handlers.follows(ResourceRemoved)
def resource_removed(market: Curtailment, event: ResourceRemoved) -> Events:
    """A suspension removes all of an organisation's resources."""
    suspended = market.core.parties.organisation(event.organisation).suspension
    reason = OrderRemoval.SUSPENDED if suspended else OrderRemoval.NOT_QUALIFIED
    for day in market.trading.open_days:
        yield from drop_orders(market, day, event.resource, reason)
