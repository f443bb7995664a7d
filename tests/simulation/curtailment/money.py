"""The checker's own account of delivery, and of what each organisation is owed for it."""

from collections import Counter, defaultdict
from fractions import Fraction

from gatebook.domain.curtailment.delivery.completion import CurtailmentTradeCompleted
from gatebook.domain.curtailment.delivery.readings import PlantReadingsTaken
from gatebook.domain.curtailment.delivery.reports import (
    SettlementReportIssued,
    SettlementReportWithdrawn,
)
from gatebook.domain.shared.cycles import CycleClosed
from gatebook.domain.shared.runs import RunFinished, RunStarted, StatementIssued
from tests.simulation.violations import require, require_same

MINUTE = 60 * 10**6


class Money:
    """`trades` is the checker's table of those that stand. Completion takes a trade out of it."""

    def __init__(self, trades):
        self._trades, self.reports, self.completed = trades, {}, {}
        self._export_kw, self._measured = defaultdict(dict), defaultdict(dict)
        self._touched, self._known = [], {}
        self._paid_cents, self._run_cents = defaultdict(Counter), Counter()
        self.handlers = {
            PlantReadingsTaken: self._read,
            SettlementReportIssued: self._issued,
            SettlementReportWithdrawn: self._withdrawn,
            CurtailmentTradeCompleted: self._completed,
            RunStarted: lambda e, _: self._known.update({e.run.id: len(self.completed)}),
            StatementIssued: self._statement_issued,
            RunFinished: self._run_finished,
            CycleClosed: self._cycle_closed,
        }

    def _read(self, event, entry):
        minutes = range(30 if event.metering == "HH" else 1)
        self._export_kw[event.day, event.resource] |= {
            each.starts_at + minute * MINUTE: each.export_kw
            for each in event.readings
            for minute in minutes
        }

    def _issued(self, event, entry):
        trade, key = self._trades[event.trade], (event.day, event.seller.resource)
        _check_report(trade, event.report)
        self.reports[trade.id], self._measured[key][trade.id] = event.report, (trade, event.report)
        self._touched.append(key)

    def _withdrawn(self, event, entry):
        del self.reports[event.trade], self._measured[event.day, event.seller.resource][event.trade]

    def end_of(self, entry):
        """A resource's reports come in one entry. Each may be rounded up by a watt-hour."""
        for key in dict.fromkeys(self._touched):
            delivered_wh = Counter()
            for trade, report in self._measured[key].values():
                sign = -1 if trade.relief == "less_export" else 1
                for each in report.half_hours:
                    delivered_wh[each.starts_at, sign, trade.baseline_kw] += each.delivered_wh - 1
            for (at, sign, baseline_kw), wh in delivered_wh.items():
                read = (self._export_kw[key].get(at + n * MINUTE, baseline_kw) for n in range(30))
                metered_wh = sum(max(0, sign * (kw - baseline_kw)) for kw in read) * 1000 / 60
                require(wh <= metered_wh, "metered energy is paid for once", key, at, wh)
        self._touched = []

    def _completed(self, event, entry):
        _check_report(self._trades.pop(event.trade), event.report)
        same = self.reports.pop(event.trade) == event.report
        require(same != (event.how == "amended"), "only the operator changes a report", event)
        self.completed[event.trade] = event

    def _due_cents(self, first_day, last_day=None, known=None):
        due = Counter()
        for each in list(self.completed.values())[:known]:
            day = each.billed_on
            if day.replace(day=1) == first_day and day <= (last_day or day):
                due[each.seller.organisation] += worth_cents(each.report)
                due[each.buyer.organisation] -= worth_cents(each.report)
        return due

    def _statement_issued(self, event, entry):
        paid = Counter() if event.kind == "indicative" else self._paid_cents[event.first_day]
        paid[event.organisation] += event.total_cents
        self._run_cents[event.run] += event.total_cents
        due = self._due_cents(event.first_day, event.last_day, self._known[event.run])
        rule = "statements equal completed trades"
        require(paid[event.organisation] == due[event.organisation], rule, event, due)

    def _run_finished(self, event, entry):
        require(not self._run_cents[event.run], "buyers pay what sellers receive", event)

    def _cycle_closed(self, event, entry):
        paid, due = self._paid_cents[event.first_day], self._due_cents(event.first_day)
        paid, due = ({who: cents for who, cents in e.items() if cents} for e in (paid, due))
        require_same(paid, due, "every completed trade is billed")


def _check_report(trade, report):
    found = [(each.starts_at, each.volume_kw) for each in report.half_hours]
    traded = [(each.starts_at, each.volume_kw) for each in trade.half_hours]
    require(found == traded, "a report is for the half hours that stand", trade, report)
    for each in report.half_hours:
        within = 0 <= each.delivered_wh <= each.instructed_wh <= each.volume_kw * 500
        require(within, "over-delivery earns nothing", trade, each)


def worth_cents(report):
    available_wh = sum(
        round(500 * each.volume_kw * Fraction(each.delivered_wh, each.instructed_wh))
        if each.instructed_wh
        else 500 * each.volume_kw
        for each in report.half_hours
    )
    delivered_wh = sum(each.delivered_wh for each in report.half_hours)
    return round(Fraction(available_wh * report.availability_price_cents, 10**6)) + round(
        Fraction(delivered_wh * report.utilisation_price_cents, 10**6)
    )
