"""What happens at each time in an auction's timetable, and the regulator's say in it."""

from gatebook.domain.capacity.auction.announcements import (
    ENDED,
    AdvanceCapacityAuction,
    CapacityStageReached,
    check_times,
    enter_stage,
)
from gatebook.domain.capacity.auction.clearing import close
from gatebook.domain.capacity.auction.publication import publish, stale_award
from gatebook.domain.capacity.auction.terms import AuctionTimes, CapacityStage
from gatebook.domain.capacity.messages import PublicEvent, RegulatorCommand
from gatebook.domain.capacity.qualification.results import announce_final_results, announce_results
from gatebook.domain.capacity.qualification.reviews import lapse_reviews
from gatebook.domain.capacity.state import Auction, Capacity
from gatebook.domain.handlers import Handlers
from gatebook.domain.messages import Events
from gatebook.domain.names import Label, Prose
from gatebook.domain.parties import User
from gatebook.domain.refusals import Ground
from gatebook.domain.stages import BAD_TIMETABLE

handlers = Handlers[Capacity]()

STALE_RESULT = Ground("stale_result", "This result cannot stand, and must be annulled: {problem}.")

ANNULLABLE = tuple(each for each in CapacityStage if each not in (*ENDED, CapacityStage.APPROVED))


@handlers.decides(AdvanceCapacityAuction)
def advance(capacity: Capacity, command: AdvanceCapacityAuction, sender: User) -> Events:
    auction, name = capacity.auctions[command.auction], command.auction
    match auction.stage:
        case CapacityStage.APPLYING:
            yield CapacityStageReached(name, CapacityStage.ASSESSING)
        case CapacityStage.ASSESSING:
            yield from announce_results(capacity, auction)
            yield CapacityStageReached(name, CapacityStage.REVIEWING)
        case CapacityStage.REVIEWING:
            yield from lapse_reviews(capacity, auction)
            yield from announce_results(capacity, auction)
            yield CapacityStageReached(name, CapacityStage.SUBMITTED)
        case CapacityStage.SUBMITTED:
            yield from _annul(capacity, auction, "Qualification was not approved by the gate.")
        case CapacityStage.CONFIRMED:
            yield from announce_final_results(auction)
            yield CapacityStageReached(name, CapacityStage.QUALIFIED)
        case CapacityStage.QUALIFIED:
            yield CapacityStageReached(name, CapacityStage.OFFERING)
        case CapacityStage.OFFERING:
            yield from close(capacity, auction)
        case CapacityStage.APPROVED if stale_award(capacity, auction):
            # The reason is public, and which unit cleared is not.
            yield from _annul(capacity, auction, "A unit could no longer take its award.")
        case CapacityStage.APPROVED:
            yield from publish(capacity, auction)
        case _:
            yield from _annul(capacity, auction, "No result was approved before the year began.")


class ApproveQualification(RegulatorCommand, frozen=True):
    """Approves the submitted results of qualification, which are then released at their time."""

    auction: Label


@handlers.decides(ApproveQualification)
def approve_qualification(
    capacity: Capacity, command: ApproveQualification, sender: User
) -> Events:
    auction = capacity.auction(command.auction, CapacityStage.SUBMITTED)
    yield CapacityStageReached(auction.id, CapacityStage.CONFIRMED)


class ApproveCapacityResults(RegulatorCommand, frozen=True):
    """Approves provisional results, which are then published at their time."""

    auction: Label


@handlers.decides(ApproveCapacityResults)
def approve_results(capacity: Capacity, command: ApproveCapacityResults, sender: User) -> Events:
    auction = capacity.auction(command.auction, CapacityStage.PROVISIONAL)
    if problem := stale_award(capacity, auction):
        raise STALE_RESULT(problem=problem)
    yield CapacityStageReached(auction.id, CapacityStage.APPROVED)


class AnnulCapacityAuction(RegulatorCommand, frozen=True):
    """Annuls an auction whose results have not been approved. The reason is published."""

    auction: Label
    reason: Prose


class CapacityAuctionAnnulled(PublicEvent, frozen=True):
    """An auction awards nothing, unless it is run again."""

    auction: Label
    reason: Prose


@handlers.decides(AnnulCapacityAuction)
def annul(capacity: Capacity, command: AnnulCapacityAuction, sender: User) -> Events:
    yield from _annul(capacity, capacity.auction(command.auction, *ANNULLABLE), command.reason)


def _annul(capacity: Capacity, auction: Auction, reason: str) -> Events:
    yield from lapse_reviews(capacity, auction)
    yield CapacityAuctionAnnulled(auction.id, reason)


@handlers.applies(CapacityAuctionAnnulled)
def annulled(capacity: Capacity, event: CapacityAuctionAnnulled) -> None:
    enter_stage(capacity, capacity.auctions[event.auction], CapacityStage.ANNULLED)


class RerunCapacityAuction(RegulatorCommand, frozen=True):
    """Runs an annulled auction again, with the same qualification and new offers."""

    auction: Label
    times: AuctionTimes


class CapacityAuctionReopened(PublicEvent, frozen=True):
    """An annulled auction will be run again at these times."""

    auction: Label
    times: AuctionTimes


@handlers.decides(RerunCapacityAuction)
def rerun(capacity: Capacity, command: RerunCapacityAuction, sender: User) -> Events:
    auction = capacity.auction(command.auction, CapacityStage.ANNULLED)
    superseded = any(
        capacity.units[name].qualifications.get(auction.year) != result
        for name, result in auction.results.items()
    )
    if superseded or not auction.finally_qualified:
        raise BAD_TIMETABLE(problem="its qualification is not final or not the latest for its year")
    check_times(capacity, auction.year, command.times)
    yield CapacityAuctionReopened(auction.id, command.times)


@handlers.applies(CapacityAuctionReopened)
def reopened(capacity: Capacity, event: CapacityAuctionReopened) -> None:
    auction = capacity.auctions[event.auction]
    auction.times = event.times
    enter_stage(capacity, auction, CapacityStage.QUALIFIED)
