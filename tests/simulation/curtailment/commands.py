"""Weeks of curtailment trading. Constraints share a few hours, so that they compete."""

from datetime import time, timedelta

from msgspec.structs import replace

from gatebook.domain.curtailment.delivery import completion, execution, readings
from gatebook.domain.curtailment.delivery.fulfilment import INTERVALS, DispatchInstruction
from gatebook.domain.curtailment.opening import SetCurtailmentRules
from gatebook.domain.curtailment.resources import Relief
from gatebook.domain.curtailment.rules import CurtailmentRuleChanges, TradePricing
from gatebook.domain.curtailment.trading import lists, orders
from gatebook.domain.curtailment.trading.lists import ContractKind
from gatebook.domain.curtailment.trading.posting import PostLists
from gatebook.domain.curtailment.trading.verification import UpdateLookAheads
from gatebook.domain.quantities import HALF_HOUR, HOUR, MINUTE
from gatebook.domain.rulebook import Billing
from gatebook.domain.shared.cycles import SettleCycle
from gatebook.domain.shared.lifecycle import AdvanceClock
from gatebook.engine.founding import OPERATOR
from tests.simulation.curtailment import onboarding
from tests.simulation.curtailment.onboarding import FIRMS, HOST, REASON, RESOURCES, owner
from tests.simulation.dice import Dice

BUSY_HALF_HOURS = 6
"""They end the day, where a clock change moves them."""


