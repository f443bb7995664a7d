"""Final results: each cleared step becomes a trade, and the outcome is published."""

from itertools import groupby

from gatebook.domain.capacity.auction.announcements import enter_stage
from gatebook.domain.capacity.auction.offers import sold_twice
from gatebook.domain.capacity.auction.outcomes import ClearedStep, UnmetConstraint
from gatebook.domain.capacity.auction.terms import CapacityStage
from gatebook.domain.capacity.currencies import from_euro, rate_for
from gatebook.domain.capacity.messages import PublicEvent
from gatebook.domain.capacity.projects.plans import PROJECT, begin_project
from gatebook.domain.capacity.register import TRADE, register
from gatebook.domain.capacity.state import Auction, Capacity
from gatebook.domain.capacity.trades import CapacityTrade, TradeOrigin
from gatebook.domain.handlers import Handlers
from gatebook.domain.messages import Events, Value
from gatebook.domain.names import Label
from gatebook.domain.quantities import Cents, Kw, divide_half_even

handlers = Handlers[Capacity]()


class PublishedUnit(Value, frozen=True):
    """What a unit was qualified to offer."""

    unit: Label
    net_existing_kw: Kw
    net_new_kw: Kw


class CapacityResultsPublished(PublicEvent, frozen=True):
    """An auction's final results. Prices are in euro, unless they say otherwise."""

    auction: Label
    price_cents: Cents
    sterling_price_cents: Cents
    average_price_cents: Cents
    sterling_average_price_cents: Cents
    volume_kw: Kw
    units_offering: int
    units_awarded: int
    awards: tuple[ClearedStep, ...]
    unmet: tuple[UnmetConstraint, ...]
    qualified: tuple[PublishedUnit, ...]
    opted_out: tuple[Label, ...]


def by_unit(auction: Auction) -> list[tuple[str, list[ClearedStep]]]:
    assert auction.outcome
    groups = groupby(auction.outcome.cleared, lambda each: each.unit)
    return [(unit, list(own)) for unit, own in groups]


def stale_award(capacity: Capacity, auction: Auction) -> str:
    """Names an award that what has happened since the gate leaves no room for."""
    for unit, cleared in by_unit(auction):
        if capacity.units[unit].terminated:
            return f"{unit} has been terminated"
        terms = [(each.volume_kw, auction.offers[unit][each.step - 1].years) for each in cleared]
        for problem in sold_twice(capacity, auction, auction.results[unit], terms):
            return f"{unit} cleared, and {problem}"
    return ""


def publish(capacity: Capacity, auction: Auction) -> Events:
    outcome, rate_ppm = auction.outcome, auction.pack.rate_ppm
    assert outcome
    for unit, cleared in by_unit(auction):
        yield from _award(capacity, auction, unit, cleared)
    volume_kw = sum(each.volume_kw for each in outcome.cleared)
    cost = sum(each.volume_kw * each.price_cents for each in outcome.cleared)
    average_cents = divide_half_even(cost, volume_kw or 1)
    results = sorted(auction.results.items())
    yield CapacityResultsPublished(
        auction.id,
        outcome.price_cents,
        from_euro(outcome.price_cents, rate_ppm),
        average_cents,
        from_euro(average_cents, rate_ppm),
        volume_kw,
        len(auction.offers),
        len(by_unit(auction)),
        outcome.cleared,
        outcome.unmet,
        tuple(PublishedUnit(unit, each.net_existing_kw, each.net_new_kw) for unit, each in results),
        tuple(sorted(auction.opted_out)),
    )


def _award(capacity: Capacity, auction: Auction, unit: str, cleared: list[ClearedStep]) -> Events:
    steps = [(each, auction.offers[unit][each.step - 1]) for each in cleared]
    project = capacity.next_id(PROJECT)
    rate_ppm = rate_for(capacity, unit, auction.pack.rate_ppm)
    if new_kw := sum(each.volume_kw for each, step in steps if step.new):
        yield begin_project(capacity, auction, unit, new_kw, rate_ppm)
    for each, step in steps:
        trade = CapacityTrade(
            capacity.next_id(TRADE),
            TradeOrigin.PRIMARY,
            auction.id,
            unit,
            capacity.account_of(unit),
            capacity.units[unit].zone,
            (auction.rules.years(auction.year, step.years),),
            each.volume_kw,
            each.price_cents,
            rate_ppm,
            project if step.new else "",
        )
        yield from register(capacity, trade)


@handlers.applies(CapacityResultsPublished)
def results_published(capacity: Capacity, event: CapacityResultsPublished) -> None:
    enter_stage(capacity, capacity.auctions[event.auction], CapacityStage.PUBLISHED)
