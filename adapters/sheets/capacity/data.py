"""The capacity market's sheets of half-hourly data. One sheet may hold many days and units."""

from gatebook.adapters.files.columns import DATE, NAME, POWER, PRICE, WHOLE_NUMBER, Column, Layout
from gatebook.adapters.files.sheets import Row
from gatebook.adapters.sheets.periods import PeriodSheet
from gatebook.domain.capacity.settlement.data import (
    MeteredVolume,
    RecordMeterData,
    RecordReferencePrices,
    ReferencePrice,
)

_WHEN = (
    Column("day", DATE, optional=True),
    Column("period", WHOLE_NUMBER),
    Column("last_period", WHOLE_NUMBER, optional=True),
)


def _periods(row: Row) -> range:
    return range(row["period"], (row["last_period"] or row["period"]) + 1)


PRICES = PeriodSheet(
    Layout("capacity-prices", (*_WHEN, Column("price", PRICE))),
    (),
    lambda r: RecordReferencePrices(
        r["day"], tuple(ReferencePrice(period, r["price"]) for period in _periods(r))
    ),
)
METER_DATA = PeriodSheet(
    Layout("capacity-meter-data", (Column("unit", NAME), *_WHEN, Column("mw", POWER))),
    ("unit",),
    lambda r: RecordMeterData(
        r["unit"], r["day"], tuple(MeteredVolume(period, r["mw"]) for period in _periods(r))
    ),
)