class Commands:
    """A source that has nothing to aim at gives None."""

    def __init__(self, seed, look):
        self._random, self._look = Dice(f"curtailment {seed}"), look

    @property
    def _market(self):
        return self._look().curtailment

    def opening(self):
        changes = CurtailmentRuleChanges(
            billing=Billing(1, 2, 4, 24, 8), reading_days=2, report_days=1
        )
        yield OPERATOR, SetCurtailmentRules(changes)
        yield from onboarding.joining(self._random)

    def __iter__(self):
        random = self._random
        shares = {self._order: 40, self._instruct: 13, self._meter: 11, self._answer: 11}
        shares |= {self._wait: 8, self._standing: 7, self._update: 3, self._post: 2}
        shares |= {self._administer: 4}
        while True:
            (source,) = random.choices(list(shares), shares.values())
            if found := source():
                user, command = found
                yield (random.choice(FIRMS) if self._chance(0.02) else user), command

    def _chance(self, share):
        return self._random.random() < share

    def _window(self, day):
        ends_at, random = self._market.rules.span(day, day).ends_at, self._random
        first = random.randint(2, BUSY_HALF_HOURS)
        return ends_at - first * HALF_HOUR, ends_at - random.randrange(first // 2) * HALF_HOUR

    def _look_ahead(self, name, day):
        random = self._random
        window = lists.ConstraintWindow(*self._window(day), 500 * random.randint(4, 50))
        relief = Relief.MORE_EXPORT if self._chance(0.2) else Relief.LESS_EXPORT
        named = tuple(each for each in (*RESOURCES, "stranger") if self._chance(0.75))
        return lists.LookAhead(name, relief, (window,), named)

    def _post(self):
        """Some buyers have a second contract, and one has a service contract as well."""
        random, market = self._random, self._market
        day = market.today + timedelta(random.choice((1, 1, 1, 2)))
        buyers = [*RESOURCES[:4], "stranger", random.choice(RESOURCES)]
        random.shuffle(buyers)
        held = [
            (random.choice(RESOURCES), ContractKind.FLEXIBLE_SERVICE),
            *((each, ContractKind.CURTAILABLE) for each in buyers),
            *((each, ContractKind.NON_CURTAILABLE) for each in RESOURCES[3:]),
        ]
        if self._chance(0.05):
            held.reverse()
        contracts = tuple(
            lists.MeritContract(f"c{number}", *each, 1000 * random.randint(1, 5))
            for number, each in enumerate(held)
        )
        names = ("north", "east", "west")[: random.randint(1, 3)]
        return HOST, PostLists(day, contracts, tuple(self._look_ahead(n, day) for n in names))

    def _order(self):
        random, trading = self._random, self._market.trading
        if not trading.open_days:
            return self._post()
        day = random.choice(list(trading.days) if self._chance(0.05) else trading.open_days)
        name = random.choice(RESOURCES)
        earlier = random.choice(trading.days[day].placed.get(name) or ["CO-0"])
        if self._chance(0.06):
            return owner(name), orders.WithdrawCurtailmentOrder(earlier)
        replaces = earlier if self._chance(0.08) else None
        volume_kw = random.choice((1000, 1000, 2000, 3000, random.randrange(6000)))
        terms = name, *self._window(day), volume_kw
        if name.endswith("wind") != self._chance(0.05):
            prices = random.randint(3_00, 9_00), random.randint(50_00, 99_00)
            return owner(name), orders.SubmitCurtailmentBid(*terms, *prices, replaces)
        prices = random.randint(0, 6_00), random.randint(0, 70_00)
        baseline_kw = -1000 if self._chance(0.1) else 3000
        return owner(name), orders.SubmitCurtailmentOffer(*terms, *prices, baseline_kw, replaces)

    def _update(self):
        days = self._market.trading.days
        if not days:
            return None
        day = min(days)
        look_aheads = [
            self._look_ahead(each.constraint, day) if self._chance(0.4) else each
            for each in days[day].lists.look_aheads
            if self._chance(0.9)
        ]
        return HOST, UpdateLookAheads(day, tuple(look_aheads))

    def _trade(self, *, delivered):
        market = self._market
        trades = [e for e in market.trades.values() if not delivered or e.day < market.today]
        return self._random.choice(trades) if trades else None

    def _instruct(self):
        random = self._random
        if not (trade := self._trade(delivered=False)):
            return None
        name = f"I{random.randrange(12)}"
        if self._chance(0.08):
            return HOST, execution.ReportExecution(trade.day, withdrawn=(name,))
        starts_at = trade.half_hours[0].starts_at + random.randint(-5, 25) * MINUTE
        ends_at = None if self._chance(0.2) else starts_at + random.randint(0, 90) * MINUTE
        whom = trade.seller.resource, trade.seller.contract, trade.relief
        sent = DispatchInstruction(name, *whom, random.randrange(4000), starts_at, ends_at)
        return HOST, execution.ReportExecution(trade.day, (sent,))

    def _meter(self):
        """Around the baseline: some go the wrong way, some too far, and some are missing."""
        if not (trade := self._trade(delivered=True)):
            return None
        random, seller = self._random, trade.seller
        interval = INTERVALS[self._market.delivery.duty(trade.day, seller.resource).metering]
        first, last = trade.half_hours[0].starts_at, trade.half_hours[-1].starts_at
        sign, kept = -1 if trade.relief is Relief.LESS_EXPORT else 1, random.choice((0.8, 1, 1))
        taken = tuple(
            readings.PlantReading(at, trade.baseline_kw + sign * random.randint(-500, 3500))
            for at in range(first, last + HALF_HOUR, interval)
            if self._chance(kept)
        )
        return seller.organisation, readings.SubmitCurtailmentReadings(seller.resource, taken)

    def _answer(self):
        random, market = self._random, self._market
        if not market.delivery.reviews:
            return None
        name, review = random.choice(list(market.delivery.reviews.items()))
        trade, half_hour = market.trades[name], random.choice(review.report.half_hours)
        if self._chance(0.7 if review.disputed_by else 0.05):
            delivered_wh = random.randint(0, half_hour.instructed_wh + 1)
            found = (completion.VolumeFinding(half_hour.starts_at, delivered_wh),)
            return OPERATOR, completion.ResolveSettlementReport(name, REASON, found)
        user = random.choice((trade.buyer, trade.seller)).organisation
        if self._chance(0.25):
            return user, completion.DisputeSettlementReport(name, REASON)
        return user, completion.AcceptSettlementReport(name)

    def _wait(self):
        return OPERATOR, AdvanceClock(self._look().core.now + self._random.randrange(12 * HOUR))

    def _standing(self):
        return onboarding.repair(self._look()) or (
            onboarding.upset(self._random) if self._chance(0.6) else None
        )

    def _administer(self):
        random, today = self._random, self._market.today
        changes = CurtailmentRuleChanges(pricing=random.choice(list(TradePricing)))
        changes = replace(changes, deadline=time(random.randint(12, 20)))
        past = today - timedelta(random.randrange(8))
        return random.choice(
            [
                *[(HOST, execution.CloseExecutionReport(today - timedelta(1)))] * 3,
                (OPERATOR, SettleCycle("curtailment", past, indicative=self._chance(0.5))),
                (OPERATOR, SetCurtailmentRules(changes, today + timedelta(random.randrange(4)))),
            ]
        )
