"""Why an amount or a trade is what it is, and the records that each step rests on."""

from typing import Any
from urllib.parse import urlencode

from litestar import Response

from gatebook.adapters.console import words
from gatebook.adapters.console.listings import as_parameters, filters_in, listing
from gatebook.adapters.console.pages import Pages
from gatebook.adapters.console.visit import NOT_FOUND, Visit
from gatebook.domain.dassa.messages import MARKET as DASSA
from gatebook.domain.messages import OVERSEERS
from gatebook.domain.refusals import RefusedError
from gatebook.projections.queries import view_named
from gatebook.replay.explain import Link, explain

pages = Pages()


@pages.page("/explain/{subject:str}", "Explanation")
def explanation(visit: Visit) -> Response[Any]:
    subject = visit.path["subject"]
    try:
        found = explain(visit.backend.views, subject, visit.user, visit.seq)
    except RefusedError as error:
        if error.refusal.code not in ("bad_subject", "unknown_subject"):
            raise
        raise NOT_FOUND(what=f"statement, line or trade {subject[:40]}") from None
    statement, _, line = found.subject.partition(".")
    return visit.show(
        "shared/explanation.html",
        title=f"{found.subject} explained",
        subject=found.subject,
        statement=statement if statement.startswith("S") else "",
        line=line,
        steps=[(step, _records_at(step.link, found.seq)) for step in found.steps],
        oversees=visit.user.role in OVERSEERS,
    )


def _records_at(link: Link, seq: int) -> str:
    """The records are shown as the step read them, whatever has been corrected since."""
    where = as_parameters(link.filters)
    return f"/records/{link.view}?{urlencode({'seq': link.seq or seq} | where)}"


@pages.page("/records/{view:str}", "Records")
def records(visit: Visit) -> Response[Any]:
    view = view_named(visit.path["view"])
    names = [column.name for column in view.columns]
    # The usual heading of a price has DASSA's unit.
    is_dassas = view.history.table.name.startswith(DASSA)
    table = listing(
        visit,
        view.name,
        " ".join(names),
        labels={} if is_dassas else {name: words.field_label(name) for name in names},
        where=filters_in(visit),
        codes="kind reason outcome rule command refusal",
    )
    return visit.show("shared/records.html", title=words.plain(view.name), table=table)
