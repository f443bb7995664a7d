"""The market's rules, its host and its legal documents."""

from typing import Any

from litestar import Response

from gatebook.adapters.console.listings import listing
from gatebook.adapters.console.pages import Pages
from gatebook.adapters.console.shared.rules import show_rules
from gatebook.adapters.console.visit import Visit
from gatebook.domain.curtailment.messages import MARKET
from gatebook.domain.messages import Role

pages = Pages()


@pages.page("/curtailment/rules", "Curtailment rules", menu="Curtailment")
def rules(visit: Visit) -> Response[Any]:
    is_operator = visit.user.role is Role.OPERATOR
    authorities = visit.rows("organisations", kind="authority") if is_operator else []
    return show_rules(
        visit,
        MARKET,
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
