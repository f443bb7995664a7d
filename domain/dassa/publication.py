"""Publishing an auction: prices for everyone, awards for the winners, and the books open."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date

from msgspec.structs import replace

from gatebook.domain.dassa.auction import LotCleared, finish_auction, unpublished_day
from gatebook.domain.dassa.checks import check_periods
from gatebook.domain.dassa.gates import CloseTrading, PublishAuction
from gatebook.domain.dassa.lots import Requirement, lot_names
from gatebook.domain.dassa.messages import DassaCommand, DassaEvent, PublicEvent
from gatebook.domain.dassa.outcomes import Outcome, Shortfall
from gatebook.domain.dassa.positions import Limit
from gatebook.domain.dassa.prices import Price
from gatebook.domain.dassa.products import UNLIMITED, Product, ProductKey, covered_services
from gatebook.domain.dassa.rules import Rules
from gatebook.domain.dassa.state import Dassa, Day, Period, Prepared, Stage
from gatebook.domain.handlers import Handlers
from gatebook.domain.messages import Event, Events
from gatebook.domain.names import Label, OptionalLabel, Prose, Slug
from gatebook.domain.parties import User
from gatebook.domain.quantities import MINUTE, Cents, Kw
from gatebook.domain.shared.lifecycle import EngineStarted

handlers = Handlers[Dassa]()


class DeclareScarcity(DassaCommand, frozen=True):
    """Prices a service at its cap in those of the periods where the auction falls short."""

    day: date
    service: Label
    periods: tuple[int, ...]
    reason: Prose


class ScarcityDeclared(PublicEvent, frozen=True):
    """A shortfall in these periods will be priced at the cap."""

    day: date
    service: Label
    periods: tuple[int, ...]
    reason: Prose


@handlers.decides(DeclareScarcity)
def declare_scarcity(dassa: Dassa, command: DeclareScarcity, sender: User) -> Events:
    day = unpublished_day(dassa, command.day)
    day.rules.tradable(command.service)
    check_periods(command.periods)
    for period in command.periods:
        day.calendar.check_period(period)
    yield ScarcityDeclared(command.day, command.service, command.periods, command.reason)


@handlers.applies(ScarcityDeclared)
def scarcity_declared(dassa: Dassa, event: ScarcityDeclared) -> None:
    for period in event.periods:
        dassa.days[event.day].scarce[event.service, period] = None
        dassa.prepared.get(event.day, {}).pop(period, None)


def at_scarcity_prices(rules: Rules, outcome: Outcome, scarce: set[str]) -> Outcome:
    """Pays the cap for scarce services. A bundle earns at least the caps of its scarce services."""
    if not scarce:
        return outcome

    def raised(name: str, price_cents: int) -> int:
        paid_for = [name] if name in scarce else scarce & covered_services(rules, name, "").keys()
        caps = [rules.tradable(each).price_cap_cents for each in paid_for]
        return max(price_cents, sum(caps)) if caps else price_cents

    prices = {(price.service, price.zone, price.quality): price for price in outcome.prices}
    for name in sorted(scarce):
        service = rules.tradable(name)
        for quality in service.levels:
            prices[name, "", quality] = Price(name, "", quality, service.price_cap_cents)
    return replace(
        outcome,
        awards=tuple(
            replace(award, price_cents=raised(award.service, award.price_cents))
            for award in outcome.awards
        ),
        prices=tuple(
            replace(price, price_cents=raised(price.service, price.price_cents))
            for price in prices.values()
        ),
    )


class AuctionPublished(PublicEvent, frozen=True):
    """The results follow, and the day's books are open."""

    day: date


class ResultPublished(PublicEvent, frozen=True):
    """The volume bought of a service or bundle, with its prices and shortfalls.

    A service's volume includes what was bought of it in bundles.
    """

    day: date
    period: int
    service: Label
    volume_kw: Kw
    prices: tuple[Price, ...]
    shortfalls: tuple[Shortfall, ...]
    scarce: bool


class Awarded(DassaEvent, frozen=True):
    """A unit won an obligation, and the right to this price per MW for meeting it."""

    day: date
    period: int
    service: Label
    quality: OptionalLabel
    unit: Label
    organisation: Slug
    zone: Label
    volume_kw: Kw
    price_cents: Cents


@handlers.follows(LotCleared)
def prepare_once_cleared(dassa: Dassa, event: LotCleared) -> Events:
    """A publication is one entry, and orders wait for it. So most of its work is done earlier."""
    _prepare_if_cleared(dassa, dassa.days[event.day], event.period)
    return iter(())


@handlers.follows(EngineStarted)
def prepare_after_a_start(dassa: Dassa, event: EngineStarted) -> Events:
    """Neither a snapshot nor a replay brings back what was prepared."""
    for day in dassa.days.values():
        if day.stage is Stage.CLEARING:
            for period in day.calendar.periods:
                _prepare_if_cleared(dassa, day, period)
    return iter(())


