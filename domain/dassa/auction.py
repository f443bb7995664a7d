"""From the gate to a cleared auction. A worker solves each lot, and its result is checked here."""

from collections.abc import Iterator
from datetime import date
from enum import StrEnum, auto

from gatebook.domain.dassa.gates import CloseAuction, GiveUpAuction, PublishAuction
from gatebook.domain.dassa.lots import Allocation, Lot, lot_names, make_lot
from gatebook.domain.dassa.messages import DassaCommand, DassaEvent, DassaJob, PublicEvent
from gatebook.domain.dassa.outcomes import Outcome, appraise
from gatebook.domain.dassa.schedule import schedule_ahead
from gatebook.domain.dassa.state import Dassa, Day, Stage
from gatebook.domain.handlers import Handlers
from gatebook.domain.messages import Audience, Events, Role
from gatebook.domain.names import Label, Prose
from gatebook.domain.parties import User
from gatebook.domain.quantities import MINUTE
from gatebook.domain.refusals import Ground
from gatebook.domain.solving import NOT_AWAITED, SolverReport

handlers = Handlers[Dassa]()

AUCTION_OVER = Ground("auction_over", "The auction for {day} is {stage} already.")


class AuctionClosed(PublicEvent, frozen=True):
    """The gate closed, and the bids and requirements are final."""

    day: date


@handlers.decides(CloseAuction)
def close_auction(dassa: Dassa, command: CloseAuction, sender: User) -> Events:
    if dassa.days[command.day].stage is Stage.BIDDING:
        yield AuctionClosed(command.day)
    yield from schedule_ahead(dassa)


@handlers.applies(AuctionClosed)
def auction_closed(dassa: Dassa, event: AuctionClosed) -> None:
    day = dassa.days[event.day]
    day.stage = Stage.CLEARING
    for period in day.calendar.periods:
        required = (service for service, number in day.requirements if number == period)
        for names in lot_names(day.rules, required):
            day.uncleared[period, names[0]] = names
    first_close_at = day.calendar.starts_at - day.rules.trading_closes_minutes * MINUTE
    dassa.core.agenda.schedule(first_close_at, GiveUpAuction(event.day))
    _publish_once_cleared(dassa, day)


class ClearLot(DassaJob, frozen=True):
    day: date
    period: int
    lot: Label


def uncleared_lots(dassa: Dassa) -> Iterator[ClearLot]:
    for day in dassa.days.values():
        for period, name in day.uncleared:
            yield ClearLot(day.calendar.day, period, name)


def frozen_lot(dassa: Dassa, day: date, period: int, name: str) -> Lot:
    trading_day = dassa.day(day)
    names = trading_day.uncleared.get((period, name))
    if names is None:
        raise NOT_AWAITED(what=f"{name} in period {period} of {day}")
    slots = [(service, period) for service in names]
    requirements = [row for slot in slots for row in trading_day.requirements.get(slot, ())]
    bids = [
        (unit, bid)
        for slot in slots
        for unit, own in trading_day.bids.get(slot, {}).items()
        for bid in own
    ]
    zones = {unit: dassa.core.parties.units[unit].zone for unit, _ in bids}
    return make_lot(trading_day.rules, period, names, requirements, bids, zones)


class RecordClearing(DassaCommand, frozen=True):
    """A worker's answer for one lot."""

    roles = (Role.WORKER,)
    day: date
    period: int
    lot: Label
    allocation: Allocation
    report: SolverReport


class LotCleared(DassaEvent, frozen=True):
    """The result of one lot, sealed until publication."""

    audience = Audience.NOBODY
    day: date
    period: int
    lot: Label
    outcome: Outcome
    report: SolverReport


@handlers.decides(RecordClearing)
def record_clearing(dassa: Dassa, command: RecordClearing, sender: User) -> Events:
    lot = frozen_lot(dassa, command.day, command.period, command.lot)
    outcome = appraise(lot, command.allocation, dassa.days[command.day].rules.pricing)
    yield LotCleared(command.day, command.period, command.lot, outcome, command.report)


@handlers.applies(LotCleared)
def lot_cleared(dassa: Dassa, event: LotCleared) -> None:
    day = dassa.days[event.day]
    # Freeing a whole day's bids at its publication would hold up orders.
    for name in day.uncleared.pop((event.period, event.lot)):
        day.bids.pop((name, event.period), None)
    day.outcomes[event.period, event.lot] = event.outcome
    _publish_once_cleared(dassa, day)


def _publish_once_cleared(dassa: Dassa, day: Day) -> None:
    if not day.uncleared:
        at = max(day.publication_at, dassa.core.now)
        dassa.core.agenda.schedule(at, PublishAuction(day.calendar.day))


class Abandonment(StrEnum):
    """Suspended for withheld capacity, or failed for a technical cause."""

    SUSPENDED = auto()
    FAILED = auto()


class AbandonAuction(DassaCommand, frozen=True):
    """Calls off an auction that is not yet published, and leaves its day to final assignment."""

    day: date
    cause: Abandonment
    reason: Prose


class AuctionAbandoned(PublicEvent, frozen=True):
    """There will be no awards for this day. Final assignment meets its requirements."""

    day: date
    cause: Abandonment
    reason: Prose


def unpublished_day(dassa: Dassa, day: date) -> Day:
    trading_day = dassa.day(day)
    if trading_day.stage not in (Stage.BIDDING, Stage.CLEARING):
        raise AUCTION_OVER(day=day, stage=trading_day.stage)
    return trading_day


@handlers.decides(AbandonAuction)
def abandon_auction(dassa: Dassa, command: AbandonAuction, sender: User) -> Events:
    unpublished_day(dassa, command.day)
    yield AuctionAbandoned(command.day, command.cause, command.reason)


@handlers.decides(GiveUpAuction)
def give_up_auction(dassa: Dassa, command: GiveUpAuction, sender: User) -> Events:
    yield AuctionAbandoned(command.day, Abandonment.FAILED, "No result came before delivery.")


@handlers.applies(AuctionAbandoned)
def auction_abandoned(dassa: Dassa, event: AuctionAbandoned) -> None:
    finish_auction(dassa, dassa.days[event.day], Stage.ABANDONED)


def finish_auction(dassa: Dassa, day: Day, stage: Stage) -> None:
    """Settlement reads the bids from the log, so the engine need keep them no longer."""
    day.stage = stage
    day.bids, day.uncleared, day.outcomes, day.scarce = {}, {}, {}, {}
    dassa.prepared.pop(day.calendar.day, None)
    dassa.core.agenda.cancel(PublishAuction(day.calendar.day))
    dassa.core.agenda.cancel(GiveUpAuction(day.calendar.day))
