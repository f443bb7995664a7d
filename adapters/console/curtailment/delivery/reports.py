"""Settlement reports: reviewing, disputing and resolving them, and the host's completed trades."""

from typing import Any

from litestar import Response

from gatebook.adapters.console.curtailment.delivery.execution import METER_READERS, resource_day_url
from gatebook.adapters.console.curtailment.delivery.response_chart import response_chart
from gatebook.adapters.console.listings import listing
from gatebook.adapters.console.pages import Pages
from gatebook.adapters.console.visit import Visit
from gatebook.domain.messages import PEOPLE, Role

pages = Pages()

_LABELS = {
    "traded_kwh": "Traded (kWh)",
    "instructed_kwh": "Instructed (kWh)",
    "delivered_kwh": "Delivered (kWh)",
    "available_kwh": "Earns availability (kWh)",
    "availability": "Availability (£)",
    "utilisation": "Utilisation (£)",
    "total": "Payment (£)",
    "accepts_at": "Accepted unless disputed",
    "missing_minutes": "Minutes with no reading",
}


@pages.page("/curtailment/reports", "Settlement reports", METER_READERS, menu="Curtailment")
def reports(visit: Visit) -> Response[Any]:
    is_party = visit.user.role is Role.PARTICIPANT
    table = listing(
        visit,
        "curtailment_reports",
        f"trade day {'side' if is_party else 'organisation'} resource instructed_kwh "
        "delivered_kwh total status accepts_at",
        where={} if is_party else {"side": "seller"},
        filters="day status",
        labels=_LABELS | {"organisation": "Seller"},
        links={"trade": lambda row: visit.url(f"/curtailment/reports/{row['trade']}")},
        codes="side status",
        newest_first=True,
    )
    return visit.show("curtailment/reports.html", table=table)


@pages.page("/curtailment/reports/{trade:str}", "Settlement report", METER_READERS)
def report(visit: Visit) -> Response[Any]:
    trade = visit.path["trade"]
    row = visit.row("curtailment_reports", trade=trade)
    sides = {each["side"]: each for each in visit.rows("curtailment_reports", trade=trade)}
    figure = meter_page = None
    if seller := sides.get("seller"):
        day, resource = seller["day"], seller["resource"]
        duty = visit.row("curtailment_deliveries", day=day, resource=resource)
        figure, meter_page = response_chart(visit, duty), resource_day_url(visit, day, resource)
    answers = visit.rows("curtailment_report_answers", trade=trade)
    party = row["side"] if visit.user.role is Role.PARTICIPANT else "operator"
    has_disputed = any((e["party"], e["answer"]) == (party, "disputed") for e in answers)
    is_open = row["status"] in ("issued", "disputed") or (
        row["status"] == "accepted" and party == "operator"
    )
    return visit.show(
        "curtailment/report.html",
        title=f"Settlement report of {trade}",
        charts=True,
        row=row,
        sides=sides,
        figure=figure,
        meter_page=meter_page,
        answers=answers,
        may_dispute=is_open and not has_disputed,
        half_hours=listing(
            visit,
            "curtailment_report_half_hours",
            "starts_at mw instructed_kwh delivered_kwh fulfilment available_kwh missing_minutes",
            where={"trade": trade},
            labels=_LABELS | {"starts_at": "Half hour from", "mw": "Traded (MW)"},
        ),
    )


@pages.page(
    "/curtailment/completed",
    "Completed trades",
    tuple(role for role in PEOPLE if role is not Role.PARTICIPANT),
)
def completed(visit: Visit) -> Response[Any]:
    table = listing(
        visit,
        "curtailment_completed_trades",
        "trade day constraint buyer_resource buyer_contract seller_resource traded_kwh "
        "instructed_kwh delivered_kwh availability utilisation",
        filters="day",
        search=True,
        labels=_LABELS,
        newest_first=True,
    )
    return visit.show("curtailment/completed.html", table=table)
