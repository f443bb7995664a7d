"""Each version of STAR's rules, a setting a row."""

from collections.abc import Iterator
from datetime import date

from msgspec.structs import replace

from gatebook.domain.quantities import MW
from gatebook.domain.star.opening import StarRulesSet
from gatebook.domain.star.rules import StarRules
from gatebook.projections.history import History, Row
from gatebook.projections.projection import Projection
from gatebook.projections.shared.settings import settings
from gatebook.projections.store import Store
from gatebook.projections.views import PUBLIC, View, columns

projection = Projection()


class StarRule(Row):
    from_day: date
    rule: str
    value: str


RULES = projection.keeps(History("star_rules", StarRule, key=["from_day"]))


@projection.on(StarRulesSet)
def rules_set(store: Store, event: StarRulesSet) -> None:
    store.clear(StarRule, event.from_day)
    for name, value in _settings(event.rules):
        store.add(StarRule(event.from_day, name, value))


def _settings(rules: StarRules) -> Iterator[tuple[str, str]]:
    """A product can have a demand in each tariff period, so it takes both to name one."""
    yield from (each for each in settings(replace(rules, demand=())) if each[0] != "demand")
    for each in rules.demand:
        yield f"demand.{each.product}.{each.tariff}.mw", MW.text(each.volume_kw)


projection.shows(
    View(
        "star_rules",
        "Each setting of STAR's rules, from the delivery day on which it applies.",
        PUBLIC,
        RULES,
        columns(RULES),
        order_by=[RULES.c.from_day],
    )
)
