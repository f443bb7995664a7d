"""A report is accepted, or disputed and resolved. Its trade is then completed, and is billed."""

from datetime import date
from enum import StrEnum, auto

from msgspec.structs import replace

from gatebook.domain.curtailment.delivery.duties import DeliveryEnded, open_month, standing
from gatebook.domain.curtailment.delivery.payments import SettlementReport
from gatebook.domain.curtailment.delivery.reports import EndReportReview, ReportEvent, about
from gatebook.domain.curtailment.delivery.state import Review
from gatebook.domain.curtailment.messages import MARKET, CurtailmentCommand, ParticipantCommand
from gatebook.domain.curtailment.state import Curtailment
from gatebook.domain.curtailment.trades import CurtailmentTrade
from gatebook.domain.handlers import Handlers
from gatebook.domain.messages import Event, Events, Role, Value
from gatebook.domain.names import Label, Prose, Slug
from gatebook.domain.parties import User
from gatebook.domain.quantities import KWH, TIME, Instant, Wh
from gatebook.domain.refusals import Ground
from gatebook.domain.shared.cycles import cycles_over, resettle
from gatebook.domain.stages import OUT_OF_STAGE, UNKNOWN

handlers = Handlers[Curtailment]()

ALREADY_ANSWERED = Ground("report_answered", "You have already {answer} the report of {trade}.")
BAD_FINDING = Ground("bad_volume_finding", "The half hour from {at} {problem}.")


class ReportParty(StrEnum):
    BUYER = auto()
    SELLER = auto()
    OPERATOR = auto()


class Completion(StrEnum):
    AGREED = auto()
    UNCONTESTED = auto()
    CONFIRMED = auto()
    AMENDED = auto()


def _under_review(
    market: Curtailment, name: str, sender: User
) -> tuple[CurtailmentTrade, Review, ReportParty]:
    """Also gives the side that the sender is on. Another's report is as if there were none."""
    if review := market.delivery.reviews.get(name):
        trade = market.trades[name]
        if sender.role is Role.OPERATOR:
            return trade, review, ReportParty.OPERATOR
        for party, side in ((ReportParty.BUYER, trade.buyer), (ReportParty.SELLER, trade.seller)):
            if side.organisation == sender.organisation:
                return trade, review, party
    raise UNKNOWN(kind="open settlement report of trade", name=name)


class AcceptSettlementReport(ParticipantCommand, frozen=True):
    """Accepts the report of one's own trade. When both sides have, the trade is completed."""

    trade: Label


class SettlementReportAccepted(ReportEvent, frozen=True):
    """One side agrees with the report as it stands."""

    by: ReportParty


@handlers.decides(AcceptSettlementReport)
def accept(market: Curtailment, command: AcceptSettlementReport, sender: User) -> Events:
    trade, review, party = _under_review(market, command.trade, sender)
    if review.disputed_by:
        raise OUT_OF_STAGE(what=f"The report of {trade.id}", stage="disputed", needed="undisputed")
    if party in review.accepted_by:
        raise ALREADY_ANSWERED(answer="accepted", trade=trade.id)
    yield SettlementReportAccepted(*about(trade), party)
    if len(review.accepted_by) == 2:
        yield from _complete(market, trade, review.report, Completion.AGREED)


@handlers.applies(SettlementReportAccepted)
def accepted(market: Curtailment, event: SettlementReportAccepted) -> None:
    market.delivery.reviews[event.trade].accepted_by.append(event.by.value)


@handlers.decides(EndReportReview)
def end_review(market: Curtailment, command: EndReportReview, sender: User) -> Events:
    report = market.delivery.reviews[command.trade].report
    yield from _complete(market, market.trades[command.trade], report, Completion.UNCONTESTED)


class DisputeSettlementReport(CurtailmentCommand, frozen=True):
    """Holds a report back until the operator resolves it. Both sides see the grounds."""

    roles = (Role.PARTICIPANT, Role.OPERATOR)
    trade: Label
    grounds: Prose


class SettlementReportDisputed(ReportEvent, frozen=True):
    """The report will not be accepted by the passing of time."""

    by: ReportParty
    grounds: Prose


