"""Buys whatever is offered in one book at a price limit or better, until it has enough.

python examples/bot.py CREDENTIALS UNIT DAY PERIOD SERVICE MW PRICE
"""

import asyncio
import sys
from datetime import date
from uuid import uuid4

from gatebook.adapters.client import Client, RefusedError, UnreachableError, cents, kw, mw, price
from gatebook.adapters.client.messages import Condition, PlaceOrder, Side, Traded


async def buy(
    credentials: str, unit: str, day: str, period: str, service: str, volume: str, limit: str
) -> None:
    book = (date.fromisoformat(day), int(period), service)
    wanted_kw, limit_cents = kw(volume), cents(limit)
    async with Client.connect(credentials) as client:
        async for depth in await client.depth(*book):
            if not depth.sells or depth.sells[0][0] > limit_cents:
                continue
            order = PlaceOrder(
                uuid4().hex, unit, *book, Side.BUY, limit_cents, wanted_kw, Condition.IOC
            )
            for event in (await client.send(order)).events:
                if isinstance(event, Traded) and event.buyer.order == order.order:
                    wanted_kw -= event.volume_kw
                    print(f"Bought {mw(event.volume_kw)} MW at {price(event.price_cents or 0)}")
            if not wanted_kw:
                return


if __name__ == "__main__":
    if len(sys.argv) != 8:
        sys.exit(__doc__)
    try:
        asyncio.run(buy(*sys.argv[1:]))
    except (RefusedError, UnreachableError) as error:
        sys.exit(str(error))
