"""What the pages of one sealed auction share, in any market."""

from typing import Any

from litestar import Response

from gatebook.adapters.console.visit import Row, Visit
from gatebook.projections.views import SEALED

OFFER_READERS = (*SEALED.every_row, *SEALED.own_rows)


def show_auction(visit: Visit, template: str, auction: Row, **context: Any) -> Response[Any]:
    return visit.show(
        f"{visit.route.market}/{template}.html",
        title=f"{visit.route.title}: {auction['auction']}",
        auction=auction,
        reads_offers=visit.user.role in OFFER_READERS,
        **context,
    )
