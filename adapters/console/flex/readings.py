"""Uploading meter files, the batches that they became, and erasing a site's readings."""

from litestar import Response

from gatebook.adapters.console.listings import listing
from gatebook.adapters.console.pages import Pages
from gatebook.adapters.console.visit import Visit
from gatebook.domain.flex.custody import GIVERS
from gatebook.domain.messages import OVERSEERS, Role

pages = Pages()

_READERS = (*OVERSEERS, Role.SETTLEMENT, Role.PARTICIPANT)


@pages.page("/flex/readings", "Meter readings", _READERS, menu="Flexibility")
def readings(visit: Visit) -> Response[str]:
    columns = "at organisation user first_day last_day sites readings"
    table = listing(visit, "flex_reading_batches", columns, newest_first=True)
    return visit.show("flex/readings.html", table=table, gives=visit.user.role in GIVERS)
