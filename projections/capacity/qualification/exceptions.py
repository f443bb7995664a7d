"""Requests for a unit's own price cap or for a long duration, and what came of them."""

from enum import StrEnum, auto

from gatebook.domain.capacity.qualification.exceptions import ExceptionDecided, ExceptionSought
from gatebook.domain.capacity.qualification.lapses import ExceptionLapsed
from gatebook.domain.capacity.qualification.particulars import ExceptionKind
from gatebook.domain.messages import Role
from gatebook.domain.quantities import Cents, Kw
from gatebook.projections.capacity.qualification.notices import about_unit
from gatebook.projections.history import History, Row
from gatebook.projections.projection import Projection
from gatebook.projections.store import Store
from gatebook.projections.views import SEALED, View, columns

projection = Projection()


class Verdict(StrEnum):
    SOUGHT = auto()
    GRANTED = auto()
    REFUSED = auto()
    REPLACED = auto()
    LAPSED = auto()


class ExceptionRow(Row):
    auction: str
    unit: str
    organisation: str
    kind: ExceptionKind
    status: Verdict
    amount_cents: Cents
    from_kw: Kw
    grounds: str
    finding: str = ""


EXCEPTIONS = projection.keeps(History("capacity_exceptions", ExceptionRow, ["auction", "unit"]))

_NAMES = {ExceptionKind.PRICE_CAP: "own price cap", ExceptionKind.LONG_DURATION: "long duration"}


def _move(
    store: Store,
    event: ExceptionSought | ExceptionDecided | ExceptionLapsed,
    old: Verdict,
    new: Verdict,
) -> list[ExceptionRow]:
    """A grant stands beside a later request, until that is granted too."""
    kind = event.kind if isinstance(event, ExceptionLapsed) else event.terms.kind
    own = store.all(ExceptionRow, event.auction, event.unit)
    rows = [row for row in own if (row.kind, row.status) == (kind, old)]
    for row in rows:
        store.revise(row).status = new
    return rows


@projection.on(ExceptionSought)
def sought(store: Store, event: ExceptionSought) -> None:
    terms, whose = event.terms, (event.auction, event.unit, event.organisation)
    _move(store, event, Verdict.SOUGHT, Verdict.REPLACED)
    figures = (terms.amount_cents, terms.from_kw)
    store.add(ExceptionRow(*whose, terms.kind, Verdict.SOUGHT, *figures, event.grounds))
    about_unit(event.auction, event.unit).tell_desk(
        store,
        Role.REGULATOR,
        f"{event.unit} seeks an exception in {event.auction}: {_NAMES[terms.kind]}",
        "The regulator decides before final results are submitted.",
    )


@projection.on(ExceptionDecided)
def decided(store: Store, event: ExceptionDecided) -> None:
    verdict = Verdict.GRANTED if event.granted else Verdict.REFUSED
    if event.granted:
        _move(store, event, Verdict.GRANTED, Verdict.REPLACED)
    for row in _move(store, event, Verdict.SOUGHT, verdict):
        row.amount_cents, row.finding = event.terms.amount_cents, event.finding
    subject = f"The {_NAMES[event.terms.kind]} of {event.unit} in {event.auction} is {verdict}"
    body = f"Finding: {event.finding}"
    about_unit(event.auction, event.unit).tell(store, event.organisation, subject, body)


@projection.on(ExceptionLapsed)
def lapsed(store: Store, event: ExceptionLapsed) -> None:
    for status in (Verdict.SOUGHT, Verdict.GRANTED) if event.revoked else (Verdict.SOUGHT,):
        for row in _move(store, event, status, Verdict.LAPSED):
            row.finding = event.reason
    what = "The" if event.revoked else "The request for the"
    subject = f"{what} {_NAMES[event.kind]} of {event.unit} in {event.auction} has lapsed"
    about_unit(event.auction, event.unit).tell(store, event.organisation, subject, event.reason)


projection.shows(
    View(
        "capacity_exceptions",
        "Requests for a unit's own price cap or a long duration, and the regulator's findings.",
        SEALED,
        EXCEPTIONS,
        columns(EXCEPTIONS),
    )
)
