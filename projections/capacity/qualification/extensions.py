"""Extended qualification. An extension is private until it is granted."""

from datetime import date

from gatebook.domain.capacity.qualification.extensions import (
    ExtensionRefused,
    ExtensionSought,
    QualificationExtended,
)
from gatebook.domain.messages import PUBLIC, Role
from gatebook.projections.capacity.qualification.exceptions import Verdict
from gatebook.projections.history import History, Row
from gatebook.projections.projection import Projection
from gatebook.projections.shared.notices import Reach, Topic
from gatebook.projections.shared.phrases import day_text
from gatebook.projections.store import Store
from gatebook.projections.views import SEALED, View, columns

projection = Projection()

EXTENSION = Topic("qualification", "/capacity/extensions", Reach.MAIL)


class ExtensionRow(Row):
    unit: str
    organisation: str
    status: Verdict
    first_day: date
    last_day: date
    year: int
    finding: str = ""


EXTENSIONS = projection.keeps(History("capacity_extensions", ExtensionRow, ["unit"]))


def _close(store: Store, unit: str, verdict: Verdict, finding: str = "") -> None:
    for row in store.all(ExtensionRow, unit):
        if row.status is Verdict.SOUGHT:
            store.revise(row)
            row.status, row.finding = verdict, finding


def _days(event: ExtensionSought | QualificationExtended) -> str:
    return f"from {day_text(event.first_day)} to {day_text(event.last_day)}"


@projection.on(ExtensionSought)
def sought(store: Store, event: ExtensionSought) -> None:
    _close(store, event.unit, Verdict.REPLACED)
    days = (event.first_day, event.last_day)
    store.add(ExtensionRow(event.unit, event.organisation, Verdict.SOUGHT, *days, event.year))
    subject = f"{event.unit} seeks an extended qualification"
    EXTENSION.tell_desk(store, Role.OPERATOR, subject, f"It would run {_days(event)}.")


@projection.on(ExtensionRefused)
def refused(store: Store, event: ExtensionRefused) -> None:
    _close(store, event.unit, Verdict.REFUSED, event.finding)
    subject = f"The extension of {event.unit} is refused"
    EXTENSION.tell(store, event.organisation, subject, f"Finding: {event.finding}")


@projection.on(QualificationExtended)
def extended(store: Store, event: QualificationExtended) -> None:
    _close(store, event.unit, Verdict.GRANTED)
    subject = f"The qualification of {event.unit} is extended"
    EXTENSION.tell(store, PUBLIC, subject, f"It may trade in secondary auctions {_days(event)}.")


projection.shows(
    View(
        "capacity_extensions",
        "Extensions of qualification. Everyone sees those that are granted.",
        SEALED,
        EXTENSIONS,
        columns(EXTENSIONS),
        open_rows=[EXTENSIONS.c.status == Verdict.GRANTED.value],
    )
)
