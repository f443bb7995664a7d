"""Each version of the rules: a setting a row, and a row for each band of a de-rating curve."""

from collections.abc import Iterator
from datetime import date

from gatebook.domain.capacity.messages import MARKET
from gatebook.domain.capacity.months import CapacityMonthBegan, CapacityYearClosed
from gatebook.domain.capacity.opening import CapacityRulesSet
from gatebook.domain.capacity.rules import CapacityRules
from gatebook.domain.parties import Technology
from gatebook.domain.quantities import Kw, Ppm
from gatebook.projections.history import History, Row
from gatebook.projections.projection import Projection
from gatebook.projections.shared.rules import keep_clock, keep_rules, settings
from gatebook.projections.store import Store
from gatebook.projections.views import PUBLIC, View, columns

projection = Projection()
projection.ignores(CapacityMonthBegan, CapacityYearClosed)


class Band(Row):
    from_day: date
    technology_class: str
    technology: Technology
    up_to_kw: Kw | None
    factor_ppm: Ppm
    increase_tolerance_ppm: Ppm
    decrease_tolerance_ppm: Ppm


BANDS = projection.keeps(History("capacity_technology_classes", Band, key=["from_day"]))


@projection.on(CapacityRulesSet)
def rules_set(store: Store, event: CapacityRulesSet) -> None:
    store.clear(Band, event.from_day)
    for each in event.rules.classes:
        tolerances = (each.increase_tolerance_ppm, each.decrease_tolerance_ppm)
        for number, band in enumerate(each.bands, 1):
            up_to_kw = band.up_to_kw if number < len(each.bands) else None
            named = (event.from_day, each.name, each.technology)
            store.add(Band(*named, up_to_kw, band.factor_ppm, *tolerances))


def _settings(rules: CapacityRules) -> Iterator[tuple[str, str]]:
    return (each for each in settings(rules) if not each[0].startswith("classes."))


keep_rules(
    projection,
    MARKET,
    CapacityRulesSet,
    "Each setting of the capacity market, from the day on which it applies.",
    _settings,
)
local = keep_clock(projection, MARKET, CapacityRulesSet)

projection.shows(
    View(
        "capacity_technology_classes",
        "Each band of each de-rating curve. A curve's last band has no upper size.",
        PUBLIC,
        BANDS,
        columns(BANDS),
        order_by=[BANDS.c.from_day],
    ),
)
