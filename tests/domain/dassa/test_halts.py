import pytest

from gatebook.domain.dassa.halts import HaltTrading, ResumeTrading
from gatebook.domain.dassa.transfers import Traded
from tests.trading_day import DAY, PERIOD, fills, of_kind, refused


@pytest.fixture
def day(day):
    day.require("POR", zone="NI", max_mw=50)
    day.award("belfast-battery", mw=50)
    day.award("cork-wind", mw=50)
    day.award("cork-wind", mw=50, service="SOR")
    day.award("cork-wind", mw=50, period=40)
    day.sell("cork-wind", mw=10, price=1)
    return day


def test_a_halt_stops_new_orders_and_keeps_the_queue_for_when_trading_resumes(day):
    day.sell("cork-wind", mw=10, price=1)
    day.send(HaltTrading("A system alert."))

    with refused("market_halted") as caught:
        day.buy("sligo-wind", mw=5, price=1)
    day.send(ResumeTrading())

    assert "A system alert." in caught.refusal.message
    assert [trade.seller.order for trade in day.buy("sligo-wind", mw=15, price=1)] == ["o1", "o2"]


def test_during_a_halt_an_order_can_shrink_or_go_but_not_grow_or_move(day):
    day.send(HaltTrading("A system alert."))

    for amendment in ({"mw": 11}, {"price": 2}):
        with refused("market_halted"):
            day.amend("o1", by="cork", **amendment)
    day.amend("o1", by="cork", mw=4)
    assert day.resting("sell") == [("o1", 4)]
    day.cancel("o1", by="cork")
    assert day.resting("sell") == []


def test_a_halt_covers_only_the_books_that_it_names(day):
    day.send(HaltTrading("A bad price.", DAY, PERIOD, "POR"))

    day.sell("cork-wind", mw=1, price=1, service="SOR")
    day.sell("cork-wind", mw=1, price=1, period=40)

    with refused("market_halted"):
        day.sell("cork-wind", mw=1, price=1)


def test_a_book_under_two_halts_waits_for_both_to_be_lifted(day):
    day.send(HaltTrading("A system alert."))
    day.send(HaltTrading("A bad price.", service="POR"))

    day.send(ResumeTrading(service="POR"))

    with refused("market_halted"):
        day.sell("cork-wind", mw=1, price=1)
    with refused("not_halted"):
        day.send(ResumeTrading(service="POR"))


def test_room_that_appears_during_a_halt_is_used_when_it_ends(day):
    day.buy("derry-wind", mw=10, price=1)
    day.send(HaltTrading("A system alert."))

    assert of_kind(day.lapse("belfast-battery", mw=4), Traded) == []
    assert fills(of_kind(day.send(ResumeTrading()), Traded)) == [("cork-wind", "derry-wind", 4)]


def test_a_halt_of_a_mistyped_service_is_refused(day):
    with refused("unknown_service"):
        day.send(HaltTrading("A bad price.", service="por"))
