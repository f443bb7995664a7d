"""Weeks of STAR. The auctions are small, since each losing offer costs a solve."""

from datetime import timedelta

from gatebook.domain.messages import Role
from gatebook.domain.parties import Technology
from gatebook.domain.quantities import DAY, HOUR, ONE
from gatebook.domain.rulebook import Billing
from gatebook.domain.shared import organisations, units
from gatebook.domain.shared.cycles import SettleCycle
from gatebook.domain.shared.lifecycle import AdvanceClock
from gatebook.domain.shared.users import AddUser
from gatebook.domain.star import amendments, timetable
from gatebook.domain.star.chat import SendChatMessage
from gatebook.domain.star.contracts import SetSupplierContract
from gatebook.domain.star.offers import OfferLine, OfferPart
from gatebook.domain.star.opening import SetStarRules
from gatebook.domain.star.products import (
    FCR_TYPES,
    DeliveryType,
    Demand,
    FcrWeight,
    Need,
    Reserve,
    Tariff,
)
from gatebook.domain.star.reviews import ReviewOffers
from gatebook.domain.star.rules import StarRuleChanges
from gatebook.domain.star.state import SupplierContract
from gatebook.domain.star.submissions import CheckOffers, SaveOffers
from gatebook.engine.founding import OPERATOR
from tests.simulation.dice import Dice
from tests.star_week import EVERYTHING

SUPPLIERS = ("ghent", "liege", "namur")
REASON = "As the seed has it."
NEEDS = {"fcr_r2": (Need.FCR, Need.R2), "r3": (Need.R3, Need.R3_STANDARD)}
SHAPES = {
    "fcr_r2": (*FCR_TYPES, "FCR_200", "R2_UP R2_DOWN", "R2_UP R2_DOWN", "FCR_200 R2_UP R2_DOWN"),
    "r3": ("R3_STANDARD", "R3_FLEX", "R3_STANDARD R3_FLEX"),
}


