"""Settlement reports, what each side said of them, and the completed trades."""

from datetime import date
from enum import StrEnum, auto

from gatebook.domain.curtailment.delivery.completion import (
    Completion,
    CurtailmentTradeCompleted,
    ReportParty,
    SettlementReportAccepted,
    SettlementReportDisputed,
)
from gatebook.domain.curtailment.delivery.reports import (
    SettlementReportIssued,
    SettlementReportWithdrawn,
)
from gatebook.domain.messages import Role
from gatebook.domain.quantities import ONE, Cents, Instant, Kw, Ppm, Wh, divide_half_even
from gatebook.projections.history import History, Row
from gatebook.projections.projection import Projection
from gatebook.projections.store import Store
from gatebook.projections.views import PRIVATE, Access, View, columns, entry_column

projection = Projection()


class ReportStatus(StrEnum):
    ISSUED = auto()
    ACCEPTED = auto()
    DISPUTED = auto()
    WITHDRAWN = auto()
    COMPLETED = auto()


class ReportRow(Row):
    """One side's copy. It is `accepted` while it waits for the other side."""

    trade: str
    day: date
    constraint: str
    side: ReportParty
    organisation: str
    resource: str
    traded_wh: Wh
    instructed_wh: Wh
    delivered_wh: Wh
    available_wh: Wh
    fulfilment_ppm: Ppm | None
    missing_minutes: int
    availability_price_cents: Cents
    utilisation_price_cents: Cents
    availability_cents: Cents
    utilisation_cents: Cents
    total_cents: Cents
    set_at: Instant
    status: ReportStatus = ReportStatus.ISSUED
    accepts_at: Instant | None = None
    completion: Completion | None = None
    billed_on: date | None = None


class ReportHalfHour(Row):
    trade: str
    buyer: str
    seller: str
    starts_at: Instant
    volume_kw: Kw
    instructed_wh: Wh
    delivered_wh: Wh
    available_wh: Wh
    fulfilment_ppm: Ppm | None
    missing_minutes: int


class ReportAnswer(Row):
    trade: str
    buyer: str
    seller: str
    answered_at: Instant
    party: ReportParty
    answer: str
    text: str = ""


class CompletedTrade(Row):
    trade: str
    day: date
    constraint: str
    host: str
    buyer: str
    buyer_resource: str
    buyer_contract: str
    seller: str
    seller_resource: str
    seller_contract: str
    traded_wh: Wh
    instructed_wh: Wh
    delivered_wh: Wh
    availability_cents: Cents
    utilisation_cents: Cents
    completed_at: Instant


REPORTS = projection.keeps(
    History(
        "curtailment_reports", ReportRow, key=["trade"], indexed=["organisation", "day", "trade"]
    )
)
HALF_HOURS = projection.keeps(
    History("curtailment_report_half_hours", ReportHalfHour, key=["trade"], indexed=["trade"])
)
ANSWERS = projection.keeps(History("curtailment_report_answers", ReportAnswer, indexed=["trade"]))
COMPLETED = projection.keeps(
    History("curtailment_completed_trades", CompletedTrade, indexed=["day"])
)


def _fulfilment(instructed_wh: int, delivered_wh: int) -> int | None:
    return divide_half_even(ONE * delivered_wh, instructed_wh) if instructed_wh else None


def _write(
    store: Store, event: SettlementReportIssued | CurtailmentTradeCompleted
) -> list[ReportRow]:
    report = event.report
    store.clear(ReportRow, event.trade)
    for party, side in ((ReportParty.BUYER, event.buyer), (ReportParty.SELLER, event.seller)):
        row = ReportRow(
            event.trade,
            event.day,
            event.constraint,
            party,
            side.organisation,
            side.resource,
            report.traded_wh,
            report.instructed_wh,
            report.delivered_wh,
            report.available_wh,
            _fulfilment(report.instructed_wh, report.delivered_wh),
            report.missing_minutes,
            report.availability_price_cents,
            report.utilisation_price_cents,
            report.availability_cents,
            report.utilisation_cents,
            report.availability_cents + report.utilisation_cents,
            store.at,
        )
        store.add(row)
    return store.all(ReportRow, event.trade)


