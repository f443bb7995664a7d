"""Seeded days of four half hours, against a model that looks at one half hour at a time."""

import random
from collections import Counter
from contextlib import suppress
from datetime import timedelta
from functools import partial
from itertools import product

import pytest

from gatebook.domain.curtailment.resources import Relief
from gatebook.domain.curtailment.trading.reordering import traded_list
from gatebook.domain.curtailment.trading.results import CurtailmentTraded
from gatebook.domain.refusals import RefusedError
from tests.curtailment_day import DAY, CurtailmentDay

TIMES = ["10:00", "10:30", "11:00", "11:30", "12:00"]
BUYERS = {"a-wind": 9, "b-wind": 4, "c-wind": 6, "d-wind": 3}
SELLERS = {"a-chp": 5, "e-chp": 7, "f-chp": 3, "g-chp": 4}
CAPACITY_KW = {name: mw * 1000 for name, mw in (BUYERS | SELLERS).items()}


def play(venue, day, rng):
    names = [*BUYERS, *rng.sample(list(BUYERS), 2), "stranger"]
    ahead = [(name, "curtailable", rng.randint(1, 5), f"c{n}") for n, name in enumerate(names)]
    ahead.append((rng.choice(list(CAPACITY_KW)), "flexible_service", 2, "flex"))
    rng.shuffle(ahead)
    look_aheads = [
        venue.look_ahead(
            point,
            rng.sample([*CAPACITY_KW, "stranger"], 7),
            *((TIMES[n], TIMES[n + 1], rng.randint(1, 20)) for n in rng.sample(range(4), 3)),
            relief=rng.choices(list(Relief), [3, 1])[0],
            day=day,
        )
        for point in ("north", "south", "east")
    ]
    firm = [(name, "non_curtailable", mw) for name, mw in SELLERS.items()]
    posted = venue.post_lists(ahead + firm, *look_aheads, day=day).events[0]
    for name in rng.choices(list(CAPACITY_KW), k=20):
        start, end = sorted(rng.sample(TIMES, 2))
        place, lowest = (venue.bid, 1) if name in BUYERS else (partial(venue.offer, baseline=1), 0)
        terms = rng.randint(1, 5), rng.randint(lowest, 3), rng.randint(lowest, 3)
        with suppress(RefusedError):
            place(name, *terms, start=start, end=end, day=day)
    orders = list(venue.market.trading.on(day).orders.values())
    trades = venue.match(day)
    venue.update(day=day)
    return posted, orders, trades, venue.trades(day)


@pytest.fixture(scope="module")
def played(tmp_path_factory):
    venue = CurtailmentDay(tmp_path_factory.mktemp("curtailment"))
    for name, mw in (BUYERS | SELLERS).items():
        venue.resource(name, mw)
    days = [play(venue, DAY + timedelta(seed), random.Random(seed)) for seed in range(40)]
    assert sum(len(trades) for _, _, trades, _ in days) > 150
    return venue, days


def curtailed_kw(posted, look_ahead, at):
    """None if the constraint is not forecast for then."""
    sizes = [w.volume_kw for w in look_ahead.windows if w.starts_at <= at < w.ends_at]
    if not sizes:
        return None
    needed, called = sizes[0], Counter()
    for contract in posted.contracts:
        if contract.resource in look_ahead.resources:
            kw = min(needed, contract.volume_kw)
            needed -= kw
            called[contract.resource] += kw if contract.kind == "curtailable" else 0
    return called


def naive(posted, orders, at):
    def price(order):
        return order.availability_price_cents + order.utilisation_price_cents

    live = [each for each in orders if each.starts_at <= at < each.ends_at]
    bids = sorted((each for each in live if each.side == "buy"), key=price, reverse=True)
    offers = sorted((each for each in live if each.side == "sell"), key=price)
    points = [(each, curtailed_kw(posted, each, at)) for each in posted.look_aheads]
    points = [(each, called) for each, called in points if called is not None]
    used, direction = Counter(), {}
    for bid, offer, (point, called) in product(bids, offers, points):
        buyer, seller = bid.resource, offer.resource
        if (
            bid.organisation == offer.organisation
            or bid.availability_price_cents < offer.availability_price_cents
            or bid.utilisation_price_cents < offer.utilisation_price_cents
            or not {buyer, seller} <= set(point.resources)
            or direction.get(seller, point.relief) != point.relief
        ):
            continue
        limits = {
            bid.id: bid.volume_kw,
            offer.id: offer.volume_kw,
            (buyer, point.constraint): called[buyer],
            buyer: min(CAPACITY_KW[buyer], max(each[buyer] for _, each in points)),
            seller: CAPACITY_KW[seller],
        }
        if kw := min(limit - used[key] for key, limit in limits.items()):
            used.update(dict.fromkeys(limits, kw))
            direction[seller] = point.relief
            yield bid.id, offer.id, point.constraint, kw


def half_hours(venue, posted):
    return [venue.clock(time, posted.day) for time in TIMES]


def test_bt37_bt38_matching_equals_the_naive_model(played):
    venue, days = played
    found = {}
    for event in venue.logged(CurtailmentTraded):
        for each in event.trade.half_hours:
            row = event.bid, event.offer, event.trade.constraint, each.volume_kw
            found.setdefault(each.starts_at, []).append(row)

    for posted, orders, *_ in days:
        for at in half_hours(venue, posted):
            assert found.get(at, []) == list(naive(posted, orders, at)), posted.day


def curtailable_kw(entries):
    totals = Counter()
    for each in entries:
        totals[each.resource] += each.volume_kw if each.kind == "curtailable" else 0
    return totals


def test_bt39_bt48_any_trades_conserve_each_buyers_volume_and_leave_the_others_in_order(played):
    venue, days = played
    rng = random.Random(0)
    for posted, _, trades, _ in days:
        some = [each for each in trades if rng.random() < 0.5]
        for standing, at in product((trades, some), half_hours(venue, posted)):
            entries = traded_list(posted.contracts, standing, at)

            assert curtailable_kw(entries) == curtailable_kw(posted.contracts)
            assert len({each.id for each in entries}) == len(entries)
            stayed = [each.id for each in entries if not each.trade]
            assert stayed == [each.id for each in posted.contracts if each.id in stayed]
            for trade in standing:
                volumes = [each.volume_kw for each in trade.half_hours if each.starts_at == at]
                sides = product((trade.seller.contract, trade.buyer.contract), volumes)
                assert [(e.id, e.volume_kw) for e in entries if e.trade == trade.id] == list(sides)


def test_bt48_cancelling_every_trade_gives_back_the_master_list(played):
    venue, days = played
    for posted, *_, remaining in days:
        master = [(e.id, e.resource, e.kind, e.volume_kw, "") for e in posted.contracts]
        for at in half_hours(venue, posted):
            entries = traded_list(posted.contracts, remaining, at)
            assert [(e.id, e.resource, e.kind, e.volume_kw, e.trade) for e in entries] == master
