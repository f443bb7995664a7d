"""Reading a message of commands, and writing the answers to it."""

from collections.abc import Callable
from typing import Any

from msgspec import Raw, Struct
from msgspec.structs import replace

from gatebook.adapters.commands import (
    MALFORMED,
    PUBLIC_COMMANDS,
    READERS,
    UNKNOWN_COMMAND,
    WireCommand,
)
from gatebook.adapters.encodings import JSON, MESSAGE_PACK, UNREADABLE, Encoding
from gatebook.adapters.nats.feeds import Feeds
from gatebook.adapters.nats.showing import Showing, on_the_wire, showing
from gatebook.adapters.protocol import MOST_BYTES, MOST_COMMANDS, Answer
from gatebook.adapters.wire import form_of
from gatebook.domain.compiled import COMPILED
from gatebook.domain.messages import OUTSIDERS, PUBLIC, Audience, Command
from gatebook.domain.names import LABEL
from gatebook.domain.parties import User
from gatebook.domain.refusals import Ground, Refusal, RefusedError
from gatebook.engine.records import Entry

if COMPILED:
    from gatebook.adapters.codecs.reader import CommandReader
    from gatebook.adapters.nats.feeds import EVENT_WRITER

    _read_plain = CommandReader(PUBLIC_COMMANDS.values(), MOST_COMMANDS).read

TOO_MANY_COMMANDS = Ground("too_many_commands", "A message holds {limit} commands at most.")

Sent = tuple[str, Command] | Answer
"""A command with its id, or the answer to one that could not be read."""

_ARRAY_OPENINGS = {
    JSON: {b"["},
    MESSAGE_PACK: {bytes([byte]) for byte in (*range(0x90, 0xA0), 0xDC, 0xDD)},
}
_DECODERS = {each: each.library.Decoder(WireCommand).decode for each in _ARRAY_OPENINGS}
_Answer = form_of(Answer).type
_write_answer, _write_refusal = form_of(Answer).writer, form_of(Refusal).writer


class _Outline(Struct):
    id: Any = None
    type: Any = None


def read_batch(body: bytes, encoding: Encoding) -> tuple[list[Sent], bool]:
    """Also says whether the body is an array. One bad command does not spoil the others."""
    if COMPILED and encoding is JSON and (batch := _read_plain(body)):
        return batch
    if (body.lstrip() if encoding is JSON else body)[:1] not in _ARRAY_OPENINGS[encoding]:
        return [_read(body, encoding)], False
    parts = encoding.decode_wire(body, list[Raw])
    if len(parts) > MOST_COMMANDS:
        raise TOO_MANY_COMMANDS(limit=MOST_COMMANDS)
    return [_read_part(part, encoding) for part in parts], True


def _read_part(part: Raw, encoding: Encoding) -> Sent:
    """The plain commands in an array are read quickly, even beside one that is not."""
    if COMPILED and encoding is JSON and (batch := _read_plain(bytes(part))) and not batch[1]:
        return batch[0][0]
    return _read(part, encoding)


def _read(body: bytes | Raw, encoding: Encoding) -> Sent:
    try:
        sent = _DECODERS[encoding](body)
    except UNREADABLE as error:
        return _answer_to_unreadable(body, encoding, MALFORMED(problem=str(error)[:300]))
    try:
        if not sent.id:
            raise MALFORMED(problem="every command needs an `id`")
        return LABEL.parse(sent.id), READERS[type(sent)](sent)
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


def write_reply(
    results: list[Entry | Answer],
    is_array: bool,
    sender: User,
    encoding: Encoding,
    feeds: Feeds,
    hash_of: Callable[[int], str],
) -> bytes:
    """Answers a message. Its entries must be saved, and `hash_of` gives each one's record."""
    if COMPILED and encoding is JSON:
        outsider, recent = sender.organisation if sender.role in OUTSIDERS else None, feeds.recent
        if reply := EVENT_WRITER.reply(results, is_array, outsider, recent, hash_of, MOST_BYTES):
            return reply
    answers = [
        _answer_to(each, feeds.showings.get(each.seq) or showing(each), sender, hash_of(each.seq))
        if isinstance(each, Entry)
        else _write_answer(each)
        for each in results
    ]
    return _write_answers(answers, is_array, encoding)


def _answer_to(entry: Entry, showing: Showing, sender: User, record: str) -> Any:
    """In its wire form. A command can set off trades between others, which are theirs to see."""
    at, shown = showing
    if sender.role not in OUTSIDERS:
        events = list(map(on_the_wire, entry.events))
    elif len(shown) == 1 and shown[0][0] == sender.organisation:
        events = [shown[0][2]]
    else:
        events = [
            event
            for feed, index, event in shown
            if feed == sender.organisation
            or (feed == PUBLIC and entry.events[index].audience is Audience.EVERYONE)
        ]
    refusal = entry.refusal and _write_refusal(entry.refusal)
    return _Answer(entry.command_id, entry.seq, at, refusal, events, False, record)


def _write_answers(answers: list[Any], is_array: bool, encoding: Encoding) -> bytes:
    """Takes wire forms. To make room, events go first, and then the details of refusals."""
    body = encoding.encode_wire(answers if is_array else answers[0])
    for shorten in (_without_events, _without_details):
        if len(body) <= MOST_BYTES:
            break
        answers = list(map(shorten, answers))
        body = encoding.encode_wire(answers if is_array else answers[0])
    return body


def _without_events(full: Any) -> Any:
    return replace(full, events=(), truncated=bool(full.events))


def _without_details(full: Any) -> Any:
    refusal = full.refusal
    return replace(
        full, refusal=refusal and replace(refusal, message=refusal.message[:100], values={})
    )
