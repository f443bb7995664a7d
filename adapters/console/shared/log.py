"""The log: searching it, and reading one entry."""

from typing import Any

from litestar import Response

from gatebook.adapters.console import words
from gatebook.adapters.console.entry_contents import contents_of
from gatebook.adapters.console.listings import Filter, listing
from gatebook.adapters.console.pages import Pages
from gatebook.adapters.console.visit import NOT_FOUND, Visit, whole_number
from gatebook.domain.messages import OVERSEERS, tag_of
from gatebook.domain.refusals import Ground, RefusedError
from gatebook.domain.venue import COMMANDS

pages = Pages()

EVENTS_A_PAGE = 20


@pages.page("/log", "Log", OVERSEERS, menu="Audit")
def log(visit: Visit) -> Response[Any]:
    times = [
        Filter(name, label, visit.query.get(name, ""), "datetime-local", ())
        for name, label in (("from", "From"), ("until", "Until"))
    ]
    try:
        ends = [visit.local.of(visit.local.parse(t.value)) if t.value else None for t in times]
        problem = ""
    except RefusedError as error:
        ends, problem = [], error.refusal.message
    span = "..".join(end.isoformat() if end else "" for end in ends)
    table = listing(
        visit,
        "log",
        "seq at user command command_id refusal",
        where={"at": span} if any(ends) else {},
        filters="user command refusal",
        search=True,
        labels={"refusal": "Refused as"},
        links={name: lambda row: visit.url(f"/log/{row['seq']}") for name in ("seq", "command")},
        codes="command refusal",
        newest_first=True,
    )
    choices = {"command": sorted(COMMANDS, key=words.plain), "refusal": sorted(Ground.declared)}
    offered = (each._replace(choices=choices.get(each.name, ())) for each in table.filters)
    table.filters, table.problem = [*offered, *times], problem or table.problem
    return visit.show("shared/log.html", table=table)


@pages.page("/log/{entry:str}", "Entry", OVERSEERS)
def log_entry(visit: Visit) -> Response[Any]:
    # The view is asked first, so an entry later than the page's moment is not found.
    seq = visit.row("log", seq=whole_number(visit.path["entry"], "The entry"))["seq"]
    with visit.backend.directory.open_log() as opened:
        record = opened.record_at(seq)
    if record is None:
        raise NOT_FOUND(what=f"entry {seq}")
    entry = record.entries[seq - record.entries[0].seq]
    page = max(1, whole_number(visit.query.get("page", "1"), "The page"))
    skipped = (page - 1) * EVENTS_A_PAGE
    events = entry.events[skipped : skipped + EVENTS_A_PAGE]
    return visit.show(
        "shared/log_entry.html",
        title=f"Entry {seq}: {words.plain(tag_of(type(entry.command)))}",
        entry=entry,
        record=record,
        command=contents_of(entry.command, visit.local),
        events=[(tag_of(type(event)), contents_of(event, visit.local)) for event in events],
        page=page,
        skipped=skipped,
    )
