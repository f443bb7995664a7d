"""All that the engine remembers of this market. A capacity year leaves it once it is closed."""

from datetime import date
from enum import StrEnum, auto

from msgspec import Struct

from gatebook.domain.calendar import Span
from gatebook.domain.capacity.auction.outcomes import CapacityOutcome
from gatebook.domain.capacity.auction.terms import (
    AuctionTimes,
    CapacityStage,
    InformationPack,
    OfferStep,
    QualificationTimes,
)
from gatebook.domain.capacity.qualification.particulars import (
    Candidate,
    ExceptionKind,
    ExceptionTerms,
    Milestone,
    QualifiedUnit,
    UnitApplication,
)
from gatebook.domain.capacity.rules import CapacityRules, year_of
from gatebook.domain.capacity.secondary.terms import (
    InterimNotice,
    ProductType,
    SecondaryOrder,
    SecondaryTerms,
)
from gatebook.domain.capacity.trades import CapacityTrade, Commitment, TerminationCharge
from gatebook.domain.market_state import MarketState
from gatebook.domain.messages import Value
from gatebook.domain.names import Label, Prose, Slug
from gatebook.domain.parties import SUSPENDED, Currency, User
from gatebook.domain.quantities import Instant
from gatebook.domain.stages import check_stage, look_up
from gatebook.domain.statements import Account


class MarketUnit(Struct):
    """A capacity market unit. Its id stays with its organisation for good."""

    organisation: str
    zone: str
    qualifications: dict[int, QualifiedUnit] = {}
    extensions: list[tuple[date, date, int]] = []
    """The first and last day of each, and the year whose qualification it extends."""
    terminated: bool = False

    def qualification_on(self, day: date) -> QualifiedUnit | None:
        lent = (year for first, last, year in self.extensions if first <= day <= last)
        years = (year_of(day), *lent)
        return next(filter(None, map(self.qualifications.get, years)), None)

    def latest_qualification(self, year: int) -> QualifiedUnit | None:
        """An award for several years rests on the qualification for its first."""
        years = [each for each in self.qualifications if each <= year]
        return self.qualifications[max(years)] if years else None


class ReviewStage(StrEnum):
    REQUESTED = auto()
    INFORMATION_REQUESTED = auto()
    REJECTED = auto()
    DECIDED = auto()
    DISPUTED = auto()
    RULED = auto()
    LAPSED = auto()


class Review(Struct):
    stage: ReviewStage
    due_at: int


class Auction(Struct):
    id: str
    year: int
    rules: CapacityRules
    qualifying: QualificationTimes
    times: AuctionTimes
    pack: InformationPack
    stage: CapacityStage = CapacityStage.APPLYING
    applications: dict[str, UnitApplication] = {}
    rejected: dict[str, None] = {}
    opted_out: dict[str, None] = {}
    exceptions_sought: dict[tuple[str, ExceptionKind], ExceptionTerms] = {}
    exceptions: dict[tuple[str, ExceptionKind], ExceptionTerms] = {}
    exempt: dict[str, None] = {}
    results: dict[str, QualifiedUnit] = {}
    reviews: dict[str, Review] = {}
    finally_qualified: bool = False
    offers: dict[str, tuple[OfferStep, ...]] = {}
    round: int = 0
    seed: int = 0
    outcome: CapacityOutcome | None = None

    @property
    def standing(self) -> dict[str, UnitApplication]:
        """The applications that have not been rejected."""
        return {unit: each for unit, each in self.applications.items() if unit not in self.rejected}

    def check_stage(self, *allowed: CapacityStage) -> None:
        check_stage(f"Auction {self.id}", self.stage, *allowed)


class Project(Struct):
    """One unit's new capacity from one auction."""

    id: str
    unit: str
    year: int
    rules: CapacityRules
    qualification: QualifiedUnit
    rate_ppm: int
    awarded_kw: int
    """What has been terminated is no longer in this."""
    security_at: int
    financial_deadline: date
    plan: dict[Milestone, date]
    reached: dict[Milestone, date] = {}
    plan_accepted: bool = False
    security_cents: int = 0
    security_short: bool = False
    charged_cents: int = 0
    """Its termination charge, less what has been drawn from the security for it."""
    active: bool = False
    ended: bool = False
    """It is substantially complete, or its undelivered part has been terminated."""
    delivered_kw: dict[str, int] = {}
    """By trade."""


