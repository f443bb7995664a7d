"""Settlement runs, and the data that they lacked."""

from datetime import date, timedelta
from typing import Any

from litestar import Response

from gatebook.adapters.console.listings import listing
from gatebook.adapters.console.pages import Done, Pages
from gatebook.adapters.console.visit import Row, Visit
from gatebook.domain.dassa.messages import MARKET
from gatebook.domain.dassa.settlement.payments import NO_DECLARATION, NO_NOTIFICATION
from gatebook.domain.messages import SETTLERS, Role
from gatebook.domain.statements import NO_EXCHANGE_RATE

pages = Pages()

_ENTERED_UNDER = {
    NO_NOTIFICATION[0]: "notifications",
    NO_DECLARATION[0]: "availability",
    NO_EXCHANGE_RATE: "rates",
}
"""All else that a line can lack is one of the system conditions."""


@pages.page(
    "/runs", "Settlement runs", (*SETTLERS, Role.AUDITOR, Role.REGULATOR), menu="Settlement"
)
def runs(visit: Visit) -> Response[Any]:
    table = listing(
        visit,
        "runs",
        "run kind first_day last_day status starts_at finished_at statements",
        where={"market": MARKET},
        labels={"first_day": "From", "last_day": "To"},
        links={"statements": lambda row: visit.url("/statements", run=row["run"])},
        newest_first=True,
        name="runs",
        size=12,
    )
    missing = listing(
        visit,
        "missing_data",
        "day organisation unit service what first_period last_period lines",
        where={"market": MARKET},
        labels={"day": "Delivery day", "organisation": "Participant", "what": "Missing"},
        links={"what": lambda row: _where_entered(visit, row)},
        name="missing",
        size=20,
    )
    today = visit.local.of(visit.now).date()
    over = [each["day"] for each in visit.rows("auctions", delivered=True)]
    return visit.show(
        "dassa/runs.html",
        table=table,
        missing=missing,
        months=_months(visit, over),
        last_day=over[-1] if over else today - timedelta(days=1),
        may_run=visit.user.role in SETTLERS and not visit.moment,
    )


@pages.action("/runs/month", SETTLERS)
def settle_month(visit: Visit) -> Done:
    visit.send("dassa.settle_month", **visit.fields("day"))
    return Done("The run has started. Its statements are issued together when it finishes.")


@pages.action("/runs/indicative", SETTLERS)
def settle_indicatively(visit: Visit) -> Done:
    visit.send("dassa.settle_indicatively", **visit.fields("day", "last_day"))
    return Done("The indicative run has started.")


def _months(visit: Visit, delivered_days: list[str]) -> list[tuple[str, str]]:
    """Those with a delivered day that have not closed, newest first."""
    settled = {month["first_day"]: month for month in visit.rows("months")}
    months = []
    for first_day in sorted({f"{day[:8]}01" for day in delivered_days}, reverse=True):
        name, month = f"{date.fromisoformat(first_day):%B %Y}", settled.get(first_day)
        if month is None:
            months.append((first_day, name))
        elif not month["closed"]:
            until = visit.local.text(month["closes_at"])
            months.append((first_day, f"{name}: resettle, until {until}"))
    return months


def _where_entered(visit: Visit, row: Row) -> str:
    place = {name: row[name] for name in ("day", "unit", "service", "first_period", "last_period")}
    return visit.url("/data", topic=_ENTERED_UNDER.get(row["what"], "conditions"), **place)
