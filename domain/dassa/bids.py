"""Sealed bids, which can be replaced or withdrawn until the gate."""

from collections.abc import Iterable
from datetime import date
from enum import StrEnum, auto

from msgspec.structs import replace

from gatebook.domain.dassa.checks import check_price, check_qualified, check_volume_step
from gatebook.domain.dassa.lots import Bid, spans
from gatebook.domain.dassa.messages import DassaEvent, ParticipantCommand
from gatebook.domain.dassa.rules import Rules
from gatebook.domain.dassa.state import Dassa, Day, Stage
from gatebook.domain.handlers import Handlers
from gatebook.domain.messages import Events, Value
from gatebook.domain.names import Label, OptionalLabel, Slug
from gatebook.domain.parties import User
from gatebook.domain.quantities import MW
from gatebook.domain.refusals import Ground, RefusedError
from gatebook.domain.shared.units import check_not_negative

handlers = Handlers[Dassa]()

BAD_BID = Ground("bad_bid", "The bid for {service} in period {period} {problem}.")
NO_BIDS = Ground("no_bids", "There are no such bids of {unit} for {day}.")
AUCTION_ABANDONED = Ground("auction_abandoned", "The auction for {day} was abandoned.")

Standing = dict[tuple[str, int], dict[str, tuple[Bid, ...]]]


class SubmitBids(ParticipantCommand, frozen=True):
    """Enters a unit's bids, all or none. Each replaces any for its service, period and quality."""

    independent = True
    day: date
    unit: Label
    bids: tuple[Bid, ...]


class BidsAccepted(DassaEvent, frozen=True):
    """These bids stand, each in place of any before it."""

    day: date
    unit: Label
    organisation: Slug
    bids: tuple[Bid, ...]


@handlers.decides(SubmitBids)
def submit_bids(dassa: Dassa, command: SubmitBids, sender: User) -> Events:
    unit = dassa.core.parties.unit_of(sender, command.unit)
    dassa.core.parties.check_in_good_standing(unit)
    day = _bidding_day(dassa, command.day)
    if not command.bids:
        raise NO_BIDS(unit=unit.id, day=command.day)
    accepted: dict[tuple[str, int, str], Bid] = {}
    together: dict[tuple[str, int], tuple[Bid, ...]] = {}
    for given in command.bids:
        day.calendar.check_period(given.period)
        bid = check_bid(day.rules, given)
        if accepted.setdefault((bid.service, bid.period, bid.quality), bid) is not bid:
            raise _bad(bid, "is given twice")
        key = (bid.service, bid.period)
        together[key] = _with(together.get(key) or day.bids.get(key, {}).get(unit.id, ()), bid)
    for bids in together.values():
        check_not_mixed(bids)
        check_within_qualification(dassa, day.rules, unit.id, bids)
    yield BidsAccepted(command.day, unit.id, unit.organisation, tuple(accepted.values()))


def check_bid(rules: Rules, bid: Bid) -> Bid:
    """The bid as it is kept, with its quality spelt out."""
    service = rules.service(bid.service)
    quality = service.quality(bid.quality)
    if not 1 <= len(bid.steps) <= rules.max_steps:
        raise _bad(bid, f"has {len(bid.steps)} steps, and may have 1 to {rules.max_steps}")
    zero_volume = len(bid.steps) == 1 and bid.volume_kw == 0
    last_cents = bid.steps[0].price_cents
    for step, from_kw in spans(bid.steps):
        check_price(rules, service, step.price_cents, service.price_floor_cents)
        check_volume_step(rules, step.up_to_kw)
        if step.price_cents < last_cents:
            raise _bad(bid, f"falls in price at {MW.text(step.up_to_kw)} MW")
        if step.up_to_kw - from_kw < rules.min_step_kw and not zero_volume:
            least, reached = MW.text(rules.min_step_kw), MW.text(step.up_to_kw)
            raise _bad(bid, f"must rise by {least} MW or more to its step at {reached} MW")
        last_cents = step.price_cents
    if bid.cap_kw is not None:
        check_not_negative(bid.cap_kw)
        check_volume_step(rules, bid.cap_kw)
    return bid if quality == bid.quality else replace(bid, quality=quality)


def check_not_mixed(bids: tuple[Bid, ...]) -> None:
    """Takes one unit's bids for one service and period."""
    if len(bids) > 1 and not all(bid.volume_kw for bid in bids):
        raise _bad(bids[0], "may not have a zero-volume bid beside another")


def check_within_qualification(
    dassa: Dassa, rules: Rules, unit: str, bids: tuple[Bid, ...]
) -> None:
    """A unit's bids at different qualities draw on one qualification."""
    total_kw = sum(bid.volume_kw for bid in bids)
    for bid in bids:
        check_qualified(dassa, unit, rules.service(bid.service), bid.quality, total_kw)


def add_bids(standing: Standing, unit: str, bids: Iterable[Bid]) -> None:
    for bid in bids:
        by_unit = standing.setdefault((bid.service, bid.period), {})
        by_unit[unit] = _with(by_unit[unit], bid) if unit in by_unit else (bid,)


@handlers.applies(BidsAccepted)
def bids_accepted(dassa: Dassa, event: BidsAccepted) -> None:
    add_bids(dassa.days[event.day].bids, event.unit, event.bids)


class WithdrawBids(ParticipantCommand, frozen=True):
    """Withdraws a unit's bids for a day: all, or those for one service, period or both."""

    day: date
    unit: Label
    service: OptionalLabel = ""
    period: int | None = None


class Slot(Value, frozen=True):
    """A service in a period."""

    service: Label
    period: int


class Withdrawal(StrEnum):
    REQUESTED = auto()
    SUSPENDED = auto()
    UNQUALIFIED = auto()


class BidsWithdrawn(DassaEvent, frozen=True):
    """A unit's bids for these services and periods no longer stand, at any quality."""

    day: date
    unit: Label
    organisation: Slug
    slots: tuple[Slot, ...]
    reason: Withdrawal


@handlers.decides(WithdrawBids)
def withdraw_bids(dassa: Dassa, command: WithdrawBids, sender: User) -> Events:
    unit = dassa.core.parties.unit_of(sender, command.unit)
    slots = tuple(
        Slot(service, period)
        for (service, period), by_unit in _bidding_day(dassa, command.day).bids.items()
        if unit.id in by_unit and command.service in ("", service)
        if command.period in (None, period)
    )
    if not slots:
        raise NO_BIDS(unit=unit.id, day=command.day)
    yield BidsWithdrawn(command.day, unit.id, unit.organisation, slots, Withdrawal.REQUESTED)


def remove_bids(standing: Standing, unit: str, slots: Iterable[Slot]) -> None:
    for slot in slots:
        by_unit = standing[slot.service, slot.period]
        del by_unit[unit]
        if not by_unit:
            del standing[slot.service, slot.period]


@handlers.applies(BidsWithdrawn)
def bids_withdrawn(dassa: Dassa, event: BidsWithdrawn) -> None:
    remove_bids(dassa.days[event.day].bids, event.unit, event.slots)


def _bidding_day(dassa: Dassa, day: date) -> Day:
    trading_day = dassa.day(day)
    trading_day.check_gate_open(dassa.core.now)
    if trading_day.stage is Stage.ABANDONED:
        raise AUCTION_ABANDONED(day=day)
    return trading_day


def _with(bids: tuple[Bid, ...], bid: Bid) -> tuple[Bid, ...]:
    return (*(other for other in bids if other.quality != bid.quality), bid)


def _bad(bid: Bid, problem: str) -> RefusedError:
    return BAD_BID(service=bid.service, period=bid.period, problem=problem)
