"""The views of a random day, at each of its moments, against three independent accounts."""

from collections import Counter
from contextlib import closing
from decimal import Decimal

import pytest

from gatebook.domain.dassa.closing import TradingStopped
from gatebook.domain.dassa.lapses import Lapsed
from gatebook.domain.dassa.order_events import OrderAmended, OrderCancelled, OrderPlaced
from gatebook.domain.dassa.publication import Awarded
from gatebook.domain.dassa.recalls import TradeRecalled
from gatebook.domain.dassa.state import Stage
from gatebook.domain.dassa.transfers import Traded
from gatebook.domain.shared import cycles
from gatebook.domain.venue import EVENTS
from gatebook.engine.log import Log
from gatebook.engine.records import GENESIS, seal
from gatebook.engine.replica import Replica
from gatebook.projections import store
from gatebook.projections.projector import Projector
from gatebook.projections.queries import Query, Views
from tests.projections.busy_day import play
from tests.projections.reading import everything
from tests.trading_day import in_mw


def money(cents):
    return Decimal(cents) / 100


def test_the_busy_day_holds_every_event_that_a_dassa_venue_can_log(busy):
    own = {kind for tag, kind in EVENTS.items() if tag.startswith("dassa.") or "." not in tag}
    logged = {type(event) for entry in busy.day.log.entries() for event in entry.events}

    assert logged == own - set(cycles.handlers.appliers) - {TradingStopped}


def test_the_book_shows_what_is_left_at_each_step_of_emptying_it(day, read):
    """It takes more orders than the busy day has."""
    day.award("dublin-gas", mw=50)
    for _ in range(250):
        day.buy("cork-wind", mw="0.1", price=1)
    day.at("2027-01-12 16:30")
    read.catch_up()

    steps = [read("book", "orders", at_seq=entry.seq) for entry in day.entries(OrderCancelled)]

    assert (len(day.entries(TradingStopped)), steps) == (2, [[(150,)], [(50,)], []])


def naive_lines(events):
    """(service, unit, signed MW, clearing price) for each movement."""
    for event in events:
        if isinstance(event, Awarded):
            yield event.service, event.unit, in_mw(event.volume_kw), money(event.price_cents)
        for right in getattr(event, "rights", ()):
            mw, price = in_mw(right.volume_kw), money(right.price_cents)
            if isinstance(event, Lapsed):
                yield event.service, event.unit, -mw, price
            else:
                sign = -1 if isinstance(event, TradeRecalled) else 1
                yield event.service, event.buyer.unit, sign * mw, price
                yield event.service, event.seller.unit, -sign * mw, price


def naive_order(placed, events):
    """(id, price, open MW, filled MW, status, reason)."""
    price, left, filled, reason = placed.price_cents, placed.volume_kw, 0, None
    for event in events:
        if isinstance(event, OrderAmended) and event.order == placed.order:
            price, left = event.price_cents, event.volume_kw
        if isinstance(event, OrderCancelled) and event.order == placed.order:
            left, reason = 0, event.reason
        if isinstance(event, Traded) and placed.order in (event.buyer.order, event.seller.order):
            left, filled = left - event.volume_kw, filled + event.volume_kw
    status = "cancelled" if reason else "open" if left else "filled"
    return placed.order, money(price), in_mw(left), in_mw(filled), status, reason


