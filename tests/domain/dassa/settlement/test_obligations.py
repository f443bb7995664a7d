"""Every leaf of the decision tree in section 6.2. Units have 200 MW, and the clearing price is 5.

Delivery is from 18:00 to 18:30, so the gate is at 17:00.
"""

import pytest

from gatebook.domain.calendar import ONE_DAY
from gatebook.domain.dassa.delivery.dispatches import RecordRecharge, WithdrawInstruction
from gatebook.domain.dassa.recalls import RecallTrade
from gatebook.domain.dassa.rules import Bundle, Member, Pricing


def test_the_buyer_of_ten_mw_cleared_at_five_is_paid_fifty_and_the_seller_nothing(day):
    day.award("cork-gas", mw=10, price=5)
    day.sell("cork-gas", mw=10, price="1.50")
    day.buy("sligo-gas", mw=10, price="1.50")
    day.notify("sligo-gas", 100)

    run = day.settle()

    assert run.of("sligo-gas") == [("confirmed", "notification_compatible", 10, 50)]
    assert run.of("cork-gas") == []


@pytest.mark.parametrize("unit", ["cork-gas", "cork-wind", "cork-demand", "cork-battery"])
def test_a_self_lapse_earns_nothing_and_owes_compensation_in_proportion(day, unit):
    day.award(unit, mw=30)
    day.lapse(unit, mw=10)
    day.notify(unit, 100)

    assert day.settle().of(unit) == [
        ("lapsed", "self_lapse", 10, 0),
        ("compensation", "clearing_price", 10, -50),
        ("confirmed", "notification_compatible", 20, 100),
    ]


@pytest.mark.parametrize(
    ("depleted", "paid"),
    [("16:30", 130), ("13:30", 70), ("11:00", 20), ("10:30", 10)],
)
def test_a_depleted_battery_is_paid_on_a_line_that_falls_from_one_hour_to_eight(
    day, depleted, paid
):
    day.award("cork-battery", mw=28)
    day.on_the_day("16:45")
    day.frequency_event(depleted, "cork-battery", 28, 28, depleted=True)
    day.lapse("cork-battery", mw=28)

    assert day.settle().of("cork-battery") == [("lapsed", "self_lapse_in_grace", 28, paid)]


def test_a_battery_run_down_by_an_instruction_is_paid_in_full_for_the_first_hour(day):
    day.award("cork-battery", mw=10)
    day.on_the_day("15:00")
    day.dispatch("cork-battery", 200, "16:00", "17:00", depletes=True)
    day.lapse("cork-battery", mw=10)

    assert day.settle().of("cork-battery") == [("lapsed", "self_lapse_in_grace", 10, 50)]


def test_the_grace_period_is_over_after_eight_hours(day):
    day.award("cork-battery", mw=10)
    day.on_the_day("16:00")
    day.frequency_event("10:00", "cork-battery", 10, 10, depleted=True)
    day.lapse("cork-battery", mw=10)

    assert day.settle().of("cork-battery")[-1] == ("compensation", "clearing_price", 10, -50)


def test_a_recharge_ends_the_grace_period(day):
    day.award("cork-battery", mw=10)
    day.on_the_day("16:00")
    day.frequency_event("13:30", "cork-battery", 10, 10, depleted=True)
    day.send(RecordRecharge("cork-battery"), by="cork")
    day.lapse("cork-battery", mw=10)

    assert day.settle().of("cork-battery")[0] == ("lapsed", "self_lapse", 10, 0)


def test_a_grace_period_reaches_into_the_next_delivery_day(day):
    day.unit("cork-battery")
    day.dispatch("cork-battery", 200, "19:30", "20:00", depletes=True)
    day.day += ONE_DAY
    day.award("cork-battery", mw=28, period=4)  # From 00:30, four and a half hours later.
    day.lapse("cork-battery", mw=28, period=4)

    assert day.settle().of("cork-battery") == [("lapsed", "self_lapse_in_grace", 28, 70)]


def test_compensation_inside_the_grace_period_is_a_setting(day):
    day.rules(compensation_in_grace=True)
    day.award("cork-battery", mw=28)
    day.on_the_day("16:00")
    day.frequency_event("13:30", "cork-battery", 28, 28, depleted=True)
    day.lapse("cork-battery", mw=28)

    assert day.settle().of("cork-battery") == [
        ("lapsed", "self_lapse_in_grace", 28, 70),
        ("compensation", "clearing_price", 28, -140),
    ]


def test_a_depleted_battery_that_notifies_no_room_keeps_its_grace(day):
    day.award("cork-battery", mw=28)
    day.on_the_day("16:00")
    day.frequency_event("13:30", "cork-battery", 28, 28, depleted=True)
    day.notify("cork-battery", 200)

    assert day.settle().of("cork-battery") == [("lapsed", "incompatible_in_grace", 28, 70)]


