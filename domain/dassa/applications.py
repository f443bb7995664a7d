"""Registration as a process: accession, application, a check for completeness, and a decision.

Each stage has a clock. An applicant that misses its own loses the application. When the operator
misses one, that is put on record, and nothing is approved by default.
"""

from enum import StrEnum, auto

from gatebook.domain.calendar import local_date
from gatebook.domain.dassa.messages import DassaCommand, DassaEvent, DueCommand, ParticipantCommand
from gatebook.domain.dassa.qualifications import DistributionCapSet, UnitQualified, known_service
from gatebook.domain.dassa.registration import Application, Capability, Particulars, Progress
from gatebook.domain.dassa.rules import Rules
from gatebook.domain.dassa.state import Dassa
from gatebook.domain.handlers import Handlers
from gatebook.domain.messages import Events, Role
from gatebook.domain.names import Label, Prose, Slug
from gatebook.domain.parties import User
from gatebook.domain.quantities import DAY, Instant, Kw
from gatebook.domain.refusals import Ground
from gatebook.domain.shared.units import (
    UnitRegistered,
    check_new_unit,
    check_not_negative,
    check_positive,
)

handlers = Handlers[Dassa]()

UNKNOWN_APPLICATION = Ground("unknown_application", "There is no open application {application}.")
WRONG_STAGE = Ground("wrong_stage", "Application {application} is {stage}, and must be {wanted}.")
BAD_APPLICATION = Ground("bad_application", "The application for {unit} {problem}.")
NOT_ACCEDED = Ground("not_acceded", "{organisation} has not acceded to the code.")

MOST_APPLICATIONS = 1000


class AccedeToCode(ParticipantCommand, frozen=True):
    """Agrees to this version of the System Services Code, as an applicant must before approval."""

    version: Label


class Acceded(DassaEvent, frozen=True):
    """A participant is bound by the code."""

    organisation: Slug
    version: Label


@handlers.decides(AccedeToCode)
def accede_to_code(dassa: Dassa, command: AccedeToCode, sender: User) -> Events:
    yield Acceded(sender.organisation, command.version)


@handlers.applies(Acceded)
def acceded(dassa: Dassa, event: Acceded) -> None:
    dassa.accessions[event.organisation] = event.version


class Apply(ParticipantCommand, frozen=True):
    """Applies to register and qualify a unit, or to change what one's own unit is qualified for."""

    particulars: Particulars


class ApplicationMoved(DassaEvent, frozen=True):
    """An application was made or reached a new stage, whose clock runs out at `due_at`."""

    application: Label
    organisation: Slug
    stage: Progress
    due_at: Instant
    particulars: Particulars
    note: Prose | None


@handlers.decides(Apply)
def apply(dassa: Dassa, command: Apply, sender: User) -> Events:
    particulars, organisation = command.particulars, sender.organisation
    _check_particulars(dassa, sender, particulars)
    own = [each for each in dassa.applications.values() if each.organisation == organisation]
    if any(each.particulars.unit == particulars.unit for each in own):
        raise BAD_APPLICATION(unit=particulars.unit, problem="repeats one that is still open")
    if len(own) >= MOST_APPLICATIONS:
        raise BAD_APPLICATION(unit=particulars.unit, problem=f"is beyond {MOST_APPLICATIONS} open")
    due_at = dassa.core.now + _rules(dassa).completeness_days * DAY
    name = f"A{dassa.applications_made + 1}"
    yield ApplicationMoved(name, organisation, Progress.SUBMITTED, due_at, particulars, None)


def _check_particulars(dassa: Dassa, applicant: User, asked: Particulars) -> None:
    parties = dassa.core.parties
    if asked.unit not in parties.units:
        check_new_unit(dassa.core, asked.unit, asked.zone, asked.capacity_kw)
    else:
        unit = parties.unit_of(applicant, asked.unit)
        fields = ("zone", "technology", "capacity_kw", "priority_dispatch")
        if any(getattr(unit, field) != getattr(asked, field) for field in fields):
            raise BAD_APPLICATION(unit=unit.id, problem="describes it otherwise than the register")
    _check_capabilities(dassa, asked.unit, asked.capabilities)


