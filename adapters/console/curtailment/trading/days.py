"""The days on the market, and one day's constraints, opportunities and orders."""

from typing import Any

from litestar import Response

from gatebook.adapters.console import words
from gatebook.adapters.console.curtailment.trading.tables import LABELS, MENU, day_table, table
from gatebook.adapters.console.listings import Listing
from gatebook.adapters.console.pages import Pages
from gatebook.adapters.console.visit import Row, Visit
from gatebook.domain.curtailment.trading.lists import MarketSide
from gatebook.domain.messages import OVERSEERS, Role
from gatebook.projections.curtailment.trading.lists import HOSTS
from gatebook.projections.views import SEALED

pages = Pages()

_OPPORTUNITY = "constraint relief starts_at ends_at constraint_mw resource side maximum_mw"
_ORDER = "resource side starts_at ends_at mw availability_price utilisation_price baseline_mw"


@pages.page("/curtailment/days", "Days and constraints", menu=MENU)
def days(visit: Visit) -> Response[Any]:
    links = {"day": lambda row: visit.url(f"/curtailment/days/{row['day']}")}
    shown = "day deadline_at stage trades updates verified_at"
    open_days = [row["day"] for row in visit.rows("curtailment_days", stage="open")]
    return visit.show(
        "curtailment/days.html",
        days=table(visit, "days", shown, links=links, newest_first=True, name="days", size=15),
        opportunities=open_days
        and _opportunities(visit, f"{open_days[0]}..", f"day {_OPPORTUNITY}", links=links),
    )


@pages.page("/curtailment/days/{day:str}", "Trading day")
def day(visit: Visit) -> Response[Any]:
    row, role = visit.row("curtailment_days", day=visit.path["day"]), visit.user.role
    where = {"day": row["day"]}
    owner = visit.owner_column
    orders, listed = f"order {owner} {_ORDER} status reason", f"{owner} resource contract side"
    return visit.show(
        "curtailment/day.html",
        title=f"Curtailment on {words.day(row['day'])}",
        day=row,
        labels=LABELS,
        sees_lists=HOSTS.admits(role),
        sides=_sides(visit, row) if role is Role.PARTICIPANT and row["stage"] == "open" else {},
        opportunities=_opportunities(visit, row["day"], _OPPORTUNITY),
        queues=HOSTS.admits(role)
        and table(
            visit,
            "constraint_lists",
            f"constraint position {listed} maximum_mw",
            where=where,
            filters="constraint side",
            name="queues",
        ),
        orders=role in (*OVERSEERS, Role.PARTICIPANT)
        and day_table(visit, "orders", orders, where=where, newest_first=True, name="orders"),
    )


def _opportunities(visit: Visit, days: str, columns: str, **options: Any) -> Listing | None:
    if not SEALED.admits(visit.user.role):
        return None
    filters, where = "constraint relief resource", {"day": days}
    return day_table(visit, "opportunities", columns, where=where, filters=filters, **options)


def _sides(visit: Visit, day: Row) -> dict[str, dict[str, Any]]:
    """For each side on which the user can trade, what its form offers and starts with."""
    found = {}
    for side in MarketSide:
        where: dict[str, Any] = {"day": day["day"], "side": side.value}
        if listed := visit.rows("curtailment_constraint_lists", **where):
            first = visit.row("curtailment_opportunities", **where)
            values = {name: first[name] for name in ("resource", "starts_at", "ends_at")}
            choices = {"resource": sorted({each["resource"] for each in listed})}
            found[side.value] = {"choices": choices, "values": values}
    return found
