"""The market's rules, its host and its legal documents."""

from typing import Any

from litestar import Response

from gatebook.adapters.console.listings import listing
from gatebook.adapters.console.pages import Pages
from gatebook.adapters.console.visit import NOT_FOUND, Visit
from gatebook.domain.messages import Role

pages = Pages()


@pages.page("/curtailment/rules", "Curtailment rules", menu="Curtailment")
def rules(visit: Visit) -> Response[Any]:
    days = [row["from_day"] for row in visit.rows("curtailment_rules", rule="time_zone")]
    today = visit.local.of(visit.now).date().isoformat()
    day = visit.query.get("from_day") or max((each for each in days if each <= today), default=None)
    if day and day not in days:
        raise NOT_FOUND(what="such version of the rules")
    is_operator = visit.user.role is Role.OPERATOR
    authorities = visit.rows("organisations", kind="authority") if is_operator else []
    return visit.show(
        "curtailment/rules.html",
        days=days,
        day=day,
        settings=visit.rows("curtailment_rules", from_day=day),
        host=next((row["host"] for row in visit.rows("curtailment_host")), None),
        authorities=[row["organisation"] for row in authorities],
        documents=listing(
            visit,
            "curtailment_documents",
            "document version at in_force sha256",
            newest_first=True,
            labels={"sha256": "SHA-256", "at": "Published"},
            links={"document": lambda row: row["address"]},
        ),
    )
