"""A settlement run. A market starts it, a worker sends it in parts, and it is issued whole."""

from datetime import date

from gatebook.domain.core import Core
from gatebook.domain.handlers import Handlers
from gatebook.domain.ledger import Draft, OpenRun, Run, Statement
from gatebook.domain.messages import Audience, Command, Event, Events, Job, Role
from gatebook.domain.names import Label, OptionalLabel, Slug
from gatebook.domain.parties import Currency, User
from gatebook.domain.quantities import ONE, Cents, Instant
from gatebook.domain.refusals import Ground
from gatebook.domain.shared.payments import MarkOverdue
from gatebook.domain.solving import NOT_AWAITED
from gatebook.domain.statements import Account, Gap, Line, RunKind, amount_of
from gatebook.domain.working_days import deadline

handlers = Handlers[Core]()

BAD_LINE = Ground("bad_line", "The line for {unit} in period {period} of {day} {problem}.")
NOT_DELIVERED = Ground("not_delivered", "{day} cannot be settled until its delivery is over.")
RUN_UNDER_WAY = Ground("run_under_way", "Run {run} is still settling those days.")


class RunStarted(Event, frozen=True):
    """Settlement of some days began. What is logged from here on is left to a later run."""

    audience = Audience.EVERYONE
    run: Run


@handlers.applies(RunStarted)
def run_started(core: Core, event: RunStarted) -> None:
    core.ledger.runs_started += 1
    core.ledger.runs[event.run.id] = OpenRun(event.run)


class Settle(Job, frozen=True):
    run: Label


def open_run(core: Core, run: str) -> OpenRun:
    if run not in core.ledger.runs:
        raise NOT_AWAITED(what=f"run {run}")
    return core.ledger.runs[run]


class RecordLines(Command, frozen=True):
    """Lines of one day. Parts come in order, and part 0 starts the worker's answer afresh."""

    roles = (Role.WORKER,)
    run: Label
    part: int
    account: Account
    lines: tuple[Line, ...]


class DraftsDiscarded(Event, frozen=True):
    """The work on a run started again, so these statements will never be issued."""

    audience = Audience.NOBODY
    run: Label
    statements: tuple[Label, ...]


class LinesRecorded(Event, frozen=True):
    """Lines of a statement that is not issued yet, numbered from `first_number`."""

    audience = Audience.NOBODY
    run: Label
    statement: Label
    account: Account
    first_number: int
    lines: tuple[Line, ...]


@handlers.decides(RecordLines)
def record_lines(core: Core, command: RecordLines, sender: User) -> Events:
    running = open_run(core, command.run)
    if command.part not in (0, running.parts):
        raise NOT_AWAITED(what=f"part {command.part} of run {command.run}")
    _check_lines(core, running.run, command.account, command.lines)
    if command.part == 0 and running.drafts:
        drafts = tuple(draft.statement for draft in running.drafts.values())
        yield DraftsDiscarded(command.run, drafts)
    draft = running.drafts.get(command.account) or Draft(f"S{core.ledger.statements_begun + 1}")
    yield LinesRecorded(
        command.run, draft.statement, command.account, draft.lines + 1, command.lines
    )


def _check_lines(core: Core, run: Run, account: Account, lines: tuple[Line, ...]) -> None:
    parties = core.parties
    if not lines or not run.first_day <= lines[0].day <= run.last_day:
        raise NOT_AWAITED(what=f"a part that is empty, or outside run {run.id}")
    parties.organisation(account.organisation)
    for name in dict.fromkeys(line.unit for line in lines if run.daily_rates):
        unit = parties.unit(name)
        if Account(unit.organisation, parties.zones[unit.zone]) != account:
            line = next(line for line in lines if line.unit == name)
            raise BAD_LINE(unit=name, period=line.period, day=line.day, problem="is another's")
    day = lines[0].day
    logged_ppm = next((rate.rate_ppm for rate in run.rates if rate.day == day), None)
    rate_ppm = ONE if account.currency is Currency.EUR else logged_ppm
    for line in lines:
        if line.day != day:
            problem = "is in a part for another day"
        elif line.reverses and not run.earlier:
            problem = "reverses a line, and nothing was issued before"
        elif run.daily_rates and line.rate_ppm != rate_ppm and not line.reverses:
            problem = "is not at the day's exchange rate"
        elif line.amount_cents != amount_of(
            line.volume_kw, line.price_cents, line.factors, line.rate_ppm
        ):
            problem = "does not multiply out"
        elif line.amount_cents is None and not (line.missing or line.reverses):
            problem = "has no amount, and does not say what it lacks"
        else:
            continue
        raise BAD_LINE(unit=line.unit, period=line.period, day=line.day, problem=problem)


