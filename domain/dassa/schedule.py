"""Keeping the coming auctions on the calendar."""

from datetime import date

from gatebook.domain.calendar import ONE_DAY, TradingDay, day_boundary, local_instant
from gatebook.domain.dassa.gates import CloseAuction, EndDay
from gatebook.domain.dassa.messages import PublicEvent
from gatebook.domain.dassa.rules import Rules
from gatebook.domain.dassa.state import Dassa, Day, DayRecord
from gatebook.domain.handlers import Handlers
from gatebook.domain.messages import Events
from gatebook.domain.quantities import Instant

handlers = Handlers[Dassa]()


class AuctionScheduled(PublicEvent, frozen=True):
    """An auction is open for bids, or its times have changed."""

    day: date
    starts_at: Instant
    ends_at: Instant
    period_minutes: int
    gate_at: Instant
    publication_at: Instant

    @property
    def calendar(self) -> TradingDay:
        return TradingDay(self.day, self.starts_at, self.ends_at, self.period_minutes)


def schedule_ahead(dassa: Dassa) -> Events:
    """Opens further auctions, until as many are open as the rules ask for."""
    while True:
        last = dassa.days[max(dassa.days)].calendar
        rules = dassa.rules_on(last.day + ONE_DAY)
        if sum(dassa.core.now < day.gate_at for day in dassa.days.values()) >= rules.days_ahead:
            return
        # A day starts as the one before it ends, so no change of rules leaves a gap or an overlap.
        yield auction_on(rules, last.day + ONE_DAY, last.ends_at)


def gate_on(rules: Rules, day: date) -> int:
    return local_instant(day - ONE_DAY, rules.gate, rules.time_zone)


def auction_on(rules: Rules, day: date, starts_at: int) -> AuctionScheduled:
    return AuctionScheduled(
        day,
        starts_at,
        day_boundary(day + ONE_DAY, rules.day_starts, rules.time_zone),
        rules.period_minutes,
        gate_on(rules, day),
        local_instant(day - ONE_DAY, rules.publication, rules.time_zone),
    )


@handlers.applies(AuctionScheduled)
def auction_scheduled(dassa: Dassa, event: AuctionScheduled) -> None:
    times = (event.calendar, dassa.rules_on(event.day), event.gate_at, event.publication_at)
    if day := dassa.days.get(event.day):
        day.calendar, day.rules, day.gate_at, day.publication_at = times
    else:
        dassa.days[event.day] = Day(*times)
    seq, eve = dassa.core.seq, dassa.records.get(event.day - ONE_DAY)
    record = DayRecord(event.calendar, seq, eve.scheduled_seq if eve else seq)
    dassa.records.setdefault(event.day, record).calendar = event.calendar
    dassa.core.agenda.schedule(event.gate_at, CloseAuction(event.day))
    dassa.core.agenda.schedule(event.ends_at, EndDay(event.day))
