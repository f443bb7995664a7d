"""Performance security, which covers the termination charge until a project is complete."""

from enum import StrEnum, auto

from gatebook.domain.calendar import add_months
from gatebook.domain.capacity.messages import MARKET, CapacityCommand, CapacityEvent
from gatebook.domain.capacity.projects.plans import (
    CheckSecurity,
    PlanAccepted,
    ProjectBegun,
    project_of,
)
from gatebook.domain.capacity.rules import first_day_of
from gatebook.domain.capacity.state import Capacity, Project
from gatebook.domain.handlers import Handlers
from gatebook.domain.ledger import Statement
from gatebook.domain.messages import SETTLERS, Events
from gatebook.domain.names import Label, Slug
from gatebook.domain.parties import User
from gatebook.domain.quantities import MONEY, ONE, Cents, Instant, divide_half_even
from gatebook.domain.refusals import Ground
from gatebook.domain.shared.cycles import cycles_over
from gatebook.domain.shared.payments import PaymentRecorded, live_statement
from gatebook.domain.statements import Account

handlers = Handlers[Capacity]()

BAD_SECURITY = Ground(
    "bad_security", "That cannot be done with the security for {project}: {problem}."
)


def _steps_up_at(project: Project) -> tuple[int, int]:
    rules, first = project.rules, first_day_of(project.year)
    near = add_months(first, -rules.near_months)
    return rules.span(near, near).starts_at, rules.span(first, first).starts_at


def charge_rate_cents(project: Project, now: int) -> int:
    """In euro per MW. Security is held at the same rate."""
    rules = project.rules
    rates = (rules.early_charge_cents, rules.near_charge_cents, rules.late_charge_cents)
    return rates[sum(at <= now for at in _steps_up_at(project))]


def required_cents(project: Project, now: int) -> int:
    """In the unit's own currency."""
    volume_kw = 0 if project.ended else project.awarded_kw
    return divide_half_even(
        volume_kw * charge_rate_cents(project, now) * project.rate_ppm, 1000 * ONE
    )


class SecurityForm(StrEnum):
    LETTER_OF_CREDIT = auto()
    CASH = auto()


class RecordSecurity(CapacityCommand, frozen=True):
    """Records security that was posted, in the unit's currency. A negative amount releases it."""

    roles = SETTLERS
    project: Label
    amount_cents: Cents
    form: SecurityForm
    reference: Label


class SecurityRecorded(CapacityEvent, frozen=True):
    """The security held for a project changed by this amount. A drawing has no form."""

    project: Label
    organisation: Slug
    amount_cents: Cents
    form: SecurityForm | None
    reference: Label
    held_cents: Cents


@handlers.decides(RecordSecurity)
def record_security(capacity: Capacity, command: RecordSecurity, sender: User) -> Events:
    amount_cents = command.amount_cents
    project = project_of(capacity, sender, command.project, even_ended=amount_cents < 0)
    held_cents = project.security_cents + amount_cents
    if not amount_cents or held_cents < 0:
        problem = f"{MONEY.text(project.security_cents)} is held, and the amount does not fit"
        raise BAD_SECURITY(project=project.id, problem=problem)
    if held_cents < project.charged_cents and not _charge_is_paid(capacity, project):
        problem = f"{MONEY.text(project.charged_cents)} stays until its termination charge is paid"
        raise BAD_SECURITY(project=project.id, problem=problem)
    owner = project.qualification.organisation
    yield SecurityRecorded(
        project.id, owner, amount_cents, command.form, command.reference, held_cents
    )
    if not project.ended:
        yield from _assess(capacity, project)


def _charging(capacity: Capacity, project: Project) -> dict[str, Statement]:
    """The statements for the month of its termination charge."""
    charges = [charge for charge in capacity.charges if charge.project == project.id]
    return {
        name: statement
        for charge in charges
        for cycle in cycles_over(capacity.core, MARKET, charge.day, charge.day)
        for name, statement in capacity.core.ledger.statements.items()
        if statement.run in cycle.runs
        and Account(statement.organisation, statement.currency) == charge.account
    }


