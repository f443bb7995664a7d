"""The Capacity & Trade Register, positions, projects for new capacity, and enforcement."""

from typing import Any

from litestar import Response

from gatebook.adapters.console.command_forms import may_send
from gatebook.adapters.console.listings import Listing, listing
from gatebook.adapters.console.pages import Pages
from gatebook.adapters.console.visit import Row, Visit
from gatebook.domain.capacity.projects.termination import TerminationCause
from gatebook.domain.capacity.qualification.particulars import Milestone
from gatebook.domain.messages import Role
from gatebook.projections.views import SEALED

pages = Pages()

_LABELS = {
    "organisation": "Participant",
    "starts_at": "From",
    "ends_at": "Until",
    "price": "Price (€/MW/year)",
    "at": "When",
}


def _table(visit: Visit, view: str, shown: str, **options: Any) -> Listing:
    def to_project(row: Row) -> str:
        return visit.url("/capacity/projects", project=row["project"])

    links = {"project": to_project} if "project" in shown.split() else {}
    return listing(visit, f"capacity_{view}", shown, labels=_LABELS, links=links, **options)


@pages.page("/capacity/register", "Trades and positions", menu="Capacity")
def register(visit: Visit) -> Response[Any]:
    shown = "trade origin auction project unit starts_at ends_at mw commissioned_mw price status"
    ended = "at trade unit starts_at ends_at mw reason"
    return visit.show(
        "capacity/register.html",
        trades=_table(visit, "trades", shown, filters="unit origin status"),
        terminations=_table(visit, "terminations", ended, newest_first=True, name="ended"),
    )


@pages.page("/capacity/positions", "Net and obligated capacity")
def positions(visit: Visit) -> Response[Any]:
    at = visit.local.parse(text) if (text := visit.query.get("at")) else visit.now
    shown = "at period unit organisation net_mw load_following obligated_mw"
    where = {"at": visit.local.of(at).isoformat()}
    table = _table(visit, "positions", shown, where=where, filters="unit")
    return visit.show("capacity/positions.html", table=table, at=at)


@pages.page("/capacity/projects", "New capacity", menu="Capacity")
def projects(visit: Visit) -> Response[Any]:
    if name := visit.query.get("project"):
        return _project(visit, visit.row("capacity_projects", project=name))
    shown = "project unit organisation auction awarded_mw commissioned_mw plan status"
    held = "project currency required held short next_at next_required"
    built, enters = "at candidate capacity_mw", may_send(visit, "capacity.record_commissioning")
    return visit.show(
        "capacity/projects.html",
        projects=_table(visit, "projects", f"{shown} report_overdue", filters="status"),
        security=_table(visit, "security", held, name="security"),
        commissioning=_table(visit, "commissioning", built, newest_first=True, name="built"),
        candidates=[row["unit"] for row in visit.rows("capacity_candidates")] if enters else [],
    )


def _project(visit: Visit, project: Row) -> Response[Any]:
    own = {"project": project["project"]}
    security = visit.row("capacity_security", **own)
    traded = "trade starts_at ends_at traded_mw mw commissioned_mw price status"
    moved = "at kind form reference amount held"
    return visit.show(
        "capacity/project.html",
        title=f"Project {project['project']}: {project['unit']}",
        project=project,
        security=security,
        trades=_table(visit, "trades", traded, where=own, name="trades"),
        movements=_table(visit, "security_movements", moved, where=own, name="security"),
        progress=_progress(visit, own) if SEALED.admits(visit.user.role) else None,
        causes=_causes(visit.user.role),
        overdue=_overdue(visit, security) if security["charge"] and security["held"] else [],
    )


def _progress(visit: Visit, own: dict[str, str]) -> dict[str, Any]:
    planned = "milestone first_planned_on planned_on reached_on reason"
    plan = visit.rows("capacity_milestones", project=own["project"])
    awaited = [row["milestone"] for row in plan if not row["reached_on"]]
    is_regulator = visit.user.role is Role.REGULATOR
    return {
        "milestones": _table(visit, "milestones", planned, where=own, name="milestones"),
        "reports": _table(visit, "reports", "at summary", where=own, name="reports"),
        "reportable": [each for each in awaited if each != Milestone.SUBSTANTIAL_COMPLETION],
        "movable": [e for e in awaited if (e == Milestone.FINANCIAL_COMPLETION) == is_regulator],
    }


def _causes(role: Role) -> list[str]:
    barred = {TerminationCause.LONG_STOP}
    if role is not Role.REGULATOR:
        barred.add(TerminationCause.FIRST_YEAR)
    return [cause.value for cause in TerminationCause if cause not in barred]


def _overdue(visit: Visit, security: Row) -> list[str]:
    whose = {name: security[name] for name in ("organisation", "currency")}
    statements = visit.rows("statements", market="capacity", status="overdue", **whose)
    return [row["statement"] for row in statements]


@pages.page("/capacity/enforcement", "Defaults and orders")
def enforcement(visit: Visit) -> Response[Any]:
    notices = "notice organisation issued_at breach remedy_by status"
    orders = "order kind organisation units reason from_at status"
    participants = visit.rows("organisations", kind="participant")
    return visit.show(
        "capacity/enforcement.html",
        defaults=_table(visit, "defaults", notices, newest_first=True, name="defaults"),
        orders=_table(visit, "enforcement", orders, newest_first=True, name="orders"),
        participants=[row["organisation"] for row in participants],
    )
