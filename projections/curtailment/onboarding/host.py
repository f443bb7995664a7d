"""The host network operator."""

from gatebook.domain.curtailment.host import HostAppointed
from gatebook.domain.curtailment.messages import MARKET
from gatebook.projections.history import History, Row
from gatebook.projections.projection import Projection
from gatebook.projections.store import Store
from gatebook.projections.views import PUBLIC, View, columns

projection = Projection()

OWNER_AND_HOST = ("organisation", "host")
"""A venue may have other network operators, so a row names the one that may see it."""


class Host(Row):
    market: str
    host: str


HOST = projection.keeps(History("curtailment_host", Host, key=["market"]))


@projection.on(HostAppointed)
def appointed(store: Store, event: HostAppointed) -> None:
    store.put(Host(MARKET, event.host))


def host_of(store: Store) -> str:
    return store.one(Host, MARKET).host


projection.shows(
    View("curtailment_host", "The host network operator.", PUBLIC, HOST, columns(HOST, "host")),
)
