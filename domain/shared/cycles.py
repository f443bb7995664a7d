"""A billing cycle. A market opens it, and it is settled, resettled on new data, and closed."""

from collections.abc import Iterator
from datetime import date

from msgspec.structs import replace

from gatebook.domain.calendar import ONE_DAY, local_date, month_of
from gatebook.domain.core import Core
from gatebook.domain.handlers import Handlers
from gatebook.domain.ledger import Cycle, OpenCycle
from gatebook.domain.messages import SETTLERS, Audience, Command, Event, Events, Role
from gatebook.domain.names import Label, OptionalLabel
from gatebook.domain.parties import User
from gatebook.domain.quantities import DAY, HOUR, Instant
from gatebook.domain.refusals import Ground
from gatebook.domain.rulebook import MarketRules
from gatebook.domain.shared.run_timing import (
    CLOSING_DELAY,
    RUN_DELAY,
    may_close,
    needs_resettling,
    next_kind,
)
from gatebook.domain.shared.runs import NOT_DELIVERED, RUN_UNDER_WAY, RunStarted
from gatebook.domain.statements import RunKind

handlers = Handlers[Core]()

NO_CYCLE = Ground(
    "no_cycle", "{market} has no open billing cycle for {day}. It is closed, or has not begun."
)


class StartCycleRun(Command, frozen=True):
    """Starts a run that the calendar, or late data, has called for."""

    roles = (Role.SYSTEM,)
    market: Label
    scope: OptionalLabel
    first_day: date


class CloseCycle(Command, frozen=True):
    """Ends the time in which a cycle's data can be corrected."""

    roles = (Role.SYSTEM,)
    market: Label
    scope: OptionalLabel
    first_day: date


class CycleOpened(Event, frozen=True):
    """These days will be settled together, and their data can be corrected until they close."""

    audience = Audience.EVERYONE
    cycle: Cycle


def opening(
    market: str,
    scope: str,
    days: tuple[date, date],
    from_seq: int,
    ends_at: int,
    rules: MarketRules,
) -> CycleOpened:
    """Runs read the log from `from_seq` on."""
    billing = rules.billing
    return CycleOpened(
        Cycle(
            market,
            scope,
            *days,
            from_seq,
            ends_at,
            ends_at + billing.final_after_days * DAY,
            ends_at + billing.corrections_close_days * DAY,
            billing.resettle_after_hours,
            rules.terms,
        )
    )


def opening_month(core: Core, market: str, day: date, from_seq: int, rules: MarketRules) -> Events:
    """Opens the cycle of this day's month, unless it is open."""
    days = month_of(day)
    if not any(cycles_over(core, market, *days)):
        yield opening(market, "", days, from_seq, rules.span(*days).ends_at, rules)


@handlers.applies(CycleOpened)
def cycle_opened(core: Core, event: CycleOpened) -> None:
    cycle = event.cycle
    core.ledger.cycles[cycle.key] = OpenCycle(cycle)
    core.agenda.schedule(cycle.settles_at, StartCycleRun(*cycle.key))
    core.agenda.schedule(cycle.closes_at, CloseCycle(*cycle.key))


def cycles_over(
    core: Core, market: str, first: date, last: date, scope: str | None = None
) -> Iterator[OpenCycle]:
    """The open cycles that hold any of these days. With no scope, those of every scope."""
    for each in core.ledger.cycles.values():
        cycle = each.cycle
        in_scope = cycle.market == market and scope in (None, cycle.scope)
        if in_scope and cycle.first_day <= last and first <= cycle.last_day:
            yield each


def cycle_of(core: Core, market: str, day: date, scope: str | None = None) -> OpenCycle:
    for each in cycles_over(core, market, day, day, scope):
        return each
    raise NO_CYCLE(market=f"{market} {scope}" if scope else market, day=day)


class ResettlementScheduled(Event, frozen=True):
    """A cycle will be settled again at this time, on the data that is in by then."""

    audience = Audience.EVERYONE
    market: Label
    scope: OptionalLabel
    first_day: date
    last_day: date
    at: Instant


def resettle(core: Core, market: str, first: date, last: date, scope: str | None = None) -> Events:
    """Corrections tend to come together, so the run waits a while after the first."""
    for each in list(cycles_over(core, market, first, last, scope)):
        cycle = each.cycle
        if needs_resettling(core, each.runs, StartCycleRun(*cycle.key)):
            at = core.now + cycle.resettle_after_hours * HOUR
            yield ResettlementScheduled(*cycle.key, cycle.last_day, at)


@handlers.applies(ResettlementScheduled)
def resettlement_scheduled(core: Core, event: ResettlementScheduled) -> None:
    core.agenda.schedule(event.at, StartCycleRun(event.market, event.scope, event.first_day))


