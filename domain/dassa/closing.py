"""The close of trading in each period, and the end of the day."""

from datetime import date
from itertools import islice

from gatebook.domain.book import Side
from gatebook.domain.dassa.gates import CloseTrading, EmptyBooks, EndDay
from gatebook.domain.dassa.halts import TradingResumed
from gatebook.domain.dassa.messages import DassaEvent, PublicEvent
from gatebook.domain.dassa.order_events import Cancellation
from gatebook.domain.dassa.state import Dassa
from gatebook.domain.dassa.trades import cancellation, uncross
from gatebook.domain.handlers import Handlers
from gatebook.domain.messages import Audience, Events
from gatebook.domain.parties import User
from gatebook.domain.quantities import SECOND

handlers = Handlers[Dassa]()

CANCELLATIONS_AN_ENTRY = 100
"""About a millisecond's work, for which orders in the other books must wait."""
LONGEST_EMPTYING = 5 * SECOND


class TradingStopped(DassaEvent, frozen=True):
    """Every book of this period is closed, and some orders are still to be cancelled."""

    audience = Audience.NOBODY
    day: date
    period: int


class TradingClosed(PublicEvent, frozen=True):
    """Every book of this period is closed and empty."""

    day: date
    period: int


@handlers.decides(CloseTrading)
def close_trading(dassa: Dassa, command: CloseTrading, sender: User) -> Events:
    products = dassa.days[command.day].periods[command.period].products
    batches = [product for product in products if not product.continuous]
    # An expiry at this very instant stands behind the gate on the agenda, and must not trade.
    for order in [order for each in batches for side in Side for order in each.book.orders(side)]:
        if order.expires_at == dassa.core.now:
            yield cancellation(order, Cancellation.EXPIRED)
    yield from uncross(dassa, batches)
    yield from empty_books(dassa, EmptyBooks(command.day, command.period), sender)


@handlers.decides(EmptyBooks)
def empty_books(dassa: Dassa, command: EmptyBooks, sender: User) -> Events:
    products = dassa.days[command.day].periods[command.period].products
    resting = (order for each in products for side in Side for order in each.book.in_turn(side))
    orders = list(islice(resting, CANCELLATIONS_AN_ENTRY))
    outcome = TradingStopped if next(resting, None) else TradingClosed
    for order in orders:
        yield cancellation(order, Cancellation.GATE_CLOSED)
    yield outcome(command.day, command.period)


@handlers.applies(TradingStopped)
def trading_stopped(dassa: Dassa, event: TradingStopped) -> None:
    _close_books(dassa, event.day, event.period)
    closed_at = dassa.days[event.day].periods[event.period].trading_closes_at
    dassa.core.agenda.add_chore(closed_at + LONGEST_EMPTYING, EmptyBooks(event.day, event.period))


@handlers.applies(TradingClosed)
def trading_closed(dassa: Dassa, event: TradingClosed) -> None:
    _close_books(dassa, event.day, event.period)


def _close_books(dassa: Dassa, day: date, period: int) -> None:
    for product in dassa.days[day].periods[period].products:
        product.open = False


class DayEnded(PublicEvent, frozen=True):
    """The day's last period has been delivered."""

    day: date


@handlers.decides(EndDay)
def end_day(dassa: Dassa, command: EndDay, sender: User) -> Events:
    for halt in [halt for halt in dassa.halts if halt.day == command.day]:
        yield TradingResumed(halt)
    yield DayEnded(command.day)


@handlers.applies(DayEnded)
def day_ended(dassa: Dassa, event: DayEnded) -> None:
    del dassa.days[event.day]
    dassa.books.end_day(event.day)
