"""The domain tests' stream of trading and delivery, with applications and settlement added."""

from datetime import timedelta

from gatebook.domain.book import Condition, Side
from gatebook.domain.dassa.applicants import (
    AccedeToCode,
    Apply,
    ProvideInformation,
    WithdrawApplication,
)
from gatebook.domain.dassa.approvals import (
    ApproveApplication,
    ConfirmComplete,
    RefuseApplication,
    RequestInformation,
)
from gatebook.domain.dassa.opening import SetRules
from gatebook.domain.dassa.orders import PlaceOrder
from gatebook.domain.dassa.registration import Capability, Declarations, Particulars
from gatebook.domain.dassa.rules import RuleChanges
from gatebook.domain.dassa.settlement.runs import SettleIndicatively, SettleMonth
from gatebook.domain.parties import Technology
from gatebook.domain.shared.lifecycle import AdvanceClock
from gatebook.engine.founding import OPERATOR
from tests.domain.dassa.command_stream import PLACES, REASON, SERVICES, UNITS, ZONES, CommandStream
from tests.simulation.dice import Dice
from tests.trading_day import owner_of

SHORT_DEADLINES = RuleChanges(
    completeness_days=1,
    information_days=1,
    final_after_days=0,
    resettle_after_hours=20,
    payment_days=1,
    dispute_days=2,
    corrections_close_days=40,
)
"""So that a seed of a few days meets them."""

_CONDITIONS = (*[Condition.GTC] * 6, Condition.IOC, Condition.FOK)


class Commands(CommandStream):
    """Some seeds hurry through a week. Most linger over a day or two, and build deeper books."""

    def __init__(self, seed, look):
        super().__init__(seed, look)
        self._random = Dice(seed)
        self._pick, self._pace = self._random.choice, 1
        self._busiest = None
        self._stream = super().__iter__()

    def opening(self):
        """Up to the first auction's publication."""
        yield OPERATOR, SetRules(SHORT_DEADLINES)
        for user, command in self._stream:
            yield user, command
            if isinstance(command, AdvanceClock):
                break
        self._pace = self._pick((1, 0.5, 0.2, 0.2, 0.1, 0.1))

    def __iter__(self):
        for sent in self._stream:
            yield sent
            if self._chance(0.012):
                yield self._application() if self._chance(0.9) else self._settlement()

    def _wait(self):
        return super()._wait() if self._chance(self._pace) else self._order()

    def _bids(self):
        return super()._bids() if self._chance(self._pace) else self._change_of_order()

    def _order(self):
        """Most orders are small and crowd into one book, so that queues form and zones fill."""
        products = self._look().dassa.products
        product = products.get(self._busiest)
        if product is None or not product.open or self._chance(0.01):
            self._busiest = self._product()
            product = products.get(self._busiest)
        if product is None or not product.open:
            return self._pick((super()._wait, super()._bids, super()._order))()
        if self._chance(0.3):
            return super()._order()
        day, period, service, quality = self._busiest
        side = self._pick((Side.BUY, Side.SELL))
        unit = self._holder(self._busiest) if side is Side.SELL else self._pick(UNITS)
        volume_kw = 250 * self._random.randint(1, 12)
        terms = (side, self._price_cents(), volume_kw, self._pick(_CONDITIONS), None, quality)
        return owner_of(unit), PlaceOrder(self._id(), unit, day, period, service, *terms)

    def _settlement(self):
        day = min(self._look().dassa.days) - timedelta(self._pick((0, 1, 1, 2)))
        return OPERATOR, self._pick((SettleIndicatively, SettleMonth))(day)

    def _application(self):
        waiting = [(a.id, a.organisation) for a in self._look().dassa.applications.values()]
        name, applicant = self._pick(waiting or [("A0", PLACES[0])])
        place = self._pick(PLACES)
        particulars = Particulars(
            f"{place}-new{self._random.randrange(4)}",
            self._pick(ZONES),
            Technology.STORAGE,
            50_000,
            (Capability(self._pick(SERVICES), self._volume_kw()),),
            Declarations(True, True, True, self._chance(0.9)),
        )
        return self._pick(
            [
                *[(place, Apply(particulars))] * 2,
                *[(OPERATOR, ConfirmComplete(name))] * 2,
                *[(OPERATOR, ApproveApplication(name, "Passed"))] * 2,
                (applicant, AccedeToCode("1")),
                (applicant, ProvideInformation(name, REASON)),
                (OPERATOR, RequestInformation(name, REASON)),
                self._pick(
                    [
                        (applicant, WithdrawApplication(name)),
                        (OPERATOR, RefuseApplication(name, REASON)),
                    ]
                ),
            ]
        )
