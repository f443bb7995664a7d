"""Each version of the rules, a setting a row, so that a new setting needs no new column."""

from datetime import date

from gatebook.domain.dassa.opening import RulesSet
from gatebook.projections.history import History, Row
from gatebook.projections.projection import Projection
from gatebook.projections.shared.settings import settings
from gatebook.projections.store import Store
from gatebook.projections.views import (
    PUBLIC,
    View,
    columns,
)

projection = Projection()


class Rule(Row):
    from_day: date
    rule: str
    value: str


RULES = projection.keeps(History("dassa_rules", Rule, key=["from_day"]))


@projection.on(RulesSet)
def rules_set(store: Store, event: RulesSet) -> None:
    store.clear(Rule, event.from_day)
    for name, value in settings(event.rules):
        store.add(Rule(event.from_day, name, value))


projection.shows(
    View(
        "rules",
        "Each setting of the market's rules, from the delivery day on which it applies.",
        PUBLIC,
        RULES,
        columns(RULES),
        order_by=[RULES.c.from_day],
    )
)
