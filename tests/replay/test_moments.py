from msgspec import msgpack

from gatebook.engine.snapshots import Snapshots
from gatebook.replay.moments import seq_as_of, state_as_of, state_at
from tests.trading_day import local, refused


def trade(day, snapshots):
    """Returns the live state after each order, by entry. Some are in the middle of a record."""
    day.award("cork-gas", mw=30)
    states = {}
    for number in range(9):
        day.order(*[("sell", "cork-gas", 2, 1), ("buy", "sligo-wind", 1, 1)][number % 2])
        states[day.state.core.seq] = msgpack.encode(day.state)
        if number % 3 == 2:
            day.save()
            snapshots.save(day.engine.sequencer.replica)
    return states


def test_the_state_at_an_entry_is_what_the_live_engine_had_then(day):
    snapshots = Snapshots(day.directory.snapshots)
    for seq, live in trade(day, snapshots).items():
        assert msgpack.encode(state_at(day.log, seq)) == live
        assert msgpack.encode(state_at(day.log, seq, snapshots)) == live


def test_replay_starts_from_the_nearest_snapshot(day, monkeypatch):
    snapshots = Snapshots(day.directory.snapshots)
    entries = list(trade(day, snapshots))
    starts, records = [], day.log.records
    monkeypatch.setattr(day.log, "records", lambda head: starts.append(head.seq) or records(head))

    state_at(day.log, entries[7], snapshots)

    assert starts == [entries[5]]


def test_a_time_includes_what_happened_at_that_very_instant(day):
    day.award("cork-gas", mw=30)
    day.publish()
    day.save()
    published_at = local("2027-01-11 13:50")

    assert state_as_of(day.log, published_at).dassa.days[day.day].stage == "published"
    assert state_as_of(day.log, published_at - 1).dassa.days[day.day].stage == "clearing"
    assert seq_as_of(day.log, local("2027-01-11 08:59")) == 0


def test_an_entry_that_has_not_happened_is_refused(day):
    day.save()
    with refused("beyond_the_end"):
        state_at(day.log, day.state.core.seq + 1)