@handlers.decides(DisputeSettlementReport)
def dispute(market: Curtailment, command: DisputeSettlementReport, sender: User) -> Events:
    trade, review, party = _under_review(market, command.trade, sender)
    for answer, given in (("accepted", review.accepted_by), ("disputed", review.disputed_by)):
        if party in given:
            raise ALREADY_ANSWERED(answer=answer, trade=trade.id)
    yield SettlementReportDisputed(*about(trade), party, command.grounds)


@handlers.applies(SettlementReportDisputed)
def disputed(market: Curtailment, event: SettlementReportDisputed) -> None:
    market.delivery.reviews[event.trade].disputed_by.append(event.by.value)
    market.core.agenda.cancel(EndReportReview(event.trade))


class VolumeFinding(Value, frozen=True):
    """What was delivered in a half hour and, if that too was wrong, what was instructed."""

    starts_at: Instant
    delivered_wh: Wh
    instructed_wh: Wh | None = None


class ResolveSettlementReport(CurtailmentCommand, frozen=True):
    """Ends a dispute, and completes the trade. Half hours that are left out are confirmed."""

    trade: Label
    finding: Prose
    half_hours: tuple[VolumeFinding, ...] = ()


@handlers.decides(ResolveSettlementReport)
def resolve(market: Curtailment, command: ResolveSettlementReport, sender: User) -> Events:
    trade, review, _ = _under_review(market, command.trade, sender)
    if not review.disputed_by:
        raise OUT_OF_STAGE(what=f"The report of {trade.id}", stage="undisputed", needed="disputed")
    report = _amended(review.report, command.half_hours)
    how = Completion.CONFIRMED if report == review.report else Completion.AMENDED
    yield from _complete(market, trade, report, how, command.finding)


def _amended(report: SettlementReport, findings: tuple[VolumeFinding, ...]) -> SettlementReport:
    half_hours, seen = {each.starts_at: each for each in report.half_hours}, set[int]()
    for each in findings:
        at, was = TIME.text(each.starts_at), half_hours.get(each.starts_at)
        if was is None or each.starts_at in seen:
            raise BAD_FINDING(at=at, problem="is given twice" if was else "was not traded")
        seen.add(each.starts_at)
        instructed_wh = was.instructed_wh if each.instructed_wh is None else each.instructed_wh
        for what, wh, most_wh in (
            ("instructed", instructed_wh, was.traded_wh),
            ("delivered", each.delivered_wh, instructed_wh),
        ):
            if not 0 <= wh <= most_wh:
                problem = f"can have from 0 to {KWH.text(most_wh)} kWh {what}"
                raise BAD_FINDING(at=at, problem=problem)
        half_hours[each.starts_at] = replace(
            was, instructed_wh=instructed_wh, delivered_wh=each.delivered_wh
        )
    return replace(report, half_hours=tuple(half_hours.values()))


class CurtailmentTradeCompleted(ReportEvent, frozen=True):
    """The trade is billed on this report, and leaves the engine's memory. The host is told too."""

    constraint: Label
    report: SettlementReport
    how: Completion
    finding: Prose | None
    billed_on: date
    host: Slug

    def disclosures(self) -> tuple[tuple[str, Event], ...]:
        return *ReportEvent.disclosures(self), (self.host, replace(self, finding=None))


def _complete(
    market: Curtailment,
    trade: CurtailmentTrade,
    report: SettlementReport,
    how: Completion,
    finding: str | None = None,
) -> Events:
    """A dispute can outlast its month's billing cycle. The trade is then billed in this month."""
    core, day = market.core, trade.day
    billed_on = day if any(cycles_over(core, MARKET, day, day)) else market.today
    yield from open_month(market, billed_on)
    yield CurtailmentTradeCompleted(
        *about(trade), trade.constraint, report, how, finding, billed_on, market.host
    )
    yield from resettle(core, MARKET, billed_on, billed_on)
    if not standing(market, market.delivery.days[day].duties[trade.seller.resource]):
        yield DeliveryEnded(day, trade.seller.resource)


@handlers.applies(CurtailmentTradeCompleted)
def completed(market: Curtailment, event: CurtailmentTradeCompleted) -> None:
    duty = market.delivery.days[event.day].duties[event.seller.resource]
    duty.completed.append(market.trades.pop(event.trade))
    del market.delivery.reviews[event.trade]
    market.core.agenda.cancel(EndReportReview(event.trade))
