import sqlite3
from contextlib import closing
from random import Random

import pytest
from msgspec.structs import replace

from gatebook.domain.shared.units import UnitReinstated
from gatebook.engine.records import FORMAT, Head, seal
from gatebook.replay.verdicts import Verdict
from gatebook.replay.verification import Audit, Depth, verify_log
from gatebook.replay.witnesses import Witness
from tests.replay.forgery import rewrite
from tests.trading_day import TradingDay

COLUMNS = ["originator_id", "originator_version", "topic", "state"]
PLACES = {"first": 0, "middle": 3, "last": -1}


class Sound:
    """A small log: its file's bytes, its rows and its records."""

    def __init__(self, folder):
        day = TradingDay(folder)
        day.save()
        day.award("cork-gas", mw=30)
        for _ in range(4):
            day.sell("cork-gas", mw=2, price=1)
            day.buy("sligo-wind", mw=1, price=1)
            day.save()
        self.records, self.rows = list(day.log.records()), list(day.log.stored())
        day.log.close()
        self.bytes = day.directory.log.read_bytes()

    def head_before(self, index):
        return self.records[index - 1].head if index else Head()


@pytest.fixture(scope="module")
def sound(tmp_path_factory):
    return Sound(tmp_path_factory.mktemp("sound"))


@pytest.fixture
def path(sound, tmp_path):
    (tmp_path / "log.sqlite").write_bytes(sound.bytes)
    return tmp_path / "log.sqlite"


def alter(path, statement, *values):
    with closing(sqlite3.connect(path)) as connection, connection:
        connection.execute("PRAGMA synchronous = OFF")
        assert connection.execute(statement, values).rowcount


def flipped(data, offset, random):
    return data[:offset] + bytes([data[offset] ^ random.randrange(1, 256)]) + data[offset + 1 :]


def with_receipt(head):
    return Audit([Witness("a receipt", head.seq, head.hash.hex())])


def test_a_sound_log_gives_its_head(sound, path):
    assert verify_log(path) == Verdict(sound.records[-1].head)


@pytest.mark.parametrize("place", PLACES)
@pytest.mark.parametrize("column", COLUMNS)
def test_one_byte_changed_by_sql_is_found_in_its_record(sound, path, column, place):
    random, row = Random(f"{column} {place}"), sound.rows[PLACES[place]]
    texts = {"originator_id": b"log", "topic": FORMAT.encode(), "state": row.data}
    for _ in range(25):
        path.write_bytes(sound.bytes)
        if column == "originator_version":
            number = flipped(row.first_seq.to_bytes(8), random.choice([0, 3, 7, 7, 7]), random)
            value, kind = int.from_bytes(number, signed=True), "INTEGER"
            if value in [other.first_seq for other in sound.rows]:
                continue
        else:
            value = flipped(texts[column], random.randrange(len(texts[column])), random)
            kind = random.choice(["BLOB", "TEXT"]) if column == "state" else "TEXT"
        change = f"UPDATE stored_events SET {column} = CAST(? AS {kind})"
        alter(path, f"{change} WHERE originator_version = ?", value, row.first_seq)

        verdict = verify_log(path)

        assert verdict.fault.seq == row.first_seq, (value, verdict)
        assert verdict.head == sound.head_before(PLACES[place])


@pytest.mark.parametrize("place", PLACES)
def test_one_byte_changed_in_the_file_is_found_in_its_record(sound, path, place):
    random, row = Random(place), sound.rows[PLACES[place]]
    # SQLite stores the number 1 in no bytes at all.
    start = b"log" + bytes([row.first_seq] if row.first_seq > 1 else []) + FORMAT.encode()
    assert sound.bytes.count(start + row.data) == 1
    at = sound.bytes.index(start + row.data)
    in_data = random.sample(range(len(start), len(start + row.data)), 60)
    for offset in [*range(len(start)), *range(4), *range(4), *in_data]:
        path.write_bytes(flipped(sound.bytes, at + offset, random))

        assert verify_log(path).fault.seq == row.first_seq, offset


