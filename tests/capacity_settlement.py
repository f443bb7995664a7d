"""A capacity year that is being delivered, and its statements."""

from collections import Counter
from datetime import date
from decimal import Decimal

from gatebook.domain.capacity.settlement.data import (
    MeteredVolume,
    RecordMeterData,
    RecordReferencePrices,
    ReferencePrice,
    RegisterSupplier,
)
from gatebook.domain.shared.runs import LinesRecorded, StatementIssued
from tests.capacity_year import CapacityYear
from tests.trading_day import NORTHERN_PLACES, cents, kw, owner_of

GAS, SUPPLY = "cork-gas", "mayo-supply"


class DeliveredYear(CapacityYear):
    """Each unit has 100 MW, awarded at `price` in euro. There is no reserve unless it is given."""

    def __init__(self, path, units=(GAS,), new=(), price=36_500, **rules):
        super().__init__(path, **{"reserve_kw": 0} | rules)
        self.announce()
        for unit in (*units, *new):
            self.apply(unit, *((0, 100) if unit in new else (100, 0)))
        for unit in (*units, *new):
            rate = Decimal("0.9") if owner_of(unit) in NORTHERN_PLACES else 1
            self.offer(unit, (price * rate, 100, True, unit in new))
        self.reach("published")
        self.supplier(SUPPLY)

    def supplier(self, unit, last_day=None):
        owner = self.party(owner_of(unit))
        zone = "NI" if owner in NORTHERN_PLACES else "IE"
        return self.send(RegisterSupplier(unit, owner, zone, last_day))

    def prices(self, day, price, periods=(37,)):
        prices = tuple(ReferencePrice(period, cents(price)) for period in periods)
        return self.send(RecordReferencePrices(date.fromisoformat(day), prices))

    def meter(self, unit, day, mw, periods=(37,)):
        volumes = tuple(MeteredVolume(period, kw(mw)) for period in periods)
        return self.send(RecordMeterData(unit, date.fromisoformat(day), volumes))

    def scarcity(self, day, price=1500, demand=100, delivered=0, periods=(37,)):
        self.prices(day, price, periods)
        self.meter(SUPPLY, day, demand, periods)
        self.meter(GAS, day, delivered, periods)

    def lines(self, **wanted):
        """Of every statement so far. A day is given as text."""
        return [
            line
            for event in self.logged(LinesRecorded)
            for line in event.lines
            if all(str(getattr(line, name)) == str(value) for name, value in wanted.items())
        ]

    def total(self, by="", **wanted):
        """In whole currency, or else a dictionary of such by a field of the lines."""
        totals = Counter()
        for line in self.lines(**wanted):
            totals[str(getattr(line, by, ""))] += Decimal(line.amount_cents or 0) / 100
        return dict(totals) if by else totals[""]

    def statements(self, organisation):
        return [e for e in self.logged(StatementIssued) if e.organisation == organisation]
