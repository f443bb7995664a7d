"""What the log knows of personal data: that it was set, with which hash, or erased."""

from gatebook.domain.quantities import Instant
from gatebook.domain.shared.notices import ContactDetailsSet, PersonalDataErased
from gatebook.projections.history import History, Row
from gatebook.projections.projection import Projection
from gatebook.projections.store import Store
from gatebook.projections.views import INTERNAL, View, columns, entry_column

projection = Projection()


class Change(Row):
    at: Instant
    user: str
    organisation: str
    digest: str
    erased: bool


CHANGES = projection.keeps(History("personal_data", Change))


@projection.on(ContactDetailsSet)
def details_set(store: Store, event: ContactDetailsSet) -> None:
    store.add(Change(store.at, event.user, event.organisation, event.digest, erased=False))


@projection.on(PersonalDataErased)
def erased(store: Store, event: PersonalDataErased) -> None:
    store.add(Change(store.at, event.user, event.organisation, "", erased=True))


projection.shows(
    View(
        "personal_data",
        "Each time that a user's contact details were set, with their salted hash, or erased.",
        INTERNAL,
        CHANGES,
        [entry_column(CHANGES), *columns(CHANGES)],
    )
)
