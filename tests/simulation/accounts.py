"""The checker's own account of statements, which every market issues."""

from collections import Counter, defaultdict
from fractions import Fraction
from math import prod

from gatebook.domain.shared.payments import PaymentRecorded
from gatebook.domain.shared.runs import DraftsDiscarded, LinesRecorded, StatementIssued
from tests.simulation.violations import require, require_same


class Accounts:
    def __init__(self):
        self._drafts = defaultdict(list)
        self._issued, self._paid_cents = {}, Counter()
        self.handlers = {
            LinesRecorded: self._lines_recorded,
            DraftsDiscarded: self._drafts_discarded,
            StatementIssued: self._statement_issued,
            PaymentRecorded: self._payment_recorded,
        }

    def _lines_recorded(self, event, entry):
        amounts = self._drafts[event.statement]
        require(event.statement not in self._issued, "an issued statement never changes")
        require(event.first_number == len(amounts) + 1, "lines are numbered without a gap")
        for line in event.lines:
            if line.amount_cents is not None:
                parts = [line.rate_ppm, *(factor.value_ppm for factor in line.factors)]
                exact = line.volume_kw * line.price_cents * prod(parts)
                per = prod(factor.per for factor in line.factors)
                cents = round(Fraction(exact, per * 1000 * 10 ** (6 * len(parts))))
                require(line.amount_cents == cents, "a line multiplies out", line)
            amounts.append(line.amount_cents or 0)

    def _drafts_discarded(self, event, entry):
        for statement in event.statements:
            del self._drafts[statement]

    def _statement_issued(self, event, entry):
        amounts = self._drafts.pop(event.statement)
        counted = (len(amounts), sum(amounts))
        rule = "a statement equals the sum of its lines"
        require((event.lines, event.total_cents) == counted, rule, event, counted)
        self._issued[event.statement] = counted

    def _payment_recorded(self, event, entry):
        self._paid_cents[event.statement] += event.amount_cents
        total, paid = self._issued[event.statement][1], self._paid_cents[event.statement]
        fits = min(0, total) <= paid <= max(0, total) and event.outstanding_cents == total - paid
        require(fits, "payments stay within their statement", total, paid)

    def end_of(self, entry):
        """Each event is checked in full as it comes."""

    def compare(self, state):
        live = state.core.ledger.statements
        found = {name: (s.lines, s.total_cents, s.paid_cents) for name, s in live.items()}
        expected = {name: self._summary(name) for name in live if name in self._issued}
        require_same(found, expected, "the engine's statements are those in the log")

    def compare_views(self, rows):
        shown = rows("statements", "statement lines total paid")
        found = {name: (lines, total * 100, paid * 100) for name, lines, total, paid in shown}
        expected = {name: self._summary(name) for name in self._issued}
        require_same(found, expected, "the views show every statement")
        summed = {}
        for name, amount in rows("statement_lines", "statement amount"):
            lines, cents = summed.get(name, (0, 0))
            summed[name] = (lines + 1, cents + 100 * (amount or 0))
        require_same(summed, self._issued, "the views show the lines of every statement")

    def _summary(self, name):
        return (*self._issued[name], self._paid_cents[name])
