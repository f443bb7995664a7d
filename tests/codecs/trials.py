"""Seeded inputs for each codec, mostly spoilt, and how its outcomes are held to msgspec's."""

import json
from collections import Counter
from hashlib import sha256

from msgspec import msgpack
from msgspec.structs import replace

from gatebook.adapters.codecs.reader import CommandReader
from gatebook.adapters.codecs.writer import write_value
from gatebook.adapters.commands import PUBLIC_COMMANDS, to_wire
from gatebook.adapters.encodings import JSON
from gatebook.adapters.nats import feeds
from gatebook.adapters.nats.batches import read_batch, write_reply
from gatebook.adapters.protocol import MOST_BYTES, MOST_COMMANDS, SHOWN_EVENTS, Answer, DepthUpdate
from gatebook.domain.dassa.orders import PlaceOrder
from gatebook.domain.dassa.transfers import Traded
from gatebook.domain.messages import Role
from gatebook.domain.parties import User
from gatebook.domain.venue import AnyCommand, AnyEvent
from gatebook.engine.codecs.record import RecordCodec
from gatebook.engine.records import FORMAT, GENESIS, Entry, Record, Stored, seal, unseal
from tests.codecs import mutations
from tests.codecs.oracle import on_msgspec, outcome
from tests.codecs.samples import Sampler

MUTANTS_A_SAMPLE = 20
READERS = [User("u", "cork", Role.PARTICIPANT), User("u", "a", Role.OPERATOR)]

_codec = RecordCodec(Entry)
_reader = CommandReader(PUBLIC_COMMANDS.values(), MOST_COMMANDS)


def _messages(sampler):
    random, kinds = sampler.random, list(PUBLIC_COMMANDS.values())
    chosen = (
        random.choice((PlaceOrder, random.choice(kinds))) for _ in range(random.randint(1, 2))
    )
    sent = [json.loads(JSON.encode_wire(to_wire(sampler.value(kind), "c-1"))) for kind in chosen]
    if random.random() < 0.3:
        sent = [dict(random.sample(list(each.items()), len(each))) for each in sent]
    separators = random.choice(((",", ":"), (", ", ": ")))
    body = json.dumps(sent if len(sent) > 1 else sent[0], separators=separators).encode()
    for _ in range(MUTANTS_A_SAMPLE // 2):
        yield mutations.spoil_bytes(random, body, mutations.JSON_PIECES)
        yield mutations.spoil_json_scalar(random, body)


def _entries(sampler):
    kinds = sampler.random.choice(((PlaceOrder, Traded), (AnyCommand, AnyEvent)))
    return [sampler.entry(seq, *kinds) for seq in range(1, sampler.random.randint(2, 3))]


def _records(sampler):
    """Each is given its right hash, as only a forger could, so that the codec is reached."""
    random, data = sampler.random, msgpack.encode(_entries(sampler))
    for _ in range(MUTANTS_A_SAMPLE // 2):
        for spoilt in (
            mutations.spoil_bytes(random, data, mutations.MESSAGE_PACK_PIECES),
            mutations.spoil_message_pack_part(random, data),
        ):
            digest = sha256(FORMAT.encode() + GENESIS + spoilt).digest()
            yield Stored(1, FORMAT, digest + GENESIS + spoilt)


def _odd_entries(sampler):
    first, *others = _entries(sampler)
    yield [first, *others]
    for _ in range(MUTANTS_A_SAMPLE // 4):
        spoilt = mutations.spoil_value(sampler.random, first)
        # The sequencer numbers each entry itself, and the feeds count on that.
        if isinstance(spoilt, Entry):
            yield [replace(spoilt, seq=1), *others]


def _odd_values(sampler):
    random = sampler.random
    value = sampler.value(random.choice((Answer, DepthUpdate, *SHOWN_EVENTS.values())))
    yield value
    for _ in range(MUTANTS_A_SAMPLE // 4):
        yield mutations.spoil_value(random, value)


def _unseal_both_ways(stored):
    """An outline may pass over a fault in a user's command, so only a sound one is compared."""
    outline = outcome(_outline_of, stored)
    return unseal(stored), outline


def _outline_of(stored):
    return [
        each if each.user == "system" else replace(each, command=type(each.command))
        for each in unseal(stored, outline=True).entries
    ]


def _tell(entries):
    stream = feeds.Feeds(0)

    def replies():
        return [write_reply(entries, True, each, JSON, stream, lambda _: "00") for each in READERS]

    return outcome(replies), list(stream.pages(Record(entries, GENESIS, b"\0"))), replies()


def _is_transcribed(entries):
    return feeds.EVENT_WRITER.transcribe(Record(entries, GENESIS, b"\0"), MOST_BYTES)


TRIALS = {
    "messages read": (_messages, lambda body: read_batch(body, JSON), _reader.read),
    "records read": (_records, _unseal_both_ways, lambda it: _codec.decode(it.data, 64, False)),
    "records written": (_odd_entries, lambda entries: seal(entries, GENESIS), _codec.encode),
    "entries told": (_odd_entries, _tell, _is_transcribed),
    "values written": (_odd_values, JSON.encode, write_value),
}
"""What makes the inputs, the product's function, and the codec alone, which may give None."""


def inputs_for(name, seed, samples):
    sampler = Sampler(f"{name} {seed}", plain=name == "messages read")
    return [each for _ in range(samples) for each in TRIALS[name][0](sampler)]


def compare(name, inputs):
    """Counts those that the codec took and those that it declined, unless an outcome differs."""
    _, product, codec = TRIALS[name]
    compiled = [outcome(product, each) for each in inputs]
    with on_msgspec():
        interpreted = [outcome(product, each) for each in inputs]
    for each, ours, theirs in zip(inputs, compiled, interpreted, strict=True):
        assert ours == theirs, f"{name}: {each!r}\ncompiled: {ours}\n msgspec: {theirs}"
    return Counter("taken" if _takes(codec, each) else "declined" for each in inputs)


def _takes(codec, each):
    try:
        return codec(each) is not None
    except (AttributeError, TypeError):
        # The domain's own rule for who sees an event has met a value of the wrong type.
        return False
