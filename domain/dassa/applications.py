"""An application to the register: what it must say, and the stages that it goes through.

Each stage has a clock. An applicant that misses its own loses the application. When the operator
misses one, that is put on record, and nothing is approved by default.
"""

from enum import StrEnum, auto

from gatebook.domain.calendar import local_date
from gatebook.domain.dassa.messages import DassaEvent, DueCommand
from gatebook.domain.dassa.qualifications import known_service
from gatebook.domain.dassa.registration import Application, Capability, Particulars, Progress
from gatebook.domain.dassa.rules import Rules
from gatebook.domain.dassa.state import Dassa
from gatebook.domain.handlers import Handlers
from gatebook.domain.messages import Events
from gatebook.domain.names import Label, Prose, Slug
from gatebook.domain.parties import User
from gatebook.domain.quantities import Instant
from gatebook.domain.refusals import Ground
from gatebook.domain.shared.units import (
    check_new_unit,
    check_positive,
)

handlers = Handlers[Dassa]()

UNKNOWN_APPLICATION = Ground("unknown_application", "There is no open application {application}.")
WRONG_STAGE = Ground("wrong_stage", "Application {application} is {stage}, and must be {wanted}.")
BAD_APPLICATION = Ground("bad_application", "The application for {unit} {problem}.")


class Acceded(DassaEvent, frozen=True):
    """A participant is bound by the code."""

    organisation: Slug
    version: Label


@handlers.applies(Acceded)
def acceded(dassa: Dassa, event: Acceded) -> None:
    dassa.accessions[event.organisation] = event.version


def check_particulars(dassa: Dassa, applicant: User, asked: Particulars) -> None:
    parties = dassa.core.parties
    if asked.unit not in parties.units:
        check_new_unit(dassa.core, asked.unit, asked.zone, asked.capacity_kw)
    else:
        unit = parties.unit_of(applicant, asked.unit)
        fields = ("zone", "technology", "capacity_kw", "priority_dispatch")
        if any(getattr(unit, field) != getattr(asked, field) for field in fields):
            raise BAD_APPLICATION(unit=unit.id, problem="describes it otherwise than the register")
    check_capabilities(dassa, asked.unit, asked.capabilities)


def check_capabilities(dassa: Dassa, unit: str, capabilities: tuple[Capability, ...]) -> None:
    if not capabilities or len({each.service for each in capabilities}) < len(capabilities):
        raise BAD_APPLICATION(unit=unit, problem="must name one or more services, each once")
    for each in capabilities:
        known_service(dassa, each.service).quality(each.quality)
        check_positive(each.volume_kw)


class ApplicationMoved(DassaEvent, frozen=True):
    """An application was made or reached a new stage, whose clock runs out at `due_at`."""

    application: Label
    organisation: Slug
    stage: Progress
    due_at: Instant
    particulars: Particulars
    note: Prose | None


def moved(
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


def open_application(
    dassa: Dassa, sender: User, name: str, stage: Progress | None = None
) -> Application:
    application = dassa.applications.get(name)
    if application is None or not sender.speaks_for(application.organisation):
        raise UNKNOWN_APPLICATION(application=name)
    if stage not in (None, application.stage):
        raise WRONG_STAGE(application=name, stage=application.stage, wanted=stage)
    return application


def rules_today(dassa: Dassa) -> Rules:
    return dassa.rules_on(local_date(dassa.core.now, "UTC"))