@pytest.mark.parametrize("seed", [2, 3, 4])
def test_the_register_orders_and_trades_agree_with_a_naive_fold(day, read, seed):
    play(day, seed)
    last_seq = read.catch_up()

    for seq in (last_seq // 2, last_seq * 3 // 4, last_seq):
        events = [
            event for entry in day.log.entries() if entry.seq <= seq for event in entry.events
        ]
        lines = list(naive_lines(events))
        owed = Counter()
        for service, unit, mw, price in lines:
            owed[service, unit] += mw * price if unit else 0
        due = Counter()
        for service, unit, payment in read("obligations", "service unit payment", at_seq=seq):
            due[service, unit] += payment
        recalled = {event.trade for event in events if isinstance(event, TradeRecalled)}

        assert sorted(read("register", "service unit mw clearing_price", at_seq=seq)) == sorted(
            lines
        )
        assert due == owed
        assert read("orders", "order price open_mw filled_mw status reason", at_seq=seq) == [
            naive_order(event, events) for event in events if isinstance(event, OrderPlaced)
        ]
        assert read("trades", "trade mw buyer_unit seller_unit recalled", at_seq=seq) == [
            (e.trade, in_mw(e.volume_kw), e.buyer.unit, e.seller.unit, e.trade in recalled)
            for e in events
            if isinstance(e, Traded)
        ]


def in_the_engine(state):
    """What the engine's own state says that some views hold."""
    dassa, parties = state.dassa, state.core.parties
    depth = Counter()
    for orders in dassa.orders.values():
        for order in orders.values():
            depth[order.product[2], order.side, money(order.price_cents)] += in_mw(order.open_kw)
    yield "book", "service side price mw", [(*level, mw) for level, mw in depth.items()]
    yield "units", "unit suspension", [(u.id, u.suspension) for u in parties.units.values()]
    yield "users", "user active", [(u.id, u.active) for u in parties.users.values()]
    yield (
        "organisations",
        "organisation suspension",
        [(o.id, o.suspension) for o in parties.organisations.values()],
    )
    yield (
        "qualifications",
        "unit service usable_mw",
        [
            (unit, service, in_mw(each.usable_kw))
            for unit, own in dassa.qualifications.items()
            for service, each in own.items()
        ],
    )
    first = next(iter(dassa.days.values()), None)
    if first and first.stage is Stage.BIDDING:
        yield (
            "bids",
            "unit service quality price up_to_mw",
            [
                (unit, bid.service, bid.quality, money(step.price_cents), in_mw(step.up_to_kw))
                for by_unit in first.bids.values()
                for unit, bids in by_unit.items()
                for bid in bids
                for step in bid.steps
            ],
        )
        yield (
            "requirements",
            "service zone mw",
            [
                (row.service, row.zone, in_mw(row.volume_kw))
                for rows in first.requirements.values()
                for row in rows
            ],
        )
    if dassa.products:
        yield (
            "positions",
            "service quality unit mw lapsed_mw",
            [
                (*key[2:], unit, in_mw(position.held_kw), in_mw(position.lapsed_kw))
                for key, product in dassa.products.items()
                for unit, position in product.positions.items()
                if position.held_kw
            ],
        )


def test_the_views_agree_with_the_engines_state_after_every_entry(busy):
    replica = Replica()
    for entry in busy.day.log.entries():
        replica.apply(entry)
        for view, columns, expected in in_the_engine(replica.venue.state):
            rows = busy(view, columns, at_seq=entry.seq)
            shown = [row for row in rows if view != "positions" or row[3]]
            assert sorted(shown) == sorted(expected), (view, entry.seq)


def test_the_past_of_every_view_is_what_a_log_cut_there_shows(busy, tmp_path, new_url, monkeypatch):
    # This projector also forgets every row at once, and so has to find each one again.
    monkeypatch.setattr(store, "MOST_KEYS_KEPT", 0)
    url, previous, seen = new_url(), GENESIS, Counter()
    with (
        Log(tmp_path / "cut.sqlite", writable=True) as cut,
        closing(Projector(url, cut)) as projector,
        closing(Views(url)) as views,
    ):
        for entry in busy.day.log.entries():
            stored = seal([entry], previous)
            cut.append(stored)
            previous = stored.hash
            assert projector.catch_up() == entry.seq
            # Each day's timers repeat those of the day before, so a few of each will do.
            kinds = frozenset(map(type, entry.events))
            seen[kinds] += 1
            if entry.user == "system" and seen[kinds] > 3:
                continue
            assert everything(views) == everything(busy.views, entry.seq)


def test_a_time_stands_for_the_last_entry_at_or_before_it(busy):
    times = [entry.at for entry in busy.day.log.entries()]
    for instant in {at + shift for at in times for shift in (-1, 0)}:
        page = busy.views.query(Query("zones", as_of=instant), None)
        assert page.seq == sum(at <= instant for at in times)
