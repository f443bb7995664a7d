import sqlite3
from contextlib import closing
from hashlib import sha256
from random import Random

import lz4.block
import pytest
from msgspec import msgpack

from gatebook.engine.records import DamagedLogError
from gatebook.engine.snapshots import restore

LAST = "FROM stored_events ORDER BY originator_version DESC LIMIT 1"


@pytest.fixture
def database(day):
    day.award("cork-wind", mw=200)
    day.sell("cork-wind", mw=1, price=1)
    day.save()
    for price in range(150):
        day.sell("cork-wind", mw=1, price=price)
    day.save()
    with closing(sqlite3.connect(day.directory.log, isolation_level=None)) as connection:
        yield connection


def test_a_large_record_is_compressed_and_can_be_checked_as_the_manual_says(day, database):
    topic, state = database.execute(f"SELECT topic, state {LAST}").fetchone()

    plain = lz4.block.decompress(state[68:], int.from_bytes(state[64:68], "little"))

    assert topic == "gatebook.record.1+lz4"
    assert len(state) < len(plain) / 2
    assert sha256(b"gatebook.record.1" + state[32:64] + plain).digest() == state[:32]
    assert len(msgpack.decode(plain)) == 150
    assert restore(day.log).state_hash() == day.engine.sequencer.replica.state_hash()


def test_damage_to_a_compressed_record_is_reported_at_that_record(day, database):
    seq, state = database.execute(f"SELECT originator_version, state {LAST}").fetchone()
    spoilt = [state[:cut] for cut in (0, 40, 64, 66, 68, 500, len(state) - 1)]
    for place in (*range(64, 70), *Random(1).sample(range(len(state)), 100)):
        spoilt.append(state[:place] + bytes([state[place] ^ 0x81]) + state[place + 1 :])

    for each in spoilt:
        change = "UPDATE stored_events SET state = ? WHERE originator_version = ?"
        database.execute(change, (each, seq))
        with pytest.raises(DamagedLogError, match=f"entry {seq} does not match its hash"):
            restore(day.log)
