"""The compiled codec of records, with msgspec as its oracle."""

import gzip
from datetime import UTC, date, datetime, time
from pathlib import Path

import pytest
from msgspec import Struct, field, msgpack
from msgspec.structs import replace

from gatebook.domain.compiled import COMPILED
from gatebook.domain.dassa.cancellations import CancelOrder
from gatebook.domain.messages import Command, Value
from gatebook.domain.venue import COMMANDS, EVENTS
from gatebook.engine.log import Log
from gatebook.engine.records import GENESIS, Entry, seal, unseal
from tests.codecs.samples import INTEGERS, Sampler

if not COMPILED:
    pytest.skip("The core is interpreted.", allow_module_level=True)

from gatebook.engine.codecs.record import RecordCodec

FROZEN = Path(__file__).parents[1] / "frozen"
CODEC = RecordCodec(Entry)
ENTRY = Entry(1, 2, "cork", "c-1", CancelOrder("o-1"), [], None)

oracle = msgpack.Decoder(list[Entry]).decode


def assert_same_both_ways(entries):
    """The reprs tell an enum from its text, and a tuple from a list."""
    encoded = msgpack.encode(entries)
    assert CODEC.encode(entries) == encoded
    assert repr(CODEC.decode(encoded, 0, False)) == repr(oracle(encoded))


def test_every_command_and_event_is_written_and_read_as_msgspec_does():
    sampler = Sampler(1)
    for _ in range(3):
        assert_same_both_ways([sampler.entry(1, command=kind) for kind in COMMANDS.values()])
        assert_same_both_ways([sampler.entry(1, event=kind) for kind in EVENTS.values()])


def test_integers_and_sizes_take_their_shortest_form():
    assert_same_both_ways([replace(ENTRY, at=number) for number in INTEGERS])
    assert_same_both_ways([replace(ENTRY, user="u" * size) for size in (65_535, 65_536)])
    encoded = msgpack.encode(many := [ENTRY] * 65_536)
    assert (CODEC.encode(many), CODEC.decode(encoded, 0, False)) == (encoded, many)


@pytest.mark.parametrize("path", sorted(FROZEN.rglob("log.sqlite*")), ids=lambda p: p.parent.name)
def test_a_frozen_log_is_read_as_msgspec_reads_it(path, tmp_path):
    data = path.read_bytes()
    (tmp_path / "log").write_bytes(gzip.decompress(data) if path.suffix == ".gz" else data)
    with Log(tmp_path / "log") as log:
        records = [stored.data for stored in log.stored()]

    assert records
    for data in records:
        entries = oracle(data[64:])
        assert repr(CODEC.decode(data, 64, False)) == repr(entries)
        assert CODEC.encode(entries) == msgpack.encode(entries)


@pytest.mark.parametrize(
    "change", [{"at": 2**63}, {"at": True}, {"at": 1.5}, {"user": None}, {"events": [ENTRY]}]
)
def test_a_value_that_is_not_plain_is_sealed_by_msgspec(change):
    entries = [replace(ENTRY, **change)]

    assert CODEC.encode(entries) is None
    assert seal(entries, GENESIS).data[64:] == msgpack.encode(entries)


def test_a_record_that_is_not_plain_is_unsealed_by_msgspec():
    entries = [replace(ENTRY, at=2**63)]
    stored = seal(entries, GENESIS)

    assert CODEC.decode(stored.data, 64, False) is None
    assert unseal(stored).entries == entries


def test_a_record_that_is_cut_short_or_runs_on_is_declined():
    encoded = msgpack.encode([Sampler(2).entry(seq) for seq in range(3)])

    for damaged in (encoded + b"\0", *(encoded[:size] for size in range(len(encoded)))):
        assert CODEC.decode(damaged, 0, False) is None
        assert CODEC.decode(damaged, 0, True) is None


def test_an_outline_leaves_out_only_the_fields_of_users_commands():
    sampler = Sampler(3)
    entries = [sampler.entry(seq, kind) for seq, kind in enumerate(COMMANDS.values(), 1)]

    outlines = unseal(seal(entries, GENESIS), outline=True).entries

    assert {entry.user == "system" for entry in entries} == {True, False}
    for outline, entry in zip(outlines, entries, strict=True):
        assert type(outline.command) is type(entry.command)
        whole = outline if entry.user == "system" else replace(outline, command=entry.command)
        assert whole == entry


def test_reading_a_blank_command_fails_loudly():
    (outline,) = unseal(seal([ENTRY], GENESIS), outline=True).entries

    with pytest.raises(AttributeError):
        _ = outline.command.order


def test_a_name_that_recurs_is_one_object():
    *_, third, fourth = CODEC.decode(msgpack.encode([ENTRY] * 4), 0, False)

    assert third.user is fourth.user


class Tree(Value, frozen=True):
    branches: "tuple[Tree, ...]" = ()


class Grown(Command, frozen=True):
    day: date
    clock: time = time(9)
    tree: Tree | None = None


class Floating(Command, frozen=True):
    share: float


class Made(Command, frozen=True):
    made: tuple[int, ...] = field(default_factory=lambda: (1,))


class Checked(Command, frozen=True):
    def __post_init__(self):
        pass


class LaterEntry(Struct, array_like=True):
    user: str
    command: Grown | Floating | Made | Checked


def test_a_type_that_is_added_or_grows_needs_no_change_to_the_codec():
    codec, entries = RecordCodec(LaterEntry), [LaterEntry("cork", Grown(date(2027, 1, 12)))]

    assert codec.encode(entries) == msgpack.encode(entries)
    assert codec.decode(msgpack.encode([["cork", ["grown", "2027-01-12"]]]), 0, False) == entries


def test_what_has_no_plan_is_declined():
    codec, day, tree = RecordCodec(LaterEntry), date(2027, 1, 12), Tree()
    for _ in range(40):
        tree = Tree((tree,))
    odd = [Grown(day, time(9, tzinfo=UTC)), Grown(day, time(9, 0, 0, 1)), Grown(day, tree=tree)]
    odd += [Grown(datetime(2027, 1, 12, tzinfo=UTC)), Floating(0.5), Checked()]

    for command in odd:
        entries = [LaterEntry("cork", command)]
        assert codec.encode(entries) is None
        assert codec.decode(msgpack.encode(entries), 0, False) is None
    assert codec.decode(msgpack.encode([["cork", ["made"]]]), 0, False) is None
