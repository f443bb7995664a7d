"""The operator's review of offers, before the gate and after it."""

from gatebook.domain.handlers import Handlers
from gatebook.domain.messages import Events
from gatebook.domain.names import Label, Prose, Slug
from gatebook.domain.parties import User
from gatebook.domain.refusals import Ground, RefusedError
from gatebook.domain.stages import UNKNOWN
from gatebook.domain.star.chat import ChatMessageSent
from gatebook.domain.star.contracts import check_may_offer
from gatebook.domain.star.messages import StarCommand
from gatebook.domain.star.offers import OfferStatus
from gatebook.domain.star.state import Auction, Star, StarStage
from gatebook.domain.star.submissions import OfferStatusSet, breaches_of, lines_of, set_status

handlers = Handlers[Star]()

BAD_REVIEW = Ground("bad_review", "That review cannot stand: {problem}.")


class ReviewOffers(StarCommand, frozen=True):
    """Accepts or rejects some of a supplier's offers or, if it names none, all of them.

    A rejection needs a reason, which goes into the chat.
    """

    auction: Label
    organisation: Slug
    accept: bool
    offers: tuple[int, ...] = ()
    reason: Prose | None = None


@handlers.decides(ReviewOffers)
def review_offers(star: Star, command: ReviewOffers, sender: User) -> Events:
    auction = star.auction(command.auction, StarStage.OPEN, StarStage.REVIEWING)
    supplier, lines = command.organisation, lines_of(auction, command.organisation)
    numbers = tuple(sorted(set(command.offers or lines)))
    if not numbers:
        raise UNKNOWN(kind="offer of", name=supplier)
    for number in numbers:
        if number not in lines:
            raise UNKNOWN(kind=f"offer of {supplier} with the number", name=number)
        if command.accept:
            check_may_offer(star, supplier, lines[number])
    if command.accept:
        for breach in breaches_of(star, auction, supplier):
            if failing := set(breach.rejected).intersection(numbers):
                raise BAD_REVIEW(
                    problem=f"offer {min(failing)} fails obligation {breach.obligation}"
                )
    elif not command.reason:
        raise BAD_REVIEW(problem="a rejection needs a reason")
    status = OfferStatus.ACCEPTED if command.accept else OfferStatus.REJECTED
    yield OfferStatusSet(command.auction, supplier, numbers, status, True, command.reason)
    if command.reason:
        text = f"{status.title()} {', '.join(map(str, numbers))[:200]}: {command.reason}"
        yield ChatMessageSent(auction.terms.period, supplier, sender.id, True, text[:2000])


def finish_review(star: Star, auction: Auction) -> Events:
    """What is checked is accepted, unless its supplier has lost the right to offer it."""
    for supplier, standing in auction.offers.items():
        barred: dict[str, list[int]] = {}
        for number, each in standing.items():
            try:
                check_may_offer(star, supplier, each.line)
            except RefusedError as error:
                barred.setdefault(str(error)[:2000], []).append(number)
        for reason, numbers in barred.items():
            yield from set_status(auction, supplier, numbers, OfferStatus.REJECTED, reason)
        checked = [
            number for number, each in standing.items() if each.status is OfferStatus.CHECKED
        ]
        yield from set_status(auction, supplier, checked, OfferStatus.ACCEPTED)
