"""Net and obligated capacity. Awards run for years, so a half hour is worked out when asked for."""

from collections import defaultdict
from datetime import date
from fractions import Fraction
from typing import Any

from sqlalchemy import Connection

from gatebook.domain.capacity.opening import CapacityRulesSet
from gatebook.domain.capacity.register import CapacityCommitted
from gatebook.domain.capacity.rules import CapacityRules
from gatebook.domain.capacity.settlement.payments import load_following, obligated_kw
from gatebook.domain.quantities import ONE, Instant, Kw, Ppm
from gatebook.domain.rulebook import Rulebook
from gatebook.projections.capacity.settlement import READINGS, SUPPLIERS
from gatebook.projections.history import SEQ, History, Row
from gatebook.projections.projection import Projection
from gatebook.projections.store import Store
from gatebook.projections.views import PRIVATE, Expression, View, columns

projection = Projection()


class Committed(Row):
    trade: str
    unit: str
    organisation: str
    starts_at: Instant
    ends_at: Instant
    volume_kw: Kw
    loss_factor_ppm: Ppm


class Reserve(Row):
    from_day: date
    time_zone: str
    reserve_kw: Kw


class Position(Row):
    """The last two are empty until every supplier's demand for the half hour is in."""

    at: Instant
    day: date
    period: int
    unit: str
    organisation: str
    net_kw: Kw
    load_following_ppm: Ppm | None
    obligated_kw: Kw | None


COMMITMENTS = projection.keeps(History("capacity_commitments", Committed, indexed=["ends_at"]))
RESERVES = projection.keeps(History("capacity_reserves", Reserve, key=["from_day"]))
POSITIONS = History("capacity_positions", Position, key=["unit"])


@projection.on(CapacityCommitted)
def committed(store: Store, event: CapacityCommitted) -> None:
    new = event.commitment
    for span in new.spans:
        terms = (span.starts_at, span.ends_at, new.volume_kw, new.loss_factor_ppm)
        store.add(Committed(new.trade, new.unit, event.organisation, *terms))


@projection.on(CapacityRulesSet)
def rules_set(store: Store, event: CapacityRulesSet) -> None:
    store.put(Reserve(event.from_day, event.rules.time_zone, event.rules.reserve_kw))


def positions_at(connection: Connection, seq: int, at: int) -> list[Position]:
    """The sums are settlement's own, so the two cannot differ."""

    def known(history: History, *tests: Expression) -> list[Any]:
        rows = history.table.select().where(history.true_then, *tests)
        return list(connection.execute(rows, {SEQ.key: seq}))

    units: defaultdict[str, list[Any]] = defaultdict(list)
    for each in known(COMMITMENTS, COMMITMENTS.c.starts_at <= at, COMMITMENTS.c.ends_at > at):
        units[each.unit].append(each)
    if not units:
        return []
    rulebook = Rulebook(
        {
            each.from_day: CapacityRules(time_zone=each.time_zone, reserve_kw=each.reserve_kw)
            for each in known(RESERVES)
        }
    )
    day = rulebook.on(date.min).day_at(at)
    rules = rulebook.on(day)
    calendar = rules.trading_day(day)
    period = max(each for each in calendar.periods if calendar.start_of(each) <= at)
    readings = known(READINGS, READINGS.c.day == day, READINGS.c.period == period)
    demand_kw = _demand_kw(known(SUPPLIERS), readings, day)
    net_kw = {unit: sum(each.volume_kw for each in own) for unit, own in units.items()}
    all_kw = sum(max(0, each) for each in net_kw.values())
    share = None if demand_kw is None else load_following(demand_kw, rules.reserve_kw, all_kw)
    when = (calendar.start_of(period), day, period)
    return [
        Position(*when, unit, own[0].organisation, net_kw[unit], *_obligation(own, share))
        for unit, own in sorted(units.items())
    ]


def _demand_kw(suppliers: list[Any], readings: list[Any], day: date) -> int | None:
    metered_kw: dict[str, int] = {each.unit: each.volume_kw for each in readings}
    due = [each.unit for each in suppliers if each.first_day <= day <= (each.last_day or day)]
    if not due or any(unit not in metered_kw for unit in due):
        return None
    return sum(metered_kw[unit] for unit in due)


def _obligation(own: list[Any], share: Fraction | None) -> tuple[int | None, int | None]:
    if share is None:
        return None, None
    holds = sum(each.volume_kw for each in own) > 0
    return round(share * ONE), obligated_kw(own, share) if holds else 0


projection.shows(
    View(
        "capacity_positions",
        "Each unit's net and obligated capacity in the half hour that holds the time `at`.",
        PRIVATE,
        POSITIONS,
        columns(POSITIONS),
        rows_at=positions_at,
    )
)
