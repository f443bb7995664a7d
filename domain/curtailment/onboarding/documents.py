"""The legal documents that a participant must accept, each known by its version and hash."""

import re
from enum import StrEnum, auto
from typing import Annotated

from gatebook.domain.curtailment.messages import (
    CurtailmentCommand,
    CurtailmentEvent,
    ParticipantCommand,
    PublicEvent,
)
from gatebook.domain.curtailment.state import Curtailment
from gatebook.domain.handlers import Handlers
from gatebook.domain.messages import Events
from gatebook.domain.names import Label, Shape, Slug
from gatebook.domain.parties import User
from gatebook.domain.refusals import Ground
from gatebook.domain.shared.organisations import ALREADY_REGISTERED

handlers = Handlers[Curtailment]()

NOT_IN_FORCE = Ground(
    "document_not_in_force", "No {document} with version {version} and that hash is in force."
)
NO_HOST = Ground("no_host", "The operator has not appointed the host network operator yet.")

Sha256 = Annotated[str, Shape(re.compile("[0-9a-f]{64}"), "64 lower-case hexadecimal digits")]
WebAddress = Annotated[str, Shape(re.compile("https://[!-~]{1,500}"), "an https:// address")]


class LegalDocument(StrEnum):
    CONNECTION_ADDENDUM = auto()
    TERMS_OF_USE = auto()
    PLATFORM_TERMS = auto()


class PublishLegalDocument(CurtailmentCommand, frozen=True):
    """Puts a new version in force. Those who are admitted trade on, and are asked to accept it."""

    document: LegalDocument
    version: Label
    address: WebAddress
    sha256: Sha256


class LegalDocumentPublished(PublicEvent, frozen=True):
    """This version is in force."""

    document: LegalDocument
    version: Label
    address: WebAddress
    sha256: Sha256


@handlers.decides(PublishLegalDocument)
def publish(market: Curtailment, command: PublishLegalDocument, sender: User) -> Events:
    check_hosted(market)
    if command.version in market.onboarding.documents.get(command.document, {}):
        raise ALREADY_REGISTERED(what=f"Version {command.version} of {command.document}")
    yield LegalDocumentPublished(command.document, command.version, command.address, command.sha256)


@handlers.applies(LegalDocumentPublished)
def published(market: Curtailment, event: LegalDocumentPublished) -> None:
    market.onboarding.documents.setdefault(event.document.value, {})[event.version] = event.sha256


class AcceptLegalDocument(ParticipantCommand, frozen=True):
    """Signs the version in force for the sender's organisation. The hash says what was read."""

    document: LegalDocument
    version: Label
    sha256: Sha256


class LegalDocumentAccepted(CurtailmentEvent, frozen=True):
    """A user signed this text for their organisation."""

    organisation: Slug
    user: Slug
    document: LegalDocument
    version: Label
    sha256: Sha256


@handlers.decides(AcceptLegalDocument)
def accept(market: Curtailment, command: AcceptLegalDocument, sender: User) -> Events:
    onboarding, document, version = market.onboarding, command.document, command.version
    if (
        version != onboarding.version_in_force(document)
        or command.sha256 != onboarding.documents[document][version]
    ):
        raise NOT_IN_FORCE(document=document, version=version)
    if onboarding.applicant(sender.organisation).accepted.get(document) != version:
        yield LegalDocumentAccepted(
            sender.organisation, sender.id, document, version, command.sha256
        )


@handlers.applies(LegalDocumentAccepted)
def accepted(market: Curtailment, event: LegalDocumentAccepted) -> None:
    market.onboarding.enrolled(event.organisation).accepted[event.document.value] = event.version


def unaccepted(market: Curtailment, organisation: str) -> dict[str, str]:
    signed = market.onboarding.applicant(organisation).accepted
    in_force = {each.value: market.onboarding.version_in_force(each) for each in LegalDocument}
    return {
        document: f"version {version} is not accepted" if version else "not published yet"
        for document, version in in_force.items()
        if signed.get(document) != version
    }


def check_hosted(market: Curtailment) -> None:
    market.check_open()
    if not market.host:
        raise NO_HOST()