class Commands:
    def __init__(self, seed, look):
        self._random, self._look = Dice(f"star {seed}"), look

    def opening(self):
        demand = self._demand("fcr_r2") + self._demand("r3")
        changes = StarRuleChanges(billing=Billing(1, 2, 4, 24, 12), demand=demand)
        yield OPERATOR, SetStarRules(changes)
        yield OPERATOR, units.DefineZone("BE")
        for name in SUPPLIERS:
            yield OPERATOR, organisations.RegisterOrganisation(name, name.title())
            yield OPERATOR, AddUser(name, name, Role.PARTICIPANT)
            yield OPERATOR, SetSupplierContract(name, EVERYTHING)
        for name, auction in list(self._look().star.auctions.items()):
            yield OPERATOR, amendments.SetStarDemand(name, self._demand(auction.terms.segment))

    def __iter__(self):
        random = self._random
        shares = {self._offer: 50, self._talk: 18, self._amend: 10, self._wait: 9}
        shares |= {self._steer: 7, self._standing: 6, self._settle: 2}
        while True:
            (source,) = random.choices(list(shares), shares.values())
            user, command = source(self._auction(), random.choice(SUPPLIERS))
            yield (random.choice(SUPPLIERS) if self._chance(0.02) else user), command

    def _chance(self, share):
        return self._random.random() < share

    def _auction(self):
        """Mostly the one whose gate comes next, or is just past."""
        known = sorted(self._look().star.auctions.values(), key=lambda each: each.terms.gate_at)
        live = [each for each in known if each.stage not in ("ended", "cancelled")]
        return live[0] if live and self._chance(0.7) else self._random.choice(known)

    def _demand(self, segment):
        random, tariffs = self._random, (Tariff.BASE, Tariff.BASE, Tariff.PEAK)
        needs = NEEDS[segment]
        return tuple(Demand(e, random.choice(tariffs), 1000 * random.randint(0, 12)) for e in needs)

    def _line(self, segment, numbers):
        random = self._random
        volume_kw = 1000 * random.randint(1, 7) if self._chance(0.9) else random.choice((1, 30_000))
        products = map(Reserve, random.choice(SHAPES[segment]).split())
        return OfferLine(
            random.choice((Tariff.BASE, *Tariff)),
            tuple(OfferPart(each, volume_kw, random.randint(0, 9_00)) for each in products),
            random.choice(numbers) if self._chance(0.2) else 0,
            self._chance(0.4),
            random.choice(list(DeliveryType)),
            (random.choice(numbers),) if self._chance(0.25) else (),
            self._chance(0.1),
        )

    def _offer(self, auction, supplier):
        random, terms = self._random, auction.terms
        numbers = [*auction.offers.get(supplier, ())] or [1]
        if self._chance(0.05):
            numbers.append(random.randint(1, 9))
        lines = tuple(self._line(terms.segment, numbers) for _ in range(random.randint(0, 2)))
        delete = (random.choice(numbers),) if self._chance(0.15) else ()
        replace = len(numbers) + len(lines) > 3 and not delete
        command = SaveOffers(terms.auction, lines, delete, replace, self._chance(0.3), supplier)
        return (OPERATOR if self._chance(0.05) else supplier), command

    def _talk(self, auction, supplier):
        random, name = self._random, auction.terms.auction
        some = tuple(auction.offers.get(supplier, ()))[: random.randint(0, 2)]
        review = ReviewOffers(
            name, supplier, self._chance(0.8), some, random.choice((None, REASON))
        )
        return random.choice(
            [
                (supplier, CheckOffers(name)),
                (supplier, SendChatMessage(name, REASON)),
                (OPERATOR, SendChatMessage(name, REASON, supplier)),
                *[(OPERATOR, review)] * 2,
            ]
        )

    def _amend(self, auction, supplier):
        random, terms, name = self._random, auction.terms, auction.terms.auction
        shares_ppm = (ONE, random.choice((ONE // 2, 2 * ONE)), ONE, 0), (ONE, ONE, 0, ONE)
        weights = tuple(map(FcrWeight, FCR_TYPES, *shares_ppm))
        prices = tuple(random.randint(0, 9_00) for _ in range(random.choice((6, 7, 7, 7))))
        changes = random.choice(({"weeks_open": 3}, {"most_offers": 0}, {"review_minutes": 120}))
        last_day = terms.last_day + timedelta(random.randint(-2, 2))
        return OPERATOR, random.choice(
            [
                amendments.MoveGate(name, terms.gate_at + random.randint(-30, 30) * HOUR, REASON),
                amendments.MoveDeliveryEnd(name, last_day, REASON),
                amendments.SetStarDemand(name, self._demand(terms.segment), weights),
                amendments.SetRegionalPrices(name, prices),
                SetStarRules(StarRuleChanges(**changes), last_day),
            ]
        )

    def _wait(self, auction, supplier):
        """It often stops within an auction's few hours from gate to results."""
        now, random = self._look().core.now, self._random
        until = now + random.randrange(2 * DAY)
        if now < (busy_at := auction.terms.gate_at + random.randrange(2 * HOUR)) < until:
            until = busy_at
        return OPERATOR, AdvanceClock(until)

    def _steer(self, auction, supplier):
        name = auction.terms.auction
        if self._chance(0.03):
            return OPERATOR, timetable.CancelStarAuction(name, REASON)
        kinds = (timetable.StartSelection, timetable.ReopenReview, timetable.EndStarAuction)
        return OPERATOR, self._random.choice(kinds)(name)

    def _settle(self, auction, supplier):
        day = self._look().star.today - timedelta(self._random.randrange(20))
        return OPERATOR, SettleCycle("star", day, indicative=self._chance(0.5))

    def _standing(self, auction, supplier):
        """A lost right soon comes back. STAR has no use for units, but its venue can hold them."""
        state, unit = self._look(), f"{supplier}-gas"
        for name in SUPPLIERS:
            if state.core.parties.organisations[name].suspension:
                return OPERATOR, organisations.ReinstateOrganisation(name)
            if state.star.contracts[name] != EVERYTHING:
                return OPERATOR, SetSupplierContract(name, EVERYTHING)
        return OPERATOR, self._random.choice(
            [
                organisations.SuspendOrganisation(supplier, REASON),
                SetSupplierContract(supplier, SupplierContract(EVERYTHING.frameworks[:1])),
                units.RegisterUnit(unit, supplier, "BE", Technology.STORAGE, 10_000),
                units.SuspendUnit(unit, REASON),
                units.ReinstateUnit(unit),
            ]
        )
