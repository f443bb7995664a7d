"""Candidates, applications to qualify, their results, and exceptions, reviews and extensions."""

from collections.abc import Callable
from typing import Any

from litestar import Response

from gatebook.adapters.console.listings import Listing, listing
from gatebook.adapters.console.pages import Pages
from gatebook.adapters.console.visit import Row, Visit
from gatebook.domain.messages import OVERSEERS, Role

pages = Pages()

READERS = (*OVERSEERS, Role.PARTICIPANT)

_LABELS = {
    "mandatory": "Must qualify",
    "alternative": "Operator's data",
    "firm_offer_mw": "Must offer (MW)",
    "most_years": "Years",
    "price": "Cap (€/MW/year)",
    "amount": "EUR per MW",
    "due_at": "Next deadline",
    "changed_at": "Changed",
}
_FIGURES = "gross_existing_mw gross_new_mw awarded_mw net_existing_mw net_new_mw"
_RESULT = f"final {_FIGURES} firm_offer_mw most_years alternative"
_NOMINATED = (
    "candidate generator existing_mw new_mw derated_existing_mw derated_new_mw demand_reduction_mw"
)


def _tables(
    visit: Visit,
    where: dict[str, str],
    link: Callable[[Row], str] | None = None,
    /,
    **columns: str,
) -> dict[str, Listing]:
    """Each is named for its view, without the market's prefix. Its unit leads to `link`."""
    return {
        name: listing(
            visit,
            f"capacity_{name}",
            shown,
            where=where,
            labels=_LABELS,
            links={"unit": link} if link and "unit" in shown.split() else None,
            name=name,
        )
        for name, shown in columns.items()
    }


@pages.page("/capacity/qualification", "Qualification", READERS, menu="Capacity")
def qualification(visit: Visit) -> Response[Any]:
    auctions = visit.rows("capacity_auctions")
    asked = [each for each in auctions if each["auction"] == visit.query.get("auction")]
    auction = next(reversed(asked or auctions), None)
    if auction is None:
        return visit.show("capacity/qualification.html", auction=None)
    name = auction["auction"]
    tables = _tables(
        visit,
        {"auction": name},
        lambda row: visit.url("/capacity/qualification/unit", auction=name, unit=row["unit"]),
        qualified_totals=f"units {_FIGURES}",
        qualifications=f"unit organisation {_RESULT}",
        applications="unit organisation status candidates existing_mw new_mw changed_at note",
        opt_outs="candidate organisation status reason evidence note",
        exceptions="unit kind status amount from_mw finding",
        reviews="unit organisation stage due_at overdue",
    )
    return visit.show(
        "capacity/qualification.html",
        auction=auction,
        auctions=[each["auction"] for each in auctions],
        candidates=visit.rows("capacity_candidates"),
        **tables,
    )


@pages.page("/capacity/qualification/unit", "A unit's qualification", READERS)
def unit(visit: Visit) -> Response[Any]:
    key: dict[str, Any] = {name: visit.query.get(name, "") for name in ("auction", "unit")}
    if not all(key.values()):
        return qualification(visit)
    application = next(iter(visit.rows("capacity_applications", **key)), None)
    result = next(iter(visit.rows("capacity_qualifications", **key)), None)
    owner = (application or visit.row("capacity_qualifications", **key))["organisation"]
    nominations = visit.rows("capacity_nominations", **key)
    tables = _tables(
        visit,
        key,
        qualifications=f"{_RESULT} exempt",
        derated_candidates="candidate initial_existing_mw initial_new_mw gross_existing_mw "
        "gross_new_mw firm_mw",
        price_caps="up_to_mw price",
        nominations=_NOMINATED,
        application_plans="milestone day",
        exceptions="kind status amount from_mw grounds finding",
        review_steps="at stage statement",
    )
    return visit.show(
        "capacity/qualification_unit.html",
        title=f"{key['unit']} in {key['auction']}",
        key=key,
        stage=visit.row("capacity_auctions", auction=key["auction"])["stage"],
        application=application,
        result=result,
        review=next(iter(visit.rows("capacity_reviews", **key)), None),
        candidates=visit.rows("capacity_candidates", organisation=owner),
        values=_application_values(nominations, visit.rows("capacity_application_plans", **key)),
        **tables,
    )


def _application_values(nominations: list[Row], plan: list[Row]) -> dict[str, object]:
    """Fills in the form for an application with the last one."""
    return {
        **_cells("application.nominations", nominations, _NOMINATED),
        **_cells("application.plan", plan, "milestone day"),
    }


def _cells(field: str, rows: list[Row], columns: str) -> dict[str, object]:
    return {
        f"{field}.{number}.{name}": row[name]
        for number, row in enumerate(rows)
        for name in columns.split()
        if row[name] is not None
    }


@pages.page("/capacity/candidates", "Candidate units", READERS)
def candidates(visit: Visit) -> Response[Any]:
    values: dict[str, object] = {}
    if name := visit.query.get("unit"):
        known = visit.row("capacity_candidates", unit=name)
        plant = visit.rows("capacity_generators", candidate=name)
        columns = "name technology_class capacity_mw firm_access_mw variable"
        values = {f"candidate.{k}": value for k, value in known.items() if value is not None}
        values |= _cells("candidate.generators", plant, columns)
    tables = _tables(
        visit,
        {},
        lambda row: visit.url("/capacity/candidates", unit=row["unit"]) + "#register",
        candidates="unit organisation zone area kind technology_class capacity_mw firm_access_mw "
        "export_mw proposed mandatory",
        generators="candidate name technology_class capacity_mw firm_access_mw variable",
    )
    zones = [row["zone"] for row in visit.rows("zones")]
    return visit.show("capacity/candidates.html", name=name, values=values, zones=zones, **tables)


@pages.page("/capacity/extensions", "Extended qualification", READERS)
def extensions(visit: Visit) -> Response[Any]:
    units = {row["unit"] for row in visit.rows("capacity_qualifications", final="true")}
    tables = _tables(visit, {}, extensions="unit organisation status first_day last_day finding")
    return visit.show("capacity/extensions.html", units=sorted(units), **tables)
