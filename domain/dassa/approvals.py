"""What the operator does with an application: check that it is complete, and decide it."""

from gatebook.domain.dassa.applications import (
    BAD_APPLICATION,
    ApplicationEnd,
    ApplicationEnded,
    check_capabilities,
    check_particulars,
    moved,
    open_application,
    rules_today,
)
from gatebook.domain.dassa.messages import DassaCommand
from gatebook.domain.dassa.qualifications import DistributionCapSet, UnitQualified, known_service
from gatebook.domain.dassa.registration import Capability, Progress
from gatebook.domain.dassa.state import Dassa
from gatebook.domain.handlers import Handlers
from gatebook.domain.messages import Events, Role
from gatebook.domain.names import Label, Prose
from gatebook.domain.parties import User
from gatebook.domain.quantities import DAY, Kw
from gatebook.domain.refusals import Ground
from gatebook.domain.shared.units import (
    UnitRegistered,
    check_not_negative,
)

handlers = Handlers[Dassa]()

NOT_ACCEDED = Ground("not_acceded", "{organisation} has not acceded to the code.")


class RequestInformation(DassaCommand, frozen=True):
    """Tells the applicant what is missing. The operator's clock stops, and theirs starts."""

    application: Label
    missing: Prose


@handlers.decides(RequestInformation)
def request_information(dassa: Dassa, command: RequestInformation, sender: User) -> Events:
    application = open_application(dassa, sender, command.application, Progress.SUBMITTED)
    due_at = dassa.core.now + rules_today(dassa).information_days * DAY
    yield moved(application, Progress.INCOMPLETE, due_at, command.missing)


class ConfirmComplete(DassaCommand, frozen=True):
    """Finds that an application has all it needs, which starts the clock for the decision."""

    application: Label


@handlers.decides(ConfirmComplete)
def confirm_complete(dassa: Dassa, command: ConfirmComplete, sender: User) -> Events:
    application = open_application(dassa, sender, command.application, Progress.SUBMITTED)
    if lacking := application.particulars.declarations.lacking():
        problem = f"lacks these declarations: {', '.join(lacking)}"
        raise BAD_APPLICATION(unit=application.particulars.unit, problem=problem)
    due_at = dassa.core.now + rules_today(dassa).decision_days * DAY
    yield moved(application, Progress.COMPLETE, due_at, None)


class ApproveApplication(DassaCommand, frozen=True):
    """Registers and qualifies the unit: as it asked, or for what its test report shows.

    A unit on the distribution network needs its distribution operator's cap.
    """

    application: Label
    test_report: Label
    capabilities: tuple[Capability, ...] | None = None
    distribution_cap_kw: Kw | None = None


@handlers.decides(ApproveApplication)
def approve_application(dassa: Dassa, command: ApproveApplication, sender: User) -> Events:
    application = open_application(dassa, sender, command.application, Progress.COMPLETE)
    asked = application.particulars
    owner = application.organisation
    cap_kw = command.distribution_cap_kw
    if owner not in dassa.accessions:
        raise NOT_ACCEDED(organisation=owner)
    # Another applicant may have been given the same unit id in the meantime.
    check_particulars(dassa, User("", owner, Role.PARTICIPANT), asked)
    capabilities = asked.capabilities if command.capabilities is None else command.capabilities
    check_capabilities(dassa, asked.unit, capabilities)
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


class RefuseApplication(DassaCommand, frozen=True):
    """Turns an application down, at any stage."""

    application: Label
    reason: Prose


@handlers.decides(RefuseApplication)
def refuse_application(dassa: Dassa, command: RefuseApplication, sender: User) -> Events:
    owner = open_application(dassa, sender, command.application).organisation
    yield ApplicationEnded(command.application, owner, ApplicationEnd.REFUSED, command.reason)
