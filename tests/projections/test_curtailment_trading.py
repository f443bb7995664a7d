"""What each party sees of curtailment trading, and is told."""

import pytest

from gatebook.domain.curtailment.trading import posting, results, verification
from gatebook.domain.messages import Role
from gatebook.domain.quantities import MW, TIME
from gatebook.domain.refusals import RefusedError
from tests.curtailment_day import HOST, CurtailmentDay

WIND, SOLAR, BATTERY, CHP = "kendal-wind", "penrith-solar", "bolton-battery", "wigan-chp"
MASTER = [
    (CHP, "flexible_service", 1, "service"),
    ("unregistered", "curtailable", 1),
    (WIND, "curtailable", 6),
    (SOLAR, "curtailable", 4),
    (BATTERY, "non_curtailable", 10),
]
NORTH = [resource for resource, *_ in MASTER]


@pytest.fixture
def day(tmp_path):
    day = CurtailmentDay(tmp_path)
    for name in (WIND, SOLAR, BATTERY, CHP):
        day.resource(name)
    post(day)
    with day.log:
        yield day


def post(day, mw=10):
    day.post_lists(MASTER, day.look_ahead("north", NORTH, ("10:00", "11:00", mw)))


def trade(day):
    day.bid(WIND, mw=4)
    day.bid(SOLAR, mw=2, utilisation=150)
    day.offer(BATTERY, mw=5)
    return day.match()


def user(day, name):
    return day.state.core.parties.users[name]


def told(read, topic):
    return sorted(read("notices", "organisation subject", topic=topic))


def traded_list(day, read, time, **options):
    at = TIME.text(day.clock(time))
    return read("curtailment_traded_list", "resource mw", at=at, **options)


def test_bt31_bt33_bt34_each_sees_its_own_maximum_and_the_host_the_filtered_list(day, read):
    def seen(name):
        return read("curtailment_opportunities", "resource side maximum_mw", user(day, name))

    assert seen("penrith") == [(SOLAR, "buy", 2)]
    assert seen("bolton") == [(BATTERY, "sell", 10)]
    assert seen("wigan") == []
    listed = read("curtailment_constraint_lists", "position resource", user(day, HOST))
    assert listed == [(3, WIND), (4, SOLAR), (5, BATTERY)]
    with pytest.raises(RefusedError, match="curtailment_master_list"):
        read("curtailment_master_list", viewer=user(day, "kendal"))


def test_bt32_a_posting_replaces_the_last_and_tells_each_concerned_once(day, read, monkeypatch):
    monkeypatch.setattr(posting, "CONTRACTS_AN_ENTRY", 2)
    windows = ("10:00", "11:00", 5)
    day.post_lists(MASTER, *(day.look_ahead(name, NORTH, windows) for name in ("east", "west")))
    day.at("2027-01-11 09:01")

    assert read("curtailment_opportunities", "constraint resource maximum_mw", side="buy") == [
        ("east", WIND, 3),
        ("west", WIND, 3),
    ]
    assert read("curtailment_look_aheads", "constraint") == [("east",), ("west",)]
    assert read("curtailment_look_ahead_resources", constraint="north") == []
    owners = [owner for owner, _ in told(read, "constraint")]
    assert owners == ["bolton", "bolton", "kendal", "kendal", "penrith"]


def test_orders_stay_sealed_from_the_host_and_the_other_side(day, read):
    dear = day.offer(BATTERY, utilisation=900)
    day.offer(BATTERY, utilisation=800, replaces=dear)
    day.bid(WIND)
    day.match()

    def seen(name):
        return read("curtailment_orders", "status reason", user(day, name))

    assert seen("bolton") == [("removed", "replaced"), ("unmatched", None)]
    assert seen(HOST) == []
    assert [owner for owner, _ in told(read, "order")] == ["bolton", "kendal"]


def test_bt40_one_notice_covers_a_partys_trades_however_many_entries(day, read, monkeypatch):
    monkeypatch.setattr(results, "TRADES_AN_ENTRY", 1)
    trade(day)

    assert told(read, "trade") == [
        ("bolton", "You have 2 trades for Tue 12 Jan 2027"),
        ("kendal", "You have 1 trade for Tue 12 Jan 2027"),
        ("penrith", "You have 1 trade for Tue 12 Jan 2027"),
    ]
    day.party("books", Role.SETTLEMENT)
    seen = {"kendal": 1, "bolton": 2, "wigan": 0, HOST: 2, "books": 2}
    assert {name: len(read("curtailment_trades", viewer=user(day, name))) for name in seen} == seen


def test_bt39_bt41_the_traded_list_is_the_engines_and_waits_for_matching(day, read):
    assert traded_list(day, read, "10:00") == []
    trade(day)

    assert traded_list(day, read, "10:45")[2:] == [
        *[(BATTERY, 4), (WIND, 2), (BATTERY, 1), (SOLAR, 3)],
        *[(WIND, 4), (SOLAR, 1)],
    ]
    for time in ("09:30", "10:00", "11:00"):
        rows = [(name, MW.parse(mw)) for name, mw in traded_list(day, read, time)]
        assert rows == [(each.resource, each.volume_kw) for each in day.traded_list(time)]


def test_bt47_bt48_an_update_restores_the_list_and_tells_each_side_once(day, read, monkeypatch):
    monkeypatch.setattr(verification, "TRADES_AN_ENTRY", 1)
    trade(day)
    before, seq = traded_list(day, read, "10:30"), day.state.core.seq
    day.update(day.look_ahead("north", [WIND, BATTERY], ("10:00", "10:30", 10)))
    day.at("2027-01-11 17:00")

    assert traded_list(day, read, "10:30") == [(name, mw) for name, _, mw, *_ in MASTER]
    assert traded_list(day, read, "10:30", at_seq=seq) == before
    assert read("curtailment_trades", "status half_hours") == [("shortened", 1), ("cancelled", 0)]
    causes = read("curtailment_trade_revisions", "buyer cause")
    assert causes == [("kendal", "window_moved"), ("penrith", "resource_moved")]
    assert [owner for owner, _ in told(read, "cancellation")] == ["bolton", "kendal", "penrith"]
    assert read("notices", "body", topic="cancellation", organisation="kendal") == [
        (
            "CT-20270112-1 is cancelled from 10:30 GMT to 11:00 GMT, "
            "as the constraint's window has moved.",
        )
    ]
    assert read("register", "kind starts_at mw", unit=WIND) == [
        ("buy", TIME.text(day.clock("10:00")), -4),
        ("termination", TIME.text(day.clock("10:30")), 4),
    ]
    assert sum(mw for (mw,) in read("register", "mw")) == 0
