"""Dispatch instructions, responses to frequency events, and recharges."""

from gatebook.domain.dassa.delivery.dispatches import Dispatched, InstructionWithdrawn, Recharged
from gatebook.domain.dassa.delivery.frequency_events import Responded
from gatebook.domain.quantities import Instant, Kw
from gatebook.projections.history import History, Row
from gatebook.projections.projection import Projection
from gatebook.projections.store import Store
from gatebook.projections.views import PRIVATE, View, columns, entry_column

projection = Projection()


class Dispatch(Row):
    instruction: str
    unit: str
    organisation: str
    starts_at: Instant
    ends_at: Instant
    output_kw: Kw
    issued_at: Instant
    depletes: bool
    withdrawn_seq: int | None = None
    withdrawn_at: Instant | None = None
    withdrawal_reason: str = ""


class Response(Row):
    set_at: Instant
    starts_at: Instant
    ends_at: Instant
    unit: str
    organisation: str
    service: str
    expected_kw: Kw
    delivered_kw: Kw
    depleted: bool


class Recharge(Row):
    set_at: Instant
    unit: str
    organisation: str
    at: Instant


DISPATCHES = projection.keeps(
    History("dassa_dispatches", Dispatch, key=["instruction"], indexed=["unit"])
)
RESPONSES = projection.keeps(
    History("dassa_responses", Response, key=["unit", "starts_at", "service"], indexed=["unit"])
)
RECHARGES = projection.keeps(History("dassa_recharges", Recharge, key=["unit", "at"]))


@projection.on(Dispatched)
def dispatched(store: Store, event: Dispatched) -> None:
    store.add(
        Dispatch(
            event.instruction,
            event.unit,
            event.organisation,
            event.starts_at,
            event.ends_at,
            event.output_kw,
            event.issued_at,
            event.depletes,
        )
    )


@projection.on(InstructionWithdrawn)
def withdrawn(store: Store, event: InstructionWithdrawn) -> None:
    row = store.revise(store.one(Dispatch, event.instruction))
    row.withdrawn_seq, row.withdrawn_at, row.withdrawal_reason = store.seq, store.at, event.reason


@projection.on(Responded)
def responded(store: Store, event: Responded) -> None:
    store.put(
        Response(
            store.at,
            event.starts_at,
            event.ends_at,
            event.unit,
            event.organisation,
            event.service,
            event.expected_kw,
            event.delivered_kw,
            event.depleted,
        )
    )


@projection.on(Recharged)
def recharged(store: Store, event: Recharged) -> None:
    store.put(Recharge(store.at, event.unit, event.organisation, event.at))


def _view(name: str, summary: str, history: History) -> View:
    return View(name, summary, PRIVATE, history, [entry_column(history), *columns(history)])


projection.shows(
    _view("dispatches", "The outputs that units were instructed to hold.", DISPATCHES),
    _view("responses", "What each unit owed in a frequency event, and what it gave.", RESPONSES),
    _view("recharges", "When storage units could provide again.", RECHARGES),
)
