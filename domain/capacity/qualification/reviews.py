"""Reviews of provisional results, and the disputes that can follow them, by working days."""

from gatebook.domain.capacity.auction.terms import CapacityStage
from gatebook.domain.capacity.messages import (
    CapacityCommand,
    CapacityEvent,
    DueCommand,
    ParticipantCommand,
    RegulatorCommand,
)
from gatebook.domain.capacity.qualification.applications import CANNOT_QUALIFY, checked_application
from gatebook.domain.capacity.qualification.lapses import lapse_undecided
from gatebook.domain.capacity.qualification.particulars import UnitApplication
from gatebook.domain.capacity.qualification.results import announce_results
from gatebook.domain.capacity.state import Auction, Capacity, Review, ReviewStage
from gatebook.domain.handlers import Handlers
from gatebook.domain.messages import Events
from gatebook.domain.names import Label, Prose, Slug
from gatebook.domain.parties import User
from gatebook.domain.quantities import Instant
from gatebook.domain.shared.organisations import ALREADY_REGISTERED
from gatebook.domain.stages import UNKNOWN, check_gate, check_stage, look_up
from gatebook.domain.working_days import deadline

handlers = Handlers[Capacity]()

_WAITING = (ReviewStage.REQUESTED, ReviewStage.INFORMATION_REQUESTED)


class ReviewMoved(CapacityEvent, frozen=True):
    """A review reached this stage. Whoever must act next has until `due_at`."""

    auction: Label
    organisation: Slug
    unit: Label
    stage: ReviewStage
    statement: Prose
    due_at: Instant


class RunOutReview(DueCommand, frozen=True):
    """Falls due when the operator or the participant has not answered in time."""

    auction: Label
    unit: Label


@handlers.applies(ReviewMoved)
def review_moved(capacity: Capacity, event: ReviewMoved) -> None:
    capacity.auctions[event.auction].reviews[event.unit] = Review(event.stage, event.due_at)
    agenda, run_out = capacity.core.agenda, RunOutReview(event.auction, event.unit)
    if event.stage in _WAITING:
        agenda.schedule(event.due_at, run_out)
    else:
        agenda.cancel(run_out)


def _moved(
    capacity: Capacity, auction: Auction, unit: str, stage: ReviewStage, statement: str
) -> ReviewMoved:
    """The operator's time runs from the last moment for requests, or from a later answer."""
    rules, now, before = auction.rules, capacity.core.now, auction.reviews.get(unit)
    # A deadline is the midnight after its last day, so silence counts as an answer on that day.
    answered_at = min(now, before.due_at - 1) if before else now
    due_at = {
        ReviewStage.REQUESTED: deadline(
            max(answered_at, _requests_close_at(auction) - 1), rules.reconsideration_days, rules
        ),
        ReviewStage.INFORMATION_REQUESTED: deadline(now, rules.information_days, rules),
        ReviewStage.REJECTED: deadline(now, rules.qualification_dispute_days, rules),
        ReviewStage.DECIDED: deadline(now, rules.qualification_dispute_days, rules),
        ReviewStage.DISPUTED: auction.qualifying.submission_at,
    }.get(stage, now)
    return ReviewMoved(
        auction.id, capacity.units[unit].organisation, unit, stage, statement, due_at
    )


def _requests_close_at(auction: Auction) -> int:
    return deadline(auction.qualifying.provisional_at, auction.rules.review_days, auction.rules)


def _review(
    capacity: Capacity, sender: User, name: str, unit: str, *stages: ReviewStage
) -> tuple[Auction, Review]:
    auction = capacity.auction(name, CapacityStage.REVIEWING)
    capacity.unit_of(sender, unit)
    review = look_up("review of", auction.reviews, unit)
    check_stage(f"The review of {unit}", review.stage, *stages)
    return auction, review


class RequestReview(ParticipantCommand, frozen=True):
    """Asks the operator to reconsider a unit's provisional result, or its rejection."""

    auction: Label
    unit: Label
    grounds: Prose


@handlers.decides(RequestReview)
def request_review(capacity: Capacity, command: RequestReview, sender: User) -> Events:
    auction = capacity.auction(command.auction, CapacityStage.REVIEWING)
    unit = command.unit
    capacity.unit_of(sender, unit)
    check_gate(f"reviews of {auction.id}", capacity.core.now, _requests_close_at(auction))
    if unit not in auction.results and unit not in auction.rejected:
        raise UNKNOWN(kind="decision to review for", name=unit)
    if unit in auction.reviews:
        raise ALREADY_REGISTERED(what=f"A review of {unit}")
    yield _moved(capacity, auction, unit, ReviewStage.REQUESTED, command.grounds)


class RejectReview(CapacityCommand, frozen=True):
    """Turns away a request for review that does not comply."""

    auction: Label
    unit: Label
    reason: Prose