class OrderKind(StrEnum):
    SUSPENSION = auto()
    TERMINATION = auto()


class EnforcementOrder(Value, frozen=True):
    """A suspension or a termination of these units or, if it names none, of all the party's."""

    kind: OrderKind
    organisation: Slug
    reason: Prose
    units: tuple[Label, ...] = ()
    from_at: Instant | None = None

    def covers(self, organisation: str, unit: str) -> bool:
        return organisation == self.organisation and (not self.units or unit in self.units)


class SecondaryAuction(Struct):
    terms: SecondaryTerms
    orders: dict[str, SecondaryOrder] = {}


class Supplier(Value, frozen=True):
    account: Account
    first_day: date
    seq: int
    last_day: date | None = None


class Capacity(MarketState[CapacityRules]):
    candidates: dict[str, Candidate] = {}
    commissioned_kw: dict[str, int] = {}
    """The initial capacity that each candidate has in service."""
    units: dict[str, MarketUnit] = {}
    auctions: dict[str, Auction] = {}
    auction_names: dict[str, None] = {}
    """Every id that an auction has had."""
    trades: dict[str, dict[str, CapacityTrade]] = {}
    """By unit and id, with what has been terminated taken out."""
    commitments: dict[str, list[Commitment]] = {}
    projects: dict[str, Project] = {}
    charges: list[TerminationCharge] = []
    defaults: dict[str, str] = {}
    """The organisation of each default notice that is not remedied."""
    proposed_orders: dict[str, EnforcementOrder] = {}
    orders: dict[str, EnforcementOrder] = {}
    extensions_sought: dict[str, tuple[date, date, int]] = {}
    proposed_products: dict[str, ProductType] = {}
    products: dict[str, ProductType] = {}
    secondary_auctions: dict[str, SecondaryAuction] = {}
    ceilings_kw: dict[str, int] = {}
    """For each secondary sale, the position that its unit may not exceed in its spans."""
    days_above_derated: dict[str, dict[date, None]] = {}
    permits: dict[str, tuple[date, date]] = {}
    interim_notices: dict[str, dict[date, InterimNotice]] = {}
    outages: dict[str, list[Span]] = {}
    suppliers: dict[str, list[Supplier]] = {}
    """Each version of each supplier unit, oldest first."""
    year_from_seq: dict[int, int] = {}
    balances_cents: dict[Currency, int] = {}

    def auction(self, name: str, *stages: CapacityStage) -> Auction:
        auction = look_up("capacity auction", self.auctions, name)
        if stages:
            auction.check_stage(*stages)
        return auction

    def candidate_of(self, sender: User, name: str) -> Candidate:
        candidate = look_up("candidate unit", self.candidates, name)
        sender.check_speaks_for(candidate.organisation, f"Candidate {name}")
        return candidate

    def unit_of(self, sender: User, name: str) -> MarketUnit:
        unit = look_up("capacity market unit", self.units, name)
        sender.check_speaks_for(unit.organisation, f"Unit {name}")
        return unit

    def account_of(self, unit: str) -> Account:
        known = self.units[unit]
        return Account(known.organisation, self.core.parties.zones[known.zone])

    def suspension(self, organisation: str, unit: str = "") -> str:
        """Why the unit may not offer or trade now. It is empty if it may."""
        parties, known = self.core.parties, self.units.get(unit)
        qualified = known.qualifications.values() if known else ()
        members = [part.candidate for each in qualified for part in each.candidates]
        # While a candidate is only proposed, another party's unit can be registered in its name.
        registered = filter(None, map(parties.units.get, members))
        reasons = (
            "It has been terminated." if known and known.terminated else "",
            parties.organisations[organisation].suspension,
            *(each.suspension for each in registered if each.organisation == organisation),
            *(
                order.reason
                for order in self.orders.values()
                if order.covers(organisation, unit) and (order.from_at or 0) <= self.core.now
            ),
            *(
                f"The performance security for {project.id} is short."
                for project in self.projects.values()
                if project.security_short and project.qualification.organisation == organisation
            ),
        )
        return next(filter(None, reasons), "")

    def check_in_good_standing(self, organisation: str, unit: str) -> None:
        if reason := self.suspension(organisation, unit):
            raise SUSPENDED(who=f"Unit {unit}", reason=reason)
