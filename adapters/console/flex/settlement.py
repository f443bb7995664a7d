"""A contract's month, for both sides: what was delivered, what it earned, and the invoices."""

from collections import defaultdict
from datetime import date
from decimal import Decimal
from typing import Any

from litestar import Response

from gatebook.adapters.console.flex.activation_charts import half_hours, usage_chart
from gatebook.adapters.console.flex.engagements import (
    Engagement,
    activation_links,
    chosen,
    engagements,
)
from gatebook.adapters.console.listings import listing
from gatebook.adapters.console.pages import Pages
from gatebook.adapters.console.visit import Row, Visit
from gatebook.domain.calendar import ONE_DAY, month_of
from gatebook.domain.flex.messages import MARKET
from gatebook.domain.messages import OUTSIDERS

pages = Pages()


@pages.page("/flex/settlement", "Settlement", menu="Flexibility")
def settlement(visit: Visit) -> Response[Any]:
    held = engagements(visit)
    months = _months(held, f"{visit.local.of(visit.now):%Y-%m}")
    month = chosen(visit, "month", list(months))
    providers = sorted({each.provider for each in held})
    provider = visit.query.get("provider", "")
    listed = [e for e in held if _touches(e.auction, month) and provider in ("", e.provider)]
    wanted = (visit.query.get("auction"), provider)
    shown = next((each for each in listed if (each.name, each.provider) == wanted), None)
    return visit.show(
        "flex/settlement.html",
        charts=bool(shown),
        months=sorted(months.items(), reverse=True),
        month=month,
        providers=providers,
        provider=provider,
        listed=listed,
        shown=shown,
        **(_usage(visit, shown, month) | _billing(visit, shown, month) if shown else {}),
    )


def _months(held: list[Engagement], present: str) -> dict[str, str]:
    """Those with a contract, by name. The latest that has begun comes first."""
    names = {}
    for first, last in {(each.auction["first_day"], each.auction["last_day"]) for each in held}:
        day = date.fromisoformat(first)
        while str(day) <= last:
            names[f"{day:%Y-%m}"] = f"{day:%B %Y}"
            day = month_of(day)[1] + ONE_DAY
    begun = sorted((each for each in names if each <= present), reverse=True)
    return {each: names[each] for each in (*begun, *sorted(names))}


def _touches(row: Row, month: str) -> bool:
    return bool(row["first_day"][:7] <= month <= row["last_day"][:7])


def _usage(visit: Visit, shown: Engagement, month: str) -> dict[str, Any]:
    whose: dict[str, Any] = {"auction": shown.name, "organisation": shown.provider}
    asked = visit.rows("flex_activations", **whose, month=month)
    standing = [each for each in asked if each["status"] != "withdrawn"]
    totals = visit.rows("flex_half_hours", **whose, month=month)
    blocks = [
        block
        for each in standing
        if shown.by_envelope
        for block in visit.rows("flex_envelope_blocks", activation=each["activation"])
    ]
    day = standing[-1]["day"] if standing else max(f"{month}-01", shown.auction["first_day"])
    times = [at for each in standing for at in half_hours(visit, each)]
    figures = "breaches" if shown.by_envelope else "baseline_kwh delivered_kwh"
    return {
        "figure": times
        and usage_chart(visit, times, shown.capacity_on(visit, day), blocks, totals),
        "baseline_kwh": sum(each["baseline_kwh"] or 0 for each in totals),
        "metered_kwh": sum(each["metered_kwh"] for each in totals),
        "breaches": sum(bool(each["breached"]) for each in totals),
        "incomplete": [e["activation"] for e in standing if e["unresolved"] != 0],
        "activations": listing(
            visit,
            "flex_activations",
            f"activation starts_at ends_at status metered_kwh {figures}",
            where=whose | {"month": month},
            labels={
                "activation": "Envelope" if shown.by_envelope else "Dispatch",
                "metered_kwh": "Actual (kWh)",
                "breaches": "Half hours outside the limits",
            },
            links=activation_links(visit),
        ),
    }


def _billing(visit: Visit, shown: Engagement, month: str) -> dict[str, Any]:
    """A buyer reads its own statements, whose lines mirror the provider's."""
    owner = visit.user.organisation if visit.user.role in OUTSIDERS else shown.provider
    sign = 1 if owner == shown.provider else -1
    scope: dict[str, Any] = {"market": MARKET, "scope": shown.name}
    statements = visit.rows("statements", **scope, organisation=owner)
    invoices = [each for each in statements if each["invoice"] and _touches(each, month)]
    amounts = defaultdict[str, Decimal](Decimal)
    for each in invoices:
        for line in visit.rows("statement_lines", statement=each["statement"], unit=shown.provider):
            if line["day"].startswith(month):
                amounts[line["kind"]] += sign * (line["amount"] or 0)
    cycles = [each for each in visit.rows("billing_cycles", **scope) if _touches(each, month)]
    return {"invoices": invoices, "amounts": amounts, "cycles": cycles}
