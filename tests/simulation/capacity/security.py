"""The checker's own account of the security behind projects, and of what is drawn from it."""

from collections import Counter
from fractions import Fraction

from gatebook.domain.capacity.projects.security import SecurityRecorded
from gatebook.domain.capacity.projects.termination import ProjectTerminated
from gatebook.domain.shared.payments import PaymentRecorded
from tests.simulation.violations import require, require_same


class Security:
    def __init__(self, statements):
        self._statements, self._charges = statements, {}
        self._held_cents, self._drawn_cents = Counter(), Counter()
        self.handlers = {
            ProjectTerminated: lambda e, _: self._charges.update({e.project: e.charge}),
            SecurityRecorded: self._recorded,
        }

    def _recorded(self, event, entry):
        self._held_cents[event.project] += event.amount_cents
        adds_up = 0 <= self._held_cents[event.project] == event.held_cents
        require(adds_up, "security is what was posted, less what has left", event)
        if event.form is None:
            self._drawn(event, entry)

    def _drawn(self, event, entry):
        (payment,) = (each for each in entry.events if type(each) is PaymentRecorded)
        statement, charge = self._statements[payment.statement], self._charges[event.project]
        pays = (
            payment.amount_cents == event.amount_cents < 0
            and (statement.organisation, statement.currency)
            == (event.organisation, charge.account.currency)
            and statement.first_day <= charge.day <= statement.last_day
            and statement.due_at <= entry.at
        )
        require(pays, "a drawing pays the overdue statement of its charge", event, statement)
        self._drawn_cents[event.project] -= event.amount_cents
        charge_cents = round(
            Fraction(charge.volume_kw * charge.price_cents * charge.rate_ppm, 10**9)
        )
        within = self._drawn_cents[event.project] <= charge_cents
        require(within, "no more is drawn than was charged", event, charge)

    def compare(self, capacity):
        found = {name: each.security_cents for name, each in capacity.projects.items()}
        expected = {name: self._held_cents[name] for name in found}
        require_same(found, expected, "the engine's security is that in the log")

    def compare_views(self, rows):
        found = {
            name: 100 * held for name, held in rows("capacity_security", "project held") if held
        }
        require_same(found, dict(+self._held_cents), "the views show each project's security")
