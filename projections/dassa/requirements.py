"""What each auction is asked to buy."""

from datetime import date

from gatebook.domain.dassa import lots
from gatebook.domain.dassa.requirements import RequirementsSet, replace_requirements
from gatebook.domain.quantities import MONEY, MW, Kw
from gatebook.projections.history import History, Row
from gatebook.projections.projection import Projection
from gatebook.projections.store import Store
from gatebook.projections.views import (
    PUBLIC,
    View,
    columns,
)

projection = Projection()


class Requirement(Row):
    day: date
    period: int
    service: str
    zone: str
    quality: str
    volume_kw: Kw
    max_kw: Kw | None
    value: str


_KEY = ("day", "period", "service")
REQUIREMENTS = projection.keeps(History("dassa_requirements", Requirement, key=_KEY))


@projection.on(RequirementsSet)
def requirements_set(store: Store, event: RequirementsSet) -> None:
    for row in event.requirements:
        store.clear(Requirement, event.day, row.period, row.service)
    asked: dict[tuple[str, int], tuple[lots.Requirement, ...]] = {}
    replace_requirements(asked, event.requirements)
    for rows in asked.values():
        for row in rows:
            value = "; ".join(
                f"{MONEY.text(worth.price_cents)} up to {MW.text(worth.up_to_kw)} MW"
                for worth in row.value
            )
            slot = (event.day, row.period, row.service)
            store.add(Requirement(*slot, row.zone, row.quality, row.volume_kw, row.max_kw, value))


projection.shows(
    View(
        "requirements",
        "The least and the most to buy, and any value function.",
        PUBLIC,
        REQUIREMENTS,
        columns(REQUIREMENTS),
        order_by=[REQUIREMENTS.c[name] for name in (*_KEY, "zone", "quality")],
    )
)
