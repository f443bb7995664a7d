"""When DASSA is settled: weekly for information, monthly for payment, and again on new data."""

from collections.abc import Iterable
from datetime import date

from gatebook.domain.calendar import ONE_DAY, days_from, month_of
from gatebook.domain.dassa.closing import DayEnded
from gatebook.domain.dassa.messages import MARKET, DassaCommand, DueCommand, PublicEvent
from gatebook.domain.dassa.state import Dassa
from gatebook.domain.handlers import Handlers
from gatebook.domain.ledger import Terms
from gatebook.domain.messages import SETTLERS, Events
from gatebook.domain.parties import User
from gatebook.domain.quantities import DAY, HOUR, Instant
from gatebook.domain.refusals import Ground
from gatebook.domain.shared.exchange_rates import ExchangeRateSet
from gatebook.domain.shared.run_timing import (
    CLOSING_DELAY,
    RUN_DELAY,
    may_close,
    needs_resettling,
    next_kind,
)
from gatebook.domain.shared.runs import NOT_DELIVERED, RUN_UNDER_WAY, RunStarted
from gatebook.domain.statements import RunKind

handlers = Handlers[Dassa]()

TOO_MANY_DAYS = Ground("too_many_days", "An indicative run covers {limit} days at most.")

MOST_DAYS = 31
SUNDAY = 6


class StartDueRun(DueCommand, frozen=True):
    """Starts a run that the calendar, or late data, has called for."""

    indicative: bool
    first_day: date
    last_day: date


class CloseMonth(DueCommand, frozen=True):
    """Ends the time in which a month's data can be corrected."""

    first_day: date


class SettlementScheduled(PublicEvent, frozen=True):
    """A run will start at this time, on the data that is in by then."""

    kind: RunKind
    first_day: date
    last_day: date
    at: Instant


@handlers.applies(SettlementScheduled)
def settlement_scheduled(dassa: Dassa, event: SettlementScheduled) -> None:
    indicative = event.kind is RunKind.INDICATIVE
    dassa.core.agenda.schedule(event.at, StartDueRun(indicative, event.first_day, event.last_day))


@handlers.follows(DayEnded)
def after_day_ended(dassa: Dassa, event: DayEnded) -> Events:
    day, now, rules = event.day, dassa.core.now, dassa.rules_on(event.day)
    if day.weekday() == SUNDAY and rules.weekly_statements:
        at = now + rules.indicative_after_days * DAY
        yield SettlementScheduled(RunKind.INDICATIVE, day - 6 * ONE_DAY, day, at)
    first, last = month_of(day)
    if day == last:
        yield SettlementScheduled(RunKind.FINAL, first, last, now + rules.final_after_days * DAY)


@handlers.follows(ExchangeRateSet)
def after_exchange_rate(dassa: Dassa, event: ExchangeRateSet) -> Events:
    return resettle(dassa, days_from(event.first_day, event.last_day))


def resettle(dassa: Dassa, days: Iterable[date]) -> Events:
    """Corrections tend to come together, so the run waits a while after the first."""
    for first, last in dict.fromkeys(map(month_of, days)):
        if needs_resettling(
            dassa.core, dassa.months.get(first, ()), StartDueRun(False, first, last)
        ):
            at = dassa.core.now + dassa.rules_on(last).resettle_after_hours * HOUR
            yield SettlementScheduled(RunKind.RESETTLEMENT, first, last, at)


@handlers.decides(StartDueRun)
def start_due_run(dassa: Dassa, command: StartDueRun, sender: User) -> Events:
    first, last = command.first_day, command.last_day
    if command.indicative:
        yield _started(dassa, RunKind.INDICATIVE, first, last)
    elif _under_way(dassa, first):
        yield SettlementScheduled(RunKind.RESETTLEMENT, first, last, dassa.core.now + RUN_DELAY)
    else:
        yield _month_started(dassa, first, last)


class SettleMonth(DassaCommand, frozen=True):
    """Settles the month that this day is in, now. If it is settled already, this resettles it."""

    roles = SETTLERS
    day: date


@handlers.decides(SettleMonth)
def settle_month(dassa: Dassa, command: SettleMonth, sender: User) -> Events:
    first, last = month_of(command.day)
    _check_delivered(dassa, last)
    if run := _under_way(dassa, first):
        raise RUN_UNDER_WAY(run=run)
    yield _month_started(dassa, first, last)


