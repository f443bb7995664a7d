import pytest
from msgspec import msgpack
from msgspec.structs import replace

from gatebook.domain.curtailment.opening import SetCurtailmentRules
from gatebook.domain.curtailment.resources import Relief
from gatebook.domain.curtailment.rules import CurtailmentRuleChanges, TradePricing
from gatebook.domain.curtailment.state import Curtailment
from gatebook.domain.curtailment.trading import results
from gatebook.domain.curtailment.trading.orders import (
    CurtailmentOrdersRemoved,
    SubmitCurtailmentBid,
    WithdrawCurtailmentOrder,
)
from gatebook.domain.curtailment.trading.results import CurtailmentTraded, parts_of
from gatebook.domain.curtailment.trading.timetable import CurtailmentDayMatched
from gatebook.domain.messages import Role
from gatebook.domain.refusals import RefusedError
from gatebook.domain.shared.organisations import SuspendOrganisation
from gatebook.replay.verification import Audit, Depth, verify_log
from tests.curtailment_day import DAY, HOST


def summary(trades):
    return [
        (t.buyer.resource, t.seller.resource, [h.volume_kw / 1000 for h in t.half_hours])
        for t in trades
    ]


def test_bt35_bt36_orders_can_be_replaced_and_withdrawn_until_the_deadline(day):
    bid = day.bid("kendal-wind", mw=3, replaces=day.bid("kendal-wind", mw=9))
    day.send(WithdrawCurtailmentOrder(day.offer("wigan-chp", availability=1)), "wigan")
    day.offer("bolton-battery", baseline="-2.5")

    (trade,) = day.match()

    assert summary([trade]) == [("kendal-wind", "bolton-battery", [3, 3])]
    assert trade.baseline_kw == -2500
    with pytest.raises(RefusedError, match="closed at"):
        day.bid("kendal-wind", replaces=bid)


@pytest.mark.parametrize(
    ("resource", "terms", "cause"),
    [
        ("kendal-wind", {"mw": 0}, "above 0 MW"),
        ("penrith-solar", {"mw": 7}, "can buy 6 MW at most"),
        ("penrith-solar", {"start": "11:00", "end": "12:00"}, "nothing to buy"),
        ("bolton-battery", {}, "nothing to buy"),
        ("kendal-wind", {"end": "10:45"}, "whole half hours"),
        ("kendal-wind", {"end": "09:00"}, "whole half hours"),
        ("kendal-wind", {"availability": -1}, "from 0 to 10000.00"),
        ("kendal-wind", {"utilisation": 10_001}, "from 0 to 10000.00"),
        ("kendal-wind", {"replaces": "CO-1"}, "no order of kendal-wind"),
        ("kendal-wind", {"day": DAY.replace(day=13)}, "no merit order list for 2027-01-13"),
    ],
)
def test_bt35_a_bid_that_cannot_be_taken_is_refused_with_the_cause(day, resource, terms, cause):
    with pytest.raises(RefusedError, match=cause):
        day.bid(resource, **terms)


@pytest.mark.parametrize("baseline", ["10.001", "-10.001"])
def test_bt36_a_baseline_is_within_the_installed_capacity(day, baseline):
    with pytest.raises(RefusedError, match="installed capacity of 10 MW"):
        day.offer("bolton-battery", baseline=baseline)


def test_bt36_a_seller_has_one_baseline_for_each_half_hour(day):
    day.offer("bolton-battery", baseline=8)
    day.offer("bolton-battery", baseline=7, start="11:00", end="12:00")

    with pytest.raises(RefusedError, match="another baseline"):
        day.offer("bolton-battery", baseline=7, start="10:30", end="11:00")


def test_another_participants_resource_and_order_look_like_none_at_all(day):
    bid = SubmitCurtailmentBid(*day.order_terms("kendal-wind", 1, 1, 1))
    withdrawal = WithdrawCurtailmentOrder(day.bid("kendal-wind"))

    assert day.refusal(bid, "wigan").code == day.refusal(withdrawal, "wigan").code == "unknown"


def test_a_suspension_before_the_deadline_drops_the_orders(day):
    day.bid("kendal-wind")
    day.offer("bolton-battery")

    day.send(SuspendOrganisation("bolton", "Unpaid fees"))

    assert [each.reason for each in day.logged(CurtailmentOrdersRemoved)] == ["suspended"]
    with pytest.raises(RefusedError, match="Unpaid fees"):
        day.offer("bolton-battery")
    assert day.match() == []


def test_bt37_bt38_the_highest_bid_takes_the_lowest_offer_at_the_offers_prices(day):
    day.bid("kendal-wind", 6, 20, 150)
    day.bid("penrith-solar", 4, 10, 190)
    day.offer("bolton-battery", 10, 1, 120)
    day.offer("wigan-chp", 5, 9, 100)

    trades = day.match()

    assert summary(trades) == [
        ("penrith-solar", "wigan-chp", [4, 4]),
        ("kendal-wind", "wigan-chp", [1, 1]),
        ("kendal-wind", "bolton-battery", [5, 5]),
    ]
    assert (trades[0].availability_price_cents, trades[0].utilisation_price_cents) == (900, 10000)