def _charge_is_paid(capacity: Capacity, project: Project) -> bool:
    """A month that has closed can no longer be drawn for, so it holds nothing back."""
    days = [charge.day for charge in capacity.charges if charge.project == project.id]
    if not any(any(cycles_over(capacity.core, MARKET, day, day)) for day in days):
        return True
    statements = _charging(capacity, project).values()
    return bool(statements) and all(each.paid_cents <= each.total_cents for each in statements)


@handlers.applies(SecurityRecorded)
def security_recorded(capacity: Capacity, event: SecurityRecorded) -> None:
    project = capacity.projects[event.project]
    project.security_cents = event.held_cents
    if event.form is None:
        project.charged_cents += event.amount_cents


class SecurityAssessed(CapacityEvent, frozen=True):
    """What is required and held. While it is short, all the participant's units are suspended."""

    project: Label
    organisation: Slug
    required_cents: Cents
    held_cents: Cents
    short: bool
    next_at: Instant | None
    next_required_cents: Cents | None


class ProjectActivated(CapacityEvent, frozen=True):
    """A project's plan and security are in, so its trades are active."""

    project: Label
    organisation: Slug
    trades: tuple[Label, ...]


@handlers.decides(CheckSecurity)
def check_security(capacity: Capacity, command: CheckSecurity, sender: User) -> Events:
    return _assess(capacity, capacity.projects[command.project])


@handlers.follows(ProjectBegun)
def after_award(capacity: Capacity, event: ProjectBegun) -> Events:
    return _assess(capacity, capacity.projects[event.project])


@handlers.follows(PlanAccepted)
def after_plan_accepted(capacity: Capacity, event: PlanAccepted) -> Events:
    return _assess(capacity, capacity.projects[event.project])


def _assess(capacity: Capacity, project: Project) -> Events:
    now, owner = capacity.core.now, project.qualification.organisation
    held_cents, needed_cents = project.security_cents, required_cents(project, now)
    short = held_cents < needed_cents and now >= project.security_at
    next_at = min(
        (at for at in (project.security_at, *_steps_up_at(project)) if at > now), default=None
    )
    next_cents = required_cents(project, next_at) if next_at else None
    yield SecurityAssessed(project.id, owner, needed_cents, held_cents, short, next_at, next_cents)
    if project.plan_accepted and held_cents >= needed_cents and not project.active:
        trades = capacity.trades[project.unit].values()
        yield ProjectActivated(
            project.id, owner, tuple(trade.id for trade in trades if trade.project == project.id)
        )


@handlers.applies(SecurityAssessed)
def security_assessed(capacity: Capacity, event: SecurityAssessed) -> None:
    capacity.projects[event.project].security_short = event.short
    if event.next_at:
        capacity.core.agenda.schedule(event.next_at, CheckSecurity(event.project))


@handlers.applies(ProjectActivated)
def project_activated(capacity: Capacity, event: ProjectActivated) -> None:
    capacity.projects[event.project].active = True


class DrawOnSecurity(CapacityCommand, frozen=True):
    """Pays an overdue statement that holds a project's termination charge, from its security."""

    roles = SETTLERS
    project: Label
    statement: Label


@handlers.decides(DrawOnSecurity)
def draw_on_security(capacity: Capacity, command: DrawOnSecurity, sender: User) -> Events:
    core, name = capacity.core, command.statement
    project = project_of(capacity, sender, command.project, even_ended=True)
    statement = live_statement(core, sender, name)
    owner = project.qualification.organisation
    owed_cents = statement.paid_cents - statement.total_cents
    amount_cents = min(owed_cents, project.security_cents, project.charged_cents)
    conditions = {
        f"{name} does not hold its termination charge": name in _charging(capacity, project),
        f"{name} is not overdue": core.now >= statement.due_at and owed_cents > 0,
        "nothing is left to draw": amount_cents > 0,
    }
    BAD_SECURITY.check(conditions, project=project.id)
    left_cents = project.security_cents - amount_cents
    yield SecurityRecorded(project.id, owner, -amount_cents, None, name, left_cents)
    reference = f"Security for {project.id}"
    yield PaymentRecorded(name, owner, -amount_cents, reference, amount_cents - owed_cents)