class SettleIndicatively(DassaCommand, frozen=True):
    """Issues indicative statements for a day that is over, or for each up to `last_day`."""

    roles = SETTLERS
    day: date
    last_day: date | None = None


@handlers.decides(SettleIndicatively)
def settle_indicatively(dassa: Dassa, command: SettleIndicatively, sender: User) -> Events:
    days = days_from(command.day, command.last_day or command.day)
    if len(days) > MOST_DAYS:
        raise TOO_MANY_DAYS(limit=MOST_DAYS)
    _check_delivered(dassa, days[-1])
    yield _started(dassa, RunKind.INDICATIVE, days[0], days[-1])


def _check_delivered(dassa: Dassa, day: date) -> None:
    if not dassa.days or day >= min(dassa.days):
        raise NOT_DELIVERED(day=day)
    dassa.record(day)


def _under_way(dassa: Dassa, first: date) -> str | None:
    return next((run for run in dassa.months.get(first, ()) if run in dassa.core.ledger.runs), None)


def _month_started(dassa: Dassa, first: date, last: date) -> RunStarted:
    earlier = dassa.months.get(first, ())
    return _started(dassa, next_kind(earlier), first, last, earlier)


def _started(
    dassa: Dassa, kind: RunKind, first: date, last: date, earlier: tuple[str, ...] = ()
) -> RunStarted:
    rules = dassa.rules_on(last)
    terms = Terms(rules.payment_days, rules.dispute_days, rules.holiday_regions, rules.time_zone)
    from_seq = min(each.from_seq for day, each in dassa.records.items() if first <= day <= last)
    seqs = (from_seq, dassa.core.seq)
    return RunStarted(dassa.core.ledger.new_run(MARKET, kind, (first, last), seqs, earlier, terms))


class MonthSettling(PublicEvent, frozen=True):
    """A run for payment has begun on this month, whose data can be corrected until `closes_at`."""

    first_day: date
    run: str
    closes_at: Instant


@handlers.follows(RunStarted)
def after_run_started(dassa: Dassa, event: RunStarted) -> Events:
    run = event.run
    if run.market == MARKET and run.kind is not RunKind.INDICATIVE:
        window = dassa.rules_on(run.last_day).corrections_close_days * DAY
        yield MonthSettling(
            run.first_day, run.id, dassa.records[run.last_day].calendar.ends_at + window
        )


@handlers.applies(MonthSettling)
def month_settling(dassa: Dassa, event: MonthSettling) -> None:
    dassa.months[event.first_day] = (*dassa.months.get(event.first_day, ()), event.run)
    dassa.core.agenda.cancel(StartDueRun(False, *month_of(event.first_day)))
    dassa.core.agenda.schedule(event.closes_at, CloseMonth(event.first_day))


class MonthClosingDelayed(PublicEvent, frozen=True):
    """A month stays open until this time, for a run or a dispute that is not over."""

    first_day: date
    closes_at: Instant


class MonthClosed(PublicEvent, frozen=True):
    """This month's data can no longer be corrected, and it leaves the engine's memory."""

    first_day: date


@handlers.decides(CloseMonth)
def close_month(dassa: Dassa, command: CloseMonth, sender: User) -> Events:
    core, (first, last) = dassa.core, month_of(command.first_day)
    if may_close(core, MARKET, (first, last), dassa.months[first], StartDueRun(False, first, last)):
        yield MonthClosed(first)
    else:
        yield MonthClosingDelayed(first, core.now + CLOSING_DELAY)


@handlers.applies(MonthClosingDelayed)
def month_closing_delayed(dassa: Dassa, event: MonthClosingDelayed) -> None:
    dassa.core.agenda.schedule(event.closes_at, CloseMonth(event.first_day))


@handlers.applies(MonthClosed)
def month_closed(dassa: Dassa, event: MonthClosed) -> None:
    dassa.core.ledger.forget(MARKET, dassa.months.pop(event.first_day))
    first, last = month_of(event.first_day)
    for day in days_from(first, last):
        dassa.records.pop(day, None)
    dassa.instructions = {
        name: (unit, days) for name, (unit, days) in dassa.instructions.items() if days[-1] > last
    }
