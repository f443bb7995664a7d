"""The driver's words for delivery and settlement."""

from datetime import date
from decimal import Decimal

from gatebook.domain.curtailment.delivery.completion import (
    AcceptSettlementReport,
    DisputeSettlementReport,
    ResolveSettlementReport,
    VolumeFinding,
)
from gatebook.domain.curtailment.delivery.execution import CloseExecutionReport, ReportExecution
from gatebook.domain.curtailment.delivery.fulfilment import INTERVALS, DispatchInstruction
from gatebook.domain.curtailment.delivery.readings import PlantReading, SubmitCurtailmentReadings
from gatebook.domain.quantities import KWH, MW

HOST = "dno"


class Delivering:
    """Each takes a trade as `market.trades` holds it. Times are on its day, such as "12:30"."""

    def on(self, trade, clock):
        return self.local(f"{trade.day} {clock}")

    def signal(self, trade, starts, ends, mw, name="I1"):
        what = trade.seller.resource, trade.seller.contract, trade.relief, MW.parse(str(mw))
        times = self.on(trade, starts), ends and self.on(trade, ends)
        return DispatchInstruction(name, *what, *times)

    def instruct(self, trade, starts, ends, mw, name="I1"):
        signal = self.signal(trade, starts, ends, mw, name)
        return self.promptly(ReportExecution(trade.day, (signal,)), HOST)

    def close_execution(self, day):
        return self.promptly(CloseExecutionReport(date.fromisoformat(str(day))), HOST)

    def meter(self, trade, starts, ends, mw):
        """A steady net export, in the resource's own intervals."""
        seller = trade.seller
        interval = INTERVALS[self.market.resources[seller.resource].metering]
        times = range(self.on(trade, starts), self.on(trade, ends), interval)
        readings = tuple(PlantReading(at, MW.parse(Decimal(str(mw)))) for at in times)
        command = SubmitCurtailmentReadings(seller.resource, readings)
        return self.promptly(command, seller.organisation)

    def report(self, trade):
        """The one under review, if any."""
        review = self.market.delivery.reviews.get(trade.id)
        return review and review.report

    def accept_report(self, trade, *by):
        """By default both sides do."""
        for each in by or (trade.buyer.organisation, trade.seller.organisation):
            self.send(AcceptSettlementReport(trade.id), each)

    def dispute_report(self, trade, by, grounds="The meter was at fault."):
        return self.send(DisputeSettlementReport(trade.id, grounds), by)

    def resolve_report(self, trade, delivered_kwh=(), finding="The check meter was read."):
        """Takes the kWh of the half hours that change, by their starts."""
        changes = dict(delivered_kwh).items()
        findings = tuple(VolumeFinding(self.on(trade, at), KWH.parse(kwh)) for at, kwh in changes)
        return self.send(ResolveSettlementReport(trade.id, finding, findings))

    def promptly(self, command, by):
        """Also does the measuring that the command puts on the agenda."""
        entry = self.send(command, by)
        self.engine.sequencer.tick()
        return entry