def _check_capabilities(dassa: Dassa, unit: str, capabilities: tuple[Capability, ...]) -> None:
    if not capabilities or len({each.service for each in capabilities}) < len(capabilities):
        raise BAD_APPLICATION(unit=unit, problem="must name one or more services, each once")
    for each in capabilities:
        known_service(dassa, each.service).quality(each.quality)
        check_positive(each.volume_kw)


class RequestInformation(DassaCommand, frozen=True):
    """Tells the applicant what is missing. The operator's clock stops, and theirs starts."""

    application: Label
    missing: Prose


@handlers.decides(RequestInformation)
def request_information(dassa: Dassa, command: RequestInformation, sender: User) -> Events:
    application = _open(dassa, sender, command.application, Progress.SUBMITTED)
    due_at = dassa.core.now + _rules(dassa).information_days * DAY
    yield _moved(application, Progress.INCOMPLETE, due_at, command.missing)


class ProvideInformation(ParticipantCommand, frozen=True):
    """Supplies what was missing, with the particulars again if they change."""

    application: Label
    information: Prose
    particulars: Particulars | None = None


@handlers.decides(ProvideInformation)
def provide_information(dassa: Dassa, command: ProvideInformation, sender: User) -> Events:
    application = _open(dassa, sender, command.application, Progress.INCOMPLETE)
    particulars = command.particulars or application.particulars
    if particulars.unit != application.particulars.unit:
        raise BAD_APPLICATION(unit=application.particulars.unit, problem="cannot change its unit")
    _check_particulars(dassa, sender, particulars)
    due_at = dassa.core.now + application.checking_time_left
    yield _moved(application, Progress.SUBMITTED, due_at, command.information, particulars)


class ConfirmComplete(DassaCommand, frozen=True):
    """Finds that an application has all it needs, which starts the clock for the decision."""

    application: Label


@handlers.decides(ConfirmComplete)
def confirm_complete(dassa: Dassa, command: ConfirmComplete, sender: User) -> Events:
    application = _open(dassa, sender, command.application, Progress.SUBMITTED)
    if lacking := application.particulars.declarations.lacking():
        problem = f"lacks these declarations: {', '.join(lacking)}"
        raise BAD_APPLICATION(unit=application.particulars.unit, problem=problem)
    due_at = dassa.core.now + _rules(dassa).decision_days * DAY
    yield _moved(application, Progress.COMPLETE, due_at, None)


def _moved(
    application: Application,
    stage: Progress,
    due_at: int,
    note: str | None,
    particulars: Particulars | None = None,
) -> ApplicationMoved:
    particulars = particulars or application.particulars
    return ApplicationMoved(
        application.id, application.organisation, stage, due_at, particulars, note
    )


@handlers.applies(ApplicationMoved)
def application_moved(dassa: Dassa, event: ApplicationMoved) -> None:
    before = dassa.applications.get(event.application)
    dassa.applications_made += before is None
    time_left = max(0, before.due_at - dassa.core.now) if before else 0
    dassa.applications[event.application] = Application(
        event.application,
        event.organisation,
        event.stage,
        event.due_at,
        event.particulars,
        time_left,
    )
    dassa.core.agenda.schedule(event.due_at, RunOutClock(event.application))


class ApproveApplication(DassaCommand, frozen=True):
    """Registers and qualifies the unit: as it asked, or for what its test report shows.

    A unit on the distribution network needs its distribution operator's cap.
    """

    application: Label
    test_report: Label
    capabilities: tuple[Capability, ...] | None = None
    distribution_cap_kw: Kw | None = None


class RefuseApplication(DassaCommand, frozen=True):
    """Turns an application down, at any stage."""

    application: Label
    reason: Prose


class WithdrawApplication(ParticipantCommand, frozen=True):
    """Takes back one's own application."""

    application: Label


