"""Applications to the register, and accessions to the code."""

from enum import StrEnum, auto

from gatebook.domain.dassa.applications import (
    Acceded,
    ApplicationEnded,
    ApplicationMoved,
    ApplicationOverdue,
)
from gatebook.domain.dassa.registration import Capability
from gatebook.domain.parties import Technology
from gatebook.domain.quantities import MW, Instant, Kw
from gatebook.projections.history import History, Row
from gatebook.projections.projection import Projection
from gatebook.projections.store import Store
from gatebook.projections.views import PRIVATE, View, columns, entry_column

projection = Projection()


class Status(StrEnum):
    SUBMITTED = auto()
    INCOMPLETE = auto()
    COMPLETE = auto()
    APPROVED = auto()
    REFUSED = auto()
    WITHDRAWN = auto()
    LAPSED = auto()


class Application(Row):
    application: str
    organisation: str
    applied_at: Instant
    status: Status
    changed_at: Instant
    due_at: Instant | None
    overdue: bool
    note: str
    unit: str
    zone: str
    technology: Technology
    capacity_kw: Kw
    capabilities: str
    priority_dispatch: bool
    distribution_connected: bool
    undeclared: str


class Accession(Row):
    at: Instant
    organisation: str
    version: str


APPLICATIONS = projection.keeps(History("dassa_applications", Application, key=["application"]))
ACCESSIONS = projection.keeps(History("dassa_accessions", Accession, key=["organisation"]))


@projection.on(Acceded)
def acceded(store: Store, event: Acceded) -> None:
    store.put(Accession(store.at, event.organisation, event.version))


@projection.on(ApplicationMoved)
def moved(store: Store, event: ApplicationMoved) -> None:
    asked, earlier = event.particulars, store.all(Application, event.application)
    store.put(
        Application(
            event.application,
            event.organisation,
            earlier[0].applied_at if earlier else store.at,
            Status(event.stage),
            store.at,
            event.due_at,
            False,
            event.note or "",
            asked.unit,
            asked.zone,
            asked.technology,
            asked.capacity_kw,
            "; ".join(map(_capability_text, asked.capabilities)),
            asked.priority_dispatch,
            asked.distribution_connected,
            "; ".join(asked.declarations.lacking()),
        )
    )


def _capability_text(asked: Capability) -> str:
    return f"{asked.service} {MW.text(asked.volume_kw)} MW {asked.quality}".rstrip()


@projection.on(ApplicationOverdue)
def overdue(store: Store, event: ApplicationOverdue) -> None:
    store.revise(store.one(Application, event.application)).overdue = True


@projection.on(ApplicationEnded)
def ended(store: Store, event: ApplicationEnded) -> None:
    row = store.revise(store.one(Application, event.application))
    row.status, row.changed_at, row.due_at, row.overdue = Status(event.end), store.at, None, False
    row.note = event.note or row.note


projection.shows(
    View(
        "applications",
        "Applications to register a unit: the stage, its clock, and what is asked for.",
        PRIVATE,
        APPLICATIONS,
        columns(APPLICATIONS),
        order_by=[APPLICATIONS.c.applied_at],
    ),
    View(
        "accessions",
        "The version of the code to which each participant has acceded.",
        PRIVATE,
        ACCESSIONS,
        [entry_column(ACCESSIONS), *columns(ACCESSIONS)],
    ),
)
