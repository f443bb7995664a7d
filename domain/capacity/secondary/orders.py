"""Sealed bids and offers in a secondary auction."""

from collections.abc import Iterator
from datetime import date
from itertools import pairwise

from gatebook.domain.book import Side
from gatebook.domain.calendar import days_from
from gatebook.domain.capacity.currencies import from_euro, rate_for
from gatebook.domain.capacity.messages import CapacityEvent, ParticipantCommand, RegulatorCommand
from gatebook.domain.capacity.rules import year_of
from gatebook.domain.capacity.secondary import limits
from gatebook.domain.capacity.secondary.terms import LegitimateReason, SecondaryOrder
from gatebook.domain.capacity.state import Capacity, SecondaryAuction
from gatebook.domain.handlers import Handlers
from gatebook.domain.messages import Events
from gatebook.domain.names import Label, Prose, Slug
from gatebook.domain.parties import User
from gatebook.domain.quantities import MONEY, MW
from gatebook.domain.refusals import Ground
from gatebook.domain.stages import check_gate, look_up
from gatebook.domain.working_days import add_working_days

handlers = Handlers[Capacity]()

BAD_SECONDARY_ORDER = Ground("bad_secondary_order", "The order of {unit} breaks a rule: {rule}.")

OWNER_ASKED = "Its owner asked."


class SubmitSecondaryOrder(ParticipantCommand, frozen=True):
    """Makes or replaces a unit's one order in a secondary auction."""

    auction: Label
    unit: Label
    order: SecondaryOrder


class SecondaryOrderAccepted(CapacityEvent, frozen=True):
    """This is now the unit's order."""

    auction: Label
    organisation: Slug
    unit: Label
    order: SecondaryOrder


def _open_auction(capacity: Capacity, name: str) -> SecondaryAuction:
    auction = look_up("coming secondary auction", capacity.secondary_auctions, name)
    check_gate(f"auction {name}", capacity.core.now, auction.terms.gate_at, auction.terms.opens_at)
    return auction


@handlers.decides(SubmitSecondaryOrder)
def submit_order(capacity: Capacity, command: SubmitSecondaryOrder, sender: User) -> Events:
    name, unit = command.auction, command.unit
    _open_auction(capacity, name)
    owner = capacity.unit_of(sender, unit).organisation
    capacity.check_in_good_standing(owner, unit)
    for rule in _broken_rules(capacity, name, unit, command.order):
        raise BAD_SECONDARY_ORDER(unit=unit, rule=rule)
    yield SecondaryOrderAccepted(name, owner, unit, command.order)


def _broken_rules(
    capacity: Capacity, auction: str, unit: str, order: SecondaryOrder
) -> Iterator[str]:
    rules, terms, steps = capacity.rules, capacity.secondary_auctions[auction].terms, order.steps
    cap_cents = from_euro(terms.price_cap_cents, rate_for(capacity, unit, terms.rate_ppm))
    if not 1 <= len(steps) <= rules.most_steps:
        yield f"it needs 1 to {rules.most_steps} steps"
    ends_kw = (0, *(step.up_to_kw for step in steps))
    if any(lower >= upper for lower, upper in pairwise(ends_kw)):
        yield "volume must rise with each step"
    prices = [step.price_cents for step in steps]
    if prices != sorted(prices, reverse=order.side is Side.BUY):
        yield "an offer's prices must not fall, and a bid's must not rise"
    if min(prices) < 0 or max(prices) > cap_cents:
        yield f"prices run from 0 to the cap of {MONEY.text(cap_cents)}"
    if order.side is Side.BUY:
        yield from _unfit_reason(capacity, auction, unit, order)
    elif order.reason:
        yield "only a buyer gives a reason"
    elif not all(map(capacity.units[unit].qualification_on, (terms.first_day, terms.last_day))):
        yield "it is not qualified for those days"
    elif (
        order.above_derated
        and limits.days_above_derated(capacity, auction, unit) > rules.above_derated_days
    ):
        yield f"it can trade above its de-rated capacity on {rules.above_derated_days} days a year"
    if order.volume_kw > (most_kw := limit_kw(capacity, auction, unit, order)):
        yield f"its limit as a {order.side}er of commissioned capacity is {MW.text(most_kw)} MW"


