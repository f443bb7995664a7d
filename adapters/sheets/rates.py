"""The sheet of exchange rates, which is for no one market."""

from gatebook.adapters.files.columns import (
    DATE,
    FACTOR,
    Column,
    Layout,
)
from gatebook.adapters.sheets.kinds import by_period
from gatebook.adapters.sheets.periods import PeriodSheet
from gatebook.domain.shared.exchange_rates import SetExchangeRate

_DAYS = (Column("day", DATE, optional=True), Column("last_day", DATE, optional=True))
_SHEET = PeriodSheet(
    Layout("rates", (Column("rate", FACTOR), *_DAYS)),
    (),
    lambda r: SetExchangeRate(r["day"], r["rate"], r["last_day"]),
)

RATES = by_period(_SHEET, SetExchangeRate)
