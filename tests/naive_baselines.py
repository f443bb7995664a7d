"""The rulings on baselines, a day at a time in fractions. It shares no code with the product."""

import csv
from datetime import UTC, datetime, timedelta
from fractions import Fraction
from zoneinfo import ZoneInfo

DUBLIN = ZoneInfo("Europe/Dublin")
HALF = timedelta(minutes=30)
HOLIDAYS = {
    *("2022-08-01", "2022-10-31", "2022-12-25", "2022-12-26", "2023-01-01", "2023-02-06"),
    *("2023-03-17", "2023-04-10", "2023-05-01", "2023-06-05", "2023-08-07", "2023-10-30"),
}


def working(day):
    return day.weekday() < 5 and day.isoformat() not in HOLIDAYS


def esb_imports(path):
    """Wh by the UTC start, for a file in kW that has no autumn change of the clocks."""
    readings = {}
    for _, _, value, kind, stamp in list(csv.reader(path.read_text().splitlines()))[1:]:
        if "Import" in kind:
            end = datetime.strptime(stamp, "%d-%m-%Y %H:%M").replace(tzinfo=DUBLIN)
            readings[end.astimezone(UTC) - HALF] = Fraction(value) * 500
    return readings


def naive_baseline(readings, start, count, excluded=(), adjusted=True):
    """Exact totals in Wh and the days averaged, or None."""
    start = start.astimezone(UTC)
    window = [start + n * HALF for n in range(count)]
    before = [start - timedelta(hours=4) + n * HALF for n in range(6 if adjusted else 0)]
    if any(each not in readings for each in before + window):
        return None

    def earlier(moment, back):
        clock = moment.astimezone(DUBLIN).replace(tzinfo=None, fold=0) - timedelta(days=back)
        then = clock.replace(tzinfo=DUBLIN).astimezone(UTC)
        exists = then.astimezone(DUBLIN).replace(tzinfo=None) == clock
        return readings.get(then) if exists else None

    day = start.astimezone(DUBLIN).date()
    needed, backs = 10 if working(day) else 4, []
    for back in range(1, 61):
        other = day - timedelta(days=back)
        like = working(other) == working(day) and other not in excluded
        if like and len(backs) < needed and None not in [earlier(m, back) for m in before + window]:
            backs.append(back)
    if len(backs) < needed:
        return None
    middle = sorted(backs, key=lambda back: (sum(earlier(m, back) for m in window), -back))[1:-1]

    def usual(moment):
        return Fraction(sum(earlier(moment, back) for back in middle), len(middle))

    adjustment = Fraction(sum(readings[m] - usual(m) for m in before), 6)
    return {
        "baseline": sum(max(0, usual(m) + adjustment) for m in window),
        "adjustment": adjustment * count,
        "metered": sum(readings[m] for m in window),
        "days": sorted(day - timedelta(days=back) for back in middle),
    }
