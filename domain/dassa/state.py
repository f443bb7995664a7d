"""All that the engine remembers of this market: its register, and the days not yet over."""

from collections.abc import Sequence
from datetime import date
from enum import StrEnum, auto
from typing import NamedTuple

from msgspec import Struct, field

from gatebook.domain.book import Order
from gatebook.domain.calendar import ONE_DAY, TradingDay, local_date
from gatebook.domain.core import Core
from gatebook.domain.dassa.books import OrderBooks
from gatebook.domain.dassa.lots import Bid, Requirement
from gatebook.domain.dassa.outcomes import Outcome
from gatebook.domain.dassa.positions import Limit
from gatebook.domain.dassa.products import Product, ProductKey, covered_services, describe
from gatebook.domain.dassa.registration import Application
from gatebook.domain.dassa.rules import Rules
from gatebook.domain.messages import Event, Value
from gatebook.domain.names import Label, OptionalLabel, Slug
from gatebook.domain.quantities import DAY, TIME, Cents, Kw
from gatebook.domain.refusals import Ground, RefusedError
from gatebook.domain.rulebook import MARKET_NOT_OPEN
from gatebook.domain.stages import GATE_CLOSED, check_gate

UNKNOWN_DAY = Ground("unknown_day", "There is no auction for {day} yet. The last is for {last}.")
DAY_OVER = Ground("day_over", "Delivery on {day} is over, or came before the first auction.")
DAY_CLOSED = Ground(
    "day_closed", "{day} is closed to correction, or came before the first auction."
)
OUTSIDE_CALENDAR = Ground("outside_calendar", "{at} is on no day that is scheduled and not closed.")
NOT_PUBLISHED = Ground("not_published", "The auction for {day} has no results: it is {stage}.")
NOT_PROCURED = Ground("not_procured", "The auction did not ask for {product}.")


class Stage(StrEnum):
    BIDDING = auto()
    CLEARING = auto()
    PUBLISHED = auto()
    ABANDONED = auto()


class Qualification(Struct, array_like=True):
    volume_kw: int
    quality: str
    usable_kw: int
    """The volume, or the distribution operator's cap if that is lower."""


class Grant(Value, frozen=True):
    """A qualification as it stood from one moment on."""

    since: int
    quality: str
    usable_kw: int


class Halt(Value, frozen=True):
    """Which books are halted. What is left out stands for all."""

    day: date | None = None
    period: int | None = None
    service: OptionalLabel = ""

    def covers(self, product: Product) -> bool:
        day, period, service, _ = product.key
        return (
            self.day in (None, day)
            and self.period in (None, period)
            and (self.service in ("", service) or self.service in product.covers)
        )


class Deal(Value, frozen=True):
    """The terms of a bilateral trade. The volume is for each period."""

    seller: Label
    buyer: Label
    day: date
    periods: tuple[int, ...]
    service: Label
    volume_kw: Kw
    quality: OptionalLabel = ""
    price_cents: Cents | None = None


class Proposal(Value, frozen=True):
    deal: Deal
    proposer: Slug
    counterparty: Slug


class Period(Struct):
    trading_closes_at: int
    lapse_closes_at: int
    limits: list[Limit]
    products: list[Product]

    def link(self, rules: Rules) -> None:
        covers = {each.key: covered_services(rules, *each.key[2:]) for each in self.products}
        for product in self.products:
            product.link(rules, self, covers)


class Prepared(NamedTuple):
    """A period's results, and the period as it stands once they are applied."""

    results: Sequence[Event]
    period: Period


class Day(Struct):
    calendar: TradingDay
    rules: Rules
    gate_at: int
    publication_at: int
    stage: Stage = Stage.BIDDING
    requirements: dict[tuple[str, int], tuple[Requirement, ...]] = {}
    bids: dict[tuple[str, int], dict[str, tuple[Bid, ...]]] = {}
    """By service and period, then by unit. A unit has one bid for each quality."""
    uncleared: dict[tuple[int, str], tuple[str, ...]] = {}
    outcomes: dict[tuple[int, str], Outcome] = {}
    scarce: dict[tuple[str, int], None] = {}
    periods: dict[int, Period] = {}

    def check_gate_open(self, now: int) -> None:
        check_gate(f"the auction of {self.calendar.day}", now, self.gate_at)


class DayRecord(Struct, array_like=True):
    """The little that is kept of a day for as long as its data can be corrected."""

    calendar: TradingDay
    scheduled_seq: int
    from_seq: int
    """The first entry that can bear on the day: a grace period may start on the day before."""
    has_data: bool = False


