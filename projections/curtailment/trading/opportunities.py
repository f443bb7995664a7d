"""Who may trade under each constraint, and how much."""

from datetime import date

from gatebook.domain.calendar import ONE_DAY, days_from
from gatebook.domain.curtailment.onboarding.eligibility import ResourceRemoved
from gatebook.domain.curtailment.resources import Relief
from gatebook.domain.curtailment.trading.lists import MarketSide
from gatebook.domain.curtailment.trading.posting import DAYS_AHEAD, ConstraintAnnounced, ListsPosted
from gatebook.domain.quantities import TIME, Instant, Kw
from gatebook.projections.curtailment.trading.days import Day, DayStage
from gatebook.projections.curtailment.trading.lists import listed_resources
from gatebook.projections.history import History, Row
from gatebook.projections.projection import Projection
from gatebook.projections.store import Store
from gatebook.projections.views import SEALED, View, columns

projection = Projection()


class Listed(Row):
    """`position` counts every contract that can resolve the constraint, tradable or not."""

    day: date
    constraint: str
    position: int
    organisation: str
    resource: str
    contract: str
    side: MarketSide
    maximum_kw: Kw
    host: str


class Opportunity(Row):
    day: date
    constraint: str
    relief: Relief
    starts_at: Instant
    ends_at: Instant
    constraint_kw: Kw
    organisation: str
    resource: str
    side: MarketSide
    maximum_kw: Kw
    host: str


LISTED = projection.keeps(
    History("curtailment_constraint_lists", Listed, key=["day", "resource"], indexed=["day"])
)
OPPORTUNITIES = projection.keeps(
    History(
        "curtailment_opportunities",
        Opportunity,
        key=["day", "resource", "constraint"],
        indexed=["organisation", "day"],
    )
)


@projection.on(ListsPosted)
def posted(store: Store, event: ListsPosted) -> None:
    for resource in listed_resources(store, event.day):
        _unlist(store, event.day, resource)


@projection.on(ResourceRemoved)
def removed(store: Store, event: ResourceRemoved) -> None:
    today = TIME.datetime(store.at).date()
    for day in days_from(today, today + (DAYS_AHEAD + 1) * ONE_DAY):
        if any(each.stage is DayStage.OPEN for each in store.all(Day, day)):
            _unlist(store, day, event.resource)


@projection.on(ConstraintAnnounced)
def announced(store: Store, event: ConstraintAnnounced) -> None:
    day, name, host = event.day, event.constraint, store.one(Day, event.day).host
    for each in event.listed:
        _unlist(store, day, each.resource, name)
        who = (each.organisation, each.resource)
        most_kw = max(each.maxima_kw)
        store.add(Listed(day, name, each.position, *who, each.contract, each.side, most_kw, host))
        for window, most_kw in zip(event.windows, each.maxima_kw, strict=True):
            if most_kw:
                size = (event.relief, window.starts_at, window.ends_at, window.volume_kw)
                store.add(Opportunity(day, name, *size, *who, each.side, most_kw, host))


def _unlist(store: Store, day: date, resource: str, constraint: str | None = None) -> None:
    for row in store.all(Listed, day, resource):
        if constraint in (None, row.constraint):
            store.remove(row)
            store.clear(Opportunity, day, resource, row.constraint)


projection.shows(
    View(
        "curtailment_constraint_lists",
        "Each constraint's own merit order list, with only the resources that may trade.",
        SEALED,
        LISTED,
        columns(LISTED),
        owners=("organisation", "host"),
        order_by=[LISTED.c.day, LISTED.c.constraint, LISTED.c.position],
    ),
    View(
        "curtailment_opportunities",
        "The most that a resource may buy or sell in each window of a constraint.",
        SEALED,
        OPPORTUNITIES,
        columns(OPPORTUNITIES),
        owners=("organisation", "host"),
    ),
)
