"""Organisations."""

from gatebook.domain.parties import OrganisationKind
from gatebook.domain.shared.organisations import (
    OrganisationRegistered,
    OrganisationReinstated,
    OrganisationSuspended,
)
from gatebook.projections.history import History, Row
from gatebook.projections.projection import Projection
from gatebook.projections.store import Store
from gatebook.projections.views import (
    PRIVATE,
    View,
    columns,
)

projection = Projection()


class Organisation(Row):
    organisation: str
    name: str
    kind: OrganisationKind
    suspension: str = ""


ORGANISATIONS = projection.keeps(History("organisations", Organisation, key=["organisation"]))


@projection.on(OrganisationRegistered)
def registered(store: Store, event: OrganisationRegistered) -> None:
    store.add(Organisation(event.organisation, event.name, event.kind))


@projection.on(OrganisationSuspended)
def suspended(store: Store, event: OrganisationSuspended) -> None:
    store.revise(store.one(Organisation, event.organisation)).suspension = event.reason


@projection.on(OrganisationReinstated)
def reinstated(store: Store, event: OrganisationReinstated) -> None:
    store.revise(store.one(Organisation, event.organisation)).suspension = ""


projection.shows(
    View(
        "organisations",
        "Participants and authorities, with the reason for any suspension.",
        PRIVATE,
        ORGANISATIONS,
        columns(ORGANISATIONS),
    )
)
