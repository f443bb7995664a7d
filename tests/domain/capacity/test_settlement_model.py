"""Seeded months against a model that goes through the half hours one by one, in fractions."""

from collections import Counter
from datetime import UTC, date, datetime, timedelta
from fractions import Fraction
from random import Random
from zoneinfo import ZoneInfo

import pytest

from gatebook.domain.calendar import Span
from gatebook.domain.capacity.rules import CapacityRules
from gatebook.domain.capacity.settlement import data
from gatebook.domain.capacity.settlement.briefs import Brief
from gatebook.domain.capacity.settlement.payments import YearSettlement
from gatebook.domain.capacity.state import Supplier
from gatebook.domain.capacity.trades import Commitment, TradeOrigin
from gatebook.domain.parties import Currency
from gatebook.domain.rulebook import Rulebook
from gatebook.domain.statements import Account

DAYS = [date(2018, 10, 1) + timedelta(n) for n in range(40)]
UNITS, SUPPLIERS = ("a", "b", "north"), ("s", "northern")
STERLING, RESERVE_KW, HALF_HOUR = Fraction(4, 5), 20_000, 1_800_000_000


def start_of(day):
    eve = day - timedelta(1)
    local = datetime(eve.year, eve.month, eve.day, 23, tzinfo=ZoneInfo("Europe/Dublin"))
    return int(local.astimezone(UTC).timestamp()) * 1_000_000


def half_hours(day):
    return list(enumerate(range(start_of(day), start_of(day + timedelta(1)), HALF_HOUR), 1))


def account(unit):
    return Account(unit, Currency.GBP if "north" in unit else Currency.EUR)


def make(random):
    """Each unit has an award for the year, and secondary trades of either sign for some hours."""
    trades = []
    for unit in UNITS:
        loss, rate = random.randint(950_000, 1_020_000), 900_000 if "north" in unit else 1_000_000
        terms = [(start_of(DAYS[0]), start_of(date(2019, 10, 1)), random.randint(90_000, 300_000))]
        for _ in range(3):
            at = start_of(DAYS[0]) + random.randrange(1500) * HALF_HOUR
            terms.append(
                (at, at + random.randint(1, 400) * HALF_HOUR, random.randint(-30_000, 30_000))
            )
        for starts, ends, volume in terms:
            what = (f"C{len(trades)}", TradeOrigin.PRIMARY, unit, account(unit))
            price = random.randint(10_000, 200_000)
            trades.append(Commitment(*what, (Span(starts, ends),), volume, price, rate, loss, 0, 0))
    prices, meters = {}, {}
    for day in DAYS:
        for period, _ in random.sample(half_hours(day), 4):
            prices[day, period] = random.randint(-5_000, 150_000)
            for unit in (*UNITS, *SUPPLIERS):
                meters[unit, day, period] = random.choice([0, random.randint(0, 400_000)])
    return trades, prices, meters


def naive(trades, prices, meters):
    owed, lost = Counter(), Counter()
    for day in DAYS:
        sunday, hours = day - timedelta(day.isoweekday() % 7), Counter()
        for period, at in half_hours(day):
            live = [t for t in trades if t.spans[0].starts_at <= at < t.spans[0].ends_at]
            hours.update(dict.fromkeys(live, Fraction(1, 2)))
            if (day, period) not in prices:
                continue
            excess = max(0, prices[day, period] - 50_000)
            for unit in SUPPLIERS:
                mwh = Fraction(meters[unit, day, period], 2000)
                rate = STERLING if "north" in unit else 1
                owed[unit, day] += sum(round(mwh * each * rate) for each in (-1000, -20, excess))
            needed = RESERVE_KW + sum(meters[unit, day, period] for unit in SUPPLIERS)
            following = min(1, Fraction(needed, sum(t.volume_kw for t in live)))
            for unit in UNITS:
                own = sum(t.volume_kw * t.loss_factor_ppm for t in live if t.unit == unit)
                obligated = int(following * Fraction(own, 10**6))
                delivered = min(obligated, meters[unit, day, period])
                annual = Fraction(3, 2) * sum(
                    Fraction(t.volume_kw * t.price_cents, 1000)
                    * Fraction(t.spans[0].ends_at - t.spans[0].starts_at, 17_520 * HALF_HOUR)
                    for t in trades
                    if t.unit == unit
                )
                room = min(int(annual) - lost[unit], int(annual / 2) - lost[unit, sunday])
                short = Fraction((obligated - delivered) * excess, 2000)
                short = room if round(short) > room else short
                lost.update({unit: round(short), (unit, sunday): round(short)})
                rate = STERLING if "north" in unit else 1
                owed[unit, day] -= round(short * rate)
                owed[unit, day] -= round(Fraction(delivered * excess, 2000) * rate)
        for t, time in hours.items():
            yearly = Fraction(t.volume_kw * t.price_cents * t.rate_ppm, 10**9)
            owed[t.unit, day] += round(yearly * time / 8760)
    return owed


@pytest.mark.parametrize("seed", range(6))
def test_each_units_day_equals_the_naive_models_to_the_cent(seed):
    trades, prices, meters = make(Random(seed))
    rulebook = Rulebook({date.min: CapacityRules(reserve_kw=RESERVE_KW, sterling_rate_ppm=800_000)})
    suppliers = {unit: Supplier(account(unit), DAYS[0], 0) for unit in SUPPLIERS}
    year = YearSettlement(Brief(tuple(DAYS), DAYS[0], rulebook, tuple(trades), (), suppliers))
    events = {day: [] for day in DAYS}
    for (day, period), price in prices.items():
        events[day].append(data.ReferencePricesRecorded(day, (data.ReferencePrice(period, price),)))
    for (unit, day, period), volume in meters.items():
        volumes = (data.MeteredVolume(period, volume),)
        events[day].append(data.MeterDataRecorded(unit, unit, unit in SUPPLIERS, day, volumes))

    owed, factors = Counter(), set()
    for day in DAYS:
        for lines in year.settle(day, events[day]).values():
            for line in lines:
                owed[line.unit, day] += line.amount_cents or 0
                factors |= {each.name for each in line.factors}

    assert owed == naive(trades, prices, meters)
    assert "within stop-loss" in factors
