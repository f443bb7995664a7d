"""Reading a message of commands, and writing the answers to it."""

from typing import Any, NamedTuple

from msgspec import Raw, Struct
from msgspec.structs import replace

from gatebook.adapters.commands import (
    MALFORMED,
    PUBLIC_COMMANDS,
    UNKNOWN_COMMAND,
    WireCommand,
    from_wire,
)
from gatebook.adapters.encodings import Encoding
from gatebook.adapters.protocol import MOST_BYTES, MOST_COMMANDS, Answer
from gatebook.adapters.wire import form_of
from gatebook.domain.messages import PUBLIC, Audience, Command, Event, Role
from gatebook.domain.names import LABEL
from gatebook.domain.parties import User
from gatebook.domain.refusals import Ground, Refusal, RefusedError
from gatebook.engine.records import Entry

TOO_MANY_COMMANDS = Ground("too_many_commands", "A message holds {limit} commands at most.")

_ARRAY_OPENINGS = {
    "application/json": frozenset(b"["),
    "application/msgpack": frozenset([*range(0x90, 0xA0), 0xDC, 0xDD]),
}


class Batch(NamedTuple):
    """Each command with its id, or the answer to one that could not be read."""

    items: list[tuple[str, Command] | Answer]
    is_array: bool


class _Outline(Struct):
    id: Any = None
    type: Any = None


def read_batch(body: bytes, encoding: Encoding) -> Batch:
    """One bad command in an array does not spoil the others."""
    opening = body.lstrip()[:1] if encoding.headers is None else body[:1]
    if not _ARRAY_OPENINGS[encoding.content_type].intersection(opening):
        return Batch([_read(body, encoding)], False)
    parts = encoding.decode_wire(body, list[Raw])
    if len(parts) > MOST_COMMANDS:
        raise TOO_MANY_COMMANDS(limit=MOST_COMMANDS)
    return Batch([_read(part, encoding) for part in parts], True)


def _read(body: bytes | Raw, encoding: Encoding) -> tuple[str, Command] | Answer:
    try:
        sent = encoding.decode_wire(body, WireCommand)
        if not sent.id:
            raise MALFORMED(problem="every command needs an `id`")
        return LABEL.parse(sent.id), from_wire(sent)
    except RefusedError as error:
        return _answer_to_unreadable(body, encoding, error)


def _answer_to_unreadable(body: bytes | Raw, encoding: Encoding, error: RefusedError) -> Answer:
    try:
        outline = encoding.decode_wire(body, _Outline)
    except RefusedError:
        return Answer(None, refusal=error.refusal)
    if isinstance(outline.type, str) and outline.type not in PUBLIC_COMMANDS:
        error = UNKNOWN_COMMAND(type=repr(outline.type[:80]))
    return Answer(outline.id[:64] if isinstance(outline.id, str) else None, refusal=error.refusal)


def answer(entry: Entry, sender: User, record: str) -> Answer:
    events = entry.events if sender.role is not Role.PARTICIPANT else _seen_by(entry, sender)
    return Answer(
        entry.command_id, entry.seq, entry.at, entry.refusal, tuple(events), False, record
    )


def _seen_by(entry: Entry, participant: User) -> list[Event]:
    """A command can set off trades between others, and those are not the sender's to see."""
    return [
        shown
        for event in entry.events
        for feed, shown in event.disclosures()
        if feed == participant.organisation
        or (feed == PUBLIC and event.audience is Audience.EVERYONE)
    ]


_write = form_of(Answer).to_wire


def write_answers(answers: list[Answer], is_array: bool, encoding: Encoding) -> bytes:
    """Every command gets its answer. To make room, events go first and then refusals' details."""
    for shorten in (None, _without_events, _without_details):
        answers = list(map(shorten, answers)) if shorten else answers
        written = list(map(_write, answers))
        body = encoding.encode_wire(written if is_array else written[0])
        if len(body) <= MOST_BYTES:
            break
    return body


def _without_events(full: Answer) -> Answer:
    return replace(full, events=(), truncated=bool(full.events))


def _without_details(full: Answer) -> Answer:
    refusal = full.refusal
    return replace(full, refusal=refusal and Refusal(refusal.code, refusal.message[:100], {}))