def test_volume_bought_after_running_down_gets_no_grace(day):
    day.award("cork-battery", mw=28)
    day.award("sligo-gas", mw=10)
    day.on_the_day("14:00")
    day.frequency_event("13:30", "cork-battery", 28, 28, depleted=True)
    day.sell("sligo-gas", mw=10, price=0)
    day.buy("cork-battery", mw=10, price=0)
    day.lapse("cork-battery", mw=38)

    assert day.settle().of("cork-battery") == [
        ("lapsed", "bought_after_instruction", 10, 0),
        ("compensation", "clearing_price", 10, -50),
        ("lapsed", "self_lapse_in_grace", 28, 70),
    ]


def test_a_compatible_dispatch_before_the_gate_confirms_whatever_was_notified(day):
    day.award("cork-gas", mw=30)
    day.notify("cork-gas", 200)
    day.dispatch("cork-gas", 170)

    assert day.settle().of("cork-gas") == [("confirmed", "dispatch_compatible", 30, 150)]


@pytest.mark.parametrize(
    ("output_mw", "lines"),
    [
        (
            180,
            [
                ("lapsed", "dispatch_incompatible", 10, 0),
                ("confirmed", "dispatch_compatible", 20, 100),
            ],
        ),
        (0, [("lapsed", "dispatch_incompatible", 30, 0)]),
    ],
)
def test_an_incompatible_dispatch_before_the_gate_lapses_with_no_compensation(
    day, output_mw, lines
):
    day.award("cork-gas", mw=30)
    day.dispatch("cork-gas", output_mw)

    assert day.settle().of("cork-gas") == lines


def test_an_instruction_to_synchronise_lapses_desynchronised_reserve(day):
    day.award("cork-gas", mw=30, service="RRD")
    day.dispatch("cork-gas", 40)

    assert day.settle().of("cork-gas") == [("lapsed", "dispatch_incompatible", 30, 0)]


def test_volume_bought_after_the_instruction_has_no_dispensation(day):
    day.award("cork-gas", mw=30)
    day.award("sligo-gas", mw=20)
    day.sell("sligo-gas", mw=20, price=0)
    day.buy("cork-gas", mw=5, price=0)
    day.dispatch("cork-gas", 180)
    day.buy("cork-gas", mw=8, price=0)

    assert day.settle().of("cork-gas") == [
        ("lapsed", "bought_after_instruction", 8, 0),
        ("compensation", "clearing_price", 8, -40),
        ("lapsed", "dispatch_incompatible", 15, 0),
        ("confirmed", "dispatch_compatible", 20, 100),
    ]


def test_a_recalled_purchase_is_neither_held_nor_counted_as_bought(day):
    day.award("cork-gas", mw=30)
    day.award("sligo-gas", mw=8)
    day.dispatch("cork-gas", 180)
    day.sell("sligo-gas", mw=8, price=0)
    (trade,) = day.buy("cork-gas", mw=8, price=0)
    day.send(RecallTrade(trade.trade, "Entered by mistake."))
    day.notify("sligo-gas", 100)

    run = day.settle()

    assert run.of("cork-gas")[0] == ("lapsed", "dispatch_incompatible", 10, 0)
    assert run.of("sligo-gas") == [("confirmed", "notification_compatible", 8, 40)]


def test_the_last_instruction_stands_unless_it_is_withdrawn(day):
    day.award("cork-gas", mw=30)
    day.dispatch("cork-gas", 100)
    day.dispatch("cork-gas", 200)
    assert day.settle().of("cork-gas") == [("lapsed", "dispatch_incompatible", 30, 0)]

    day.send(WithdrawInstruction("D2", "Meant for another unit."))

    assert day.settle().of("cork-gas") == [("confirmed", "dispatch_compatible", 30, 150)]


def test_a_response_still_running_from_before_the_gate_lapses_what_it_uses(day):
    day.award("cork-gas", mw=30)
    day.notify("cork-gas", 100)
    day.on_the_day("19:00")
    day.frequency_event("16:50", "cork-gas", 12, 12, minutes=90)

    assert day.settle().of("cork-gas") == [
        ("lapsed", "event_incompatible", 12, 0),
        ("confirmed", "notification_compatible", 18, 90),
    ]


def test_the_part_that_a_notification_leaves_no_room_for_lapses_with_compensation(day):
    day.award("cork-gas", mw=30)
    day.notify("cork-gas", 188, by="cork")

    assert day.settle().of("cork-gas") == [
        ("lapsed", "notification_incompatible", 18, 0),
        ("compensation", "clearing_price", 18, -90),
        ("confirmed", "notification_compatible", 12, 60),
    ]


def test_an_interconnector_is_judged_on_its_deemed_notification(day):
    day.award("wexford-link", mw=30)
    day.notify("wexford-link", -50)

    assert day.settle().of("wexford-link") == [("confirmed", "deemed_notification", 30, 150)]


