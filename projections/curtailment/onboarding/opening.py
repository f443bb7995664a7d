"""Each version of the rules, a setting a row, and the host network operator."""

from datetime import date

from gatebook.domain.curtailment.host import HostAppointed
from gatebook.domain.curtailment.messages import MARKET
from gatebook.domain.curtailment.opening import CurtailmentRulesSet
from gatebook.projections.history import History, Row
from gatebook.projections.projection import Projection
from gatebook.projections.shared.settings import settings
from gatebook.projections.store import Store
from gatebook.projections.views import PUBLIC, View, columns

projection = Projection()

OWNER_AND_HOST = ("organisation", "host")
"""A venue may have other network operators, so a row names the one that may see it."""


class CurtailmentRule(Row):
    from_day: date
    rule: str
    value: str


class Host(Row):
    market: str
    host: str


RULES = projection.keeps(History("curtailment_rules", CurtailmentRule, key=["from_day"]))
HOST = projection.keeps(History("curtailment_host", Host, key=["market"]))


@projection.on(CurtailmentRulesSet)
def rules_set(store: Store, event: CurtailmentRulesSet) -> None:
    store.clear(CurtailmentRule, event.from_day)
    for name, value in settings(event.rules):
        store.add(CurtailmentRule(event.from_day, name, value))


@projection.on(HostAppointed)
def appointed(store: Store, event: HostAppointed) -> None:
    store.put(Host(MARKET, event.host))


def host_of(store: Store) -> str:
    return store.one(Host, MARKET).host


projection.shows(
    View(
        "curtailment_rules",
        "Each setting of the curtailment market's rules, from the day on which it applies.",
        PUBLIC,
        RULES,
        columns(RULES),
        order_by=[RULES.c.from_day],
    ),
    View("curtailment_host", "The host network operator.", PUBLIC, HOST, columns(HOST, "host")),
)
