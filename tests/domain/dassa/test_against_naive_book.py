from random import Random

import pytest

from gatebook.domain.book import Condition, Side
from gatebook.domain.dassa.cancellations import CancelOrder
from gatebook.domain.dassa.lapses import SelfLapse
from gatebook.domain.dassa.orders import AmendOrder, PlaceOrder
from gatebook.domain.dassa.qualifications import QualifyUnit
from gatebook.domain.dassa.transfers import Traded
from gatebook.domain.quantities import MINUTE
from gatebook.domain.shared.lifecycle import AdvanceClock
from gatebook.domain.shared.units import DefineZone
from tests.domain.dassa.naive_book import NaiveBook, Order, Unit
from tests.trading_day import DAY, PERIOD, kw, local, of_kind, owner_of

ZONES = ("IE", "NI", "West")
PLACES = ("cork", "derry", "galway", "sligo")


def opened(day, random):
    """Each organisation has a unit in each zone, and a zone starts near, or past, its bounds."""
    day.send(DefineZone("West"))
    units, bounds = {}, {}
    for zone in ZONES:
        awards = {f"{place}-{zone}": random.randint(10, 40) for place in PLACES}
        for name, mw in awards.items():
            day.award(day.unit(name, mw=80, zone=zone), mw=mw)
            units[name] = Unit(owner_of(name), zone, kw(80), kw(mw))
        least = sum(awards.values()) - random.randint(-3, 25)
        most = max(least, sum(awards.values())) + random.randint(0, 10)
        day.require("POR", zone=zone, mw=least, max_mw=most)
        bounds[zone] = (kw(least), kw(most))
    day.at("2027-01-12 09:00")
    times = (local(f"2027-01-12 {clock}") for clock in ("09:00", "16:30", "17:00"))
    return NaiveBook(units, bounds, *times)


def step(naive, random, number):
    """Makes one random request of the naive book. Returns it as a command, with its outcome."""
    unit = random.choice(list(naive.units))
    price_cents, volume_kw = 50 * random.randint(-3, 3), 500 * random.randint(1, 24)
    action = random.choices(
        ("place", "amend", "cancel", "lapse", "qualify", "wait"), (60, 18, 8, 2, 3, 9)
    )[0]
    if action in ("amend", "cancel"):
        target = random.choice([*naive.orders, Order("gone", unit, "buy", 0, 1)])
        user = owner_of(target.unit)
        if action == "cancel":
            return user, CancelOrder(target.id), naive.cancel(target.id)
        terms = random.choice(
            [
                (price_cents, target.open_kw),
                (target.price_cents, volume_kw),
                (price_cents, volume_kw),
            ]
        )
        return user, AmendOrder(target.id, *terms), naive.amend(target.id, *terms)
    if action == "lapse":
        command = SelfLapse(unit, DAY, PERIOD, "POR", volume_kw // 4)
        return owner_of(unit), command, naive.lapse(unit, volume_kw // 4)
    if action == "qualify":
        qualified_kw = kw(random.choice((0, 30, 50, 80, 80)))
        return "operator", QualifyUnit(unit, "POR", qualified_kw), naive.qualify(unit, qualified_kw)
    if action == "wait":
        to = naive.now + random.choice((0, 5, 10)) * MINUTE
        return "operator", AdvanceClock(to), naive.advance(to)
    side, condition = random.choice(list(Side)), random.choice([*Condition, Condition.GTC])
    expires_at = naive.now + random.randint(0, 12) * 5 * MINUTE if condition == "GTD" else None
    terms = (side, price_cents, volume_kw)
    command = PlaceOrder(f"o{number}", unit, DAY, PERIOD, "POR", *terms, condition, expires_at)
    accepted = naive.place(Order(command.order, unit, *terms, expires_at), condition)
    return owner_of(unit), command, accepted


@pytest.mark.parametrize("seed", range(8))
def test_the_venue_agrees_with_the_naive_book_after_every_request(day, seed):
    random = Random(seed)
    naive = opened(day, random)
    product = day.product()
    trades, stood_crossed, number = [], 0, 0

    while naive.now < naive.lapse_closes_at + 15 * MINUTE:
        number += 1
        user, command, accepted = step(naive, random, number)
        entry = day.engine.send(user, command)

        assert (entry.refusal is None) == accepted, entry
        for trade in of_kind(entry, Traded):
            trades.append(
                (trade.buyer.order, trade.seller.order, trade.price_cents, trade.volume_kw)
            )
        assert trades == naive.trades, entry
        for side in Side:
            assert shown(product.book.orders(side)) == shown(naive.queue(side)), entry
        assert holdings(product.positions) == holdings(naive.units), entry
        buys, sells = naive.queue("buy"), naive.queue("sell")
        stood_crossed += bool(buys and sells and buys[0].price_cents >= sells[0].price_cents)

    assert len(trades) > 100
    assert stood_crossed > 10


def shown(orders):
    return [(order.id, order.price_cents, order.open_kw) for order in orders]


def holdings(by_unit):
    return {name: (each.held_kw, each.lapsed_kw) for name, each in by_unit.items()}
