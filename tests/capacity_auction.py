"""Primary auctions that several tests play on a `CapacityYear`."""

from gatebook.domain.capacity.auction.announcements import AnnounceCapacityAuction
from gatebook.domain.capacity.auction.terms import (
    AuctionTimes,
    Corner,
    Horizon,
    InformationPack,
    QualificationTimes,
)
from gatebook.domain.capacity.qualification.exceptions import ApplyForException, DecideException
from gatebook.domain.capacity.qualification.particulars import ExceptionKind, ExceptionTerms
from tests.capacity_year import AUCTION, REGULATOR
from tests.trading_day import cents, kw, owner_of

NEW = (True, True)
"""Makes a step flexible and new."""


def three_units(year, northern_mw=30):
    """150 MW is wanted. Cork's 100 and Mayo's 50 set a price of 20,000, and then the north's 30
    are constrained on at 27,000 pounds, or 30,000 euro, in place of 30 of Mayo's."""
    year.announce(demand=[(0, 100_000), (150, 100_000)], minima=[("NI", northern_mw)])
    for unit in ("belfast-gas", "cork-gas", "mayo-gas"):
        year.apply(unit)
    year.offer("cork-gas", (10_123, 100))
    year.offer("mayo-gas", (20_000, 100))
    year.offer("belfast-gas", (27_000, 100))
    return year


def announce_for(year, name, capacity_year, mw=1000):
    """A T-4 auction that is held in December 2017."""
    days = ("08-03", "10-06", "11-17", "12-01", "12-11", "12-15", "12-20", "12-29")
    times = [year.local(f"2017-{day} 12:00") for day in days]
    pack = InformationPack((Corner(0, cents(100_000)), Corner(kw(mw), cents(100_000))), 900_000)
    timetable = QualificationTimes(*times[:4]), AuctionTimes(*times[4:])
    year.send(AnnounceCapacityAuction(name, Horizon.T_4, capacity_year, *timetable, pack))


def grant_price_cap(year, unit, price, from_mw):
    _grant(year, unit, ExceptionTerms(ExceptionKind.PRICE_CAP, cents(price), kw(from_mw)))


def allow_ten_years(year, unit):
    _grant(year, unit, ExceptionTerms(ExceptionKind.LONG_DURATION, cents(500_000)))


def _grant(year, unit, terms):
    year.send(ApplyForException(AUCTION, unit, terms, "Its costs are high."), by=owner_of(unit))
    year.send(DecideException(AUCTION, unit, terms.kind, True, "They are."), by=REGULATOR)


def close_without_a_worker(year):
    """Reaches the gate, and returns a function that answers as a worker and gives any refusal."""
    sequencer, auction = year.engine.sequencer, year.capacity.auctions[AUCTION]
    for _ in sequencer.walk_to(auction.times.gate_at):
        pass
    users = year.state.core.parties.users.values()
    worker = next(user for user in users if user.role == "worker")
    return lambda command, by=worker: sequencer.submit(by, "", command).refusal
