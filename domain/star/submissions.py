"""Saving a supplier's offers, and checking them against the bidding obligations."""

from collections.abc import Iterable, Iterator

from msgspec.structs import replace

from gatebook.domain.handlers import Handlers
from gatebook.domain.messages import Events, Role
from gatebook.domain.names import Label, Prose, Slug
from gatebook.domain.parties import User
from gatebook.domain.stages import UNKNOWN, check_count, check_gate
from gatebook.domain.star.contracts import check_may_offer, supplier_for
from gatebook.domain.star.messages import StarCommand, StarEvent
from gatebook.domain.star.obligations import Breach, breaches
from gatebook.domain.star.offers import (
    BAD_OFFER_LINE,
    OfferLine,
    OfferStatus,
    check_line,
    check_references,
)
from gatebook.domain.star.state import Auction, Standing, Star, StarStage

handlers = Handlers[Star]()

HIGHEST_NUMBER = 1_000_000


class SaveOffers(StarCommand, frozen=True):
    """Adds, changes and deletes offers, all or none. With `replace`, any that is not given goes.

    A new offer's number must be above all that the supplier has used for the delivery period. The
    operator names the supplier, when it enters offers that came by the back-up procedure.
    """

    roles = (Role.PARTICIPANT, Role.OPERATOR)
    auction: Label
    offers: tuple[OfferLine, ...] = ()
    delete: tuple[int, ...] = ()
    replace: bool = False
    check: bool = False
    organisation: Slug | None = None


class OffersSaved(StarEvent, frozen=True):
    """These offers are new or changed, and those were deleted."""

    auction: Label
    organisation: Slug
    offers: tuple[OfferLine, ...]
    deleted: tuple[int, ...]


class OfferStatusSet(StarEvent, frozen=True):
    """These offers now have this status. `reviewed` says that the operator gave it."""

    auction: Label
    organisation: Slug
    offers: tuple[int, ...]
    status: OfferStatus
    reviewed: bool = False
    reason: Prose | None = None


def _open_to(star: Star, name: str, sender: User, named: str | None) -> tuple[Auction, str]:
    supplier, auction = supplier_for(star, sender, named), star.auction(name)
    check_gate(f"auction {name}", star.core.now, auction.terms.gate_at)
    return star.auction(name, StarStage.OPEN), supplier


def lines_of(auction: Auction, supplier: str) -> dict[int, OfferLine]:
    return {number: each.line for number, each in auction.offers.get(supplier, {}).items()}


@handlers.decides(SaveOffers)
def save_offers(star: Star, command: SaveOffers, sender: User) -> Events:
    auction, supplier = _open_to(star, command.auction, sender, command.organisation)
    rules, before = auction.rules, lines_of(auction, supplier)
    check_count("offers of one supplier", len(command.offers), rules.most_offers)
    given = {each.number: each for each in _numbered(auction, supplier, command.offers)}
    for offer in given.values():
        check_line(offer, auction.terms.segment, rules.price_cap_cents)
        check_may_offer(star, supplier, offer)
    for number in command.delete:
        if number not in before or number in given:
            raise UNKNOWN(kind="offer to delete with the number", name=number)
    deleted = {*command.delete, *(before.keys() - given.keys() if command.replace else ())}
    after = {
        number: _without(each, deleted)
        for number, each in (before | given).items()
        if number not in deleted
    }
    check_count("offers of one supplier", len(after), rules.most_offers)
    check_references(list(after.values()))

    changed = [each for number, each in sorted(after.items()) if each != before.get(number)]
    touched = [
        *changed,
        *(
            before[number]
            for number in (*deleted, *(each.number for each in changed))
            if number in before
        ),
    ]
    families = {each.family for each in touched}
    yield OffersSaved(command.auction, supplier, tuple(changed), tuple(sorted(deleted)))
    same = (number for number, each in after.items() if each.family in families)
    yield from set_status(auction, supplier, same, OfferStatus.RECEIVED)
    if command.check:
        yield from check(star, auction, supplier)


