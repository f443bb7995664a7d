import resource
import sqlite3
from contextlib import closing
from random import Random

import pytest

from gatebook.domain.shared.units import DefineZone
from gatebook.engine.founding import resume
from gatebook.engine.local import LocalEngine
from gatebook.engine.snapshots import Snapshots, UnsavedSnapshotError, restore
from tests.trading_day import TradingDay


@pytest.fixture
def snapshots(day):
    return Snapshots(day.directory.snapshots)


def take(day, snapshots, zone):
    seq = day.send(DefineZone(zone)).seq
    day.save()
    snapshots.save(day.engine.sequencer.replica)
    return seq


def sql(snapshots, statement, *values):
    with closing(sqlite3.connect(snapshots.path)) as connection, connection:
        return connection.execute(statement, values).fetchall()


def live_hash(day):
    return day.engine.sequencer.replica.state_hash()


def test_a_restart_replays_only_what_follows_the_snapshot(day, snapshots):
    take(day, snapshots, "West")
    last = day.send(DefineZone("East"))
    day.save()
    reached = []

    replica = restore(day.log, snapshots, reached.append)

    assert (reached, replica.state_hash()) == ([last.seq], live_hash(day))


def test_the_order_of_a_queue_is_in_the_snapshot_and_in_the_hash(day, snapshots):
    for unit in ("cork-wind", "sligo-wind"):
        day.award(unit, mw=10)
    day.sell("cork-wind", mw=5, price=1)
    day.sell("sligo-wind", mw=5, price=1)
    day.amend("o1", by="cork", mw=6)
    take(day, snapshots, "West")

    day.engine = LocalEngine(resume(day.log, snapshots))

    assert day.resting("sell") == [("o2", 5), ("o1", 6)]
    before, orders = live_hash(day), day.state.dassa.orders
    one, other = orders["cork"]["o1"], orders["sligo"]["o2"]
    one.priority, other.priority = other.priority, one.priority
    assert live_hash(day) != before


def test_the_three_newest_are_kept(day, snapshots):
    seqs = [take(day, snapshots, zone) for zone in "ABCD"]

    assert [each.head.seq for each in snapshots.stored()] == seqs[:0:-1]


@pytest.mark.parametrize(
    "damage",
    [
        "state = cast(substr(state, 1, 99) || x'00' || substr(state, 101) AS BLOB)",
        "state = substr(state, 1, 200)",
        "state = 'text'",
        "state = 7",
        "state = NULL",
        "originator_version = originator_version + 1",
        "originator_id = 'another version'",
    ],
)
def test_a_damaged_snapshot_is_passed_over_for_the_one_before(day, snapshots, damage):
    sound, damaged = take(day, snapshots, "West"), take(day, snapshots, "East")

    sql(snapshots, f"UPDATE stored_events SET {damage} WHERE originator_version = ?", damaged)

    assert snapshots.newest(day.log).head.seq == sound
    assert restore(day.log, snapshots).state_hash() == live_hash(day)


def test_a_snapshot_of_another_history_is_passed_over_and_then_replaced(day, snapshots, tmp_path):
    (tmp_path / "other").mkdir()
    other = TradingDay(tmp_path / "other")
    with closing(other.log):
        seq = take(other, snapshots, "West")
    assert day.send(DefineZone("East")).seq == seq
    day.save()

    assert snapshots.newest(day.log).head.seq == 0
    snapshots.save(day.engine.sequencer.replica)
    assert snapshots.newest(day.log).state_hash() == live_hash(day)


@pytest.mark.parametrize("content", [b"", b"Not a database." * 100])
def test_a_file_that_holds_no_snapshots_is_passed_over_and_then_replaced(day, snapshots, content):
    day.save()
    snapshots.path.write_bytes(content)

    assert restore(day.log, snapshots).state_hash() == live_hash(day)
    seq = take(day, snapshots, "West")
    assert snapshots.newest(day.log).head.seq == seq


def test_no_changed_byte_in_the_file_stops_a_restart_or_alters_the_state(day, snapshots):
    take(day, snapshots, "West")
    sound, random = snapshots.path.read_bytes(), Random(1)
    used = [place for place, byte in enumerate(sound) if byte]

    for place in random.sample(used, 150):
        damaged = bytearray(sound)
        damaged[place] ^= 1 << random.randrange(8)
        snapshots.path.write_bytes(damaged)

        assert restore(day.log, snapshots).state_hash() == live_hash(day), place


def test_a_disk_with_no_room_costs_none_of_the_earlier_snapshots(day, snapshots):
    seq = take(day, snapshots, "West")
    day.send(DefineZone("East"))
    day.save()
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (1, limits[1]))
    try:
        with pytest.raises(UnsavedSnapshotError):
            snapshots.save(day.engine.sequencer.replica)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)

    assert snapshots.newest(day.log).head.seq == seq
