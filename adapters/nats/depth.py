"""The depth feed. It reports each level once a commit, however often it changed within it."""

from gatebook.adapters.protocol import DepthRequest, DepthSnapshot, DepthUpdate, Level
from gatebook.domain.book import Side
from gatebook.domain.dassa.products import Product
from gatebook.domain.dassa.state import Dassa

LEVELS_A_MESSAGE = 1000


class Depth:
    def __init__(self, dassa: Dassa) -> None:
        self._dassa = dassa
        self.stream = dassa.core.seq
        self._number = 0
        dassa.books.watch_depth()

    def updates(self) -> list[DepthUpdate]:
        """What changed since the last call. Call it while the state stands at a record's end."""
        moves = self._dassa.books.take_moves()
        levels = [Level(*key, side, cents, volume_kw) for key, side, cents, volume_kw in moves]
        return [
            self._update(tuple(levels[first : first + LEVELS_A_MESSAGE]))
            for first in range(0, len(levels), LEVELS_A_MESSAGE)
        ]

    def snapshot(self, request: DepthRequest) -> DepthSnapshot:
        product = self._dassa.product(request.day, request.period, request.service, request.quality)
        prices, beyond = product.book.prices(request.side), request.beyond_cents
        if beyond is not None:
            sign = -1 if request.side is Side.BUY else 1
            prices = [price for price in prices if sign * price > sign * beyond]
        return DepthSnapshot(
            self.stream,
            self._number,
            self._dassa.core.seq,
            product.key[3],
            tuple(_level(product, request.side, price) for price in prices[:LEVELS_A_MESSAGE]),
            len(prices) > LEVELS_A_MESSAGE,
        )

    def _update(self, levels: tuple[Level, ...]) -> DepthUpdate:
        self._number += 1
        return DepthUpdate(self.stream, self._number, self._dassa.core.seq, levels)


def _level(product: Product, side: Side, price_cents: int) -> Level:
    return Level(*product.key, side, price_cents, product.book.volume_at(side, price_cents))
