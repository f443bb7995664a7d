import pytest

from gatebook.domain.curtailment.resources import Relief
from gatebook.domain.curtailment.trading import verification
from gatebook.domain.curtailment.trading.verification import (
    CurtailmentTradeRevised,
    CurtailmentTradesVerified,
    UpdateLookAheads,
)
from gatebook.domain.refusals import RefusedError
from tests.curtailment_day import DAY, HOST

MASTER = [("c-kendal-wind", 10), ("c-penrith-solar", 10), ("c-bolton-battery", 10)]
MASTER += [("c-wigan-chp", 10)]


def listed(day, time="10:00"):
    return [(each.id, each.volume_kw / 1000) for each in day.traded_list(time)]


def test_bt39_bt41_bt42_a_buyer_that_trades_in_full_moves_down_and_its_seller_up(day):
    day.bid("kendal-wind", 10)
    day.offer("wigan-chp", 10)
    day.match()

    assert listed(day) == [
        ("c-wigan-chp", 10),
        ("c-penrith-solar", 10),
        ("c-kendal-wind", 10),
        ("c-bolton-battery", 10),
    ]
    assert listed(day, "11:00") == MASTER


def test_bt39_a_buyer_that_trades_in_part_is_split_under_a_new_id_and_its_seller_is_not(day):
    day.bid("kendal-wind", 4)
    day.offer("wigan-chp", 10)
    day.match()

    assert listed(day) == [
        ("c-wigan-chp", 4),
        ("c-kendal-wind", 6),
        ("c-penrith-solar", 10),
        ("CT-20270112-1-B", 4),
        ("c-bolton-battery", 10),
    ]


def test_bt39_a_buyer_with_several_sellers_has_an_entry_for_each_trade(day):
    day.bid("kendal-wind", 10)
    day.offer("wigan-chp", 7)
    day.offer("bolton-battery", 7)
    day.match()

    assert listed(day) == [
        ("c-wigan-chp", 7),
        ("c-bolton-battery", 3),
        ("c-penrith-solar", 10),
        ("CT-20270112-1-B", 7),
        ("CT-20270112-2-B", 3),
    ]


@pytest.fixture
def sold_twice(day):
    day.bid("kendal-wind", 4)
    day.bid("penrith-solar", 6)
    day.offer("wigan-chp", 10)
    day.match()
    return day


def test_bt39_a_seller_with_several_buyers_has_an_entry_for_each_trade(sold_twice):
    assert listed(sold_twice) == [
        ("c-wigan-chp", 4),
        ("c-kendal-wind", 6),
        ("CT-20270112-2-S", 6),
        ("c-penrith-solar", 4),
        ("CT-20270112-1-B", 4),
        ("CT-20270112-2-B", 6),
        ("c-bolton-battery", 10),
    ]


def test_bt43_bt44_only_the_host_updates_look_aheads_and_only_once_orders_are_matched(day):
    update = UpdateLookAheads(DAY, (day.north,))
    assert day.refusal(update, HOST).code == "out_of_stage"
    day.match()

    assert day.refusal(update, "kendal").code == "not_permitted"
    with pytest.raises(RefusedError, match="north is listed more than once"):
        day.update(day.north, day.north)
    assert day.update(day.north).events[-1] == CurtailmentTradesVerified(HOST, DAY)


def test_bt46_a_trade_stands_however_small_its_constraint_becomes(day):
    trade = day.trade()

    day.update(day.look_ahead("north", day.names, ("09:00", "12:00", "0.1")))

    assert day.trades() == [trade]


@pytest.mark.parametrize(
    ("constraint", "without", "relief", "cause"),
    [
        ("nested", "", Relief.LESS_EXPORT, "constraint_gone"),
        ("north", "", Relief.MORE_EXPORT, "constraint_gone"),
        ("north", "kendal-wind", Relief.LESS_EXPORT, "resource_moved"),
        ("north", "bolton-battery", Relief.LESS_EXPORT, "resource_moved"),
    ],
)
def test_bt45_bt46_bt47_a_trade_is_cancelled_unless_both_sides_stay_under_its_constraint(
    day, constraint, without, relief, cause
):
    trade, names = day.trade(), [each for each in day.names if each != without]

    day.update(day.look_ahead(constraint, names, ("10:00", "11:00", 5), relief=relief))

    (event,) = day.logged(CurtailmentTradeRevised)
    assert (event.cause, event.cancelled, day.trades()) == (cause, trade.half_hours, [])
    assert [feed for feed, _ in event.disclosures()] == ["kendal", "bolton", HOST]


def test_bt46_a_trade_is_shortened_to_the_new_window_and_keeps_what_has_begun(day):
    day.trade(end="12:00")
    day.at("2027-01-12 10:00")

    day.update(day.look_ahead("north", day.names, ("11:30", "13:00", 5)))

    (trade,) = day.trades()
    assert [each.starts_at for each in trade.half_hours] == [day.clock("10:00"), day.clock("11:30")]


def test_bt48_bt49_a_cancelled_buyer_goes_back_behind_the_sellers_that_are_ahead(sold_twice):
    day = sold_twice

    day.update(day.look_ahead("north", ["kendal-wind", "wigan-chp"], ("10:00", "11:00", 16)))

    assert listed(day) == [
        ("c-wigan-chp", 4),
        ("c-kendal-wind", 6),
        ("c-penrith-solar", 10),
        ("CT-20270112-1-B", 4),
        ("c-bolton-battery", 10),
    ]


def test_many_trades_are_verified_over_several_entries(sold_twice, monkeypatch):
    monkeypatch.setattr(verification, "TRADES_AN_ENTRY", 1)

    sold_twice.update()
    sold_twice.engine.sequencer.tick()

    assert len(sold_twice.entries(CurtailmentTradeRevised)) == 2
    assert len(sold_twice.logged(CurtailmentTradesVerified)) == 1
    assert listed(sold_twice) == MASTER
