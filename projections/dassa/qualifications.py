"""How much of each service a unit may provide."""

from collections.abc import Sequence

from gatebook.domain.dassa.qualifications import DistributionCapSet, UnitQualified, usable_kw
from gatebook.domain.quantities import Kw
from gatebook.projections.history import History, Row
from gatebook.projections.projection import Projection
from gatebook.projections.store import Store
from gatebook.projections.views import (
    PRIVATE,
    View,
    columns,
)

projection = Projection()


class Qualification(Row):
    """The usable volume is the qualified one, or the distribution operator's cap if lower."""

    unit: str
    organisation: str
    service: str
    quality: str
    volume_kw: Kw
    usable_kw: Kw


class Cap(Row):
    unit: str
    organisation: str
    service: str
    volume_kw: Kw


QUALIFICATIONS = projection.keeps(History("dassa_qualifications", Qualification, key=["unit"]))
CAPS = projection.keeps(History("dassa_distribution_caps", Cap, key=["unit"]))


@projection.on(UnitQualified)
def qualified(store: Store, event: UnitQualified) -> None:
    _remove(store, Qualification, event)
    if volume_kw := event.volume_kw:
        usable = usable_kw(volume_kw, event.service, _caps(store, event.unit))
        store.add(
            Qualification(
                event.unit, event.organisation, event.service, event.quality, volume_kw, usable
            )
        )


@projection.on(DistributionCapSet)
def capped(store: Store, event: DistributionCapSet) -> None:
    _remove(store, Cap, event)
    if event.volume_kw is not None:
        store.add(Cap(event.unit, event.organisation, event.service, event.volume_kw))
    caps = _caps(store, event.unit)
    for row in store.all(Qualification, event.unit):
        store.revise(row).usable_kw = usable_kw(row.volume_kw, row.service, caps)


def _remove(
    store: Store, kind: type[Qualification | Cap], event: UnitQualified | DistributionCapSet
) -> None:
    rows: Sequence[Qualification | Cap] = store.all(kind, event.unit)
    for row in rows:
        if row.service == event.service:
            store.remove(row)


def _caps(store: Store, unit: str) -> dict[str, int]:
    return {cap.service: cap.volume_kw for cap in store.all(Cap, unit)}


projection.shows(
    View(
        "qualifications",
        "The most that each unit may provide of a service, and what a cap leaves of it.",
        PRIVATE,
        QUALIFICATIONS,
        columns(QUALIFICATIONS),
        order_by=[QUALIFICATIONS.c.unit, QUALIFICATIONS.c.service],
    ),
    View(
        "distribution_caps",
        "The distribution operator's caps. One with no service applies to each.",
        PRIVATE,
        CAPS,
        columns(CAPS),
        order_by=[CAPS.c.unit, CAPS.c.service],
    ),
)
