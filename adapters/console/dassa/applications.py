"""Applying to the register, and the operator's queue of approvals."""

import re
from typing import Any

from litestar import Response

from gatebook.adapters.console.dassa.rule_versions import qualifiable
from gatebook.adapters.console.listings import listing
from gatebook.adapters.console.pages import OPERATOR, Done, Pages
from gatebook.adapters.console.visit import Row, Visit
from gatebook.domain.dassa.registration import Declarations, Progress
from gatebook.domain.messages import Role
from gatebook.domain.parties import Technology

pages = Pages()

APPLICANT = (Role.PARTICIPANT,)
MATTERS = Declarations().lacking()
AWAITED = {
    Progress.SUBMITTED: "The operator's check",
    Progress.INCOMPLETE: "Information from the applicant",
    Progress.COMPLETE: "The operator's decision",
}


@pages.page("/applications", "Applications", menu="Registration")
def applications(visit: Visit) -> Response[Any]:
    queue = [row for stage in Progress for row in visit.rows("applications", status=stage)]
    ended = listing(
        visit,
        "applications",
        "application organisation unit status changed_at note",
        where={"due_at": ""},
        newest_first=True,
        labels={"changed_at": "Ended", "note": "Test report or reason"},
        links={"application": lambda row: visit.url(f"/applications/{row['application']}")},
        size=20,
    )
    unit = next(iter(visit.rows("units", unit=visit.query.get("unit", "")[:64], limit=1)), None)
    held = visit.rows("qualifications", unit=unit["unit"]) if unit else []
    return visit.show(
        "dassa/applications.html",
        queue=sorted(queue, key=lambda row: visit.local.parse(row["due_at"])),
        ended=ended,
        accessions=listing(
            visit, "accessions", "organisation version at", labels={"at": "Acceded"}, name="code"
        ),
        unit=unit or {},
        asked={row["service"]: (row["mw"], row["quality"]) for row in held},
        **_form_choices(visit),
    )


@pages.page("/applications/{application:str}", "Application")
def application(visit: Visit) -> Response[Any]:
    shown = visit.row("applications", application=visit.path["application"])
    choices = _form_choices(visit)
    return visit.show(
        "dassa/application.html",
        title=f"Application {shown['application']}: {shown['unit']}",
        application=shown,
        undeclared=[matter for matter in MATTERS if matter in shown["undeclared"].split("; ")],
        acceded=visit.rows("accessions", organisation=shown["organisation"]),
        asked=_asked(shown, choices["qualities"]),
        **choices,
    )


def _form_choices(visit: Visit) -> dict[str, Any]:
    return {
        "qualities": qualifiable(visit),
        "zones": [row["zone"] for row in visit.rows("zones")],
        "technologies": list(Technology),
        "matters": MATTERS,
        "awaited": AWAITED,
    }


def _asked(application: Row, qualities: dict[str, list[str]]) -> dict[str, tuple[str, str]]:
    """The volume and quality of each service, from the view's "FFR 10 MW dynamic; POR 5 MW"."""
    asked = {}
    for service, levels in qualities.items():
        level = "|".join(map(re.escape, levels))
        pattern = rf"(?:^|; ){re.escape(service)} ([\d.]+) MW(?: ({level}))?(?:; |$)"
        if found := re.search(pattern, application["capabilities"]):
            asked[service] = (found[1], found[2] or "")
    return asked


def _capabilities(visit: Visit) -> list[dict[str, str]]:
    return [
        {"service": service, "mw": mw, "quality": visit.field(f"quality of {service}")}
        for service in qualifiable(visit)
        if (mw := visit.field(f"mw of {service}"))
    ]


def _particulars(visit: Visit) -> dict[str, Any]:
    return {
        **visit.fields("unit", "zone", "technology", "capacity_mw"),
        **visit.fields("priority_dispatch", "distribution_connected"),
        "capabilities": _capabilities(visit),
        "declarations": visit.fields(*MATTERS),
    }


@pages.action("/application/accede", APPLICANT)
def accede(visit: Visit) -> Done:
    visit.send("dassa.accede_to_code", **visit.fields("version"))
    return Done(f"You have acceded to version {visit.field('version')} of the code.")


@pages.action("/application/apply", APPLICANT)
def apply(visit: Visit) -> Done:
    visit.send("dassa.apply", particulars=_particulars(visit))
    return Done(
        f"Your application for {visit.field('unit')} is with the operator.", "/applications"
    )


@pages.action("/application/inform", APPLICANT)
def inform(visit: Visit) -> Done:
    given = visit.fields("application", "information")
    visit.send("dassa.provide_information", particulars=_particulars(visit), **given)
    return Done("The application is back with the operator.")


@pages.action("/application/withdraw", APPLICANT)
def withdraw(visit: Visit) -> Done:
    visit.send("dassa.withdraw_application", **visit.fields("application"))
    return Done("The application is withdrawn.")


@pages.action("/application/request", OPERATOR)
def request_information(visit: Visit) -> Done:
    visit.send("dassa.request_information", **visit.fields("application", "missing"))
    return Done("The applicant has been asked. Your clock stops until they answer.")


@pages.action("/application/complete", OPERATOR)
def confirm_complete(visit: Visit) -> Done:
    visit.send("dassa.confirm_complete", **visit.fields("application"))
    return Done("The application is complete, and awaits your decision.")


@pages.action("/application/approve", OPERATOR)
def approve(visit: Visit) -> Done:
    given = visit.fields("application", "test_report", "distribution_cap_mw")
    visit.send("dassa.approve_application", capabilities=_capabilities(visit), **given)
    return Done("Approved. The unit is registered and qualified.")


@pages.action("/application/refuse", OPERATOR)
def refuse(visit: Visit) -> Done:
    visit.send("dassa.refuse_application", **visit.fields("application", "reason"))
    return Done("The application is refused.")
