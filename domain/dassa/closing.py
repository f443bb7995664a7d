"""The close of trading in each period, and the end of the day."""

from datetime import date

from gatebook.domain.book import Side
from gatebook.domain.dassa.gates import CloseTrading, EndDay
from gatebook.domain.dassa.halts import TradingResumed
from gatebook.domain.dassa.messages import PublicEvent
from gatebook.domain.dassa.order_events import Cancellation, cancellation
from gatebook.domain.dassa.state import Dassa
from gatebook.domain.dassa.trades import uncross
from gatebook.domain.handlers import Handlers
from gatebook.domain.messages import Events
from gatebook.domain.parties import User

handlers = Handlers[Dassa]()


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
    for product in products:
        for side in Side:
            for order in product.book.orders(side):
                yield cancellation(order, Cancellation.GATE_CLOSED)
    yield TradingClosed(command.day, command.period)


@handlers.applies(TradingClosed)
def trading_closed(dassa: Dassa, event: TradingClosed) -> None:
    for product in dassa.days[event.day].periods[event.period].products:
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
    for period in dassa.days.pop(event.day).periods.values():
        for product in period.products:
            del dassa.products[product.key]
