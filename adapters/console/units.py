"""The register of units: what each is, and, where DASSA is open, what it may provide there."""

from typing import Any

from litestar import Response

from gatebook.adapters.console.dassa.rule_versions import qualifiable
from gatebook.adapters.console.listings import Cell, listing
from gatebook.adapters.console.pages import OPERATOR, Done, Pages
from gatebook.adapters.console.visit import Row, Visit
from gatebook.domain.parties import Currency, Technology

pages = Pages()


@pages.page("/units", "Units", menu="Registration")
def units(visit: Visit) -> Response[Any]:
    if visit.query.get("unit"):
        return _unit(visit, visit.row("units", unit=visit.query["unit"]))
    owner = visit.owner_column
    table = listing(
        visit,
        "units",
        f"unit {owner} zone technology capacity_mw suspension",
        filters="technology",
        search=True,
        labels={"suspension": "Suspended because"},
        links={"unit": lambda row: visit.url("/units", unit=row["unit"])},
    )
    if "dassa" in visit.markets:
        table.headings.append(Cell("Qualified for"))
        for row, cells in table.rows:
            qualified = visit.rows("qualifications", unit=row["unit"])
            cells.append(Cell(", ".join(each["service"] for each in qualified) or "Nothing yet"))
    participants = visit.rows("organisations", kind="participant")
    return visit.show(
        "shared/units.html",
        units=table,
        owners=[(row["organisation"], row["name"]) for row in participants],
        zones=visit.rows("zones"),
        technologies=list(Technology),
        currencies=list(Currency),
    )


def _unit(visit: Visit, unit: Row) -> Response[Any]:
    own = {"unit": unit["unit"]}
    return visit.show(
        "shared/unit.html",
        title=f"Unit {unit['unit']}",
        unit=unit,
        owner=visit.row("organisations", organisation=unit["organisation"]),
        qualifications=listing(
            visit,
            "qualifications",
            "service quality mw usable_mw",
            where=own,
            labels={"mw": "Qualified (MW)", "usable_mw": "After any cap (MW)"},
        ),
        caps=visit.rows("distribution_caps", unit=unit["unit"]),
        qualities=qualifiable(visit) if "dassa" in visit.markets else {},
    )


@pages.action("/units/register", OPERATOR)
def register(visit: Visit) -> Done:
    names = ("unit", "organisation", "zone", "technology", "capacity_mw", "priority_dispatch")
    visit.send("register_unit", **visit.fields(*names))
    unit = visit.field("unit")
    then = " Now qualify it." if "dassa" in visit.markets else ""
    return Done(f"Registered {unit}.{then}", visit.url("/units", unit=unit))


@pages.action("/units/suspend", OPERATOR)
def suspend(visit: Visit) -> Done:
    visit.send("suspend_unit", **visit.fields("unit", "reason"))
    return Done(f"Suspended {visit.field('unit')}.")


@pages.action("/units/reinstate", OPERATOR)
def reinstate(visit: Visit) -> Done:
    visit.send("reinstate_unit", **visit.fields("unit"))
    return Done(f"Reinstated {visit.field('unit')}.")


@pages.action("/units/zone", OPERATOR)
def define_zone(visit: Visit) -> Done:
    visit.send("define_zone", **visit.fields("zone", "currency"))
    return Done(f"Added the zone {visit.field('zone')}.")
