import asyncio
import time

import pytest

from gatebook.adapters.credentials import EngineKeys
from gatebook.adapters.nats import standby
from gatebook.adapters.nats.connection import close, connect
from gatebook.adapters.settings import Settings
from gatebook.engine.snapshots import restore
from tests.served import Book, Served, eventually, open_books


async def test_a_standby_follows_the_log_and_its_own_delays_never_depose_the_leader(
    day, monkeypatch
):
    follow, passes = standby._follow, []

    def held_up(log, replica):
        time.sleep(0.3)
        follow(log, replica)
        passes.append(replica.head.seq)

    monkeypatch.setattr(standby, "ABSENT_SECONDS", 0.1)
    monkeypatch.setattr(standby, "_follow", held_up)
    venue, heard = Served.of(open_books(day)), asyncio.Event()
    async with venue.in_this_process(), venue.client("cork") as cork:
        seed = EngineKeys.kept_in(venue.directory.engine_keys).nats_seed
        url = Settings.load(venue.directory).nats_url
        connection = await connect(url, seed, inbox="test.internal.inbox")
        with venue.directory.open_log() as log:
            waiting = asyncio.create_task(standby.stand_by(connection, log, restore(log), 1, heard))
            answer = await cork.send(Book().sell(1, 3))
            await eventually(lambda: passes.count(answer.seq) == 3 or waiting.done())
            assert heard.is_set()
            assert waiting.cancel()
            with pytest.raises(asyncio.CancelledError):
                await waiting
        await close(connection)
