"""What each auction is asked to buy."""

import re
from typing import Any

from litestar import Response

from gatebook.adapters.console import words
from gatebook.adapters.console.dassa import delivery_days
from gatebook.adapters.console.dassa.rule_versions import in_force, versions
from gatebook.adapters.console.pages import Done, Pages
from gatebook.adapters.console.visit import Row, Visit
from gatebook.domain.messages import Role
from gatebook.domain.refusals import Ground

pages = Pages()

BAD_VALUE = Ground(
    "bad_value", "Write each step of the value like “8.50 up to 200 MW”, not like {step}."
)

_STEP = re.compile(r"(\S+) up to (\S+?) ?(?:MW)?", re.IGNORECASE)


@pages.page("/requirements", "Requirements", menu="Market")
def requirements(visit: Visit) -> Response[Any]:
    day = delivery_days.chosen_day(visit, delivery_days.next_auction_day(visit))
    auction = next(iter(visit.rows("auctions", day=day)), None)
    rules = in_force(versions(visit), day)
    rows = visit.rows("requirements", day=day, limit=None)
    asked = {row["service"] for row in rows}
    service = visit.query.get("service")
    if service not in rules.names:
        service = next((name for name in rules.names if name in asked), None)
    own = [row for row in rows if row["service"] == service]
    runs = delivery_days.runs(own, "zone quality mw max_mw value")
    return visit.show(
        "dassa/requirements.html",
        day=day,
        auction=auction,
        clocks=delivery_days.boundaries(visit, auction) if auction else [],
        runs=sorted(runs, key=lambda run: (run["zone"], run["quality"])),
        service=service,
        services=[(name, name if name in asked else f"{name} (none)") for name in rules.names],
        rules=rules,
        zones=[row["zone"] for row in visit.rows("zones")],
    )


@pages.action("/requirements/set", (Role.OPERATOR,))
def set_requirement(visit: Visit) -> Done:
    """The command replaces all of a service's rows in a period, so the others are sent again."""
    visit.read_afresh()
    day, periods = delivery_days.parse_day(visit.field("day")), delivery_days.named_periods(visit)
    service, zone, quality = map(visit.field, ("service", "zone", "quality"))
    if [quality] == in_force(versions(visit), day).qualities.get(service, [])[:1]:
        quality = ""
    within = f"{periods[0]}..{periods[-1]}"
    kept = [
        _as_sent(row)
        for row in visit.rows("requirements", day=day, service=service, period=within, limit=None)
        if (row["zone"], row["quality"]) != (zone, quality)
    ]
    asked = {"service": service, "zone": zone, "quality": quality}
    asked |= visit.fields("mw", "max_mw")
    value = _steps(visit.field("value"))
    changed = [{**asked, "period": period, "value": value} for period in periods]
    visit.send("dassa.set_requirements", day=day, requirements=kept + changed)
    shown = visit.url("/requirements", day=day, service=service)
    return Done(f"The requirements for {service} on {words.day(day)} are changed.", shown)


def _as_sent(row: Row) -> Row:
    same = {name: row[name] for name in ("service", "period", "zone", "quality", "mw", "max_mw")}
    return same | {"value": _steps(row["value"])}


def _steps(text: str) -> list[dict[str, str]]:
    steps = []
    for step in filter(None, (" ".join(part.split()) for part in text.split(";"))):
        found = _STEP.fullmatch(step) if len(step) < 80 else None
        if found is None:
            raise BAD_VALUE(step=repr(step[:40]))
        steps.append({"price": found[1], "up_to_mw": found[2]})
    return steps
