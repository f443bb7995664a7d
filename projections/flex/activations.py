"""Dispatches and operating envelopes, and how each was met."""

from datetime import date
from enum import StrEnum, auto

from gatebook.domain.flex.assessments import ActivationAssessed, AssessmentCalledFor
from gatebook.domain.flex.custody import ErasureOrdered, ReadingsErased
from gatebook.domain.flex.dispatches import DispatchSent, DispatchWithdrawn
from gatebook.domain.flex.envelopes import EnvelopeSet
from gatebook.domain.flex.terms import Direction
from gatebook.domain.quantities import Instant, Kw, Wh
from gatebook.projections.flex.auctions import FlexAuction
from gatebook.projections.history import History, Row
from gatebook.projections.projection import Projection
from gatebook.projections.store import Store
from gatebook.projections.views import PRIVATE, View, columns, entry_column

projection = Projection()
projection.ignores(ErasureOrdered, ReadingsErased, AssessmentCalledFor)


class ActivationKind(StrEnum):
    DISPATCH = auto()
    ENVELOPE = auto()


class ActivationStatus(StrEnum):
    """One that has sites, and none that could be measured, is unmeasured."""

    ISSUED = auto()
    WITHDRAWN = auto()
    UNMEASURED = auto()
    PASSED = auto()
    FAILED = auto()


class ActivationRow(Row):
    activation: str
    kind: ActivationKind
    auction: str
    organisation: str
    buyer: str
    area: str
    direction: Direction
    day: date
    month: str
    starts_at: Instant
    ends_at: Instant
    volume_kw: Kw
    issued_at: Instant
    status: ActivationStatus = ActivationStatus.ISSUED
    instructions: str = ""
    withdrawal_reason: str = ""
    import_kw: Kw | None = None
    export_kw: Kw | None = None
    assessed_at: Instant | None = None
    data_seq: int | None = None
    sites: int | None = None
    unresolved: int | None = None
    baseline_wh: Wh | None = None
    metered_wh: Wh | None = None
    delivered_wh: Wh | None = None
    instructed_wh: Wh | None = None
    breaches: int | None = None


class Limits(Row):
    activation: str
    auction: str
    organisation: str
    buyer: str
    day: date
    starts_at: Instant
    ends_at: Instant
    upper_kw: Kw
    lower_kw: Kw


class HalfHour(Row):
    activation: str
    auction: str
    organisation: str
    buyer: str
    day: date
    month: str
    starts_at: Instant
    baseline_wh: Wh | None
    metered_wh: Wh
    sites: int
    breached: bool | None


ACTIVATIONS = projection.keeps(
    History(
        "flex_activations",
        ActivationRow,
        key=["activation"],
        indexed=["auction", "day", "activation"],
    )
)
BLOCKS = projection.keeps(
    History("flex_envelope_blocks", Limits, key=["activation"], indexed=["auction", "activation"])
)
HALF_HOURS = projection.keeps(
    History("flex_half_hours", HalfHour, key=["activation"], indexed=["auction", "activation"])
)


def _add(store: Store, event: DispatchSent | EnvelopeSet) -> ActivationRow:
    asked = event.dispatch if isinstance(event, DispatchSent) else event.envelope
    auction = store.one(FlexAuction, asked.auction)
    row = ActivationRow(
        asked.id,
        ActivationKind.ENVELOPE if asked.blocks else ActivationKind.DISPATCH,
        asked.auction,
        asked.provider,
        event.buyer,
        auction.area,
        auction.direction,
        asked.day,
        f"{asked.day:%Y-%m}",
        asked.span.starts_at,
        asked.span.ends_at,
        asked.volume_kw,
        store.at,
    )
    store.put(row)
    return row


@projection.on(DispatchSent)
def sent(store: Store, event: DispatchSent) -> None:
    _add(store, event).instructions = event.instructions or ""


@projection.on(DispatchWithdrawn)
def withdrawn(store: Store, event: DispatchWithdrawn) -> None:
    row = store.revise(store.one(ActivationRow, event.dispatch))
    row.status, row.withdrawal_reason = ActivationStatus.WITHDRAWN, event.reason


@projection.on(EnvelopeSet)
def envelope_set(store: Store, event: EnvelopeSet) -> None:
    """An edit can lengthen an envelope that was assessed, and then that assessment is void."""
    row = _add(store, event)
    row.import_kw, row.export_kw = event.import_kw, event.export_kw
    store.clear(HalfHour, row.activation)
    store.clear(Limits, row.activation)
    for each in event.envelope.blocks:
        store.add(Limits(*_whose(row), each.starts_at, each.ends_at, each.upper_kw, each.lower_kw))


def _whose(row: ActivationRow) -> tuple[str, str, str, str, date]:
    return row.activation, row.auction, row.organisation, row.buyer, row.day


@projection.on(ActivationAssessed)
def assessed(store: Store, event: ActivationAssessed) -> None:
    row = store.revise(store.one(ActivationRow, event.activation))
    measured, done = event.assessment, event.performance
    row.assessed_at, row.data_seq = store.at, measured.data_seq
    row.sites, row.unresolved, row.metered_wh = measured.sites, measured.unresolved, done.metered_wh
    if is_dispatch := row.kind is ActivationKind.DISPATCH:
        row.baseline_wh, row.delivered_wh = done.baseline_wh, done.delivered_wh
        row.instructed_wh = done.instructed_wh
    else:
        row.breaches = len(done.breaches)
    row.status = _status_after(event)
    store.clear(HalfHour, row.activation)
    for each in measured.totals:
        store.add(
            HalfHour(
                *_whose(row),
                row.month,
                each.starts_at,
                each.baseline_wh if is_dispatch else None,
                each.metered_wh,
                each.sites,
                None if is_dispatch else each.starts_at in done.breaches,
            )
        )


def _status_after(event: ActivationAssessed) -> ActivationStatus:
    if event.assessment.unresolved == event.assessment.sites > 0:
        return ActivationStatus.UNMEASURED
    return ActivationStatus.PASSED if event.performance.passed else ActivationStatus.FAILED


def _view(history: History, summary: str) -> View:
    return View(
        history.table.name,
        summary,
        PRIVATE,
        history,
        [entry_column(history), *columns(history)],
        owners=("organisation", "buyer"),
        order_by=[history.c.starts_at],
    )


projection.shows(
    _view(ACTIVATIONS, "Each dispatch and each day's envelope, with its status and performance."),
    _view(BLOCKS, "The limits on net import in each envelope. Export is negative."),
    _view(HALF_HOURS, "The baseline and the metered energy in each half hour of an activation."),
)
