import pytest

from gatebook.domain.book import Side
from gatebook.domain.dassa.closing import TradingClosed
from gatebook.domain.dassa.halts import HaltTrading
from gatebook.domain.dassa.order_events import OrderCancelled
from gatebook.domain.dassa.orders import PlaceOrder
from gatebook.domain.dassa.rules import Matching
from gatebook.domain.dassa.transfers import Traded
from gatebook.domain.quantities import SECOND
from gatebook.replay.verification import verify_log
from tests.trading_day import DAY, PERIOD, cancellations, fills, local, of_kind, refused

GATE = "2027-01-12 16:30"


@pytest.fixture
def batch(day):
    day.rules(matching=Matching.BATCH)
    day.require("POR", zone="NI", mw=45)
    day.award("belfast-battery", mw=50)
    day.award("dublin-gas", mw=50)
    return day


def test_batch_matching_waits_for_the_gate_and_keeps_to_priority_and_zonal_limits(batch):
    batch.sell("dublin-gas", mw=10, price=2)
    batch.sell("belfast-battery", mw=10, price=1)
    batch.buy("cork-wind", mw=20, price=2)
    batch.buy("sligo-wind", mw=8, price=3)

    batch.at(GATE)

    (entry,) = batch.entries(Traded)
    assert entry.at == local(GATE)
    assert fills(of_kind(entry, Traded)) == [
        ("belfast-battery", "sligo-wind", 5),
        ("dublin-gas", "sligo-wind", 3),
        ("dublin-gas", "cork-wind", 7),
    ]
    assert sorted(cancellations(entry)) == [("o2", "gate_closed"), ("o3", "gate_closed")]


def test_a_batch_goes_back_to_a_book_when_a_later_one_makes_room_for_it(batch):
    static, dynamic = ({"service": "FFR", "quality": name} for name in ("static", "dynamic"))
    batch.require("FFR", zone="NI", mw=20)
    batch.award("derry-demand", mw=20, **static)
    batch.award("cork-battery", mw=20, **dynamic)
    batch.sell("derry-demand", mw=10, price=1, **static)
    batch.buy("sligo-demand", mw=10, price=1, **static)
    batch.sell("cork-battery", mw=6, price=1, **dynamic)
    batch.buy(batch.unit("newry-battery", quality="dynamic"), mw=6, price=1, **dynamic)

    batch.at(GATE)

    assert batch.held("sligo-demand", **static) == 6


@pytest.mark.parametrize("condition", ["IOC", "FOK"])
def test_batch_matching_takes_no_order_that_must_fill_at_once(batch, condition):
    with refused("batch_only"):
        batch.buy("cork-wind", mw=1, price=1, condition=condition)


def test_an_order_that_expires_at_the_gate_is_too_late_for_the_batch(batch):
    batch.sell("dublin-gas", mw=10, price=1, condition="GTD", expires=GATE)
    batch.buy("cork-wind", mw=10, price=1)

    batch.at(GATE)

    assert batch.logged(Traded) == []
    assert [event.reason for event in batch.logged(OrderCancelled)] == ["expired", "gate_closed"]


def test_a_halted_batch_is_not_matched(batch):
    batch.sell("dublin-gas", mw=10, price=1)
    batch.buy("cork-wind", mw=10, price=1)
    batch.send(HaltTrading("A system alert."))

    batch.at(GATE)

    assert batch.logged(Traded) == []
    assert batch.resting("sell") == batch.resting("buy") == []


def test_a_finished_order_leaves_the_state_and_the_agenda(day):
    day.award("dublin-gas", mw=50)
    day.publish()
    planned = len(day.state.core.agenda.places)

    day.sell("dublin-gas", mw=10, price=1, condition="GTD", expires="2027-01-11 15:00")
    day.buy("cork-wind", mw=10, price=1)

    assert not any(day.state.dassa.orders.values())
    assert len(day.state.core.agenda.places) == planned


def test_a_delivered_day_leaves_the_state(day):
    day.award("dublin-gas", mw=50)
    day.sell("dublin-gas", mw=20, price=1, order="unmistakable")
    day.buy("cork-wind", mw=10, price=1)
    day.send(HaltTrading("A system alert.", DAY))

    day.at("2027-01-12 23:00")

    dassa = day.state.dassa
    assert (DAY in dassa.days, dassa.products, dassa.halts) == (False, {}, {})
    assert b"unmistakable" not in day.engine.sequencer.replica.encode()
    with refused("day_over"):
        dassa.product(DAY, 39, "POR", "")


@pytest.fixture
def crowded(day):
    """250 orders rest in the period that closes first, and a later period is open too."""
    day.award("dublin-gas", mw=50)
    day.award("dublin-gas", mw=50, period=48)
    for number in range(250):
        day.buy("cork-wind", mw="0.1", price=1 + number % 7)
    return day


def at_the_gate_itself(day):
    day.engine.sequencer.clock.now = local(GATE)
    day.engine.sequencer.tick()
    return day.engine.sequencer


def test_a_crowded_book_is_emptied_a_hundred_orders_at_a_time_and_then_said_to_be_closed(crowded):
    queue = [order for order, _ in crowded.resting("buy")]

    crowded.at(GATE)

    entries = crowded.entries(OrderCancelled)
    assert [len(cancellations(entry)) for entry in entries] == [100, 100, 50]
    assert [order for entry in entries for order, _ in cancellations(entry)] == queue
    assert {entry.at for entry in entries} == {local(GATE)}
    assert crowded.entries(TradingClosed) == entries[-1:]


def test_while_a_book_is_emptied_it_takes_no_order_and_the_other_books_trade(crowded):
    crowded.sell("dublin-gas", mw=1, price=1, period=48)
    sequencer, users = at_the_gate_itself(crowded), crowded.state.core.parties.users
    terms = {"day": DAY, "service": "POR", "price_cents": 100, "volume_kw": 1000}

    late = PlaceOrder("late", "dublin-gas", period=PERIOD, side=Side.SELL, **terms)
    elsewhere = PlaceOrder("elsewhere", "cork-wind", period=48, side=Side.BUY, **terms)
    assert sequencer.submit(users["dublin"], "a", late).refusal.code == "gate_closed"
    assert of_kind(sequencer.submit(users["cork"], "b", elsewhere), Traded)
    assert len(crowded.resting("buy")) == 150

    sequencer.clock.now += 1
    sequencer.finish_chores()
    crowded.save()
    assert crowded.resting("buy") == []
    assert verify_log(crowded.directory.log).fault is None


def test_after_downtime_a_book_is_empty_five_seconds_past_its_gate(crowded):
    sequencer = at_the_gate_itself(crowded)

    sequencer.clock.now = local("2027-01-14 09:00")
    sequencer.tick()

    times = [entry.at - local(GATE) for entry in crowded.entries(OrderCancelled)]
    assert times == [0, 5 * SECOND, 5 * SECOND]
