"""Finding a port, and waiting for one to be free or to be listened on."""

import asyncio
import socket
from time import monotonic

from gatebook.adapters.problems import UnusableError

LOOPBACK = "127.0.0.1"


def free_port() -> int:
    """Linux picks at random, and could give the same port again before anything listens on it.

    A connection that has just ended keeps the port out of the draw, yet lets a server have it.
    """
    with socket.create_server((LOOPBACK, 0)) as listener:
        port: int = listener.getsockname()[1]
        with socket.create_connection((LOOPBACK, port)):
            listener.accept()[0].close()
        return port


async def wait_for_port(port: int, host: str = LOOPBACK, patience_seconds: float = 3.0) -> None:
    """Waits until the port is free: a killed engine's processes take a moment to go."""
    give_up_at = monotonic() + patience_seconds
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    while True:
        try:
            socket.create_server((host, port), family=family).close()
            return
        except (OSError, OverflowError) as error:
            if monotonic() > give_up_at:
                raise UnusableError(f"Cannot listen on port {port}: {error}") from None
            await asyncio.sleep(0.05)


async def wait_for_listener(host: str, port: int, patience_seconds: float = 60.0) -> None:
    give_up_at = monotonic() + patience_seconds
    host = {"0.0.0.0": LOOPBACK, "::": "::1"}.get(host, host)
    while True:
        try:
            _, writer = await asyncio.open_connection(host, port)
            writer.close()
            return
        except OSError as error:
            if monotonic() > give_up_at:
                raise UnusableError(f"Nothing came to listen on port {port}: {error}") from None
            await asyncio.sleep(0.05)
