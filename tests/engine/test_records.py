from hashlib import sha256

import pytest
from msgspec import msgpack

from gatebook.domain.dassa.cancellations import CancelOrder
from gatebook.engine.records import (
    FORMAT,
    GENESIS,
    DamagedLogError,
    Entry,
    Stored,
    seal,
    sealed_seq,
    unseal,
)

ENTRY = Entry(1, 2, "cork", "c-1", CancelOrder("o-1"), [], None)


def test_an_outline_of_the_log_has_every_event_and_the_systems_commands(day):
    day.award("cork-battery", mw=20, period=1)
    day.publish()
    day.save()

    def essentials(records):
        return [
            (each.seq, each.events, each.command if each.user == "system" else type(each.command))
            for record in records
            for each in record.entries
        ]

    assert essentials(day.log.records(outline=True)) == essentials(day.log.records())


def test_an_outline_checks_the_hash_of_the_commands_that_it_passes_over():
    data = seal([ENTRY], GENESIS).data.replace(b"o-1", b"o-2")

    with pytest.raises(DamagedLogError, match="does not match its hash"):
        unseal(Stored(1, FORMAT, data), outline=True)


def test_a_record_with_a_right_hash_and_a_text_that_is_not_utf_8_is_damaged():
    body = GENESIS + msgpack.encode([ENTRY]).replace(b"cork", b"c\xffrk")
    data = sha256(FORMAT.encode() + body).digest() + body

    with pytest.raises(DamagedLogError, match="cannot be read"):
        unseal(Stored(1, FORMAT, data))
    assert sealed_seq(data) is None
