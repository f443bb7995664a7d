"""Each view, on cases that can be worked on paper."""

from decimal import Decimal

from gatebook.domain.dassa.bilateral import ApproveTrade, ProposeTrade
from gatebook.domain.dassa.recalls import RecallTrade
from gatebook.domain.dassa.rules import Pricing
from gatebook.domain.dassa.state import Deal
from tests.trading_day import DAY, PERIOD, kw, refused


def sell_the_rulebooks_order(day):
    """Section 5.5: 10 MW cleared at 5, and sold in full for 15."""
    day.award("athlone-gas", mw=10, price=5)
    day.sell("athlone-gas", mw=10, price="1.50", order="shed")
    day.buy("bantry-wind", mw=10, price="1.50", order="take")


def test_a_buyer_owes_the_seller_15_and_takes_over_the_right_to_50(day, read):
    sell_the_rulebooks_order(day)

    assert read("trades", "buyer seller mw payment") == [("bantry", "athlone", 10, 15)]
    assert read("obligations", "unit mw clearing_price payment") == [("bantry-wind", 10, 5, 50)]
    assert read("register", "kind unit mw clearing_price trade trade_price") == [
        ("award", "athlone-gas", 10, 5, None, None),
        ("sell", "athlone-gas", -10, 5, "T1", Decimal("1.50")),
        ("buy", "bantry-wind", 10, 5, "T1", Decimal("1.50")),
    ]
    assert set(read("register", "day period starts_at known_at")) == {
        ("2027-01-12", 39, "2027-01-12T18:00:00Z", "2027-01-11T13:50:00Z")
    }


def test_a_position_that_is_sold_down_to_nothing_still_shows(day, read):
    sell_the_rulebooks_order(day)

    assert read("positions", "unit mw awarded_mw bought_mw sold_mw") == [
        ("athlone-gas", 0, 10, 0, 10),
        ("bantry-wind", 10, 0, 10, 0),
    ]


def test_a_recall_adds_lines_to_the_register_and_voids_the_payment(day, read):
    sell_the_rulebooks_order(day)
    read.catch_up()
    day.send(RecallTrade("T1", "Mistyped."))

    assert read("register", "unit mw trade", kind="recall") == [
        ("bantry-wind", -10, "T1"),
        ("athlone-gas", 10, "T1"),
    ]
    assert read("trades", "recalled recall_reason payment") == [(True, "Mistyped.", 0)]
    assert read("obligations", "unit mw") == [("athlone-gas", 10)]


def test_a_lapse_lowers_the_obligation_and_not_the_position(day, read):
    day.award("athlone-gas", mw=10, price="5.01")
    day.lapse("athlone-gas", mw="2.501")

    assert read("positions", "mw lapsed_mw") == [(10, Decimal("2.501"))]
    assert read("obligations", "mw payment") == [(Decimal("7.499"), Decimal("37.56999"))]


def test_volume_keeps_its_own_zones_clearing_price_when_it_is_sold(day, read):
    day.rules(pricing=Pricing.ZONAL)
    day.require(mw=30)
    day.require(zone="IE", max_mw=20)
    day.bid("cork-wind", (4, 50))
    day.bid("belfast-gas", (9, 50))
    day.sell("cork-wind", mw=5, price=0)
    day.buy("belfast-gas", mw=5, price=0)

    assert read("results", "zone mw price") == [("", 30, 9), ("IE", 20, 4), ("NI", 10, 9)]
    assert read("obligations", "mw clearing_price", unit="belfast-gas") == [(5, 4), (10, 9)]
    assert read("positions", "mw", unit="belfast-gas") == [(15,)]


def test_results_and_shortfalls_show_only_once_published(day, read):
    day.require(mw=30)
    day.require("SOR", mw=7)
    day.bid("cork-wind", (4, 10), (6, 25))
    day.at("2027-01-11 13:49")
    assert read("auctions", "stage", day="2027-01-12") == [("clearing",)]
    assert read("clearings", "lot cost status gap") == [
        ("POR", 130, "optimal", 0),
        ("SOR", 0, "optimal", 0),
    ]
    assert read("results") == read("shortfalls") == read("register") == []

    day.publish()

    assert read("results", "service mw price", zone="") == [("POR", 25, 6), ("SOR", 0, None)]
    assert read("shortfalls", "service required_mw mw") == [("POR", 30, 5), ("SOR", 7, 7)]


