"""The compiled writer of answers, feeds and depth, with msgspec as its oracle."""

import pytest
from msgspec.structs import replace

from gatebook.adapters.encodings import JSON
from gatebook.adapters.nats import batches, feeds
from gatebook.adapters.protocol import SHOWN_EVENTS, Answer, DepthUpdate, Level, ViewPage
from gatebook.domain.compiled import COMPILED
from gatebook.domain.dassa.transfers import Traded
from gatebook.domain.messages import PUBLIC, Role
from gatebook.domain.parties import User
from gatebook.domain.quantities import DAY, NEVER
from gatebook.domain.shared.lifecycle import ClockAdvanced
from gatebook.domain.venue import EVENTS
from gatebook.engine.records import GENESIS, Entry, Record
from tests.codecs.oracle import both_outcomes, on_msgspec
from tests.codecs.samples import INTEGERS, ODD_TEXTS, Sampler
from tests.frozen.every_message import live_through_everything

if not COMPILED:
    pytest.skip("The core is interpreted.", allow_module_level=True)

from gatebook.adapters.codecs.writer import write_value

OPERATOR = User("operator", "venue", Role.OPERATOR)


def assert_written_quickly(value):
    with on_msgspec():
        assert write_value(value) == JSON.encode(value)


def record_of(entries):
    return Record(entries, GENESIS, bytes([entries[0].seq % 256]) * 32)


def readers_of(entry):
    told = {feed for event in entry.events for feed, _ in event.disclosures()} - {PUBLIC}
    return [OPERATOR, *(User("u", feed, Role.PARTICIPANT) for feed in ["other", *sorted(told)])]


def all_that_is_said(records):
    """Each answer is written before its record's pages, straight after them, and at the end."""
    stream, said = feeds.Feeds(records[0].entries[0].seq - 1), []

    def answer(record):
        for entry in record.entries:
            for sender in readers_of(entry):
                arguments = sender, JSON, stream, lambda _: record.hash.hex()
                said.append(batches.write_reply([entry], False, *arguments))
        said.append(batches.write_reply([*record.entries, Answer(None)], True, *arguments))

    for record in records:
        answer(record)
        said.extend(stream.pages(record))
        answer(record)
    said.extend(stream.heartbeats([PUBLIC, "cork", "other"]))
    for record in records[-6:]:
        answer(record)
    return said


def assert_all_is_said_alike(records):
    said = all_that_is_said(records)
    with on_msgspec():
        assert said == all_that_is_said(records)
    return said


def assert_transcribed(records):
    for record in records:
        assert feeds.EVENT_WRITER.transcribe(record, feeds.ITEM_BYTES_A_PAGE)
        assert feeds.EVENT_WRITER.reply(record.entries, True, None, [], str, 10**9)


def test_a_record_that_is_worked_on_in_steps_gets_the_same_pages(monkeypatch):
    monkeypatch.setattr(feeds, "EVENTS_A_STEP", 3)
    sampler = Sampler(7)
    lengths = {1: 0, 2: 3, 3: 10, 4: 1}
    entries = [
        Entry(seq, seq, "cork", "", None, [sampler.value(Traded) for _ in range(length)], None)
        for seq, length in lengths.items()
    ]
    stream, record = feeds.Feeds(0), record_of(entries)

    pauses = len(list(stream.work_ahead(record)))
    pages = list(stream.pages(record))

    with on_msgspec():
        assert (pauses, pages) == (3, list(feeds.Feeds(0).pages(record)))
    assert stream.recent


def test_every_event_is_written_as_msgspec_writes_it():
    sampler = Sampler(1)
    for kind in (*SHOWN_EVENTS.values(), Answer, DepthUpdate):
        for _ in range(3):
            assert_written_quickly(sampler.value(kind))


def test_numbers_and_texts_at_their_edges_are_written_as_msgspec_writes_them():
    level = Sampler(2).value(Level)
    for number in (*INTEGERS, *range(-1100, 1100, 5)):
        assert_written_quickly(replace(level, period=number, price_cents=number, volume_kw=number))
    for text in (*ODD_TEXTS, *map(chr, range(256))):
        assert_written_quickly(replace(level, service=text))


def test_a_time_is_written_rightly_on_each_day_of_the_calendars_cycle():
    times = [ClockAdvanced(days * DAY + days) for days in range(146_097 + 366)]
    assert_written_quickly(Answer("", events=tuple(times)))


def test_what_is_not_plain_is_left_to_msgspec():
    odd = [Answer("", 2**63), Answer("", at=NEVER), Answer("\ud800"), Answer("", True), Answer(1)]
    for value in (*odd, Answer("", at=-719_162 * DAY - 1), ViewPage(1, ({"a": 1},), False)):
        compiled, interpreted = both_outcomes(JSON.encode, value)
        assert write_value(value) is None
        assert compiled == interpreted


def test_every_event_reaches_the_same_feeds_and_answers():
    sampler = Sampler(3)
    entries = [sampler.entry(seq, event=kind) for seq, kind in enumerate(EVENTS.values(), 1)]
    records = [record_of(entries[first : first + 9]) for first in range(0, len(entries), 9)]

    assert_transcribed(records)
    assert_all_is_said_alike(records)


def test_a_venues_life_is_told_alike(day):
    live_through_everything(day)
    records = list(day.log.records())

    assert_transcribed(records)
    assert_all_is_said_alike(records)


def test_pages_are_cut_and_answers_shortened_at_the_same_bytes(monkeypatch):
    sampler = Sampler(4, plain=True)
    record = record_of([sampler.entry(seq, event=Traded) for seq in (1, 2)])

    def said_within(limit):
        monkeypatch.setattr(feeds, "ITEM_BYTES_A_PAGE", limit)
        monkeypatch.setattr(batches, "MOST_BYTES", limit)
        stream = feeds.Feeds(0)
        reply = batches.write_reply(record.entries, True, OPERATOR, JSON, stream, str)
        return [page for _, page in stream.pages(record)], reply

    limits = range(200, len(said_within(10**6)[1]) + 2)
    said = list(map(said_within, limits))

    with on_msgspec():
        assert said == list(map(said_within, limits))
    whole = [pages for pages, _ in said if b"event_omitted" not in b"".join(pages)]
    assert len(whole) < len(said)
    assert len(whole[0]) > len(whole[-1])
    assert [b'"truncated":true' in reply for _, reply in said[-3:]] == [True, False, False]


def test_a_record_with_a_value_that_is_not_plain_is_left_to_msgspec():
    sampler = Sampler(5, plain=True)
    entry = sampler.entry(1, event=Traded)
    record = record_of([replace(entry, events=[replace(entry.events[0], volume_kw=2**63)])])

    assert feeds.EVENT_WRITER.transcribe(record, feeds.ITEM_BYTES_A_PAGE) is None
    assert_all_is_said_alike([record])
