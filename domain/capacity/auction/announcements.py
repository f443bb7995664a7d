"""Announcing an auction, and each change of its stage."""

from itertools import pairwise

from msgspec import structs

from gatebook.domain.capacity.auction.stack import BAD_DEMAND, check_demand
from gatebook.domain.capacity.auction.terms import (
    AuctionTimes,
    CapacityStage,
    Horizon,
    InformationPack,
    QualificationTimes,
)
from gatebook.domain.capacity.messages import CapacityCommand, DueCommand, PublicEvent
from gatebook.domain.capacity.rules import CapacityRules
from gatebook.domain.capacity.state import Auction, Capacity
from gatebook.domain.handlers import Handlers
from gatebook.domain.messages import Events, Role
from gatebook.domain.names import Label
from gatebook.domain.parties import User
from gatebook.domain.quantities import FIRST_YEAR, LAST_YEAR, MONEY, OUT_OF_RANGE
from gatebook.domain.refusals import Ground
from gatebook.domain.shared.exchange_rates import check_rate
from gatebook.domain.shared.organisations import ALREADY_REGISTERED
from gatebook.domain.stages import BAD_TIMETABLE, UNKNOWN

handlers = Handlers[Capacity]()

BAD_CONSTRAINT = Ground("bad_constraint", "The constraint on {area} cannot be used: {problem}.")

ENDED = (CapacityStage.PUBLISHED, CapacityStage.ANNULLED)
BEFORE_OFFERS = tuple(CapacityStage)[: list(CapacityStage).index(CapacityStage.OFFERING)]


class AnnounceCapacityAuction(CapacityCommand, frozen=True):
    """Opens qualification for an auction. `year` is that in which its capacity year starts."""

    auction: Label
    horizon: Horizon
    year: int
    qualifying: QualificationTimes
    times: AuctionTimes
    pack: InformationPack


class CapacityAuctionAnnounced(PublicEvent, frozen=True):
    """An auction is open for applications, under these rules."""

    auction: Label
    horizon: Horizon
    year: int
    qualifying: QualificationTimes
    times: AuctionTimes
    pack: InformationPack
    rules: CapacityRules


class AdvanceCapacityAuction(DueCommand, frozen=True):
    """Falls due at the next time in an auction's timetable."""

    auction: Label


@handlers.decides(AnnounceCapacityAuction)
def announce(capacity: Capacity, command: AnnounceCapacityAuction, sender: User) -> Events:
    rules, last_year = capacity.rules, LAST_YEAR - 40
    if command.auction in capacity.auction_names:
        raise ALREADY_REGISTERED(what=f"Auction {command.auction}")
    if not FIRST_YEAR < command.year <= last_year:
        raise OUT_OF_RANGE(value=command.year, lowest=FIRST_YEAR + 1, highest=last_year)
    times = (capacity.core.now, *structs.astuple(command.qualifying), command.times.offers_open_at)
    if any(earlier >= later for earlier, later in pairwise(times)):
        raise BAD_TIMETABLE(problem="each time must be in the future, and after the one before")
    check_times(capacity, command.year, command.times)
    _check_pack(rules, command.pack)
    yield CapacityAuctionAnnounced(**structs.asdict(command), rules=rules)


def check_times(capacity: Capacity, year: int, times: AuctionTimes) -> None:
    """Auctions take turns, so that no unit can sell the same capacity in two."""
    ordered = (capacity.core.now - 1, *structs.astuple(times))
    if any(earlier >= later for earlier, later in pairwise(ordered)):
        raise BAD_TIMETABLE(problem="each time must be in the future, and after the one before")
    if times.results_at > capacity.rules.years(year).starts_at:
        raise BAD_TIMETABLE(problem="results must be out before the capacity year starts")
    for other in capacity.auctions.values():
        if other.stage in ENDED:
            continue
        if other.year == year:
            raise BAD_TIMETABLE(problem=f"auction {other.id} for that year is not over")
        if (
            other.times.offers_open_at < times.results_at
            and times.offers_open_at < other.times.results_at
        ):
            raise BAD_TIMETABLE(problem=f"from offers to results it overlaps auction {other.id}")


