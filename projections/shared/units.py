"""Zones, and the units that stand in them."""

from gatebook.domain.parties import Currency, Technology
from gatebook.domain.quantities import Kw
from gatebook.domain.shared.units import UnitRegistered, UnitReinstated, UnitSuspended, ZoneDefined
from gatebook.projections.history import History, Row
from gatebook.projections.projection import Projection
from gatebook.projections.store import Store
from gatebook.projections.views import (
    PRIVATE,
    PUBLIC,
    View,
    columns,
)

projection = Projection()


class Zone(Row):
    zone: str
    currency: Currency


class Unit(Row):
    unit: str
    organisation: str
    zone: str
    technology: Technology
    capacity_kw: Kw
    priority_dispatch: bool
    suspension: str = ""


ZONES = projection.keeps(History("zones", Zone, key=["zone"]))
UNITS = projection.keeps(History("units", Unit, key=["unit"]))


@projection.on(ZoneDefined)
def zone_defined(store: Store, event: ZoneDefined) -> None:
    store.add(Zone(event.zone, event.currency))


@projection.on(UnitRegistered)
def registered(store: Store, event: UnitRegistered) -> None:
    store.add(
        Unit(
            event.unit,
            event.organisation,
            event.zone,
            event.technology,
            event.capacity_kw,
            event.priority_dispatch,
        )
    )


@projection.on(UnitSuspended)
def suspended(store: Store, event: UnitSuspended) -> None:
    store.revise(store.one(Unit, event.unit)).suspension = event.reason


@projection.on(UnitReinstated)
def reinstated(store: Store, event: UnitReinstated) -> None:
    store.revise(store.one(Unit, event.unit)).suspension = ""


projection.shows(
    View(
        "units",
        "Registered units, with the reason for any suspension.",
        PRIVATE,
        UNITS,
        columns(UNITS),
    ),
    View(
        "zones",
        "Zones, and the currency in which their units are paid.",
        PUBLIC,
        ZONES,
        columns(ZONES),
    ),
)
