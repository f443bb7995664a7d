import asyncio

from gatebook.adapters.credentials import new_seed
from gatebook.adapters.nats.connection import connect
from gatebook.adapters.ports import LOOPBACK, free_port


async def test_knocking_at_a_closed_port_stops_at_whichever_instant_it_is_cancelled():
    url, before = f"nats://{LOOPBACK}:{free_port()}", asyncio.all_tasks()
    for turns in range(25):
        knocking = asyncio.create_task(connect(url, new_seed(), patience_seconds=60))
        for _ in range(turns):
            await asyncio.sleep(0)
        knocking.cancel()

    _, still_knocking = await asyncio.wait(asyncio.all_tasks() - before, timeout=5)
    for task in still_knocking:
        task.cancel()
    assert not still_knocking
