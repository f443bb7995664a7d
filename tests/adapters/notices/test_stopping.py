import asyncio
from types import SimpleNamespace

from gatebook.adapters.notices import delivery
from gatebook.adapters.vault.outbox import Channel


async def test_a_letter_that_is_under_way_at_a_stop_gives_up_its_lease(monkeypatch):
    under_way, put_back = asyncio.Event(), []

    async def hang(*_):
        under_way.set()
        await asyncio.Future()

    monkeypatch.setattr(delivery, "_attempt", hang)
    outbox = SimpleNamespace(claim=lambda *_: ["a"], put_back=lambda each, _: put_back.append(each))
    backend = SimpleNamespace(outbox=outbox)
    sending = asyncio.create_task(delivery._send_due(backend, Channel.SMS, None))
    await under_way.wait()

    sending.cancel()
    await asyncio.wait([sending])

    assert (sending.cancelled(), put_back) == (True, ["a"])
