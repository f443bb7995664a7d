"""A capacity market on a simulated clock, driven in the words of the rulebook."""

from datetime import date

from gatebook.domain.capacity.auction.announcements import AnnounceCapacityAuction
from gatebook.domain.capacity.auction.offers import SubmitCapacityOffer
from gatebook.domain.capacity.auction.terms import (
    AreaMinimum,
    AuctionTimes,
    CapacityStage,
    Corner,
    Horizon,
    InformationPack,
    OfferStep,
    QualificationTimes,
)
from gatebook.domain.capacity.auction.timetable import ApproveCapacityResults, ApproveQualification
from gatebook.domain.capacity.opening import SetCapacityRules
from gatebook.domain.capacity.qualification.applications import ApplyToQualify
from gatebook.domain.capacity.qualification.candidates import RegisterCandidate
from gatebook.domain.capacity.qualification.particulars import (
    Candidate,
    CandidateKind,
    Milestone,
    MilestoneDate,
    Nomination,
    UnitApplication,
)
from gatebook.domain.capacity.rules import (
    CapacityRuleChanges,
    CapacityRules,
    SizeBand,
    TechnologyClass,
)
from gatebook.domain.messages import Role
from gatebook.domain.parties import Technology
from gatebook.domain.quantities import ONE
from tests.local_venue import LocalVenue
from tests.trading_day import NORTHERN_PLACES, cents, kw, owner_of

AUCTION = "T-1"
REGULATOR = "regulator"
PERFECT = TechnologyClass("perfect", Technology.CONVENTIONAL, (SizeBand(1, ONE),))
"""A class that is not de-rated, which keeps the sums in a test plain."""


class CapacityYear(LocalVenue):
    """A unit is named PLACE-KIND. The place is its organisation and user, and gives its zone.

    The dates are those of the rulebook's first auction, for the year from 1 October 2018.
    """

    def __init__(self, path, starts="2017-07-03 09:00", **rules):
        super().__init__(path, starts, ["capacity"])
        self.party(REGULATOR, Role.REGULATOR)
        self.rules(**{"classes": (*CapacityRules().classes, PERFECT)} | rules)

    @property
    def capacity(self):
        return self.state.capacity

    def rules(self, from_day=None, **changes):
        return self.send(SetCapacityRules(CapacityRuleChanges(**changes), from_day))

    def candidate(self, name, mw=100, kind="dispatchable", technology_class="perfect", **details):
        owner = self.party(owner_of(name))
        zone = "NI" if owner in NORTHERN_PLACES else "IE"
        particulars = (name, owner, zone, CandidateKind(kind), technology_class, kw(mw))
        self.send(RegisterCandidate(Candidate(*particulars, **details)))
        return name

    def announce(
        self, name=AUCTION, demand=((0, 100_000), (1000, 100_000)), minima=(), later=0, ahead=0
    ):
        """Corners are (MW, price), and minima (area, MW). `later` moves all on by so many years,
        and `ahead` only the capacity year."""

        def on(*texts):
            return (self.local(f"{int(text[:4]) + later}{text[4:]}") for text in texts)

        qualifying = on(
            "2017-08-03 17:00", "2017-10-06 12:00", "2017-11-17 12:00", "2017-12-01 12:00"
        )
        times = on("2017-12-11 10:00", "2017-12-15 10:00", "2018-01-25 12:00", "2018-02-01 12:00")
        pack = InformationPack(
            tuple(Corner(kw(mw), cents(price)) for mw, price in demand),
            900_000,
            tuple(AreaMinimum(area, kw(mw)) for area, mw in minima),
        )
        timetable = QualificationTimes(*qualifying), AuctionTimes(*times)
        horizon, year = Horizon.T_4 if ahead else Horizon.T_1, 2018 + later + ahead
        return self.send(AnnounceCapacityAuction(name, horizon, year, *timetable, pack))

    def apply(self, name, mw=100, new_mw=0, auction=AUCTION, **details):
        """Registers the candidate if need be, and applies for it as a unit of its own."""
        if name not in self.capacity.candidates:
            self.candidate(name, mw or new_mw, proposed=not mw, **details)
        done = date(self.capacity.auctions[auction].year, 9, 1)
        plan = tuple(MilestoneDate(each, done) for each in Milestone if new_mw)
        application = UnitApplication(name, (Nomination(name, kw(mw), kw(new_mw)),), plan)
        return self.send(ApplyToQualify(auction, application), by=owner_of(name))

    def reach(self, stage, auction=AUCTION):
        """Moves the clock on, with the regulator approving, until the auction is at this stage."""
        known, agenda = self.capacity.auctions[auction], self.state.core.agenda
        while known.stage is not CapacityStage(stage):
            assert known.stage not in (CapacityStage.PUBLISHED, CapacityStage.ANNULLED), known.stage
            if known.stage is CapacityStage.SUBMITTED:
                self.send(ApproveQualification(auction), by=REGULATOR)
            elif known.stage is CapacityStage.PROVISIONAL:
                self.send(ApproveCapacityResults(auction), by=REGULATOR)
            else:
                self.engine.advance_to(agenda.next_at)
        return known

    def offer(self, unit, *steps, auction=AUCTION):
        """Each step is (price, up to MW), and then optionally flexible, new and years."""
        self.reach("offering", auction)
        curve = tuple(OfferStep(cents(price), kw(mw), *rest) for price, mw, *rest in steps)
        return self.send(SubmitCapacityOffer(auction, unit, curve), by=owner_of(unit))
