"""All that the engine remembers of this market. An auction leaves it once it is settled."""

from datetime import date
from enum import StrEnum, auto

from msgspec import Struct

from gatebook.domain.market_state import MarketState
from gatebook.domain.messages import Value
from gatebook.domain.names import Label, Slug
from gatebook.domain.quantities import Cents, Instant, Kw
from gatebook.domain.stages import check_stage, look_up
from gatebook.domain.star.offers import OfferLine, OfferStatus
from gatebook.domain.star.products import DeliveryType, Demand, FcrWeight, Reserve, Segment, Tariff
from gatebook.domain.star.rules import StarRules
from gatebook.domain.star.tender import Selection


class StarStage(StrEnum):
    OPEN = auto()
    REVIEWING = auto()
    SELECTING = auto()
    SELECTED = auto()
    ENDED = auto()
    CANCELLED = auto()


class Framework(Value, frozen=True):
    """The products that a supplier may offer with one delivery type."""

    delivery_type: DeliveryType
    products: tuple[Reserve, ...]


class SupplierContract(Value, frozen=True):
    """`cipu_start_mw` is the Pmin of the supplier's CIPU unit with the second smallest Pmin."""

    frameworks: tuple[Framework, ...]
    cipu_start_kw: Kw = 10_000
    country: Label = "BE"

    def allows(self, delivery_type: DeliveryType, product: Reserve) -> bool:
        return any(
            each.delivery_type is delivery_type and product in each.products
            for each in self.frameworks
        )


class AuctionTerms(Value, frozen=True):
    """An auction. Both rounds for a delivery period name that period by the first round's id."""

    auction: Label
    period: Label
    segment: Segment
    first_day: date
    last_day: date
    gate_at: Instant
    demand: tuple[Demand, ...]
    fcr_weights: tuple[FcrWeight, ...]

    @property
    def is_first_round(self) -> bool:
        return self.auction == self.period


class Standing(Struct):
    line: OfferLine
    status: OfferStatus = OfferStatus.RECEIVED
    reviewed: bool = False
    """The operator gave it its status."""


class Auction(Struct):
    terms: AuctionTerms
    rules: StarRules
    stage: StarStage = StarStage.OPEN
    offers: dict[str, dict[int, Standing]] = {}
    last_numbers: dict[str, int] = {}
    regional_price_cents: int | None = None
    attempt: int = 0
    selection: Selection | None = None
    unindicated: dict[str, list[int]] = {}
    """The losing offers that still lack a price indicator, by supplier."""

    @property
    def starts_at(self) -> int:
        return self.rules.span(self.terms.first_day, self.terms.last_day).starts_at


class ReserveAward(Value, frozen=True):
    """One product of a retained offer, which is paid as bid for each hour of its tariff period."""

    id: Label
    auction: Label
    organisation: Slug
    offer: int
    product: Reserve
    tariff: Tariff
    delivery_type: DeliveryType
    country: Label
    first_day: date
    last_day: date
    volume_kw: Kw
    price_cents: Cents


class Star(MarketState[StarRules]):
    contracts: dict[str, SupplierContract] = {}
    auctions: dict[str, Auction] = {}
    scheduled_until: dict[Segment, date] = {}
    awards: list[tuple[int, ReserveAward]] = []
    """Each with the entry that made it."""

    def auction(self, name: str, *stages: StarStage) -> Auction:
        auction = look_up("STAR auction", self.auctions, name)
        if stages:
            check_stage(f"Auction {name}", auction.stage, *stages)
        return auction
