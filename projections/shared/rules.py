"""Each version of a market's rules, a setting a row, so that a new setting needs no new column."""

from collections.abc import Callable, Iterable, Iterator
from datetime import date
from typing import Any, get_args

from msgspec import Struct, structs

from gatebook.domain.messages import Event
from gatebook.domain.quantities import Scale, shown_name
from gatebook.projections.history import History, Row
from gatebook.projections.projection import Projection
from gatebook.projections.shared.phrases import Local
from gatebook.projections.store import Store
from gatebook.projections.views import PUBLIC, View, columns


def settings(rules: Struct, prefix: str = "", skip: int = 0) -> Iterator[tuple[str, str]]:
    """A part, such as a service, is named by its first field: `services.POR.price_cap`."""
    for field in structs.fields(rules)[skip:]:
        name, value = prefix + shown_name(field.name), getattr(rules, field.name)
        scale = next((each for each in get_args(field.type) if isinstance(each, Scale)), None)
        if isinstance(value, tuple) and value and isinstance(value[0], Struct):
            for part in value:
                yield from settings(part, f"{name}.{structs.astuple(part)[0]}.", skip=1)
        elif isinstance(value, tuple):
            yield name, ", ".join(map(str, value))
        elif isinstance(value, Struct):
            yield from settings(value, f"{name}.")
        else:
            yield name, scale.text(value) if scale else str(value)


def keep_rules(
    projection: Projection,
    market: str,
    kind: type[Event],
    summary: str,
    named: Callable[[Any], Iterable[tuple[str, str]]] = settings,
    view: str = "",
) -> None:
    """Adds the table and the view `<market>_rules`. The event has `from_day` and `rules`."""

    class Rule(Row):
        from_day: date
        rule: str
        value: str

    table = f"{market}_rules"
    rules = projection.keeps(History(table, Rule, key=["from_day"]))
    order = [rules.c.from_day]
    projection.shows(View(view or table, summary, PUBLIC, rules, columns(rules), order_by=order))

    @projection.on(kind)
    def rules_set(store: Store, event: Any) -> None:
        store.clear(Rule, event.from_day)
        for name, value in named(event.rules):
            store.add(Rule(event.from_day, name, value))


def keep_clock(projection: Projection, market: str, kind: type[Event]) -> Callable[[Store], Local]:
    """Adds the table `<market>_clocks`, and returns how to find the market's local time."""

    class Clock(Row):
        market: str
        time_zone: str

    projection.keeps(History(f"{market}_clocks", Clock, key=["market"]))

    @projection.on(kind)
    def rules_set(store: Store, event: Any) -> None:
        store.put(Clock(market, event.rules.time_zone))

    return lambda store: Local(store.one(Clock, market).time_zone)
