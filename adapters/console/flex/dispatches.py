"""Dispatch notices, the SNSP forecasts that call for some of them, and how each was met."""

from datetime import date, time
from itertools import zip_longest
from typing import Any

from litestar import Response

from gatebook.adapters.console import charts
from gatebook.adapters.console.flex.activation_charts import half_hours, usage_chart
from gatebook.adapters.console.flex.engagements import activation_links, engagements
from gatebook.adapters.console.listings import listing
from gatebook.adapters.console.pages import Done, Pages
from gatebook.adapters.console.visit import Visit
from gatebook.domain.calendar import ONE_DAY
from gatebook.domain.flex.dispatches import BAD_DISPATCH, FORECAST_DAYS, DispatchSent
from gatebook.domain.messages import Role
from gatebook.domain.refusals import Ground, RefusedError
from gatebook.domain.stages import check_count

pages = Pages()

PARTLY_SENT = Ground("partly_sent", "Sent: {sent}. The rows below were not. {cause}")

MOST_ROWS = 48
_COLUMNS = ("starts", "ends", "mw")


@pages.page("/flex/dispatches", "Dispatches", menu="Flexibility")
def dispatches(visit: Visit) -> Response[Any]:
    held = [each for each in engagements(visit) if not each.by_envelope]
    provider = "" if visit.user.role is Role.PARTICIPANT else "organisation"
    wanted = {name: visit.query.get(name, "") for name in ("day", "area", "organisation")}
    table = listing(
        visit,
        "flex_activations",
        f"activation auction {provider} area direction starts_at ends_at mw status delivered_kwh",
        where={"kind": "dispatch"} | {name: value or None for name, value in wanted.items()},
        labels={"activation": "Dispatch", "organisation": "Provider"},
        links=activation_links(visit),
        newest_first=True,
    )
    today = visit.local.of(visit.now).date()
    live = [e for e in held if e.auction["last_day"] >= str(today) and e.is_bought_by(visit)]
    return visit.show(
        "flex/dispatches.html",
        table=table,
        wanted=wanted,
        areas=sorted({each.area for each in held}),
        auctions=list({each.name: each.summary for each in live}.items()),
        providers=sorted({each.provider for each in held}),
        tomorrow=today + ONE_DAY,
    )


@pages.action("/flex/dispatches", (Role.NETWORK,))
def send_dispatches(visit: Visit) -> Done:
    """Each row is a command. If one is refused, the form comes back without those that went."""
    cells = ([each.strip() for each in visit.form.get(name, ())] for name in _COLUMNS)
    rows = [row for row in zip_longest(*cells, fillvalue="") if any(row)]
    check_count("rows", len(rows), MOST_ROWS)
    if not rows:
        raise BAD_DISPATCH(problem="no row has a start and an end")
    commands = [_span(visit, starts, ends) | {"mw": mw or None} for starts, ends, mw in rows]
    common, sent = visit.fields("auction", "provider", "instructions"), list[str]()
    for number, command in enumerate(commands):
        try:
            events = visit.send("flex.send_dispatch", **common, **command).events
        except RefusedError as error:
            if not sent:
                raise
            left = map(list, zip(*rows[number:], strict=True))
            visit.form |= dict(zip(_COLUMNS, left, strict=True))
            visit.form.pop("_id", None)
            raise PARTLY_SENT(sent=", ".join(sent), cause=error.refusal.message) from None
        sent += (each.dispatch.id for each in events if isinstance(each, DispatchSent))
    return Done(f"Sent: {', '.join(sent)}.", visit.url("/flex/dispatches", day=visit.field("day")))


def _span(visit: Visit, starts: str, ends: str) -> dict[str, str]:
    """An end of 00:00 is the midnight that ends the day."""
    try:
        day, first, last = (
            date.fromisoformat(visit.field("day")),
            *map(time.fromisoformat, (starts, ends)),
        )
        ends_on = day + ONE_DAY if last == time(0) else day
    except (ValueError, OverflowError):
        raise BAD_DISPATCH(problem="it needs a day, and each row a start and an end") from None
    times = {"starts_at": f"{day}T{first}", "ends_at": f"{ends_on}T{last}"}
    return {name: visit.local.of(visit.local.parse(at)).isoformat() for name, at in times.items()}


@pages.page("/flex/activations/{activation:str}", "Dispatch or envelope")
def activation(visit: Visit) -> Response[Any]:
    row = visit.row("flex_activations", activation=visit.path["activation"])
    name, is_envelope = row["activation"], row["kind"] == "envelope"
    blocks = visit.rows("flex_envelope_blocks", activation=name)
    totals = visit.rows("flex_half_hours", activation=name)
    shown = "metered_kwh sites breached" if is_envelope else "baseline_kwh metered_kwh sites"
    capacity = row if is_envelope else None
    return visit.show(
        "flex/activation.html",
        title=f"{row['kind'].capitalize()} {name}",
        charts=True,
        row=row,
        blocks=blocks,
        figure=usage_chart(visit, half_hours(visit, row), capacity, blocks, totals),
        half_hours=listing(
            visit,
            "flex_half_hours",
            f"starts_at {shown}",
            where={"activation": name},
            labels={"starts_at": "Half hour from", "sites": "Sites measured"},
        ),
    )


@pages.page("/flex/snsp", "SNSP forecast")
def snsp(visit: Visit) -> Response[Any]:
    latest = visit.rows("flex_snsp", descending=True, limit=48 * FORECAST_DAYS)[::-1]
    times = [visit.local.text(each["starts_at"]) for each in latest]
    trace = charts.bars("SNSP", times, [each["snsp"] * 100 for each in latest])
    return visit.show(
        "flex/snsp.html",
        charts=True,
        figure=charts.figure([trace], "Half hour from", "SNSP (%)") if latest else None,
        table=listing(
            visit,
            "flex_snsp",
            "starts_at snsp forecast_at",
            labels={"starts_at": "Half hour from", "forecast_at": "Forecast at"},
            newest_first=True,
        ),
    )
