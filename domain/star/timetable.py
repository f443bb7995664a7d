"""From the gate to the end. Each stage ends by itself, and the operator can end it sooner."""

from gatebook.domain.handlers import Handlers
from gatebook.domain.messages import Events
from gatebook.domain.names import Label, Prose
from gatebook.domain.parties import User
from gatebook.domain.quantities import MINUTE
from gatebook.domain.star.messages import PublicEvent, StarCommand
from gatebook.domain.star.results import end
from gatebook.domain.star.reviews import finish_review
from gatebook.domain.star.schedule import AdvanceStarAuction, enter_stage
from gatebook.domain.star.state import Auction, Star, StarStage
from gatebook.domain.star.submissions import check

handlers = Handlers[Star]()

_UNFINISHED = (StarStage.OPEN, StarStage.REVIEWING, StarStage.SELECTING, StarStage.SELECTED)


class StarStageReached(PublicEvent, frozen=True):
    """An auction moved on to this stage."""

    auction: Label
    stage: StarStage


@handlers.applies(StarStageReached)
def stage_reached(star: Star, event: StarStageReached) -> None:
    auction = star.auctions[event.auction]
    auction.selection = None
    auction.attempt += event.stage is StarStage.SELECTING
    reviewed_at = star.core.now + auction.rules.review_minutes * MINUTE
    enter_stage(star, auction, event.stage, not_before=reviewed_at)


@handlers.decides(AdvanceStarAuction)
def advance(star: Star, command: AdvanceStarAuction, sender: User) -> Events:
    auction = star.auctions[command.auction]
    match auction.stage:
        case StarStage.OPEN:
            for supplier in auction.offers:
                yield from check(star, auction, supplier)
            yield StarStageReached(command.auction, StarStage.REVIEWING)
        case StarStage.REVIEWING:
            yield from _select(star, auction)
        case StarStage.SELECTED:
            yield from end(star, auction)
        case _:
            yield StarAuctionCancelled(command.auction, "No selection came before delivery.")


def _select(star: Star, auction: Auction) -> Events:
    yield from finish_review(star, auction)
    yield StarStageReached(auction.terms.auction, StarStage.SELECTING)


class StartSelection(StarCommand, frozen=True):
    """Ends the review now. Offers that are checked, and not rejected, are accepted."""

    auction: Label


@handlers.decides(StartSelection)
def start_selection(star: Star, command: StartSelection, sender: User) -> Events:
    yield from _select(star, star.auction(command.auction, StarStage.REVIEWING))


class ReopenReview(StarCommand, frozen=True):
    """Discards a selection, so that offers can be reviewed again."""

    auction: Label


@handlers.decides(ReopenReview)
def reopen_review(star: Star, command: ReopenReview, sender: User) -> Events:
    star.auction(command.auction, StarStage.SELECTING, StarStage.SELECTED)
    yield StarStageReached(command.auction, StarStage.REVIEWING)


class EndStarAuction(StarCommand, frozen=True):
    """Approves the selection now, and makes its awards."""

    auction: Label


@handlers.decides(EndStarAuction)
def end_auction(star: Star, command: EndStarAuction, sender: User) -> Events:
    yield from end(star, star.auction(command.auction, StarStage.SELECTED))


class CancelStarAuction(StarCommand, frozen=True):
    """Calls off an auction that has not ended."""

    auction: Label
    reason: Prose


class StarAuctionCancelled(PublicEvent, frozen=True):
    """An auction awards nothing."""

    auction: Label
    reason: Prose


@handlers.decides(CancelStarAuction)
def cancel_auction(star: Star, command: CancelStarAuction, sender: User) -> Events:
    star.auction(command.auction, *_UNFINISHED)
    yield StarAuctionCancelled(command.auction, command.reason)


@handlers.applies(StarAuctionCancelled)
def auction_cancelled(star: Star, event: StarAuctionCancelled) -> None:
    auction = star.auctions[event.auction]
    auction.offers, auction.selection = {}, None
    enter_stage(star, auction, StarStage.CANCELLED)
