"""What sellers are told of their instructions, and both sides of their reports."""

from datetime import date

from gatebook.domain.curtailment.delivery.completion import (
    CurtailmentTradeCompleted,
    SettlementReportDisputed,
)
from gatebook.domain.curtailment.delivery.execution import (
    ReadingsRequested,
    SellerInstructed,
    SellerInstructionWithdrawn,
)
from gatebook.domain.curtailment.delivery.payments import SettlementReport
from gatebook.domain.curtailment.delivery.reports import (
    ReportEvent,
    SettlementReportIssued,
    SettlementReportWithdrawn,
)
from gatebook.domain.messages import Role
from gatebook.domain.quantities import KWH, MW
from gatebook.projections.curtailment.rules import local
from gatebook.projections.projection import Projection
from gatebook.projections.shared.notices import Reach, Topic
from gatebook.projections.shared.phrases import (
    amount_text,
    day_text,
)
from gatebook.projections.store import Store

projection = Projection()

SIGNAL = Topic("curtailment_instruction", "/curtailment/delivery", Reach.SMS)
PAST_SIGNAL = Topic("curtailment_execution", "/curtailment/delivery", Reach.MAIL)
READINGS = Topic("curtailment_readings", "/curtailment/delivery", Reach.MAIL)
REPORT = Topic("curtailment_report", "/curtailment/reports", Reach.MAIL)
COMPLETION = Topic("curtailment_completion", "/curtailment/reports", Reach.CONSOLE)


def _signal(store: Store, day: date) -> Topic:
    """Only what may still be acted on goes to a phone."""
    return SIGNAL if day >= local(store).day(store.at) else PAST_SIGNAL


@projection.on(SellerInstructed)
def instructed(store: Store, event: SellerInstructed) -> None:
    sent = event.instruction
    what = f"{MW.text(sent.volume_kw)} MW {sent.direction.replace('_', ' ')}"
    subject = f"{sent.resource}: start {what} at {local(store).time(sent.starts_at)}"
    if sent.ends_at is not None:
        subject += f", and end at {local(store).time(sent.ends_at)}"
    line = f"{subject} (instruction {sent.id}, contract {sent.contract})."
    _signal(store, event.day).tell_line(store, event.organisation, subject, line)


@projection.on(SellerInstructionWithdrawn)
def instruction_withdrawn(store: Store, event: SellerInstructionWithdrawn) -> None:
    sent = event.instruction
    subject = f"{sent.resource}: instruction {sent.id} of {day_text(event.day)} is withdrawn"
    topic = _signal(store, event.day)
    topic.tell_line(store, event.organisation, subject, f"{subject}.")


@projection.on(ReadingsRequested)
def readings_requested(store: Store, event: ReadingsRequested) -> None:
    subject = f"Send the readings of {event.resource} for {day_text(event.day)}"
    line = (
        f"{subject} before {local(store).time(event.due_at)}. "
        "After that, an instructed minute with no reading earns nothing."
    )
    READINGS.tell_line(store, event.organisation, subject, line)


def _sides(event: ReportEvent) -> tuple[str, str]:
    return event.buyer.organisation, event.seller.organisation


def _summary(report: SettlementReport) -> str:
    done = f"{KWH.text(report.delivered_wh)} of {KWH.text(report.instructed_wh)} kWh delivered"
    total = amount_text(report.availability_cents + report.utilisation_cents, "GBP")
    return f"{done if report.instructed_wh else 'not instructed'}. The buyer pays {total}."


@projection.on(SettlementReportIssued)
def issued(store: Store, event: SettlementReportIssued) -> None:
    subject = f"Settlement report of trade {event.trade} for {day_text(event.day)}"
    line = f"{event.trade}: {_summary(event.report)} "
    if event.accepts_at:
        line += f"It is accepted at {local(store).time(event.accepts_at)}, unless it is disputed."
    else:
        line += "It is still disputed."
    for organisation in _sides(event):
        REPORT.tell_line(store, organisation, subject, line)


@projection.on(SettlementReportWithdrawn)
def report_withdrawn(store: Store, event: SettlementReportWithdrawn) -> None:
    subject = f"The settlement report of trade {event.trade} is withdrawn"
    line = f"{event.trade}: the host corrected its instructions. A new report waits for readings."
    for organisation in _sides(event):
        REPORT.tell_line(store, organisation, subject, line)


@projection.on(SettlementReportDisputed)
def disputed(store: Store, event: SettlementReportDisputed) -> None:
    subject = f"The {event.by} disputes the settlement report of trade {event.trade}"
    body = f"Grounds: {event.grounds}"
    for organisation in _sides(event):
        REPORT.tell(store, organisation, subject, body, f"{REPORT.link}/{event.trade}")
    REPORT.tell_desk(store, Role.OPERATOR, subject, body)


@projection.on(CurtailmentTradeCompleted)
def completed(store: Store, event: CurtailmentTradeCompleted) -> None:
    subject, body = f"Trade {event.trade} is completed", f"{event.trade}: {_summary(event.report)}"
    if event.finding:
        body += f"\nThe operator has {event.how} the report: {event.finding}"
    topic = REPORT if event.finding else COMPLETION
    for organisation in _sides(event):
        topic.tell(store, organisation, subject, body, f"{REPORT.link}/{event.trade}")
