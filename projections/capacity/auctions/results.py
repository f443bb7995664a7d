"""What is published of an auction."""

from gatebook.domain.capacity.auction.publication import CapacityResultsPublished
from gatebook.domain.quantities import Cents, Kw
from gatebook.projections.capacity.auctions.clearings import StackedStep
from gatebook.projections.history import History, Row
from gatebook.projections.projection import Projection
from gatebook.projections.store import Store
from gatebook.projections.views import PUBLIC, View, columns

projection = Projection()


class Result(Row):
    auction: str
    price_cents: Cents
    sterling_price_cents: Cents
    average_price_cents: Cents
    sterling_average_price_cents: Cents
    volume_kw: Kw
    units_offering: int
    units_awarded: int


class Award(Row):
    auction: str
    unit: str
    step: int
    volume_kw: Kw
    price_cents: Cents
    new: bool
    years: int
    constrained_on: bool


class Entrant(Row):
    auction: str
    unit: str
    net_existing_kw: Kw
    net_new_kw: Kw
    opted_out: bool


RESULTS = projection.keeps(History("capacity_auction_results", Result))
AWARDS = projection.keeps(History("capacity_auction_awards", Award))
ENTRANTS = projection.keeps(History("capacity_auction_units", Entrant))


@projection.on(CapacityResultsPublished)
def published(store: Store, event: CapacityResultsPublished) -> None:
    name = event.auction
    prices = (event.price_cents, event.sterling_price_cents)
    averages = (event.average_price_cents, event.sterling_average_price_cents)
    counts = (event.units_offering, event.units_awarded)
    store.add(Result(name, *prices, *averages, event.volume_kw, *counts))
    # The order is the event's, as the stack's would rank the sealed prices.
    stack = {(each.unit, each.step): each for each in store.all(StackedStep, name)}
    for each in event.awards:
        step = stack[each.unit, each.step]
        terms = (step.new, step.years, step.constrained_on)
        store.add(Award(name, each.unit, each.step, each.volume_kw, each.price_cents, *terms))
    for unit in event.qualified:
        store.add(Entrant(name, unit.unit, unit.net_existing_kw, unit.net_new_kw, False))
    for candidate in event.opted_out:
        store.add(Entrant(name, candidate, 0, 0, True))


projection.shows(
    View(
        "capacity_auction_results",
        "Each published auction's clearing and average prices, its volume and its counts of units.",
        PUBLIC,
        RESULTS,
        columns(RESULTS),
    ),
    View(
        "capacity_auction_awards",
        "Each published award, in euro. One that is constrained on is paid its offer.",
        PUBLIC,
        AWARDS,
        columns(AWARDS),
    ),
    View(
        "capacity_auction_units",
        "The units that qualified for each published auction, and those that opted out.",
        PUBLIC,
        ENTRANTS,
        columns(ENTRANTS),
    ),
)
