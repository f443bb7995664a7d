import asyncio

from gatebook.adapters.background import background
from gatebook.adapters.nats import intake
from gatebook.adapters.nats.intake import Intake, Queue
from tests.served import eventually


def queue_of(line, read, *bodies):
    queue = Queue(line, lambda subject, reply, headers, body: read.append(body))
    for body in bodies:
        queue.put(b"", b"", b"", body)
    return queue


async def test_a_long_queue_takes_turns_with_the_others_and_with_the_loop(monkeypatch):
    ticks = iter(range(1000))
    monkeypatch.setattr(intake, "monotonic", lambda: next(ticks))
    monkeypatch.setattr(intake, "TURN_SECONDS", 3)
    line, read = Intake(), []
    queue_of(line, read, b"a1", b"a2", b"a3")
    queue_of(line, read, b"b1")

    async with background() as start:
        start(line.run())
        asyncio.get_running_loop().call_soon(read.append, "loop")
        await eventually(lambda: len(read) == 5)

    assert read == [b"a1", b"a2", "loop", b"b1", b"a3"]


async def test_a_paused_queue_keeps_its_messages_and_holds_up_no_other():
    line, read = Intake(), []
    paused = queue_of(line, read, b"a1")

    async with background() as start:
        with paused.paused():
            start(line.run())
            paused.put(b"", b"", b"", b"a2")
            queue_of(line, read, b"b1")
            assert await eventually(lambda: read) == [b"b1"]
        await eventually(lambda: len(read) == 3)

    assert read == [b"b1", b"a1", b"a2"]


async def test_a_queue_is_bounded_in_messages_and_in_bytes(monkeypatch):
    monkeypatch.setattr(intake, "MOST_UNREAD", 5)
    monkeypatch.setattr(intake, "MOST_UNREAD_BYTES", 20)

    assert len(queue_of(Intake(), [], *[b"x"] * 9).unread) == 5
    assert len(queue_of(Intake(), [], *[b"x" * 10] * 9).unread) == 2