def _numbered(
    auction: Auction, supplier: str, offers: tuple[OfferLine, ...]
) -> Iterator[OfferLine]:
    used = auction.last_numbers.get(supplier, 0)
    standing = auction.offers.get(supplier, {})
    last, seen = max((used, *(each.number for each in offers))), set()
    for offer in offers:
        number = offer.number or (last := last + 1)
        if number in seen:
            raise BAD_OFFER_LINE(offer=number, rule="it is given twice")
        if number not in standing and not used < number <= HIGHEST_NUMBER:
            rule = f"numbers are not reused, so a new one runs from {used + 1} to {HIGHEST_NUMBER}"
            raise BAD_OFFER_LINE(offer=number, rule=rule)
        seen.add(number)
        parts = sorted(
            (each for each in offer.parts if each.volume_kw), key=lambda part: part.product
        )
        not_with = tuple(sorted(set(offer.not_with)))
        yield replace(offer, number=number, parts=tuple(parts), not_with=not_with)


def _without(offer: OfferLine, deleted: set[int]) -> OfferLine:
    return replace(offer, not_with=tuple(each for each in offer.not_with if each not in deleted))


@handlers.applies(OffersSaved)
def offers_saved(star: Star, event: OffersSaved) -> None:
    auction, supplier = star.auctions[event.auction], event.organisation
    standing = auction.offers.setdefault(supplier, {})
    for number in event.deleted:
        del standing[number]
    standing |= {each.number: Standing(each) for each in event.offers}
    auction.last_numbers[supplier] = max((auction.last_numbers.get(supplier, 0), *standing))


def set_status(
    auction: Auction,
    supplier: str,
    numbers: Iterable[int],
    status: OfferStatus,
    reason: str | None = None,
) -> Events:
    """Of those that do not have it yet."""
    standing = auction.offers.get(supplier, {})
    if moving := tuple(sorted(each for each in numbers if standing[each].status is not status)):
        yield OfferStatusSet(auction.terms.auction, supplier, moving, status, False, reason)


@handlers.applies(OfferStatusSet)
def status_set(star: Star, event: OfferStatusSet) -> None:
    standing = star.auctions[event.auction].offers[event.organisation]
    for number in event.offers:
        standing[number].status, standing[number].reviewed = event.status, event.reviewed


class CheckOffers(StarCommand, frozen=True):
    """Checks a supplier's offers against the bidding obligations. The gate does so too."""

    roles = (Role.PARTICIPANT, Role.OPERATOR)
    auction: Label
    organisation: Slug | None = None


class ObligationsChecked(StarEvent, frozen=True):
    """What a supplier's offers breach, if anything."""

    auction: Label
    organisation: Slug
    breaches: tuple[Breach, ...]


@handlers.decides(CheckOffers)
def check_offers(star: Star, command: CheckOffers, sender: User) -> Events:
    auction, supplier = _open_to(star, command.auction, sender, command.organisation)
    yield from check(star, auction, supplier)


def breaches_of(star: Star, auction: Auction, supplier: str) -> list[Breach]:
    lines = [each for _, each in sorted(lines_of(auction, supplier).items())]
    return breaches(lines, auction.rules, star.contracts[supplier].cipu_start_kw)


def check(star: Star, auction: Auction, supplier: str) -> Events:
    """An offer that passes keeps any status that the operator gave it."""
    found = breaches_of(star, auction, supplier)
    standing = auction.offers.get(supplier, {})
    failing = {number for each in found for number in each.rejected}
    passing = [
        number for number, each in standing.items() if number not in failing and not each.reviewed
    ]
    yield ObligationsChecked(auction.terms.auction, supplier, tuple(found))
    reason = "It does not meet the bidding obligations."
    yield from set_status(auction, supplier, failing, OfferStatus.REJECTED, reason)
    yield from set_status(auction, supplier, passing, OfferStatus.CHECKED)


handlers.records(ObligationsChecked)
