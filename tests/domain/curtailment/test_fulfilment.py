"""Fulfilment and payment, against a naive model that works in exact fractions."""

from datetime import date
from fractions import Fraction
from random import Random

import pytest

from gatebook.domain.curtailment.delivery.fulfilment import DispatchInstruction, measure
from gatebook.domain.curtailment.delivery.payments import SettlementReport, lines_of
from gatebook.domain.curtailment.resources import Metering, Relief
from gatebook.domain.curtailment.trades import CurtailmentTrade, TradedHalfHour, TradeSide
from gatebook.domain.quantities import MINUTE

DAY, LESS, MORE = date(2027, 1, 12), Relief.LESS_EXPORT, Relief.MORE_EXPORT


def trade(name, volumes_kw, contract="C", relief=LESS, baseline_kw=8000, prices=(10_00, 100_00)):
    half_hours = tuple(TradedHalfHour(30 * n * MINUTE, kw) for n, kw in enumerate(volumes_kw) if kw)
    sides = TradeSide(f"buyer-{name}", "wind", "W"), TradeSide("seller", "battery", contract)
    return CurtailmentTrade(name, DAY, "north", relief, *sides, half_hours, *prices, baseline_kw)


def signal(first, last, kw, contract="C", direction=LESS):
    times = int(first * MINUTE), int(last * MINUTE)
    return DispatchInstruction(f"I{first}", "battery", contract, direction, kw, *times)


def reports(trades, signals, export_kw, metering=Metering.MINUTE):
    watts = {minute * MINUTE: 1000 * kw for minute, kw in export_kw.items()}
    measured = measure(trades, signals, watts, metering)
    return [
        SettlementReport(
            tuple(measured[t.id]), t.availability_price_cents, t.utilisation_price_cents
        )
        for t in trades
    ]


def test_bt59_bt60_a_good_minute_does_not_make_up_for_a_bad_one():
    export_kw = {minute: 0 if minute < 15 else 8000 for minute in range(30)}

    (report,) = reports([trade("a", [4000])], [signal(0, 30, 4000)], export_kw)

    assert (report.instructed_wh, report.delivered_wh) == (2_000_000, 1_000_000)
    assert (report.availability_cents, report.utilisation_cents) == (10_00, 100_00)


def test_bt59_a_half_hourly_reading_is_spread_flat():
    (report,) = reports([trade("a", [4000])], [signal(10, 25, 4000)], {0: 6000}, Metering.HALF_HOUR)

    assert (report.instructed_wh, report.delivered_wh) == (1_000_000, 500_000)


def test_bt59_turning_demand_down_is_more_export_and_the_wrong_way_is_nothing():
    sold = trade("a", [1000, 1000], relief=MORE, baseline_kw=-3000)
    called = signal(0, 60, 1000, direction=MORE)

    (report,) = reports([sold], [called], {0: -2000, 30: -4000}, Metering.HALF_HOUR)

    assert [each.delivered_wh for each in report.half_hours] == [500_000, 0]


def test_bt60_trades_at_the_same_time_share_one_response():
    trades = [trade("a", [3000], "A"), trade("b", [1000], "B")]
    signals = [signal(0, 30, 3000, "A"), signal(0, 30, 1000, "B")]

    found = reports(trades, signals, {0: 6000}, Metering.HALF_HOUR)

    assert [each.delivered_wh for each in found] == [750_000, 250_000]


def naive(trades, signals, export_kw, step):
    """Gives each trade's delivered kWh, and its availability and utilisation in pence."""
    asked, done = {}, {}
    for minute in range(120):
        volumes = {
            t: h.volume_kw
            for t in trades
            for h in t.half_hours
            if h.starts_at == minute // 30 * 30 * MINUTE
        }
        for t, kw in volumes.items():
            live = [
                s
                for s in signals
                if s.starts_at <= minute * MINUTE < s.ends_at and s.contract == t.seller.contract
            ]
            size = max(live, key=lambda s: s.starts_at).volume_kw if live else 0
            contracted = sum(v for u, v in volumes.items() if u.seller == t.seller)
            asked[t, minute] = kw * min(1, Fraction(size, contracted))
        in_all, reading = (
            sum(asked[t, minute] for t in volumes),
            export_kw.get(minute // step * step),
        )
        for t in volumes:
            moved = 0 if reading is None else reading - t.baseline_kw
            response = max(0, moved if t.relief is MORE else -moved)
            done[t, minute] = asked[t, minute] * min(1, response / in_all) if in_all else 0
    for t in trades:
        kwh = available_kwh = 0
        for h in t.half_hours:
            minutes = range(h.starts_at // MINUTE, h.starts_at // MINUTE + 30)
            wanted, given = (sum(each[t, m] for m in minutes) for each in (asked, done))
            kwh += Fraction(given) / 60
            available_kwh += Fraction(h.volume_kw, 2) * (given / wanted if wanted else 1)
        prices = t.availability_price_cents, t.utilisation_price_cents
        yield kwh, available_kwh * prices[0] / 1000, kwh * prices[1] / 1000


@pytest.mark.parametrize("seed", range(30))
def test_bt59_bt60_bt73_bt74_random_days_match_a_naive_model_and_buyers_pay_what_sellers_get(seed):
    random = Random(seed)
    relief, baseline_kw = random.choice([LESS, MORE]), random.randint(-9000, 9000)
    metering, step = random.choice([(Metering.MINUTE, 1), (Metering.HALF_HOUR, 30)])
    trades = [
        trade(
            name,
            [random.choice([0, random.randint(500, 5000)]) for _ in range(4)],
            random.choice("AB"),
            relief,
            baseline_kw,
            (random.randint(0, 50_00), random.randint(0, 300_00)),
        )
        for name in "abcd"
    ]
    signals = [
        signal(
            at, at + random.uniform(5, 70), random.randint(500, 8000), random.choice("AB"), relief
        )
        for at in random.sample(range(120), 4)
    ]
    export_kw = {
        minute: baseline_kw + random.randint(-9000, 9000)
        for minute in range(0, 120, step)
        if random.random() < 0.9
    }

    found = reports(trades, signals, export_kw, metering)

    expected = naive(trades, signals, export_kw, step)
    for sold, report, (kwh, availability, utilisation) in zip(trades, found, expected, strict=True):
        assert abs(report.delivered_wh - 1000 * kwh) <= 4
        assert abs(report.availability_cents - availability) < 1
        assert abs(report.utilisation_cents - utilisation) < 1
        totals = dict.fromkeys(["seller", sold.buyer.organisation], 0)
        for account, line in lines_of(report, DAY, sold.id, "north", sold.buyer, sold.seller):
            totals[account.organisation] += line.amount_cents
        total = report.availability_cents + report.utilisation_cents
        assert list(totals.values()) == [total, -total]
