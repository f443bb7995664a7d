import csv
import gzip
from collections import defaultdict
from datetime import UTC, date, datetime
from fractions import Fraction

from msgspec import msgpack

from gatebook.adapters.files.sources import ReadingOptions
from gatebook.adapters.nats.readings_protocol import Part
from gatebook.adapters.sheets.flex.readings import pack
from gatebook.adapters.sheets.kinds import Choices
from gatebook.domain.flex.assessments import ActivationAssessed
from gatebook.domain.flex.terms import SettlementType
from gatebook.domain.shared.runs import StatementIssued
from gatebook.engine.readings import measuring
from gatebook.engine.readings.series import Series
from tests.engine.readings.conftest import ONE, START, TWO, flat
from tests.flex_winter import FlexWinter, meter
from tests.naive_baselines import naive_baseline


def totals(winter, organisation="alpha"):
    issued = winter.logged(StatementIssued)
    return [each.total_cents for each in issued if each.organisation == organisation]


def series_in(path, **options):
    packed = pack(path, ReadingOptions(**options), Choices().progress)
    with packed.messages as file:
        file.seek(0)
        parts = [msgpack.decode(file.read(size), type=Part) for size in packed.sizes]
    return [Series(*each) for part in parts for each in part.series]


def test_an_event_for_ten_real_homes_settles_as_an_independent_calculation_does(shared, tmp_path):
    path, homes = shared / "data/meters/ten-homes.csv.gz", defaultdict(dict)
    with gzip.open(path, "rt") as file:
        for home, stamp, kwh in (row for row in csv.reader(file) if row[1] > "2013-12"):
            if home != "customer_id":
                homes[home][datetime.fromisoformat(stamp + "Z")] = Fraction(kwh) * 1000
    winter = FlexWinter(tmp_path, "2014-01-30 09:00")
    names = [f"H{number:02}" for number in range(1, 11)]
    winter.provider("alpha", *map(meter, names))
    days = {"first_day": date(2014, 2, 1), "last_day": date(2014, 2, 28)}
    winter.auction("0.01", gate="2014-01-30 12:00", minimum_reduction_ppm=0, **days)
    winter.bid("alpha", "0.01", 3000)
    winter.clear()
    events = [5, 12, 18, 20]
    for day in events:
        winter.dispatch(f"2014-02-{day:02} 17:00", f"2014-02-{day:02} 19:00")
    winter.at("2014-03-04 09:00")
    columns = ("site=customer_id", "start=reading_datetime", "import_kwh=general_supply_kwh")

    winter.store("alpha", series_in(path, column=columns, time_zone="UTC"))
    winter.at("2014-03-10 09:00")

    cents, excluded = 0, [date(2014, 2, day) for day in events]
    for day, event in zip(events, winter.logged(ActivationAssessed)[-len(events) :], strict=True):
        start = datetime(2014, 2, day, 17, tzinfo=UTC)
        known = list(filter(None, (naive_baseline(homes[n], start, 4, excluded) for n in names)))
        baseline, metered = (sum(round(e[key]) for e in known) for key in ("baseline", "metered"))
        assert (event.performance.baseline_wh, event.performance.metered_wh) == (baseline, metered)
        assert event.assessment.unresolved == 10 - len(known) <= 2
        cents += round(Fraction(max(0, baseline - metered) * 300_000, 10**6))
    assert totals(winter) == [cents] != [0]
    assert totals(winter, "dso") == [-cents]


def test_a_file_that_fills_a_gap_after_the_invoice_resettles_the_difference(winter):
    winter.at("2027-01-14 06:00")
    given = {ONE: flat(1, at_five={13: 0}), TWO: flat(2, at_five={13: None})}
    winter.readings("alpha", START, given)
    winter.at("2027-02-10 09:00")

    winter.readings("alpha", "2027-01-13 17:00", {TWO: [0.5, 0.5]})
    winter.at("2027-02-12 09:00")

    # 2 kWh and then 3 kWh more, at 500 euro a MWh.
    assert totals(winter) == [100, 150]


def test_peak_days_are_those_of_the_whole_fleet_however_it_is_divided(tmp_path, monkeypatch):
    monkeypatch.setattr(measuring, "SITES_AT_ONCE", 1)
    winter = FlexWinter(tmp_path)
    winter.provider("alpha", meter(ONE), meter(TWO))
    winter.auction(mw="0.01", settlement_type=SettlementType.PEAK_DAYS)
    winter.bid("alpha", "0.01", 500)
    winter.clear()
    winter.dispatch("2027-01-13 17:00", "2027-01-13 18:00")
    winter.at("2027-01-14 06:00")
    peaks = dict.fromkeys(range(1, 11), 5)

    winter.readings("alpha", START, {ONE: flat(1, at_five=peaks), TWO: flat(1, at_five={12: 3})})
    winter.at("2027-01-14 08:00")

    assert winter.logged(ActivationAssessed)[-1].performance.baseline_wh == 2 * (5000 + 1000)
