"""Each version of the rules, a setting a row, so that a new setting needs no new column."""

from collections.abc import Iterator
from datetime import date
from typing import get_args

from msgspec import Struct, structs

from gatebook.domain.dassa.schedule import RulesSet
from gatebook.domain.quantities import Scale, shown_name
from gatebook.projections.history import History, Row
from gatebook.projections.projection import Projection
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
    for name, value in _settings(event.rules):
        store.add(Rule(event.from_day, name, value))


def _settings(rules: Struct, prefix: str = "", skip: int = 0) -> Iterator[tuple[str, str]]:
    """A part, such as a service, is named by its first field: `services.POR.price_cap`."""
    for field in structs.fields(rules)[skip:]:
        name, value = prefix + shown_name(field.name), getattr(rules, field.name)
        scale = next((each for each in get_args(field.type) if isinstance(each, Scale)), None)
        if isinstance(value, tuple) and value and isinstance(value[0], Struct):
            for part in value:
                yield from _settings(part, f"{name}.{structs.astuple(part)[0]}.", skip=1)
        elif isinstance(value, tuple):
            yield name, ", ".join(map(str, value))
        elif isinstance(value, Struct):
            yield from _settings(value, f"{name}.")
        else:
            yield name, scale.text(value) if scale else str(value)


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