def test_bt38_a_bid_must_meet_both_prices_and_never_meets_its_owners_offer(day):
    day.resource("kendal-battery")
    contracts = [*day.contracts, ("kendal-battery", "non_curtailable", 10)]
    names = [*day.names, "kendal-battery"]
    day.post_lists(contracts, day.look_ahead("north", names, ("10:00", "11:00", 16)))
    day.bid("kendal-wind", 5, 20, 200)
    day.offer("kendal-battery", 5, 0, 0)
    day.offer("bolton-battery", 5, 21, 1)
    day.offer("wigan-chp", 5, 20, 200)

    assert summary(day.match()) == [("kendal-wind", "wigan-chp", [5, 5])]


def test_midpoint_pricing_is_a_setting(day):
    day.send(SetCurtailmentRules(CurtailmentRuleChanges(pricing=TradePricing.MIDPOINT)))
    day.bid("kendal-wind", 5, 20, 200)
    day.offer("wigan-chp", 5, 10, 100)

    (trade,) = day.match()

    assert (trade.availability_price_cents, trade.utilisation_price_cents) == (1500, 15000)


@pytest.mark.parametrize(("relief", "rest"), [(Relief.LESS_EXPORT, 3), (Relief.MORE_EXPORT, 0)])
def test_a_seller_under_two_constraints_is_never_committed_beyond_its_capacity(day, relief, rest):
    window = "10:00", "10:30", 10
    north = day.look_ahead("north", ["kendal-wind", "wigan-chp"], window)
    south = day.look_ahead("south", ["penrith-solar", "wigan-chp"], window, relief=relief)
    day.post_lists(day.contracts, north, south)
    day.bid("kendal-wind", 7)
    day.bid("penrith-solar", 7)
    day.offer("wigan-chp", 10)
    day.offer("wigan-chp", 10)

    assert sum(each.half_hours[0].volume_kw for each in day.match()) == (7 + rest) * 1000


def test_bt40_both_sides_and_the_host_are_told_of_a_trade(day):
    day.trade()

    (event,) = day.logged(CurtailmentTraded)

    assert [feed for feed, _ in event.disclosures()] == ["kendal", "bolton", HOST]


@pytest.fixture
def parts(day, monkeypatch):
    """Two parts of one match each, which no worker has handed back yet."""
    monkeypatch.setattr(results, "TRADES_AN_ENTRY", 1)
    monkeypatch.setattr(day.engine, "work", lambda: None)
    day.bid("kendal-wind", 8)
    day.offer("bolton-battery", 5)
    day.offer("wigan-chp", 5)
    day.match()
    day.worker = next(u.id for u in day.state.core.parties.users.values() if u.role is Role.WORKER)
    return parts_of(DAY, day.market.trading.on(DAY).book)


def test_a_worker_that_starts_again_after_a_snapshot_makes_no_trade_twice(day, parts):
    assert day.refusal(parts[1], day.worker).code == "not_awaited"
    day.send(parts[0], day.worker)
    restored = msgpack.decode(msgpack.encode(day.market), type=Curtailment)
    assert restored == day.market

    for part in parts_of(DAY, restored.trading.on(DAY).book):
        day.send(part, day.worker)

    assert [volumes for *_, volumes in summary(day.trades())] == [[5, 5], [3, 3]]
    day.save()
    verdict = verify_log(day.directory.log, Audit(depth=Depth.SOLUTIONS))
    assert (verdict.fault, verdict.coverage.counts["curtailment_days_matched_again"]) == (None, 1)


def altered(part, **changes):
    return replace(part, matches=(replace(part.matches[0], **changes),))


def test_the_engine_refuses_a_match_beyond_what_earlier_parts_have_left(day, parts):
    day.send(parts[0], day.worker)
    (honest,) = parts[1].matches

    for changes in (
        {"volumes_kw": tuple(kw and kw + 1 for kw in honest.volumes_kw)},
        {"volumes_kw": tuple(-kw for kw in honest.volumes_kw)},
        {"volumes_kw": (1,) * 48},
        {"volumes_kw": ()},
        {"constraint": "south"},
        {"offer": honest.bid},
    ):
        assert day.refusal(altered(parts[1], **changes), day.worker).code == "bad_match"


def test_verifying_finds_a_match_that_was_allowed_and_is_not_the_rulings(day, parts):
    halved = tuple(kw // 2 for kw in parts[0].matches[0].volumes_kw)
    entry = day.send(altered(parts[0], volumes_kw=halved), day.worker)
    day.save()

    assert verify_log(day.directory.log, Audit(depth=Depth.SOLUTIONS)).fault.seq == entry.seq


def test_matching_that_is_unfinished_when_the_day_begins_is_abandoned(day, parts):
    day.send(parts[0], day.worker)

    day.at("2027-01-12 00:00")

    assert day.logged(CurtailmentDayMatched) == [CurtailmentDayMatched(DAY, 1, complete=False)]
    assert day.refusal(parts[1], day.worker).code == "not_awaited"
