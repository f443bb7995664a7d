"""Performance security: what each project needs and holds, and each movement of it."""

from enum import StrEnum, auto

from gatebook.domain.capacity.projects.commissioning import ProjectCompleted
from gatebook.domain.capacity.projects.plans import ProjectBegun
from gatebook.domain.capacity.projects.security import (
    SecurityAssessed,
    SecurityForm,
    SecurityRecorded,
)
from gatebook.domain.capacity.projects.termination import ProjectTerminated
from gatebook.domain.parties import Currency
from gatebook.domain.quantities import Cents, Instant
from gatebook.projections.history import History, Row
from gatebook.projections.projection import Projection
from gatebook.projections.store import Store
from gatebook.projections.views import PRIVATE, View, columns, entry_column

projection = Projection()


class Security(Row):
    project: str
    organisation: str
    currency: Currency
    required_cents: Cents = 0
    held_cents: Cents = 0
    short: bool = False
    next_at: Instant | None = None
    next_required_cents: Cents | None = None
    charge_cents: Cents = 0
    drawn_cents: Cents = 0


class MovementKind(StrEnum):
    POSTED = auto()
    RELEASED = auto()
    DRAWN = auto()


class Movement(Row):
    at: Instant
    project: str
    organisation: str
    kind: MovementKind
    form: SecurityForm | None
    reference: str
    currency: Currency
    amount_cents: Cents
    held_cents: Cents


SECURITY = projection.keeps(History("capacity_security", Security, key=["project"]))
MOVEMENTS = projection.keeps(History("capacity_security_movements", Movement))


def _security(store: Store, project: str) -> Security:
    return store.revise(store.one(Security, project))


@projection.on(ProjectBegun)
def begun(store: Store, event: ProjectBegun) -> None:
    store.add(Security(event.project, event.organisation, event.currency))


@projection.on(SecurityAssessed)
def assessed(store: Store, event: SecurityAssessed) -> None:
    row = _security(store, event.project)
    row.required_cents, row.short = event.required_cents, event.short
    row.next_at, row.next_required_cents = event.next_at, event.next_required_cents


@projection.on(SecurityRecorded)
def recorded(store: Store, event: SecurityRecorded) -> None:
    row = _security(store, event.project)
    row.held_cents = event.held_cents
    kind = MovementKind.POSTED if event.amount_cents > 0 else MovementKind.RELEASED
    if event.form is None:
        kind = MovementKind.DRAWN
        row.drawn_cents -= event.amount_cents
    what = (event.project, event.organisation, kind, event.form, event.reference)
    store.add(Movement(store.at, *what, row.currency, event.amount_cents, event.held_cents))


def _no_longer_needed(store: Store, project: str) -> Security:
    row = _security(store, project)
    row.required_cents, row.short, row.next_at, row.next_required_cents = 0, False, None, None
    return row


@projection.on(ProjectCompleted)
def completed(store: Store, event: ProjectCompleted) -> None:
    _no_longer_needed(store, event.project)


@projection.on(ProjectTerminated)
def terminated(store: Store, event: ProjectTerminated) -> None:
    _no_longer_needed(store, event.project).charge_cents = event.charge.amount_cents


projection.shows(
    View(
        "capacity_security",
        "The performance security that each project needs and holds, and its termination charge.",
        PRIVATE,
        SECURITY,
        columns(SECURITY),
    ),
    View(
        "capacity_security_movements",
        "Each posting, release and drawing of performance security.",
        PRIVATE,
        MOVEMENTS,
        [entry_column(MOVEMENTS), *columns(MOVEMENTS)],
    ),
)
