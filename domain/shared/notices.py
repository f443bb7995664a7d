"""The operator's notices, and the personal data by which notices reach people.

An address or a phone number never enters the log. Its salted hash does, and that says nothing once
the salt has been erased.
"""

import re
from typing import Annotated

from gatebook.domain.core import Core
from gatebook.domain.handlers import Handlers
from gatebook.domain.messages import PEOPLE, PUBLIC, Command, Event, Events
from gatebook.domain.names import Label, Prose, Shape, Slug
from gatebook.domain.parties import UNKNOWN_USER, User

handlers = Handlers[Core]()

DIGEST = Shape(re.compile(r"[0-9a-f]{64}"), "a SHA-256 hash, as 64 lower-case hexadecimal digits")
Digest = Annotated[str, DIGEST]


class PostNotice(Command, frozen=True):
    """Tells everyone something, or one organisation. It is mailed and, if urgent, sent by SMS."""

    subject: Label
    body: Prose
    organisation: Slug | None = None
    urgent: bool = False


class NoticePosted(Event, frozen=True):
    """The operator told an organisation something or, if it names none, everyone."""

    subject: Label
    body: Prose
    organisation: Slug | None
    urgent: bool

    def disclosures(self) -> tuple[tuple[str, Event], ...]:
        return ((self.organisation or PUBLIC, self),)


@handlers.decides(PostNotice)
def post_notice(core: Core, command: PostNotice, sender: User) -> Events:
    if command.organisation is not None:
        core.parties.organisation(command.organisation)
    yield NoticePosted(command.subject, command.body, command.organisation, command.urgent)


class SetContactDetails(Command, frozen=True):
    """Records the salted hash of the sender's e-mail address and phone number.

    The web tier sends it as it stores them. Sent by itself, it changes no address.
    """

    roles = PEOPLE
    digest: Digest


class ContactDetailsSet(Event, frozen=True):
    """A user's contact details are now those that have this salted hash."""

    user: Slug
    organisation: Slug
    digest: Digest


@handlers.decides(SetContactDetails)
def set_contact_details(core: Core, command: SetContactDetails, sender: User) -> Events:
    yield ContactDetailsSet(sender.id, sender.organisation, command.digest)


class ErasePersonalData(Command, frozen=True):
    """Erases a present or past user's contact details, unsent notices, password and tokens."""

    user: Slug


class PersonalDataErased(Event, frozen=True):
    """All that is kept about this user outside the log is to be erased."""

    user: Slug
    organisation: Slug


@handlers.decides(ErasePersonalData)
def erase_personal_data(core: Core, command: ErasePersonalData, sender: User) -> Events:
    user = core.parties.users.get(command.user)
    if user is None:
        raise UNKNOWN_USER(user=command.user)
    yield PersonalDataErased(user.id, user.organisation)


handlers.records(NoticePosted, ContactDetailsSet, PersonalDataErased)
