import asyncio
from threading import Event

import pytest

from gatebook.adapters.nats import follower
from tests.served import Served


async def test_a_commit_wakes_the_follower(venue, client, book, monkeypatch):
    monkeypatch.setattr(follower, "POLL_SECONDS", 3600)
    cork, passes = await client("cork"), []
    following = asyncio.create_task(
        follower.follow(lambda: passes.append(1), venue.credentials("worker"))
    )
    async with asyncio.timeout(60):
        while len(passes) < 2:
            await cork.send(book.sell("0.001", 9))
    following.cancel()
    await asyncio.wait([following])
    assert following.cancelled()


async def test_the_follower_goes_on_after_its_wake_up_connection_drops(day, monkeypatch):
    monkeypatch.setattr(follower, "POLL_SECONDS", 0.05)
    venue, passed = Served.of(day), Event()
    async with venue.in_this_process():
        following = asyncio.create_task(follower.follow(passed.set, venue.credentials("worker")))
        await asyncio.sleep(0.2)

    for _ in range(3):
        passed.clear()
        assert await asyncio.to_thread(passed.wait, 60)
    following.cancel()
    await asyncio.wait([following])


async def test_a_failing_pass_stops_the_follower_loudly():
    with pytest.raises(ZeroDivisionError):
        await follower.follow(lambda: 1 / 0, None)
