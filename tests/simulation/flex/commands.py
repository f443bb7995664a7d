"""Weeks of flexibility, with so few sites that moves and auctions keep colliding."""

from datetime import time, timedelta

from gatebook.domain.flex import members, terms
from gatebook.domain.flex.auctions import CancelFlexAuction, CreateFlexAuction
from gatebook.domain.flex.bids import SubmitFlexBid, WithdrawFlexBid
from gatebook.domain.flex.billing import GenerateInvoices
from gatebook.domain.flex.custody import EraseReadings
from gatebook.domain.flex.dispatches import ForecastSnsp, SendDispatch, WithdrawDispatch
from gatebook.domain.flex.envelopes import SetEnvelope
from gatebook.domain.flex.opening import SetFlexRules
from gatebook.domain.flex.places import Site, Station
from gatebook.domain.flex.rules import FlexRuleChanges
from gatebook.domain.flex.sites import RegisterSites, RegisterStations, ReleaseSites
from gatebook.domain.flex.state import BuyerLevel, EnvelopeBlock
from gatebook.domain.messages import Role
from gatebook.domain.parties import OrganisationKind, Technology
from gatebook.domain.quantities import DAY, HALF_HOUR, HOUR
from gatebook.domain.rulebook import Billing
from gatebook.domain.shared import organisations, units
from gatebook.domain.shared.cycles import SettleCycle
from gatebook.domain.shared.lifecycle import AdvanceClock
from gatebook.domain.shared.users import AddUser
from gatebook.engine.founding import OPERATOR, WORKER
from tests.simulation.back_office import back_office
from tests.simulation.dice import Dice
from tests.simulation.flex.meters import SITES, Meters

PROVIDERS = ("shannon", "liffey", "lee")
BUYERS = {"dso": BuyerLevel.DISTRIBUTION, "tso": BuyerLevel.TRANSMISSION}
STATIONS = tuple(Station(n, n, 53_300_000 + 60_000 * i, -6_800_000) for i, n in enumerate("AB"))
REASON = "As the seed has it."