def _write_half_hours(
    store: Store, event: SettlementReportIssued | CurtailmentTradeCompleted
) -> None:
    store.clear(ReportHalfHour, event.trade)
    whose = event.trade, event.buyer.organisation, event.seller.organisation
    for each in event.report.half_hours:
        called = each.instructed_wh, each.delivered_wh
        figures = *called, each.available_wh, _fulfilment(*called), each.missing_minutes
        cells = *whose, each.starts_at, each.volume_kw, *figures
        store.add(ReportHalfHour(*cells))


def _answer(
    store: Store,
    event: SettlementReportAccepted | SettlementReportDisputed | CurtailmentTradeCompleted,
    party: ReportParty,
    answer: str,
    text: str = "",
) -> None:
    sides = event.buyer.organisation, event.seller.organisation
    store.add(ReportAnswer(event.trade, *sides, store.at, party, answer, text))


@projection.on(SettlementReportIssued)
def issued(store: Store, event: SettlementReportIssued) -> None:
    _write_half_hours(store, event)
    for row in _write(store, event):
        row.accepts_at = event.accepts_at
        row.status = ReportStatus.ISSUED if event.accepts_at else ReportStatus.DISPUTED


def _hold(store: Store, trade: str, status: ReportStatus) -> None:
    for row in map(store.revise, store.all(ReportRow, trade)):
        row.status, row.accepts_at = status, None


@projection.on(SettlementReportWithdrawn)
def withdrawn(store: Store, event: SettlementReportWithdrawn) -> None:
    _hold(store, event.trade, ReportStatus.WITHDRAWN)


@projection.on(SettlementReportAccepted)
def accepted(store: Store, event: SettlementReportAccepted) -> None:
    _answer(store, event, event.by, "accepted")
    for row in store.all(ReportRow, event.trade):
        if row.side is event.by:
            store.revise(row).status = ReportStatus.ACCEPTED


@projection.on(SettlementReportDisputed)
def disputed(store: Store, event: SettlementReportDisputed) -> None:
    _answer(store, event, event.by, "disputed", event.grounds)
    _hold(store, event.trade, ReportStatus.DISPUTED)


@projection.on(CurtailmentTradeCompleted)
def completed(store: Store, event: CurtailmentTradeCompleted) -> None:
    if event.how is Completion.AMENDED:
        _write_half_hours(store, event)
        _write(store, event)
    for row in map(store.revise, store.all(ReportRow, event.trade)):
        row.status, row.accepts_at = ReportStatus.COMPLETED, None
        row.completion, row.billed_on = event.how, event.billed_on
    if event.finding:
        _answer(store, event, ReportParty.OPERATOR, event.how.value, event.finding)
    report, buyer, seller = event.report, event.buyer, event.seller
    store.add(
        CompletedTrade(
            event.trade,
            event.day,
            event.constraint,
            event.host,
            *(buyer.organisation, buyer.resource, buyer.contract),
            *(seller.organisation, seller.resource, seller.contract),
            *(report.traded_wh, report.instructed_wh, report.delivered_wh),
            *(report.availability_cents, report.utilisation_cents),
            store.at,
        )
    )


_SIDES = ("buyer", "seller")

projection.shows(
    View(
        "curtailment_reports",
        "Each side's copy of a trade's settlement report: volumes, fulfilment and payments.",
        PRIVATE,
        REPORTS,
        [entry_column(REPORTS), *columns(REPORTS)],
    ),
    View(
        "curtailment_report_half_hours",
        "A settlement report's volumes in each traded half hour.",
        PRIVATE,
        HALF_HOURS,
        [each for each in columns(HALF_HOURS) if each.name not in _SIDES],
        owners=_SIDES,
    ),
    View(
        "curtailment_report_answers",
        "Acceptances and disputes of settlement reports, and the operator's findings.",
        PRIVATE,
        ANSWERS,
        [entry_column(ANSWERS), *(each for each in columns(ANSWERS) if each.name not in _SIDES)],
        owners=_SIDES,
    ),
    View(
        "curtailment_completed_trades",
        "Completed trades, their volumes and payments, for the host's curtailment index.",
        Access(PRIVATE.every_row, (Role.NETWORK,)),
        COMPLETED,
        [entry_column(COMPLETED), *columns(COMPLETED)],
        owners=("host",),
    ),
)
