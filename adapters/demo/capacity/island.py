"""A made-up island: its units, its auction, and its first month of prices and demand."""

from datetime import date, time
from typing import NamedTuple

from gatebook.domain.calendar import local_instant
from gatebook.domain.capacity.auction import terms
from gatebook.domain.capacity.qualification import particulars
from gatebook.domain.capacity.qualification.particulars import CandidateKind

AUCTION, YEAR = "T-1-2027", 2027
OUTAGE_STARTS, SCARCE_DAY = date(2027, 10, 11), date(2027, 10, 13)
SCARCE_PRICES = {37: 900_00, 38: 2_400_00, 39: 3_000_00, 40: 1_200_00}
POUNDS_PER_EURO_PPM = 880_000


def at(day: str | date, hour: int = 12) -> int:
    return local_instant(date.fromisoformat(str(day)), time(hour), "Europe/Dublin")


class Plant(NamedTuple):
    """Its name starts with its owner's, and its price is in its zone's currency."""

    unit: str
    zone: str
    technology_class: str
    size_mw: int
    derated_mw: int
    price: int
    scarce_mw: int
    """What it delivers on the scarce evening."""
    new: bool = False

    @property
    def owner(self) -> str:
        return owner_of(self.unit)

    @property
    def candidate(self) -> particulars.Candidate:
        windy = self.technology_class == "wind"
        kind = CandidateKind.VARIABLE if windy else CandidateKind.DISPATCHABLE
        what = (self.zone, kind, self.technology_class, 1000 * self.size_mw)
        return particulars.Candidate(self.unit, self.owner, *what, proposed=self.new)

    @property
    def application(self) -> particulars.UnitApplication:
        sizes_kw = (0, 1000 * self.size_mw) if self.new else (1000 * self.size_mw, 0)
        plan = (
            particulars.MilestoneDate(milestone, date(YEAR, month, 1))
            for month, milestone in enumerate(particulars.Milestone, 2)
        )
        nomination = particulars.Nomination(self.unit, *sizes_kw)
        return particulars.UnitApplication(
            self.unit, (nomination,), tuple(plan) if self.new else ()
        )

    @property
    def offer(self) -> terms.OfferStep:
        return terms.OfferStep(100 * self.price, 1000 * self.derated_mw, not self.new, self.new)


def owner_of(unit: str) -> str:
    return unit.partition("-")[0]


GAS = Plant("cork-gas", "IE", "gas_turbine", 400, 360, 25_000, 200)
HYDRO = Plant("mayo-hydro", "IE", "hydro", 100, 88, 10_000, 95)
STEAM = Plant("derry-steam", "NI", "steam_turbine", 300, 255, 48_400, 280)
BATTERY = Plant("dublin-battery", "IE", "storage", 50, 39, 32_000, 50, new=True)
PEAKER = Plant("sligo-peaker", "IE", "gas_turbine", 50, 47, 38_000, 0, new=True)
PLANTS = (
    *(GAS, HYDRO, STEAM, BATTERY, PEAKER),
    Plant("mayo-wind", "IE", "wind", 200, 20, 0, 4),
    Plant("derry-gas", "NI", "gas_turbine", 200, 184, 17_600, 195),
)
SUPPLIERS = {"galway-supply": ("IE", 480), "newry-supply": ("NI", 190)}
"""The zone of each, and its peak in MW."""
PARTICIPANTS = tuple(dict.fromkeys(map(owner_of, (*(each.unit for each in PLANTS), *SUPPLIERS))))

QUALIFYING = terms.QualificationTimes(
    *map(at, ("2026-08-03", "2026-10-06", "2026-11-17", "2026-12-01"))
)
TIMES = terms.AuctionTimes(*map(at, ("2026-12-11", "2026-12-15", "2027-01-25", "2027-02-01")))
PACK = terms.InformationPack(
    (terms.Corner(0, 60_000_00), terms.Corner(600_000, 60_000_00), terms.Corner(1_200_000, 0)),
    POUNDS_PER_EURO_PPM,
    (terms.AreaMinimum("NI", 250_000),),
)


def load_percent(day: date, period: int) -> int:
    """It falls away on either side of the evening peak, and is lower at weekends."""
    return max(55, 100 - 3 * abs(period - 39) // 2) - 10 * (day.weekday() > 4)


def price_cents(day: date, period: int) -> int:
    usual_cents = 1_35 * load_percent(day, period) + 17 * day.day
    return SCARCE_PRICES.get(period, usual_cents) if day == SCARCE_DAY else usual_cents
