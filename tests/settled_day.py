"""The trading day, carried on through delivery to its statements."""

from decimal import Decimal

from gatebook.domain.dassa.delivery.declarations import (
    Availability,
    DeclareAvailability,
    Notification,
    NotifyOutput,
)
from gatebook.domain.dassa.delivery.dispatches import Dispatch
from gatebook.domain.dassa.delivery.frequency_events import RecordFrequencyEvent, Response
from gatebook.domain.dassa.delivery.scalars import Scalar, SetScalar
from gatebook.domain.dassa.settlement.reports import FinalAssignmentCleared
from gatebook.domain.dassa.settlement.runs import SettleIndicatively
from gatebook.domain.quantities import FACTOR, MINUTE
from gatebook.domain.shared.exchange_rates import SetExchangeRate
from gatebook.domain.shared.runs import LinesRecorded, StatementIssued
from tests.trading_day import PERIOD, TradingDay, kw, local


def ppm(factor):
    return FACTOR.parse(str(factor))


def money(amount_cents):
    return None if amount_cents is None else Decimal(amount_cents) / 100


class SettledDay(TradingDay):
    """The operator enters the data, so it can come at any time. A pound is worth a euro."""

    def __init__(self, path, *arguments, rate=1, **details):
        super().__init__(path, *arguments, **details)
        if rate:
            self.send(SetExchangeRate(self.day, ppm(rate)))

    def notify(self, unit, output_mw, period=PERIOD, by="operator"):
        notification = Notification(kw(output_mw), period, period)
        return self.send(NotifyOutput(self.unit(unit), self.day, (notification,)), by)

    def declare(self, unit, mw, service="POR", period=PERIOD, by="operator"):
        availability = Availability(service, kw(mw), period, period)
        return self.send(DeclareAvailability(self.unit(unit), self.day, (availability,)), by)

    def dispatch(self, unit, output_mw, starts="18:00", ends="18:30", **details):
        times = (local(f"{self.day} {starts}"), local(f"{self.day} {ends}"))
        return self.send(Dispatch(unit, *times, kw(output_mw), **details))

    def frequency_event(self, at, unit, expected_mw, delivered_mw, minutes=5, **details):
        starts_at = local(f"{self.day} {at}")
        service = details.pop("service", "POR")
        response = Response(unit, service, kw(expected_mw), kw(delivered_mw), **details)
        return self.send(RecordFrequencyEvent(starts_at, starts_at + minutes * MINUTE, (response,)))

    def scalar(self, unit, scalar, value, **scope):
        return self.send(SetScalar(unit, Scalar(scalar), ppm(value), self.day, **scope))

    def on_the_day(self, clock):
        self.at(f"{self.day} {clock}")

    def settle(self):
        """Ends the day, and settles it indicatively."""
        if self.day in self.state.dassa.days:
            self.engine.advance_to(self.state.dassa.days[self.day].calendar.ends_at)
        self.send(SettleIndicatively(self.day))
        return self.last_run()

    def last_run(self):
        return Run(self, f"R{self.state.core.ledger.runs_started}")


class Run:
    def __init__(self, day, name):
        def of_run(kind):
            return [event for event in day.logged(kind) if event.run == name]

        self.statements = of_run(StatementIssued)
        issued = {each.statement for each in self.statements}
        self.parts = [part for part in of_run(LinesRecorded) if part.statement in issued]
        self.lines = [line for part in self.parts for line in part.lines]
        self.assignments = [r for event in of_run(FinalAssignmentCleared) for r in event.results]

    def of(self, unit, *kinds):
        """The unit's lines, as (kind, reason, MW, amount). By default, those for its orders."""
        kinds = kinds or ("confirmed", "lapsed", "unresolved", "compensation")
        return [
            (line.kind, line.reason, Decimal(line.volume_kw) / 1000, money(line.amount_cents))
            for line in self.lines
            if line.unit == unit and line.kind in kinds
        ]

    def assigned(self):
        """Each unit's final assignment, as (MW, price paid)."""
        return {
            line.unit: (Decimal(line.volume_kw) / 1000, money(line.price_cents))
            for line in self.lines
            if line.kind == "final_assignment" and line.volume_kw
        }

    def statement(self, organisation):
        (only,) = (each for each in self.statements if each.organisation == organisation)
        return only
