"""The front page: the next gates, and the calendar of auctions."""

from datetime import timedelta
from typing import Any, NamedTuple

from litestar import Response

from gatebook.adapters.console.listings import listing
from gatebook.adapters.console.pages import Pages
from gatebook.adapters.console.shared.notices import latest_notices
from gatebook.adapters.console.visit import Row, Visit
from gatebook.domain.quantities import MINUTE

pages = Pages()


class Gate(NamedTuple):
    at: int
    what: str
    day: str


@pages.page("/", "Calendar", menu="Market")
def calendar(visit: Visit) -> Response[Any]:
    open_days = visit.rows("auctions", delivered=False)
    gates = sorted(gate for auction in open_days for gate in _gates(visit, auction))
    auctions = listing(
        visit,
        "auctions",
        "day stage gate_at publication_at starts_at periods reason",
        labels={"day": "Delivery day", "gate_at": "Gate closes", "starts_at": "Delivery starts"},
        links={"day": lambda row: visit.url("/results", day=row["day"])},
        newest_first=True,
        size=14,
    )
    return visit.show(
        "dassa/calendar.html",
        gates=[(gate, _time_until(gate.at - visit.now)) for gate in gates[:4]],
        auctions=auctions,
        halts=visit.rows("halts", resumed_at=""),
        notices=latest_notices(visit, 3, mailed=True),
    )


def _gates(visit: Visit, auction: Row) -> list[Gate]:
    day, stage = auction["day"], auction["stage"]
    if stage == "bidding":
        gates = [Gate(visit.local.parse(auction["gate_at"]), "Bidding closes", day)]
    elif stage == "clearing":
        gates = [Gate(visit.local.parse(auction["publication_at"]), "Results are due", day)]
    elif stage == "published":
        gates = _next_closes(visit, auction)
    else:
        gates = []
    return [gate for gate in gates if gate.at > visit.now]


def _next_closes(visit: Visit, auction: Row) -> list[Gate]:
    starts_at, length = visit.local.parse(auction["starts_at"]), auction["period_minutes"] * MINUTE
    gates = []
    for rule, doing in (("trading_closes_minutes", "Trading"), ("lapse_closes_minutes", "Lapsing")):
        lead = int(rule_on(visit, auction["day"], rule)) * MINUTE
        period = max(1, (visit.now + lead - starts_at) // length + 2)
        if period <= auction["periods"]:
            at = starts_at + (period - 1) * length - lead
            gates.append(Gate(at, f"{doing} closes for period {period}", auction["day"]))
    return gates


def rule_on(visit: Visit, day: str, rule: str) -> str:
    """The value of a rule for a delivery day."""
    return str(visit.rows("rules", rule=rule, from_day=f"..{day}")[-1]["value"])


def _time_until(microseconds: int) -> str:
    left = timedelta(microseconds=microseconds)
    parts = ((left.days, "d"), (left.seconds // 3600, "h"), (left.seconds // 60 % 60, "min"))
    return " ".join(f"{count} {unit}" for count, unit in parts if count) or "under a minute"