def test_the_book_sums_each_level_and_lists_the_best_first(day, read):
    day.award("athlone-gas", mw=30)
    for mw, price in ((1, 3), (2, 2), (4, 3)):
        day.sell("athlone-gas", mw, price)
        day.buy("bantry-wind", mw, -price)

    assert read("book", "side price mw orders") == [
        ("buy", -2, 2, 1),
        ("buy", -3, 5, 2),
        ("sell", 2, 2, 1),
        ("sell", 3, 5, 2),
    ]


def test_the_tape_leaves_out_moves_within_a_portfolio_and_bilateral_prices(day, read):
    day.award("cork-gas", mw=30)
    day.publish()
    for buyer in ("cork-wind", "sligo-wind"):
        deal = Deal("cork-gas", day.unit(buyer), DAY, (PERIOD,), "POR", kw(4), "", 125)
        day.send(ProposeTrade(deal), by="cork")
    assert read("proposals", "proposal status") == [("P1", "waiting")]
    day.send(ApproveTrade("P1"), by="sligo")

    assert read("proposals", "proposal status") == [("P1", "approved")]
    assert read("tape", "trade mw price") == [("T2", 4, None)]
    assert read("tape", price="1.25") == []
    assert read("trades", "trade payment") == [("T1", 5), ("T2", 5)]


def test_an_order_id_that_is_used_again_on_a_later_day_is_another_order(day, read):
    day.award("cork-gas", mw=10)
    day.sell("cork-gas", mw=1, price=1, order="same")
    day.at("2027-01-13 09:00")
    day.day = DAY.replace(day=14)
    day.award("cork-gas", mw=10)
    day.sell("cork-gas", mw=2, price=1, order="same")
    day.cancel("same", by="cork")

    assert read("orders", "day mw status reason") == [
        ("2027-01-12", 1, "cancelled", "gate_closed"),
        ("2027-01-14", 2, "cancelled", "requested"),
    ]


def test_rules_show_each_setting_as_people_write_it(day, read):
    day.rules(tick_cents=5)

    rules = dict(read("rules", "rule value", from_day="2027-01-12"))

    assert rules["tick"] == "0.05"
    assert rules["gate"] == "13:20:00"
    assert rules["services.POR.price_cap"] == "500.00"
    assert rules["services.FFR.qualities"] == "static, dynamic"


def test_the_log_shows_a_refusal_with_its_code(day, read):
    day.award("cork-gas", mw=10)
    with refused("over_position"):
        day.sell("cork-gas", mw=11, price=1)

    assert read("log", "seq at user command", refusal="over_position") == [
        (day.state.core.seq, "2027-01-11T13:50:00Z", "cork", "dassa.place_order")
    ]


def test_what_the_operator_did_is_shown_as_it_was_told(busy):
    assert [(*row[:2], bool(row[2])) for row in busy("halts", "service reason resumed_at")] == [
        ("", "A system alert.", True),
        ("POR", "A suspect price.", True),
        ("", "A second alert.", False),
    ]
    assert busy("dispatches", "instruction unit output_mw") == [
        ("D1", "cork-wind", -5),
        ("D2", "derry-gas", -5),
    ]
    assert busy("scarcities", "service period") == [("SOR", PERIOD)]
    assert busy("trading_limits", "service min_order_mw max_order_mw") == [("POR", None, 40)]
    assert busy("distribution_caps", "unit service mw") == [("galway-gas", "POR", 120)]
    assert busy("requirements", "value", service="FFR") == [("1.00 up to 20 MW",)]
    assert busy("credentials", "user", revoked_at="") == [("cork",), ("galway",)]
    assert busy("zones", "zone currency") == [("IE", "EUR"), ("NI", "GBP")]
    assert busy("auctions", "stage abandonment delivered")[:2] == [
        ("published", None, True),
        ("abandoned", "suspended", True),
    ]
