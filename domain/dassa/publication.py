"""Publishing an auction: prices for everyone, awards for the winners, and the books open."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date

from msgspec.structs import replace

from gatebook.domain.dassa.auction import finish_auction, unpublished_day
from gatebook.domain.dassa.checks import check_periods
from gatebook.domain.dassa.gates import CloseTrading, PublishAuction
from gatebook.domain.dassa.lots import lot_names
from gatebook.domain.dassa.messages import DassaCommand, DassaEvent, PublicEvent
from gatebook.domain.dassa.outcomes import Outcome, Shortfall
from gatebook.domain.dassa.positions import Limit
from gatebook.domain.dassa.prices import Price
from gatebook.domain.dassa.products import UNLIMITED, Product, covered_services
from gatebook.domain.dassa.rules import Rules
from gatebook.domain.dassa.state import Dassa, Day, Period, Stage
from gatebook.domain.handlers import Handlers
from gatebook.domain.messages import Events
from gatebook.domain.names import Label, OptionalLabel, Prose, Slug
from gatebook.domain.parties import User
from gatebook.domain.quantities import MINUTE, Cents, Kw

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


@handlers.decides(PublishAuction)
def publish_auction(dassa: Dassa, command: PublishAuction, sender: User) -> Events:
    day = dassa.days[command.day]
    results = [event for period in day.calendar.periods for event in _results(dassa, day, period)]
    yield AuctionPublished(command.day)
    yield from results


def _results(dassa: Dassa, day: Day, period: int) -> Events:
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


@handlers.applies(AuctionPublished)
def auction_published(dassa: Dassa, event: AuctionPublished) -> None:
    day = dassa.days[event.day]
    finish_auction(dassa, day, Stage.PUBLISHED)
    for number in day.calendar.periods:
        if products := list(_products(day, number)):
            starts_at = day.calendar.start_of(number)
            closes_at = starts_at - day.rules.trading_closes_minutes * MINUTE
            lapse_closes_at = starts_at - day.rules.lapse_closes_minutes * MINUTE
            day.periods[number] = Period(closes_at, lapse_closes_at, [], products)
            dassa.core.agenda.schedule(closes_at, CloseTrading(event.day, number))
    for rows in day.requirements.values():
        for row in rows:
            max_kw = UNLIMITED if row.max_kw is None else row.max_kw
            limit = Limit(row.service, row.zone, row.quality, row.volume_kw, max_kw)
            day.periods[row.period].limits.append(limit)
    dassa.open_books(day)


@handlers.applies(ResultPublished)
def result_published(dassa: Dassa, event: ResultPublished) -> None:
    for price in event.prices:
        product = dassa.products[event.day, event.period, event.service, price.quality]
        product.prices[price.zone] = price.price_cents


@handlers.applies(Awarded)
def awarded(dassa: Dassa, event: Awarded) -> None:
    product = dassa.products[event.day, event.period, event.service, event.quality]
    position = product.position(event.unit)
    position.held_kw += event.volume_kw
    position.add_right(event.volume_kw, event.price_cents)
    product.limits.count(event.zone, event.volume_kw, 0)
