"""The market's rules, as named settings."""

from datetime import date

from gatebook.domain.flex.opening import FlexRulesSet
from gatebook.projections.history import History, Row
from gatebook.projections.projection import Projection
from gatebook.projections.shared.settings import settings
from gatebook.projections.store import Store
from gatebook.projections.views import PUBLIC, View, columns

projection = Projection()


class FlexRule(Row):
    from_day: date
    rule: str
    value: str


RULES = projection.keeps(History("flex_rules", FlexRule, key=["from_day"]))


@projection.on(FlexRulesSet)
def rules_set(store: Store, event: FlexRulesSet) -> None:
    store.clear(FlexRule, event.from_day)
    for name, value in settings(event.rules):
        store.add(FlexRule(event.from_day, name, value))


projection.shows(
    View(
        "flex_rules",
        "Each setting of the flexibility market's rules, from the day on which it applies.",
        PUBLIC,
        RULES,
        columns(RULES),
        order_by=[RULES.c.from_day],
    )
)
