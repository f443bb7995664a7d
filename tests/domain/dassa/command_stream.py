"""An endless, seeded stream of every kind of trading and delivery command, valid and invalid.

It is for a venue on a simulated clock with the preset. A delivery day takes about 700 commands.

    for user, command in CommandStream(seed, lambda: engine.state):
        engine.send(user, command)
"""

from datetime import date, timedelta
from itertools import count
from random import Random

from msgspec import structs

from gatebook.domain.book import Condition, Side
from gatebook.domain.dassa.auction import AbandonAuction, Abandonment
from gatebook.domain.dassa.bids import SubmitBids, WithdrawBids
from gatebook.domain.dassa.bilateral import ApproveTrade, DeclineTrade, ProposeTrade
from gatebook.domain.dassa.cancellations import CancelAll, CancelOrder, KeepAlive
from gatebook.domain.dassa.delivery.declarations import (
    Availability,
    DeclareAvailability,
    Notification,
    NotifyOutput,
)
from gatebook.domain.dassa.delivery.dispatches import Dispatch, RecordRecharge, WithdrawInstruction
from gatebook.domain.dassa.delivery.frequency_events import RecordFrequencyEvent, Response
from gatebook.domain.dassa.delivery.grid import Conditions, RecordConditions, SetLineLimit
from gatebook.domain.dassa.delivery.scalars import Scalar, SetScalar
from gatebook.domain.dassa.halts import HaltTrading, ResumeTrading
from gatebook.domain.dassa.lapses import SelfLapse
from gatebook.domain.dassa.lots import Bid, Requirement, Step
from gatebook.domain.dassa.opening import SetRules
from gatebook.domain.dassa.orders import AmendOrder, PlaceOrder, PlaceOrders, SellShortfall
from gatebook.domain.dassa.products import TradingLimits
from gatebook.domain.dassa.publication import DeclareScarcity
from gatebook.domain.dassa.qualifications import QualifyUnit, SetDistributionCap
from gatebook.domain.dassa.recalls import RecallTrade
from gatebook.domain.dassa.requirements import SetRequirements
from gatebook.domain.dassa.rules import Bundle, Matching, Member, Pricing, RuleChanges, Substitution
from gatebook.domain.dassa.state import Deal, Stage
from gatebook.domain.dassa.trading_limits import SetTradingLimits
from gatebook.domain.messages import Role
from gatebook.domain.parties import Technology
from gatebook.domain.quantities import HOUR, MINUTE
from gatebook.domain.shared.lifecycle import AdvanceClock
from gatebook.domain.shared.organisations import (
    RegisterOrganisation,
    ReinstateOrganisation,
    SuspendOrganisation,
)
from gatebook.domain.shared.units import DefineZone, RegisterUnit, ReinstateUnit, SuspendUnit
from gatebook.domain.shared.users import AddUser
from gatebook.engine.founding import OPERATOR
from tests.trading_day import owner_of

PLACES = ("cork", "derry", "galway", "sligo")
ZONES = ("IE", "NI", "West")
UNITS = tuple(f"{place}-{zone}" for place in PLACES for zone in ZONES)
TECHNOLOGIES = {"galway": Technology.CONVENTIONAL, "sligo": Technology.WIND}
"""The other places have storage. Wind has priority dispatch."""
CAPACITY_KW = 90_000
PERIODS = (31, 33)
SERVICES = ("FFR", "POR", "SOR")
BUNDLE = Bundle("FAST", (Member("FFR", "dynamic"), Member("POR")))
REASON = "As the seed has it."

_WRONG = {int: (0, -1, 7, 10**11), str: ("nonesuch",), date: (date(2001, 1, 1), date(2101, 1, 1))}