def test_a_byte_changed_anywhere_in_the_file_is_found_or_changes_no_history(sound, path):
    random = Random(7)
    used = [offset for offset, byte in enumerate(sound.bytes) if byte]
    page_headers = [page + n for page in range(0, len(sound.bytes), 4096) for n in range(24)]
    for offset in [*range(120), *page_headers, *used[-60:], *random.sample(used, 200)]:
        path.write_bytes(flipped(sound.bytes, offset, random))

        verdict = verify_log(path)

        assert verdict.fault or verdict.head == sound.records[-1].head, offset


@pytest.mark.parametrize("column", COLUMNS)
@pytest.mark.parametrize("value", [None, 0, 99.5, "x", b""])
def test_a_value_of_another_type_is_found_in_the_last_record(sound, path, column, value):
    seq = sound.rows[-1].first_seq
    alter(path, f"UPDATE stored_events SET {column} = ? WHERE originator_version = ?", value, seq)

    assert verify_log(path).fault.seq == seq


@pytest.mark.parametrize("place", PLACES)
def test_a_deleted_record_is_found(sound, path, place):
    seq = sound.rows[PLACES[place]].first_seq
    alter(path, "DELETE FROM stored_events WHERE originator_version = ?", seq)
    # Only a witness can tell that there was once more at the end.
    audit = with_receipt(sound.records[-1].head) if place == "last" else None

    fault = verify_log(path, audit).fault

    assert fault.seq == seq
    assert "is missing" in fault.cause


@pytest.mark.parametrize("pair", [(0, 1), (2, 4), (-2, -1)])
def test_swapped_records_are_found_at_the_earlier(sound, path, pair):
    first, second = (sound.rows[index] for index in pair)
    for row, other in ((first, second), (second, first)):
        alter(
            path,
            "UPDATE stored_events SET state = ? WHERE originator_version = ?",
            other.data,
            row.first_seq,
        )

    assert verify_log(path).fault.seq == first.first_seq


def test_a_record_that_is_sealed_again_no_longer_leads_to_the_next(sound, path):
    record = sound.records[3]
    forged = seal([replace(entry, command_id="x") for entry in record.entries], record.previous)
    alter(
        path,
        "UPDATE stored_events SET state = ? WHERE originator_version = ?",
        forged.data,
        forged.first_seq,
    )

    assert verify_log(path, Audit(depth=Depth.CHAIN)).fault.seq == sound.rows[4].first_seq


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"at": 1}, "earlier in time"),
        ({"seq": 99}, "is missing"),
        ({"events": [UnitReinstated("ghost", "cork")]}, "is not what its command"),
        ({"user": "nobody"}, "does not apply"),
    ],
)
def test_a_whole_chain_of_impossible_entries_fails_at_the_entry(sound, path, change, cause):
    records = [list(record.entries) for record in sound.records]
    entry = records[1][2]
    records[1][2] = replace(entry, **change)
    rewrite(path, records)

    fault = verify_log(path).fault

    assert fault.seq == entry.seq
    assert cause in fault.cause


def test_a_witness_shows_that_a_whole_chain_was_written_anew(sound, path):
    rewrite(
        path,
        [
            [
                replace(e, command_id="") if e.seq > 1 else replace(e, command_id="x")
                for e in record.entries
            ]
            for record in sound.records
        ],
    )

    assert verify_log(path).fault is None
    assert (
        "another history than a receipt saw"
        in verify_log(path, with_receipt(sound.records[2].head)).fault.cause
    )


@pytest.mark.parametrize("length", [0, 50, 4096, 6000, -4096])
def test_a_file_that_is_cut_short_fails(sound, path, length):
    path.write_bytes(sound.bytes[:length])

    assert verify_log(path).fault
