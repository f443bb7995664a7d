"""A bare nats-py responder: `python -m benchmarks.echo URL [DATABASE]`.

With a database, it answers only once SQLite has synced the message, and does nothing else.
"""

import asyncio
import sqlite3
import sys
from pathlib import Path

import nats
import uvloop
from nats.aio.client import Client
from nats.aio.msg import Msg


def synced_table(path: Path | str) -> sqlite3.Connection:
    database = sqlite3.connect(path, isolation_level=None, check_same_thread=False)
    database.executescript(
        "PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; CREATE TABLE IF NOT EXISTS t (b)"
    )
    return database


async def save_and_answer(connection: Client, arrived: asyncio.Queue[Msg], path: str) -> None:
    """Whatever arrives during one commit goes into the next."""
    database = synced_table(path)
    while True:
        messages = [await arrived.get(), *(arrived.get_nowait() for _ in range(arrived.qsize()))]
        row = (b"".join(message.data for message in messages),)
        await asyncio.to_thread(database.execute, "INSERT INTO t VALUES (?)", row)
        for message in messages:
            await connection.publish(message.reply, message.data)


async def echo(url: str, path: str = "") -> None:
    connection, arrived = await nats.connect(url), asyncio.Queue()

    async def answer(message: Msg) -> None:
        await connection.publish(message.reply, message.data)

    await connection.subscribe("echo", cb=arrived.put if path else answer)
    await connection.flush()
    print("ready", flush=True)
    await (save_and_answer(connection, arrived, path) if path else asyncio.Future())


if __name__ == "__main__":
    uvloop.run(echo(*sys.argv[1:]))
