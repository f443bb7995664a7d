"""An October that is delivered and not yet invoiced. Its figures can be checked on paper.

`cenergise` has one unit, which imports 50 MW and can go from 60 MW of import to 10 MW of export.
F1 buys 35 MW of turn-down at 40.00. FD1 takes it to 15 MW for an hour, and FD2 only to 45 MW.
F2 buys 15 MW at 51.00 by envelopes. FE1 allows 20 MW for an hour, and it keeps to that for half.
"""

from datetime import date, datetime, time, timedelta

from gatebook.domain.flex.envelopes import SetEnvelope
from gatebook.domain.flex.places import SiteKind
from gatebook.domain.flex.state import EnvelopeBlock
from gatebook.domain.flex.terms import SettlementType
from tests.flex_winter import DSO, FlexWinter, meter
from tests.trading_day import kw

PROVIDER, RIVAL, UNIT = "cenergise", "rival", "DU1"

_UNUSUAL_MW = {
    "2027-10-20 17:00": 15,
    "2027-10-20 17:30": 15,
    "2027-10-21 17:00": 45,
    "2027-10-21 17:30": 45,
    "2027-10-22 09:00": 18,
    "2027-10-22 09:30": 24,
}


def autumn(path):
    """It ends on the morning of Tuesday 2 November."""
    venue = FlexWinter(path, "2027-09-01 09:00")
    venue.provider(PROVIDER, meter(UNIT, kind=SiteKind.UNIT, import_kw=kw(60), export_kw=kw(10)))
    venue.provider(RIVAL, meter("DU2", kind=SiteKind.UNIT, import_kw=kw(5)))
    days = {"gate": "2027-09-30 12:00", "first_day": date(2027, 10, 1)}
    days["last_day"] = date(2027, 11, 30)
    mornings = {"window_starts": time(9), "window_ends": time(12)}
    venue.auction(35, **days)
    venue.auction(15, **days, **mornings, settlement_type=SettlementType.ENVELOPE)
    venue.bid(PROVIDER, 35, "40.00")
    venue.bid(PROVIDER, 15, "51.00", "F2")
    venue.clear()
    venue.dispatch("2027-10-20 17:00", "2027-10-20 18:00", instructions="Keep <b>warm</b>.")
    venue.dispatch("2027-10-21 17:00", "2027-10-21 18:00")
    block = EnvelopeBlock(*map(venue.local, ("2027-10-22 09:00", "2027-10-22 10:00")), kw(20), 0)
    venue.send(SetEnvelope("F2", PROVIDER, date(2027, 10, 22), (block,)), by=DSO)
    venue.at("2027-10-25 09:00")
    _read_the_meter(venue)
    venue.at("2027-11-02 09:00")
    return venue


def _read_the_meter(venue):
    first = datetime(2027, 9, 27)  # noqa: DTZ001
    times = (f"{first + timedelta(minutes=30 * n):%Y-%m-%d %H:%M}" for n in range(27 * 48))
    kwh = [500 * _UNUSUAL_MW.get(each, 50) for each in times]
    venue.readings(PROVIDER, f"{first:%Y-%m-%d %H:%M}", {UNIT: kwh})
