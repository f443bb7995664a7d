"""All that the engine remembers of this market. No meter reading is in it."""

from datetime import date
from enum import StrEnum, auto

from msgspec import Struct

from gatebook.domain.calendar import Span
from gatebook.domain.core import Core
from gatebook.domain.flex.clearing import FlexBid
from gatebook.domain.flex.holdings import Holdings
from gatebook.domain.flex.places import Site, Station
from gatebook.domain.flex.rules import FlexRules
from gatebook.domain.flex.terms import FlexPricing, FlexTerms
from gatebook.domain.market_state import MarketState
from gatebook.domain.messages import Value
from gatebook.domain.names import Label, Slug
from gatebook.domain.parties import User
from gatebook.domain.quantities import Cents, Instant, Kw, Wh
from gatebook.domain.stages import check_stage, look_up


class BuyerLevel(StrEnum):
    """A distribution operator buys locally, as bid. A transmission one nationally, as cleared."""

    DISTRIBUTION = auto()
    TRANSMISSION = auto()


class Vetting(StrEnum):
    APPLIED = auto()
    APPROVED = auto()
    REFUSED = auto()


class Tenure(Value, frozen=True):
    """Who holds a site from a day on. With no provider, nobody does."""

    from_day: date
    provider: str
    site: Site
    seq: int


class FlexStage(StrEnum):
    OPEN = auto()
    AWARDED = auto()
    NOT_CLEARED = auto()
    CANCELLED = auto()


class Contract(Value, frozen=True):
    volume_kw: Kw
    price_cents: Cents


class Auction(Struct):
    id: str
    buyer: str
    terms: FlexTerms
    station: Station | None
    pricing: FlexPricing
    rules: FlexRules
    stage: FlexStage = FlexStage.OPEN
    bids: dict[str, FlexBid] = {}
    contracts: dict[str, Contract] = {}

    def window_on(self, day: date) -> Span:
        return self.terms.window_on(day, self.rules.time_zone)


class EnvelopeBlock(Value, frozen=True):
    """The limits on net import for some half hours. Export is negative."""

    starts_at: Instant
    ends_at: Instant
    upper_kw: Kw
    lower_kw: Kw

    @property
    def span(self) -> Span:
        return Span(self.starts_at, self.ends_at)


class Activation(Value, frozen=True):
    """What a provider was asked to do: a dispatch or, if it has blocks, a day's envelope."""

    id: Label
    auction: Label
    provider: Slug
    day: date
    span: Span
    volume_kw: Kw
    blocks: tuple[EnvelopeBlock, ...] = ()

    @property
    def spans(self) -> tuple[Span, ...]:
        return tuple(each.span for each in self.blocks) or (self.span,)


class Call(Value, frozen=True):
    """An activation, with the entry that first made it and the area that it reaches."""

    seq: int
    activation: Activation
    station: Station | None

    @property
    def rank(self) -> tuple[int, int, str]:
        return self.seq, len(self.activation.id), self.activation.id


class LoggedBatch(Value, frozen=True):
    seq: int
    digest: str
    first_day: date
    last_day: date


class HalfHourTotal(Value, frozen=True):
    """The sum over the sites that count in one half hour."""

    starts_at: Instant
    baseline_wh: Wh
    metered_wh: Wh
    sites: int


class Assessment(Value, frozen=True):
    """An activation's measurement, on the readings that were logged up to `data_seq`.

    An unresolved site lacks readings, or enough days for a baseline, and counts for nothing.
    """

    data_seq: int
    totals: tuple[HalfHourTotal, ...]
    sites: int
    unresolved: int


class Record(Struct):
    """An activation, and what has become of it. Each version has the entry that made it."""

    activation: Activation
    seq: int
    assessments: list[tuple[int, Assessment]] = []
    wanted_seq: int = 0
    """While an assessment waits for a worker, the entry up to which it reads."""


class Flex(MarketState[FlexRules]):
    buyers: dict[str, BuyerLevel] = {}
    providers: dict[str, Vetting] = {}
    stations: dict[str, Station] = {}
    tenures: dict[str, list[Tenure]] = {}
    """By site, oldest first."""
    sites_of: dict[str, dict[str, None]] = {}
    """Every site that each provider has held."""
    auctions: dict[str, Auction] = {}
    activations: dict[str, Record] = {}
    snsp: dict[int, int] = {}
    """The forecast for each half hour that is not over, by its start."""
    batches: list[LoggedBatch] = []
    """The batches of readings that an assessment may yet need, oldest first."""
    past_calls: list[Call] = []
    """Those of closed auctions, for as long."""
    erasures: dict[str, int] = {}
    """The sites whose readings a worker is to erase, each with the entry that ordered it."""

    def link(self, core: Core) -> None:
        super().link(core)
        self.holdings = Holdings()
        for site, tenures in self.tenures.items():
            self.set_tenures(site, tenures)

    def set_tenures(self, site: str, tenures: list[Tenure]) -> None:
        self.tenures[site] = tenures
        self.holdings.set(site, [(each.from_day, each.provider, each.site) for each in tenures])

    def auction(self, name: str, *stages: FlexStage) -> Auction:
        auction = look_up("flexibility auction", self.auctions, name)
        if stages:
            check_stage(f"Auction {name}", auction.stage, *stages)
        return auction

    def auction_of(self, sender: User, name: str, *stages: FlexStage) -> Auction:
        sender.check_speaks_for(self.auction(name).buyer, f"Auction {name}")
        return self.auction(name, *stages)

    def tenure_on(self, site: str, day: date) -> Tenure | None:
        return next(
            (each for each in reversed(self.tenures.get(site, ())) if each.from_day <= day), None
        )