class ApplicationEnd(StrEnum):
    APPROVED = auto()
    REFUSED = auto()
    WITHDRAWN = auto()
    LAPSED = auto()


class ApplicationEnded(DassaEvent, frozen=True):
    """An application is no longer open. The note is the test report, or the reason for refusal."""

    application: Label
    organisation: Slug
    end: ApplicationEnd
    note: Prose | None


@handlers.decides(ApproveApplication)
def approve_application(dassa: Dassa, command: ApproveApplication, sender: User) -> Events:
    application = _open(dassa, sender, command.application, Progress.COMPLETE)
    asked, owner, cap_kw = (
        application.particulars,
        application.organisation,
        command.distribution_cap_kw,
    )
    if owner not in dassa.accessions:
        raise NOT_ACCEDED(organisation=owner)
    # Another applicant may have been given the same unit id in the meantime.
    _check_particulars(dassa, User("", owner, Role.PARTICIPANT), asked)
    capabilities = asked.capabilities if command.capabilities is None else command.capabilities
    _check_capabilities(dassa, asked.unit, capabilities)
    check_not_negative(cap_kw or 0)
    if asked.distribution_connected and cap_kw is None:
        raise BAD_APPLICATION(unit=asked.unit, problem="needs the distribution operator's cap")

    yield ApplicationEnded(application.id, owner, ApplicationEnd.APPROVED, command.test_report)
    if asked.unit not in dassa.core.parties.units:
        yield UnitRegistered(
            asked.unit,
            owner,
            asked.zone,
            asked.technology,
            asked.capacity_kw,
            asked.priority_dispatch,
        )
    if cap_kw is not None:
        yield DistributionCapSet(asked.unit, owner, "", cap_kw)
    for each in capabilities:
        quality = known_service(dassa, each.service).quality(each.quality)
        yield UnitQualified(asked.unit, owner, each.service, each.volume_kw, quality)


@handlers.decides(RefuseApplication)
def refuse_application(dassa: Dassa, command: RefuseApplication, sender: User) -> Events:
    owner = _open(dassa, sender, command.application).organisation
    yield ApplicationEnded(command.application, owner, ApplicationEnd.REFUSED, command.reason)


@handlers.decides(WithdrawApplication)
def withdraw_application(dassa: Dassa, command: WithdrawApplication, sender: User) -> Events:
    owner = _open(dassa, sender, command.application).organisation
    yield ApplicationEnded(command.application, owner, ApplicationEnd.WITHDRAWN, None)


@handlers.applies(ApplicationEnded)
def application_ended(dassa: Dassa, event: ApplicationEnded) -> None:
    del dassa.applications[event.application]
    dassa.core.agenda.cancel(RunOutClock(event.application))


class RunOutClock(DueCommand, frozen=True):
    """Falls due at the end of the time allowed for an application's present stage."""

    application: Label


class ApplicationOverdue(DassaEvent, frozen=True):
    """The operator has run out of time for this stage. The application stays open."""

    application: Label
    organisation: Slug
    stage: Progress


@handlers.decides(RunOutClock)
def run_out_clock(dassa: Dassa, command: RunOutClock, sender: User) -> Events:
    application = dassa.applications[command.application]
    if application.stage is Progress.INCOMPLETE:
        yield ApplicationEnded(
            application.id, application.organisation, ApplicationEnd.LAPSED, None
        )
    else:
        yield ApplicationOverdue(application.id, application.organisation, application.stage)


handlers.records(ApplicationOverdue)


def _open(dassa: Dassa, sender: User, name: str, stage: Progress | None = None) -> Application:
    application = dassa.applications.get(name)
    if application is None or not sender.speaks_for(application.organisation):
        raise UNKNOWN_APPLICATION(application=name)
    if stage not in (None, application.stage):
        raise WRONG_STAGE(application=name, stage=application.stage, wanted=stage)
    return application


def _rules(dassa: Dassa) -> Rules:
    return dassa.rules_on(local_date(dassa.core.now, "UTC"))
