"""A day's deadline, the end of its matching, and its own end."""

from datetime import date

from gatebook.domain.curtailment.messages import DueCommand, PublicEvent
from gatebook.domain.curtailment.state import Curtailment
from gatebook.domain.curtailment.trading.state import ListStage, MatchingProgress
from gatebook.domain.handlers import Handlers
from gatebook.domain.messages import Events
from gatebook.domain.parties import User

handlers = Handlers[Curtailment]()


class CloseCurtailmentOrders(DueCommand, frozen=True):
    """The deadline for a day's lists and orders."""

    day: date


class CurtailmentOrdersClosed(PublicEvent, frozen=True):
    """The deadline has passed, and the day's orders are being matched."""

    day: date


@handlers.decides(CloseCurtailmentOrders)
def close_orders(market: Curtailment, command: CloseCurtailmentOrders, sender: User) -> Events:
    yield CurtailmentOrdersClosed(command.day)


@handlers.applies(CurtailmentOrdersClosed)
def orders_closed(market: Curtailment, event: CurtailmentOrdersClosed) -> None:
    listed = market.trading.days[event.day]
    listed.stage = ListStage.MATCHING
    resources = {name: market.resources[name] for name in listed.placed}
    listed.matching = MatchingProgress(resources, market.rulebook.on(event.day).pricing)
    market.core.agenda.schedule(listed.lists.span.starts_at, AbandonMatching(event.day))


class AbandonMatching(DueCommand, frozen=True):
    """Ends matching that no worker has finished when the day begins. Trades made so far stand."""

    day: date


class CurtailmentDayMatched(PublicEvent, frozen=True):
    """No more trades will be made for this day, and its traded lists are ready."""

    day: date
    trades: int
    complete: bool = True


@handlers.decides(AbandonMatching)
def abandon_matching(market: Curtailment, command: AbandonMatching, sender: User) -> Events:
    made = len(market.trading.days[command.day].trades)
    yield CurtailmentDayMatched(command.day, made, complete=False)


@handlers.applies(CurtailmentDayMatched)
def day_matched(market: Curtailment, event: CurtailmentDayMatched) -> None:
    listed = market.trading.days[event.day]
    listed.stage, listed.matching = ListStage.MATCHED, None
    listed.orders, listed.placed = {}, {}
    market.core.agenda.cancel(AbandonMatching(event.day))
    market.core.agenda.schedule(listed.lists.span.ends_at, EndCurtailmentDay(event.day))


class EndCurtailmentDay(DueCommand, frozen=True):
    """Lets go of a day's lists."""

    day: date


class CurtailmentDayEnded(PublicEvent, frozen=True):
    """The day is over, and its trades can no longer be revised."""

    day: date


@handlers.decides(EndCurtailmentDay)
def end_day(market: Curtailment, command: EndCurtailmentDay, sender: User) -> Events:
    yield CurtailmentDayEnded(command.day)


@handlers.applies(CurtailmentDayEnded)
def day_ended(market: Curtailment, event: CurtailmentDayEnded) -> None:
    del market.trading.days[event.day]
