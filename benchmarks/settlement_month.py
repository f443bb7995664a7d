"""The log of a busy January, built with no server, for the settlement benchmark to settle."""

from collections.abc import Iterator
from datetime import date, time
from pathlib import Path
from random import Random

from gatebook.adapters.directory import VenueDirectory
from gatebook.domain.book import Side
from gatebook.domain.calendar import ONE_DAY, days_from, local_instant
from gatebook.domain.dassa.bids import SubmitBids
from gatebook.domain.dassa.delivery.declarations import (
    Availability,
    DeclareAvailability,
    Notification,
    NotifyOutput,
)
from gatebook.domain.dassa.delivery.dispatches import Dispatch
from gatebook.domain.dassa.lapses import SelfLapse
from gatebook.domain.dassa.lots import Bid, Requirement, Step
from gatebook.domain.dassa.opening import SetRules
from gatebook.domain.dassa.orders import PlaceOrder
from gatebook.domain.dassa.qualifications import QualifyUnit
from gatebook.domain.dassa.requirements import SetRequirements
from gatebook.domain.dassa.rules import RuleChanges, Rules
from gatebook.domain.messages import Command, Role
from gatebook.domain.parties import Technology
from gatebook.domain.quantities import HOUR
from gatebook.domain.shared.exchange_rates import SetExchangeRate
from gatebook.domain.shared.organisations import RegisterOrganisation
from gatebook.domain.shared.units import RegisterUnit
from gatebook.domain.shared.users import AddUser
from gatebook.engine.founding import OPERATOR, found
from gatebook.engine.log import Log
from gatebook.engine.snapshots import Snapshots

LAST_DAY = date(2027, 1, 31)
SERVICES = [service.name for service in Rules().services]
PERIODS = range(1, 49)
CAPACITY_KW = 60_000
UNITS_AN_OWNER = 5


def owner(number: int) -> str:
    return f"firm-{number // UNITS_AN_OWNER}"


def unit(number: int) -> str:
    return f"unit-{number}"


def build(path: Path, units: int, days: int) -> None:
    """It ends as January does, with a POR book open for the last period of 1 February."""
    directory, first = VenueDirectory(path), LAST_DAY - (days - 1) * ONE_DAY
    with Log(directory.log, writable=True) as log:
        engine = found(log, "benchmark", local_instant(first - ONE_DAY, time(9), "Europe/Dublin"))
        month, auctions = _Month(units), engine.state.dassa.days

        def send(commands: Iterator[tuple[str, Command]]) -> None:
            for user, command in commands:
                engine.must(user, command)
                engine.sequencer.commit()

        send(month.register(first))
        for day in days_from(first, LAST_DAY):
            send(month.bid(day, SERVICES, PERIODS))
            engine.advance_to(auctions[day].publication_at)
            send(month.declare(day, auctions[day].calendar.starts_at))
            for (held_on, period, service, _), product in engine.state.dassa.products.items():
                held = [name for name, at in product.positions.items() if at.firm_kw >= 2000]
                if held and held_on == day:
                    for user, command in month.trade(day, period, service, held):
                        engine.send(user, command)
        send(month.bid(LAST_DAY + ONE_DAY, ["POR"], PERIODS[-1:]))
        engine.advance_to(auctions[LAST_DAY].calendar.ends_at)
        engine.sequencer.commit()
        Snapshots(directory.snapshots).save(engine.sequencer.replica)


class _Month:
    """A quarter of the units are in NI, and are paid in sterling."""

    def __init__(self, units: int) -> None:
        self._numbers = {unit(number): number for number in range(units)}
        self._random = Random(1)

    def register(self, first: date) -> Iterator[tuple[str, Command]]:
        yield OPERATOR, SetRules(RuleChanges(weekly_statements=False))
        yield OPERATOR, SetExchangeRate(first, 853_100, LAST_DAY)
        for name, number in self._numbers.items():
            firm, zone = owner(number), "IE" if number % 4 else "NI"
            if number % UNITS_AN_OWNER == 0:
                yield OPERATOR, RegisterOrganisation(firm, firm)
                yield OPERATOR, AddUser(firm, firm, Role.PARTICIPANT)
            yield OPERATOR, RegisterUnit(name, firm, zone, Technology.STORAGE, CAPACITY_KW)
            for service in SERVICES:
                yield OPERATOR, QualifyUnit(name, service, CAPACITY_KW)

    def bid(self, day: date, services: list[str], periods: range) -> Iterator[tuple[str, Command]]:
        """A unit offers 27.5 MW on average, and two fifths of all that is bought."""
        slots = [(service, period) for service in services for period in periods]
        need_kw = 11_000 * len(self._numbers)
        rows = [
            Requirement(*slot, need_kw * percent // 100, zone)
            for slot in slots
            for zone, percent in (("", 100), ("IE", 55), ("NI", 20))
        ]
        yield OPERATOR, SetRequirements(day, tuple(rows))
        for name, number in self._numbers.items():
            bids = tuple(Bid(*slot, self._steps()) for slot in slots)
            yield owner(number), SubmitBids(day, name, bids)

    def _steps(self) -> tuple[Step, ...]:
        draw = self._random.randrange
        price_cents, up_to_kw, steps = draw(100, 2000), 0, []
        for _ in range(5):
            price_cents += draw(1, 500)
            up_to_kw += 100 * draw(10, 101)
            steps.append(Step(price_cents, up_to_kw))
        return tuple(steps)

    def declare(self, day: date, starts_at: int) -> Iterator[tuple[str, Command]]:
        """Now and then a notification or an instruction leaves too little room for an award."""
        draw = self._random.random
        for name, number in self._numbers.items():
            outputs = (Notification(55_000 if draw() < 0.001 else 5000, p, p) for p in PERIODS)
            yield owner(number), NotifyOutput(name, day, tuple(outputs))
            volumes = (Availability(service, 55_000) for service in SERVICES)
            yield owner(number), DeclareAvailability(name, day, tuple(volumes))
            if draw() < 0.03:
                at = starts_at + self._random.randrange(22) * HOUR
                yield OPERATOR, Dispatch(name, at, at + HOUR, 50_000)

    def trade(
        self, day: date, period: int, service: str, holders: list[str]
    ) -> Iterator[tuple[str, Command]]:
        """A trade in each book, and a self-lapse in one of ten."""
        seller, buyer = self._random.choice(holders), self._random.choice(list(self._numbers))
        for side, name in ((Side.SELL, seller), (Side.BUY, buyer)):
            order = f"{day}-{period}-{service}-{side}"
            placing = PlaceOrder(order, name, day, period, service, side, 100, 1000)
            yield owner(self._numbers[name]), placing
        if self._random.random() < 0.1:
            yield owner(self._numbers[seller]), SelfLapse(seller, day, period, service, 1000)
