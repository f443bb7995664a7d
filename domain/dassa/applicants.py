"""What an applicant to the register does: accede to the code, apply, answer, or withdraw."""

from gatebook.domain.dassa.applications import (
    BAD_APPLICATION,
    Acceded,
    ApplicationEnd,
    ApplicationEnded,
    ApplicationMoved,
    check_particulars,
    moved,
    open_application,
    rules_today,
)
from gatebook.domain.dassa.messages import ParticipantCommand
from gatebook.domain.dassa.registration import Particulars, Progress
from gatebook.domain.dassa.state import Dassa
from gatebook.domain.handlers import Handlers
from gatebook.domain.messages import Events
from gatebook.domain.names import Label, Prose
from gatebook.domain.parties import User
from gatebook.domain.quantities import DAY

handlers = Handlers[Dassa]()

MOST_APPLICATIONS = 1000


class AccedeToCode(ParticipantCommand, frozen=True):
    """Agrees to this version of the System Services Code, as an applicant must before approval."""

    version: Label


@handlers.decides(AccedeToCode)
def accede_to_code(dassa: Dassa, command: AccedeToCode, sender: User) -> Events:
    yield Acceded(sender.organisation, command.version)


class Apply(ParticipantCommand, frozen=True):
    """Applies to register and qualify a unit, or to change what one's own unit is qualified for."""

    particulars: Particulars


@handlers.decides(Apply)
def apply(dassa: Dassa, command: Apply, sender: User) -> Events:
    particulars, organisation = command.particulars, sender.organisation
    check_particulars(dassa, sender, particulars)
    own = [each for each in dassa.applications.values() if each.organisation == organisation]
    if any(each.particulars.unit == particulars.unit for each in own):
        raise BAD_APPLICATION(unit=particulars.unit, problem="repeats one that is still open")
    if len(own) >= MOST_APPLICATIONS:
        raise BAD_APPLICATION(unit=particulars.unit, problem=f"is beyond {MOST_APPLICATIONS} open")
    due_at = dassa.core.now + rules_today(dassa).completeness_days * DAY
    name = f"A{dassa.applications_made + 1}"
    yield ApplicationMoved(name, organisation, Progress.SUBMITTED, due_at, particulars, None)


class ProvideInformation(ParticipantCommand, frozen=True):
    """Supplies what was missing, with the particulars again if they change."""

    application: Label
    information: Prose
    particulars: Particulars | None = None


@handlers.decides(ProvideInformation)
def provide_information(dassa: Dassa, command: ProvideInformation, sender: User) -> Events:
    application = open_application(dassa, sender, command.application, Progress.INCOMPLETE)
    particulars = command.particulars or application.particulars
    if particulars.unit != application.particulars.unit:
        raise BAD_APPLICATION(unit=application.particulars.unit, problem="cannot change its unit")
    check_particulars(dassa, sender, particulars)
    due_at = dassa.core.now + application.checking_time_left
    yield moved(application, Progress.SUBMITTED, due_at, command.information, particulars)


class WithdrawApplication(ParticipantCommand, frozen=True):
    """Takes back one's own application."""

    application: Label


@handlers.decides(WithdrawApplication)
def withdraw_application(dassa: Dassa, command: WithdrawApplication, sender: User) -> Events:
    owner = open_application(dassa, sender, command.application).organisation
    yield ApplicationEnded(command.application, owner, ApplicationEnd.WITHDRAWN, None)
