"""Notices, and the operator's form for posting one."""

from typing import Any

from litestar import Response

from gatebook.adapters.console.listings import listing
from gatebook.adapters.console.pages import Done, Pages
from gatebook.adapters.console.visit import Row, Visit
from gatebook.domain.messages import OVERSEERS, PUBLIC
from gatebook.domain.shared.notices import PostNotice

pages = Pages()

NOTICES_A_PAGE = 20
MOST_PAGES = 200


def latest_notices(visit: Visit, count: int, **filters: object) -> list[Row]:
    """Those for everyone and for the user's organisation, newest first."""
    rows = [
        row
        for organisation in (PUBLIC, visit.user.organisation)
        for row in visit.rows(
            "notices", limit=count, descending=True, organisation=organisation, **filters
        )
    ]
    return sorted(rows, key=lambda row: -row["seq"])[:count]


@pages.page("/notices", "Notices", menu="Market")
def notices(visit: Visit) -> Response[Any]:
    asked = visit.query.get("page", "")
    page = min(max(int(asked), 1), MOST_PAGES) if asked.isdecimal() and len(asked) < 9 else 1
    # One's trades are many, and would bury the rest.
    mailed = None if visit.query.get("show") == "all" else True
    rows = latest_notices(visit, page * NOTICES_A_PAGE + 1, mailed=mailed)
    may_post = visit.user.role in PostNotice.roles
    to_anyone = None
    if visit.user.role in OVERSEERS:
        to_anyone = listing(
            visit,
            "notices",
            "at organisation topic subject mailed urgent",
            filters="organisation",
            search=True,
            newest_first=True,
            labels={"organisation": "To", "mailed": "By e-mail", "urgent": "By SMS"},
            codes="topic",
            name="sent",
            size=NOTICES_A_PAGE,
        )
    return visit.show(
        "shared/notices.html",
        notices=rows[(page - 1) * NOTICES_A_PAGE : page * NOTICES_A_PAGE],
        page=page,
        more=len(rows) > page * NOTICES_A_PAGE and page < MOST_PAGES,
        organisations=[
            (row["organisation"], row["name"])
            for row in (visit.rows("organisations") if may_post else ())
        ],
        may_post=may_post,
        to_anyone=to_anyone,
    )


@pages.action("/notices/post", PostNotice.roles)
def post_notice(visit: Visit) -> Done:
    text = {"subject": visit.field("subject"), "body": visit.field("body")}
    visit.send("post_notice", **text, **visit.fields("organisation", "urgent"))
    return Done(f"The notice is posted to {visit.field('organisation') or 'everyone'}.")