class Dassa(Struct, dict=True):
    rules_from: dict[date, Rules] = {}
    qualifications: dict[str, dict[str, Qualification]] = {}
    distribution_caps: dict[str, dict[str, int]] = {}
    grants: dict[str, dict[str, list[Grant]]] = {}
    """Every qualification that each unit has had, by service, oldest first."""
    accessions: dict[str, str] = {}
    applications: dict[str, Application] = {}
    days: dict[date, Day] = {}
    records: dict[date, DayRecord] = {}
    months: dict[date, tuple[str, ...]] = {}
    """The final run and the resettlements of each month that is still open to correction."""
    instructions: dict[str, tuple[str, tuple[date, ...]]] = {}
    """Those that can still be withdrawn, each with its unit and the days that it bears on."""
    books: OrderBooks = field(default_factory=OrderBooks)
    halts: dict[Halt, str] = {}
    proposals: dict[str, Proposal] = {}
    proposals_made: int = 0
    instructions_given: int = 0
    applications_made: int = 0

    def link(self, core: Core) -> None:
        """Joins the shared state, and rebuilds the books and indexes that a snapshot leaves out."""
        self.core = core
        self.prepared: dict[date, dict[int, Prepared]] = {}
        """Periods whose publication has been worked out in advance. This is only a cache."""
        for day in self.days.values():
            for period in day.periods.values():
                period.link(day.rules)
                self.books.add_products(period.products)
        self.books.link(core.agenda)

    @property
    def products(self) -> dict[ProductKey, Product]:
        return self.books.products

    @property
    def orders(self) -> dict[str, dict[str, Order]]:
        """Those that are open, by organisation and id."""
        return self.books.orders

    @property
    def time_zone(self) -> str | None:
        """None for as long as the market is not open."""
        if not self.rules_from:
            return None
        return self.rules_on(local_date(self.core.now, "UTC")).time_zone

    def check_open(self) -> None:
        if not self.rules_from:
            raise MARKET_NOT_OPEN()

    def rules_on(self, day: date) -> Rules:
        self.check_open()
        started = (since for since in self.rules_from if since <= day)
        return self.rules_from[max(started, default=min(self.rules_from))]

    def day(self, day: date) -> Day:
        if day in self.days:
            return self.days[day]
        if not self.days:
            raise MARKET_NOT_OPEN()
        last = max(self.days)
        raise UNKNOWN_DAY(day=day, last=last) if day > last else DAY_OVER(day=day)

    def record(self, day: date) -> DayRecord:
        if day in self.records:
            return self.records[day]
        if self.records and day < max(self.records):
            raise DAY_CLOSED(day=day)
        return self.records[self.day(day).calendar.day]

    def day_at(self, instant: int) -> date:
        """The delivery day that this time falls in, which must be scheduled and not closed.

        The two days before the first count as well, as a venue runs before it first delivers.
        """
        near = TIME.datetime(instant).date()
        for day in (near, near + ONE_DAY, near - ONE_DAY):
            known = self.records.get(day)
            if known and known.calendar.starts_at <= instant < known.calendar.ends_at:
                return day
        if self.rules_from and (first := self.records.get(min(self.rules_from))):
            days_before = -((instant - first.calendar.starts_at) // DAY)
            if 1 <= days_before <= 2:
                return first.calendar.day - days_before * ONE_DAY
        raise OUTSIDE_CALENDAR(at=TIME.text(instant))

    def product(self, day: date, period: int, service: str, quality: str) -> Product:
        product = self.books.known_as.get((day, period, service, quality))
        if product is not None:
            return product
        trading_day = self.day(day)
        trading_day.calendar.check_period(period)
        key = (day, period, service, trading_day.rules.tradable(service).quality(quality))
        if trading_day.stage is not Stage.PUBLISHED:
            raise NOT_PUBLISHED(day=day, stage=trading_day.stage)
        raise NOT_PROCURED(product=describe(key))

    def check_scope(self, day: date | None, period: int | None, service: str) -> None:
        """Checks that each part given names something on a day that is not over."""
        days = [self.day(day)] if day else list(self.days.values())
        if not days:
            raise MARKET_NOT_OPEN()
        if period is not None:
            max(days, key=lambda each: len(each.calendar.periods)).calendar.check_period(period)
        if service:
            knowing = (each for each in days if service in each.rules.names)
            next(knowing, days[-1]).rules.tradable(service)

    def halt_on(self, product: Product) -> str | None:
        """The reason why the product's book is halted, if it is."""
        return next((why for halt, why in self.halts.items() if halt.covers(product)), None)


def gate_closed(product: Product, what: str, at: int) -> RefusedError:
    return GATE_CLOSED(what=f"{what} {product}", at=TIME.text(at))
