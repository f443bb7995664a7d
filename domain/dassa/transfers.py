"""The record of an obligation, and its right to payment, changing hands."""

from datetime import date
from enum import StrEnum, auto

from msgspec.structs import replace

from gatebook.domain.book import Side
from gatebook.domain.dassa.messages import DassaEvent, PublicEvent
from gatebook.domain.messages import PUBLIC, Event, Value
from gatebook.domain.names import Label, OptionalLabel, Slug
from gatebook.domain.quantities import Cents, Kw


class Right(Value, frozen=True):
    """Volume, and the clearing price that the operator owes for it to whoever holds it."""

    volume_kw: Kw
    price_cents: Cents


class Party(Value, frozen=True):
    """One side of a trade. The operator has no unit or zone, and a bilateral trade no order."""

    organisation: Slug
    unit: OptionalLabel
    zone: OptionalLabel
    order: OptionalLabel

    def without_order(self) -> "Party":
        return Party(self.organisation, self.unit, self.zone, "")


class TradeKind(StrEnum):
    BOOK = auto()
    BILATERAL = auto()
    SHORTFALL = auto()


class TradeReported(PublicEvent, frozen=True):
    """A trade as the public feed shows it, without its parties."""

    trade: Label
    day: date
    period: int
    service: Label
    quality: OptionalLabel
    volume_kw: Kw
    price_cents: Cents | None
    kind: TradeKind


class Traded(DassaEvent, frozen=True):
    """The buyer took over an obligation, and owes the seller the price per MW for it.

    Each side learns who the other is, because that payment is made between them.
    """

    trade: Label
    day: date
    period: int
    service: Label
    quality: OptionalLabel
    volume_kw: Kw
    price_cents: Cents | None
    kind: TradeKind
    taker: Side | None
    buyer: Party
    seller: Party
    rights: tuple[Right, ...]

    def disclosures(self) -> tuple[tuple[str, Event], ...]:
        buyer, seller = self.buyer, self.seller
        if buyer.organisation == seller.organisation:
            return ((buyer.organisation, self),)
        report = TradeReported(
            self.trade,
            self.day,
            self.period,
            self.service,
            self.quality,
            self.volume_kw,
            self.price_cents if self.kind is not TradeKind.BILATERAL else None,
            self.kind,
        )
        return (
            (buyer.organisation, replace(self, seller=seller.without_order())),
            (seller.organisation, replace(self, buyer=buyer.without_order())),
            (PUBLIC, report),
        )
