"""Disputes of statements: their owners raise and withdraw them, and settlement resolves them."""

from typing import Any

from litestar import Response

from gatebook.adapters.console.listings import listing
from gatebook.adapters.console.pages import Done, Pages
from gatebook.adapters.console.visit import Visit, whole_number
from gatebook.domain.messages import OUTSIDERS, SETTLERS

pages = Pages()


@pages.page("/disputes", "Disputes", menu="Settlement")
def disputes(visit: Visit) -> Response[Any]:
    table = listing(
        visit,
        "disputes",
        "dispute statement organisation raised_at lines grounds status finding",
        filters="status",
        search=True,
        labels={"organisation": "Participant"},
        links={"statement": lambda row: visit.url(f"/statements/{row['statement']}")},
        newest_first=True,
    )
    disputable = []
    if visit.user.role in OUTSIDERS and not visit.moment:
        later = f"{visit.local.of(visit.now + 1).isoformat()}.."
        disputable = visit.rows("statements", descending=True, disputes_close_at=later)
    return visit.show(
        "shared/disputes.html",
        table=table,
        waiting=visit.rows("disputes", limit=50, status="open"),
        disputable=disputable,
        may_withdraw=visit.user.role in OUTSIDERS,
        may_resolve=visit.user.role in SETTLERS,
    )


@pages.action("/disputes/raise", OUTSIDERS)
def raise_dispute(visit: Visit) -> Done:
    """A line is given by its number, or in full as `S3.17`."""
    name = visit.field("statement")
    lines = [
        whole_number(line.removeprefix(f"{name}."), "A line")
        for line in visit.field("lines").upper().replace(",", " ").split()
    ]
    visit.send("raise_dispute", statement=name, grounds=visit.field("grounds"), lines=lines)
    return Done("The dispute is raised. The statement stays payable meanwhile.", "/disputes")


@pages.action("/disputes/withdraw", OUTSIDERS)
def withdraw_dispute(visit: Visit) -> Done:
    visit.send("withdraw_dispute", dispute=visit.field("dispute"))
    return Done("The dispute is withdrawn.")


@pages.action("/disputes/resolve", SETTLERS)
def resolve_dispute(visit: Visit) -> Done:
    visit.send("resolve_dispute", **visit.fields("dispute", "upheld", "finding"))
    if visit.field("upheld") == "true":
        return Done("The dispute is upheld. Correct the data, and the month will be resettled.")
    return Done("The dispute is rejected.")