class CommandStream:
    """`look` gives the venue's state, which is read to aim each command and never changed.

    The same seed and the same states give the same commands.
    """

    def __init__(self, seed, look):
        self._random, self._look, self._numbers = Random(seed), look, count(1)
        self._pick = self._random.choice

    def __iter__(self):
        yield from ((OPERATOR, command) for command in self._founding())
        yield from (self._bids() for _ in UNITS)
        yield OPERATOR, AdvanceClock(self._look().dassa.days[self._bidding_day()].publication_at)
        weights = {
            self._order: 100,
            self._change_of_order: 30,
            self._bids: 14,
            self._wait: 12,
            self._proposal: 10,
            self._answer: 6,
            self._housekeeping: 8,
            self._intervention: 12,
            self._register_change: 5,
            self._auction_change: 5,
            self._declaration: 16,
            self._delivery: 14,
        }
        while True:
            user, command = self._random.choices(list(weights), list(weights.values()))[0]()
            if self._chance(0.02):
                user = self._pick((OPERATOR, *PLACES))
            spoilable = not isinstance(command, AdvanceClock | SetRules)
            yield user, self._spoiled(command) if spoilable and self._chance(0.08) else command

    def _founding(self):
        yield DefineZone("West")
        yield SetRules(RuleChanges(bundles=(BUNDLE,), pricing=Pricing.ZONAL))
        for place in PLACES:
            yield RegisterOrganisation(place, place.title())
            yield AddUser(place, place, Role.PARTICIPANT)
        for unit in UNITS:
            place, zone = unit.split("-")
            technology = TECHNOLOGIES.get(place, Technology.STORAGE)
            priority = technology is Technology.WIND
            yield RegisterUnit(unit, place, zone, technology, CAPACITY_KW, priority)
            for service in SERVICES:
                yield QualifyUnit(unit, service, 90_000, "dynamic" if service == "FFR" else "")
        yield self._requirements()

    def _spoiled(self, command):
        """The command with one field set to a value that the wire would let through."""
        fields = [(k, v) for k, v in structs.asdict(command).items() if type(v) in _WRONG]
        if not fields:
            return command
        name, value = self._pick(fields)
        return structs.replace(command, **{name: self._pick(_WRONG[type(value)])})

    def _bids(self):
        unit, bids = self._pick(UNITS), []
        for service in SERVICES:
            for period in PERIODS:
                price_cents, volume_kw = 100 * self._random.randint(1, 9), self._volume_kw()
                first = Step(price_cents, 2 * volume_kw, self._chance(0.9))
                steps = (first, Step(price_cents + 150, 4 * volume_kw))
                quality = self._pick(("static", "dynamic")) if service == "FFR" else ""
                cap_kw = self._volume_kw() if self._chance(0.1) else None
                if service == "SOR" and self._chance(0.1):
                    steps = (Step(price_cents, 0),)
                bids.append(Bid(service, period, steps, quality, cap_kw))
        return owner_of(unit), SubmitBids(self._bidding_day(), unit, tuple(bids))

    def _requirements(self):
        rows = [Requirement(BUNDLE.name, period, 20_000) for period in PERIODS]
        for period in PERIODS:
            for service in SERVICES:
                rows.append(Requirement(service, period, self._pick((90_000, 120_000, 400_000))))
                for zone in self._random.sample(ZONES, 2):
                    least_kw = 3 * self._volume_kw()
                    most_kw = self._pick((None, least_kw + 2 * self._volume_kw()))
                    quality = self._pick(("", "dynamic")) if service == "FFR" else ""
                    rows.append(Requirement(service, period, least_kw, zone, quality, most_kw))
        return SetRequirements(self._bidding_day(), tuple(rows))

    def _auction_change(self):
        day = self._bidding_day()
        changes = RuleChanges(
            pricing=self._pick(list(Pricing)),
            matching=Matching.BATCH if self._chance(0.15) else Matching.CONTINUOUS,
            substitution=Substitution.IDENTICAL if self._chance(0.2) else Substitution.IMPERFECT,
        )
        # Only every fifth day is called off, so that most are traded.
        doomed = day + timedelta(days=-day.toordinal() % 5)
        return OPERATOR, self._pick(
            [
                *[self._requirements()] * 3,
                SetRules(changes, day + timedelta(days=self._pick((-1, 0, 1)))),
                DeclareScarcity(day, self._pick((*SERVICES, "nonesuch")), PERIODS, REASON),
                AbandonAuction(doomed, self._pick(list(Abandonment)), REASON),
            ]
        )

    def _order(self):
        key, side = self._product(), self._pick(list(Side))
        day, period, service, quality = key
        unit = self._holder(key) if side is Side.SELL else self._pick(UNITS)
        condition = self._pick([*Condition, Condition.GTC, Condition.GTC])
        lifetime = self._random.randint(0, 12) * 30 * MINUTE
        expires_at = self._look().core.now + lifetime if condition is Condition.GTD else None
        terms = (service, side, self._price_cents(), self._volume_kw(), condition, expires_at)
        if self._chance(0.1):
            return owner_of(unit), PlaceOrders(self._id(), unit, day, PERIODS, *terms, quality)
        return owner_of(unit), PlaceOrder(self._id(), unit, day, period, *terms, quality)

    def _change_of_order(self):
        by_owner = self._look().dassa.orders
        resting = [(owner, order) for owner, orders in by_owner.items() for order in orders]
        owner, order = self._pick(resting or [(PLACES[0], "gone")])
        if owner not in PLACES or self._chance(0.05):
            return OPERATOR, CancelOrder(order, owner)
        if self._chance(0.2):
            return owner, CancelOrder(order)
        price_cents = self._pick((None, self._price_cents()))
        return owner, AmendOrder(order, price_cents, self._pick((None, self._volume_kw())))

    def _proposal(self):
        day, period, service, quality = key = self._product()
        units = (self._holder(key), self._pick(UNITS))
        periods, price_cents = self._pick(((period,), PERIODS)), self._pick((None, 150))
        deal = Deal(*units, day, periods, service, self._volume_kw(), quality, price_cents)
        return owner_of(self._pick(units)), ProposeTrade(deal)

    def _answer(self):
        waiting = [(name, p.counterparty) for name, p in self._look().dassa.proposals.items()]
        name, user = self._pick(waiting or [("P0", PLACES[0])])
        return user, self._pick((ApproveTrade, ApproveTrade, DeclineTrade))(name)

    def _housekeeping(self):
        day, period, service, quality = key = self._product()
        unit = self._holder(key)
        return owner_of(unit), self._pick(
            [
                *[SelfLapse(unit, day, period, service, self._volume_kw() // 2, quality)] * 3,
                WithdrawBids(self._bidding_day(), unit, self._pick(SERVICES), period),
                CancelAll(unit, day, period, service),
                KeepAlive(self._pick((-1, 0, 0, 3600))),
            ]
        )

    def _intervention(self):
        dassa = self._look().dassa
        day, period, service, quality = self._product()
        if dassa.halts and self._chance(0.5):
            return OPERATOR, ResumeTrading()
        limits = TradingLimits(*(self._pick((None, most)) for most in (2000, 9000, 8, 25_000)))
        sale = (self._id(), day, period, service, self._volume_kw(), Condition.GTC, None, quality)
        made = dassa.books.trades_made
        return OPERATOR, self._pick(
            [
                *[RecallTrade(f"T{made - self._random.randint(0, 5)}", REASON)] * 2,
                *[SellShortfall(*sale)] * 3,
                HaltTrading(REASON, day, self._pick((None, period)), service),
                ResumeTrading(day),
                SetTradingLimits(day, service, (period,), limits),
            ]
        )

    def _declaration(self):
        unit, (day, period, _, _) = self._pick(UNITS), self._product()
        span = self._pick(((period, period), PERIODS))
        rows = tuple(Availability(name, 9 * self._volume_kw(), *span) for name in SERVICES)
        return self._pick((OPERATOR, owner_of(unit))), self._pick(
            [
                NotifyOutput(unit, day, (Notification(self._output_kw(), *span),)),
                DeclareAvailability(unit, day, rows),
            ]
        )

    def _delivery(self):
        """Instructions and events fall in a traded period, or in the hours that lead up to it."""
        dassa, now = self._look().dassa, self._look().core.now
        day, period, service, _ = key = self._product()
        unit, service = self._holder(key), service if service in SERVICES else "SOR"
        starts_at = dassa.record(day).calendar.start_of(period)
        at = starts_at - self._pick((0, 0, 0, 3, 6)) * HOUR
        issued_at = self._pick((None, min(now, starts_at - 9 * HOUR)))
        order = Dispatch(unit, at, at + HOUR, self._output_kw(), issued_at, self._chance(0.3))
        event_at = now - now % (30 * MINUTE) - self._pick((0, 1)) * HOUR
        response = Response(unit, service, self._volume_kw(), self._volume_kw(), self._chance(0.5))
        place = self._pick(((unit, ""), ("", self._pick(ZONES))))
        return OPERATOR, self._pick(
            [
                *[order] * 4,
                *[RecordFrequencyEvent(event_at, event_at + 5 * MINUTE, (response,))] * 2,
                WithdrawInstruction(f"D{dassa.instructions_given - self._pick((0, 1))}", REASON),
                RecordRecharge(unit),
                SetScalar(unit, self._pick(list(Scalar)), self._random.randint(0, 10**6), day),
                SetLineLimit(day, self._pick((None, 4 * self._volume_kw())), *place),
                RecordConditions(day, (Conditions(period, period, self._price_cents()),)),
            ]
        )

    def _output_kw(self):
        return self._pick((0, 20_000, CAPACITY_KW - self._volume_kw(), CAPACITY_KW))

    def _register_change(self):
        parties, unit = self._look().core.parties, self._pick(UNITS)
        mending = [ReinstateUnit(name) for name in UNITS if parties.units[name].suspension]
        mending += [ReinstateOrganisation(p) for p in PLACES if parties.organisations[p].suspension]
        quality = self._pick(("static", "dynamic", "dynamic"))
        return OPERATOR, self._pick(
            mending
            or [
                QualifyUnit(unit, "FFR", self._pick((30_000, 90_000)), quality),
                QualifyUnit(unit, "POR", self._pick((0, 30_000, 90_000))),
                SetDistributionCap(unit, self._pick((None, 25_000)), self._pick(("", "POR"))),
                SetDistributionCap(unit),
                SuspendUnit(unit, REASON),
                SuspendOrganisation(owner_of(unit), REASON),
            ]
        )

    def _wait(self):
        """Often stops at the very instant when something falls due."""
        core = self._look().core
        to = core.now + self._random.randint(-1, 9) * 10 * MINUTE
        return OPERATOR, AdvanceClock(min(to, core.agenda.next_at) if self._chance(0.3) else to)

    def _bidding_day(self):
        days = self._look().dassa.days
        return next((day for day in days if days[day].stage is Stage.BIDDING), max(days))

    def _product(self):
        products = self._look().dassa.products
        busy = [key for key in products if products[key].open and products[key].positions]
        keys = busy if busy and self._chance(0.95) else list(products)
        return self._pick(keys or [(self._bidding_day(), PERIODS[0], "POR", "")])

    def _holder(self, key):
        product = self._look().dassa.products.get(key)
        positions = product.positions if product else {}
        return self._pick([unit for unit in positions if positions[unit].firm_kw] or UNITS)

    def _id(self):
        return f"order-{next(self._numbers)}"

    def _price_cents(self):
        return 50 * self._random.randint(-3, 3)

    def _volume_kw(self):
        return 500 * self._random.randint(1, 20)

    def _chance(self, probability):
        return self._random.random() < probability