@handlers.decides(RejectReview)
def reject_review(capacity: Capacity, command: RejectReview, sender: User) -> Events:
    auction, _ = _review(capacity, sender, command.auction, command.unit, ReviewStage.REQUESTED)
    rules = auction.rules
    closes_at = deadline(_requests_close_at(auction) - 1, rules.review_rejection_days, rules)
    check_gate("rejecting a review", capacity.core.now, closes_at)
    yield _moved(capacity, auction, command.unit, ReviewStage.REJECTED, command.reason)


class AskInReview(CapacityCommand, frozen=True):
    """Asks the participant for more information."""

    auction: Label
    unit: Label
    question: Prose


@handlers.decides(AskInReview)
def ask_in_review(capacity: Capacity, command: AskInReview, sender: User) -> Events:
    auction, _ = _review(capacity, sender, command.auction, command.unit, ReviewStage.REQUESTED)
    yield _moved(
        capacity, auction, command.unit, ReviewStage.INFORMATION_REQUESTED, command.question
    )


class AnswerInReview(ParticipantCommand, frozen=True):
    """Gives the information that the operator asked for."""

    auction: Label
    unit: Label
    answer: Prose


@handlers.decides(AnswerInReview)
def answer_in_review(capacity: Capacity, command: AnswerInReview, sender: User) -> Events:
    stage = ReviewStage.INFORMATION_REQUESTED
    auction, _ = _review(capacity, sender, command.auction, command.unit, stage)
    yield _moved(capacity, auction, command.unit, ReviewStage.REQUESTED, command.answer)


class DecideReview(CapacityCommand, frozen=True):
    """Ends a review. To uphold it, give the application on which the unit is to be qualified."""

    auction: Label
    unit: Label
    finding: Prose
    application: UnitApplication | None = None


@handlers.decides(DecideReview)
def decide_review(capacity: Capacity, command: DecideReview, sender: User) -> Events:
    auction, _ = _review(capacity, sender, command.auction, command.unit, ReviewStage.REQUESTED)
    yield from _decision(capacity, auction, command, sender, ReviewStage.DECIDED)


class DisputeQualification(ParticipantCommand, frozen=True):
    """Takes the outcome of a review to the dispute board."""

    auction: Label
    unit: Label
    grounds: Prose


@handlers.decides(DisputeQualification)
def dispute(capacity: Capacity, command: DisputeQualification, sender: User) -> Events:
    stages = (ReviewStage.DECIDED, ReviewStage.REJECTED)
    auction, review = _review(capacity, sender, command.auction, command.unit, *stages)
    check_gate(f"disputing the review of {command.unit}", capacity.core.now, review.due_at)
    yield _moved(capacity, auction, command.unit, ReviewStage.DISPUTED, command.grounds)


class RuleOnQualification(RegulatorCommand, frozen=True):
    """Enters the dispute board's decision. To uphold it, give the application that is to stand."""

    auction: Label
    unit: Label
    finding: Prose
    application: UnitApplication | None = None


@handlers.decides(RuleOnQualification)
def rule(capacity: Capacity, command: RuleOnQualification, sender: User) -> Events:
    auction, _ = _review(capacity, sender, command.auction, command.unit, ReviewStage.DISPUTED)
    yield from _decision(capacity, auction, command, sender, ReviewStage.RULED)


def _decision(
    capacity: Capacity,
    auction: Auction,
    command: DecideReview | RuleOnQualification,
    sender: User,
    stage: ReviewStage,
) -> Events:
    if application := command.application:
        if application.unit != command.unit:
            raise CANNOT_QUALIFY(unit=application.unit, problem=f"the review is of {command.unit}")
        yield checked_application(capacity, auction, application, sender)
    yield _moved(capacity, auction, command.unit, stage, command.finding)
    yield from announce_results(capacity, auction)


class ReviewOverdue(CapacityEvent, frozen=True):
    """The operator has not decided a review in time. It can still do so."""

    auction: Label
    organisation: Slug
    unit: Label


@handlers.decides(RunOutReview)
def run_out_review(capacity: Capacity, command: RunOutReview, sender: User) -> Events:
    auction, unit = capacity.auctions[command.auction], command.unit
    if auction.reviews[unit].stage is ReviewStage.REQUESTED:
        yield ReviewOverdue(auction.id, capacity.units[unit].organisation, unit)
    else:
        yield _moved(capacity, auction, unit, ReviewStage.REQUESTED, "No answer came in time.")


def lapse_reviews(capacity: Capacity, auction: Auction) -> Events:
    """Requests for exceptions that are still open lapse with them."""
    yield from lapse_undecided(capacity, auction)
    for unit, review in list(auction.reviews.items()):
        if review.stage in (*_WAITING, ReviewStage.DISPUTED):
            yield _moved(capacity, auction, unit, ReviewStage.LAPSED, "It was not decided in time.")


handlers.records(ReviewOverdue)