@handlers.applies(DraftsDiscarded)
def drafts_discarded(core: Core, event: DraftsDiscarded) -> None:
    running = core.ledger.runs[event.run]
    running.drafts, running.parts = {}, 0


@handlers.applies(LinesRecorded)
def lines_recorded(core: Core, event: LinesRecorded) -> None:
    running = core.ledger.runs[event.run]
    running.parts += 1
    if event.account not in running.drafts:
        core.ledger.statements_begun += 1
        running.drafts[event.account] = Draft(event.statement)
    draft = running.drafts[event.account]
    draft.lines += len(event.lines)
    for line in event.lines:
        draft.total_cents += line.amount_cents or 0
        for what in line.missing:
            gap = draft.gaps.get(what) or Gap(what, 0, line.day, line.day)
            days = min(gap.first_day, line.day), max(gap.last_day, line.day)
            draft.gaps[what] = Gap(what, gap.lines + 1, *days)


class FinishRun(Command, frozen=True):
    """The end of a worker's answer, which had this many parts."""

    roles = (Role.WORKER,)
    run: Label
    parts: int


class StatementIssued(Event, frozen=True):
    """A statement, whose total is the sum of its lines. An indicative one has no invoice."""

    statement: Label
    run: Label
    market: Label
    kind: RunKind
    organisation: Slug
    currency: Currency
    first_day: date
    last_day: date
    lines: int
    total_cents: Cents
    gaps: tuple[Gap, ...]
    invoice: OptionalLabel
    due_at: Instant | None
    disputes_close_at: Instant | None


class RunFinished(Event, frozen=True):
    """All of a run's statements are issued."""

    audience = Audience.EVERYONE
    run: Label
    statements: int


@handlers.decides(FinishRun)
def finish_run(core: Core, command: FinishRun, sender: User) -> Events:
    running = open_run(core, command.run)
    if command.parts != running.parts:
        raise NOT_AWAITED(what=f"the end of run {command.run} after {command.parts} parts")
    run, terms = running.run, running.run.terms
    binding = run.kind is not RunKind.INDICATIVE
    due_at = deadline(core.now, terms.payment_days, terms) if binding else None
    disputes_close_at = deadline(core.now, terms.dispute_days, terms) if binding else None
    for account, draft in sorted(running.drafts.items(), key=lambda each: each[0]):
        yield StatementIssued(
            draft.statement,
            run.id,
            run.market,
            run.kind,
            account.organisation,
            account.currency,
            run.first_day,
            run.last_day,
            draft.lines,
            draft.total_cents,
            tuple(draft.gaps.values()),
            f"INV-{core.ledger.invoices_issued + 1:06}" if binding else "",
            due_at,
            disputes_close_at,
        )
    yield RunFinished(run.id, len(running.drafts))


@handlers.applies(StatementIssued)
def statement_issued(core: Core, event: StatementIssued) -> None:
    if event.due_at is None or event.disputes_close_at is None:
        return
    core.ledger.invoices_issued += 1
    core.ledger.statements[event.statement] = Statement(
        event.market,
        event.organisation,
        event.run,
        event.lines,
        event.total_cents,
        event.due_at,
        event.disputes_close_at,
        event.currency,
    )
    if event.total_cents:
        core.agenda.schedule(event.due_at, MarkOverdue(event.statement))


@handlers.applies(RunFinished)
def run_finished(core: Core, event: RunFinished) -> None:
    del core.ledger.runs[event.run]
