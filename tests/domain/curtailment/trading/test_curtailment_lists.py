from datetime import date

import pytest

from gatebook.domain.curtailment.trading import posting
from gatebook.domain.curtailment.trading.orders import CurtailmentOrdersRemoved
from gatebook.domain.curtailment.trading.posting import ConstraintAnnounced, ListsPosted, PostLists
from gatebook.domain.messages import Role
from gatebook.domain.refusals import RefusedError
from tests.curtailment_day import DAY, HOST


def announced(events):
    return {
        each.resource: (each.side, each.position, [kw / 1000 for kw in each.maxima_kw])
        for event in events
        if isinstance(event, ConstraintAnnounced)
        for each in event.listed
    }


def test_bt27_bt28_bt29_bt30_only_the_host_posts_lists_and_only_it_is_shown_them(day):
    (posted,) = day.logged(ListsPosted)
    again = PostLists(DAY, posted.contracts, posted.look_aheads)

    assert [feed for feed, _ in posted.disclosures()] == [HOST]
    assert posted.deadline_at == day.local("2027-01-11 16:00")
    assert day.refusal(again, "kendal").code == "not_permitted"
    assert day.refusal(again, day.party("other", Role.NETWORK)).code == "not_the_host"
    day.at("2027-01-11 16:00")
    assert day.refusal(again, HOST).code == "gate_closed"


def test_bt31_a_buyers_maximum_is_what_the_contracts_ahead_leave_of_the_constraint(day):
    assert announced(day.posted.events) == {
        "kendal-wind": ("buy", 1, [10, 8]),
        "penrith-solar": ("buy", 2, [6, 0]),
        "bolton-battery": ("sell", 3, [10, 10]),
        "wigan-chp": ("sell", 4, [10, 10]),
    }


def test_bt31_what_cannot_trade_is_filtered_out_and_still_counts_in_the_queue(day):
    ahead = [("wigan-chp", "flexible_service", 3, "flex"), ("stranger", "curtailable", 4)]
    names = ["stranger", "kendal-wind", "penrith-solar", "wigan-chp"]

    entry = day.post_lists(
        ahead + day.contracts, day.look_ahead("north", names, ("10:00", "11:00", 16))
    )

    assert announced(entry.events) == {
        "kendal-wind": ("buy", 3, [9]),
        "wigan-chp": ("sell", 5, [10]),
    }


def test_bt32_bt33_bt34_each_owner_is_told_of_the_constraint_and_of_its_own_place_alone(day):
    (event,) = day.logged(ConstraintAnnounced)

    told = {feed: [each.resource for each in seen.listed] for feed, seen in event.disclosures()}

    assert told == {name.split("-")[0]: [name] for name in day.names}
    assert all(seen.windows == day.north.windows for _, seen in event.disclosures())


def test_bt32_a_resource_that_qualifies_after_the_posting_is_told_then(day):
    contracts = [*day.contracts, ("leigh-chp", "non_curtailable", 2)]
    day.post_lists(contracts, day.look_ahead("south", ["leigh-chp"], ("10:00", "11:00", 1)))

    day.resource("leigh-chp", mw=2)

    assert announced(day.logged(ConstraintAnnounced))["leigh-chp"] == ("sell", 1, [2])


def test_a_long_list_is_announced_over_several_entries(day, monkeypatch):
    monkeypatch.setattr(posting, "CONTRACTS_AN_ENTRY", 3)

    day.post_lists(day.contracts, day.north)
    day.engine.sequencer.tick()

    whole, first, second = (announced(each.events) for each in day.entries(ConstraintAnnounced))
    assert (len(first), first | second) == (3, whole)


def test_lists_that_contradict_themselves_are_refused_whole_with_the_entries_named(day):
    contracts = [*day.contracts, ("kendal-wind", "curtailable", 0)]
    windows = ("10:00", "11:00", 5), ("10:30", "11:10", 0)
    south = day.look_ahead("south", ["nobody", "wigan-chp", "wigan-chp"], *windows)

    with pytest.raises(RefusedError) as refused:
        day.post_lists(contracts, day.north, day.north, south, day.look_ahead("east", []))

    assert refused.value.refusal.values["problems"].split("; ") == [
        "contract c-kendal-wind is listed more than once",
        "contract c-kendal-wind needs a volume above 0 MW",
        "curtailable contract c-kendal-wind stands behind non-curtailable c-bolton-battery",
        "constraint north is listed more than once",
        "south names wigan-chp more than once",
        "south's window from 2027-01-12T10:30:00Z is not whole half hours of the day",
        "south's window from 2027-01-12T10:30:00Z needs a size above 0 MW",
        "south's windows overlap at 2027-01-12T10:30:00Z",
        "east needs a window and a resource",
        "south names nobody, which has no contract",
    ]
    assert day.market.trading.on(DAY).lists.look_aheads == (day.north,)


@pytest.mark.parametrize(
    ("contracts", "when", "cause"),
    [
        ([], date.max, "not one of the next 14 days"),
        ([], date.min, "not one of the next 14 days"),
        ([("a", "curtailable", 1, "CT-20270112-1-B")], DAY, "kept for trades"),
        ([("a", "curtailable", 1)] * 5_001, DAY, "5000 contracts"),
        ([("é" * 60, "curtailable", 1)] * 3_000, DAY, "900000 bytes"),
    ],
)
def test_lists_past_a_limit_are_refused(day, contracts, when, cause):
    with pytest.raises(RefusedError, match=cause):
        day.post_lists(contracts, day=when)


def test_new_lists_drop_the_orders_of_a_resource_that_they_leave_out(day):
    kept, dropped = day.offer("bolton-battery"), day.offer("wigan-chp")

    day.post_lists(day.contracts, day.look_ahead("north", day.names[:3], ("10:00", "11:00", 16)))

    (removed,) = day.logged(CurtailmentOrdersRemoved)
    assert (removed.orders, removed.reason) == ((dropped,), "not_listed")
    assert list(day.market.trading.on(DAY).orders) == [kept]


def test_orders_leave_memory_when_matched_and_lists_when_the_day_ends(day):
    day.bid("kendal-wind")
    day.match()
    assert not day.market.trading.on(DAY).orders

    day.at("2027-01-13 00:00")
    assert not day.market.trading.days


@pytest.mark.parametrize(("when", "count"), [(date(2027, 3, 28), 46), (date(2027, 10, 31), 50)])
def test_a_day_on_which_the_clocks_change_trades_in_all_its_half_hours(day, when, count):
    day.at(f"{when.replace(day=25)} 09:00")

    assert len(day.trade(start="00:00", end="24:00", day=when).half_hours) == count
