"""An offer line, what it can be combined with, and how far it can be divided."""

from collections.abc import Iterator, Sequence
from enum import StrEnum, auto

from gatebook.domain.messages import Value
from gatebook.domain.names import Label
from gatebook.domain.quantities import MONEY, MW, Cents, Kw
from gatebook.domain.refusals import Ground
from gatebook.domain.star.products import (
    ASYMMETRIC,
    FCR_TYPES,
    WHOLE_MW,
    DeliveryType,
    Reserve,
    Segment,
    Tariff,
)
from gatebook.domain.star.rules import MOST_MW

BAD_OFFER_LINE = Ground("bad_offer_line", "Offer {offer} breaks a rule: {rule}.")


class OfferStatus(StrEnum):
    RECEIVED = auto()
    CHECKED = auto()
    ACCEPTED = auto()
    REJECTED = auto()
    RETAINED = auto()


class OfferPart(Value, frozen=True):
    """One product of an offer, in whole MW, at a price per MW per hour."""

    product: Reserve
    volume_kw: Kw
    price_cents: Cents


class OfferLine(Value, frozen=True):
    """One line, whose products are retained together or not at all.

    Number 0 asks for the next free one. `not_with` need be given on one side only, and need not
    hold the mandatory entries.
    """

    tariff: Tariff
    parts: tuple[OfferPart, ...]
    number: int = 0
    divisible: bool = False
    delivery_type: DeliveryType = DeliveryType.NON_CIPU
    not_with: tuple[int, ...] = ()
    not_with_all: bool = False
    country: Label = "BE"

    @property
    def segment(self) -> Segment:
        return self.parts[0].product.segment

    @property
    def fcr_type(self) -> Reserve | None:
        return next((each.product for each in self.parts if each.product in FCR_TYPES), None)

    @property
    def family(self) -> str:
        """Its FCR type, or for R3 its delivery type. A family's BASE offers exclude each other."""
        return self.delivery_type if self.segment is Segment.R3 else self.fcr_type or "R2"

    def volume_kw(self, product: Reserve | None) -> int:
        return sum(each.volume_kw for each in self.parts if each.product is product)


def check_line(offer: OfferLine, segment: Segment, price_cap_cents: int) -> None:
    """It must have no part of 0 MW left."""
    for rule in _broken_rules(offer, segment, price_cap_cents):
        raise BAD_OFFER_LINE(offer=offer.number, rule=rule)


def _broken_rules(offer: OfferLine, segment: Segment, price_cap_cents: int) -> Iterator[str]:
    products = [each.product for each in offer.parts]
    if not products:
        yield "it offers no volume"
    if len(set(products)) < len(products):
        yield "it has a product twice"
    for each in offer.parts:
        if each.product.segment is not segment:
            yield f"{each.product} is not bought in this auction"
        if each.volume_kw % WHOLE_MW or not 0 < each.volume_kw <= MOST_MW * WHOLE_MW:
            yield f"volumes are whole MW up to {MOST_MW:,}, and not {MW.text(each.volume_kw)}"
        if not 0 <= each.price_cents <= price_cap_cents:
            yield f"prices run from 0 to the cap of {MONEY.text(price_cap_cents)}"
    if sum(each in FCR_TYPES for each in products) > 1:
        yield "a line has one FCR type at most"
    if offer.fcr_type in ASYMMETRIC and len(products) > 1:
        yield "asymmetric FCR cannot be offered together with R2"


def check_references(offers: Sequence[OfferLine]) -> None:
    """Takes all of one supplier's offers."""
    known = {each.number: each for each in offers}
    for offer in offers:
        for number in offer.not_with:
            if number == offer.number or number not in known:
                rule = f"there is no other offer {number} for it not to be combined with"
            elif not _within_reach(offer, known[number]):
                rule = f"offer {number} has another delivery type, so it cannot be excluded"
            else:
                continue
            raise BAD_OFFER_LINE(offer=offer.number, rule=rule)


def _within_reach(one: OfferLine, other: OfferLine) -> bool:
    return one.segment is Segment.FCR_R2 or one.delivery_type is other.delivery_type


def are_mandatorily_apart(one: OfferLine, other: OfferLine) -> bool:
    return one.tariff is other.tariff is Tariff.BASE and one.family == other.family


def exclude_each_other(one: OfferLine, other: OfferLine) -> bool:
    """For two different offers of one supplier. This mirrors the lists, and completes them."""
    return (
        are_mandatorily_apart(one, other)
        or one.number in other.not_with
        or other.number in one.not_with
        or ((one.not_with_all or other.not_with_all) and _within_reach(one, other))
    )


def least_kw(offer: OfferLine, offers: Sequence[OfferLine]) -> tuple[int, ...]:
    """The least of each part that can be retained, given all of its supplier's offers.

    An asymmetric BASE offer divides down to just above the next smaller. The smallest does not.
    """
    if offer.tariff is Tariff.BASE and offer.fcr_type in ASYMMETRIC:
        own_kw = offer.parts[0].volume_kw
        others = (each.parts[0].volume_kw for each in offers if are_mandatorily_apart(offer, each))
        return (max((kw + WHOLE_MW for kw in others if kw < own_kw), default=own_kw),)
    return tuple(WHOLE_MW if offer.divisible else each.volume_kw for each in offer.parts)
