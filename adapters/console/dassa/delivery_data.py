"""The data that settlement needs: what stands for a day, and entering or correcting it."""

from typing import Any, NamedTuple

from litestar import Response

from gatebook.adapters.console.dassa.delivery_days import boundaries, chosen_day
from gatebook.adapters.console.listings import listing
from gatebook.adapters.console.pages import Done, Pages
from gatebook.adapters.console.period_times import with_period_times
from gatebook.adapters.console.visit import Row, Visit
from gatebook.domain.messages import OVERSEERS, SETTLERS, Role

pages = Pages()

_PERIODS = ("first_period", "last_period")
_SPAN = "first_period last_period"
_ENTERED = Done("It is entered. If its month is settled, a resettlement follows.")


class Topic(NamedTuple):
    """Its name in `TOPICS` is also that of its sheet, if it has one."""

    title: str
    view: str
    columns: str
    has_sheet: bool = True


TOPICS = {
    "rates": Topic("Exchange rate", "exchange_rates", "day rate"),
    "notifications": Topic("Notifications", "notifications", f"unit {_SPAN} output_mw"),
    "availability": Topic("Availability", "availability", f"unit service {_SPAN} mw"),
    "scalars": Topic("Scalars", "scalars", f"unit scalar service {_SPAN} value"),
    "responses": Topic(
        "Frequency events",
        "responses",
        "starts_at ends_at unit service expected_mw delivered_mw depleted",
    ),
    "limits": Topic("Line limits", "line_limits", f"unit zone service {_SPAN} max_mw", False),
    "conditions": Topic(
        "System conditions", "conditions", "period imbalance_price constrained_on_price snsp"
    ),
}


@pages.page("/data", "Settlement data", (*OVERSEERS, Role.SETTLEMENT), menu="Settlement")
def data(visit: Visit) -> Response[Any]:
    name = asked if (asked := visit.query.get("topic", "")) in TOPICS else "rates"
    topic, day = TOPICS[name], chosen_day(visit, _last_delivered(visit))
    calendar = next(iter(visit.rows("auctions", day=day)), None)
    table = listing(
        visit,
        topic.view,
        f"{topic.columns} set_at",
        where={"starts_at": _hours_of(day, calendar)} if name == "responses" else {"day": day},
        filters="unit" if "unit" in topic.columns.split() else "",
        labels={"set_at": "Entered", "rate": "Pounds per euro", "day": "Delivery day"},
    )
    return visit.show(
        "dassa/delivery_data.html",
        topics=TOPICS,
        topic=name,
        day=day,
        table=with_period_times(visit, table) if name == "conditions" else table,
        periods=_periods(visit, calendar) if calendar else [],
        units=sorted(unit["unit"] for unit in visit.rows("units")),
        zones=[zone["zone"] for zone in visit.rows("zones")],
        services=list(dict.fromkeys(each["service"] for each in visit.rows("qualifications"))),
        may_enter=visit.user.role in SETTLERS and not visit.moment,
    )


@pages.action("/data/rates", SETTLERS)
def set_rate(visit: Visit) -> Done:
    visit.send("set_exchange_rate", **visit.fields("day", "last_day", "rate"))
    return _ENTERED


@pages.action("/data/notifications", SETTLERS)
def notify(visit: Visit) -> Done:
    spans = [visit.fields("output_mw", *_PERIODS)]
    visit.send("dassa.notify_output", notifications=spans, **visit.fields("unit", "day"))
    return _ENTERED


@pages.action("/data/availability", SETTLERS)
def declare(visit: Visit) -> Done:
    spans = [visit.fields("service", "mw", *_PERIODS)]
    visit.send("dassa.declare_availability", availability=spans, **visit.fields("unit", "day"))
    return _ENTERED


@pages.action("/data/scalars", SETTLERS)
def set_scalar(visit: Visit) -> Done:
    fields = visit.fields("unit", "scalar", "value", "day", "last_day", "service", *_PERIODS)
    visit.send("dassa.set_scalar", **fields)
    return _ENTERED


@pages.action("/data/responses", SETTLERS)
def record_response(visit: Visit) -> Done:
    visit.send(
        "dassa.record_frequency_event",
        starts_at=visit.time_field("starts_at"),
        ends_at=visit.time_field("ends_at"),
        responses=[visit.fields("unit", "service", "expected_mw", "delivered_mw", "depleted")],
    )
    return _ENTERED


@pages.action("/data/limits", SETTLERS)
def set_line_limit(visit: Visit) -> Done:
    fields = visit.fields("day", "max_mw", "unit", "zone", "service", *_PERIODS)
    visit.send("dassa.set_line_limit", **fields)
    return _ENTERED


@pages.action("/data/conditions", SETTLERS)
def record_conditions(visit: Visit) -> Done:
    spans = [visit.fields("imbalance_price", "constrained_on_price", "snsp", *_PERIODS)]
    visit.send("dassa.record_conditions", conditions=spans, **visit.fields("day"))
    return _ENTERED


def _last_delivered(visit: Visit) -> str:
    delivered = visit.rows("auctions", limit=1, descending=True, delivered=True)
    return str(delivered[0]["day"] if delivered else visit.local.of(visit.now).date())


def _hours_of(day: str, calendar: Row | None) -> str:
    if calendar is None:
        return f"{day}T00:00:00Z..{day}T23:59:59Z"
    return f"{calendar['starts_at']}..{calendar['ends_at']}"


def _periods(visit: Visit, calendar: Row) -> list[tuple[int, str]]:
    starts = enumerate(boundaries(visit, calendar)[:-1], 1)
    return [(period, f"{period} · {clock}") for period, clock in starts]