def limit_kw(capacity: Capacity, auction: str, unit: str, order: SecondaryOrder) -> int:
    if order.side is Side.BUY:
        return limits.buyer_limit_kw(capacity, auction, unit, order)
    return limits.seller_limit_kw(capacity, auction, unit, order.above_derated)


def _unfit_reason(
    capacity: Capacity, auction: str, unit: str, order: SecondaryOrder
) -> Iterator[str]:
    rules, terms = capacity.rules, capacity.secondary_auctions[auction].terms
    result = capacity.units[unit].latest_qualification(year_of(terms.last_day))
    first, last = capacity.permits.get(unit, (date.max, date.min))
    traded_on = rules.day_at(terms.gate_at)
    earliest = add_working_days(traded_on, rules.unwinding_days, rules.holiday_regions)
    if order.above_derated:
        yield "only a seller trades above its de-rated capacity"
    match order.reason:
        case None:
            yield "a buyer must declare a legitimate reason"
        case LegitimateReason.VARIABLE_OUTPUT if not (result and result.variable):
            yield "only a variable unit can give variable output as its reason"
        case LegitimateReason.REGULATOR_APPROVED if (
            terms.first_day < first or last < terms.last_day
        ):
            yield "the regulator has not approved a trade for those days"
        case LegitimateReason.UNWINDING if terms.first_day < earliest:
            yield f"unwinding needs {rules.unwinding_days} working days from the gate to delivery"


@handlers.applies(SecondaryOrderAccepted)
def order_accepted(capacity: Capacity, event: SecondaryOrderAccepted) -> None:
    capacity.secondary_auctions[event.auction].orders[event.unit] = event.order


class WithdrawSecondaryOrder(ParticipantCommand, frozen=True):
    """Takes back a unit's order before the gate."""

    auction: Label
    unit: Label


class SecondaryOrderWithdrawn(CapacityEvent, frozen=True):
    """The unit has no order."""

    auction: Label
    organisation: Slug
    unit: Label
    reason: Prose


@handlers.decides(WithdrawSecondaryOrder)
def withdraw_order(capacity: Capacity, command: WithdrawSecondaryOrder, sender: User) -> Events:
    auction = _open_auction(capacity, command.auction)
    owner = capacity.unit_of(sender, command.unit).organisation
    look_up("order of", auction.orders, command.unit)
    yield SecondaryOrderWithdrawn(command.auction, owner, command.unit, OWNER_ASKED)


@handlers.applies(SecondaryOrderWithdrawn)
def order_withdrawn(capacity: Capacity, event: SecondaryOrderWithdrawn) -> None:
    del capacity.secondary_auctions[event.auction].orders[event.unit]


class PermitSecondaryTrade(RegulatorCommand, frozen=True):
    """Lets a unit shed obligation on these days for an unusual cause. It replaces any earlier."""

    unit: Label
    first_day: date
    last_day: date
    reason: Prose


class SecondaryTradePermitted(CapacityEvent, frozen=True):
    """A unit may give the regulator's approval as its reason on these days."""

    organisation: Slug
    unit: Label
    first_day: date
    last_day: date
    reason: Prose


@handlers.decides(PermitSecondaryTrade)
def permit(capacity: Capacity, command: PermitSecondaryTrade, sender: User) -> Events:
    owner = capacity.unit_of(sender, command.unit).organisation
    days = days_from(command.first_day, command.last_day)
    yield SecondaryTradePermitted(owner, command.unit, days[0], days[-1], command.reason)


@handlers.applies(SecondaryTradePermitted)
def permitted(capacity: Capacity, event: SecondaryTradePermitted) -> None:
    capacity.permits[event.unit] = event.first_day, event.last_day
