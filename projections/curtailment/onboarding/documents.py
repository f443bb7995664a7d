"""Each version of the legal documents, and who accepted which."""

from gatebook.domain.curtailment.onboarding.documents import (
    LegalDocument,
    LegalDocumentAccepted,
    LegalDocumentPublished,
)
from gatebook.domain.quantities import Instant
from gatebook.projections.curtailment.onboarding.applications import application_of
from gatebook.projections.curtailment.onboarding.host import OWNER_AND_HOST
from gatebook.projections.history import History, Row
from gatebook.projections.projection import Projection
from gatebook.projections.shared.notices import Reach, Topic
from gatebook.projections.store import Store
from gatebook.projections.views import PUBLIC, SEALED, View, columns, entry_column

projection = Projection()

NEW_TERMS = Topic("terms", "/curtailment/applications", Reach.MAIL)


class DocumentVersion(Row):
    document: LegalDocument
    version: str
    address: str
    sha256: str
    at: Instant
    in_force: bool = True


class DocumentAcceptance(Row):
    organisation: str
    host: str
    document: LegalDocument
    version: str
    sha256: str
    user: str
    at: Instant
    in_force: bool = True


DOCUMENTS = projection.keeps(History("curtailment_documents", DocumentVersion, key=["document"]))
ACCEPTANCES = projection.keeps(
    History(
        "curtailment_acceptances", DocumentAcceptance, key=["document"], indexed=["organisation"]
    )
)


@projection.on(LegalDocumentPublished)
def published(store: Store, event: LegalDocumentPublished) -> None:
    document = event.document
    for earlier in store.all(DocumentVersion, document.value):
        if earlier.in_force:
            store.revise(earlier).in_force = False
    store.add(DocumentVersion(document, event.version, event.address, event.sha256, store.at))

    subject = f"Version {event.version} of the {document.replace('_', ' ')} is in force"
    for acceptance in store.all(DocumentAcceptance, document.value):
        if acceptance.in_force:
            store.revise(acceptance).in_force = False
            body = f"You accepted version {acceptance.version}. Read the new one, and accept it."
            NEW_TERMS.tell(store, acceptance.organisation, subject, body)


@projection.on(LegalDocumentAccepted)
def accepted(store: Store, event: LegalDocumentAccepted) -> None:
    host = application_of(store, event.organisation).host
    text = (event.document, event.version, event.sha256)
    store.all(DocumentAcceptance, event.document.value)
    store.add(DocumentAcceptance(event.organisation, host, *text, event.user, store.at))


projection.shows(
    View(
        "curtailment_documents",
        "Each version of the legal documents, with its address and hash.",
        PUBLIC,
        DOCUMENTS,
        columns(DOCUMENTS),
    ),
    View(
        "curtailment_acceptances",
        "Who accepted which version of a legal document, and when.",
        SEALED,
        ACCEPTANCES,
        [entry_column(ACCEPTANCES), *columns(ACCEPTANCES)],
        owners=OWNER_AND_HOST,
    ),
)
