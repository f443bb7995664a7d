"""A bare nats-py responder: `python -m benchmarks.echo URL`."""

import asyncio
import sys

import nats
import uvloop


async def echo(url: str) -> None:
    connection = await nats.connect(url)

    async def answer(message) -> None:
        await connection.publish(message.reply, message.data)

    await connection.subscribe("echo", cb=answer)
    await connection.flush()
    print("ready", flush=True)
    await asyncio.to_thread(sys.stdin.read)


if __name__ == "__main__":
    uvloop.run(echo(sys.argv[1]))