class Commands:
    def __init__(self, seed, look):
        self._random, self._look = Dice(f"flex {seed}"), look
        self._meters, self._office = Meters(self._random), back_office(self._random, look)

    def beside(self, log_path):
        self._meters.log_path = log_path

    def opening(self):
        changes = FlexRuleChanges(billing=Billing(1, 2, 4, 24, 8), look_back_days=21)
        yield OPERATOR, SetFlexRules(changes)
        yield OPERATOR, units.DefineZone("IE")
        for name, level in BUYERS.items():
            kind = OrganisationKind.AUTHORITY
            yield OPERATOR, organisations.RegisterOrganisation(name, name.upper(), kind)
            yield OPERATOR, AddUser(name, name, Role.NETWORK)
            yield OPERATOR, members.AppointBuyer(name, level)
        yield "dso", RegisterStations(STATIONS)
        for number, name in enumerate(PROVIDERS):
            yield OPERATOR, organisations.RegisterOrganisation(name, name.title())
            yield OPERATOR, AddUser(name, name, Role.PARTICIPANT)
            yield name, members.ApplyAsProvider(name.title(), "100001", REASON)
            yield OPERATOR, members.VetProvider(name, True, REASON)
            yield name, RegisterSites(tuple(map(self._site, SITES[number::3])))

    def __iter__(self):
        random = self._random
        shares = {self._bid: 30, self._activate: 16, self._wait: 11, self._move: 10, self._hold: 6}
        shares |= {self._standing: 12, self._recall: 7, self._settle: 3, self._read: 2}
        shares |= {self._clerical: 12}
        while True:
            (source,) = random.choices(list(shares), shares.values())
            for user, command in source(self._look().flex, random.choice(PROVIDERS)):
                yield (random.choice(PROVIDERS) if self._chance(0.02) else user), command

    def _chance(self, share):
        return self._random.random() < share

    def _day(self, flex, first, last):
        return flex.today + timedelta(self._random.randint(first, last))

    def _site(self, name):
        """It is at one station, at the other, between both, or near neither."""
        north = 53_300_000 + self._random.choice((0, 30_000, 30_000, 60_000, 500_000))
        return Site(name, north, -6_800_000, self._chance(0.93), import_kw=40, export_kw=10)

    def _move(self, flex, provider):
        name, day = self._random.choice(SITES), self._day(flex, 0, 4)
        move = RegisterSites((self._site(name),), day, provider)
        command = ReleaseSites((name,), day, provider) if self._chance(0.3) else move
        yield (OPERATOR if self._chance(0.3) else provider), command

    def _hold(self, flex, provider):
        random, buyer = self._random, self._random.choice(list(BUYERS))
        first, starts = self._day(flex, 1, 2), random.choice((0, 16, 16, 17))
        offering, method = (random.choice(list(e)) for e in (terms.Offering, terms.SettlementType))
        form = terms.FlexTerms(
            random.choice(list(terms.Direction)),
            random.randint(5, 60),
            terms.ContractProduct.WEEKLY,
            first,
            first + timedelta(random.randrange(6)),
            time(starts),
            time(starts + 3),
            flex.core.now + random.randrange(DAY),
            random.choice(STATIONS).id if buyer == "dso" else "",
            offering,
            notice_hours=random.choice((0, 0, 4, 24)),
            minimum_kw=random.choice((0, 0, 20)),
            floor_cents=random.choice((0, 200_00)),
            cap_cents=random.choice((None, 450_00)),
            penalty=random.choice(list(terms.Penalty)),
            minimum_reduction_ppm=random.choice((0, 100_000, 500_000)),
            settlement_type=method,
            settlement_period=random.choice(list(terms.SettlementPeriod)),
            guaranteed_dispatches=random.choice((0, 0, 0, 2)),
            utilisation_price_cents=300_00 if offering == "availability" else 0,
        )
        yield buyer, CreateFlexAuction(form)

    def _bid(self, flex, provider):
        random = self._random
        name = random.choice([n for n, e in flex.auctions.items() if e.stage == "open"] or ["F1"])
        bid = SubmitFlexBid(name, random.randrange(45), 100_00 * random.randrange(6))
        yield provider, WithdrawFlexBid(name) if self._chance(0.1) else bid

    def _activate(self, flex, provider):
        random, today = self._random, flex.today
        live = [e for e in flex.auctions.values() if e.contracts and today <= e.terms.last_day]
        for auction in random.sample(live, min(1, len(live))):
            day = max(auction.terms.first_day, self._day(flex, 0, 1))
            starts_at = auction.window_on(day).starts_at + random.randint(-1, 4) * HALF_HOUR
            span = starts_at, starts_at + random.randint(1, 4) * HALF_HOUR
            if auction.terms.settlement_type == "envelope":
                block = EnvelopeBlock(*span, random.randrange(30), random.choice((-5, 0)))
                yield auction.buyer, SetEnvelope(auction.id, provider, day, (block,))
            else:
                details = random.choice((None, provider)), random.choice((None, None, 10))
                yield auction.buyer, SendDispatch(auction.id, *span, *details)

    def _recall(self, flex, provider):
        random = self._random
        starts_at = (flex.core.now // HALF_HOUR + random.randrange(48)) * HALF_HOUR
        forecast = ForecastSnsp(starts_at, starts_at + 12 * HOUR, random.choice((7, 8)) * 10**5)
        dispatch = random.choice(list(flex.activations)[-5:] or ["FD1"])
        auction, buyer = random.choice(list(flex.auctions) or ["F1"]), random.choice(list(BUYERS))
        recalls = WithdrawDispatch(dispatch, REASON), CancelFlexAuction(auction, REASON)
        yield buyer, random.choice((forecast, *recalls))

    def _read(self, flex, provider):
        return [(WORKER, each) for each in self._meters.read(flex)]

    def _clerical(self, flex, provider):
        """Assessments make a seed slow, so one has to reach all the shared commands by itself."""
        yield next(self._office)

    def _wait(self, flex, provider):
        yield OPERATOR, AdvanceClock(flex.core.now + self._random.randrange(8 * HOUR))

    def _settle(self, flex, provider):
        for auction in self._random.sample(
            list(flex.auctions.values()), min(1, len(flex.auctions))
        ):
            day = auction.terms.first_day
            if self._chance(0.5):
                yield auction.buyer, GenerateInvoices(auction.id, day)
            else:
                yield OPERATOR, SettleCycle("flex", day, auction.id, self._chance(0.7))

    def _standing(self, flex, provider):
        """A suspension is soon lifted. The market has no use for the venue's own units."""
        if flex.core.parties.organisations[provider].suspension:
            yield OPERATOR, organisations.ReinstateOrganisation(provider)
        random, unit = self._random, f"unit-{self._random.randrange(2)}"
        changes = FlexRuleChanges(assess_after_minutes=random.choice((-1, 0, 60, 600)))
        by_operator = [
            SetFlexRules(changes, self._day(flex, -1, 3)),
            RegisterStations((random.choice(STATIONS),)),
            EraseReadings(random.choice((*SITES[:1], "nonesuch"))),
            organisations.SuspendOrganisation(provider, REASON),
            units.RegisterUnit(unit, provider, "IE", Technology.STORAGE, 1000),
            units.SuspendUnit(unit, REASON),
            units.ReinstateUnit(unit),
        ]
        own = members.SetAccountDetails(random.randbytes(32).hex())
        yield (provider, own) if self._chance(0.1) else (OPERATOR, random.choice(by_operator))
