"""The host's master merit order list, and its latest look-aheads."""

from collections.abc import Iterable, Sequence
from datetime import date

from msgspec.structs import astuple

from gatebook.domain.curtailment.resources import Relief
from gatebook.domain.curtailment.trading.lists import ContractKind
from gatebook.domain.curtailment.trading.posting import ListsPosted
from gatebook.domain.curtailment.trading.verification import LookAheadsUpdated
from gatebook.domain.messages import OVERSEERS, Role
from gatebook.domain.quantities import Instant, Kw
from gatebook.projections.history import History, Row
from gatebook.projections.projection import Projection
from gatebook.projections.store import Store
from gatebook.projections.views import Access, View, columns

projection = Projection()

HOSTS = Access(OVERSEERS, (Role.NETWORK,))


class MasterEntry(Row):
    organisation: str
    day: date
    position: int
    contract: str
    resource: str
    kind: ContractKind
    volume_kw: Kw


class Window(Row):
    organisation: str
    day: date
    constraint: str
    relief: Relief
    starts_at: Instant
    ends_at: Instant
    volume_kw: Kw


class Mention(Row):
    organisation: str
    day: date
    constraint: str
    resource: str


MASTER = projection.keeps(
    History("curtailment_master_list", MasterEntry, key=["day"], indexed=["day"])
)
WINDOWS = projection.keeps(History("curtailment_look_aheads", Window, key=["day"], indexed=["day"]))
MENTIONS = projection.keeps(
    History("curtailment_look_ahead_resources", Mention, key=["day", "constraint"], indexed=["day"])
)


def listed_resources(store: Store, day: date) -> list[str]:
    return sorted({each.resource for each in store.all(MasterEntry, day)})


@projection.on(ListsPosted)
def posted(store: Store, event: ListsPosted) -> None:
    entries = (
        MasterEntry(event.organisation, event.day, place, c.id, c.resource, c.kind, c.volume_kw)
        for place, c in enumerate(event.contracts, 1)
    )
    _change(store, store.all(MasterEntry, event.day), entries)
    _forecast(store, event)


@projection.on(LookAheadsUpdated)
def updated(store: Store, event: LookAheadsUpdated) -> None:
    _forecast(store, event)


def _forecast(store: Store, event: ListsPosted | LookAheadsUpdated) -> None:
    host, day, earlier = event.organisation, event.day, store.all(Window, event.day)
    named: dict[str, Sequence[str]] = dict.fromkeys(sorted(w.constraint for w in earlier), ())
    named |= {each.constraint: each.resources for each in event.look_aheads}
    for constraint, resources in named.items():
        mentions = (Mention(host, day, constraint, each) for each in resources)
        _change(store, store.all(Mention, day, constraint), mentions)
    windows = (
        Window(host, day, each.constraint, each.relief, w.starts_at, w.ends_at, w.volume_kw)
        for each in event.look_aheads
        for w in each.windows
    )
    _change(store, earlier, windows)


def _change(store: Store, earlier: Iterable[Row], wanted: Iterable[Row]) -> None:
    """Updates come every half hour and differ little, so only the difference is written."""
    own = slice(-len(Row.__struct_fields__))
    missing = {astuple(row)[own]: row for row in wanted}
    for row in list(earlier):
        if missing.pop(astuple(row)[own], None) is None:
            store.remove(row)
    for row in missing.values():
        store.add(row)


projection.shows(
    View(
        "curtailment_master_list",
        "Each day's master merit order list, as the host posted it.",
        HOSTS,
        MASTER,
        columns(MASTER),
        order_by=[MASTER.c.day, MASTER.c.position],
    ),
    View(
        "curtailment_look_aheads",
        "The windows and sizes of each constraint, as last forecast.",
        HOSTS,
        WINDOWS,
        columns(WINDOWS),
        order_by=[WINDOWS.c.day, WINDOWS.c.constraint, WINDOWS.c.starts_at],
    ),
    View(
        "curtailment_look_ahead_resources",
        "The resources that can resolve each constraint, as last forecast.",
        HOSTS,
        MENTIONS,
        columns(MENTIONS),
        order_by=[MENTIONS.c.day, MENTIONS.c.constraint, MENTIONS.c.resource],
    ),
)