def test_a_unit_with_priority_dispatch_is_confirmed_automatically(day):
    day.unit("mayo-wind", priority_dispatch=True)
    day.award("mayo-wind", mw=30)

    assert day.settle().of("mayo-wind") == [("confirmed", "automatic", 30, 150)]


def test_a_missing_notification_is_named_and_is_not_read_as_an_output_of_zero(day):
    day.award("cork-gas", mw=30)

    run = day.settle()

    assert run.of("cork-gas") == [("unresolved", "no_notification", 30, None)]
    assert [gap.what for gap in run.statement("cork").gaps] == ["physical notification"]
    assert run.assignments == []


def test_a_missing_declaration_is_named_and_makes_no_deficit(day):
    day.award("cork-gas", mw=30)
    day.notify("cork-gas", 100)

    run = day.settle()

    assert run.statement("cork").total_cents == 150_00
    assert [gap.what for gap in run.statement("cork").gaps] == ["availability declaration"]
    assert run.assignments == []


def test_an_instruction_at_the_very_gate_comes_after_it_and_spares_the_availability_scalar(day):
    day.award("cork-gas", mw=30)
    day.notify("cork-gas", 100)
    day.scalar("cork-gas", "availability", "0.5")
    day.on_the_day("17:00")
    day.dispatch("cork-gas", 190)

    assert day.settle().of("cork-gas") == [
        ("confirmed", "moved_after_gate", 20, 100),
        ("confirmed", "notification_compatible", 10, 25),
    ]


def test_confirmed_volume_says_if_it_was_unavailable_or_not_delivered_and_takes_both_scalars(day):
    day.award("cork-gas", mw=30)
    day.notify("cork-gas", 100)
    day.declare("cork-gas", 20)
    day.scalar("cork-gas", "availability", "0.5")
    day.scalar("cork-gas", "event", "0.8")
    day.on_the_day("19:00")
    day.frequency_event("18:10", "cork-gas", 20, 15)

    assert day.settle().of("cork-gas") == [
        ("confirmed", "declared_unavailable", 10, 20),
        ("confirmed", "under_delivered", 5, 10),
        ("confirmed", "notification_compatible", 15, 30),
    ]


def test_a_battery_run_down_after_the_gate_is_paid_in_full(day):
    day.award("cork-battery", mw=30)
    day.notify("cork-battery", 0)
    day.scalar("cork-battery", "availability", "0.5")
    day.on_the_day("17:40")
    day.frequency_event("17:30", "cork-battery", 30, 30, depleted=True)
    day.declare("cork-battery", 0, by="cork")

    assert day.settle().of("cork-battery") == [("confirmed", "depleted_after_gate", 30, 150)]


def test_services_share_the_same_headroom_and_do_not_add_up(day):
    day.award("cork-gas", mw=30, service="POR")
    day.award("cork-gas", mw=30, service="SOR")
    day.notify("cork-gas", 170)

    assert day.settle().of("cork-gas") == 2 * [("confirmed", "notification_compatible", 30, 150)]


def test_two_qualities_of_one_service_do_add_up_and_the_better_is_confirmed_first(day):
    day.award("cork-battery", mw=20, price=6, service="FFR", quality="dynamic")
    day.award("cork-battery", mw=20, price=5, service="FFR")
    day.notify("cork-battery", 170)

    assert day.settle().of("cork-battery", "confirmed") == [
        ("confirmed", "notification_compatible", 20, 120),
        ("confirmed", "notification_compatible", 10, 50),
    ]


def test_a_bundle_is_paid_its_own_price_and_lapses_as_one(day):
    day.rules(bundles=(Bundle("FAST", (Member("POR"), Member("SOR"))),))
    day.bid("cork-gas", (2, 30), service="POR")
    day.bid("cork-gas", (3, 30), service="SOR")
    day.require("FAST", mw=30)
    day.notify("cork-gas", 180)

    assert day.settle().of("cork-gas") == [
        ("lapsed", "notification_incompatible", 10, 0),
        ("compensation", "clearing_price", 10, -50),
        ("confirmed", "notification_compatible", 20, 100),
    ]


def test_a_holder_of_two_zonal_prices_lapses_the_lower_paid_first(day):
    day.rules(pricing=Pricing.ZONAL)
    day.require(mw=10, zone="NI")
    day.award("belfast-gas", mw=10, price=9)
    day.award("cork-gas", mw=10, price=4)
    day.sell("cork-gas", mw=10, price=0)
    day.buy("belfast-gas", mw=10, price=0)
    day.notify("belfast-gas", 186)

    assert day.settle().of("belfast-gas") == [
        ("lapsed", "notification_incompatible", 6, 0),
        ("compensation", "clearing_price", 6, -24),
        ("confirmed", "notification_compatible", 4, 16),
        ("confirmed", "notification_compatible", 10, 90),
    ]
