"""What the host instructed, and what the sellers' meters read."""

from datetime import date

from gatebook.domain.curtailment.delivery.duties import (
    DeliveryAssigned,
    DeliveryAwaited,
    DeliveryEnded,
)
from gatebook.domain.curtailment.delivery.execution import (
    ExecutionReportClosed,
    ExecutionReported,
    ReadingsRequested,
    SellerInstructed,
    SellerInstructionWithdrawn,
)
from gatebook.domain.curtailment.delivery.readings import PlantReadingsTaken
from gatebook.domain.curtailment.resources import Metering, Relief
from gatebook.domain.quantities import Instant, Kw, Wh
from gatebook.projections.history import History, Row
from gatebook.projections.projection import Projection
from gatebook.projections.store import Store
from gatebook.projections.views import PRIVATE, View, columns, entry_column

projection = Projection()
projection.ignores(DeliveryAssigned)


class Receipt(Row):
    day: date
    organisation: str
    received_at: Instant
    instructions: int = 0
    passed_over: str = ""
    closes: bool = False


class InstructionRow(Row):
    instruction: str
    day: date
    organisation: str
    host: str
    resource: str
    contract: str
    direction: Relief
    volume_kw: Kw
    starts_at: Instant
    ends_at: Instant | None
    reported_at: Instant


class DutyRow(Row):
    day: date
    resource: str
    organisation: str
    metering: Metering
    readings_due_at: Instant
    called: bool = False
    readings: int = 0
    ended: bool = False


class ReadingRow(Row):
    day: date
    resource: str
    organisation: str
    starts_at: Instant
    export_kw: Kw | None
    export_wh: Wh | None


RECEIPTS = projection.keeps(History("curtailment_execution_reports", Receipt, indexed=["day"]))
INSTRUCTIONS = projection.keeps(
    History(
        "curtailment_instructions",
        InstructionRow,
        key=["day", "instruction"],
        indexed=["day", "resource"],
    )
)
DUTIES = projection.keeps(
    History("curtailment_deliveries", DutyRow, key=["day", "resource"], indexed=["day", "resource"])
)
READINGS = projection.keeps(
    History("curtailment_readings", ReadingRow, key=["day", "resource"], indexed=["resource"])
)


@projection.on(ExecutionReported)
def reported(store: Store, event: ExecutionReported) -> None:
    passed_over = ", ".join(event.passed_over)
    store.add(Receipt(event.day, event.organisation, store.at, event.instructions, passed_over))


@projection.on(ExecutionReportClosed)
def closed(store: Store, event: ExecutionReportClosed) -> None:
    store.add(Receipt(event.day, event.organisation, store.at, closes=True))


@projection.on(SellerInstructed)
def instructed(store: Store, event: SellerInstructed) -> None:
    sent = event.instruction
    whom = event.organisation, event.host, sent.resource, sent.contract
    what = sent.direction, sent.volume_kw, sent.starts_at, sent.ends_at
    store.put(InstructionRow(sent.id, event.day, *whom, *what, store.at))


@projection.on(SellerInstructionWithdrawn)
def withdrawn(store: Store, event: SellerInstructionWithdrawn) -> None:
    store.clear(InstructionRow, event.day, event.instruction.id)


@projection.on(DeliveryAwaited)
def awaited(store: Store, event: DeliveryAwaited) -> None:
    whose = event.day, event.resource, event.organisation
    store.put(DutyRow(*whose, event.metering, event.readings_due_at))


@projection.on(ReadingsRequested)
def requested(store: Store, event: ReadingsRequested) -> None:
    row = store.revise(store.one(DutyRow, event.day, event.resource))
    row.called, row.readings_due_at = True, event.due_at


@projection.on(DeliveryEnded)
def ended(store: Store, event: DeliveryEnded) -> None:
    store.revise(store.one(DutyRow, event.day, event.resource)).ended = True


@projection.on(PlantReadingsTaken)
def readings_taken(store: Store, event: PlantReadingsTaken) -> None:
    key = event.day, event.resource
    known = {row.starts_at: row for row in store.all(ReadingRow, *key)}
    for each in event.readings:
        values = each.export_kw, each.export_wh
        if each.starts_at in known:
            row = store.revise(known[each.starts_at])
            row.export_kw, row.export_wh = values
        else:
            store.add(ReadingRow(*key, event.organisation, each.starts_at, *values))
    store.revise(store.one(DutyRow, *key)).readings = len(store.all(ReadingRow, *key))


projection.shows(
    View(
        "curtailment_execution_reports",
        "Each part of an execution report, with the instructions that called on no open trade.",
        PRIVATE,
        RECEIPTS,
        [entry_column(RECEIPTS), *columns(RECEIPTS)],
    ),
    View(
        "curtailment_instructions",
        "The host's instructions to sellers, as last corrected.",
        PRIVATE,
        INSTRUCTIONS,
        [entry_column(INSTRUCTIONS), *columns(INSTRUCTIONS)],
        owners=("organisation", "host"),
    ),
    View(
        "curtailment_deliveries",
        "Each selling resource's day: whether it was called on, and when its readings are due.",
        PRIVATE,
        DUTIES,
        columns(DUTIES),
    ),
    View(
        "curtailment_readings",
        "A seller's net export in its traded half hours, as MW or as kWh.",
        PRIVATE,
        READINGS,
        columns(READINGS),
        order_by=[READINGS.c.starts_at],
    ),
)
