"""A made-up market that bills by the week, in pounds per MWh, for each of two scopes.

It has none of a real market's rules, views or causes, so it shows what the shared parts do alone.
"""

from datetime import date

from gatebook.domain.calendar import days_from
from gatebook.domain.capacity import months
from gatebook.domain.capacity.settlement import data
from gatebook.domain.messages import Role
from gatebook.domain.parties import Currency
from gatebook.domain.quantities import ONE
from gatebook.domain.rulebook import Billing, MarketRules
from gatebook.domain.shared import cycles
from gatebook.domain.shared.runs import FinishRun, RecordLines
from gatebook.domain.statements import WHOLE_DAY, Account, Factor, Line, amount_of
from gatebook.engine.jobs.table import Work
from gatebook.engine.work import WORK
from gatebook.projections.wording import WORDINGS, Wording
from tests.capacity_year import CapacityYear

MARKET, SCOPES = "weekly", ("east", "west")
FIRST, LAST = date(2017, 8, 1), date(2017, 8, 7)
BILLING = Billing(final_after_days=5, dispute_days=2, corrections_close_days=30)


class BilledVenue(CapacityYear):
    """It borrows two of the capacity market's commands: one opens its week, one brings data."""

    def __init__(self, path, patch, billing=BILLING):
        self.billing = MarketRules("Europe/Dublin", ("IE",), billing)
        patch.setattr(months, "open_month", self._open)
        patch.setattr(data, "resettle", self._resettle)
        patch.setattr(data, "_check_periods", lambda *_: None)
        patch.setitem(WORK, MARKET, Work({}, lambda state, run: None, _settle))
        patch.setitem(WORDINGS, MARKET, Wording("Weekly flexibility", "MWh", {}, Currency.GBP))
        super().__init__(path, "2017-07-31 09:00")
        self.party("derry")
        self.party("settlement", Role.SETTLEMENT)
        self.at("2017-08-01 09:00")

    def _open(self, capacity):
        for scope in SCOPES if capacity.today == FIRST else ():
            ends_at = self.local("2017-08-08 00:00")
            yield cycles.opening(MARKET, scope, (FIRST, LAST), 1, ends_at, self.billing)

    def _resettle(self, core, market, first, last):
        return cycles.resettle(core, MARKET, first, first, "east")

    def correct(self, day=FIRST):
        self.send(data.RecordReferencePrices(day, (data.ReferencePrice(1, 100),)))

    def settle(self, scope="east", day=FIRST, indicative=False):
        return self.send(cycles.SettleCycle(MARKET, day, scope, indicative), by="settlement")


def _settle(run, brief, read_log):
    """Each day pays 2 MW at 150.00 for a third of an hour. A resettlement finds no difference."""
    days = [] if run.earlier else list(days_from(run.first_day, run.last_day))
    terms = (2000, 15_000, (Factor("hours", ONE, 3),), ONE)
    for part, day in enumerate(days):
        what = (day, WHOLE_DAY, "heat-pumps", "turn-down", "", "utilisation", "delivered")
        line = Line(*what, *terms, amount_of(*terms))
        yield RecordLines(run.id, part, Account("derry", Currency.GBP), (line,))
    yield FinishRun(run.id, len(days))
