"""A sheet of orders, played row by row into one book."""

from decimal import Decimal

from gatebook.adapters.files.problems import CellError
from gatebook.adapters.files.sheets import Row
from gatebook.adapters.tables import Cell, Table
from gatebook.adapters.what_if.dassa.lone_book import LoneBook
from gatebook.adapters.what_if.results import money, mw
from gatebook.domain.book import Side
from gatebook.domain.dassa.cancellations import CancelOrder
from gatebook.domain.dassa.orders import AmendOrder
from gatebook.domain.dassa.transfers import Traded
from gatebook.domain.refusals import RefusedError

_READ_BY_CANCEL = (None, "action", "order", "participant", "at")


class Match:
    def __init__(self) -> None:
        self._book = LoneBook()
        self._refused: list[tuple[Cell, ...]] = []

    def play(self, row: Row) -> None:
        if (at := row.values.get("at")) is not None:
            self._book.advance_to(at)
        try:
            self._carry_out(row)
        except (CellError, RefusedError) as error:
            code = error.code if isinstance(error, CellError) else error.refusal.code
            self._refused.append((row.number, code, row.values.get("order"), str(error)))

    def tables(self) -> list[Table]:
        resting = (
            (order.id, order.side.value, *_terms(order.price_cents, order.open_kw))
            for order in self._book.resting()
        )
        return [
            Table("trades", ("taker", "maker", "price", "mw"), map(_trade, self._book.trades)),
            Table("book", ("order", "side", "price", "mw"), resting),
            Table("refused", ("row", "code", "order", "message"), self._refused),
        ]

    def _carry_out(self, row: Row) -> None:
        action = row.values.get("action")
        for problem in row.problems:
            if action != "cancel" or problem.column in _READ_BY_CANCEL:
                raise CellError(problem.code, f"{problem.column or 'row'}: {problem.cause}")
        if action == "place":
            self._place(row)
            return
        participant = row["participant"] or self._book.owners.get(row["order"], "The book")
        if action == "cancel":
            self._book.send(participant, CancelOrder(row["order"]))
        else:
            self._amend(participant, row)

    def _place(self, row: Row) -> None:
        for column in ("participant", "side", "price", "mw"):
            if row[column] is None:
                raise CellError("missing_value", f"{column}: It is blank.")
        columns = ("participant", "order", "side", "price", "mw", "condition", "expires")
        self._book.place(*(row[column] for column in columns))

    def _amend(self, participant: str, row: Row) -> None:
        order = self._book.open_order(participant, row["order"])
        if row["side"] not in (None, order.side) or row["expires"] not in (None, order.expires_at):
            raise CellError("bad_amendment", "Only an order's price and volume can be amended.")
        self._book.send(participant, AmendOrder(order.id, row["price"], row["mw"]))


def _trade(trade: Traded) -> tuple[Cell, ...]:
    buy, sell = trade.buyer.order, trade.seller.order
    orders = (buy, sell) if trade.taker is Side.BUY else (sell, buy)
    assert trade.price_cents is not None, "Only a bilateral trade may keep its price private."
    return *orders, *_terms(trade.price_cents, trade.volume_kw)


def _terms(price_cents: int, volume_kw: int) -> tuple[Decimal, Decimal]:
    return money(price_cents), mw(volume_kw)
