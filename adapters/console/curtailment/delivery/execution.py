"""The host's instructions, and each selling resource's day with its readings."""

from typing import Any
from urllib.parse import quote

from litestar import Response

from gatebook.adapters.console.curtailment.delivery.response_chart import response_chart
from gatebook.adapters.console.listings import listing
from gatebook.adapters.console.pages import Pages
from gatebook.adapters.console.visit import Visit
from gatebook.domain.messages import PEOPLE, Role

pages = Pages()

METER_READERS = tuple(role for role in PEOPLE if role is not Role.NETWORK)
_INSTRUCTIONS = "instruction contract direction mw starts_at ends_at"


def resource_day_url(visit: Visit, day: str, resource: str) -> str:
    return visit.url(f"/curtailment/delivery/{quote(day)}", resource=resource)


@pages.page("/curtailment/delivery", "Delivery", menu="Curtailment")
def delivery(visit: Visit) -> Response[Any]:
    role, where = visit.user.role, {"day": visit.query.get("day") or None}
    deliveries = listing(
        visit,
        "curtailment_deliveries",
        "resource day metering called readings readings_due_at ended",
        where=where,
        labels={"called": "Instructed", "readings_due_at": "Readings due", "ended": "Over"},
        links={"resource": lambda row: resource_day_url(visit, row["day"], row["resource"])},
        newest_first=True,
        name="deliveries",
    )
    receipts = listing(
        visit,
        "curtailment_execution_reports",
        "day received_at instructions passed_over closes",
        where=where,
        labels={"closes": "Closes the report"},
        newest_first=True,
        name="receipts",
    )
    return visit.show(
        "curtailment/delivery.html",
        day=where["day"] or "",
        deliveries=deliveries if role in METER_READERS else None,
        receipts=None if role is Role.PARTICIPANT else receipts,
        instructions=listing(
            visit,
            "curtailment_instructions",
            f"day resource {_INSTRUCTIONS}",
            where=where,
            codes="direction",
            newest_first=True,
            name="instructions",
        ),
    )


@pages.page("/curtailment/delivery/{day:str}", "Delivery", METER_READERS)
def resource_day(visit: Visit) -> Response[Any]:
    where = {"day": visit.path["day"], "resource": visit.query.get("resource", "")}
    duty = visit.row("curtailment_deliveries", **where)
    return visit.show(
        "curtailment/resource_day.html",
        title=f"Delivery by {duty['resource']}",
        charts=True,
        duty=duty,
        figure=response_chart(visit, duty),
        instructions=listing(
            visit,
            "curtailment_instructions",
            _INSTRUCTIONS,
            where=where,
            codes="direction",
            name="instructions",
        ),
        readings=listing(
            visit,
            "curtailment_readings",
            "starts_at export_mw export_kwh",
            where=where,
            name="readings",
        ),
    )
