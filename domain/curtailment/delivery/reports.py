"""Each trade's settlement report is issued to both sides, once its delivery can be measured."""

from datetime import date

from gatebook.domain.curtailment.delivery.duties import DeliveryEnded, MeasureDelivery, standing
from gatebook.domain.curtailment.delivery.fulfilment import measure
from gatebook.domain.curtailment.delivery.payments import SettlementReport
from gatebook.domain.curtailment.delivery.state import Review
from gatebook.domain.curtailment.messages import CurtailmentEvent, DueCommand
from gatebook.domain.curtailment.state import Curtailment
from gatebook.domain.curtailment.trades import CurtailmentTrade, TradeSide
from gatebook.domain.handlers import Handlers
from gatebook.domain.messages import Event, Events
from gatebook.domain.names import Label
from gatebook.domain.parties import User
from gatebook.domain.quantities import Instant
from gatebook.domain.working_days import deadline

handlers = Handlers[Curtailment]()


class ReportEvent(CurtailmentEvent, frozen=True):
    """Both sides are told."""

    trade: Label
    day: date
    buyer: TradeSide
    seller: TradeSide

    def disclosures(self) -> tuple[tuple[str, Event], ...]:
        return self.told_to(self.buyer.organisation, self.seller.organisation)


def about(trade: CurtailmentTrade) -> tuple[str, date, TradeSide, TradeSide]:
    return trade.id, trade.day, trade.buyer, trade.seller


class SettlementReportIssued(ReportEvent, frozen=True):
    """It replaces any earlier report of the trade. A disputed one has no time of acceptance."""

    constraint: Label
    report: SettlementReport
    accepts_at: Instant | None


class SettlementReportWithdrawn(ReportEvent, frozen=True):
    """The host has corrected its instructions, and the new report must wait for data."""


class EndReportReview(DueCommand, frozen=True):
    """Accepts a report that nobody has disputed in time."""

    trade: Label


@handlers.decides(MeasureDelivery)
def measure_delivery(market: Curtailment, command: MeasureDelivery, sender: User) -> Events:
    held, reviews = market.delivery.days[command.day], market.delivery.reviews
    duty, now = held.duties[command.resource], market.core.now
    if not (trades := standing(market, duty)):
        yield DeliveryEnded(command.day, command.resource)
        return
    is_late = now >= duty.readings_due_at
    if not (is_late or held.closed or any(trade.id in reviews for trade in trades)):
        return
    # Completed trades keep their share of the meter, so that it is not given to the others.
    sharing = sorted([*duty.completed, *trades], key=lambda each: duty.trades.index(each.id))
    measured = measure(sharing, duty.instructions.values(), duty.export_watts, duty.metering)
    waits = not is_late and any(
        each.missing_minutes for trade in trades for each in measured[trade.id]
    )
    rules = market.rulebook.on(command.day)
    accepts_at = deadline(now, rules.report_days, rules)
    for trade in trades:
        prices = trade.availability_price_cents, trade.utilisation_price_cents
        report = SettlementReport(tuple(measured[trade.id]), *prices)
        review, disputed = reviews.get(trade.id), market.delivery.disputed(trade.id)
        if review and review.report == report:
            continue
        if disputed or not waits:
            at = None if disputed else accepts_at
            yield SettlementReportIssued(*about(trade), trade.constraint, report, at)
        elif review:
            yield SettlementReportWithdrawn(*about(trade))


@handlers.applies(SettlementReportIssued)
def report_issued(market: Curtailment, event: SettlementReportIssued) -> None:
    review = market.delivery.reviews.setdefault(event.trade, Review(event.report))
    review.report, review.accepted_by = event.report, []
    if event.accepts_at:
        market.core.agenda.schedule(event.accepts_at, EndReportReview(event.trade))


@handlers.applies(SettlementReportWithdrawn)
def report_withdrawn(market: Curtailment, event: SettlementReportWithdrawn) -> None:
    del market.delivery.reviews[event.trade]
    market.core.agenda.cancel(EndReportReview(event.trade))