def _check_pack(rules: CapacityRules, pack: InformationPack) -> None:
    check_demand(pack.demand)
    if pack.demand[0].price_cents > rules.auction_price_cap_cents:
        cap = MONEY.text(rules.auction_price_cap_cents)
        raise BAD_DEMAND(problem=f"it starts above the auction price cap of {cap}")
    check_rate(pack.rate_ppm)
    seen = set()
    for each in pack.minima:
        if not rules.areas_around(each.area):
            raise UNKNOWN(kind="area", name=each.area)
        if each.volume_kw < 0 or each.area in seen:
            raise BAD_CONSTRAINT(area=each.area, problem="it is negative, or is given twice")
        seen.add(each.area)


@handlers.applies(CapacityAuctionAnnounced)
def announced(capacity: Capacity, event: CapacityAuctionAnnounced) -> None:
    auction = Auction(
        event.auction, event.year, event.rules, event.qualifying, event.times, event.pack
    )
    capacity.auctions[auction.id] = auction
    capacity.auction_names[auction.id] = None
    enter_stage(capacity, auction, CapacityStage.APPLYING)


class ReviseInformationPack(CapacityCommand, frozen=True):
    """Replaces an auction's demand curve, constraints and exchange rate, until offers open."""

    roles = (Role.OPERATOR, Role.REGULATOR)
    auction: Label
    pack: InformationPack


class InformationPackRevised(PublicEvent, frozen=True):
    """This is now the auction's information pack."""

    auction: Label
    pack: InformationPack


@handlers.decides(ReviseInformationPack)
def revise_pack(capacity: Capacity, command: ReviseInformationPack, sender: User) -> Events:
    auction = capacity.auction(command.auction, *BEFORE_OFFERS)
    _check_pack(auction.rules, command.pack)
    yield InformationPackRevised(auction.id, command.pack)


@handlers.applies(InformationPackRevised)
def pack_revised(capacity: Capacity, event: InformationPackRevised) -> None:
    capacity.auctions[event.auction].pack = event.pack


class CapacityStageReached(PublicEvent, frozen=True):
    """An auction moved on to this stage."""

    auction: Label
    stage: CapacityStage


@handlers.applies(CapacityStageReached)
def stage_reached(capacity: Capacity, event: CapacityStageReached) -> None:
    enter_stage(capacity, capacity.auctions[event.auction], event.stage)


def enter_stage(capacity: Capacity, auction: Auction, stage: CapacityStage) -> None:
    """A stage that waits for the regulator or a worker also ends, if they are too late."""
    qualifying, times = auction.qualifying, auction.times
    year_starts_at = auction.rules.years(auction.year).starts_at
    ends_at = {
        CapacityStage.APPLYING: qualifying.applications_close_at,
        CapacityStage.ASSESSING: qualifying.provisional_at,
        CapacityStage.REVIEWING: qualifying.submission_at,
        CapacityStage.SUBMITTED: times.gate_at,
        CapacityStage.CONFIRMED: qualifying.final_at,
        CapacityStage.QUALIFIED: times.offers_open_at,
        CapacityStage.OFFERING: times.gate_at,
        CapacityStage.CLEARING: year_starts_at,
        CapacityStage.PROVISIONAL: year_starts_at,
        CapacityStage.APPROVED: times.results_at,
    }.get(stage)
    auction.stage = stage
    auction.finally_qualified |= stage is CapacityStage.QUALIFIED
    agenda, advance = capacity.core.agenda, AdvanceCapacityAuction(auction.id)
    if ends_at is None:
        agenda.cancel(advance)
        auction.offers, auction.outcome = {}, None
    else:
        agenda.schedule(max(ends_at, capacity.core.now), advance)
    if stage is CapacityStage.PUBLISHED:
        auction.applications, auction.results, auction.reviews = {}, {}, {}
