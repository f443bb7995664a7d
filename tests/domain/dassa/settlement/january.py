"""A short month: the venue's first delivery day is 30 January 2027."""

from datetime import date

from gatebook.domain.dassa.settlement.runs import SettleMonth
from tests.settled_day import SettledDay

DAY = date(2027, 1, 30)


def delivered_january(path, rate=1, **rules):
    """Cork and Derry each held 10 MW at 5.00, and met it. The month is over and not settled."""
    day = SettledDay(path, "2027-01-29 09:00", DAY, rate=rate)
    day.rules(**rules)
    for unit in ("cork-gas", "derry-gas"):
        day.award(unit, mw=10)
        day.notify(unit, 50)
        day.declare(unit, 10)
    day.at("2027-02-01 09:00")
    return day


def settle_month(day):
    day.send(SettleMonth(day.day))
    return day.last_run()