def _prepare_if_cleared(dassa: Dassa, day: Day, number: int) -> None:
    if all(period != number for period, _ in day.uncleared):
        dassa.prepared.setdefault(day.calendar.day, {})[number] = _prepare(dassa, day, number)


def _prepare(dassa: Dassa, day: Day, number: int) -> Prepared:
    """Applies the period's results to products that nothing else can see yet."""
    results, period = list(_results(dassa, day, number)), _empty_period(day, number)
    products = {product.key: product for product in period.products}
    for event in results:
        if isinstance(event, Awarded):
            _award(products, event)
        else:
            _set_prices(products, event)
    return Prepared(results, period)


def results_of(dassa: Dassa, command: PublishAuction, sender: User) -> dict[int, Prepared]:
    day, ready = dassa.days[command.day], dassa.prepared.get(command.day, {})
    return {each: ready.get(each) or _prepare(dassa, day, each) for each in day.calendar.periods}


def publish_auction(
    dassa: Dassa,
    command: PublishAuction,
    sender: User,
    prepared: dict[int, Prepared],
    events: list[Event],
) -> None:
    events.append(AuctionPublished(command.day))
    for each in prepared.values():
        events += each.results
    periods = {number: each.period for number, each in prepared.items()}
    _open_books(dassa, dassa.days[command.day], periods)


handlers.decides_directly(PublishAuction, results_of, publish_auction)


def _results(dassa: Dassa, day: Day, period: int) -> Iterator[ResultPublished | Awarded]:
    for names in _lots(day, period):
        outcome = day.outcomes[period, names[0]]
        short = {shortfall.service for shortfall in outcome.shortfalls}
        scarce = {name for name in short if (name, period) in day.scarce}
        outcome = at_scarcity_prices(day.rules, outcome, scarce)
        covers = {name: {name, *covered_services(day.rules, name, "")} for name in names}
        bought_kw: defaultdict[str, int] = defaultdict(int)
        for award in outcome.awards:
            for name in covers[award.service]:
                bought_kw[name] += award.volume_kw
        for name in names:
            yield ResultPublished(
                day.calendar.day,
                period,
                name,
                bought_kw[name],
                tuple(price for price in outcome.prices if price.service == name),
                tuple(row for row in outcome.shortfalls if row.service == name),
                name in scarce,
            )
        for award in outcome.awards:
            yield Awarded(
                day.calendar.day,
                period,
                award.service,
                award.quality,
                award.unit,
                dassa.core.parties.units[award.unit].organisation,
                award.zone,
                award.volume_kw,
                award.price_cents,
            )


def _lots(day: Day, period: int) -> list[tuple[str, ...]]:
    return lot_names(day.rules, (name for name, number in day.requirements if number == period))


def _products(day: Day, period: int) -> Iterator[Product]:
    for names in _lots(day, period):
        for name in names:
            for quality in day.rules.tradable(name).levels:
                yield Product((day.calendar.day, period, name, quality))


def _empty_period(day: Day, number: int) -> Period:
    rules, starts_at = day.rules, day.calendar.start_of(number)
    rows = (row for (_, each), rows in day.requirements.items() if each == number for row in rows)
    period = Period(
        starts_at - rules.trading_closes_minutes * MINUTE,
        starts_at - rules.lapse_closes_minutes * MINUTE,
        list(map(_limit, rows)),
        list(_products(day, number)),
    )
    period.link(rules)
    return period


def _limit(row: Requirement) -> Limit:
    max_kw = UNLIMITED if row.max_kw is None else row.max_kw
    return Limit(row.service, row.zone, row.quality, row.volume_kw, max_kw)


def _open_books(dassa: Dassa, day: Day, periods: dict[int, Period]) -> None:
    finish_auction(dassa, day, Stage.PUBLISHED)
    for number, period in periods.items():
        if period.products:
            day.periods[number] = period
            dassa.books.add_products(period.products)
            closing = CloseTrading(day.calendar.day, number)
            dassa.core.agenda.schedule(period.trading_closes_at, closing)


def _set_prices(products: dict[ProductKey, Product], event: ResultPublished) -> None:
    for price in event.prices:
        product = products[event.day, event.period, event.service, price.quality]
        product.prices[price.zone] = price.price_cents


def _award(products: dict[ProductKey, Product], event: Awarded) -> None:
    product = products[event.day, event.period, event.service, event.quality]
    position = product.position(event.unit)
    position.held_kw += event.volume_kw
    position.add_right(event.volume_kw, event.price_cents)
    product.limits.count(event.zone, event.volume_kw, 0)


@handlers.applies(AuctionPublished)
def auction_published(dassa: Dassa, event: AuctionPublished) -> None:
    day = dassa.days[event.day]
    _open_books(dassa, day, {number: _empty_period(day, number) for number in day.calendar.periods})


@handlers.applies(ResultPublished)
def result_published(dassa: Dassa, event: ResultPublished) -> None:
    _set_prices(dassa.products, event)


@handlers.applies(Awarded)
def awarded(dassa: Dassa, event: Awarded) -> None:
    _award(dassa.products, event)
