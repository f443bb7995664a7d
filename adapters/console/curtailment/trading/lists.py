"""The host's page: master and traded lists side by side, and the look-aheads."""

from typing import Any

from litestar import Response

from gatebook.adapters.console import words
from gatebook.adapters.console.curtailment.trading.tables import MENU, day_table, table, trade_link
from gatebook.adapters.console.pages import Done, Pages
from gatebook.adapters.console.visit import Row, Visit
from gatebook.domain.calendar import ONE_DAY
from gatebook.domain.messages import OVERSEERS, Role
from gatebook.domain.quantities import HALF_HOUR, TIME

pages = Pages()

_ENTRY = "position contract resource kind mw"


@pages.page("/curtailment/lists", "Merit order lists", (*OVERSEERS, Role.NETWORK), menu=MENU)
def lists(visit: Visit) -> Response[Any]:
    days = visit.rows("curtailment_days", limit=60, descending=True)
    shown: dict[str, Any] = {}
    if chosen := visit.query.get("day"):
        shown = _of_day(visit, visit.row("curtailment_days", day=chosen))
    elif days:
        coming = [row for row in days if row["stage"] != "ended"]
        shown = _of_day(visit, coming[-1] if coming else days[0])
    offered = sorted({row["day"] for row in days} | ({chosen} if chosen else set()), reverse=True)
    return visit.show(
        "curtailment/lists.html",
        days=[(each, words.day(each)) for each in offered],
        hosts=visit.user.role is Role.NETWORK,
        tomorrow=visit.local.of(visit.now).date() + ONE_DAY,
        **shown,
    )


@pages.action("/curtailment/lists/clear", (Role.NETWORK,))
def clear(visit: Visit) -> Done:
    """An update with no look-aheads, which a sheet cannot give."""
    visit.send("curtailment.update_look_aheads", look_aheads=[], **visit.fields("day"))
    return Done("No constraint is forecast, and the trades still to come are cancelled.")


def _of_day(visit: Visit, day: Row) -> dict[str, Any]:
    where = {"day": day["day"]}
    starts = range(
        visit.local.parse(day["starts_at"]), visit.local.parse(day["ends_at"]), HALF_HOUR
    )
    half_hours = {TIME.text(each): visit.local.clock(each) for each in starts}
    at = visit.query.get("at", "")
    if at not in half_hours:
        first = visit.rows("curtailment_trade_volumes", limit=1, day=day["day"])
        at = (first[0] if first else day)["starts_at"]
    windows = "constraint relief starts_at ends_at mw"
    return {
        "day": day,
        "at": at,
        "half_hours": list(half_hours.items()),
        "master": table(visit, "master_list", _ENTRY, where=where, name="master"),
        "traded": table(
            visit,
            "traded_list",
            f"{_ENTRY} master_position",
            where={"at": at},
            links={"contract": lambda row: row["trade"] and trade_link(visit, row)},
            name="traded",
        ),
        "windows": day_table(visit, "look_aheads", windows, where=where, name="windows"),
        "resources": table(
            visit,
            "look_ahead_resources",
            "constraint resource",
            where=where,
            filters="constraint resource",
            name="resources",
        ),
    }
