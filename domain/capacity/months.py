"""The market's calendar: a billing cycle for each month in which it has business."""

from datetime import date

from gatebook.domain.calendar import ONE_DAY, month_of
from gatebook.domain.capacity.messages import MARKET, DueCommand, PublicEvent
from gatebook.domain.capacity.rules import first_day_of, year_of
from gatebook.domain.capacity.state import Capacity
from gatebook.domain.handlers import Handlers
from gatebook.domain.messages import Events
from gatebook.domain.parties import User
from gatebook.domain.shared.cycles import cycles_over, opening_month

handlers = Handlers[Capacity]()


class BeginCapacityMonth(DueCommand, frozen=True):
    """Falls due at the start of each month."""


class CapacityMonthBegan(PublicEvent, frozen=True):
    """The market reached this month."""

    first_day: date


@handlers.decides(BeginCapacityMonth)
def begin_month(capacity: Capacity, command: BeginCapacityMonth, sender: User) -> Events:
    yield CapacityMonthBegan(month_of(capacity.today)[0])
    yield from open_month(capacity)
    for year in [year for year in capacity.year_from_seq if year < year_of(capacity.today)]:
        if not any(cycles_over(capacity.core, MARKET, date.min, first_day_of(year + 1) - ONE_DAY)):
            yield CapacityYearClosed(year)


@handlers.applies(CapacityMonthBegan)
def month_began(capacity: Capacity, event: CapacityMonthBegan) -> None:
    capacity.year_from_seq.setdefault(year_of(event.first_day), capacity.core.seq)
    ends_at = capacity.rules.span(*month_of(event.first_day)).ends_at
    capacity.core.agenda.schedule(ends_at, BeginCapacityMonth())


def open_month(capacity: Capacity) -> Events:
    """Opens this month's cycle, if it has business and is not open yet.

    Its runs read the log from the start of the capacity year, over which stop-loss adds up.
    """
    rules, (first, last) = capacity.rules, month_of(capacity.today)
    month = rules.span(first, last)
    awarded = any(
        span.overlap(month)
        for trades in capacity.trades.values()
        for trade in trades.values()
        for span in trade.spans
    )
    if awarded or any(charge.day >= first for charge in capacity.charges):
        # A trade can fall due in a year's first instant, ahead of the start of its month.
        from_seq = capacity.year_from_seq.get(year_of(first), capacity.core.seq)
        yield from opening_month(capacity.core, MARKET, first, from_seq, rules)


class CapacityYearClosed(PublicEvent, frozen=True):
    """This capacity year can no longer be corrected, and it leaves the engine's memory."""

    year: int


@handlers.applies(CapacityYearClosed)
def year_closed(capacity: Capacity, event: CapacityYearClosed) -> None:
    ends_at = capacity.rules.years(event.year).ends_at
    next_day = first_day_of(event.year + 1)
    del capacity.year_from_seq[event.year]
    for name, unit in capacity.units.items():
        trades = capacity.trades.get(name, {})
        for trade in [trade for trade in trades.values() if trade.spans[-1].ends_at <= ends_at]:
            if not (trade.project and not capacity.projects[trade.project].ended):
                del trades[trade.id]
                capacity.ceilings_kw.pop(trade.id, None)
        commitments = capacity.commitments.get(name, [])
        commitments[:] = (each for each in commitments if each.spans[-1].ends_at > ends_at)
        outages = capacity.outages.get(name, [])
        outages[:] = (each for each in outages if each.ends_at > ends_at)
        days = capacity.days_above_derated.get(name, {})
        for day in [day for day in days if day < next_day]:
            del days[day]
        # The latest notice is still in force.
        notices = capacity.interim_notices.get(name, {})
        for day in sorted(day for day in notices if day <= next_day)[:-1]:
            del notices[day]
        # The latest is kept, as an award for several years may rest on it.
        for year in sorted(year for year in unit.qualifications if year <= event.year)[:-1]:
            del unit.qualifications[year]
    live = {trade.project for trades in capacity.trades.values() for trade in trades.values()}
    capacity.projects = {
        name: each
        for name, each in capacity.projects.items()
        if name in live or each.security_cents
    }
    capacity.charges = [charge for charge in capacity.charges if charge.day >= next_day]
    capacity.auctions = {
        name: each for name, each in capacity.auctions.items() if each.year > event.year
    }
