"""A participant that trades at random, within what its own views say it may."""

from datetime import date
from decimal import Decimal
from itertools import count
from random import Random

from msgspec.structs import replace

from gatebook.adapters.client import Answer, Client, cents, kw
from gatebook.adapters.demo.dassa.cast import Cast
from gatebook.adapters.demo.stage import Row
from gatebook.domain.book import Condition, Side
from gatebook.domain.dassa.cancellations import CancelOrder
from gatebook.domain.dassa.order_events import OrderPlaced
from gatebook.domain.dassa.orders import AmendOrder, PlaceOrder
from gatebook.domain.messages import Command
from gatebook.domain.quantities import MINUTE

ORDERS_A_SIDE = 2
_CONDITIONS = [Condition.GTC] * 5 + [Condition.GTD, Condition.IOC, Condition.IOC, Condition.FOK]
_QUOTED_PARTS = {Side.BUY: ((0.2, 0.24), (0.14, 0.2)), Side.SELL: ((0.26, 0.3), (0.3, 0.36))}
"""The ranges of a keen and a cautious price, as parts of the clearing price."""


class Trader:
    def __init__(self, name: str, client: Client, cast: Cast) -> None:
        self.name = name
        self.client = client
        self.units = [unit.unit for unit in cast.units if unit.organisation == name]
        self._random = Random(name)
        self._numbers = count(1)
        own = set(self.units)
        self._qualified = [each for each in cast.qualifications if each.unit in own]

    async def trade(self, results: list[Row], now: int) -> list[Answer]:
        """Places some orders in each of these products, then moves one and cancels another."""
        orders: list[PlaceOrder] = []
        for result in results:
            for side, room in (await self._room(result)).items():
                for unit in self._random.sample(list(room), min(len(room), ORDERS_A_SIDE)):
                    orders.append(self._order(result, unit, side, room[unit], now))
        answers = await self.client.send_many(orders)
        return answers + await self.client.send_many(self._second_thoughts(answers))

    async def quote(self, results: list[Row]) -> None:
        """Leaves orders that do not cross, and that take up less than half of any unit's room."""
        orders = [
            self._limit(result, unit, side, self._random.uniform(*parts), room_kw // 5)
            for result in results
            for side, room in (await self._room(result)).items()
            for unit, room_kw in room.items()
            for parts in _QUOTED_PARTS[side]
            if room_kw >= 5000
        ]
        await self.client.send_many(orders)

    async def buy(self, results: list[Row]) -> None:
        """Buys a little of whatever is quoted in each book."""
        dearest = max(map(max, _QUOTED_PARTS[Side.SELL]))
        orders = [
            self._limit(result, unit, Side.BUY, dearest, room_kw // 2)
            for result in results
            for unit, room_kw in (await self._room(result))[Side.BUY].items()
        ]
        await self.client.send_many([replace(each, condition=Condition.IOC) for each in orders])

    async def _room(self, result: Row) -> dict[Side, dict[str, int]]:
        """The kW that each unit can sell and buy, where that is worth an order."""
        product = {name: result[name] for name in ("day", "period", "service", "quality")}
        held = {
            row["unit"]: (kw(row["mw"]), kw(row["lapsed_mw"]))
            for row in (await self.client.view("positions", **product)).rows
        }
        to_sell = {unit: held_kw - lapsed_kw for unit, (held_kw, lapsed_kw) in held.items()}
        to_buy = {
            each.unit: each.volume_kw - held.get(each.unit, (0, 0))[0]
            for each in self._qualified
            if each.service == result["service"] and each.quality in ("", result["quality"])
        }
        return {
            side: {unit: room_kw for unit, room_kw in room.items() if room_kw >= 2000}
            for side, room in ((Side.SELL, to_sell), (Side.BUY, to_buy))
        }

    def _order(self, result: Row, unit: str, side: Side, room_kw: int, now: int) -> PlaceOrder:
        """Taking an obligation over is worth a part of its clearing price."""
        random = self._random
        condition = random.choice(_CONDITIONS)
        part = random.uniform(0.1, 0.35) if side is Side.SELL else random.uniform(0.15, 0.4)
        expires_at = now + 20 * MINUTE if condition is Condition.GTD else None
        order = self._limit(result, unit, side, part, room_kw // 2)
        return replace(order, condition=condition, expires_at=expires_at)

    def _limit(self, result: Row, unit: str, side: Side, part: float, most_kw: int) -> PlaceOrder:
        return PlaceOrder(
            f"{self.name}-{next(self._numbers)}",
            unit,
            date.fromisoformat(result["day"]),
            result["period"],
            result["service"],
            side,
            round(cents(Decimal(result["price"])) * part),
            1000 * self._random.randint(1, min(15, most_kw // 1000)),
            quality=result["quality"],
        )

    def _second_thoughts(self, answers: list[Answer]) -> list[Command]:
        untouched = [
            placed
            for answer in answers
            if len(answer.events) == 1 and isinstance(placed := answer.events[0], OrderPlaced)
        ]
        if len(untouched) < 2:
            return []
        moved, dropped = self._random.sample(untouched, 2)
        keener_cents = moved.price_cents * (5 if moved.side is Side.BUY else 3) // 4
        return [AmendOrder(moved.order, keener_cents), CancelOrder(dropped.order)]