@handlers.decides(StartCycleRun)
def start_cycle_run(core: Core, command: StartCycleRun, sender: User) -> Events:
    each = core.ledger.cycles[command.market, command.scope, command.first_day]
    if _under_way(core, each):
        yield ResettlementScheduled(*each.cycle.key, each.cycle.last_day, core.now + RUN_DELAY)
    else:
        yield _started(core, each)


class SettleCycle(Command, frozen=True):
    """Settles a market's billing cycle now, or resettles it. `day` is any day of the cycle.

    An indicative run is for information, and covers the days that are over. DASSA has commands of
    its own for this.
    """

    roles = SETTLERS
    market: Label
    day: date
    scope: OptionalLabel = ""
    indicative: bool = False


@handlers.decides(SettleCycle)
def settle_cycle(core: Core, command: SettleCycle, sender: User) -> Events:
    each = cycle_of(core, command.market, command.day, command.scope)
    yield settling(core, each, command.indicative)


def settling(core: Core, each: OpenCycle, indicative: bool = False) -> RunStarted:
    """A run that someone asks for."""
    if core.now < each.cycle.ends_at and not indicative:
        raise NOT_DELIVERED(day=each.cycle.last_day)
    if _last_day_over(core, each.cycle) < each.cycle.first_day:
        raise NOT_DELIVERED(day=each.cycle.first_day)
    if run := _under_way(core, each):
        raise RUN_UNDER_WAY(run=run)
    return _started(core, each, indicative)


def _last_day_over(core: Core, cycle: Cycle) -> date:
    if core.now >= cycle.ends_at:
        return cycle.last_day
    return min(cycle.last_day, local_date(core.now, cycle.terms.time_zone) - ONE_DAY)


def _under_way(core: Core, each: OpenCycle) -> str | None:
    cycle = each.cycle
    return core.ledger.run_over(cycle.market, cycle.first_day, cycle.last_day, cycle.scope)


def _started(core: Core, each: OpenCycle, indicative: bool = False) -> RunStarted:
    cycle, earlier = each.cycle, () if indicative else each.runs
    run = core.ledger.new_run(
        cycle.market,
        RunKind.INDICATIVE if indicative else next_kind(earlier),
        (cycle.first_day, _last_day_over(core, cycle)),
        (cycle.from_seq, core.seq),
        earlier,
        cycle.terms,
    )
    return RunStarted(replace(run, rates=(), scope=cycle.scope, daily_rates=False))


class CycleSettling(Event, frozen=True):
    """A run for payment has begun on this cycle."""

    audience = Audience.EVERYONE
    market: Label
    scope: OptionalLabel
    first_day: date
    run: Label


@handlers.follows(RunStarted)
def after_run_started(core: Core, event: RunStarted) -> Events:
    run = event.run
    key = run.market, run.scope, run.first_day
    if key in core.ledger.cycles and run.kind is not RunKind.INDICATIVE:
        yield CycleSettling(*key, run.id)


@handlers.applies(CycleSettling)
def cycle_settling(core: Core, event: CycleSettling) -> None:
    key = event.market, event.scope, event.first_day
    core.ledger.cycles[key].runs += (event.run,)
    core.agenda.cancel(StartCycleRun(*key))


class CycleClosingDelayed(Event, frozen=True):
    """A cycle stays open until this time, for a run or a dispute that is not over."""

    audience = Audience.EVERYONE
    market: Label
    scope: OptionalLabel
    first_day: date
    closes_at: Instant


class CycleClosed(Event, frozen=True):
    """This cycle's data can no longer be corrected, and it leaves the engine's memory."""

    audience = Audience.EVERYONE
    market: Label
    scope: OptionalLabel
    first_day: date


@handlers.decides(CloseCycle)
def close_cycle(core: Core, command: CloseCycle, sender: User) -> Events:
    key = command.market, command.scope, command.first_day
    each = core.ledger.cycles[key]
    days = each.cycle.first_day, each.cycle.last_day
    if may_close(core, command.market, days, each.runs, StartCycleRun(*key), command.scope):
        yield CycleClosed(*key)
    else:
        yield CycleClosingDelayed(*key, core.now + CLOSING_DELAY)


@handlers.applies(CycleClosingDelayed)
def cycle_closing_delayed(core: Core, event: CycleClosingDelayed) -> None:
    core.agenda.schedule(event.closes_at, CloseCycle(event.market, event.scope, event.first_day))


@handlers.applies(CycleClosed)
def cycle_closed(core: Core, event: CycleClosed) -> None:
    closed = core.ledger.cycles.pop((event.market, event.scope, event.first_day))
    core.ledger.forget(event.market, closed.runs)
