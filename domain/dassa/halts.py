"""Halting and resuming trading. Orders keep their places, and can still be cancelled or expire."""

from datetime import date

from gatebook.domain.dassa.messages import DassaCommand, PublicEvent
from gatebook.domain.dassa.state import Dassa, Halt
from gatebook.domain.dassa.trades import uncross
from gatebook.domain.handlers import Handlers
from gatebook.domain.messages import Events
from gatebook.domain.names import OptionalLabel, Prose
from gatebook.domain.parties import User
from gatebook.domain.refusals import Ground

handlers = Handlers[Dassa]()

NOT_HALTED = Ground("not_halted", "No halt lies within that day, period and service.")


class HaltTrading(DassaCommand, frozen=True):
    """Stops new orders and trades in every book, or in those that match each field given."""

    reason: Prose
    day: date | None = None
    period: int | None = None
    service: OptionalLabel = ""


class TradingHalted(PublicEvent, frozen=True):
    """These books take no new orders."""

    scope: Halt
    reason: Prose


@handlers.decides(HaltTrading)
def halt_trading(dassa: Dassa, command: HaltTrading, sender: User) -> Events:
    dassa.check_scope(command.day, command.period, command.service)
    yield TradingHalted(Halt(command.day, command.period, command.service), command.reason)


@handlers.applies(TradingHalted)
def trading_halted(dassa: Dassa, event: TradingHalted) -> None:
    dassa.halts[event.scope] = event.reason


class ResumeTrading(DassaCommand, frozen=True):
    """Lifts every halt, or those that match each field given."""

    day: date | None = None
    period: int | None = None
    service: OptionalLabel = ""


class TradingResumed(PublicEvent, frozen=True):
    """A halt was lifted."""

    scope: Halt


@handlers.decides(ResumeTrading)
def resume_trading(dassa: Dassa, command: ResumeTrading, sender: User) -> Events:
    lifted = [
        halt
        for halt in dassa.halts
        if command.day in (None, halt.day) and command.period in (None, halt.period)
        if command.service in ("", halt.service)
    ]
    if not lifted:
        raise NOT_HALTED()
    for halt in lifted:
        yield TradingResumed(halt)
    # A lapse during the halt may have made room for orders that were blocked.
    for day in dassa.days.values():
        for period in day.periods.values():
            yield from uncross(dassa, (each for each in period.products if each.continuous))


@handlers.applies(TradingResumed)
def trading_resumed(dassa: Dassa, event: TradingResumed) -> None:
    del dassa.halts[event.scope]
