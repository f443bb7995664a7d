"""A day's operating envelope for one provider and place: viewing, creating and editing it."""

from datetime import date, time
from typing import Any

from litestar import Response

from gatebook.adapters.console.flex.activation_charts import usage_chart
from gatebook.adapters.console.flex.engagements import (
    Engagement,
    activation_links,
    chosen,
    engagements,
)
from gatebook.adapters.console.listings import listing
from gatebook.adapters.console.pages import Pages
from gatebook.adapters.console.visit import Row, Visit
from gatebook.adapters.console.words import BAD_TIME
from gatebook.domain.calendar import ONE_DAY, Span, local_instant
from gatebook.domain.messages import PEOPLE, Role
from gatebook.domain.quantities import HALF_HOUR, TIME

pages = Pages()

_ONLOOKERS = [role for role in PEOPLE if role is not Role.NETWORK]


@pages.page("/flex/create-envelope", "Create envelope", (Role.NETWORK,), menu="Flexibility")
@pages.page("/flex/envelopes", "Operating envelope", _ONLOOKERS, menu="Flexibility")
def envelopes(visit: Visit) -> Response[Any]:
    day, starts = _start(visit)
    held = [each for each in engagements(visit) if each.by_envelope]
    providers = sorted({each.provider for each in held})
    provider = chosen(visit, "provider", providers)
    areas = sorted({each.area for each in held if each.provider == provider})
    area = chosen(visit, "area", areas)
    relevant = [e for e in held if (e.provider, e.area) == (provider, area) and e.delivers_on(day)]
    name = chosen(visit, "auction", [each.name for each in relevant])
    shown = next((each for each in relevant if each.name == name), None)
    return visit.show(
        "flex/envelopes.html",
        charts=True,
        day=day,
        starts=f"{starts:%H:%M}",
        providers=providers,
        provider=provider,
        areas=areas,
        area=area,
        relevant=relevant,
        shown=shown,
        compliance=listing(
            visit,
            "flex_activations",
            "activation day auction status breaches metered_kwh",
            where={"kind": "envelope", "organisation": provider, "area": area},
            labels={"activation": "Envelope", "breaches": "Half hours outside the limits"},
            links=activation_links(visit),
            newest_first=True,
            size=14,
        ),
        **(_envelope(visit, shown, day, starts) if shown else {}),
    )


def _start(visit: Visit) -> tuple[date, time]:
    """Tomorrow's midnight, unless another is chosen. A time counts from its half hour."""
    day, starts = visit.query.get("day"), visit.query.get("starts") or "00:00"
    day = day or str(visit.local.of(visit.now).date() + ONE_DAY)
    try:
        clock = time.fromisoformat(starts)
        return date.fromisoformat(day), time(clock.hour, clock.minute // 30 * 30)
    except ValueError:
        text = repr(f"{day} {starts}"[:40])
        raise BAD_TIME(time=text, problem="is not a date and time") from None


def _envelope(visit: Visit, shown: Engagement, day: date, starts: time) -> dict[str, Any]:
    """Until one is set, its buyer is shown a draft that leaves the sites their whole capacity."""
    zone = shown.auction["time_zone"]
    span = Span(local_instant(day, starts, zone), local_instant(day + ONE_DAY, time(0), zone))
    found = visit.rows("flex_activations", auction=shown.name, organisation=shown.provider, day=day)
    envelope = next(iter(found), None)
    capacity = shown.capacity_on(visit, str(day))
    open_from = max(span.starts_at, visit.now - visit.now % HALF_HOUR + HALF_HOUR)
    may_set = shown.is_bought_by(visit) and not visit.moment and open_from < span.ends_at
    whole = {"starts_at": TIME.text(open_from), "ends_at": TIME.text(span.ends_at)}
    draft = [whole | {"upper_mw": capacity["import_mw"], "lower_mw": -capacity["export_mw"]}]
    blocks: list[Row] = draft if may_set else []
    totals: list[Row] = []
    if envelope:
        blocks = visit.rows("flex_envelope_blocks", activation=envelope["activation"])
        totals = visit.rows("flex_half_hours", activation=envelope["activation"])
    editable = [
        each | {"starts_at": max(open_from, visit.local.parse(each["starts_at"]))}
        for each in blocks
        if visit.local.parse(each["ends_at"]) > open_from
    ]
    times = range(span.starts_at, span.ends_at, HALF_HOUR)
    return {
        "envelope": envelope,
        "capacity": capacity,
        "blocks": blocks,
        "may_set": may_set,
        "editable": editable,
        "figure": usage_chart(visit, times, capacity, blocks, totals),
    }
