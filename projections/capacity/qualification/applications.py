"""Applications to qualify, with their nominations and plans, and opt-outs."""

from datetime import date
from enum import StrEnum, auto

from msgspec.structs import astuple

from gatebook.domain.capacity.qualification.applications import (
    OptedOut,
    OptOutReason,
    OptOutRejected,
    QualificationRejected,
    QualificationSought,
    QualificationWithdrawn,
)
from gatebook.domain.capacity.qualification.particulars import Milestone
from gatebook.domain.messages import Role
from gatebook.domain.quantities import Instant, Kw
from gatebook.projections.capacity.qualification.notices import about_auction, about_unit
from gatebook.projections.history import History, Row
from gatebook.projections.projection import Projection
from gatebook.projections.store import Store
from gatebook.projections.views import SEALED, View, columns

projection = Projection()


class Standing(StrEnum):
    STANDING = auto()
    WITHDRAWN = auto()
    REJECTED = auto()


class ApplicationRow(Row):
    auction: str
    unit: str
    organisation: str
    status: Standing
    changed_at: Instant
    candidates: int
    existing_kw: Kw
    new_kw: Kw
    note: str = ""


class NominationRow(Row):
    auction: str
    unit: str
    organisation: str
    candidate: str
    existing_kw: Kw
    new_kw: Kw
    derated_existing_kw: Kw | None
    derated_new_kw: Kw | None
    generator: str
    demand_reduction_kw: Kw


class PlanRow(Row):
    auction: str
    unit: str
    organisation: str
    milestone: Milestone
    day: date


class OptOutRow(Row):
    auction: str
    candidate: str
    organisation: str
    status: Standing
    reason: OptOutReason
    evidence: str
    note: str = ""


_KEY = ["auction", "unit"]
APPLICATIONS = projection.keeps(History("capacity_applications", ApplicationRow, _KEY))
NOMINATIONS = projection.keeps(History("capacity_nominations", NominationRow, _KEY))
PLANS = projection.keeps(History("capacity_application_plans", PlanRow, _KEY))
OPT_OUTS = projection.keeps(History("capacity_opt_outs", OptOutRow, ["auction", "candidate"]))


@projection.on(QualificationSought)
def sought(store: Store, event: QualificationSought) -> None:
    application, rows = event.application, event.application.nominations
    whose = (event.auction, application.unit, event.organisation)
    volumes = (sum(row.existing_kw for row in rows), sum(row.new_kw for row in rows))
    count = len(application.candidates)
    store.put(ApplicationRow(*whose, Standing.STANDING, store.at, count, *volumes))
    for kind in (NominationRow, PlanRow):
        store.clear(kind, event.auction, application.unit)
    for row in rows:
        store.add(NominationRow(*whose, *astuple(row)))
    for each in application.plan:
        store.add(PlanRow(*whose, each.milestone, each.day))


@projection.on(QualificationWithdrawn)
def withdrawn(store: Store, event: QualificationWithdrawn) -> None:
    row = store.revise(store.one(ApplicationRow, event.auction, event.unit))
    row.status, row.changed_at = Standing.WITHDRAWN, store.at


@projection.on(QualificationRejected)
def rejected(store: Store, event: QualificationRejected) -> None:
    row = store.revise(store.one(ApplicationRow, event.auction, event.unit))
    row.status, row.changed_at, row.note = Standing.REJECTED, store.at, event.reason
    about_unit(event.auction, event.unit).tell(
        store,
        event.organisation,
        f"The application of {event.unit} for {event.auction} is rejected",
        "You can apply again while applications are open, or ask for a review of the "
        f"provisional results.\nReason: {event.reason}",
    )


@projection.on(OptedOut)
def opted_out(store: Store, event: OptedOut) -> None:
    whose = (event.auction, event.candidate, event.organisation)
    store.put(OptOutRow(*whose, Standing.STANDING, event.reason, event.evidence))
    about_auction(event.auction).tell_desk(
        store,
        Role.OPERATOR,
        f"{event.candidate} has opted out of {event.auction}",
        "This stands unless you reject it before provisional results.",
    )


@projection.on(OptOutRejected)
def opt_out_rejected(store: Store, event: OptOutRejected) -> None:
    row = store.revise(store.one(OptOutRow, event.auction, event.candidate))
    row.status, row.note = Standing.REJECTED, event.reason
    about_auction(event.auction).tell(
        store,
        event.organisation,
        f"The opt-out of {event.candidate} from {event.auction} is rejected",
        f"With no application, it is qualified on the operator's data.\nReason: {event.reason}",
    )


projection.shows(
    *(
        View(history.table.name, summary, SEALED, history, columns(history))
        for history, summary in (
            (APPLICATIONS, "Each unit's latest application to qualify for an auction."),
            (NOMINATIONS, "The capacity that each application nominates, by candidate."),
            (PLANS, "The milestones that an application plans for its new capacity."),
            (OPT_OUTS, "Candidates that have opted out of an auction, and why."),
        )
    )
)
